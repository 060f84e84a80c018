"""Exclusion zones that follow from gridded data: where there is none, and depth limits."""

import math
from functools import reduce

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, Origin, Site, with_derived_zones
from windlayout.domain.field import Field
from windlayout.domain.grid import WindGrid
from windlayout.domain.seabed import Seabed
from windlayout.support import crs as systems
from windlayout.support.arrays import Bools, Floats, grid_points

_SLIVER_M = 0.01
"""A boundary that was drawn on a grid's edge may miss it by so much."""
_DEPTH_CELLS = 250_000
_STRAIGHT_M = 100.0
"""So long a line stays within half a millimetre of straight in another coordinate system."""
_MOST_RIM_POINTS = 10_000
DEPTH_ORIGINS = (Origin.NO_DEPTH_DATA, Origin.DRY_LAND, Origin.DEPTH_LIMIT)


def cells_as_area(chosen: Bools, x: Floats, y: Floats, field: Field) -> BaseGeometry:
    """`chosen[column, row]` has the cells between these edges, which are on the field's axes."""
    if not chosen.any():
        return shapely.Polygon()
    if chosen.all():
        return _on_site(shapely.box(x[0], y[0], x[-1], y[-1]), field)
    from rasterio import Affine
    from rasterio.features import shapes

    cells = np.ascontiguousarray(chosen.T).view(np.uint8)
    from_one = Affine.translation(1, 1)  # GDAL warns of a raster that lies nowhere.
    outlines = [shape["coordinates"] for shape, _ in shapes(cells, cells, transform=from_one)]
    rings = [ring for outline in outlines for ring in outline]
    column, row = np.array([corner for ring in rings for corner in ring], np.int64).T - 1
    starts = [np.cumsum([0, *map(len, parts)]) for parts in (rings, outlines, [outlines])]
    corners = np.column_stack([x[column], y[row]])
    (area,) = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, corners, starts)
    return _on_site(area, field)


def _on_site(area: BaseGeometry, field: Field) -> BaseGeometry:
    if field.projection is None:
        return area
    longest = _STRAIGHT_M / systems.unit_m(field.projection.crs)
    longest = max(longest, area.envelope.length / _MOST_RIM_POINTS)
    return shapely.transform(shapely.segmentize(area, longest), field.to_site)


def covered_area(field: Field) -> BaseGeometry:
    x, y, has_data = field.cells
    return cells_as_area(has_data, x, y, field)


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
    if seabed:
        zones = _beyond_depth_limits(site, seabed)
        zones += without_data(site, seabed, "area without depth data", Origin.NO_DEPTH_DATA)
    return with_derived_zones(site, zones, *DEPTH_ORIGINS)


def _beyond_depth_limits(site: Site, seabed: Seabed) -> list[Exclusion]:
    """A small cell is out if any of it is, whether depths are interpolated or taken from a node."""
    parts = 2 * min(max(math.isqrt(_DEPTH_CELLS // seabed.known.size) // 2, 1), 32)
    x, y = (
        np.interp(np.arange(parts * (len(edges) - 1) + 1) / parts, np.arange(len(edges)), edges)
        for edges in seabed.cells[:2]
    )
    at_m = seabed.interpolated(grid_points([x, y])).reshape(len(x), len(y))
    known, own_m = (v.repeat(parts, 0).repeat(parts, 1) for v in (seabed.known, seabed.values))
    spread_m = 0 if seabed.spread_m is None else seabed.spread_m.repeat(parts, 0).repeat(parts, 1)
    corners_m = at_m[1:, 1:], at_m[1:, :-1], at_m[:-1, 1:], at_m[:-1, :-1]
    shallowest_m = reduce(np.minimum, corners_m, own_m - spread_m)
    deepest_m = reduce(np.maximum, corners_m, own_m + spread_m)
    least_m, most_m = seabed.min_depth_m, seabed.max_depth_m
    shallow = f"water shallower than {least_m:g} m", Origin.DEPTH_LIMIT
    if least_m:
        out = {shallow: shallowest_m < least_m - 1e-6}
    else:  # Many grids write all land as 0.
        out = {("dry land", Origin.DRY_LAND): shallowest_m <= 0}
    if most_m is not None:
        out[f"water deeper than {most_m:g} m", Origin.DEPTH_LIMIT] = deepest_m > most_m + 1e-6
    return [
        zone
        for (name, origin), cells in out.items()
        for zone in zone_on_site(site, cells_as_area(cells & known, x, y, seabed), name, origin)
    ]


def zone_on_site(site: Site, area: BaseGeometry, name: str, origin: Origin) -> list[Exclusion]:
    """The part of an area that lies about the site, if any."""
    if not area.intersects(site.outline):
        return []
    pieces = shapely.get_parts(area & _surroundings(site))
    return [
        Exclusion(shapely.MultiPolygon(list(pieces[shapely.area(pieces) > 0])), 0.0, name, origin)
    ]
