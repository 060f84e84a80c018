"""Exclusion zones that follow from gridded data: where there is none, and depth limits."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, Origin, Site, with_derived_zones
from windlayout.domain.field import Field
from windlayout.domain.grid import WindGrid
from windlayout.domain.seabed import Seabed
from windlayout.support.arrays import Bools, Floats, grid_points

_SLIVER_M = 0.01
"""A boundary that was drawn on a grid's edge may miss it by so much."""
_DEPTH_CELLS = 250_000


def cells_as_area(chosen: Bools, x_m: Floats, y_m: Floats) -> BaseGeometry:
    """`chosen[column, row]` has the cells between these edges."""
    column, row = np.nonzero(np.diff(chosen, axis=1, prepend=False, append=False))
    runs = shapely.box(x_m[column[::2]], y_m[row[::2]], x_m[column[::2] + 1], y_m[row[1::2]])
    return shapely.union_all(runs).simplify(0)


def covered_area(field: Field) -> BaseGeometry:
    x_m, y_m, has_data = field.cells
    if has_data.all():
        return shapely.box(x_m[0], y_m[0], x_m[-1], y_m[-1])
    return cells_as_area(has_data, x_m, y_m)


def _surroundings(site: Site) -> BaseGeometry:
    return site.outline.buffer(1e-3 * np.sqrt(site.outline.area) + 1, quad_segs=2)


def without_data(site: Site, field: Field, name: str, origin: Origin) -> list[Exclusion]:
    covered = covered_area(field)
    if (site.outline - covered.buffer(_SLIVER_M, join_style="mitre")).is_empty:
        return []
    return [Exclusion(_surroundings(site) - covered, 0.0, name, origin)]


def within_wind_data(site: Site, grid: WindGrid | None) -> Site:
    """The site, less the area for which this wind grid has no data."""
    origin = Origin.NO_WIND_DATA
    zones = without_data(site, grid, "area without wind data", origin) if grid else []
    return with_derived_zones(site, zones, origin)


def within_depths(site: Site, seabed: Seabed | None) -> Site:
    """The site, less water that is too deep or too shallow, or of unknown depth."""
    zones = []
    origin = Origin.NO_DEPTH_DATA
    if seabed:
        zones = _beyond_depth_limits(site, seabed)
        zones += without_data(site, seabed, "area without depth data", origin)
    return with_derived_zones(site, zones, origin, Origin.DRY_LAND, Origin.DEPTH_LIMIT)


def _beyond_depth_limits(site: Site, seabed: Seabed) -> list[Exclusion]:
    """A small cell is out if any of it is, whether depths are interpolated or taken from a node."""
    parts = 2 * min(max(math.isqrt(_DEPTH_CELLS // seabed.known.size) // 2, 1), 32)
    x_m, y_m = (
        axis_m[0] + (axis_m[1] - axis_m[0]) * (np.arange(parts * len(axis_m) + 1) / parts - 0.5)
        for axis_m in seabed.axes_m
    )
    at_m = seabed.at(grid_points([x_m, y_m])).reshape(len(x_m), len(y_m))
    known, own_m = (v.repeat(parts, 0).repeat(parts, 1) for v in (seabed.known, seabed.values))
    depths_m = np.array([own_m, at_m[1:, 1:], at_m[1:, :-1], at_m[:-1, 1:], at_m[:-1, :-1]])
    least_m, most_m = seabed.min_depth_m, seabed.max_depth_m
    shallow = f"water shallower than {least_m:g} m", Origin.DEPTH_LIMIT
    if least_m:
        out = {shallow: depths_m.min(0) < least_m - 1e-6}
    else:  # Many grids write all land as 0.
        out = {("dry land", Origin.DRY_LAND): depths_m.min(0) <= 0}
    if most_m is not None:
        out[f"water deeper than {most_m:g} m", Origin.DEPTH_LIMIT] = depths_m.max(0) > most_m + 1e-6
    return [
        zone
        for (name, origin), cells in out.items()
        for zone in zone_on_site(site, cells_as_area(cells & known, x_m, y_m), name, origin)
    ]


def zone_on_site(site: Site, area: BaseGeometry, name: str, origin: Origin) -> list[Exclusion]:
    """The part of an area that lies about the site, if any."""
    if not area.intersects(site.outline):
        return []
    pieces = shapely.get_parts(area & _surroundings(site))
    return [
        Exclusion(shapely.MultiPolygon(list(pieces[shapely.area(pieces) > 0])), 0.0, name, origin)
    ]
