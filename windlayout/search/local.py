"""The annealed Cauchy local search, with every scale measured on the problem itself."""

import math
import time
from dataclasses import dataclass
from functools import partial

import numpy as np

from windlayout.kernels.anneal import TRIES_PER_LIFT, Cooling, anneal, probe_steps
from windlayout.kernels.axes import Farm, new_farm
from windlayout.kernels.exact import exact_model, relative_cost
from windlayout.kernels.memory import PerThread
from windlayout.kernels.region import random_state
from windlayout.kernels.simd import LANES
from windlayout.kernels.surrogate import build_surrogate, reset_farm
from windlayout.problem import Problem
from windlayout.search.batch import Jobs, Outcome
from windlayout.search.ground import Ground
from windlayout.search.places import survey_places
from windlayout.support.arrays import Bools, Floats, Ints

STAGE_WORK = 1.5e7
"""Work is counted in pairs of turbines times blocks of directions. This is a fifth of a second."""
_MOVE_OVERHEAD = 5
_MOST_TURNS = 36

# Temperatures as shares of the roughness. Layouts melt near the first and freeze near the second.
MELTING, FREEZING, _QUENCHED = 0.25, 0.04, 3e-4
WARM = 1.25 * FREEZING
"""Warm enough to loosen a lattice's edge, and too cool to melt it."""
_JUMP_SHARE, _QUENCH_JUMP_SHARE = 0.2, 0.03
_STEP_D = 2.0
"""The Cauchy scale in rotor diameters, times the root of the temperature's share."""


@dataclass(frozen=True)
class Annealing:
    """Jobs whose values are layouts.

    A job cools its `movable` turbines from its `heats` to freezing in `lifts`, and then quenches
    all turbines in `quench_lifts`, so that layouts are compared near their optima. In between,
    one that `may_turn` takes its best orientation.
    """

    jobs: Jobs
    heats: Floats
    lifts: Ints
    movable: Bools
    may_turn: bool
    quench_lifts: int
    roughness_mwh: float


