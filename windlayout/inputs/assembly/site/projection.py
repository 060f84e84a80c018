"""Shapes from their own coordinate system into the site's metres.

An edge between two corners is straight in the file's system to some, and on the ground to others.
In degrees the two readings differ by a metre on 6 km, so turbines keep to ground that suits both.
"""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Site
from windlayout.inputs.formats.shapes.features import Geometries, indexed_parts, unwrapped
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.arrays import Bools, Ints
from windlayout.support.errors import InputError

_STEP_DEG = 0.005


def in_units_of(parts: Geometries, frame: systems.Frame, crs: str | None) -> Geometries:
    scale = frame.scale(crs)
    return parts if scale == 1 else np.asarray(shapely.transform(parts, lambda xy: xy * scale))


def straight_on_ground(parts: Geometries, source: str, target: str) -> Geometries:
    moved = shapely.transform(parts, lambda xy: systems.transform(xy, source, target))
    return np.asarray(shapely.make_valid(moved))


def straight_in_system(parts: Geometries, source: str, target: str) -> Geometries:
    step = max(_step(source), shapely.length(parts).sum() / (limits.MAX_VERTICES / 4))
    return straight_on_ground(shapely.segmentize(parts, step), source, target)


def has_long_edges(parts: Geometries, source: str) -> Bools:
    """Long enough for the two readings to differ."""
    vertices, owners = shapely.get_coordinates(parts, return_index=True)
    long = (np.hypot(*np.diff(vertices, axis=0).T) > _step(source)) & (np.diff(owners) == 0)
    return np.isin(np.arange(len(parts)), owners[1:][long])


def _step(source: str) -> float:
    return _STEP_DEG * (systems.DEGREE_M / systems.unit_m(source))


def near_site(parts: Geometries, source: str | None, site: Site, reach_m: float) -> Geometries:
    return indexed_near_site(parts, source, site, reach_m)[0]


def indexed_near_site(
    parts: Geometries, source: str | None, site: Site, reach_m: float
) -> tuple[Geometries, Ints]:
    """What lies within a box about the site, cut in the file's own system, and from which part.

    A projection that suits the site folds the far side of the world over it.
    """
    window = shapely.box(*(np.add(site.outline.bounds, [-reach_m] * 2 + [reach_m] * 2)))
    if not (source and site.crs) or source == site.crs:
        return _cut(parts, window)
    rim_m = shapely.get_coordinates(shapely.segmentize(window, window.length / 32))
    try:
        rim = systems.transform(rim_m, site.crs, source)
    except InputError:
        return parts[:0], np.empty(0, np.int64)
    if not systems.is_geographic(source):
        return _cut(parts, shapely.envelope(shapely.MultiPoint(rim)))
    window = shapely.envelope(unwrapped(np.array([shapely.MultiPoint(rim)]))[0])
    parts, bounds = parts.copy(), shapely.bounds(parts)
    for at in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        parts[at] = unwrapped(parts[at : at + 1])[0]
    turned = [shapely.transform(window, lambda xy, t=turn: xy + [t, 0]) for turn in (0, -360, 360)]
    pieces, origins = zip(*(_cut(parts, box) for box in turned), strict=True)
    return np.concatenate(pieces), np.concatenate(origins)


def _cut(parts: Geometries, box: BaseGeometry) -> tuple[Geometries, Ints]:
    west, south, east, north = box.bounds
    bounds = shapely.bounds(parts)
    touching = (bounds[:, 2:] >= [west, south]).all(1) & (bounds[:, :2] <= [east, north]).all(1)
    within = (bounds[:, :2] >= [west, south]).all(1) & (bounds[:, 2:] <= [east, north]).all(1)
    crossing = shapely.make_valid(parts[touching & ~within], method="structure")
    pieces, origins = indexed_parts(shapely.intersection(crossing, box))
    origins = np.append(np.flatnonzero(within), np.flatnonzero(touching & ~within)[origins])
    return np.concatenate([parts[within], pieces]), origins
