"""The method as published: DPCRO-SL on the plain coordinate vector, and a greedy Cauchy search."""

from dataclasses import dataclass

import numpy as np

from windlayout.engine.reef import Reef
from windlayout.engine.space import Box
from windlayout.kernels.anneal import TRIES_PER_LIFT, Cooling
from windlayout.search.base import Search
from windlayout.search.local import STAGE_WORK
from windlayout.search.settings import EFFORTS
from windlayout.support.arrays import Floats, Ints

PAPER_EVALUATIONS = 300_000


@dataclass
class Generation:
    larvae: Floats
    tags: Ints
    """Empty while the larvae are the founders."""
    fitness: Floats
    """Of the larvae scored so far."""


class PaperSearch(Search[Generation]):
    """The budget counts evaluations, and one move of the local search counts as one.

    The paper says neither how it keeps constraints nor how much local search it does. Here a
    larva is repaired before it is scored, and after each generation the best coral gets about as
    many Cauchy moves as there were larvae.
    """

    REVISION = 1
    STATE = Generation

    @property
    def activity(self) -> str:
        return f"generation {self.reef.generation}"

    def new_reef(self, size: int) -> Reef:
        corners_m = np.tile(np.reshape(self.ground.polygons.bounds, (2, 2)), self.ground.turbines)
        return Reef(Box(*corners_m), self.settings.reef_settings(size=size), self.rng)

    def begin(self, first_m: Floats, is_users: bool) -> None:
        if self.settings.counts_work:
            effort = EFFORTS[self.settings.effort or "normal"]
            self.budget.work_limit = self.settings.evaluations or round(effort * PAPER_EVALUATIONS)
        self.reef = self.new_reef(self.settings.reef_settings().size)
        founders = self.reef.space.sample(self.rng, self.reef.settings.founders)
        founders[0] = first_m.ravel()
        self.state = Generation(founders, np.empty(0, dtype=np.int64), np.empty(0))
        self.offer(first_m)
        self.log()

    def reopen(self) -> None:
        self.finished = False

    def step(self) -> None:
        self._score_some()
        if len(self.state.fitness) == len(self.state.larvae):
            if len(self.state.tags):
                self.reef.tell(self.state.larvae, self.state.tags, self.state.fitness)
                self._search_locally()
            else:
                self.reef.found(self.state.larvae, self.state.fitness)
            self.log()
            larvae = self.reef.ask(self.budget.progress)
            self.state = Generation(larvae.vectors, larvae.tags, np.empty(0))
        self.finished = self.budget.progress >= 1

    def _left(self) -> int:
        return int(min(self.budget.work_limit - self.budget.spent, 1e9))

    def _score_some(self) -> None:
        """No more than can be done between two pulses."""
        at_once = max(1, int(STAGE_WORK / self.local.exact_work))
        layouts_m = self.state.larvae[len(self.state.fitness) :][: min(at_once, self._left())]
        layouts_m = layouts_m.reshape(len(layouts_m), -1, 2)
        seeds = self.rng.integers(2**63, size=len(layouts_m)).tolist()
        feasible = np.array(list(map(self.ground.repair, layouts_m, seeds)))
        aep_mwh = self.problem.aep(layouts_m + self.ground.origin_m, workers=self.crew.workers)
        fitness = np.where(feasible, -aep_mwh, np.inf)
        if feasible.any():
            self.offer(layouts_m[fitness.argmin()], float(-fitness.min()))
        self.state.fitness = np.concatenate([self.state.fitness, fitness])
        self.budget.spent += len(fitness)

    def _search_locally(self) -> None:
        lifts = min(max(len(self.state.larvae), TRIES_PER_LIFT), self._left() - 1) // TRIES_PER_LIFT
        slot = self.reef.ranking()[0]
        if lifts < 1 or not np.isfinite(self.reef.fitness[slot]):
            return
        xy_m = self.reef.corals[slot].reshape(-1, 2).copy()
        step_m = max(1e-9, self.reef.settings.cauchy_scale * float(self.reef.space.span.mean()))
        greedy = Cooling(1e-12, 1e-12, step_m, step_m, 0.0)
        self.local.cool(xy_m, self.local.everyone, greedy, lifts, int(self.rng.integers(2**63)))
        aep_mwh = self.exact_mwh(xy_m)
        if -aep_mwh < self.reef.fitness[slot]:
            self.reef.corals[slot], self.reef.fitness[slot] = xy_m.ravel(), -aep_mwh
            self.offer(xy_m, aep_mwh)
        self.budget.spent += lifts * TRIES_PER_LIFT + 1
