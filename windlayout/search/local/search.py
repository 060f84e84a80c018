"""The annealed Cauchy local search, with every scale measured on the problem itself."""

import math
import time
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from windlayout.constraints.forms import ReceptorLoad
from windlayout.curtailment.mode_choice import ModeChoice
from windlayout.curtailment.operated import running_mwh
from windlayout.domain.conditions import MAX_TURBULENCE, Conditions
from windlayout.domain.fleet import Fleet
from windlayout.kernels.anneal import TRIES_PER_LIFT, Cooling, anneal, probe_moves, score_layouts
from windlayout.kernels.axes import Farm, fold_directions, new_farm
from windlayout.kernels.cascade import CascadeModel
from windlayout.kernels.exact import Objective, exact_model, relative_cost, with_kept
from windlayout.kernels.field import NO_FIELD, compiled_field
from windlayout.kernels.loads.curtailing import CurtailmentCosts
from windlayout.kernels.memory import PerThread
from windlayout.kernels.region import random_state
from windlayout.kernels.relax import SCRATCH_ROWS, relax
from windlayout.kernels.simd import LANES
from windlayout.kernels.surrogate import build_surrogate
from windlayout.kernels.tree import WINDOW
from windlayout.problem import Problem, curtailment_of, energy_of
from windlayout.search.local.curtailing import CurtailmentEstimate
from windlayout.search.local.pricing import NetOfCosts, Pricing
from windlayout.search.local.thinning import is_coarse, thinned
from windlayout.search.local.yield_map import yield_map_of
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.support.arrays import Floats, Ints

STAGE_WORK = 1.5e7
"""Work is counted in pairs of turbines times blocks of directions. This is a fifth of a second."""
_MOVE_OVERHEAD = 5
_TREE_WORK = 0.3
_MOVES_PER_TURBINE = 0.35
"""That cost as much as evaluating a layout afresh."""
_MOST_TURNS = 36
_SAMPLED = 36
"""The directions in a sample of the flow cases."""
_STEP_WORK = 1.5e4
"""What a step of the ascent costs in Python. Grids and receptors each add to it."""
_DEEP_ADDED_TURBULENCE, _HALF_DEEP_TURBINES = 0.07, 100
"""Fitted to the layouts that result: the value in an endless farm, and the size that gets half."""

_STOP_WEIGHT = 2.0
"""The estimate lets a turbine stop in part. In truth, a small overload then costs a whole stop."""

_STEP_D = 2.0
"""The Cauchy scale in rotor diameters, times the root of the temperature's share."""
_RELAXATION_RATE = 0.12
"""As a multiple of the squared rotor diameter over the temperature scale."""
_RELAXATION_MOVES = 1.2
"""What one step costs, in moves for each turbine."""
_CURTAILING_MOVES = 6
"""What the slopes of the curtailment add to that."""


