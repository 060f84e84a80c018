"""Laying a wind grid, which names no coordinate system, on the site."""

import math
from dataclasses import replace

import numpy as np
import shapely

from windlayout.constraints.coverage import covered_area, within_wind_data
from windlayout.constraints.site import Site
from windlayout.domain.grid import WindGrid
from windlayout.inputs.assembly import locating
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.wind.grid_nodes import filled_grid
from windlayout.support import limits
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

_MARGIN_M = 500.0
_FAR_M = 20e3
_AT_ONCE = 20_000
_FINE_NODES = 250_000


def grid_system(site: Site, crs: str | None) -> tuple[str | None, bool]:
    """--crs, else the boundary file's, else the site's UTM zone; and whether it is that guess."""
    centre = locating.centre_lon_lat(site)
    if centre is None:
        return None, False
    for system in (crs and systems.canonical(crs), locating.user_crs(site)):
        if system and not systems.is_geographic(system):
            return system, False
    zone = int((centre[0] + 180) % 360 // 6) + 1
    return f"EPSG:{32600 + 100 * bool(centre[1] < 0) + zone}", True


def site_box(site: Site, crs: str | None) -> Floats | None:
    """In the grid's system. None for the site that stands in where there is none."""
    if site.is_everywhere:
        return None
    rim, system = shapely.get_coordinates(site.outline.convex_hull), grid_system(site, crs)[0]
    if system and site.crs:
        rim = systems.transform(rim, site.crs, system)
    return np.array([rim.min(axis=0), rim.max(axis=0)])


def on_site(grid: WindGrid, system: str | None, site: Site) -> WindGrid:
    """On the site's axes. Finer nodes keep the ridges that interpolating twice would flatten."""
    if not system or not site.crs or system == site.crs:
        return grid
    corners = grid_points([grid.x_m[[0, -1]], grid.y_m[[0, -1]]])
    corners_m, box_m = systems.transform(corners, system, site.crs), np.array(site.outline.bounds)
    low_m = np.maximum(corners_m.min(axis=0), box_m[:2] - _MARGIN_M)
    high_m = np.minimum(corners_m.max(axis=0), box_m[2:] + _MARGIN_M)
    if (low_m >= high_m).any():
        raise InputError("its wind grid lies outside the site")
    cell_m = min(np.median(np.diff(a)) for a in (grid.x_m, grid.y_m)) * systems.unit_m(system)
    area_m2 = (high_m - low_m).prod()
    step_m = np.clip(math.sqrt(area_m2 / _FINE_NODES), cell_m / 8, cell_m)
    step_m = max(step_m, math.sqrt(1.1 * area_m2 * grid.sectors / limits.MAX_GRID_CLIMATES))
    axes_m = list(
        map(np.linspace, low_m, high_m, np.ceil((high_m - low_m) / step_m).astype(int) + 1)
    )
    nodes_m = grid_points(axes_m)
    nodes = systems.transform(nodes_m, site.crs, system)
    climate = np.empty((len(nodes), 3, grid.sectors), np.float32)
    for first in range(0, len(nodes), _AT_ONCE):
        climate[first : first + _AT_ONCE] = grid.at(nodes[first : first + _AT_ONCE])
    climate[~grid.covers(nodes)] = np.nan
    moved = filled_grid(axes_m, climate.reshape(len(axes_m[0]), len(axes_m[1]), 3, -1))
    return replace(moved, top_scale_ms=grid.top_scale_ms, first_sector_deg=grid.first_sector_deg)


def site_with_data(site: Site, grid: WindGrid | None, notify: Notify) -> Site:
    """Less the ground for which the grid has no data, with a word on how much that is."""
    whole = within_wind_data(site, None)
    site = within_wind_data(whole, grid)
    if grid and site.is_everywhere:
        apart_m = covered_area(grid).distance(shapely.Point(site.origin_m))
        if apart_m > _FAR_M:
            far = f"is {apart_m / 1e3:,.0f} km from the layout"
            raise InputError(f"{far}; check their coordinate systems")
    elif site is not whole and whole.usable_area_km2:
        if not site.usable_area_km2:
            raise InputError("has no data on the site; if it is elsewhere, check --crs")
        if (lost := 1 - site.usable_area_km2 / whole.usable_area_km2) > 1e-6:
            share = f"{lost:.1%}" if lost > 1e-3 else "under 0.1%"
            left_out = f"has no data for {share} of the site, which is left out"
            notify(InputWarning(f"{left_out}; give a larger grid or a smaller --boundary"))
    return site
