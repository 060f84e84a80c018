"""The slope of the terrain, and its shading on a map."""

from dataclasses import replace

import numpy as np

from windlayout.domain.field import Field
from windlayout.support.arrays import Floats

ELEVATION, SLOPE = range(2)
"""The last axis of a terrain's values: metres, and degrees."""
FLAT_SHADE = 0.6
_GENTLEST = 0.05


def horn_gradient(elevation_m: Floats, east_m: float, north_m: float) -> Floats:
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
    cells_m = (float(axis_m[1] - axis_m[0]) for axis_m in ground.axes_m)
    east, north = horn_gradient(ground.values[..., ELEVATION], *cells_m)
    facing = (east - north) / np.sqrt(1 + east**2 + north**2)
    lit = FLAT_SHADE + 0.5 * facing / max(np.percentile(np.abs(facing), 98), _GENTLEST)
    return np.where(ground.covers(xy_m), replace(ground, values=lit).at(xy_m).clip(0, 1), np.nan)
