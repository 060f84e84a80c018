"""The cost objective as energy: value = AEP - (foundations + network estimate) in MWh.

A layout of the highest value has the lowest cost of energy, if money converts at that cost
(Dinkelbach, 1967). An even layout's is near enough, since the error is of second order.

The cable estimate is a times the length of the minimum spanning tree + b times the sum of the
turbines' distances to a substation. Each run fits a and b to 16 quick routings without obstacles. A
move updates the tree in O(n) time. It looks at the nearest 96 turbines.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from windlayout.cables.cabling import Cabling
from windlayout.cables.router import RoutingError, route
from windlayout.constraints.site import Circle, Site
from windlayout.domain.field import Field
from windlayout.domain.network import spanning_tree
from windlayout.kernels.axes import new_tree
from windlayout.kernels.exact import Objective
from windlayout.kernels.field import compiled_field
from windlayout.kernels.prices import price_mwh
from windlayout.kernels.tree import CableEstimate
from windlayout.problem import Problem, cost_of
from windlayout.search.local.curtailing import CurtailmentEstimate
from windlayout.search.region.feasible import ANCHORS, FeasibleRegion
from windlayout.search.region.packing import even_layout
from windlayout.support.arrays import Floats, even_axes, grid_points
from windlayout.support.forks import side_by_side

_SAMPLES = 16
_SAMPLED_TURBINES = 120
_NODES = 250_000


class Pricing:
    """Cables cost so much for each metre of the shortest tree, and so much for each metre from a
    turbine to its substation. Layouts here are whole, and about the region's origin."""

    def __init__(self, problem: Problem, region: FeasibleRegion) -> None:
        assert problem.costs
        self._problem = problem
        self._costs = problem.costs
        self._region = region
        even_m = region.on_site(even_layout(region))
        self._per_tree_m = self._costs.road_per_m
        self._per_reach_m = 0.0
        cable_cost = 0.0
        if problem.cabling:
            prices = _fitted_prices(problem.cabling, region, even_m)
            self._per_tree_m = self._per_tree_m + prices[0]
            self._per_reach_m = prices[1]
            cable_cost = float(prices @ _lengths_m(problem.cabling, even_m))
        aep_mwh = problem.aep(even_m)
        cost = cost_of(problem, region.constraints.searched(even_m), cable_cost)
        yearly = max(cost.lcoe_per_mwh * cost.net_yield_mwh, 1e-9)
        self._mwh_per_money = self._costs.fixed_charge_rate * aep_mwh / yearly
        self._place_mwh = self._place_field()
        self._compiled_places = compiled_field(self._place_mwh, region.origin_m)
        self._even_mwh = 0.0
        self._even_mwh = self.extra_mwh(even_m - region.origin_m)[0]

    @cached_property
    def cable_estimate(self) -> CableEstimate | None:
        if not self._per_tree_m:
            return None
        cabling = self._problem.cabling
        substations_m = (
            cabling.substations_m - self._region.origin_m if cabling else np.empty((0, 2))
        )
        return CableEstimate(substations_m, float(self._mwh_per_money * self._per_tree_m))

    def _place_field(self) -> Field:
        """What a turbine costs at each place, beyond the cheapest."""
        problem = self._problem
        low_m, high_m = np.reshape(self._region.polygons.bounds, (2, 2)) + self._region.origin_m
        step_m = math.sqrt((high_m - low_m).prod() / _NODES)
        axes_m = even_axes(low_m, high_m, np.clip((high_m - low_m) / step_m, 2, 2000))
        points_m = grid_points(axes_m)
        # These are too many places to read a very fine file at each.
        seabed = problem.seabed and replace(problem.seabed, fine=None)
        money = self._costs.foundations(points_m, problem.turbine.rated_power_w / 1e3, seabed)
        if problem.cabling:
            money += self._per_reach_m * np.hypot(*(points_m - problem.cabling.nearest(points_m)).T)
        place_mwh = self._mwh_per_money * (money - money.min())
        return Field.of(*axes_m, place_mwh.reshape(len(axes_m[0]), -1))

    def added_to(self, energy_loss_mwh: Field | None) -> Field:
        """What each place loses in energy, plus what it costs."""
        places = self._place_mwh
        if not energy_loss_mwh:
            return places
        lost_mwh = energy_loss_mwh.at(grid_points(places.axes_m)).reshape(places.values.shape)
        loss_mwh = places.values + lost_mwh
        return replace(places, values=loss_mwh - loss_mwh.min())

    def extra_mwh(self, xy_m: Floats) -> tuple[float, Floats]:
        """What a layout costs more than the even one, and the derivative by each coordinate."""
        xy_m = np.ascontiguousarray(xy_m)
        slopes = np.empty_like(xy_m)
        tree = new_tree(len(xy_m))
        whole_mwh = price_mwh(self._compiled_places, self.cable_estimate, xy_m, tree, slopes)
        return whole_mwh - self._even_mwh, slopes

    def mwh(self, xy_m: Floats) -> float:
        return self.extra_mwh(xy_m)[0]


