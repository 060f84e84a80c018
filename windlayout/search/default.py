"""The default search: DPCRO-SL over trials, for free layouts and for rows. See docs/search.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product, starmap

import numpy as np

from windlayout.constraints.rows import Alignment
from windlayout.engine.reef import NO_SUBSTRATE, Reef
from windlayout.search.base import Search
from windlayout.search.corals import Corals
from windlayout.search.family import Family, Start
from windlayout.search.in_modes import InModes
from windlayout.search.plan import Plan
from windlayout.search.polish.polisher import Polisher
from windlayout.search.population.free import NO_LATTICE, FreeLayouts
from windlayout.search.population.origins import Origins
from windlayout.search.rows.family import RowLayouts
from windlayout.search.rows.packing import passes
from windlayout.search.trials import Ending, TrialRunner, Trials
from windlayout.search.tuning import Tuning
from windlayout.support.arrays import Floats, Ints
from windlayout.support.records import Tree

TEMPLATE, FOUNDERS, GENERATION, POLISH = "template", "founders", "generation", "polish"
_ACTIVITIES = {TEMPLATE: "searching without rows", FOUNDERS: "annealing", POLISH: "polishing"}
_PARALLEL_EFFICIENCY = 0.8
"""Workers wait for each other at the end of every batch."""


@dataclass
class State:
    temperature_scale_mwh: float
    users_m: Floats | None
    """The user's layout, until it has become a founder."""
    origins: Origins = field(default_factory=Origins)
    stage: str = FOUNDERS
    trials: Trials | None = None
    """The work in hand."""
    tags: Ints = field(default_factory=lambda: np.arange(0))
    """The substrate of each larva among the trials. A walk comes before them."""
    transplants: int = 0
    """The length of the next walk."""
    epochs: int = 0
    stalled: int = 0
    """Generations since the last notable gain."""
    archive: Corals | None = None
    """The best distinct corals of all epochs, best first."""
    template_m: Floats | None = None


