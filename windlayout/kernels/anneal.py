"""The Cauchy local search: one turbine at a time, accepted by the Metropolis rule."""

import math
from typing import NamedTuple

from windlayout.kernels.axes import Farm, among
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.lanes import load
from windlayout.kernels.loads import curtailing
from windlayout.kernels.loads.curtailing import CurtailmentCosts
from windlayout.kernels.loads.rows import Loads, add_loads, reset_loads, would_overload
from windlayout.kernels.region import CompiledRegion, count_too_close, project, uniform
from windlayout.kernels.simd import LANES, bits
from windlayout.kernels.surrogate import Surrogate, commit_turbine, reset_farm, try_turbine
from windlayout.support.arrays import Floats, Ints

TRIES_PER_LIFT = 12
"""Lifting a turbine and setting it down cost a move each, so several tries share them."""
_HOPELESS_RISE = 12.0
"""In temperatures."""
_SWEEPS_PER_RESET = 32
"""Sums in float32 drift as terms come and go."""


class Cooling(NamedTuple):
    """Temperature and step scale both fall geometrically from their first to their last value."""

    first_mwh: float
    last_mwh: float
    first_step_m: float
    last_step_m: float
    jump_share: float


@helper
def _cauchy_step(state: Ints) -> tuple[float, float]:
    """A standard Cauchy length in a uniform direction, without calling trigonometry.

    For a point uniform in the unit disc, its direction is uniform and so is its squared radius.
    """
    while True:
        x, y = 2.0 * uniform(state) - 1.0, 2.0 * uniform(state) - 1.0
        square = x * x + y * y
        if square < 1.0:
            # tan(pi u / 2) to within 0.3%, with its pole at u = 1.
            length = square * (1.5708 - 0.2976 * square * square) / (1.0 - square * square)
            scale = length / math.sqrt(square)
            return x * scale, y * scale


@helper
def _may_be_too_close(farm: Farm, turbine: int, x_m: float, y_m: float, spacing_m: float) -> bool:
    """A quick test in float32, with room for its rounding, which clears most moves."""
    limit_m = 1.0001 * spacing_m + 1e-6 * (abs(x_m) + abs(y_m))
    near = 0
    for first in range(0, farm.turbines, LANES):
        dx_m, dy_m = load(farm.x_m, first) - x_m, load(farm.y_m, first) - y_m
        near |= among(
            bits(dx_m * dx_m + dy_m * dy_m < limit_m * limit_m), first, turbine, farm.turbines
        )
    return near != 0


