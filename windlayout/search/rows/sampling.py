"""Looking among many patterns for those that are worth annealing."""

import math

import numpy as np

from windlayout.search.local.search import STAGE_WORK, LocalSearch
from windlayout.search.rows.climbing import STEPS, GridClimber
from windlayout.search.rows.packing import OnRows
from windlayout.search.rows.patterns import GENES, Patterns
from windlayout.search.rows.state import RowSpace, RowState, Sampling
from windlayout.search.rows.tracks import Tracks
from windlayout.search.scheduling.jobs import Jobs, Outcome
from windlayout.support.arrays import Ints

PATTERN_WORK = 8e4
"""The work of laying a pattern over the region."""
_FOUNDERS_SHARE, _CLIMBING_SHARE = 0.08, 0.75
"""The founders' share of the planned work, and the climbing's share of that."""
_CLIMBS = 800
"""The number of climbs by larvae that would take all the planned work."""


class PatternSampler:
    """Safe to share among threads."""

    def __init__(
        self, local: LocalSearch, patterns: Patterns, tracks: Tracks, space: RowSpace
    ) -> None:
        self._local = local
        self._patterns = patterns
        self._tracks = tracks
        self._space = space
        self._is_grid = patterns.rows.directions == 2
        self._climber = GridClimber(local, patterns, tracks.snapping_reach_m * self._is_grid)
        self._climbing_jobs = 1.0 if self._is_grid else 0.5
        self._sampling_work = PATTERN_WORK + local.evaluation_work

    def warm_up(self) -> None:
        if self._climber.applies:
            self._climber.scored(np.empty((0, 2, len(GENES))), np.empty((1, 2)))

    def founders(self, corals: Jobs, state: RowState, planned_work: float) -> Sampling:
        work = _FOUNDERS_SHARE * planned_work / len(corals.values)
        rounds = math.ceil(work / STAGE_WORK)
        climbed = self._climbed(state, _CLIMBING_SHARE * work / rounds)
        work *= 1 - _CLIMBING_SHARE * bool(climbed) * self._climbing_jobs
        drawn = math.ceil(work / rounds / self._sampling_work)
        return Sampling(corals, rounds, drawn, climbed, np.empty(0, dtype=np.int64))

    def larvae(self, corals: Jobs, tags: Ints, state: RowState, planned_work: float) -> Sampling:
        return Sampling(
            corals, 1, 0, self._climbed(state, planned_work / _CLIMBS) * self._is_grid, tags
        )

    def _climbed(self, state: RowState, work: float) -> int:
        each = STEPS * self._climber.work(state.low_lane_m)
        return self._climber.applies * math.ceil(min(work, STAGE_WORK) / each)

    def work(self, batch: Sampling, state: RowState) -> float:
        work = batch.drawn * self._sampling_work
        work += self._climbing_jobs * STEPS * batch.climbed * self._climber.work(state.low_lane_m)
        return len(batch.jobs.values) * batch.rounds * (work + PATTERN_WORK / 2)

    def stage(self, batch: Sampling, state: RowState, job: int) -> Outcome:
        rng = np.random.default_rng(batch.jobs.stage_seed(job))
        best = OnRows(*(part[0] for part in self._space.parted(batch.jobs.values[job, None])))
        best_mwh = float(batch.jobs.loss_mwh[job])
        for _ in range(batch.drawn):
            pattern = self._patterns.sample(rng, state.low_lane_m, state.even_lane_m)
            xy_m = self._tracks.snapped(pattern, state.free_m, int(rng.integers(2**63)))
            if pattern is None or xy_m is None:
                continue
            if (loss_mwh := self._local.loss_mwh(xy_m)) < best_mwh:
                best = OnRows(pattern, xy_m)
                best_mwh = loss_mwh
        if batch.climbed and (self._is_grid or job % 2):
            start = (state.free_m, (1.0, 0.03)) if batch.drawn else (best.xy_m, (0.1, 0.003))
            best, best_mwh = self._climber.climbed(
                best, *start, batch.climbed, state.low_lane_m, rng
            )
        return Outcome(np.append(*best), best_mwh, batch.jobs.stages[job] + 1 == batch.rounds)
