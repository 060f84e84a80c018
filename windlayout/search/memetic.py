"""The default search: DPCRO-SL over annealed layouts, restarted in epochs, then polished.

An epoch founds a reef and breeds it until it stalls. Even epochs found it on lattices and on
annealed random layouts; odd ones on the latter alone, because good lattices would crowd out the
irregular layouts that small farms do best with. The last epoch breeds the best of all before.
"""

import math
import time
from typing import Any

import numpy as np

from windlayout.engine.reef import Reef
from windlayout.problem import Problem
from windlayout.running.budget import Budget
from windlayout.running.crew import Batch, Crew
from windlayout.search.base import Search
from windlayout.search.lattices import LatticeSearch
from windlayout.search.local import FREEZING, MELTING, STAGE_WORK
from windlayout.search.plan import LARVA_OVERHEAD_WORK, Plan, work_limit
from windlayout.search.polish import Polisher
from windlayout.search.settings import SearchSettings
from windlayout.search.space import LayoutSpace, Pool
from windlayout.support.arrays import Bools, Floats

_REUNION_PROGRESS = 0.85
_LOCAL_LARVA_SHARE = 0.6
"""Of larvae that reheat only the patch that changed, which is far cheaper than the whole farm."""
_WARM = 1.25 * FREEZING
"""Warm enough to loosen a lattice's edge, and too cool to melt it."""
_HOT_TRIAL = 2.2 * FREEZING
"""After the first epoch: some lattices shine only once their edge has been rebuilt."""
_NOTABLE_GAIN = 0.02
"""As a share of the roughness. Less is the noise of quenching."""
_POLISH_SHARE = 0.08
_GRADIENT_COST, _MOST_GRADIENTS = 2.5, 600
_CREW_EFFICIENCY = 0.8
"""Workers wait for each other at the end of every batch."""
_ACTIVITIES = {"lattices": "screening lattices", "founders": "annealing", "polish": "polishing"}


