"""The cost objective as energy: value = AEP - (foundations + network estimate) in MWh.

A layout of the highest value has the lowest cost of energy, if money converts at that cost
(Dinkelbach, 1967). An even layout's is near enough, since the error is of second order.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from windlayout.cables.cabling import Cabling
from windlayout.cables.router import RoutingError, route
from windlayout.constraints.site import Circle, Site
from windlayout.domain.field import Field
from windlayout.domain.network import spanning_tree
from windlayout.domain.seabed import Seabed
from windlayout.kernels.exact import Objective
from windlayout.kernels.tree import CableEstimate
from windlayout.problem import Problem, economics_of
from windlayout.search.region.feasible import ANCHORS, FeasibleRegion
from windlayout.search.region.packing import even_layout
from windlayout.support.arrays import Floats, even_axes, grid_points

_SAMPLES = 16
_SAMPLED_TURBINES = 120
_NODES = 250_000
_STEP_M = 0.01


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
        cost = economics_of(problem).cost(region.constraints.searched(even_m), aep_mwh, cable_cost)
        yearly = max(cost.lcoe_per_mwh * cost.net_yield_mwh, 1e-9)
        self._mwh_per_money = self._costs.fixed_charge_rate * aep_mwh / yearly
        self._even_mwh = 0.0
        self._even_mwh = self.extra_mwh(even_m - region.origin_m)[0]

    @property
    def cable_estimate(self) -> CableEstimate | None:
        if not self._per_tree_m:
            return None
        cabling = self._problem.cabling
        substations_m = (
            cabling.substations_m - self._region.origin_m if cabling else np.empty((0, 2))
        )
        return CableEstimate(substations_m, float(self._mwh_per_money * self._per_tree_m))

    @cached_property
    def _seabed(self) -> Seabed | None:
        """The search asks for too many places to read a very fine file at each."""
        seabed = self._problem.seabed
        return seabed and replace(seabed, fine=None)

    def _place_mwh(self, xy_m: Floats) -> Floats:
        problem = self._problem
        on_site_m = xy_m + self._region.origin_m
        money = self._costs.foundations(
            on_site_m, problem.turbine.rated_power_w / 1e3, self._seabed
        )
        if problem.cabling:
            money += self._per_reach_m * np.hypot(
                *(on_site_m - problem.cabling.nearest(on_site_m)).T
            )
        return self._mwh_per_money * money

    def added_to(self, energy_loss_mwh: Field | None) -> Field:
        """What each place loses in energy, plus what it costs."""
        origin_m = self._region.origin_m
        low_m, high_m = np.reshape(self._region.polygons.bounds, (2, 2)) + origin_m
        step_m = math.sqrt((high_m - low_m).prod() / _NODES)
        axes_m = even_axes(low_m, high_m, np.clip((high_m - low_m) / step_m, 2, 2000))
        points_m = grid_points(axes_m)
        loss_mwh = self._place_mwh(points_m - origin_m)
        if energy_loss_mwh:
            loss_mwh += energy_loss_mwh.at(points_m)
        return Field.of(*axes_m, (loss_mwh - loss_mwh.min()).reshape(len(axes_m[0]), -1))

    def extra_mwh(self, xy_m: Floats) -> tuple[float, Floats]:
        """What a layout costs more than the even one, and the derivative by each coordinate."""
        steps_m = _STEP_M * np.array([[0, 0], [1, 0], [0, 1]])
        here, *ahead = self._place_mwh((xy_m + steps_m[:, None]).reshape(-1, 2)).reshape(3, -1)
        slopes = (np.array(ahead) - here).T / _STEP_M
        cabling = self._problem.cabling
        origin_m = self._region.origin_m
        per_m = self._mwh_per_money * self._per_tree_m
        roots_m = cabling.nearest(xy_m + origin_m) - origin_m if cabling else xy_m
        parents, lengths_m = spanning_tree(xy_m, np.hypot(*(xy_m - roots_m).T) if cabling else None)
        ends_m = np.where(parents[:, None] < 0, roots_m, xy_m[parents])
        pulls = per_m * (xy_m - ends_m) / np.maximum(lengths_m, 1e-9)[:, None]
        np.subtract.at(slopes, parents[parents >= 0], pulls[parents >= 0])
        return float(here.sum() + per_m * lengths_m.sum()) - self._even_mwh, slopes + pulls


class NetOfCosts(NamedTuple):
    """Gives a layout's value where the farm's model gives its AEP."""

    farm: Objective
    pricing: Pricing

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        return self.farm.aep_mwh(layouts_m) - [self.pricing.extra_mwh(m)[0] for m in layouts_m]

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
    lengths_m = []
    costs = []
    for sample in range(_SAMPLES):
        weights = np.exp(
            rng.uniform(-3, 1) * reaches_m[::8] / reaches_m.max() + rng.uniform(-3, 3) * on_rim
        )
        xy_m = anchors_m[::8][rng.choice(len(weights), count, False, weights / weights.sum())]
        spaced_m = xy_m - region.origin_m
        region.changed(spacing_m=max(region.compiled.spacing_m, 0.4 * region.pitch_m)).repair(
            spaced_m, sample, 20
        )
        xy_m = (
            spaced_m + region.origin_m if sample else even_m[rng.permutation(len(even_m))[:count]]
        )
        with suppress(RoutingError):
            costs.append(route(xy_m, unhindered, anywhere, effort=0).cost)
            lengths_m.append(_lengths_m(cabling, xy_m))
    if not costs:
        return np.array([cabling.prices_per_m.mean(), 0.0])
    return np.asarray(nnls(np.array(lengths_m), np.array(costs))[0])
