"""What curtailment takes from a layout, and how that changes with one turbine's move.

Where the costs are None, numba compiles none of this into the search.
"""

from typing import NamedTuple

from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.loads.mode_costs import (
    ModeCosts,
    add_sound,
    choose_share,
    hear,
    place_sounds,
    settle_shares,
)
from windlayout.kernels.loads.stop_costs import StopCosts, added_stops_mwh, place_shadows
from windlayout.support.arrays import Floats

_COLD_SWEEPS = 40
_WARM_SWEEPS = 4
_COLD_FIRMNESS = 0.02
_STEP_M = 2.0
"""Shadows are summed in float32, whose rounding would swamp a shorter step."""


class CurtailmentCosts(NamedTuple):
    """The tables, with one thread's working memory."""

    modes: ModeCosts
    stops: StopCosts


@helper
def place_all(costs: CurtailmentCosts, xy_m: Floats, is_cold: bool) -> float:
    """Return the layout's cost. Only a cold start gives one that depends on the layout alone."""
    place_sounds(costs.modes, xy_m, is_cold)
    sweeps = _COLD_SWEEPS if is_cold else _WARM_SWEEPS
    modes_mwh = settle_shares(costs.modes, sweeps, _COLD_FIRMNESS if is_cold else 1.0)
    return modes_mwh + place_shadows(costs.stops, xy_m)


@helper
def lift(costs: CurtailmentCosts, turbine: int, x_m: float, y_m: float) -> None:
    for period in range(len(costs.modes.sums)):
        add_sound(costs.modes, period, turbine, -1.0)
    added_stops_mwh(costs.stops, x_m, y_m, -1.0)


@helper
def cost_at(costs: CurtailmentCosts, turbine: int, x_m: float, y_m: float, stays: bool) -> float:
    """What a lifted turbine adds at (x, y), in its best modes. If it `stays`, it is set down."""
    hear(costs.modes, turbine, x_m, y_m)
    added_mwh = added_stops_mwh(costs.stops, x_m, y_m, 1.0 if stays else 0.0)
    for period in range(len(costs.modes.sums)):
        added_mwh += choose_share(costs.modes, period, turbine, 1.0)
        if stays:
            add_sound(costs.modes, period, turbine, 1.0)
    return added_mwh


@helper
def add_cost_slopes(costs: CurtailmentCosts, xy_m: Floats, slopes: Floats) -> None:
    """The layout must be placed. The others' shares are at their best, so they need not follow."""
    for turbine in range(len(xy_m)):
        x_m = xy_m[turbine, 0]
        y_m = xy_m[turbine, 1]
        lift(costs, turbine, x_m, y_m)
        for side in range(5):  # The last sets it down. One call in the source compiles sooner.
            axis = side >> 1 & 1
            step_m = _STEP_M * (2 * (side & 1) - 1) * (side < 4)
            to_x, to_y = x_m + step_m * (1 - axis), y_m + step_m * axis
            added_mwh = cost_at(costs, turbine, to_x, to_y, side == 4)
            slopes[turbine, axis] += added_mwh * step_m / (2 * _STEP_M**2)


@kernel
def layout_cost_mwh(costs: CurtailmentCosts, xy_m: Floats, slopes: Floats) -> float:
    """Add the derivatives to `slopes[turbine, x or y]`, unless that has no rows."""
    total_mwh = place_all(costs, xy_m, True)
    add_cost_slopes(costs, xy_m[: len(slopes)], slopes)
    return total_mwh


@kernel
def try_last(costs: CurtailmentCosts, xy_m: Floats, places_m: Floats, totals_mwh: Floats) -> None:
    """The layout's cost with its last turbine at each place. Each must be near the one before."""
    for place in range(len(places_m)):
        xy_m[-1, 0], xy_m[-1, 1] = places_m[place, 0], places_m[place, 1]
        totals_mwh[place] = place_all(costs, xy_m, place == 0)
