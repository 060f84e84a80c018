"""The search's estimate of what noise modes and flicker stops take from a layout.

During the search, a turbine may run anywhere between two modes, and each dwelling has a price for
sound that rises with its overload. A place is worth the best yield over the modes, less the price
of its sound and of the stops that it needs. The polish then gives each finalist real modes, and
moves its turbines until they use up the limits.
"""

from copy import copy

import numpy as np
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.check import ConstraintSet
from windlayout.constraints.forms import QuietableLoad, StoppableLoad
from windlayout.domain.energy import HOURS_PER_YEAR, lone_turbine_mwh
from windlayout.domain.fleet import Catalogue, Fleet
from windlayout.domain.layout import Layout
from windlayout.domain.mode_table import STOP, in_mode
from windlayout.domain.operation import DAY, NIGHT
from windlayout.domain.rose import WindRose
from windlayout.kernels.loads.by_distance import ReceptorTable
from windlayout.kernels.loads.curtailing import CurtailmentCosts, layout_cost_mwh, try_last
from windlayout.kernels.loads.mode_costs import ModeCosts
from windlayout.kernels.loads.stop_costs import StopCosts
from windlayout.kernels.memory import PerThread
from windlayout.search.region import load_tables
from windlayout.search.region.loads import BEARING_WORK, RECEPTOR_WORK
from windlayout.support.arrays import Floats, Ints

_STIFFNESS = 15.0
"""In yields of one turbine. A binding dwelling is then overloaded by about 0.1 dB."""
_AFTER_WAKES = 0.93
"""The share of a lone turbine's yield that one in a farm has to lose."""
_NO_LIMIT = 1e30


