"""Ground for which a wind grid has no data is not allowed ground."""

from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, Site, cells_as_area
from windlayout.domain.grid import WindGrid

NO_DATA = "ground without wind data"
_SLIVER_M = 0.01
"""A boundary that was drawn on the grid's edge may miss it by so much."""


def covered_area(grid: WindGrid) -> BaseGeometry:
    whole, x_m, y_m = grid.whole_cells, grid.x_m, grid.y_m
    if whole.all():
        return shapely.box(x_m[0], y_m[0], x_m[-1], y_m[-1])
    return cells_as_area(whole, x_m, y_m)


def within_wind_data(site: Site, grid: WindGrid | None) -> Site:
    """The site with an exclusion for this grid, if it needs one, and none for any earlier grid."""
    zones = [zone for zone in site.exclusions if zone.name != NO_DATA]
    if grid is not None:
        covered = covered_area(grid)
        if not (site.outline - covered.buffer(_SLIVER_M, join_style="mitre")).is_empty:
            around = site.outline.buffer(1e-3 * np.sqrt(site.outline.area) + 1, quad_segs=2)
            zones.append(Exclusion(around - covered, name=NO_DATA))
    return site if tuple(zones) == site.exclusions else replace(site, exclusions=tuple(zones))
