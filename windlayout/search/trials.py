"""The one kind of work in the default search. A *trial* takes a start to a local optimum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from windlayout.search.corals import Coral, Corals
from windlayout.search.family import Family, Start
from windlayout.search.local.ascent import Ascent
from windlayout.search.local.search import STAGE_WORK, LocalSearch
from windlayout.search.local.transplants import transplant_work, transplanted
from windlayout.search.polish.polisher import GRADIENTS_PER_ROUND, Polisher, gradient_work
from windlayout.search.scheduling.jobs import Jobs, Outcome
from windlayout.search.tuning import Tuning
from windlayout.support.arrays import Bools, Floats, Ints

OVERHEAD_WORK = 5e4
"""Matching, repairing and settling one larva."""


class Ending(NamedTuple):
    """The steps that all trials of a batch end with."""

    relaxation_steps: int
    ascent_steps: int
    gradients: int = 0
    """Those of the exact model, for a solver."""


@dataclass(frozen=True)
class Trials:
    """A batch. A job's values are a coral's genes and layout. The arrays are as in `Start`."""

    jobs: Jobs
    screening_work: Floats
    heats: Floats
    sweeps: Floats
    movable: Bools
    transplants: Ints
    are_new: Bools
    ending: Ending

    @classmethod
    def of(cls, starts: Sequence[Start], ending: Ending, rng: np.random.Generator) -> "Trials":
        turbines = len(starts[0].xy_m)
        return cls(
            Jobs.starting_at(np.array([np.append(one.genes, one.xy_m) for one in starts]), rng),
            screening_work=np.array([one.screening_work for one in starts], np.float64),
            heats=np.array([one.heat for one in starts], np.float64),
            sweeps=np.array([one.sweeps for one in starts], np.float64),
            movable=np.array([np.broadcast_to(one.movable, turbines) for one in starts]),
            transplants=np.array([one.transplants for one in starts]),
            are_new=np.array([one.is_new for one in starts]),
            ending=ending,
        )

    def coral(self, job: int) -> Coral:
        values = self.jobs.values[job]
        genes = len(values) - 2 * self.movable.shape[1]
        return Coral(values[:genes], values[genes:].reshape(-1, 2), float(self.jobs.loss_mwh[job]))

    def corals(self) -> Corals:
        """Until a job is finished, its loss is the surrogate's."""
        genes, layouts_m = np.hsplit(self.jobs.values, [-2 * self.movable.shape[1]])
        return Corals(genes, layouts_m.reshape(len(genes), -1, 2), self.jobs.loss_mwh)


class _Piece(NamedTuple):
    """A part of a trial that takes at most a fraction of a second."""

    work: float
    run: Callable[[Coral, int], Coral]
    """Its second argument is a seed."""