class MemeticSearch(Search):
    """Each step finishes the batch in hand, and then sets up the next."""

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
        self._archive = Pool.empty(turbines)
        """The best corals of past epochs, and the lattices that have had their turn."""
        self._archive_size = max(16, min(160, 20_000 // turbines))
        self._starts_m: Floats = np.empty((0, turbines, 2))
        """The user's layout, until the first epoch has used it."""
        self._phase, self._batch = "founders", Batch(self._starts_m)
        self._epoch = self._stalled = 0
        self._reunited = self._lattices_lead = False
        self._roughness_mwh, self._lowest_loss_mwh = 0.0, math.inf
        self.lattice_mwh = math.nan
        """The exact AEP of the best lattice of the first epoch, as it was cut."""

    @property
    def activity(self) -> str:
        return _ACTIVITIES.get(self._phase, f"generation {self.reef.generation}")

    @property
    def plan(self) -> Plan:
        return Plan(self.budget.planned / self._sweep_work, self._lattices_lead)

    def warm_up(self) -> None:
        super().warm_up()
        self._lattices.warm_up()

    def begin(self, first_m: Floats, is_users: bool) -> None:
        budget = self.budget
        descent_mwh, self._roughness_mwh = self.local.survey(first_m, self.rng)
        self._lattices_lead = (
            self._lattices.applies and self._lattices.pilot_loss_mwh() < descent_mwh
        )
        if self.settings.counts_work:
            budget.planned = budget.work_limit = work_limit(self.local, self.settings)
        if math.isfinite(budget.deadline_s):
            rate = self._work_per_second(first_m)
            by_clock = max(budget.deadline_s - budget.seconds, 1e-3) * rate
            budget.planned = min(budget.work_limit, by_clock)
            polish_s = (
                math.prod(self._polish_size()) * _GRADIENT_COST * self.local.exact_work / rate
            )
            budget.reserve_s = min(0.2 * budget.deadline_s, 2 * polish_s + 0.3)
        self.reef = Reef(
            self._space, self.settings.reef_settings(size=self.plan.reef_size), self.rng
        )
        if is_users:
            self._starts_m = first_m[None]
        self.offer(first_m)
        self.log()
        self._start_epoch()

    def reopen(self) -> None:
        budget = self.budget
        rate = budget.spent / max(budget.seconds, 1e-3)
        budget.planned = max(
            budget.planned, budget.spent + rate * (budget.deadline_s - budget.seconds)
        )
        budget.reserve_s = max(
            budget.reserve_s, _POLISH_SHARE / 2 * (budget.deadline_s - budget.seconds)
        )
        if self.finished or self._phase == "polish":
            self.finished = self._reunited = False
            self._stalled = 0
            if self.reef.occupied.any():
                self._spawn()
            else:
                self._start_epoch()

    def step(self) -> None:
        if self._phase == "polish":
            self.crew.run(self._batch, self._polisher.stage, self.budget.out_of_time)
            for xy_m in self._batch.values:
                self.offer(xy_m)
            self.finished = True
        elif self._phase == "lattices":
            self.crew.run(self._batch, self._lattices.stage, self.budget.time_to_polish)
            self.budget.spent += self._batch.fixed["work"]
            self._anneal_founders(self._cut_lattices())
            return
        else:
            self.crew.run(self._batch, self.local.stage, self.budget.time_to_polish)
            self.budget.spent += self._batch.fixed["work"]
            self._take_in(Pool(self._batch.values, self._batch.loss_mwh))
            self._decide()
        self.log()

    def unsettled_m(self) -> Floats | None:
        state = self._batch.state()
        if self._phase == "lattices" or state["loss_mwh"].min() >= self._lowest_loss_mwh:
            return None
        xy_m: Floats = state["values"][state["loss_mwh"].argmin()]
        return xy_m

    def _take_in(self, annealed: Pool) -> None:
        before_mwh = self.reef.best_fitness
        if self._phase == "founders":
            self._found(annealed)
        else:
            self.reef.tell(annealed.vectors, self._batch.fixed["tags"], annealed.loss_mwh)
            gained = before_mwh - self.reef.best_fitness > _NOTABLE_GAIN * self._roughness_mwh
            self._stalled = 0 if gained else self._stalled + 1
        if annealed.loss_mwh.min() < self._lowest_loss_mwh:
            self._lowest_loss_mwh = float(annealed.loss_mwh.min())
            self.offer(annealed.layouts_m[annealed.loss_mwh.argmin()])

    def _decide(self) -> None:
        progress = self.budget.progress
        wake_free = abs(self._lowest_loss_mwh) < 1e-9 * self.local.lone_mwh
        if progress >= 1 or self.budget.time_to_polish() or wake_free:
            self._start_polish()
        elif progress >= _REUNION_PROGRESS and not self._reunited:
            self._reunited = True
            if self._epoch:
                elite = (
                    self._corals()
                    .joined(self._archive)
                    .distinct(self._space, self.reef.settings.size)
                )
                self.reef.found(elite.vectors, elite.loss_mwh)
            self._spawn()
        elif self._stalled >= Plan.patience(self.ground.turbines) and not self._reunited:
            kept = self._archive.joined(self._corals().distinct(self._space, 3))
            self._archive = kept.distinct(self._space, self._archive_size)
            self._epoch += 1
            self._start_epoch()
        else:
            self._spawn()

    def _corals(self) -> Pool:
        slots = self.reef.ranking()
        return Pool(
            self.reef.corals[slots].reshape(-1, self.ground.turbines, 2), self.reef.fitness[slots]
        )

    def _sweeps_left(self) -> float:
        return self.plan.sweeps * max(1 - self.budget.progress, 0.01)

    def _start_epoch(self) -> None:
        sweeps = self.plan.lattice_sweeps(self._epoch, self._sweeps_left())
        if sweeps and self._lattices.applies:
            screening = sweeps * self.plan.screening_share(self._epoch)
            trial = self.plan.lattice_trial_sweeps(self._epoch) + self.plan.quench_sweeps
            jobs = max(2, int((sweeps - screening) / trial))
            self._phase = "lattices"
            self._batch = self._lattices.batch(jobs, screening * self._sweep_work, self.rng)
        else:
            self._anneal_founders([])

    def _cut_lattices(self) -> list[Floats]:
        order = np.argsort(self._batch.loss_mwh, kind="stable")
        found = order[np.isfinite(self._batch.loss_mwh[order])]
        layouts_m = [self._lattices.layout_m(genes) for genes in self._batch.values[found]]
        if layouts_m and self._epoch == 0:
            self.lattice_mwh = self.exact_mwh(layouts_m[0])
            self.offer(layouts_m[0], self.lattice_mwh)
        return layouts_m

    def _anneal_founders(self, lattices_m: list[Floats]) -> None:
        plan, count = self.plan, self._random_starts(bool(lattices_m))
        sweeps = plan.annealing_sweeps(self._epoch, self._sweeps_left()) / max(count, 1)
        heat = _WARM if self._epoch == 0 else _HOT_TRIAL
        jobs = [(xy_m, heat, plan.lattice_trial_sweeps(self._epoch)) for xy_m in lattices_m]
        jobs += [(self._random_layout(), MELTING, sweeps) for _ in range(count)]
        jobs += [
            (xy_m, heat, sweeps / 2) for xy_m in self._starts_m for heat in (FREEZING / 20, _WARM)
        ]
        layouts_m, heats, lengths = map(np.array, zip(*jobs, strict=True))
        everyone = np.ones(layouts_m.shape[:2], dtype=bool)
        self._set_annealing(
            "founders", layouts_m, heats, lengths, everyone, lattices=len(lattices_m)
        )
        self._starts_m = self._starts_m[:0]

    def _random_starts(self, with_lattices: bool) -> int:
        return math.ceil(self.reef.settings.founders / (2 if with_lattices else 1))

    def _random_layout(self) -> Floats:
        """On a crowded site a scatter cannot be spaced out, and the best layout stands in."""
        xy_m = self.ground.scatter(self.rng)
        return xy_m if self.ground.repair(xy_m, int(self.rng.integers(2**63))) else self.best_m

    def _found(self, annealed: Pool) -> None:
        """The best unseen lattices fill the slots that the other founders leave."""
        lattices, size = self._batch.fixed["lattices"], self.reef.settings.size
        others = annealed.rows(slice(lattices, None)).distinct(self._space, size)
        room = max(1, self.reef.settings.founders - len(others.loss_mwh))
        unseen = annealed.rows(slice(lattices)).distinct(self._space, room, avoiding=self._archive)
        self._archive = self._archive.joined(unseen)
        founders = others.joined(unseen).distinct(self._space, size)
        self.reef.found(founders.vectors, founders.loss_mwh)
        self._stalled = 0

    def _spawn(self) -> None:
        larvae = self.reef.ask(self.budget.progress)
        shape = (len(larvae.tags), self.ground.turbines, 2)
        layouts_m, parents_m = larvae.vectors.reshape(shape), larvae.parents.reshape(shape)
        changed = (layouts_m != parents_m).any(axis=2)
        for xy_m, parent_m, seed in zip(
            layouts_m, parents_m, self._seeds(shape[0]).tolist(), strict=True
        ):
            if not self.ground.repair(xy_m, seed):
                xy_m[:] = parent_m
        changed[(self.rng.random(shape[0]) > _LOCAL_LARVA_SHARE) | ~changed.any(axis=1)] = True
        heats = np.exp(self.rng.uniform(math.log(_WARM), math.log(MELTING), shape[0]))
        sweeps = np.full(shape[0], self.plan.larva_sweeps)
        self._set_annealing("larvae", layouts_m, heats, sweeps, changed, tags=larvae.tags)

    def _seeds(self, count: int) -> Any:
        return self.rng.integers(2**63, size=count)

    def _set_annealing(
        self,
        phase: str,
        layouts_m: Floats,
        heats: Floats,
        sweeps: Floats,
        movable: Bools,
        **more: Any,
    ) -> None:
        lifts = np.ceil(sweeps * movable.sum(axis=1)).astype(np.int64)
        quench_lifts = math.ceil(self.plan.quench_sweeps * self.ground.turbines)
        self._phase = phase
        self._batch = Batch(
            layouts_m,
            seeds=self._seeds(len(lifts)),
            heats=heats,
            lifts=lifts,
            movable=movable,
            may_turn=phase == "founders",
            quench_lifts=quench_lifts,
            roughness_mwh=self._roughness_mwh,
            work=float(((lifts + quench_lifts) * self.local.lift_work + LARVA_OVERHEAD_WORK).sum()),
            **more,
        )

    def _polish_size(self) -> tuple[int, int]:
        """How many layouts to polish, and how many gradients each may have."""
        gradients = _POLISH_SHARE * self.budget.planned / (_GRADIENT_COST * self.local.exact_work)
        layouts = 4 if gradients > 1200 else 2
        return layouts, int(min(_MOST_GRADIENTS, max(8, gradients / layouts)))

    def _start_polish(self) -> None:
        count, evaluations = self._polish_size()
        if math.isinf(self.budget.work_limit):  # The deadline will end it.
            evaluations = _MOST_GRADIENTS
        # The best on the exact model goes first, whatever the surrogate thinks of it.
        best = Pool(self.best_m[None], np.array([-np.inf]))
        finalists = best.joined(self._corals()).joined(self._archive).distinct(self._space, count)
        self._phase = "polish"
        self._batch = Batch(
            finalists.layouts_m,
            seeds=self._seeds(len(finalists.loss_mwh)),
            evaluations=evaluations,
            roughness_mwh=self._roughness_mwh,
        )

    def _work_per_second(self, xy_m: Floats) -> float:
        """Timed, to size a search that the clock rules."""
        lifts = max(1, int(STAGE_WORK / 8 / self.local.lift_work))
        cooling = self.local.cooling(_WARM, _WARM, self._roughness_mwh, 0.1)
        started = time.perf_counter()
        self.local.cool(xy_m.copy(), self.local.everyone, cooling, lifts, 0)
        work = lifts * self.local.lift_work + 2 * self.local.evaluation_work
        return _CREW_EFFICIENCY * self.crew.workers * work / (time.perf_counter() - started)

    _SAVED = (
        "phase",
        "epoch",
        "stalled",
        "reunited",
        "lattices_lead",
        "roughness_mwh",
        "lowest_loss_mwh",
        "starts_m",
    )

    def state(self) -> dict[str, Any]:
        own = {name: getattr(self, f"_{name}") for name in self._SAVED}
        own |= {"batch": self._batch.state(), "archive": self._archive._asdict()}
        return super().state() | own | {"lattice_mwh": self.lattice_mwh}

    def restore(self, state: dict[str, Any]) -> None:
        self.reef = Reef(
            self._space, self.settings.reef_settings(size=state["reef_size"]), self.rng
        )
        super().restore(state)
        for name in self._SAVED:
            setattr(self, f"_{name}", state[name])
        self._batch, self._archive = Batch.restored(state["batch"]), Pool(**state["archive"])
        self.lattice_mwh = state["lattice_mwh"]
