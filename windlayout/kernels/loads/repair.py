"""Moving turbines until no load is over its limit."""

import math

from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.loads.rows import (
    NOWHERE_M,
    Loads,
    add_loads,
    load_with,
    place_of,
    reaches,
)
from windlayout.kernels.region import CompiledRegion, count_too_close, project, uniform
from windlayout.support.arrays import Floats, Ints

_FULL = 1 + 2e-5
"""Loads are summed in another order here than in the annealing, and some in float32."""
_NEARLY_FULL = 0.99
"""A load above this is in the way, so that the repair aims below the limit and not at it."""


@helper
def _overloaded_row(levels: Floats, state: Ints) -> int:
    """A random row that is over its limit, or -1."""
    chosen, count = -1, 0
    for row in range(len(levels)):
        if levels[row] > _FULL:
            count += 1
            if uniform(state) * count < 1.0:
                chosen = row
    return chosen


@helper
def _likely_source(loads: Loads, xy_m: Floats, row: int, spacing_m: float, state: Ints) -> int:
    """A random turbine that bears on the row. Nearer ones are more likely."""
    (at_x, at_y), chosen, total = place_of(loads, row), 0, 0.0
    for turbine in range(len(xy_m)):
        x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        if reaches(loads, row, turbine, x_m, y_m):
            weight = 1.0 / max((x_m - at_x) ** 2 + (y_m - at_y) ** 2, spacing_m * spacing_m)
            total += weight
            if uniform(state) * total < weight:
                chosen = turbine
    return chosen


@helper
def _penalty(level: float) -> float:
    """It grows ever more slowly, so that no overload hides the others."""
    return math.log(1.0 + (level - _NEARLY_FULL) ** 2) if level > _NEARLY_FULL else 0.0


@kernel
def repair_loads(
    region: CompiledRegion, loads: Loads, xy_m: Floats, moves: int, state: Ints
) -> bool:
    """Repair a spaced layout that `measure` has placed; say whether that succeeded.

    The first moves are about as short as will do. Later ones may jump, and take any turbine.
    """
    levels, trial, anchors_m = loads.levels[0], loads.levels[1], region.anchors_m
    for move in range(moves):
        row = _overloaded_row(levels, state)
        if row < 0:
            return True
        boldness = min(0.3, 0.05 * move / len(xy_m))
        turbine = _likely_source(loads, xy_m, row, region.spacing_m, state)
        if uniform(state) < boldness:
            turbine = int(uniform(state) * len(xy_m))
        (at_x, at_y), x_m, y_m = place_of(loads, row), xy_m[turbine, 0], xy_m[turbine, 1]
        add_loads(loads, turbine, x_m, y_m, -1.0)
        if uniform(state) < boldness:
            anchor = int(uniform(state) * len(anchors_m))
            new_x, new_y = anchors_m[anchor, 0], anchors_m[anchor, 1]
        else:
            own = levels[row] - load_with(loads, row, turbine, NOWHERE_M, NOWHERE_M)
            away = min(0.3, (levels[row] - 0.9999) / max(own, 1e-9)) * 0.2 / uniform(state)
            aside, dx_m, dy_m = away * (4.0 * uniform(state) - 2.0), x_m - at_x, y_m - at_y
            if dx_m == 0.0 and dy_m == 0.0:  # The overloaded turbine itself may go any way.
                dx_m = region.spacing_m * (2.0 * uniform(state) - 1.0)
                dy_m = region.spacing_m * (2.0 * uniform(state) - 1.0)
            new_x, new_y = x_m + away * dx_m - aside * dy_m, y_m + away * dy_m + aside * dx_m
        new_x, new_y = project(region, new_x, new_y)
        if not count_too_close(region, xy_m, turbine, new_x, new_y):
            rise = 0.0
            for other in range(len(levels)):
                trial[other] = levels[other]
                if reaches(loads, other, turbine, x_m, y_m) or reaches(
                    loads, other, turbine, new_x, new_y
                ):
                    trial[other] = load_with(loads, other, turbine, new_x, new_y)
                    rise += _penalty(trial[other]) - _penalty(levels[other])
            if rise < -1e-9:
                levels, trial, x_m, y_m = trial, levels, new_x, new_y
        xy_m[turbine, 0], xy_m[turbine, 1] = x_m, y_m
        add_loads(loads, turbine, x_m, y_m, 1.0)
    return _overloaded_row(levels, state) < 0
