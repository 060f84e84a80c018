"""Bathymetry on the site's axes, from a file in any system and with either sign."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from windlayout.constraints.derived_zones import within_depths
from windlayout.constraints.site import Origin, Site
from windlayout.domain.costs import Costs
from windlayout.domain.field import NO_DATA_ON_SITE
from windlayout.domain.seabed import Seabed
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.plant import Plant
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.rasters import gdal, netcdf, points
from windlayout.inputs.formats.rasters.grid import MOST_NODES, Locate, RasterFile, Sign
from windlayout.inputs.formats.source import Source, reader_of
from windlayout.support.arrays import Floats, even_axes, grid_points
from windlayout.support.errors import InputError, require_choice
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import (
    CHECKED_AGAIN,
    InputWarning,
    Notice,
    Notify,
    about,
    notes_and_warnings,
)
from windlayout.support.wording import small_share

READERS = (gdal.READER, netcdf.READER, points.WINDIO)
_SIGNS = {"depth": 1, "elevation": -1}
_AROUND_LAYOUT_M, _MARGIN = 40e3, 0.1


def load_seabed(context: LoadContext, costs: Costs | None) -> Seabed | None:
    """A plant's own bathymetry is read only if depth matters."""
    options, base, plant, site = context.options, context.base, context.plant, context.site
    seabed = start = base.seabed if base and base.site.crs == site.crs else None
    if base and base.seabed and not start and not options.depth:
        raise InputError("the run's bathymetry is in another coordinate system; give --depth again")
    least_m, most_m = options.min_depth_m, options.max_depth_m
    notify = context.notify_about("depth")
    is_limited = (least_m, most_m) != (None, None)
    is_priced = costs is not None and len(costs.foundation_curve) > 1
    if (path := options.depth) is not None:
        with naming(path):
            source, notify = Source(path, context.names), about(path, notify)
            read = reader_of(source, READERS) or points.read_table
            seabed = _placed(lambda locate: read(source, locate, notify), path, context, notify)
    elif plant and plant.bathymetry is not None and (is_limited or is_priced):
        seabed = _plant_seabed(plant, context, is_limited, about(plant.path, notify))
    elif plant and plant.bathymetry is not None:
        about(plant.path, notify)("its bathymetry is used only with --costs or a depth limit")
    if options.depth_sign and seabed is start:
        raise InputError("--depth-sign describes a --depth file, or a plant's bathymetry in use")
    if seabed is None:
        if is_limited:
            raise InputError("--min-depth and --max-depth need a --depth file")
        if costs and is_priced:
            line = f"every foundation is priced at a depth of {costs.assumed_depth_m:g} m"
            notify(Notice(f"costs: {line}; see --depth", CHECKED_AGAIN))
        return None
    before = start or seabed
    return replace(
        seabed,
        min_depth_m=before.min_depth_m if least_m is None else least_m,
        max_depth_m=before.max_depth_m if most_m is None else most_m,
    )


def _plant_seabed(
    plant: Plant, context: LoadContext, is_needed: bool, notify: Notify
) -> Seabed | None:
    """The bathymetry of a windIO plant. The user did not name it, so a warning rules it out."""
    lines: list[str] = []
    with naming(plant.path):
        read = partial(points.from_windio, plant.bathymetry, notify=lines.append)
        seabed = _placed(read, plant.path, context, lines.append)
    for warning in notes_and_warnings(lines)[1]:
        why = f"its bathymetry is not used, so give --depth. It would get this warning: {warning}"
        if is_needed:
            raise InputError(f"{plant.path}: {why}")
        notify(InputWarning(why))
        return None
    for line in lines:
        notify(f"bathymetry: {line}")
    return seabed


def _placed(
    read: Callable[[Locate], RasterFile], path: PathLike, context: LoadContext, notify: Notify
) -> Seabed:
    site, crs, name = context.site, context.options.crs, Path(path).name
    box_m = np.reshape(site.outline.bounds, (2, 2))
    if site.is_everywhere:
        box_m = site.origin_m + np.outer([-1, 1], [_AROUND_LAYOUT_M] * 2)
    box_m = box_m + np.outer([-1, 1], [_MARGIN * np.ptp(box_m, axis=0).max()] * 2)
    seabed, system, own = read(partial(locating.locate_grid, site, crs, box_m, notify))
    seabed = replace(_on_site(seabed, system, site, box_m), name=name)
    return _as_depths(seabed, own, context.options.depth_sign, site, notify)


