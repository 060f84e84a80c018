"""The last step of a run with cables: routing, and by cost choosing among the finalists."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from windlayout.cables.router import RoutingError
from windlayout.domain.network import Network
from windlayout.problem import cost_of, economics_of
from windlayout.search.start import Start
from windlayout.support.arrays import Floats
from windlayout.support.forks import side_by_side

_TRIAL_EFFORT = 0.2


class Routed(NamedTuple):
    xy_m: Floats
    network: Network | None = None
    failure: str | None = None


def routed(
    start: Start,
    layouts_m: list[Floats],
    known: list[Routed],
    checkpoint_callback: Callable[[], None],
) -> Routed:
    """The layout with the lowest cost of energy, or the first if none can be routed.

    `known` layouts have their networks already. There is a choice only where there are costs.
    """
    problem = start.problem
    economics = economics_of(problem)

    def attempt(xy_m: Floats, effort: float, seed: int) -> Routed:
        try:
            return Routed(xy_m, economics.network(start.at(xy_m), effort, seed))
        except RoutingError as error:
            return Routed(xy_m, failure=str(error))

    def price(one: Routed) -> float:
        if one.network is None or problem.costs is None:
            return one.network.cost if one.network else math.inf
        return cost_of(problem, start.at(one.xy_m), one.network.cost).lcoe_per_mwh

    checkpoint_callback()
    if len(layouts_m) == 1:
        return min([attempt(layouts_m[0], 1.0, 1), *known], key=price)
    trials = [partial(attempt, xy_m, _TRIAL_EFFORT, 2) for xy_m in layouts_m]
    best = min([*side_by_side(trials, checkpoint_callback), *known], key=price)
    checkpoint_callback()
    return min(best, attempt(best.xy_m, 1.0, 1), key=price) if best.network else best