class LocalSearch:
    """Anneals layouts on the surrogate model. Safe to share among threads."""

    def __init__(
        self,
        problem: Problem,
        region: FeasibleRegion,
        pricing: Pricing | None = None,
        may_ascend: bool = False,
    ) -> None:
        self.region = region
        fixed = region.constraints.farm.fixed
        conditions = fixed.conditions
        yield_map = yield_map_of(fixed, region)
        is_approximate = bool(yield_map.loss_mwh) or conditions.wake.needs_turbulence
        self.ascends = may_ascend and is_approximate
        """Whether layouts end with an ascent, since the surrogate errs by more than they differ."""
        typical = yield_map.conditions
        if self.ascends:
            typical = _in_typical_turbulence(typical, problem.turbine_count)
        searched = thinned(typical, region.extent_m, is_rough=self.ascends)
        self.is_coarse = is_coarse(conditions)
        """Whether rows of turbines can slip between the directions of the rose."""
        self.is_smooth = searched is not typical
        """Whether the wakes are wide enough to merge across the directions of the rose."""
        place_mwh = pricing.added_to(yield_map.loss_mwh) if pricing else yield_map.loss_mwh
        place_field = compiled_field(place_mwh, region.origin_m) if place_mwh else NO_FIELD
        saturates = self.ascends and conditions.wake.adds_turbulence
        model = build_surrogate(searched, place_field, self.is_smooth, saturates)
        is_main = fixed.kinds == 0
        self.model = model._replace(
            kept_m=region.kept_m[is_main],
            cable_estimate=pricing.cable_estimate if pricing else None,
        )

        def objective_of(farm: Objective) -> Objective:
            return with_kept(NetOfCosts(farm, pricing) if pricing else farm, region.kept_m)

        self._problem = problem
        self._pricing = pricing
        self.is_curtailed = bool(curtailment_of(problem))
        self.curtailing = CurtailmentEstimate(
            region.constraints,
            region.polygons,
            region.origin_m,
            region.turbines,
            typical.rose,
            _STOP_WEIGHT,
        )
        exact = exact_model(conditions, region.origin_m)
        self.energy = with_kept(exact, region.kept_m)
        """At full power."""
        self._uncurtailed = objective_of(exact) if pricing else self.energy
        self._turbines = turbines = region.turbines + len(self.model.kept_m)
        """Those in the surrogate, which has the other types in its yield map."""
        self.diameter_m = float(problem.turbine.rotor_diameter_m)
        self.everyone = np.arange(region.turbines)
        self.lone_mwh = yield_map.best_mwh
        self.gross_mwh = turbines * self.lone_mwh
        if not is_main.all():
            others = exact_model(fixed.only(np.flatnonzero(~is_main)).conditions, region.origin_m)
            self.gross_mwh += float(others.aep_mwh(region.kept_m[None, ~is_main])[0])
        self._least_step_m = 0.0
        self._farms = PerThread(partial(new_farm, self.model.axes))
        self.move_work = self._move_work(self.model.axes.band, not len(self.model.polynomial))
        full_move_work = self.move_work
        if self.is_smooth:
            reach = self.model.shape.reach(exact=False)
            axes = fold_directions(conditions.rose.directions_deg, reach, np.float32)[0]
            full_move_work = self._move_work(axes.band, is_tabulated=True)
        self._turns = _turns(searched.rose.directions_deg, region)
        self.evaluation_work = _MOVES_PER_TURBINE * turbines * self.move_work
        cost = relative_cost(conditions, turbines) * full_move_work / self.move_work
        cost *= (problem.turbine_count / turbines) ** 2
        self.exact_work = cost * self.evaluation_work
        """The rough cost of one evaluation of the exact model."""
        self._uncurtailed_samples: list[Objective] = []
        self.sample_work = 0.0
        if self.ascends and isinstance(exact, CascadeModel):
            samples = exact.samples(max(1, len(conditions.rose.directions_deg) // _SAMPLED))
            self._uncurtailed_samples = list(map(objective_of, samples))
            extras = bool(conditions.grid) + bool(region.loads)
            extras += bool(self.curtailing)
            self.sample_work = samples[0].gradient_work(problem.turbine_count) + _STEP_WORK * (
                1 + 3 * extras
            )

    def _curtailed(self, objective: Objective) -> Objective:
        return NetOfCosts(objective, self.curtailing) if self.curtailing else objective

    @property
    def exact(self) -> Objective:
        """The energy or its value net of costs, on the exact model. Curtailment is estimated."""
        return self._curtailed(self._uncurtailed)

    @property
    def samples(self) -> list[Objective]:
        """Cheap models whose gradients average to that of `exact`, if the search ascends."""
        return list(map(self._curtailed, self._uncurtailed_samples))

    def aep_mwh(self, xy_m: Floats) -> float:
        """The AEP that a layout is reported with."""
        if self.is_curtailed:
            return energy_of(self._problem, self._fleet(xy_m)).aep_mwh
        return float(self.energy.aep_mwh(xy_m[None])[0])

    def value_mwh(self, xy_m: Floats) -> float:
        """By the objective, with the modes and the stops that the layout is reported with."""
        if not self.is_curtailed:
            return float(self.exact.aep_mwh(np.ascontiguousarray(xy_m)[None])[0])
        whole_m = np.vstack([xy_m, self.region.kept_m])
        return self.aep_mwh(xy_m) - (self._pricing.mwh(whole_m) if self._pricing else 0.0)

    def _fleet(self, xy_m: Floats) -> Fleet:
        return self.region.constraints.searched(self.region.on_site(xy_m))

    def mode_choices(self, xy_m: Floats) -> list[ModeChoice]:
        """For the whole farm, in each period."""
        fleet = self._fleet(xy_m)
        full_mwh = running_mwh(fleet, self.region.origin_m).sum(axis=0)
        return curtailment_of(self._problem).choices(fleet, full_mwh)

    def in_modes(self, loads: list[ReceptorLoad]) -> "LocalSearch":
        """The same search with noise as a wall, for turbines in certain modes."""
        other = self.on(self.region.with_loads(loads), self._least_step_m)
        other.curtailing = self.curtailing.of_stops()
        return other

    @property
    def _costs(self) -> CurtailmentCosts | None:
        return self.curtailing.memory() if self.curtailing else None

    @property
    def farm(self) -> Farm:
        """This thread's working memory."""
        return self._farms.sized(self._turbines)

    @property
    def lift_work(self) -> float:
        return (TRIES_PER_LIFT + 2) * self.move_work

    @property
    def sweep_work(self) -> float:
        return self.region.turbines * self.lift_work

    @property
    def relaxation_work(self) -> float:
        """That of one step."""
        loads_work = self.region.loads.move_work + _CURTAILING_MOVES * self.curtailing.move_work
        return self._turbines * (_RELAXATION_MOVES * self.move_work + loads_work)

    def on(self, region: FeasibleRegion, least_step_m: float = 0.0) -> "LocalSearch":
        """The same search on a part of its region."""
        other = copy(self)
        other.region = region
        other._least_step_m = least_step_m
        return other

    def warm_up(self, xy_m: Floats) -> None:
        """Compile the kernels, on a layout of a turbine or two."""
        farm = new_farm(self.model.axes, len(xy_m) + len(self.model.kept_m))
        compiled = self.region.compiled
        memory = farm, self.region.load_memory(), self._costs
        cooling = Cooling(1.0, 1.0, 1.0, 1.0, 0.0)
        movable = np.arange(len(xy_m))
        anneal(self.model, compiled, *memory, xy_m.copy(), movable, cooling, 1, random_state(0))
        probe_moves(self.model, compiled, farm, xy_m, movable[:1], xy_m, np.zeros(1))
        score_layouts(self.model, farm, xy_m[None], np.empty(1))

    def warm_up_relaxation(self, xy_m: Floats) -> None:
        small = copy(self)
        small._turbines = len(xy_m) + len(self.model.kept_m)
        small.relax(xy_m.copy(), 0, 1.0, 0)

    def loss_mwh(self, xy_m: Floats) -> float:
        return float(self._losses_mwh(xy_m[None])[0])

    def _losses_mwh(self, layouts_m: Floats) -> Floats:
        """The last layout stays in this thread's farm."""
        losses_mwh = np.empty(len(layouts_m))
        score_layouts(self.model, self.farm, layouts_m, losses_mwh)
        if self.curtailing:
            losses_mwh += list(map(self.curtailing.mwh, layouts_m))
        return losses_mwh

    def cool(self, xy_m: Floats, movable: Ints, cooling: Cooling, lifts: int, seed: int) -> float:
        """Anneal in place; return the loss."""
        compiled = self.region.compiled
        memory = self.farm, self.region.load_memory(), self._costs
        state = random_state(seed)
        lifts = max(1, lifts)
        return anneal(self.model, compiled, *memory, xy_m, movable, cooling, lifts, state)

    def cooling(
        self, first: float, last: float, temperature_scale_mwh: float, jumps: float
    ) -> Cooling:
        """A cooling schedule between two heats. A heat is a share of the temperature scale."""
        step_m = _STEP_D * self.diameter_m
        first_m, last_m = (max(step_m * math.sqrt(h), self._least_step_m) for h in (first, last))
        return Cooling(
            first * temperature_scale_mwh, last * temperature_scale_mwh, first_m, last_m, jumps
        )

    def survey(self, xy_m: Floats, rng: np.random.Generator) -> float:
        """The temperature scale, measured after a short greedy descent.

        It is what a step of one rotor diameter typically costs, in MWh. It sets every
        temperature: fine roses are ten times smoother than coarse ones.
        """
        settled_m = xy_m.copy()
        greedy = Cooling(1e-9, 1e-9, self.diameter_m, self.diameter_m / 10, 0.1)
        lifts = min(30 * len(xy_m), int(STAGE_WORK / 2 / self.lift_work))
        self.cool(settled_m, self.everyone, greedy, lifts, int(rng.integers(2**63)))
        angles = rng.uniform(0, 2 * np.pi, int(np.clip(STAGE_WORK / 4 / self.lift_work, 50, 1000)))
        steps_m = self.diameter_m * np.column_stack([np.cos(angles), np.sin(angles)])
        turbines = np.arange(len(angles)) % len(xy_m)
        changes_mwh = self.probe_mwh(settled_m, turbines, settled_m[turbines] + steps_m)
        return max(float(np.median(np.abs(changes_mwh))), 1e-6 * self.lone_mwh)

    def relax(self, xy_m: Floats, steps: int, temperature_scale_mwh: float, seed: int) -> float:
        """Descend the surrogate's gradient in place; return the loss."""
        return relax(
            self.model,
            self.region.compiled,
            self.farm,
            self.region.load_memory(),
            self._costs,
            xy_m,
            np.zeros((SCRATCH_ROWS, self._turbines, 2)),
            steps,
            _RELAXATION_RATE * self.diameter_m**2 / temperature_scale_mwh,
            self.diameter_m / 2,
            random_state(seed),
        )

    def exact_loss_mwh(self, xy_m: Floats) -> float:
        """The loss that layouts are compared by."""
        return self.gross_mwh - float(self.exact.aep_mwh(xy_m[None])[0])

    def probe_mwh(self, xy_m: Floats, turbines: Ints, to_m: Floats) -> Floats:
        """What it would cost to move each of these turbines alone."""
        changes_mwh = np.empty(len(turbines))
        self.loss_mwh(xy_m)
        probe_moves(self.model, self.region.compiled, self.farm, xy_m, turbines, to_m, changes_mwh)
        return changes_mwh

    @property
    def can_turn(self) -> bool:
        return bool(len(self._turns))

    def turned_m(self, xy_m: Floats, rank: int = 0) -> Floats:
        """The layout in the best of the ways in which it fits the site, or in a lesser one."""
        if not self.can_turn:
            return xy_m
        turned_m = xy_m @ self._turns
        ranking = self._losses_mwh(turned_m).argsort(kind="stable")
        return np.asarray(turned_m[ranking[rank % len(ranking)]])

    @property
    def turning_work(self) -> float:
        return len(self._turns) * self.evaluation_work

    def work_per_second(self, xy_m: Floats, temperature_scale_mwh: float) -> float:
        """The speed of one thread, to size a search that has a time limit."""
        lifts = max(1, int(STAGE_WORK / 8 / self.lift_work))
        cooling = self.cooling(0.05, 0.05, temperature_scale_mwh, 0.1)
        started = time.perf_counter()
        self.cool(xy_m.copy(), self.everyone, cooling, lifts, 0)
        return (lifts * self.lift_work + 2 * self.evaluation_work) / (time.perf_counter() - started)

    def _move_work(self, band: Floats, is_tabulated: bool) -> float:
        """The pairs that a move visits, counted on random points, plus its fixed costs."""
        anchors_m = self.region.compiled.anchors_m
        pairs = np.random.default_rng(0).integers(len(anchors_m), size=(2, 500))
        dx_m, dy_m = (anchors_m[pairs[0]] - anchors_m[pairs[1]]).T[:, :, None]
        along_m = np.abs(dx_m * band[:, 0] + dy_m * band[:, 1])
        across_m = np.abs(dx_m * band[:, 1] - dy_m * band[:, 0])
        blocks = (across_m * band[:, 2] < along_m * band[:, 3] + band[:, 4]).sum(axis=1).mean()
        turbines = self._turbines
        fixed = _MOVE_OVERHEAD + self.region.projection_work
        fixed += self.region.loads.move_work + self.curtailing.move_work
        if self.model.cable_estimate:
            fixed += _TREE_WORK * min(turbines, WINDOW) * (1 + turbines / 50)
        per_pair = 1.45 if is_tabulated else 1.0
        listing = len(band) * (2.5 + turbines / LANES / 3)
        return float(turbines * blocks * per_pair + listing + fixed)


def _in_typical_turbulence(conditions: Conditions, turbines: int) -> Conditions:
    """Where wakes add turbulence, a large farm's sources stand in some, and recover sooner."""
    if not (conditions.wake.adds_turbulence and conditions.turbulence):
        return conditions
    added = _DEEP_ADDED_TURBULENCE * turbines / (turbines + _HALF_DEEP_TURBINES)
    turbulence = min(math.hypot(conditions.turbulence, added), MAX_TURBULENCE)
    return replace(conditions, turbulence=turbulence)


def _turns(directions_deg: Floats, region: FeasibleRegion) -> Floats:
    """The rotations and mirrorings that map a round site onto itself, and the rose's bins too.

    They keep a layout's wakes and only change which direction each falls in. No run of single
    moves could make such a change.
    """
    if len(region.compiled.edges_m) or region.compiled.stretch > 1 or region.loads:
        return np.empty((0, 2, 2))
    angles = np.linspace(0, 2 * np.pi, min(len(directions_deg), _MOST_TURNS), endpoint=False)
    cosines = np.cos(angles)
    sines = np.sin(angles)
    rotations = np.array([[cosines, sines], [-sines, cosines]]).transpose(2, 0, 1)
    axis = 2 * np.radians(90 - directions_deg[0])
    mirror = np.array([[np.cos(axis), np.sin(axis)], [np.sin(axis), -np.cos(axis)]])
    return np.concatenate([rotations, mirror @ rotations])