@dataclass(frozen=True)
class TrialRunner:
    """Cuts each trial into stages. Safe to share among threads."""

    family: Family
    tuning: Tuning
    polisher: Polisher
    temperature_scale_mwh: float

    def work(self, trials: Trials) -> float:
        jobs = range(len(trials.heats))
        return sum(piece.work for job in jobs for piece in self._pieces(trials, job))

    def stage(self, trials: Trials, job: int) -> Outcome:
        pieces = self._pieces(trials, job)
        before = [
            work // STAGE_WORK for work in accumulate((one.work for one in pieces), initial=0.0)
        ]
        stages = [list(own) for _, own in groupby(range(len(pieces)), before.__getitem__)]
        stage = int(trials.jobs.stages[job])
        coral = trials.coral(job)
        seed = trials.jobs.stage_seed(job)
        for at in stages[stage]:
            coral = pieces[at].run(coral._replace(xy_m=coral.xy_m.copy()), seed ^ at)
        return Outcome(np.append(coral.genes, coral.xy_m), coral.loss_mwh, stage + 1 == len(stages))

    def _pieces(self, trials: Trials, job: int) -> list[_Piece]:
        """A trial from start to end. Most leave some of these parts out."""
        local = self.family.local
        is_new = bool(trials.are_new[job])
        movable = np.flatnonzero(trials.movable[job])
        lifts = math.ceil(trials.sweeps[job] * len(movable))
        transplants = int(trials.transplants[job])
        relaxation_steps, ascent_steps, gradients = trials.ending
        ascent = Ascent(ascent_steps, self.polisher.worker_pool.abandon_if_halting)
        rounds = math.ceil(gradients / GRADIENTS_PER_ROUND)

        screen = partial(self._screen, is_new, trials.screening_work[job])
        anneal = partial(self._anneal, float(trials.heats[job]), movable, lifts)
        relax = partial(self._relax, relaxation_steps)
        walk = partial(self._walk, transplants)
        solve = partial(self._solve, gradients)
        relaxation_work = relaxation_steps * local.relaxation_work + local.turning_work
        walk_work = transplants * transplant_work(local, self.tuning)
        return [
            *self._cut(screen, trials.screening_work[job]),
            *self._cut(anneal, lifts * local.lift_work),
            *self._cut(relax, relaxation_work, most=relaxation_steps // 10),
            *self._cut(walk, walk_work, most=transplants),
            *self._cut(partial(self._ascend, ascent), ascent.work(local), ascent.stages(local)),
            *self._cut(solve, gradients * gradient_work(local), rounds, least=rounds),
            _Piece(local.exact_work + self.family.coral_work + OVERHEAD_WORK, self._rank),
        ]

    def _cut(
        self,
        run: Callable[[int, int, Coral, int], Coral],
        work: float,
        most: float = math.inf,
        least: int = 0,
    ) -> list[_Piece]:
        """`run` is told which part it is, and of how many."""
        piece_work = max(STAGE_WORK, 4 * self.family.local.evaluation_work)
        if not work:
            return []
        parts = int(max(min(math.ceil(work / piece_work), max(most, 1)), least))
        return [_Piece(work / parts, partial(run, part, parts)) for part in range(parts)]

    def _local(self, coral: Coral) -> LocalSearch:
        return self.family.local_for(coral.genes)

    def _screen(
        self, is_new: bool, work: float, part: int, parts: int, coral: Coral, seed: int
    ) -> Coral:
        rng = np.random.default_rng(seed)
        return self.family.screened(coral, is_new, work / parts, rng)

    def _anneal(
        self,
        heat: float,
        movable: Ints,
        lifts: int,
        part: int,
        parts: int,
        coral: Coral,
        seed: int,
    ) -> Coral:
        local = self._local(coral)
        tuning = self.tuning
        cooled = max(tuning.cooled_share, min(1, tuning.frozen_heat / heat))
        heats = [heat * cooled ** (end / parts) for end in (part, part + 1)]
        scale_mwh = self.temperature_scale_mwh * (1 if local.is_coarse else tuning.fine_rose_heat)
        cooling = local.cooling(heats[0], heats[1], scale_mwh, tuning.jumps)
        return coral._replace(
            loss_mwh=local.cool(coral.xy_m, movable, cooling, lifts // parts, seed)
        )

    def _relax(self, steps: int, part: int, parts: int, coral: Coral, seed: int) -> Coral:
        local = self._local(coral)
        xy_m = coral.xy_m if part else local.turned_m(coral.xy_m)
        loss_mwh = local.relax(xy_m, steps // parts, self.temperature_scale_mwh, seed)
        return Coral(coral.genes, xy_m, loss_mwh)

    def _walk(self, transplants: int, part: int, parts: int, coral: Coral, seed: int) -> Coral:
        local = self._local(coral)
        count = math.ceil(transplants / parts)
        xy_m = transplanted(local, self.tuning, coral.xy_m, count, self.temperature_scale_mwh, seed)
        return Coral(coral.genes, xy_m, local.loss_mwh(xy_m))

    def _ascend(self, ascent: Ascent, part: int, parts: int, coral: Coral, seed: int) -> Coral:
        return coral._replace(xy_m=ascent.stage(self._local(coral), coral.xy_m, part, seed, parts))

    def _solve(self, gradients: int, part: int, parts: int, coral: Coral, seed: int) -> Coral:
        allowed = math.ceil(gradients / parts)
        # A solver that has stalled at a kink gets past it with shorter first steps.
        scale_mwh = self.temperature_scale_mwh * 4**part
        xy_m = self.polisher.polished(self._local(coral), coral.xy_m, allowed, scale_mwh)
        return coral._replace(xy_m=xy_m)

    def _rank(self, coral: Coral, seed: int) -> Coral:
        return coral._replace(loss_mwh=self.family.local.exact_loss_mwh(coral.xy_m))