def _on_site(seabed: Seabed, system: str | None, site: Site, box_m: Floats) -> Seabed:
    """The bathymetry on evenly spaced axes in the site's metres."""
    steps = [np.diff(axis) for axis in seabed.axes_m]
    if system in (None, site.crs) and all(np.ptp(step) < 0.01 * step.min() for step in steps):
        x_m, y_m = (np.linspace(axis[0], axis[-1], len(axis)) for axis in seabed.axes_m)
        return replace(seabed, x_m=x_m, y_m=y_m)
    cell_m = min(map(float, map(np.median, steps))) * (systems.unit_m(system) if system else 1)
    step_m = max(cell_m / 4, np.sqrt(4 * np.ptp(box_m, axis=0).prod() / MOST_NODES))
    axes_m = even_axes(box_m[0], box_m[1], np.maximum(np.ptp(box_m, axis=0) // step_m, 50))
    return Seabed(*axes_m, *locating.resampled(seabed, system, site, axes_m))


def _as_depths(seabed: Seabed, own: Sign, given: str | None, site: Site, notify: Notify) -> Seabed:
    outline, shape = copy(site.outline), seabed.known.shape
    shapely.prepare(outline)  # Not the site's own, which threads share.
    inside = shapely.contains_xy(outline, *grid_points(seabed.axes_m).T).reshape(shape)
    values = seabed.values[seabed.known & inside if (seabed.known & inside).any() else seabed.known]
    if not len(values):
        raise InputError(NO_DATA_ON_SITE)
    if given:
        sign, doubt = _SIGNS[require_choice("depth sign", given, _SIGNS)], None
    else:
        sign, doubt = _likely_sign(own, values, seabed.values[seabed.known])
    kind = "elevations, negative under water" if sign < 0 else "depths, positive under water"
    if doubt:
        remedy = "settle that with --depth-sign depth or elevation"
        notify(InputWarning(f"{doubt}, and they are taken as {kind}; {remedy}"))
    low_m, high_m = sorted([sign * values.min(), sign * values.max()])
    notify(f"its values are taken as {kind}: the site is {low_m:z.1f} to {high_m:z.1f} m deep")
    return replace(seabed, values=(sign * seabed.values).astype(np.float32))


def _likely_sign(own: Sign, on_site: Floats, around: Floats) -> tuple[int, str | None]:
    """1 for depths or -1 for elevations, and any reason to doubt it."""
    below, above = int((on_site < 0).sum()), int((on_site > 0).sum())
    has_both = bool((around < 0).any() and (around > 0).any())
    if own.is_stated and (own.down < 0 or has_both or not below):
        return own.down, None
    if own.is_stated:
        return -1, "it says that its values are depths, but none is above zero"
    if own.down < 0:
        return (-1, None) if (around < 0).any() else (1, "its elevations are all above the water")
    if not (has_both and above):
        return -1 if below else 1, None
    if (own.down > 0 and above > below) or 0 < below < 0.1 * above:
        return 1, None
    # Grids that hold both land and sea are nearly always elevations.
    return -1 if below else 1, "its values have both signs"


def site_within_depths(site: Site, seabed: Seabed | None, notify: Notify) -> Site:
    """Exclude what the bathymetry forbids, and warn of areas that the user may not expect."""
    site = within_depths(site, seabed)
    surprises = {
        Origin.NO_DEPTH_DATA: ("has no data", "a larger --depth file"),
        Origin.DRY_LAND: ("is dry", "a negative --min-depth to allow it, or check --depth-sign"),
    }
    for zone in () if site.is_everywhere else site.exclusions:
        if zone.origin in surprises:
            lost = small_share((zone.geometry & site.outline).area / site.outline.area)
            what, remedy = surprises[zone.origin]
            notify(
                InputWarning(f"depth: {lost} of the site {what}, and is left out; give {remedy}")
            )
    return site
