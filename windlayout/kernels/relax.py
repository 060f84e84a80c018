"""Gradient descent on the surrogate, with momentum.

It takes an annealed layout to the bottom of its basin for a fifth of the work of cooling on, since
all turbines move together.
"""

import math

from windlayout.kernels.axes import Farm
from windlayout.kernels.field import value_at
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.loads.curtailing import CurtailmentCosts, add_cost_slopes, place_all
from windlayout.kernels.loads.rows import Loads, add_loads, reset_loads, would_overload
from windlayout.kernels.region import CompiledRegion, count_too_close, repair
from windlayout.kernels.surrogate import Surrogate, reset_farm, wake_slopes
from windlayout.kernels.tree import add_tree_slopes
from windlayout.support.arrays import Floats, Ints

_MOMENTUM = 0.75
_FASTER, _SLOWER = 1.08, 0.6
"""Factors on the rate, after a step that gained and after one that lost."""
_PUSHING_ROUNDS = 4
_SLOPES, _BEFORE, _NOW, _AIM = range(4)
SCRATCH_ROWS = 4


@helper
def _copy(xy_m: Floats, into_m: Floats) -> None:
    for turbine in range(len(xy_m)):
        into_m[turbine, 0], into_m[turbine, 1] = xy_m[turbine, 0], xy_m[turbine, 1]


@helper
def _aim(
    model: Surrogate,
    scratch: Floats,
    rate: float,
    momentum: float,
    longest_m: float,
) -> None:
    field = model.place_loss_mwh
    for turbine in range(scratch.shape[1]):
        x_m, y_m = scratch[_NOW, turbine, 0], scratch[_NOW, turbine, 1]
        here_mwh = value_at(field, x_m, y_m)
        by_x = scratch[_SLOPES, turbine, 0] + value_at(field, x_m + 1.0, y_m) - here_mwh
        by_y = scratch[_SLOPES, turbine, 1] + value_at(field, x_m, y_m + 1.0) - here_mwh
        dx_m = momentum * (x_m - scratch[_BEFORE, turbine, 0]) - rate * by_x
        dy_m = momentum * (y_m - scratch[_BEFORE, turbine, 1]) - rate * by_y
        share = min(1.0, longest_m / math.sqrt(dx_m * dx_m + dy_m * dy_m + 1e-30))
        scratch[_AIM, turbine, 0] = x_m + share * dx_m
        scratch[_AIM, turbine, 1] = y_m + share * dy_m


@helper
def _move_those_allowed(
    region: CompiledRegion, loads: Loads | None, xy_m: Floats, aim_m: Floats
) -> None:
    for turbine in range(len(xy_m)):
        x_m, y_m = aim_m[turbine, 0], aim_m[turbine, 1]
        if count_too_close(region, xy_m, turbine, x_m, y_m):
            continue
        add_loads(loads, turbine, xy_m[turbine, 0], xy_m[turbine, 1], -1.0)
        if not would_overload(loads, turbine, x_m, y_m):
            xy_m[turbine, 0], xy_m[turbine, 1] = x_m, y_m
        add_loads(loads, turbine, xy_m[turbine, 0], xy_m[turbine, 1], 1.0)


@kernel
def relax(
    model: Surrogate,
    region: CompiledRegion,
    farm: Farm,
    loads: Loads | None,
    costs: CurtailmentCosts | None,
    xy_m: Floats,
    scratch: Floats,
    steps: int,
    rate: float,
    longest_m: float,
    state: Ints,
) -> float:
    """Improve a feasible layout in place; return its loss in MWh.

    `rate` is the first step's length for each MWh/m of slope. `scratch` is [row, turbine, 2], for
    all of the farm's turbines.
    """
    own = scratch[:, : len(xy_m)]
    now_m = scratch[_NOW][: len(xy_m)]
    aim_m = scratch[_AIM][: len(xy_m)]
    _copy(xy_m, now_m)
    reset_loads(loads, xy_m)
    best_mwh = math.inf
    last_mwh = math.inf
    for step in range(steps + 1):
        loss_mwh = reset_farm(model, farm, now_m)
        if costs is not None:
            loss_mwh += place_all(costs, now_m, step == 0)
        if loss_mwh < best_mwh:
            best_mwh = loss_mwh
            _copy(now_m, xy_m)
        if step == steps:
            break
        has_gained = loss_mwh < last_mwh
        last_mwh = loss_mwh
        rate *= _FASTER if has_gained else _SLOWER
        wake_slopes(model, farm, scratch[_SLOPES])
        add_tree_slopes(model.cable_estimate, farm.tree, scratch[_SLOPES])
        if costs is not None:
            add_cost_slopes(costs, now_m, scratch[_SLOPES])
        _aim(model, own, rate, _MOMENTUM if has_gained and step else 0.0, longest_m)
        _copy(now_m, scratch[_BEFORE])
        if repair(region, aim_m, _PUSHING_ROUNDS, state) and loads is None:
            _copy(aim_m, now_m)
        else:
            _move_those_allowed(region, loads, now_m, aim_m)
    return best_mwh
