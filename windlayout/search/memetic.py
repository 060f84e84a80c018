"""The default search: DPCRO-SL over annealed layouts, in the six steps of docs/search.md."""

import math
from functools import partial

import numpy as np

from windlayout.engine.reef import Reef
from windlayout.problem import Problem
from windlayout.search import plan
from windlayout.search.base import Search
from windlayout.search.batch import Jobs
from windlayout.search.lattices import LatticeSearch, Screening
from windlayout.search.local import FREEZING, MELTING, WARM, Annealing
from windlayout.search.means import Budget, Crew
from windlayout.search.memetic_state import Batch, Founders, Larvae, MemeticState
from windlayout.search.polish import Polisher, Polishing
from windlayout.search.settings import SearchSettings
from windlayout.search.space import LayoutSpace, Pool
from windlayout.support.arrays import Bools, Floats

_REUNION_PROGRESS = 0.85
_LOCAL_LARVA_SHARE = 0.6
"""Of larvae that reheat only the patch that changed, which is far cheaper than the whole farm."""
_HOT_TRIAL = 2.2 * FREEZING
"""After the first epoch: some lattices shine only once their edge has been rebuilt."""
_NOTABLE_GAIN = 0.02
"""As a share of the roughness. Less is the noise of quenching."""
_CREW_EFFICIENCY = 0.8
"""Workers wait for each other at the end of every batch."""
_ACTIVITIES: dict[type, str] = {
    Screening: "screening lattices",
    Founders: "annealing",
    Polishing: "polishing",
}


