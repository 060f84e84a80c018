"""The default search: DPCRO-SL over annealed layouts, in the six steps of docs/search.md."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from windlayout.engine.reef import NO_SUBSTRATE, Reef
from windlayout.search.base import Search
from windlayout.search.local.search import FREEZING, WARM
from windlayout.search.plan import MOST_GRADIENTS, Plan
from windlayout.search.polish.polisher import Polisher, Polishing
from windlayout.search.population import free as breeding
from windlayout.search.population.ascent_plan import AscentPlan
from windlayout.search.population.epochs import Epochs
from windlayout.search.population.lattices import LatticeSearch, Screening
from windlayout.search.population.space import LayoutSpace, ScoredLayouts
from windlayout.search.population.state import Batch, Founders, Larvae, MemeticState
from windlayout.search.scheduling.jobs import Jobs
from windlayout.search.trials import Annealing, Start
from windlayout.support.arrays import Floats

_REUNION_PROGRESS = 0.85
_HOT_TRIAL = 2.2 * FREEZING
"""After the first epoch: some lattices shine only once their edge has been rebuilt."""
_FOUNDING_HEAT = 4 * FREEZING
"""A random layout is melted already, and takes its shape a little below this."""
_NOTABLE_GAIN = 0.02
"""As a share of the temperature scale. A smaller gain is the randomness of quenching."""
_WORTHWHILE_GAIN, _AGREEMENT = 1e-5, 1e-4
"""As shares of the gross energy, where the search may end early."""
_LAST_STRETCH = 1.25
"""A factor on the work so far, once epochs have stopped gaining."""
_LEADERS = 4
_DOMINANT_LATTICE_LEAD = 2.0
"""The best lattice's lead over the best random founder, in temperature scales."""
_MOST_LATTICE_SWEEPS = 10_000
"""The cap on one epoch's lattices. Many short epochs try more lattices than a few long ones."""
_LATTICE_DOMINATED_BUDGET = 0.75
"""A share of the normal budget, since a lattice-dominated farm needs no random epochs."""
_PERTURBED_SHARE = 0.5
"""A share of the work of an epoch's lattices."""
_PARALLEL_EFFICIENCY = 0.8
"""Workers wait for each other at the end of every batch."""
_ACTIVITIES: dict[type, str] = {
    Screening: "screening lattices",
    Founders: "annealing",
    Polishing: "polishing",
}