class CurtailmentEstimate:
    """Layouts here are the moving turbines, about an origin. Safe to share among threads.

    It is false if no layout in the area could need curtailment.
    """

    def __init__(
        self,
        constraints: ConstraintSet,
        area: BaseGeometry,
        origin_m: Floats,
        turbines: int,
        rose: WindRose,
        stop_weight: float = 1.0,
    ) -> None:
        """`rose` is the wind of a typical turbine. A stop for noise counts `stop_weight` times."""
        self._stop_weight = stop_weight
        self._constraints = constraints
        self._area = area
        self._origin_m = origin_m
        self._turbines = turbines
        self._rose = rose
        self._turbine = constraints.farm.conditions.turbine
        self._yield_mwh = _AFTER_WAKES * lone_turbine_mwh(self._turbine, rose)
        self._modes = self._mode_costs(constraints.forms(QuietableLoad))
        self._stops = self._stop_costs(constraints.forms(StoppableLoad))
        self._memory = PerThread(self._new_memory)

    @property
    def has_modes(self) -> bool:
        return bool(self._modes.sums.size)

    @property
    def move_work(self) -> float:
        receptors = self._modes.sums.size, len(self._stops.costs_mwh)
        return float(RECEPTOR_WORK * receptors[0] + BEARING_WORK * receptors[1])

    def __bool__(self) -> bool:
        return bool(self.move_work)

    def of_stops(self) -> "CurtailmentEstimate":
        other = copy(self)
        other._modes = self._mode_costs([])
        other._memory = PerThread(other._new_memory)
        return other

    def memory(self) -> CurtailmentCosts:
        return self._memory.sized(self._turbines)

    def _new_memory(self, _: int) -> CurtailmentCosts:
        modes = self._modes
        stops = self._stops
        own = {
            name: getattr(modes, name).copy() for name in ("heard", "shares", "lost_mwh", "sums")
        }
        table = stops.table._replace(sums=np.zeros_like(stops.headroom))
        stops = stops._replace(table=table, costs_mwh=stops.costs_mwh.copy())
        return CurtailmentCosts(modes._replace(**own), stops)

    def mwh(self, xy_m: Floats) -> float:
        return layout_cost_mwh(self.memory(), np.ascontiguousarray(xy_m), np.empty((0, 2)))

    def extra_mwh(self, xy_m: Floats) -> tuple[float, Floats]:
        """The same, with its derivative by each coordinate."""
        slopes = np.zeros(xy_m.shape)
        return layout_cost_mwh(self.memory(), np.ascontiguousarray(xy_m), slopes), slopes

    def with_one_more_mwh(self, xy_m: Floats, path_m: Floats) -> Floats:
        """The cost with one more turbine at each point of a path of short steps."""
        totals_mwh = np.empty(len(path_m))
        whole_m = np.vstack([xy_m, path_m[:1]])
        try_last(self.memory(), whole_m, np.ascontiguousarray(path_m), totals_mwh)
        return totals_mwh

    def _mode_costs(self, forms: list[QuietableLoad]) -> ModeCosts:
        if not forms:
            none = np.empty((0, 0))
            table = ReceptorTable(np.empty((0, 4)), np.empty(0))
            return ModeCosts(table, none, np.empty(0), none[None], none[None], *[none] * 4)
        (form,) = forms
        load = form.load
        fixed = self._constraints.farm.fixed
        kept = form.loads_of(fixed, np.arange(len(load.xy_m)))[:, 0]
        highest = load_tables.highest_loads(load, self._area, self._origin_m, self._turbines)
        may_bind = (highest + kept.sum(axis=0))[:, None] > load.headroom
        near = np.flatnonzero(may_bind.any(axis=1))
        periods = [period for period in (DAY, NIGHT) if may_bind[:, period].any()]
        if not periods:
            return self._mode_costs([])
        new = Catalogue(self._constraints.farm.conditions).fleet(Layout(self._origin_m[None]))
        ladders = [
            self._ladders(form, new, period, near) * self._turbines
            + self._ladders(form, fixed, period, near)
            for period in periods
        ]
        most = 1 + max(len(ladder) for own in ladders for ladder in own)
        steps = np.full((len(periods), len(ladders[0]), most, 2), [0, np.inf])
        for period, turbine in np.ndindex(steps.shape[:2]):
            steps[period, turbine, : len(ladders[period][turbine])] = ladders[period][turbine]
        receptors = np.column_stack([load.xy_m[near] - self._origin_m, [[1, 0]] * len(near)])
        return ModeCosts(
            table=ReceptorTable(receptors, load_tables.by_distance_of(load)),
            per_headroom=np.ascontiguousarray(1 / load.headroom[near][:, periods].T),
            stiffness_mwh=_STIFFNESS * self._yield_mwh * np.take(form.modes.period_shares, periods),
            rungs=steps[..., 0].copy(),
            slopes_mwh=steps[..., 1].copy(),
            heard=np.vstack([np.zeros((self._turbines, len(near))), kept[:, near]]).copy("C"),
            shares=np.ones(steps.shape[:2]),
            lost_mwh=np.zeros(steps.shape[:2]),
            sums=np.zeros((len(periods), len(near))),
        )

    def _ladders(self, form: QuietableLoad, fleet: Fleet, period: int, near: Ints) -> list[Floats]:
        """For each turbine, rows of a rung's share and the slope down to it."""
        loads = form.loads_of(fleet, near).sum(axis=2)
        ladders = []
        for row, is_allowed in enumerate(form.modes.allowed(fleet, period)):
            own = fleet.types[row]
            types = [own, *(in_mode(own, mode) for mode in form.modes.of(own)[1:])]
            factor = fleet.conditions.speed_factor(own.turbine)
            yields_mwh = np.zeros(len(is_allowed))
            yields_mwh[: len(types)] = [
                lone_turbine_mwh(t.turbine, self._rose, factor) for t in types
            ]
            yields_mwh *= _AFTER_WAKES * form.modes.period_shares[period]
            yields_mwh[STOP] = (1 - self._stop_weight) * yields_mwh[0]
            ladders.append(_ladder(loads[row, is_allowed] / loads[row, 0], yields_mwh[is_allowed]))
        return ladders

    def _stop_costs(self, forms: list[StoppableLoad]) -> StopCosts:
        table = load_tables.bearing_table([form.load for form in forms], self._origin_m)
        if not forms:
            none = np.empty(0, np.float32)
            return StopCosts(table, table.per_headroom, none, np.empty(0), np.empty(0))
        (form,) = forms
        # One stop serves all the dwellings that share the shadow of a rotor.
        tree = KDTree(form.load.xy_m)
        width_m = self._turbine.rotor_diameter_m
        pairs = tree.sparse_distance_matrix(tree, width_m, output_type="ndarray")
        sharing = np.bincount(pairs["i"], 1 - pairs["v"] / width_m)
        return StopCosts(
            table,
            load_tables.whole_vectors(np.minimum(form.load.headroom, _NO_LIMIT), np.float32),
            load_tables.whole_vectors(form.hours_per_unit, np.float32),
            form.sunshine * self._yield_mwh / HOURS_PER_YEAR / sharing,
            np.zeros(len(sharing)),
        )


def _ladder(shares: Floats, yields_mwh: Floats) -> Floats:
    """The upper hull of the yields by share, from the loudest mode down.

    >>> _ladder(np.array([1, 0.75, 0.5, 0]), np.array([10, 8, 9, 0])).tolist()
    [[1.0, 0.0], [0.5, 2.0], [0.0, 18.0]]
    """
    at = int(yields_mwh.argmax())
    rungs = [(shares[at], 0.0)]
    while len(lower := np.flatnonzero(shares < shares[at] - 1e-9)):
        slopes_mwh = (yields_mwh[at] - yields_mwh[lower]) / (shares[at] - shares[lower])
        at = int(lower[slopes_mwh.argmin()])
        rungs.append((shares[at], slopes_mwh.min()))
    return np.array(rungs)
