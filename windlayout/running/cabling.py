"""The last step of a run with cables: routing, and by cost choosing among the finalists."""

import math
from collections.abc import Callable
from typing import NamedTuple

from windlayout.cables.router import RoutingError
from windlayout.domain.network import Network
from windlayout.problem import Problem, cost_of, network_of
from windlayout.support.arrays import Floats

_TRIAL_EFFORT = 0.4


class Routed(NamedTuple):
    xy_m: Floats
    network: Network | None = None
    failure: str | None = None


def routed(
    problem: Problem,
    layouts_m: list[Floats],
    known: list[Routed],
    checkpoint_callback: Callable[[], None],
) -> Routed:
    """The layout with the lowest cost of energy, or the first if none can be routed.

    `known` layouts have their networks already. There is a choice only where there are costs.
    """

    def attempt(xy_m: Floats, effort: float, seed: int) -> Routed:
        checkpoint_callback()
        try:
            return Routed(xy_m, network_of(problem, xy_m, effort, seed))
        except RoutingError as error:
            return Routed(xy_m, failure=str(error))

    def price(one: Routed) -> float:
        if one.network is None or problem.costs is None:
            return one.network.cost if one.network else math.inf
        return cost_of(problem, one.xy_m, problem.aep(one.xy_m), one.network.cost).lcoe_per_mwh

    if len(layouts_m) == 1:
        return min([attempt(layouts_m[0], 1.0, 1), *known], key=price)
    best = min([*(attempt(xy_m, _TRIAL_EFFORT, 2) for xy_m in layouts_m), *known], key=price)
    return min(best, attempt(best.xy_m, 1.0, 1), key=price) if best.network else best