class NetOfCosts(NamedTuple):
    """Gives a layout's value where the farm's model gives its AEP."""

    farm: Objective
    pricing: Pricing | CurtailmentEstimate

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        return self.farm.aep_mwh(layouts_m) - list(map(self.pricing.mwh, layouts_m))

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        aep_mwh, gradient = self.farm.aep_and_gradient(xy_m)
        extra = self.pricing.extra_mwh(xy_m)
        return aep_mwh - extra[0], gradient - extra[1]


def _lengths_m(cabling: Cabling, xy_m: Floats) -> Floats:
    reaches_m = np.hypot(*(xy_m - cabling.nearest(xy_m)).T)
    return np.array([spanning_tree(xy_m, reaches_m)[1].sum(), reaches_m.sum()])


def _fitted_prices(cabling: Cabling, region: FeasibleRegion, even_m: Floats) -> Floats:
    """Fit the prices to quick routings of layouts, from the rim alone to an even spread."""
    rng = np.random.default_rng(0)
    count = min(len(even_m), _SAMPLED_TURBINES)
    unhindered = replace(cabling, exclusions=(), substation_capacities=None)
    anywhere = Site(Circle(1.0))
    anchors_m = region.compiled.anchors_m + region.origin_m
    reaches_m = np.hypot(*(anchors_m - cabling.nearest(anchors_m)).T)
    on_rim = (np.arange(len(anchors_m)) >= len(anchors_m) - ANCHORS // 2)[::8]
    layouts_m = []
    for sample in range(_SAMPLES):
        weights = np.exp(
            rng.uniform(-3, 1) * reaches_m[::8] / reaches_m.max() + rng.uniform(-3, 3) * on_rim
        )
        xy_m = anchors_m[::8][rng.choice(len(weights), count, False, weights / weights.sum())]
        spaced_m = xy_m - region.origin_m
        region.changed(spacing_m=max(region.compiled.spacing_m, 0.4 * region.pitch_m)).repair(
            spaced_m, sample, 20
        )
        layouts_m.append(
            spaced_m + region.origin_m if sample else even_m[rng.permutation(len(even_m))[:count]]
        )

    def routed_cost(xy_m: Floats) -> float:
        with suppress(RoutingError):
            return route(xy_m, unhindered, anywhere, effort=0).cost
        return math.nan

    # The first routing loads the router, which the forks then need not do.
    first_cost = routed_cost(layouts_m[0])
    costs = np.array([first_cost, *side_by_side([partial(routed_cost, m) for m in layouts_m[1:]])])
    if not (is_routed := np.isfinite(costs)).any():
        return np.array([cabling.prices_per_m.mean(), 0.0])
    lengths_m = np.array([_lengths_m(cabling, xy_m) for xy_m in layouts_m])
    return np.asarray(nnls(lengths_m[is_routed], costs[is_routed])[0])