@kernel
def anneal(
    model: Surrogate,
    region: CompiledRegion,
    farm: Farm,
    loads: Loads | None,
    costs: CurtailmentCosts | None,
    xy_m: Floats,
    movable: Ints,
    cooling: Cooling,
    lifts: int,
    state: Ints,
) -> float:
    """Improve a feasible layout in place by moving `movable`; return its loss in MWh."""
    anchors_m, widest_m = region.anchors_m, region.spacing_m * region.stretch
    temperature_mwh, step_m = cooling.first_mwh, cooling.first_step_m
    cool = math.exp(math.log(cooling.last_mwh / cooling.first_mwh) / lifts)
    shorten = math.exp(math.log(cooling.last_step_m / cooling.first_step_m) / lifts)
    turn = int(uniform(state) * len(movable))
    total_mwh = 0.0
    curtailed_mwh = 0.0
    for lift in range(lifts + 1):
        # Every call in the source is compiled anew, so this one also serves for the result.
        if lift % (_SWEEPS_PER_RESET * farm.turbines) == 0 or lift == lifts:
            total_mwh = reset_farm(model, farm, xy_m)
        # Once in a sweep, so that the turbines that do not move choose their modes too.
        if costs is not None and (lift % len(xy_m) == 0 or lift == lifts):
            curtailed_mwh = curtailing.place_all(costs, xy_m, lift % lifts == 0)
        if lift == lifts:
            break
        if lift % (_SWEEPS_PER_RESET * farm.turbines) == 0:
            reset_loads(loads, xy_m)
        turn = turn + 1 if turn + 1 < len(movable) else 0
        turbine = movable[turn]
        x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        loss_mwh = commit_turbine(model, farm, turbine, x_m, y_m, -1.0)
        add_loads(loads, turbine, x_m, y_m, -1.0)
        if costs is not None:
            curtailing.lift(costs, turbine, x_m, y_m)
            loss_mwh += curtailing.cost_at(costs, turbine, x_m, y_m, False)
        for _ in range(TRIES_PER_LIFT):
            from_x, from_y = x_m, y_m
            if uniform(state) < cooling.jump_share:
                anchor = int(uniform(state) * len(anchors_m))
                from_x, from_y = anchors_m[anchor, 0], anchors_m[anchor, 1]
            dx, dy = _cauchy_step(state)
            new_x, new_y = project(region, from_x + step_m * dx, from_y + step_m * dy)
            if _may_be_too_close(farm, turbine, new_x, new_y, widest_m) and count_too_close(
                region, xy_m, turbine, new_x, new_y
            ):
                continue
            new_mwh = try_turbine(model, farm, turbine, new_x, new_y)
            if costs is not None and new_mwh - loss_mwh < _HOPELESS_RISE * temperature_mwh:
                new_mwh += curtailing.cost_at(costs, turbine, new_x, new_y, False)
            rise = (new_mwh - loss_mwh) / temperature_mwh
            is_accepted = rise <= 0.0 or (
                rise < _HOPELESS_RISE and uniform(state) < math.exp(-rise)
            )
            if is_accepted and not would_overload(loads, turbine, new_x, new_y):
                x_m, y_m, loss_mwh = new_x, new_y, new_mwh
        commit_turbine(model, farm, turbine, x_m, y_m, 1.0)
        add_loads(loads, turbine, x_m, y_m, 1.0)
        if costs is not None:
            curtailing.cost_at(costs, turbine, x_m, y_m, True)
        xy_m[turbine, 0], xy_m[turbine, 1] = x_m, y_m
        temperature_mwh *= cool
        step_m *= shorten
    return total_mwh + curtailed_mwh


@kernel
def score_layouts(model: Surrogate, farm: Farm, layouts_m: Floats, losses_mwh: Floats) -> None:
    for layout in range(len(layouts_m)):
        losses_mwh[layout] = reset_farm(model, farm, layouts_m[layout])


@kernel
def probe_moves(
    model: Surrogate,
    region: CompiledRegion,
    farm: Farm,
    xy_m: Floats,
    turbines: Ints,
    to_m: Floats,
    changes: Floats,
) -> None:
    """How the loss changes when each of these turbines alone moves toward its place in `to_m`.

    `farm` must hold the layout. Loading it here would take longer to compile.
    """
    for probe in range(len(turbines)):
        turbine = turbines[probe]
        x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        new_x, new_y = project(region, to_m[probe, 0], to_m[probe, 1])
        for sign in (-1.0, 1.0):  # One call in the source compiles sooner than two.
            loss_mwh = commit_turbine(model, farm, turbine, x_m, y_m, sign)
            if sign < 0.0:
                changes[probe] = try_turbine(model, farm, turbine, new_x, new_y) - loss_mwh


@kernel
def try_places(
    model: Surrogate, farm: Farm, turbine: int, places_m: Floats, losses: Floats
) -> None:
    """The loss in MWh that a lifted turbine would suffer and cause at each of these places."""
    for place in range(len(places_m)):
        losses[place] = try_turbine(model, farm, turbine, places_m[place, 0], places_m[place, 1])


@kernel
def lift_turbine(model: Surrogate, farm: Farm, xy_m: Floats, turbine: int) -> float:
    """Load a layout and lift one turbine out of it; return the loss that it had there."""
    reset_farm(model, farm, xy_m)
    return commit_turbine(model, farm, turbine, xy_m[turbine, 0], xy_m[turbine, 1], -1.0)