class MemeticSearch(Search[MemeticState]):
    """Each call of `step` finishes the batch in hand, and sets up the next."""

    REVISION = 1
    STATE = MemeticState

    def __init__(
        self, problem: Problem, settings: SearchSettings, budget: Budget, crew: Crew
    ) -> None:
        super().__init__(problem, settings, budget, crew)
        turbines, diameter_m = self.ground.turbines, self.local.diameter_m
        low_m, high_m = np.reshape(self.ground.polygons.bounds, (2, 2))
        self._space = LayoutSpace(low_m, high_m, turbines, 0.75 * diameter_m)
        self._lattices = LatticeSearch(self.local)
        self._polisher = Polisher(self.model, self.ground, diameter_m, crew, budget.out_of_time)
        self._sweep_work = turbines * self.local.lift_work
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
        budget, local = self.budget, self.local
        descent_mwh, roughness_mwh = local.survey(first_m, self.rng)
        lattices_lead = self._lattices.applies and self._lattices.pilot_loss_mwh() < descent_mwh
        archive = Pool.empty(self.ground.turbines)
        starts_m = first_m[None] if is_users else archive.layouts_m
        self.state = MemeticState(roughness_mwh, lattices_lead, starts_m, archive)
        if self.settings.counts_work:
            budget.planned = budget.work_limit = plan.work_limit(local, self.settings)
        cores = _CREW_EFFICIENCY * self.crew.workers
        budget.fit_to_clock(
            lambda: cores * local.work_per_second(first_m, roughness_mwh),
            lambda: plan.polish_work(local, budget.planned),
        )

    @property
    def _plan(self) -> plan.Plan:
        return plan.Plan(self.budget.planned / self._sweep_work, self.state.lattices_lead)

    def _sweeps_left(self) -> float:
        return self._plan.sweeps * max(1 - self.budget.progress, 0.01)

    # 2. Founders

    def _start_epoch(self) -> Batch:
        """Odd epochs have no lattices, which crowd out the irregular layouts of small farms."""
        sizes, epoch = self._plan, self.state.epoch
        sweeps = sizes.lattice_sweeps(epoch, self._sweeps_left())
        if not (sweeps and self._lattices.applies):
            return self._founders([])
        screening = sweeps * sizes.screening_share(epoch)
        trial = sizes.lattice_trial_sweeps(epoch) + sizes.quench_sweeps
        jobs = max(2, int((sweeps - screening) / trial))
        return self._lattices.screening(jobs, screening * self._sweep_work, self.rng)

    def _screen(self, batch: Screening) -> list[Floats]:
        self.crew.run(batch.jobs, partial(self._lattices.stage, batch), self.budget.time_to_polish)
        self.budget.spent += batch.work
        lattices_m = self._lattices.cut(batch)
        if lattices_m and self.state.epoch == 0:
            self.state.lattice_mwh = self.exact_mwh(lattices_m[0])
            self.offer(lattices_m[0], self.state.lattice_mwh)
        return lattices_m

    def _founders(self, lattices_m: list[Floats]) -> Founders:
        state, sizes, count = self.state, self._plan, self._random_starts(bool(lattices_m))
        sweeps = sizes.annealing_sweeps(state.epoch, self._sweeps_left()) / max(count, 1)
        heat = WARM if state.epoch == 0 else _HOT_TRIAL
        jobs = [(xy_m, heat, sizes.lattice_trial_sweeps(state.epoch)) for xy_m in lattices_m]
        jobs += [(self._random_layout(), MELTING, sweeps) for _ in range(count)]
        jobs += [(m, heat, sweeps / 2) for m in state.starts_m for heat in (FREEZING / 20, WARM)]
        state.starts_m = state.starts_m[:0]
        layouts_m, heats, lengths = map(np.array, zip(*jobs, strict=True))
        everyone = np.ones(layouts_m.shape[:2], dtype=bool)
        annealing = self._annealing(layouts_m, heats, lengths, everyone, may_turn=True)
        return Founders(annealing, len(lattices_m))

    def _random_starts(self, with_lattices: bool) -> int:
        return math.ceil(self.reef.settings.founders / (2 if with_lattices else 1))

    def _random_layout(self) -> Floats:
        """On a crowded site a scatter cannot be spaced out, and the best layout stands in."""
        xy_m = self.ground.scatter(self.rng)
        return xy_m if self.ground.repair(xy_m, int(self.rng.integers(2**63))) else self.best_m

    def _found(self, annealed: Pool, lattices: int) -> None:
        """The best unseen lattices fill the slots that the other founders leave."""
        state, size = self.state, self.reef.settings.size
        others = annealed.rows(slice(lattices, None)).distinct(self._space, size)
        room = max(1, self.reef.settings.founders - len(others.loss_mwh))
        unseen = annealed.rows(slice(lattices)).distinct(self._space, room, avoiding=state.archive)
        founders = others.joined(unseen).distinct(self._space, size)
        self.reef.found(founders.vectors, founders.loss_mwh)
        state.archive, state.stalled = state.archive.joined(unseen), 0

    # 3. Local search

    def _annealing(
        self, layouts_m: Floats, heats: Floats, sweeps: Floats, movable: Bools, may_turn: bool
    ) -> Annealing:
        return Annealing(
            Jobs.starting_at(layouts_m, self.rng),
            heats,
            np.ceil(sweeps * movable.sum(axis=1)).astype(np.int64),
            movable,
            may_turn,
            math.ceil(self._plan.quench_sweeps * self.ground.turbines),
            self.state.roughness_mwh,
        )

    def _anneal(self, batch: Annealing) -> Pool:
        self.crew.run(batch.jobs, partial(self.local.stage, batch), self.budget.time_to_polish)
        self.budget.spent += plan.annealing_work(self.local, batch)
        annealed = Pool(batch.jobs.values, batch.jobs.loss_mwh)
        if annealed.loss_mwh.min() < self.state.lowest_loss_mwh:
            self.state.lowest_loss_mwh = float(annealed.loss_mwh.min())
            self.offer(annealed.layouts_m[annealed.loss_mwh.argmin()])
        return annealed

    # 4. The reef

    def new_reef(self, size: int) -> Reef:
        return Reef(self._space, self.settings.reef_settings(size=size), self.rng)

    def _spawn(self) -> Batch:
        larvae = self.reef.ask(self.budget.progress)
        count = len(larvae.tags)
        layouts_m, parents_m = (v.reshape(count, -1, 2) for v in (larvae.vectors, larvae.parents))
        changed = (layouts_m != parents_m).any(axis=2)
        seeds = self.rng.integers(2**63, size=count).tolist()
        for xy_m, parent_m, seed in zip(layouts_m, parents_m, seeds, strict=True):
            if not self.ground.repair(xy_m, seed):
                xy_m[:] = parent_m
        changed[(self.rng.random(count) > _LOCAL_LARVA_SHARE) | ~changed.any(axis=1)] = True
        heats = np.exp(self.rng.uniform(math.log(WARM), math.log(MELTING), count))
        sweeps = np.full(count, self._plan.larva_sweeps)
        annealing = self._annealing(layouts_m, heats, sweeps, changed, may_turn=False)
        return Larvae(annealing, larvae.tags)

    def _settle(self, annealed: Pool, larvae: Larvae) -> None:
        before_mwh = self.reef.best_fitness
        self.reef.tell(annealed.vectors, larvae.tags, annealed.loss_mwh)
        gained = before_mwh - self.reef.best_fitness > _NOTABLE_GAIN * self.state.roughness_mwh
        self.state.stalled = 0 if gained else self.state.stalled + 1

    def _corals(self) -> Pool:
        slots = self.reef.ranking()
        layouts_m = self.reef.corals[slots].reshape(-1, self.ground.turbines, 2)
        return Pool(layouts_m, self.reef.fitness[slots])

    # 5. Epochs

    def _next_batch(self) -> Batch:
        state, progress = self.state, self.budget.progress
        wake_free = abs(state.lowest_loss_mwh) < 1e-9 * self.local.lone_mwh
        if progress >= 1 or self.budget.time_to_polish() or wake_free:
            return self._finalists()
        if not state.reunited:
            if progress >= _REUNION_PROGRESS:
                self._reunite()
            elif state.stalled >= plan.Plan.patience(self.ground.turbines):
                kept = state.archive.joined(self._corals().distinct(self._space, 3))
                state.archive = kept.distinct(self._space, self._archive_size)
                state.epoch += 1
                return self._start_epoch()
        return self._spawn()

    def _reunite(self) -> None:
        """The last epoch breeds the best of all before."""
        self.state.reunited = True
        if self.state.epoch:
            everyone = self._corals().joined(self.state.archive)
            elite = everyone.distinct(self._space, self.reef.settings.size)
            self.reef.found(elite.vectors, elite.loss_mwh)

    # 6. Polish

    def _finalists(self) -> Polishing:
        count, evaluations = plan.polish_size(self.local, self.budget.planned)
        if math.isinf(self.budget.work_limit):  # The deadline will end it.
            evaluations = plan.MOST_GRADIENTS
        # The best on the exact model goes first, whatever the surrogate thinks of it.
        best = Pool(self.best_m[None], np.array([-np.inf]))
        everyone = best.joined(self._corals()).joined(self.state.archive)
        jobs = Jobs.starting_at(everyone.distinct(self._space, count).layouts_m, self.rng)
        return Polishing(jobs, evaluations, self.state.roughness_mwh)

    def _polish(self, batch: Polishing) -> None:
        self.crew.run(batch.jobs, partial(self._polisher.stage, batch), self.budget.out_of_time)
        for xy_m in batch.jobs.values:
            self.offer(xy_m)

    # For whatever runs the search

    @property
    def activity(self) -> str:
        return _ACTIVITIES.get(type(self.state.batch), f"generation {self.reef.generation}")

    def warm_up(self) -> None:
        super().warm_up()
        self._lattices.warm_up()

    def reopen(self) -> None:
        if isinstance(self.state.batch, Polishing):
            self.finished, self.state.reunited, self.state.stalled = False, False, 0
            self.state.batch = self._spawn() if self.reef.occupied.any() else self._start_epoch()

    def unsettled_m(self) -> Floats | None:
        match batch := self.state.batch:
            case Founders() | Larvae():
                jobs = batch.annealing.jobs
            case Polishing():
                jobs = batch.jobs
            case _:
                return None
        with self.crew.recording:
            best = jobs.loss_mwh.argmin()
            is_better = jobs.loss_mwh[best] < self.state.lowest_loss_mwh
            return jobs.values[best].copy() if is_better else None