class LocalSearch:
    """Anneals layouts on the surrogate model. Safe to share among threads."""

    def __init__(self, problem: Problem, ground: Ground) -> None:
        self.ground = ground
        conditions, places = problem.conditions, survey_places(problem.conditions, ground)
        self.model = build_surrogate(places.conditions, places.loss_mwh)
        self.exact = exact_model(conditions, ground.origin_m)
        self.is_rough = bool(places.loss_mwh.values.size) or conditions.wake.needs_turbulence
        """Whether the surrogate errs by more than good layouts differ, and cannot rank them."""
        self.diameter_m = float(problem.turbine.rotor_diameter_m)
        self.everyone = np.arange(ground.turbines)
        self.lone_mwh = places.best_mwh
        self._farms = PerThread(partial(new_farm, self.model.axes))
        self.move_work = self._move_work()
        self._turns = _turns(problem.rose.directions_deg, ground)
        self._exact_factor = relative_cost(conditions, ground.turbines)

    @property
    def farm(self) -> Farm:
        """This thread's working memory."""
        return self._farms.sized(self.ground.turbines)

    @property
    def lift_work(self) -> float:
        return (TRIES_PER_LIFT + 2) * self.move_work

    @property
    def evaluation_work(self) -> float:
        return 0.35 * self.ground.turbines * self.move_work

    @property
    def exact_work(self) -> float:
        """Roughly, of one evaluation of the exact model."""
        return float(self._exact_factor * self.evaluation_work)

    def warm_up(self, xy_m: Floats) -> None:
        """Compile the kernels, on a layout of a turbine or two."""
        farm, region = new_farm(self.model.axes, len(xy_m)), self.ground.region
        cooling, movable = Cooling(1.0, 1.0, 1.0, 1.0, 0.0), np.arange(len(xy_m))
        anneal(self.model, region, farm, xy_m.copy(), movable, cooling, 1, random_state(0))
        probe_steps(self.model, region, farm, xy_m, np.zeros((1, 2)), np.zeros(1))
        reset_farm(self.model, farm, xy_m)

    def loss_mwh(self, xy_m: Floats) -> float:
        return reset_farm(self.model, self.farm, xy_m)

    def cool(self, xy_m: Floats, movable: Ints, cooling: Cooling, lifts: int, seed: int) -> float:
        """Anneal in place; return the wake loss."""
        region, state = self.ground.region, random_state(seed)
        return anneal(self.model, region, self.farm, xy_m, movable, cooling, max(1, lifts), state)

    def cooling(self, first: float, last: float, roughness_mwh: float, jumps: float) -> Cooling:
        """Between two heats, each a temperature as a share of the roughness."""
        step_m = _STEP_D * self.diameter_m
        steps_m = step_m * math.sqrt(first), step_m * math.sqrt(last)
        return Cooling(first * roughness_mwh, last * roughness_mwh, *steps_m, jumps)

    def survey(self, xy_m: Floats, rng: np.random.Generator) -> tuple[float, float]:
        """The wake loss after a short greedy descent, and the roughness there, both in MWh.

        Roughness is what a step of one rotor diameter typically costs. It sets every
        temperature: fine roses are ten times smoother than coarse ones.
        """
        settled_m = xy_m.copy()
        greedy = Cooling(1e-9, 1e-9, self.diameter_m, self.diameter_m / 10, 0.1)
        lifts = min(30 * len(xy_m), int(2 * STAGE_WORK / self.lift_work))
        loss_mwh = self.cool(settled_m, self.everyone, greedy, lifts, int(rng.integers(2**63)))
        angles = rng.uniform(0, 2 * np.pi, int(np.clip(STAGE_WORK / self.lift_work, 50, 2000)))
        steps_m = self.diameter_m * np.column_stack([np.cos(angles), np.sin(angles)])
        changes_mwh = np.empty(len(angles))
        probe_steps(self.model, self.ground.region, self.farm, settled_m, steps_m, changes_mwh)
        return loss_mwh, max(float(np.median(np.abs(changes_mwh))), 1e-6 * self.lone_mwh)

    def stage(self, batch: Annealing, job: int) -> Outcome:
        """The next stretch of a job's cooling."""
        stage, lifts = int(batch.jobs.stages[job]), int(batch.lifts[job])
        heat = float(batch.heats[job])
        hot_stages, cold_stages = self._stages(lifts), self._stages(batch.quench_lifts)
        if stage < hot_stages:
            movable = np.flatnonzero(batch.movable[job])
            first, last, jumps = heat, min(heat, FREEZING), _JUMP_SHARE
            part, parts = stage, hot_stages
        else:
            movable, lifts = self.everyone, batch.quench_lifts
            first, last, jumps = min(heat, FREEZING / 2), _QUENCHED, _QUENCH_JUMP_SHARE
            part, parts = stage - hot_stages, cold_stages
        start, end = (first * (last / first) ** (edge / parts) for edge in (part, part + 1))
        cooling = self.cooling(start, end, batch.roughness_mwh, jumps)
        xy_m = batch.jobs.values[job].copy()
        if stage == hot_stages and batch.may_turn and len(self._turns):
            xy_m = min((xy_m @ turn for turn in self._turns), key=self.loss_mwh)
        loss_mwh = self.cool(xy_m, movable, cooling, lifts // parts, batch.jobs.stage_seed(job))
        finished = stage + 1 == hot_stages + cold_stages
        if finished and self.is_rough:
            loss_mwh = len(xy_m) * self.lone_mwh - float(self.exact.aep_mwh(xy_m[None])[0])
        return Outcome(xy_m, loss_mwh, finished)

    def work_per_second(self, xy_m: Floats, roughness_mwh: float) -> float:
        """Timed on one thread, to size a search that the clock rules."""
        lifts = max(1, int(STAGE_WORK / 8 / self.lift_work))
        cooling = self.cooling(WARM, WARM, roughness_mwh, 0.1)
        started = time.perf_counter()
        self.cool(xy_m.copy(), self.everyone, cooling, lifts, 0)
        return (lifts * self.lift_work + 2 * self.evaluation_work) / (time.perf_counter() - started)

    def _stages(self, lifts: int) -> int:
        return math.ceil(lifts * self.lift_work / max(STAGE_WORK, 4 * self.evaluation_work))

    def _move_work(self) -> float:
        """The pairs that a move visits, counted on random points, plus its fixed costs."""
        anchors_m, band = self.ground.region.anchors_m, self.model.axes.band
        pairs = np.random.default_rng(0).integers(len(anchors_m), size=(2, 500))
        dx_m, dy_m = (anchors_m[pairs[0]] - anchors_m[pairs[1]]).T[:, :, None]
        along_m = np.abs(dx_m * band[:, 0] + dy_m * band[:, 1])
        across_m = np.abs(dx_m * band[:, 1] - dy_m * band[:, 0])
        blocks = (across_m * band[:, 2] < along_m * band[:, 3] + band[:, 4]).sum(axis=1).mean()
        turbines, fixed = self.ground.turbines, _MOVE_OVERHEAD + self.ground.projection_work
        per_pair = 1.0 if len(self.model.polynomial) else 1.45
        listing = len(band) * (2.5 + turbines / LANES / 3)
        return float(turbines * blocks * per_pair + listing + fixed)


def _turns(directions_deg: Floats, ground: Ground) -> Floats:
    """The rotations and mirrorings that map a round site onto itself, and the rose's bins too.

    They keep a layout's wakes and only change which direction each falls in. No run of single
    moves could make such a change.
    """
    if len(ground.region.edges_m):
        return np.empty((0, 2, 2))
    angles = np.linspace(0, 2 * np.pi, min(len(directions_deg), _MOST_TURNS), endpoint=False)
    cosines, sines = np.cos(angles), np.sin(angles)
    rotations = np.array([[cosines, sines], [-sines, cosines]]).transpose(2, 0, 1)
    axis = 2 * np.radians(90 - directions_deg[0])
    mirror = np.array([[np.cos(axis), np.sin(axis)], [np.sin(axis), -np.cos(axis)]])
    return np.concatenate([rotations, mirror @ rotations])
