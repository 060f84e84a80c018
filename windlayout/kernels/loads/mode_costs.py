"""The energy that noise modes take, as a smooth function of where the turbines stand.

Each turbine may here emit any *share* of its full intensity. What that loses lies on the straight
lines between its modes, which are the *rungs* of a ladder. An overload costs half its square times
a stiffness, so each dwelling has a price for intensity that rises with its load.
"""

from typing import NamedTuple

from windlayout.kernels.jit import helper
from windlayout.kernels.loads.by_distance import ReceptorTable, load_at
from windlayout.support.arrays import Floats

_MOST_STEPS = 60
_SETTLED = 1e-3


class ModeCosts(NamedTuple):
    """Turbines are the moving ones, and then the kept ones."""

    table: ReceptorTable
    """It gives intensities, and not shares of a headroom."""
    per_headroom: Floats
    """[period, receptor]"""
    stiffness_mwh: Floats
    """By period."""
    rungs: Floats
    """[period, turbine, rung]: falling shares."""
    slopes_mwh: Floats
    """What a unit of share loses on the way down to each rung. The last is infinite."""
    heard: Floats
    """[turbine, receptor], at full power. For moving turbines it is working memory, as is all
    that follows."""
    shares: Floats
    """[period, turbine]"""
    lost_mwh: Floats
    """[period, turbine]"""
    sums: Floats
    """[period, receptor], as shares of the headroom."""


@helper
def hear(costs: ModeCosts, turbine: int, x_m: float, y_m: float) -> None:
    for receptor in range(costs.heard.shape[1]):
        costs.heard[turbine, receptor] = load_at(costs.table, receptor, x_m, y_m)


@helper
def add_sound(costs: ModeCosts, period: int, turbine: int, sign: float) -> None:
    share = sign * costs.shares[period, turbine]
    for receptor in range(costs.heard.shape[1]):
        own = costs.heard[turbine, receptor] * costs.per_headroom[period, receptor]
        costs.sums[period, receptor] += share * own


@helper
def _overloads(
    costs: ModeCosts, period: int, turbine: int, share: float
) -> tuple[float, float, float]:
    """Half the slope and the curvature of the squared overloads, and what the turbine adds."""
    price = 0.0
    curvature = 0.0
    squares = 0.0
    for receptor in range(costs.heard.shape[1]):
        own = costs.heard[turbine, receptor] * costs.per_headroom[period, receptor]
        before = costs.sums[period, receptor] - 1.0
        over = before + share * own
        if over > 0.0:
            price += own * over
            curvature += own * own
            squares += over * over - max(before, 0.0) ** 2
    return price, curvature, squares


@helper
def choose_share(costs: ModeCosts, period: int, turbine: int, firmness: float) -> float:
    """Give a lifted turbine its best share; return what it then adds to the cost.

    The price is convex in the share, so Newton's steps from the loud end never overshoot.
    """
    stiffness_mwh = firmness * costs.stiffness_mwh[period]
    share = costs.rungs[period, turbine, 0]
    rung = 1
    lost_mwh = 0.0
    squares = 0.0
    for _ in range(_MOST_STEPS):
        price, curvature, squares = _overloads(costs, period, turbine, share)
        slope_mwh = costs.slopes_mwh[period, turbine, rung]
        if stiffness_mwh * price <= (1.0 + _SETTLED) * slope_mwh + 1e-9:
            break
        lowest = costs.rungs[period, turbine, rung]
        aim = max(lowest, share - (price - slope_mwh / stiffness_mwh) / curvature)
        rung += aim == lowest
        lost_mwh += (share - aim) * slope_mwh
        share = aim
    costs.shares[period, turbine] = share
    costs.lost_mwh[period, turbine] = lost_mwh
    return lost_mwh + 0.5 * stiffness_mwh * squares


@helper
def settle_shares(costs: ModeCosts, sweeps: int, firmness: float) -> float:
    """Let each turbine choose in turn; return the whole cost.

    A firmness below one rises to one, which spreads the loss far sooner from a cold start.
    """
    total_mwh = 0.0
    for period in range(len(costs.sums)):
        own_firmness = firmness
        for _ in range(sweeps):
            moved = 0.0
            for turbine in range(len(costs.heard)):
                before = costs.shares[period, turbine]
                add_sound(costs, period, turbine, -1.0)
                choose_share(costs, period, turbine, own_firmness)
                add_sound(costs, period, turbine, 1.0)
                moved = max(moved, abs(costs.shares[period, turbine] - before))
            if moved < _SETTLED and own_firmness == 1.0:
                break
            own_firmness = min(1.0, 1.4 * own_firmness)
        for turbine in range(len(costs.heard)):
            total_mwh += costs.lost_mwh[period, turbine]
        for receptor in range(costs.heard.shape[1]):
            over = max(costs.sums[period, receptor] - 1.0, 0.0)
            total_mwh += 0.5 * costs.stiffness_mwh[period] * over * over
    return total_mwh


@helper
def place_sounds(costs: ModeCosts, xy_m: Floats, is_cold: bool) -> None:
    """A cold start forgets the shares of the last layout."""
    for turbine in range(len(xy_m)):
        hear(costs, turbine, xy_m[turbine, 0], xy_m[turbine, 1])
    for period in range(len(costs.sums)):
        for receptor in range(costs.heard.shape[1]):
            costs.sums[period, receptor] = 0.0
        for turbine in range(len(costs.heard)):
            if is_cold:
                costs.shares[period, turbine] = costs.rungs[period, turbine, 0]
            add_sound(costs, period, turbine, 1.0)
