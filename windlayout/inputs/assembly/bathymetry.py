"""A sea bed on the site's axes, from a file in any system and with either sign."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt, map_coordinates

from windlayout.constraints.depth import DRY, NO_DEPTH, within_depths
from windlayout.constraints.site import Site
from windlayout.domain.seabed import Seabed
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.wind.placing import grid_system
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.depth import esri, netcdf, points
from windlayout.inputs.formats.depth.grid import MOST_NODES, Locate, Soundings
from windlayout.inputs.formats.source import Source, reader_of
from windlayout.inputs.options.catalog import ProblemOptions
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about

READERS = (esri.READER, netcdf.READER, points.WINDIO)
DEPTH = "depth"
"""Starts each line that holds only for the problem that it was said of."""
_AROUND_LAYOUT_M, _MARGIN = 40e3, 0.1


def load_seabed(
    options: ProblemOptions,
    plant: tuple[Path, Any] | None,
    start: Seabed | None,
    is_priced: bool,
    site: Site,
    notify: Notify,
) -> Seabed | None:
    """`plant` has a plant's file and its bathymetry, which is read only if depth matters."""
    seabed, least_m, most_m = start, options.min_depth_m, options.max_depth_m
    is_limited = (least_m, most_m) != (None, None)
    if options.depth is not None:
        seabed = _read(options.depth, site, options.crs, notify)
    elif plant and plant[1] is not None and (is_limited or is_priced):
        seabed = _of_plant(*plant, site, options.crs, is_limited, about(plant[0], notify))
    elif plant and plant[1] is not None:
        about(plant[0], notify)("its bathymetry is used only with --costs or a limit on the depth")
    if seabed is None:
        if is_limited:
            raise InputError("--min-depth and --max-depth need a --depth file")
        return None
    before = start or seabed
    return replace(
        seabed,
        min_depth_m=before.min_depth_m if least_m is None else least_m,
        max_depth_m=before.max_depth_m if most_m is None else most_m,
    )


def _of_plant(
    path: Path, entry: Any, site: Site, crs: str | None, is_needed: bool, notify: Notify
) -> Seabed | None:
    """No one asked for this one by name, so it is not used if it is in doubt."""
    lines: list[str] = []
    with naming(path):
        read = partial(points.from_windio, entry, notify=lines.append)
        seabed = _placed(read, path.name, site, crs, lines.append)
    for doubt in (line for line in lines if isinstance(line, InputWarning)):
        why = f"its bathymetry is not used, since {doubt.partition(', which')[0]}; give --depth"
        if is_needed:
            raise InputError(f"{path}: {why}")
        notify(InputWarning(why))
        return None
    for line in lines:
        notify(f"bathymetry: {line}")
    return seabed


def _read(path: PathLike, site: Site, crs: str | None, notify: Notify) -> Seabed:
    with naming(path):
        source, notify = Source(path), about(path, notify)
        read = reader_of(source, READERS) or points.read_table
        return _placed(
            lambda locate: read(source, locate, notify), Path(path).name, site, crs, notify
        )


def _placed(
    read: Callable[[Locate], Soundings], name: str, site: Site, crs: str | None, notify: Notify
) -> Seabed:
    box_m = np.reshape(site.outline.bounds, (2, 2))
    if site.is_everywhere:
        box_m = site.origin_m + np.outer([-1, 1], [_AROUND_LAYOUT_M] * 2)
    box_m = box_m + np.outer([-1, 1], [_MARGIN * np.ptp(box_m, axis=0).max()] * 2)

    def locate(corners: Floats, own: str | None) -> tuple[str | None, Floats]:
        """Of a file that names no system, the first likely one that puts it on the site."""
        likely = [
            crs,
            locating.user_crs(site),
            systems.LONGITUDE_LATITUDE,
            grid_system(site, crs)[0],
        ]
        tried = [systems.canonical(one) for one in ([own] if own else likely) if one]
        if site.crs is None and own and systems.is_geographic(tried[0]):
            raise InputError("is in degrees, but the site has no coordinate system; add --crs")
        for system in tried if site.crs else [None]:
            box = _in_system(grid_points(list(box_m.T)), site, system, corners)
            box = np.array([box.min(axis=0), box.max(axis=0)])
            if (box[0] < corners[1]).all() and (box[1] > corners[0]).all():
                if system and not own and system != locating.user_crs(site):
                    notify(
                        f"names no coordinate system, and is taken as {systems.describe(system)}"
                    )
                return system, box
        raise InputError("has no data on the site; if it is elsewhere, check --crs")

    found = _cleaned(read(locate), notify)
    return _as_depths(_on_site(found, name, site, box_m), found.label, site, notify)


def _in_system(xy_m: Floats, site: Site, system: str | None, corners: Floats) -> Floats:
    if not (system and site.crs):
        return xy_m
    xy = systems.transform(xy_m, site.crs, system)
    if systems.is_geographic(system):  # Its longitudes may run from 0 to 360.
        middle = corners[:, 0].mean()
        xy = np.column_stack([middle + (xy[:, 0] - middle + 180) % 360 - 180, xy[:, 1]])
    return xy


