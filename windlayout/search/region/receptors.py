"""The noise limits as the search sees them: a table, and the dwellings that could bind."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.noise import NoiseRule
from windlayout.kernels.receptors import HALFWAY_M, NO_DWELLINGS, STEPS, Hearing
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

_TRUSTED = 1 - 5e-4
"""Of each dwelling's room. The rest, 0.002 dB, covers the table's error."""
_DISTANCES_M = HALFWAY_M * np.arange(STEPS) / (STEPS - np.arange(STEPS))


def hearing_of(
    rule: NoiseRule | None, region: BaseGeometry, origin_m: Floats, turbines: int
) -> Hearing:
    """`region` is about the origin."""
    if rule is None:
        return NO_DWELLINGS
    for dwelling in np.flatnonzero(rule.room <= 0)[:1].tolist():
        raise InputError(
            f"the neighbours alone give {rule.standing_db[dwelling]:.1f} dB(A) at "
            f"{rule.noise.label(dwelling)}, whose limit is {rule.limits_db[dwelling]:g}; raise its "
            "limit, or leave out their sound power"
        )
    intensities, xy_m = np.append(rule.of_one(_DISTANCES_M), 0.0), rule.noise.xy_m - origin_m
    nearest_m = shapely.distance(region.convex_hull, shapely.points(xy_m))
    from_there_on = np.maximum.accumulate(intensities[::-1])[::-1]
    loudest = turbines * from_there_on[_DISTANCES_M.searchsorted(nearest_m, "right") - 1]
    dwellings = np.column_stack([xy_m, 1 / (_TRUSTED * rule.room)])
    return Hearing(np.ascontiguousarray(dwellings[loudest > 0.9 * rule.room]), intensities)


def too_loud_for_one(hearing: Hearing) -> BaseGeometry:
    """The ground on which a single turbine would break a limit."""
    up_to_there = np.minimum.accumulate(hearing.intensities[:-1])
    steps = (-up_to_there).searchsorted(-1 / hearing.dwellings[:, 2])
    centres = shapely.points(hearing.dwellings[:, :2])
    discs = shapely.buffer(centres, _DISTANCES_M[np.maximum(steps - 1, 0)], quad_segs=4)
    return shapely.union_all(discs)


def loads_and_slopes(hearing: Hearing, xy_m: Floats) -> tuple[Floats, Floats]:
    """Each turbine's load on each dwelling, and its derivative by that turbine's x and y."""
    offsets_m = xy_m - hearing.dwellings[:, None, :2]
    distance_m = np.maximum(np.hypot(offsets_m[..., 0], offsets_m[..., 1]), 1e-9)
    position = STEPS * distance_m / (distance_m + HALFWAY_M)
    step, weights = position.astype(np.int64), hearing.dwellings[:, 2:]
    rise = weights * (hearing.intensities[step + 1] - hearing.intensities[step])
    per_m = rise * STEPS * HALFWAY_M / (distance_m + HALFWAY_M) ** 2
    loads = weights * hearing.intensities[step] + (position - step) * rise
    return loads, (per_m / distance_m)[..., None] * offsets_m
