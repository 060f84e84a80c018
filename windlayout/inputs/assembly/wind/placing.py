"""Laying a wind grid, which names no coordinate system, on the site."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from windlayout.constraints.derived_zones import covered_area, within_wind_data
from windlayout.constraints.site import Site
from windlayout.domain.field import NO_DATA_ON_SITE, Field
from windlayout.domain.grid import WindGrid
from windlayout.domain.projection import Projection
from windlayout.inputs.assembly import locating
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import small_share

_FAR_M = 20e3
SomeField = TypeVar("SomeField", bound=Field)


def grid_system(site: Site, crs: str | None) -> str | None:
    """A wind grid names no system, but it is never in degrees."""
    likely = locating.likely_systems(site, crs, may_guess=True) if site.crs else []
    return next((system for system in likely if not systems.is_geographic(system)), None)


def site_box(site: Site, crs: str | None) -> Floats | None:
    """The site's bounding box in the grid's system, or None if no site was given."""
    if site.is_everywhere:
        return None
    rim_m = shapely.get_coordinates(site.outline.convex_hull)
    rim = locating.from_site(site, rim_m, grid_system(site, crs))
    return np.array([rim.min(axis=0), rim.max(axis=0)])


def on_site(grid: SomeField, system: str | None, site: Site) -> SomeField:
    """A grid whose points were in `system`, for points in the site's metres."""
    if not system or not site.crs or system == site.crs:
        return grid
    if grid.projection and grid.projection.crs:
        grid = replace(grid, projection=replace(grid.projection, site_crs=site.crs))
    else:
        turn = grid.projection.turn if grid.projection else None
        grid = replace(grid, projection=Projection(site.crs, system, turn=turn))
    if not covered_area(grid).envelope.intersects(site.outline):
        raise InputError("its wind grid lies outside the site")
    return grid


def site_with_data(site: Site, grid: WindGrid | None, notify: Notify) -> Site:
    """Exclude the area for which the grid has no data, and warn of how much that is."""
    whole = within_wind_data(site, None)
    site = within_wind_data(whole, grid)
    if grid and site.is_everywhere:
        apart_m = covered_area(grid).distance(shapely.Point(site.origin_m))
        if apart_m > _FAR_M:
            far = f"is {apart_m / 1e3:,.0f} km from the layout"
            raise InputError(f"{far}; check their coordinate systems")
    elif site is not whole and whole.usable_area_km2:
        if not site.usable_area_km2:
            raise InputError(NO_DATA_ON_SITE)
        if (lost := 1 - site.usable_area_km2 / whole.usable_area_km2) > 1e-6:
            left_out = f"has no data for {small_share(lost)} of the site, which is left out"
            notify(InputWarning(f"{left_out}; give a larger grid or a smaller --boundary"))
    return site