class MemeticSearch(Search[MemeticState]):
    """Each call of `step` finishes the batch in hand, and sets up the next."""

    MAY_ASCEND = True
    STATE = MemeticState

    def _prepare(self) -> None:
        turbines = self.region.turbines
        diameter_m = self.local.diameter_m
        low_m, high_m = np.reshape(self.region.polygons.bounds, (2, 2))
        self._space = LayoutSpace(low_m, high_m, turbines, 0.75 * diameter_m)
        self._strict_space = LayoutSpace(low_m, high_m, turbines, 0.75 * diameter_m, is_strict=True)
        self._lattices = LatticeSearch(self.local)
        self._polisher = Polisher(self.local, self.worker_pool, self.budget.out_of_time)
        self._plan_class = AscentPlan if self.local.ascends else Plan
        self._archive_size = max(16, min(160, 20_000 // turbines))

    def begin(self, first_m: Floats, is_users: bool) -> None:
        self._measure_scales(first_m, is_users)
        self.reef = self.new_reef(self._plan.reef_size)
        self.offer(first_m)
        self.log()
        self.state.batch = self._start_epoch()

    def step(self) -> None:
        match batch := self.state.batch:
            case Screening():
                self.state.batch = self._founders(self._screen(batch))
                return
            case Founders():
                self._found(self._anneal(batch.annealing), batch.lattices)
                self.state.batch = self._next_batch()
            case Larvae():
                self._settle(self._anneal(batch.annealing), batch)
                self.state.batch = self._next_batch()
            case Polishing():
                self._polish(batch)
                self.finished = True
        self.log()

    # 1. Scales

    def _measure_scales(self, first_m: Floats, is_users: bool) -> None:
        budget = self.budget
        local = self.local
        descent_mwh, temperature_scale_mwh = local.survey(first_m, self.rng)
        temperature_scale_mwh *= self._plan_class.HEAT
        lattices_lead = self._lattices.applies and self._lattices.pilot_loss_mwh() < descent_mwh
        archive = ScoredLayouts.empty(self.region.turbines)
        starts_m = first_m[None] if is_users else archive.layouts_m
        self.state = MemeticState(
            temperature_scale_mwh, lattices_lead, starts_m, archive, archive, Epochs(), np.empty(0)
        )
        if self.settings.counts_work:
            budget.allow(self._plan.work_limit(self.settings))
        cores = _PARALLEL_EFFICIENCY * self.worker_pool.workers
        budget.fit_to_clock(
            lambda: cores * local.work_per_second(first_m, temperature_scale_mwh),
            lambda: self._plan.polish_work,
        )

    @property
    def _plan(self) -> Plan:
        return self._plan_class(self.local, self.budget.planned, self.state.lattices_lead)

    def _sweeps_left(self) -> float:
        return self._plan.sweeps * max(1 - self.budget.progress, 0.01)

    # 2. Founders

    def _start_epoch(self) -> Batch:
        sizes = self._plan
        epoch = self.state.epochs.number
        kind = self.state.epochs.kind
        sweeps = sizes.lattice_sweeps(epoch, self._sweeps_left())
        if self.state.epochs.is_lattice_dominated:
            sweeps = min(sweeps, _MOST_LATTICE_SWEEPS)
        if kind == "random" or not (self._lattices.applies and sizes.tries_lattices):
            return self._founders([])
        if kind == "perturbed":
            count = max(
                2, int(_PERTURBED_SHARE * sweeps / (sizes.larva_sweeps + sizes.ending_sweeps))
            )
            return self._founders(
                self._lattices.perturbed(self.state.lattice_genes, epoch, count, self.rng)
            )
        screening = sweeps * sizes.screening_share(epoch)
        trial = sizes.lattice_trial_sweeps(epoch) + sizes.ending_sweeps
        jobs = max(2, int((sweeps - screening) / trial))
        return self._lattices.screening(jobs, screening * sizes.sweep_work, self.rng)

    def _screen(self, batch: Screening) -> list[Floats]:
        self.worker_pool.run(
            batch.jobs, partial(self._lattices.stage, batch), self.budget.time_to_polish
        )
        self.budget.spent += batch.work
        lattices_m = self._lattices.cut(batch)
        if lattices_m and self.state.epochs.number == 0:
            self.state.lattice_genes = batch.jobs.values[batch.jobs.loss_mwh.argmin()]
            self.state.lattice_mwh = self.exact_mwh(lattices_m[0])
            self.offer(lattices_m[0], self.state.lattice_mwh)
        return lattices_m

    def _founders(self, lattices_m: list[Floats]) -> Founders:
        state = self.state
        sizes = self._plan
        epoch = self.state.epochs.number
        sweeps = sizes.annealing_sweeps(epoch, self._sweeps_left())
        count = 0
        if not (lattices_m and state.epochs.is_lattice_dominated):
            count = self._random_starts(bool(lattices_m), sweeps)
        sweeps /= max(count, 1)
        trial = _HOT_TRIAL if epoch else WARM, sizes.lattice_trial_sweeps(epoch)
        if state.epochs.kind == "perturbed":
            trial = WARM, sizes.larva_sweeps
        starts = [Start(xy_m, *trial) for xy_m in lattices_m]
        starts += [
            Start(self._random_layout(), _FOUNDING_HEAT, sweeps, is_random=True)
            for _ in range(count)
        ]
        starts += [
            Start(m, heat, sweeps / 2) for m in state.starts_m for heat in (FREEZING / 20, WARM)
        ]
        state.starts_m = state.starts_m[:0]
        return Founders(self._annealing(starts, may_turn=True), len(lattices_m))

    def _random_starts(self, with_lattices: bool, sweeps: float) -> int:
        usual = math.ceil(self.reef.settings.founders / (2 if with_lattices else 1))
        return self._plan.random_starts(usual, sweeps)

    def _random_layout(self) -> Floats:
        """On a crowded site a scatter cannot be spaced out, and the best layout stands in."""
        xy_m = self.region.scatter(self.rng)
        return xy_m if self.region.repair(xy_m, int(self.rng.integers(2**63))) else self.best_m

    def _found(self, annealed: ScoredLayouts, lattices: int) -> None:
        """The best unseen lattices fill the slots that the other founders leave."""
        state = self.state
        size = self.reef.settings.size
        others = annealed.rows(slice(lattices, None)).distinct(self._space, size)
        room = max(1, self.reef.settings.founders - len(others.loss_mwh))
        unseen = annealed.rows(slice(lattices)).distinct(self._space, room, avoiding=state.archive)
        fresh = others.joined(unseen)
        founders = (fresh if len(fresh.loss_mwh) else annealed).distinct(self._space, size)
        self.reef.found(founders.vectors, founders.loss_mwh)
        state.archive = state.archive.joined(unseen)
        if state.epochs.number == 0 and lattices and len(others.loss_mwh):
            behind_mwh = (
                annealed.loss_mwh[:lattices].min()
                + _DOMINANT_LATTICE_LEAD * state.temperature_scale_mwh
            )
            state.epochs.is_lattice_dominated = bool(others.loss_mwh.min() > behind_mwh)
            if state.epochs.is_lattice_dominated and self.may_end_early:
                self.budget.work_limit *= _LATTICE_DOMINATED_BUDGET

    # 3. Local search

    def _annealing(self, starts: list[Start], may_turn: bool) -> Annealing:
        sizes = self._plan
        scale_mwh = self.state.temperature_scale_mwh
        return Annealing.of(
            starts, self.rng, may_turn, sizes.quench_sweeps, scale_mwh, sizes.ascent
        )

    def _anneal(self, batch: Annealing) -> ScoredLayouts:
        self.worker_pool.run(
            batch.jobs, partial(batch.stage, self.local), self.budget.time_to_polish
        )
        self.budget.spent += batch.work(self.local)
        annealed = ScoredLayouts(batch.jobs.values, batch.jobs.loss_mwh)
        is_exact = batch.jobs.finished & self.local.ranks_exactly
        if is_exact.any():
            best = np.where(is_exact, annealed.loss_mwh, np.inf).argmin()
            self.offer(annealed.layouts_m[best], self.local.gross_mwh - annealed.loss_mwh[best])
        if annealed.loss_mwh[best := annealed.loss_mwh.argmin()] < self.state.lowest_loss_mwh:
            self.state.lowest_loss_mwh = float(annealed.loss_mwh[best])
            if not is_exact[best]:
                self.offer(annealed.layouts_m[best])
        leaders = self.state.leaders
        last_mwh = leaders.loss_mwh[-1] if len(leaders.loss_mwh) == _LEADERS else math.inf
        if (leading := annealed.loss_mwh < last_mwh).any():
            leaders = leaders.joined(annealed.rows(leading))
            self.state.leaders = leaders.distinct(self._strict_space, _LEADERS)
        return annealed

    # 4. The reef

    def new_reef(self, size: int) -> Reef:
        return Reef(self._space, self.settings.reef_settings(size=size), self.rng)

    def _spawn(self) -> Batch:
        larvae = self.reef.ask(self.budget.progress)
        transplants = self._plan.transplants(self.state.walk_share, self._sweeps_left())
        # The longest jobs go first, so that the workers end together.
        buds = breeding.bud_starts(self._corals().layouts_m, transplants)
        others = breeding.larva_starts(larvae, self.region, self._plan.larva_sweeps, self.rng)
        is_last_chance = self.state.epochs.stalled == self._patience - 2
        best_m = self._corals().layouts_m[0]
        turned = breeding.turned_starts(self.local.turned_m(best_m)) if is_last_chance else []
        tags = np.pad(larvae.tags, (len(buds), len(turned)), constant_values=NO_SUBSTRATE)
        return Larvae(self._annealing([*buds, *others, *turned], may_turn=False), tags, len(buds))

    def _settle(self, annealed: ScoredLayouts, larvae: Larvae) -> None:
        state = self.state
        before = self._corals()
        diameter_m = self.local.diameter_m
        buds = [
            bud
            for bud in range(larvae.buds)
            if breeding.has_moved(annealed.layouts_m[bud], before.layouts_m[bud], diameter_m)
        ]
        new = [*buds, *range(larvae.buds, len(larvae.tags))]
        self.reef.tell(annealed.vectors[new], larvae.tags[new], annealed.loss_mwh[new])
        notable_mwh = state.epochs.notable_mwh(self.reef.best_fitness, self._notable_mwh)
        state.epochs.count_generation(self.reef.best_fitness < before.loss_mwh[0] - notable_mwh)
        has_helped = (annealed.loss_mwh[buds] < before.loss_mwh[buds] - notable_mwh).any()
        state.walk_share = breeding.next_walk(state.walk_share, bool(has_helped))

    def _corals(self) -> ScoredLayouts:
        slots = self.reef.ranking()
        layouts_m = self.reef.corals[slots].reshape(-1, self.region.turbines, 2)
        return ScoredLayouts(layouts_m, self.reef.fitness[slots])

    # 5. Epochs

    def _next_batch(self) -> Batch:
        state = self.state
        epochs = self.state.epochs
        progress = self.budget.progress
        wake_free = abs(state.lowest_loss_mwh) < 1e-9 * self.local.lone_mwh
        if progress >= 1 or self.budget.time_to_polish() or wake_free:
            return self._finalists()
        if not state.reunited:
            if progress >= _REUNION_PROGRESS:
                self._reunite()
            elif self._is_confirmed():
                self.budget.work_limit = self.budget.spent
                return self._finalists()
            elif epochs.stalled >= self._patience:
                return self._next_epoch()
        return self._spawn()

    @property
    def _patience(self) -> int:
        return Plan.patience(self.region.turbines, self.state.epochs.fruitful)

    def _next_epoch(self) -> Batch:
        state = self.state
        state.epochs.close(self.reef.best_fitness, self._notable_mwh, self._agreement_mwh)
        if self.may_end_early and state.epochs.have_stopped_gaining:
            # No epoch has confirmed the best, so it is bred once more.
            self.budget.work_limit = min(self.budget.work_limit, _LAST_STRETCH * self.budget.spent)
            self._reunite()
            return self._spawn()
        kept = state.archive.joined(self._corals().distinct(self._space, 3))
        state.archive = kept.distinct(self._space, self._archive_size)
        state.walk_share = breeding.FIRST_WALK
        return self._start_epoch()

    def _is_confirmed(self) -> bool:
        agrees = self.state.epochs.confirms(self.reef.best_fitness, self._agreement_mwh)
        return agrees and self.may_end_early and self._plan.may_confirm

    @property
    def _agreement_mwh(self) -> float:
        return max(self._notable_mwh, _AGREEMENT * self.local.gross_mwh)

    @property
    def _notable_mwh(self) -> float:
        worthwhile_mwh = self.may_end_early * _WORTHWHILE_GAIN * self.local.gross_mwh
        return max(_NOTABLE_GAIN * self.state.temperature_scale_mwh, worthwhile_mwh)

    def _reunite(self) -> None:
        """The last epoch breeds the best of all before."""
        self.state.reunited = True
        if self.state.epochs.number:
            everyone = self._corals().joined(self.state.archive)
            elite = everyone.distinct(self._space, self.reef.settings.size)
            self.reef.found(elite.vectors, elite.loss_mwh)

    # 6. Polish

    def _finalists(self) -> Polishing:
        work = min(self.budget.planned, self.budget.work_limit)
        count, evaluations, ascent = replace(self._plan, work=work).polish
        if self.settings.objective == "cost":  # Routing tells apart what the estimate cannot.
            count = max(count, _LEADERS)
        if math.isinf(self.budget.work_limit):  # The deadline will end it.
            evaluations = MOST_GRADIENTS
        # The best on the exact model goes first, whatever the surrogate thinks of it.
        best = ScoredLayouts(self.best_m[None], np.array([-np.inf]))
        if self.local.is_approximate or self.settings.objective == "cost":
            # Far from their optima, unlike layouts are the better bet.
            space = self._space
            others = self._corals().joined(self.state.archive)
        else:
            space = self._strict_space
            others = self.state.leaders
        jobs = Jobs.starting_at(best.joined(others).distinct(space, count).layouts_m, self.rng)
        return Polishing(jobs, evaluations, self.state.temperature_scale_mwh, ascent)

    def _polish(self, batch: Polishing) -> None:
        self.worker_pool.run(
            batch.jobs, partial(self._polisher.stage, batch), self.budget.out_of_time
        )
        jobs = batch.jobs
        for xy_m, loss_mwh, is_known in zip(jobs.values, jobs.loss_mwh, jobs.finished, strict=True):
            self.offer(xy_m, -float(loss_mwh) if is_known else None)

    # For whatever runs the search

    @property
    def revision(self) -> int:
        return self._plan_class.REVISION

    @property
    def activity(self) -> str:
        return _ACTIVITIES.get(type(self.state.batch), f"generation {self.reef.generation}")

    def first_calls(self, xy_m: Floats) -> list[Callable[[], object]]:
        return [*super().first_calls(xy_m), self._lattices.warm_up]

    def reopen(self) -> None:
        if isinstance(self.state.batch, Polishing):
            self.finished = False
            self.state.reunited = False
            self.state.epochs.stalled = 0
            self.state.batch = self._spawn() if self.reef.occupied.any() else self._start_epoch()

    def finalists_m(self) -> list[Floats]:
        batch = self.state.batch
        return list(batch.jobs.values) if isinstance(batch, Polishing) else []

    def best_in_hand_m(self) -> Floats | None:
        match batch := self.state.batch:
            case Founders() | Larvae():
                jobs = batch.annealing.jobs
            case Polishing():
                jobs = batch.jobs
            case _:
                return None
        with self.worker_pool.recording:
            best = jobs.loss_mwh.argmin()
            is_better = jobs.loss_mwh[best] < self.state.lowest_loss_mwh
            return jobs.values[best].copy() if is_better else None
