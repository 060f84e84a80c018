"""A batch of layouts to improve, and the stages in which each is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.search.local.ascent import Ascent
from windlayout.search.local.search import FREEZING, STAGE_WORK, WARM, LocalSearch
from windlayout.search.local.transplants import transplant_lifts, transplanted
from windlayout.search.scheduling.jobs import Jobs, Outcome
from windlayout.support.arrays import Bools, Floats, Ints

_QUENCHED = 3e-4
_JUMP_SHARE = 0.2
_QUENCH_JUMP_SHARE = 0.03
_RANDOM_JUMP_SHARE = 0.5
"""A random layout has no order that jumps could spoil."""
_JOB_OVERHEAD_WORK = 5e4
"""Matching, repairing and settling one larva."""


class Start(NamedTuple):
    """One job of an `Annealing`. A *sweep* lifts each movable turbine once."""

    xy_m: Floats
    heat: float
    sweeps: float
    movable: Bools | bool = True
    transplants: int = 0
    is_random: bool = False


@dataclass(frozen=True)
class Annealing:
    """Jobs whose values are layouts.

    A job cools its `movable` turbines from its `heats` to freezing in `lifts`, and then quenches
    all turbines in `quench_lifts`, so that layouts are compared near their optima. In between,
    one that `may_turn` takes its best orientation. Then come its `transplants`, and last
    the `ascent`.
    """

    jobs: Jobs
    heats: Floats
    lifts: Ints
    movable: Bools
    transplants: Ints
    are_random: Bools
    may_turn: bool
    quench_lifts: int
    temperature_scale_mwh: float
    ascent: Ascent | None = None

    @classmethod
    def of(
        cls,
        starts: Sequence[Start],
        rng: np.random.Generator,
        may_turn: bool,
        quench_sweeps: float,
        temperature_scale_mwh: float,
        ascent: Ascent | None = None,
    ) -> "Annealing":
        turbines = len(starts[0].xy_m)
        full = [
            start._replace(movable=np.broadcast_to(start.movable, turbines)) for start in starts
        ]
        layouts_m, heats, sweeps, movable, transplants, are_random = map(
            np.array, zip(*full, strict=True)
        )
        lifts = np.ceil(sweeps * movable.sum(axis=1)).astype(np.int64)
        jobs = Jobs.starting_at(layouts_m, rng)
        quench_lifts = math.ceil(quench_sweeps * turbines)
        per_job = heats, lifts, movable, transplants, are_random
        return cls(jobs, *per_job, may_turn, quench_lifts, temperature_scale_mwh, ascent)

    def work(self, local: LocalSearch) -> float:
        lifts = self.lifts + self.quench_lifts
        lifts = lifts + self.transplants * transplant_lifts(local)
        overhead = _JOB_OVERHEAD_WORK + local.ranks_exactly * local.exact_work
        overhead += self.ascent.work(local) if self.ascent else 0
        return float((lifts * local.lift_work + overhead).sum())

    def stage(self, local: LocalSearch, job: int) -> Outcome:
        """The next stretch of a job."""
        stage = int(self.jobs.stages[job])
        xy_m = self.jobs.values[job].copy()
        transplants = int(self.transplants[job])
        heat = float(self.heats[job])
        hot = _stages(local, self.lifts[job])
        cold = _stages(local, self.quench_lifts)
        last = min(transplants, _stages(local, transplants * transplant_lifts(local)))
        seed = self.jobs.stage_seed(job)

        def cool(
            movable: Ints,
            heats: tuple[float, float],
            jumps: float,
            lifts: int,
            part: int,
            parts: int,
        ) -> float:
            start, end = (heats[0] * (heats[1] / heats[0]) ** (k / parts) for k in (part, part + 1))
            cooling = local.cooling(start, end, self.temperature_scale_mwh, jumps)
            return local.cool(xy_m, movable, cooling, lifts // parts, seed)

        if stage < hot:
            jumps, end = (
                (_RANDOM_JUMP_SHARE, WARM) if self.are_random[job] else (_JUMP_SHARE, FREEZING)
            )
            movable = np.flatnonzero(self.movable[job])
            heats = (heat, min(heat, end))
            loss_mwh = cool(movable, heats, jumps, int(self.lifts[job]), stage, hot)
        elif stage < hot + cold:
            if stage == hot and self.may_turn:
                xy_m = local.turned_m(xy_m)[0]
            heats = min(heat, FREEZING / 2), _QUENCHED
            loss_mwh = cool(
                local.everyone, heats, _QUENCH_JUMP_SHARE, self.quench_lifts, stage - hot, cold
            )
        elif self.ascent and stage >= hot + cold + last:
            xy_m = self.ascent.stage(local, xy_m, stage - hot - cold - last, seed)
            loss_mwh = float(self.jobs.loss_mwh[job])
        else:
            count = math.ceil(transplants / last)
            xy_m = transplanted(local, xy_m, count, self.temperature_scale_mwh, seed)
            loss_mwh = local.loss_mwh(xy_m)
        finished = stage + 1 == hot + cold + last + (
            self.ascent.stages(local) if self.ascent else 0
        )
        return Outcome(xy_m, local.ranked_mwh(xy_m, loss_mwh) if finished else loss_mwh, finished)


def _stages(local: LocalSearch, lifts: float) -> int:
    return math.ceil(lifts * local.lift_work / max(STAGE_WORK, 4 * local.evaluation_work))
