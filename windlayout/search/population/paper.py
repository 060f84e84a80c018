"""The method as published: DPCRO-SL on the plain coordinate vector, and a greedy Cauchy search."""

import math
from dataclasses import dataclass

import numpy as np

from windlayout.engine.reef import Reef
from windlayout.engine.space import Box
from windlayout.kernels.anneal import TRIES_PER_LIFT, Cooling
from windlayout.search.base import Search
from windlayout.search.local.search import STAGE_WORK
from windlayout.search.settings import EFFORTS
from windlayout.support.arrays import Floats, Ints

PAPER_EVALUATIONS = 3_000_000
_SIZES, _EVALUATIONS_PER_SIZE_SQUARED = (4, 30), 300
"""A small budget is better spent on few corals."""
_SWEEPS = 8
"""Sweeps of local search for each larva, if the budget leaves at least so many generations."""
_LEAST_GENERATIONS = 10
_FIRST_SCALE, _LAST_SCALE = 10.0, 0.5
"""The scale of the local search's steps, in units of `cauchy_scale`."""
_PATIENCE, _NOTABLE_GAIN = 15, 1e-4
"""A reef is founded anew after so many generations that gain less than this share."""


class _Coordinates(Box):
    """The plain vector. A mutation changes a turbine or two, since moving all leaves nothing."""

    def vary(self, rng: np.random.Generator, parents: Floats, variants: Floats) -> Floats:
        turbines = parents.shape[1] // 2
        chosen = super().crossover_mask(rng, parents[:, :turbines], 1 / turbines)
        return np.where(np.repeat(chosen, 2, axis=1), variants, parents)


@dataclass
class Generation:
    larvae: Floats
    tags: Ints
    """Empty while the larvae are the founders."""
    fitness: Floats
    """The fitness of the larvae scored so far."""
    stalled: int = 0
    """Generations since the last notable gain."""


class PaperSearch(Search[Generation]):
    """The budget counts evaluations, and one move of the local search counts as one.

    The paper says neither how it keeps constraints nor how much local search it does. Here each
    larva is repaired, and gets greedy Cauchy moves, before it is scored.
    """

    REVISION = 2
    STATE = Generation

    @property
    def activity(self) -> str:
        return f"generation {self.reef.generation}"

    def new_reef(self, size: int) -> Reef:
        corners_m = np.tile(np.reshape(self.region.polygons.bounds, (2, 2)), self.region.turbines)
        return Reef(_Coordinates(*corners_m), self.settings.reef_settings(size=size), self.rng)

    def begin(self, first_m: Floats, is_users: bool) -> None:
        if self.settings.counts_work:
            effort = EFFORTS[self.settings.effort or "normal"]
            self.budget.work_limit = self.settings.evaluations or round(effort * PAPER_EVALUATIONS)
        size = np.clip(math.sqrt(self.budget.work_limit / _EVALUATIONS_PER_SIZE_SQUARED), *_SIZES)
        self.reef = self.new_reef(int(size))
        self.state = self._founders()
        self.state.larvae[0] = first_m.ravel()
        self.offer(first_m)
        self.log()

    def reopen(self) -> None:
        self.finished = False

    def step(self) -> None:
        self._score_some()
        if len(self.state.fitness) == len(self.state.larvae):
            self.state = self._next_generation(self.state)
        self.finished = self.budget.progress >= 1

    def _founders(self) -> Generation:
        founders = self.reef.space.sample(self.rng, self.reef.settings.founders)
        return Generation(founders, np.empty(0, dtype=np.int64), np.empty(0))

    def _next_generation(self, scored: Generation) -> Generation:
        before = self.reef.best_fitness
        stalled = 0
        if len(scored.tags):
            self.reef.tell(scored.larvae, scored.tags, scored.fitness)
            if not self.reef.best_fitness < before * (1 + _NOTABLE_GAIN):
                stalled = scored.stalled + 1
        else:
            self.reef.found(scored.larvae, scored.fitness)
        self.log()
        if stalled >= _PATIENCE:
            return self._founders()
        larvae = self.reef.ask(self.budget.progress)
        return Generation(larvae.vectors, larvae.tags, np.empty(0), stalled)

    def _score_some(self) -> None:
        """Score no more larvae than fit between two checkpoint callbacks."""
        local = self.local
        limit = self.budget.work_limit
        left = int(min(limit - self.budget.spent, 1e12))
        moves = min(limit / (_LEAST_GENERATIONS * self.reef.settings.size), left - 1)
        lifts = int(
            min(
                _SWEEPS * self.region.turbines, moves / TRIES_PER_LIFT, STAGE_WORK / local.lift_work
            )
        )
        each = 1 + lifts * TRIES_PER_LIFT
        at_once = max(1, int(STAGE_WORK / (local.exact_work + lifts * local.lift_work)))
        layouts_m = self.state.larvae[len(self.state.fitness) :][: min(at_once, left // each)]
        layouts_m = layouts_m.reshape(len(layouts_m), -1, 2)
        seeds = self.rng.integers(2**63, size=len(layouts_m)).tolist()
        feasible = np.array(
            [self._improve(*job, lifts) for job in zip(layouts_m, seeds, strict=True)]
        )
        aep_mwh = self.problem.aep(self.region.on_site(layouts_m), workers=self.worker_pool.workers)
        fitness = np.where(feasible, -aep_mwh, np.inf)
        if feasible.any():
            self.offer(layouts_m[fitness.argmin()], float(-fitness.min()))
        self.state.fitness = np.concatenate([self.state.fitness, fitness])
        self.budget.spent += each * len(fitness)

    def _improve(self, xy_m: Floats, seed: int, lifts: int) -> bool:
        """Repair a larva and search about it, in place; say whether it is feasible."""
        feasible = self.region.repair(xy_m, seed)
        if feasible and lifts:
            eta_m = max(1e-9, self.reef.settings.cauchy_scale * float(self.reef.space.span.mean()))
            greedy = Cooling(1e-12, 1e-12, _FIRST_SCALE * eta_m, _LAST_SCALE * eta_m, 0.0)
            self.local.cool(xy_m, self.local.everyone, greedy, lifts, seed)
        return feasible
