"""The reef breeds patterns of rows, and the local search fills each. See docs/constraints.md."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from windlayout.engine.reef import Reef
from windlayout.search.base import Search
from windlayout.search.default import MemeticSearch
from windlayout.search.local.search import FREEZING, MELTING, WARM, LocalSearch
from windlayout.search.plan import Plan
from windlayout.search.polish.polisher import Polisher, Polishing
from windlayout.search.population.epochs import Epochs
from windlayout.search.population.space import LayoutSpace
from windlayout.search.rows.packing import OnRows, passes, widest_rows
from windlayout.search.rows.patterns import DIRECTION, LOG_LANE, Patterns
from windlayout.search.rows.sampling import PATTERN_WORK, PatternSampler
from windlayout.search.rows.state import (
    Finishing,
    Relaxed,
    RowSpace,
    RowState,
    Sampling,
    Snapped,
    Unconstrained,
)
from windlayout.search.rows.tracks import Tracks
from windlayout.search.scheduling.jobs import Jobs, Outcome
from windlayout.search.trials import Annealing, Start
from windlayout.support.arrays import Floats, Ints
from windlayout.support.records import Tree

_FREE_SHARE, _ROWS_SHARE = 0.15, 0.3
"""Shares of the work that a whole search without rows would take."""
_PLAIN_LANES, _FINEST_LANES = 0.7, 0.2
"""The narrowest that are tried, as shares of the widest: by default, and given a lane width."""
_REUNION_PROGRESS = 0.8
_PATIENCE = 5
_LEADERS = 12
_FINALISTS = 2
_NOTABLE_GAIN = 3e-5
"""As a share of the gross energy."""


class RowSearch(Search[RowState]):
    """A shorter search without rows comes first: it shows where turbines want to stand."""

    REVISION = 1
    STATE = RowState

    def _prepare(self) -> None:
        region = self.region
        local = self.local
        settings = self.settings
        self._patterns = Patterns(region)
        self._rows = self._patterns.rows
        self._tracks = Tracks(self._patterns)
        low_m, high_m = np.reshape(region.polygons.bounds, (2, 2))
        layouts = LayoutSpace(low_m, high_m, region.turbines, 0.75 * local.diameter_m)
        self._space = RowSpace(layouts, self._rows.directions, region.pitch_m)
        self._sampler = PatternSampler(local, self._patterns, self._tracks, self._space)
        share = _FREE_SHARE if settings.counts_work else _FREE_SHARE / (_FREE_SHARE + _ROWS_SHARE)
        self._free = MemeticSearch(
            self.problem, settings, self.budget.part(share), self.worker_pool, local
        )

    @cached_property
    def _widest(self) -> OnRows:
        return widest_rows(self._patterns, self._tracks, super().even_m())

    def begin(self, first_m: Floats, is_users: bool) -> None:
        local = self.local
        budget = self.budget
        pattern, xy_m = self._widest
        even_m = max(math.exp(pattern[:, LOG_LANE].mean()), self._patterns.least_lane_m)
        share = _FINEST_LANES if self._rows.lane_width_m else _PLAIN_LANES
        low_m = max(self._patterns.least_lane_m, share * min(even_m, self.region.pitch_m))
        starts = [self._widest, *self._own_rows(first_m, even_m)] if is_users else [self._widest]
        corals = self._space.joined(*map(np.array, zip(*starts, strict=True)))
        self._free.begin(first_m, is_users)
        temperature_scale_mwh = self._free.state.temperature_scale_mwh
        self.state = RowState(
            temperature_scale_mwh,
            low_m,
            even_m,
            corals,
            first_m,
            corals[:1],
            np.array([np.inf]),
            Epochs(),
            Unconstrained(),
        )
        if self.settings.counts_work:
            budget.allow((_FREE_SHARE + _ROWS_SHARE) * self._plan.work_limit(self.settings))
        budget.fit_to_clock(
            lambda: (
                self.worker_pool.workers * local.work_per_second(first_m, temperature_scale_mwh)
            ),
            lambda: self._plan.polish_work,
        )
        self.reef = self.new_reef(Plan(local, 2 * budget.planned).reef_size)
        self.offer(xy_m)
        if is_users:
            self.offer(first_m)
        self.log()

    def _own_rows(self, xy_m: Floats, even_m: float) -> list[OnRows]:
        """The user's layout, on the pattern that it comes nearest to."""
        region = self.region
        patterns = self._patterns
        fit = patterns.alignment.fit(xy_m + region.origin_m, region.constraints.farm.kept_m)
        lanes_m = np.where(np.isfinite(fit.lanes_m), fit.lanes_m, even_m)
        pattern = patterns.conformed(patterns.dividing(fit, lanes_m), patterns.least_lane_m)
        snapped_m = self._tracks.snapped(pattern, xy_m, 0)
        return [] if pattern is None or snapped_m is None else [OnRows(pattern, snapped_m)]

    def step(self) -> None:
        state = self.state
        match batch := state.batch:
            case Unconstrained():
                self._free.step()
                self.budget.spent = self._free.budget.spent
                if self._free.finished:
                    state.free_m = self._free.best_m
                    state.batch = self._sampling()
                return
            case Sampling():
                state.batch = self._snapped(batch)
                return
            case Snapped():
                self._settle(batch)
                state.batch = self._next_batch()
            case Relaxed():
                regions = map(self._tracks.corridors, batch.patterns)
                self._anneal(batch.annealing, list(map(self.local.on, regions)))
                state.batch = self._finishing(batch.patterns, batch.annealing.jobs.values)
            case Finishing():
                self._polish(batch)
                self.finished = True
        self.log()

    @property
    def _plan(self) -> Plan:
        return Plan(self.local, self.budget.planned)

    def _annealing(self, layouts_m: Floats, heats: Floats, length: float = 1.0) -> Annealing:
        sweeps = length * float(np.clip(self._plan.sweeps / 1500, 1, 30))
        starts = [Start(m, heat, sweeps) for m, heat in zip(layouts_m, heats, strict=True)]
        return Annealing.of(starts, self.rng, False, sweeps / 3, self.state.temperature_scale_mwh)

    def _anneal(self, batch: Annealing, searches: Sequence[LocalSearch]) -> None:
        def stage(job: int) -> Outcome:
            return batch.stage(searches[job], job)

        self.worker_pool.run(batch.jobs, stage, self.budget.time_to_polish)
        self.budget.spent += batch.work(self.local) + 2 * len(searches) * PATTERN_WORK

    # Patterns

    def _sampling(self) -> Sampling:
        best = self.state.leaders[[0] * 2 * self.reef.settings.founders]
        return self._sampler.founders(
            Jobs.starting_at(best, self.rng), self.state, self.budget.planned
        )

    def _snapped(self, batch: Sampling) -> Snapped:
        state = self.state
        stage = partial(self._sampler.stage, batch, self.state)
        self.worker_pool.run(batch.jobs, stage, self.budget.time_to_polish)
        self.budget.spent += self._sampler.work(batch, state)
        patterns, layouts_m = self._space.parted(np.vstack([state.starts, batch.jobs.values]))
        state.starts = state.starts[:0]
        coolest = FREEZING / 2 if len(batch.tags) else MELTING
        heats = coolest * (MELTING / coolest) ** self.rng.random(len(patterns))
        return Snapped(self._annealing(layouts_m, heats), patterns, batch.tags)

    # The reef

    def new_reef(self, size: int) -> Reef:
        return Reef(self._space, self.settings.reef_settings(size=size), self.rng)

    def _spawn(self) -> Sampling:
        """Each larva takes some of its new genes, by a share that spans every scale."""
        larvae = self.reef.ask(self.budget.progress)
        rng = self.rng
        low_m = self.state.low_lane_m
        patterns, layouts_m = (part.copy() for part in self._space.parted(larvae.parents))
        changes = self._space.parted(larvae.vectors)[0] - patterns
        changes[..., DIRECTION] = (changes[..., DIRECTION] + 90) % 180 - 90
        changes *= (rng.random(changes.shape) < 0.5) * 0.02 ** rng.random((len(changes), 1, 1))
        for larva, change in enumerate(changes):
            for kept_course in (1, [0, 1, 1]):
                pattern = self._patterns.conformed(patterns[larva] + change * kept_course, low_m)
                xy_m = self._tracks.snapped(pattern, layouts_m[larva], int(rng.integers(2**63)))
                if xy_m is not None:
                    patterns[larva], layouts_m[larva] = pattern, xy_m
                    break
        corals = Jobs.starting_at(self._space.joined(patterns, layouts_m), rng)
        return self._sampler.larvae(corals, larvae.tags, self.state, self.budget.planned)

    def _on_tracks(self, pattern: Floats) -> LocalSearch:
        """On a grid, a step shorter than a cell would only come back to its place."""
        region = self._tracks.region(pattern)
        assert region
        return self.local.on(region, (len(pattern) == 2) * math.exp(pattern[:, LOG_LANE].mean()))

    def _settle(self, batch: Snapped) -> None:
        self._anneal(batch.annealing, list(map(self._on_tracks, batch.patterns)))
        state = self.state
        jobs = batch.annealing.jobs
        before_mwh = self.reef.best_fitness
        corals = self._space.joined(batch.patterns, jobs.values)
        if len(batch.tags):
            self.reef.tell(corals, batch.tags, jobs.loss_mwh)
            notable_mwh = state.epochs.notable_mwh(self.reef.best_fitness, self._notable_mwh)
            state.epochs.count_generation(self.reef.best_fitness < before_mwh - notable_mwh)
        else:
            best = self._distinct(corals, jobs.loss_mwh, self.reef.settings.founders)
            self.reef.found(corals[best], jobs.loss_mwh[best])
        if jobs.loss_mwh.min() < state.leaders_loss_mwh[0]:
            leader = jobs.loss_mwh.argmin()
            self._offer_on(batch.patterns[leader], jobs.values[leader])
        corals = np.vstack([state.leaders, corals])
        loss_mwh = np.concatenate([state.leaders_loss_mwh, jobs.loss_mwh])
        best = self._distinct(corals, loss_mwh, _LEADERS)
        state.leaders = corals[best]
        state.leaders_loss_mwh = loss_mwh[best]

    def _distinct(self, corals: Floats, loss_mwh: Floats, most: int) -> Ints:
        taken = np.zeros(len(corals), dtype=bool)
        order = np.argsort(loss_mwh, kind="stable")
        for coral in order:
            taken[coral] = (
                taken.sum() < most and self._space.twin(corals[coral], corals, taken) is None
            )
        return order[taken[order]]

    @property
    def _notable_mwh(self) -> float:
        return _NOTABLE_GAIN * self.local.gross_mwh

    def _next_batch(self) -> Sampling | Relaxed | Finishing:
        state = self.state
        epochs = self.state.epochs
        progress = self.budget.progress
        is_stalled = epochs.stalled >= _PATIENCE
        if progress >= 1 or self.budget.time_to_polish():
            return self._finalists()
        if state.reunited:
            return self._finalists() if is_stalled and self.may_end_early else self._spawn()
        if is_stalled:
            epochs.close(self.reef.best_fitness, self._notable_mwh, self._notable_mwh)
        if progress >= _REUNION_PROGRESS or (epochs.have_stopped_gaining and self.may_end_early):
            state.reunited = True
            size = self.reef.settings.size
            self.reef.found(state.leaders[:size], state.leaders_loss_mwh[:size])
            return self._spawn()
        return self._sampling() if is_stalled else self._spawn()

    # The finish

    def _finalists(self) -> Relaxed | Finishing:
        patterns, layouts_m = self._space.parted(self.state.leaders[:_FINALISTS])
        if not self._tracks.reach_m:
            return self._finishing(patterns, layouts_m)
        return Relaxed(self._annealing(layouts_m, np.full(len(patterns), WARM), 8), patterns)

    def _finishing(self, patterns: Floats, layouts_m: Floats) -> Finishing:
        evaluations = self._plan.polish.gradients
        jobs = Jobs.starting_at(layouts_m, self.rng)
        # On the places of a grid there is nothing to polish.
        jobs.finished[:] = self._rows.directions == 2 and not self._tracks.reach_m
        for xy_m in layouts_m:
            self.offer(xy_m)
        return Finishing(Polishing(jobs, evaluations, self.state.temperature_scale_mwh), patterns)

    def _polish(self, batch: Finishing) -> None:
        jobs = batch.polishing.jobs
        overdue = self.budget.out_of_time
        polishers = {
            job: Polisher(self.local.on(self._tracks.corridors(pattern)), self.worker_pool, overdue)
            for job, pattern in enumerate(batch.patterns)
            if not jobs.finished[job]
        }
        self.worker_pool.run(jobs, lambda job: polishers[job].stage(batch.polishing, job), overdue)
        for pattern, xy_m in zip(batch.patterns, jobs.values.copy(), strict=True):
            if self._tracks.reach_m or self._on_tracks(pattern).region.repair(xy_m, 0, 20):
                self._offer_on(pattern, xy_m)

    def _offer_on(self, pattern: Floats, xy_m: Floats) -> None:
        """Any last repair must keep to the rows."""
        if (safe_m := self._on_tracks(pattern).region.confirmed(xy_m)) is not None:
            self.offer(safe_m)

    # For whatever runs the search

    def offer(self, xy_m: Floats, aep_mwh: float | None = None) -> None:
        aep_mwh = self.exact_mwh(xy_m) if aep_mwh is None else aep_mwh
        if aep_mwh > self.best_mwh and passes(self.region, xy_m):
            super().offer(xy_m, aep_mwh)

    def even_m(self) -> Floats:
        return self._widest.xy_m

    def finalists_m(self) -> list[Floats]:
        layouts_m = self._space.parted(self.state.leaders[:4])[1]
        return [xy_m for xy_m in layouts_m if passes(self.region, xy_m)]

    def free_m(self) -> Floats | None:
        """A layout on rows is one of the free layouts too."""
        if isinstance(self.state.batch, Unconstrained):
            return None
        return max(self.state.free_m, self.best_m, key=self.exact_mwh)

    @property
    def activity(self) -> str:
        if isinstance(self.state.batch, Unconstrained):
            return "searching without rows"
        return "polishing" if isinstance(self.state.batch, Finishing) else "trying rows"

    def first_calls(self, xy_m: Floats) -> list[Callable[[], object]]:
        return [*self._free.first_calls(xy_m), self._tracks.warm_up, self._sampler.warm_up]

    def reopen(self) -> None:
        if isinstance(self.state.batch, Relaxed | Finishing):
            self.finished = False
            self.state.reunited = False
            self.state.epochs.stalled = 0
            self.state.batch = self._sampling()

    def checkpoint(self) -> Tree:
        if not isinstance(self.state.batch, Unconstrained):
            return super().checkpoint()
        free = self._free.checkpoint() | {"budget": self._free.budget.state()}
        return super().checkpoint() | {"free": free}

    def can_restore(self, checkpoint: Tree) -> bool:
        is_free_known = "free" not in checkpoint or self._free.can_restore(checkpoint["free"])
        return is_free_known and super().can_restore(checkpoint)

    def restore(self, checkpoint: Tree) -> None:
        super().restore(checkpoint)
        if "free" in checkpoint:
            self._free.restore(checkpoint["free"])
            self._free.budget.restore(checkpoint["free"]["budget"])