class DefaultSearch(Search[State]):
    """Each call of `step` finishes the trials in hand, and starts the next stage."""

    REVISION = 4
    STATE = State
    MAY_ASCEND = True
    tuning = Tuning()

    def _prepare(self) -> None:
        self._free = FreeLayouts(self.local, self.tuning)
        self._rows = None
        if self.region.constraints.forms(Alignment):
            self._rows = RowLayouts(self.local, self.tuning, self._free.space)
        self._family: Family = self._rows or self._free
        self._finishing: Family = self._rows.within_tolerance() if self._rows else self._free
        self._gains_tolerance = self._finishing is not self._family
        if self.local.curtailing.has_modes and not self._finishing.is_discrete:
            self._finishing = InModes(self._finishing)
        self._polisher = Polisher(self.worker_pool, self.budget.out_of_time)

    def begin(self, first_m: Floats, is_users: bool) -> None:
        self._measure_scales(first_m, is_users)
        self.reef = self.new_reef(self._plan.reef_size)
        if is_users:
            self.offer(first_m)
        if self._rows:
            if is_users:  # Theirs may be off the rows. Otherwise the even layout has been offered.
                self.offer(self._rows.widest.xy_m)
            self._start_template(first_m)
        else:
            self._start_founders()
        self.log()

    def step(self) -> None:
        stage = self.state.stage
        corals = self._finish_trials()
        if stage == TEMPLATE:
            self._keep_template(corals)
            self._start_founders()
            return
        if stage == FOUNDERS:
            self._settle_founders(corals)
        elif stage == GENERATION:
            self._settle_larvae(corals)
        self.finished = stage == POLISH
        if not self.finished:
            self._start_next_stage()
        self.log()

    def _start_next_stage(self) -> None:
        state = self.state
        assert state.archive
        is_wake_free = abs(state.archive.loss_mwh[0]) < 1e-9 * self.local.lone_mwh
        is_spent = self._work_left < self._plan.generation_work / 2 or self.budget.time_to_polish()
        if is_spent or is_wake_free:
            self._start_polish()
        elif state.stalled < self.tuning.patience:
            self._start_generation()
        else:
            self._end_epoch()

    def _end_epoch(self) -> None:
        same_mwh = self.tuning.same_heat * self.state.temperature_scale_mwh
        is_confirmed = self.state.origins.note_result(self.reef.best_fitness, same_mwh)
        holds_an_epoch = self._work_left > self._plan.founding_work
        if self.may_end_early and (is_confirmed or not holds_an_epoch):
            self._start_polish()
        elif holds_an_epoch:
            self._start_founders()
        else:
            self._breed_from_archive()

    # 1. Scales

    def _measure_scales(self, first_m: Floats, is_users: bool) -> None:
        local = self.local
        scale_mwh = local.survey(first_m, self.rng)
        self.state = State(scale_mwh, first_m if is_users else None)
        if self.settings.counts_work:
            self.budget.allow(self._plan.work_limit(self.settings))
        cores = _PARALLEL_EFFICIENCY * self.worker_pool.workers
        self.budget.fit_to_clock(
            lambda: cores * local.work_per_second(first_m, scale_mwh),
            lambda: self._plan.polish_work,
        )

    @property
    def _plan(self) -> Plan:
        return Plan(self.local, self.tuning, self._rows is not None, self.budget.planned)

    @property
    def _work_left(self) -> float:
        """Before the polish. Under a time limit alone, the clock keeps its own reserve for that."""
        reserve = self._plan.polish_work if math.isfinite(self.budget.work_limit) else 0
        return self.budget.planned * (1 - self.budget.progress) - reserve

    # 2. On rows, a template without them

    def _start_template(self, first_m: Floats) -> None:
        work = self.tuning.template_share * self.budget.planned
        starts = self.state.origins.founders(self._free, self._plan, work, first_m, self.rng)
        self._start(TEMPLATE, starts)

    def _keep_template(self, corals: Corals) -> None:
        assert self._rows
        self.state.template_m = corals.layouts_m[corals.loss_mwh.argmin()].copy()
        self._rows.template_m = self.state.template_m

    # 3. Founders

    def _start_founders(self) -> None:
        state = self.state
        plan = self._plan
        tuning = self.tuning
        if self._rows:
            count = plan.count(plan.founding_work, tuning.row_screening_sweeps + tuning.row_sweeps)
            starts = [self._rows.founder(plan.founder_length)] * count
        else:
            work = plan.founding_work
            starts = state.origins.founders(self._free, plan, work, self.best_m, self.rng)
        if state.users_m is not None:
            starts += self._users_founders(state.users_m)
            state.users_m = None
        state.epochs += 1
        self._start(FOUNDERS, starts)

    def _users_founders(self, xy_m: Floats) -> list[Start]:
        """Their layout as it is, and a little loosened."""
        genes = NO_LATTICE
        if self._rows:
            pattern, xy_m = self._rows.nearest(xy_m) or self._rows.widest
            genes = pattern.ravel()
        sweeps = self._plan.founder_length * self.tuning.founder_sweeps
        return [Start(genes, xy_m), Start(genes, xy_m, self.tuning.frozen_heat, sweeps)]

    def _settle_founders(self, corals: Corals) -> None:
        if not self._rows:
            far_mwh = self.tuning.trailing_heat * self.state.temperature_scale_mwh
            self.state.origins.note_founders(corals, far_mwh)
        self._found_reef(corals)

    def _found_reef(self, corals: Corals) -> None:
        founders = corals.distinct(self._free.space, self.reef.settings.founders)
        self.reef.found(self._family.vectors(founders), founders.loss_mwh)
        self.state.stalled = 0
        self.state.transplants = self.tuning.transplants[1] // 2

    # 4. Generations

    def new_reef(self, size: int) -> Reef:
        return Reef(self._family.space, self.settings.reef_settings(size=size), self.rng)

    def _start_generation(self) -> None:
        plan = self._plan
        larvae = self.reef.ask(self.budget.progress)
        if self.state.origins.is_shifting:
            larvae = self._free.partly_turned(larvae, self.rng)
        self.state.tags = larvae.tags
        starts = self._family.larvae(larvae, plan.larva_length, self.rng)
        transplants = math.ceil(min(plan.founder_length, 1) * self.state.transplants)
        if transplants and not self._rows:
            best_m = self.reef.corals[self.reef.ranking()[0]].reshape(-1, 2)
            # The longest job goes first, so that the workers end together.
            starts.insert(0, Start(NO_LATTICE, best_m, transplants=transplants))
        self._start(GENERATION, starts)

    def _settle_larvae(self, corals: Corals) -> None:
        state = self.state
        tuning = self.tuning
        notable_mwh = max(
            tuning.notable_gain * self.local.gross_mwh,
            tuning.notable_heat * state.temperature_scale_mwh,
        )
        aim_mwh = self.reef.best_fitness - notable_mwh
        walks = len(corals) - len(state.tags)
        tags = np.pad(state.tags, (walks, 0), constant_values=NO_SUBSTRATE)
        self.reef.tell(self._family.vectors(corals), tags, corals.loss_mwh)
        state.stalled = 0 if corals.loss_mwh.min() < aim_mwh else state.stalled + 1
        shortest, longest = tuning.transplants
        has_walk_gained = walks and corals.loss_mwh[0] < aim_mwh
        state.transplants = longest if has_walk_gained else max(shortest, state.transplants // 2)

    def _breed_from_archive(self) -> None:
        """A budget that must be used up, and holds no new epoch, goes to the best corals so far."""
        assert self.state.archive
        self._found_reef(self.state.archive)
        self._start_generation()

    # 5. Polish

    def _start_polish(self) -> None:
        assert self.state.archive
        tuning = self.tuning
        count = tuning.finalists_by_cost if self.settings.objective == "cost" else tuning.finalists
        finalists = self.state.archive.rows(slice(count))
        ending = self._plan.polish(self._finishing, len(finalists))
        sweeps = 0.0
        if self._gains_tolerance:  # The turbines have yet to leave their rows' lines.
            sweeps = self._plan.founder_length * tuning.founder_sweeps
            ending = ending._replace(relaxation_steps=tuning.relaxation_steps)
        pairs = zip(finalists.genes, finalists.layouts_m, strict=True)
        starts = [Start(*pair, tuning.frozen_heat, sweeps) for pair in pairs]
        if isinstance(self._finishing, InModes):
            first_db, *others_db = tuning.loosenings_db
            tries = [*product(starts, [first_db]), *product(starts[:1], others_db)]
            starts = list(starmap(self._finishing.start, tries))
        self._start(POLISH, starts, ending)

    # Trials

    def _family_of(self, stage: str) -> Family:
        return {TEMPLATE: self._free, POLISH: self._finishing}.get(stage, self._family)

    def _start(self, stage: str, starts: list[Start], ending: Ending | None = None) -> None:
        self.state.stage = stage
        ending = ending or self._plan.ending(self._family_of(stage))
        self.state.trials = Trials.of(starts, ending, self.rng)

    def _finish_trials(self) -> Corals:
        """Run the trials in hand, and keep the best of them."""
        state = self.state
        trials = state.trials
        assert trials
        family = self._family_of(state.stage)
        runner = TrialRunner(family, self.tuning, self._polisher, state.temperature_scale_mwh)
        overdue = self.budget.out_of_time if state.stage == POLISH else self.budget.time_to_polish
        self.worker_pool.run(trials.jobs, partial(runner.stage, trials), overdue)
        self.budget.spent += runner.work(trials)
        corals = self._ranked(trials)
        if state.stage != TEMPLATE:
            self._offer_best(family, corals)
            state.archive = (
                family.plain(corals)
                .joined(state.archive)
                .distinct(self._free.space, self.reef.settings.size)
            )
        return corals

    def _ranked(self, trials: Trials) -> Corals:
        """Where the clock has cut trials short, only the best of those gets an exact loss."""
        corals = trials.corals()
        loss_mwh = np.where(trials.jobs.finished, corals.loss_mwh, np.inf)
        if len(unfinished := np.flatnonzero(~trials.jobs.finished)):
            best = unfinished[corals.loss_mwh[unfinished].argmin()]
            loss_mwh[best] = self.local.exact_loss_mwh(corals.layouts_m[best])
        return replace(corals, loss_mwh=loss_mwh)

    def _offer_best(self, family: Family, corals: Corals) -> None:
        """The exact checks may refuse a layout, or mend it at some cost."""
        if self.local.is_curtailed:
            self._offer_promising(family, corals)
            return
        for row in np.argsort(corals.loss_mwh, kind="stable").tolist():
            genes, xy_m, loss_mwh = corals.coral(row)
            if (value_mwh := self.local.gross_mwh - loss_mwh) <= self.best_mwh:
                return
            if (safe_m := family.local_for(genes).region.confirmed(xy_m)) is not None:
                self.offer(safe_m, value_mwh if safe_m is xy_m else None)

    def _offer_promising(self, family: Family, corals: Corals) -> None:
        """With curtailment a loss is an estimate, and the true one is dear to find.

        So only a new best coral is offered, and after the polish, each finalist.
        """
        state = self.state
        is_polished = state.stage == POLISH
        best_mwh = state.archive.loss_mwh[0] if state.archive and not is_polished else np.inf
        order = np.argsort(corals.loss_mwh, kind="stable")
        for row in order[corals.loss_mwh[order] < best_mwh].tolist():
            genes, xy_m, _ = corals.coral(row)
            if (safe_m := family.local_for(genes).region.confirmed(xy_m)) is not None:
                self.offer(safe_m)
                if not is_polished:
                    return

    # For whatever runs the search

    def offer(self, xy_m: Floats, aep_mwh: float | None = None) -> None:
        if not self._rows or passes(self.region, xy_m):
            super().offer(xy_m, aep_mwh)

    @property
    def activity(self) -> str:
        return _ACTIVITIES.get(self.state.stage, f"generation {self.reef.generation}")

    def first_calls(self, xy_m: Floats) -> list[Callable[[], object]]:
        calls = super().first_calls(xy_m)
        calls.append(partial(self.local.warm_up_relaxation, xy_m))
        if self.local.is_coarse:
            calls.append(self._free.lattices.warm_up)
        if self._rows:
            calls.append(self._rows.warm_up)
        return calls

    def restore(self, checkpoint: Tree) -> None:
        super().restore(checkpoint)
        if self._rows and self.state.template_m is not None:
            self._rows.template_m = self.state.template_m

    def reopen(self) -> None:
        if self.state.stage == POLISH and self.state.archive:
            self.finished = False
            self._breed_from_archive()

    def even_m(self) -> Floats:
        return self._rows.widest.xy_m if self._rows else super().even_m()

    def free_m(self) -> Floats | None:
        """A layout on rows is one of the free layouts too."""
        template_m = self.state.template_m
        return None if template_m is None else max(template_m, self.best_m, key=self.exact_mwh)

    def finalists_m(self) -> list[Floats]:
        trials = self.state.trials
        return list(trials.corals().layouts_m) if trials and self.state.stage == POLISH else []

    def best_in_hand_m(self) -> Floats | None:
        """Before the first founders are done, the best layout is only an even spread."""
        trials = self.state.trials
        if trials is None or self.state.archive or self.state.stage == TEMPLATE:
            return None
        with self.worker_pool.recording:
            _, xy_m, loss_mwh = trials.corals().coral(int(trials.jobs.loss_mwh.argmin()))
            return xy_m.copy() if math.isfinite(loss_mwh) else None
