"""The slope of the terrain, and its shading on a map."""

from dataclasses import replace

import numpy as np

from windlayout.domain.field import Field
from windlayout.support.arrays import Floats, grid_points

ELEVATION, SLOPE = range(2)
"""The last axis of a terrain's values: metres, and degrees."""
FLAT_SHADE = 0.6
_GENTLEST = 0.05
_AROUND = grid_points([np.array([-1.0, 0, 1])] * 2)
_EDGE_M = 1e-6
_PROJECTED_EDGE_M = 2e-3
"""In another coordinate system, an edge is not quite straight."""


def horn_gradient(elevation_m: Floats, east_m: Floats | float, north_m: Floats | float) -> Floats:
    """The rise to the east and to the north at each [column, row], by Horn's method (1981).

    The cells are this wide and high.
    """
    padded_m = np.pad(elevation_m.astype(np.float64), 1, "reflect", reflect_type="odd")
    across_m, along_m = padded_m[2:] - padded_m[:-2], padded_m[:, 2:] - padded_m[:, :-2]
    east = (across_m[:, :-2] + 2 * across_m[:, 1:-1] + across_m[:, 2:]) / (8 * east_m)
    return np.array([east, (along_m[:-2] + 2 * along_m[1:-1] + along_m[2:]) / (8 * north_m)])


def slope_deg(gradient: Floats) -> Floats:
    return np.asarray(np.degrees(np.arctan(np.hypot(*gradient))))


def hill_shade(ground: Field, xy_m: Floats) -> Floats:
    """The brightness at these points under a light from the north-west, or NaN without data.

    It is scaled to run from about 0 to 1, so that gentle hills show too.
    """
    corner_m, *ends_m = ground.to_site(grid_points([axis[:2] for axis in ground.axes_m])[[0, 2, 1]])
    by_cell = horn_gradient(ground.values[..., ELEVATION], 1, 1)
    east, north = np.tensordot(np.linalg.inv(ends_m - corner_m), by_cell, 1)
    facing = (east - north) / np.sqrt(1 + east**2 + north**2)
    lit = FLAT_SHADE + 0.5 * facing / max(np.percentile(np.abs(facing), 98), _GENTLEST)
    return np.where(ground.covers(xy_m), replace(ground, values=lit).at(xy_m).clip(0, 1), np.nan)


def elevation_and_slope(ground: Field, xy_m: Floats) -> Floats:
    """At each point, or NaN without data. On an edge, it stands in whichever cell suits it."""
    reach_m = _PROJECTED_EDGE_M if ground.projection else _EDGE_M
    around_m = (xy_m + reach_m * _AROUND[:, None]).reshape(-1, 2)
    slopes_deg = np.where(ground.covers(around_m), ground.nearest(around_m)[:, SLOPE], np.nan)
    slopes_deg = np.fmin.reduce(slopes_deg.reshape(len(_AROUND), -1)).astype(np.float64)
    elevations_m = np.where(np.isnan(slopes_deg), np.nan, ground.at(xy_m)[:, ELEVATION])
    return np.column_stack([elevations_m, slopes_deg])


def fitted_slope_deg(ground: Field, xy_m: Floats, radii_m: Floats) -> Floats:
    """The slope of the plane that best fits the known ground within a radius of each point."""
    offsets = grid_points([np.linspace(-1, 1, 11)] * 2)
    offsets = offsets[np.hypot(*offsets.T) <= 1]
    around_m = (xy_m[:, None] + radii_m[:, None, None] * offsets).reshape(-1, 2)
    heights_m = ground.at(around_m)[:, ELEVATION].reshape(len(xy_m), -1, 1)
    is_known = ground.covers(around_m).reshape(heights_m.shape)
    planes = (
        np.linalg.pinv(is_known * np.column_stack([offsets, np.ones(len(offsets))])) @ heights_m
    )
    return np.where(is_known.mean(axis=(1, 2)) > 0.2, slope_deg(planes[:, :2, 0].T / radii_m), 0)