def _cleaned(found: Soundings, notify: Notify) -> Soundings:
    """With rising axes, and NaN for what only marks a gap."""
    columns, rows = np.argsort(found.x), np.argsort(found.y)
    values = np.asarray(found.values, np.float64)[columns][:, rows]
    values[~(np.abs(values) < 9999)] = np.nan
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if not len(levels):
        raise InputError("has no data on the site; if it is elsewhere, check --crs")
    for end, inner in ((0, 1), (-1, -2)) if len(levels) > 8 else ():
        is_apart = abs(levels[end] - levels[inner]) > 0.3 * np.ptp(levels)
        if is_apart and counts[end] > 0.01 * values.size and levels[end]:
            values[values == levels[end]] = np.nan
            notify(
                InputWarning(
                    f"much of it is exactly {levels[end]:g}, far from any other value, which is "
                    "taken as no data; check its axes too, with `windlayout inspect --out map.html`"
                )
            )
    x, y = (np.asarray(axis, np.float64) for axis in (found.x[columns], found.y[rows]))
    return found._replace(x=x, y=y, values=values)


def _on_site(found: Soundings, name: str, site: Site, box_m: Floats) -> Seabed:
    known, axes = ~np.isnan(found.values), (found.x, found.y)
    values = found.values[tuple(distance_transform_edt(~known, None, False, True))]
    if found.crs in (None, site.crs) and all(
        np.ptp(np.diff(a)) < 0.01 * np.diff(a).min() for a in axes
    ):
        x_m, y_m = (np.linspace(axis[0], axis[-1], len(axis)) for axis in axes)
        return Seabed(name, x_m, y_m, values, known)
    cell_m = min(np.median(np.diff(axis)) for axis in axes) * (
        systems.unit_m(found.crs) if found.crs else 1
    )
    step_m = max(cell_m / 4, np.sqrt(4 * np.ptp(box_m, axis=0).prod() / MOST_NODES))
    x_m, y_m = map(np.linspace, *box_m, np.maximum(np.ptp(box_m, axis=0) // step_m, 50).astype(int))
    xy = _in_system(
        grid_points([x_m, y_m]), site, found.crs, np.array([[axes[0][0]], [axes[0][-1]]])
    )
    # With a node more at each end, half a cell beyond the last still belongs to it.
    nodes = [
        np.interp(at, [2 * a[0] - a[1], *a, 2 * a[-1] - a[-2]], np.arange(-1, len(a) + 1))
        for at, a in zip(xy.T, axes, strict=True)
    ]
    depth_m = map_coordinates(values, nodes, order=1, mode="nearest").reshape(len(x_m), -1)
    covered = np.pad(known, 1)[*(np.round(nodes).astype(int) + 1)].reshape(depth_m.shape)
    return Seabed(name, x_m, y_m, depth_m, covered)


def _as_depths(seabed: Seabed, label: str, site: Site, notify: Notify) -> Seabed:
    """Most of the site is under water, which tells the sign."""
    outline, shape = copy(site.outline), seabed.known.shape
    shapely.prepare(outline)  # Not the site's own, which threads share.
    inside = shapely.contains_xy(outline, *grid_points([seabed.x_m, seabed.y_m]).T).reshape(shape)
    values = seabed.depth_m[
        seabed.known & inside if (seabed.known & inside).any() else seabed.known
    ]
    if not len(values):
        raise InputError("has no data on the site; if it is elsewhere, check --crs")
    sign = -1 if (values < 0).sum() > (values > 0).sum() else 1
    kind = "elevations, negative under water" if sign < 0 else "depths, positive under water"
    if sign > 0 and label.lower().startswith("elev"):
        notify(
            InputWarning(
                "its elevations put the site above the water, so they are taken as depths; --depth "
                "is for a sea bed"
            )
        )
    low_m, high_m = sorted([sign * values.min(), sign * values.max()])
    notify(f"its values are taken as {kind}: the site is {low_m:z.1f} to {high_m:z.1f} m deep")
    return replace(seabed, depth_m=(sign * seabed.depth_m).astype(np.float32))


def site_within_depths(site: Site, seabed: Seabed | None, notify: Notify) -> Site:
    """With a word on the ground that this leaves out."""
    site = within_depths(site, seabed)
    for zone in site.exclusions if seabed and not site.is_everywhere else ():
        if zone.name in (NO_DEPTH, DRY):
            lost = (zone.geometry & site.outline).area / site.outline.area
            share = f"{lost:.1%}" if lost > 1e-3 else "under 0.1%"
            what, remedy = (
                ("has no data", "a larger --depth file")
                if zone.name == NO_DEPTH
                else ("is dry", "a negative --min-depth to allow it")
            )
            notify(
                InputWarning(f"{DEPTH}: {share} of the site {what}, and is left out; give {remedy}")
            )
    return site
