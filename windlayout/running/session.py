"""One stretch of a search in one process: its progress, checkpoints and stops."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from windlayout.cables.router import require_router
from windlayout.constraints.check import feasibility_of
from windlayout.constraints.rows import Alignment
from windlayout.constraints.violation import Violation
from windlayout.domain.energy import Energy
from windlayout.evaluation import fine_aep_mwh
from windlayout.problem import (
    Problem,
    constraints_of,
    curtailment_of,
    energy_of,
    fleet_of,
    with_layout,
)
from windlayout.run import FreeLayout, History, Reference, Run, software_versions
from windlayout.running.cabling import Routed, routed
from windlayout.running.checkpoints import RunFile
from windlayout.running.task import Task
from windlayout.search.base import Search
from windlayout.search.default import DefaultSearch
from windlayout.search.local.pricing import Pricing
from windlayout.search.local.search import LocalSearch
from windlayout.search.population.paper import PaperSearch
from windlayout.search.population.space import matched
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout, in_reading_order
from windlayout.search.scheduling.budget import Budget
from windlayout.search.scheduling.workers import WorkerPool
from windlayout.search.settings import SearchSettings
from windlayout.search.start import Start
from windlayout.support.arrays import Floats
from windlayout.support.cores import single_blas_thread, using_workers, worker_count
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.records import Tree

SEARCHES: dict[str, type[Search[Any]]] = {"default": DefaultSearch, "paper": PaperSearch}
"""The search for each method. `benchmarks/ablation.py` puts its own in."""
CHECKPOINT_S = 5.0
_PROGRESS_S = 0.1
_SCORING_SHARE = 0.03
"""Of the time, for scoring the layouts of checkpoints."""


class Progress(NamedTuple):
    """What a progress callback is told, about ten times a second."""

    fraction: float
    aep_mwh: float
    seconds: float
    activity: str


@dataclass(frozen=True)
class Hooks:
    """How a caller watches and stops a search."""

    progress: Callable[[Progress], None] | None = None
    notify: Notify = ignore_notice
    stop: threading.Event | None = None
    show_layout: Callable[[Floats, float], None] | None = None
    """Is given the best layout so far and its exact AEP, as often as that is cheap."""


class _Stopped(Exception):  # noqa: N818 - not an error
    """Unwinds the search from the checkpoint callback, where its state is whole."""


def _search(
    problem: Problem, settings: SearchSettings, budget: Budget, worker_pool: WorkerPool
) -> Search[Any]:
    is_on_rows = bool(constraints_of(problem).forms(Alignment))
    if is_on_rows and settings.method == "paper":
        raise InputError("the paper's method cannot align turbines; leave out --method or --rows")
    if curtailment_of(problem) and settings.method == "paper":
        raise InputError(
            "the paper's method cannot curtail; leave out --method, or --modes and --flicker-stop"
        )
    kind = SEARCHES[settings.method]
    region = FeasibleRegion(problem, settings.objective)
    pricing = Pricing(problem, region) if settings.objective == "cost" else None
    local = LocalSearch(problem, region, pricing, kind.MAY_ASCEND)
    return kind(problem, settings, budget, worker_pool, local)


def require_objective_inputs(problem: Problem, settings: SearchSettings) -> None:
    """Fail before the search if the costs or the cable router are missing."""
    if settings.objective == "cost" and problem.costs is None:
        raise InputError("--objective cost needs --costs offshore or onshore")
    if problem.cabling:
        require_router()


class Session(ExitStack):
    """One stretch of a search in this process. It holds its threads until it is closed."""

    def __init__(
        self, task: Task, start: Start, hooks: Hooks, workers: int | None, file: RunFile | None
    ) -> None:
        super().__init__()
        settings = task.settings
        require_objective_inputs(task.problem, settings)
        self._problem = with_layout(task.problem, start.fleet)
        """The user's problem, which decides what is feasible. The search has its own."""
        self._start = start
        self._file = file
        self._hooks = hooks
        self._command = task.command
        self._budget = Budget(settings.time_limit_s)
        with ExitStack() as guard:
            guard.enter_context(single_blas_thread())
            worker_pool = WorkerPool(worker_count(workers), self._on_checkpoint)
            guard.callback(worker_pool.close)
            guard.enter_context(using_workers(worker_pool.workers))
            self.search = _search(start.problem, settings, self._budget, worker_pool)
            self.search.warm_up()
            self.push(guard.pop_all())
        self._budget.start()
        self._next_save = self._next_scoring = self._next_progress = self._next_layout = 0.0
        self._extended = False
        self._energies: dict[bytes, Energy] = {}
        self._reference: Reference
        self._standing: Run | None = None
        """The best run known, which in a resumed session starts as the stored one."""
        self._fallback_m: Floats | None = None
        """The user's layout to the last bit, which a change of origin might not preserve."""
        self._known: list[Routed] = []
        """The layout that a run had before it was given more time, with its network."""

    def _violations(self, xy_m: Floats) -> tuple[Violation, ...]:
        fleet = fleet_of(self._problem, self._start.at(xy_m).layout)
        return feasibility_of(constraints_of(self._problem).checks(fleet)).violations

    def _energy(self, xy_m: Floats) -> Energy:
        return self._energies.get(xy_m.tobytes()) or energy_of(self._problem, self._start.at(xy_m))

    def begin(self) -> None:
        region = self.search.region
        initial_m = self._start.initial_m
        if initial_m is None:
            first_m = first_layout(region, self.search.rng)
            even_m = self.search.even_m()
            reference_m = region.on_site(in_reading_order(even_m, self._problem.min_spacing_m))
        else:
            if violations := self._violations(initial_m):
                self._hooks.notify(f"the initial layout is repaired first: {violations[0].message}")
            else:
                self._fallback_m = initial_m
            first_m = self._feasible_start_m(initial_m)
            reference_m = initial_m
        reference = self._start.at(reference_m)
        energy = energy_of(self._problem, reference)
        self._energies = {reference_m.tobytes(): energy}
        aep_mwh = energy.aep_mwh
        if initial_m is None:
            self.search.offer(
                even_m, aep_mwh if self.search.settings.objective == "energy" else None
            )
        fine_mwh = fine_aep_mwh(self._problem, reference, energy)
        self._reference = Reference(initial_m is not None, reference_m, aep_mwh, fine_mwh)
        self.search.begin(first_m, initial_m is not None)

    def restore(self, run: Run, extra_s: float | None) -> None:
        self._reference = run.reference
        self._standing = run
        self._extended = run.extended or extra_s is not None
        if run.reference.is_initial and not self._violations(run.reference.xy_m):
            self._fallback_m = run.reference.xy_m
        try:
            if self.search.can_restore(run._checkpoint):
                self.search.restore(run._checkpoint)
                self._budget.restore(run._checkpoint["budget"])
            else:
                self._go_on_from_layout(run)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"its checkpoint is incomplete or damaged ({error})") from None
        if extra_s is not None:
            self.search.offer(self.search.region.off_site(run.xy_m))
            self._budget.extend(extra_s)
            self.search.reopen()
            if run.finished:
                self._fallback_m = run.xy_m
                self._known = [Routed(run.xy_m, run.network)] if run.network else []

    def _go_on_from_layout(self, run: Run) -> None:
        self._hooks.notify(
            "the search has changed since this run was saved, so it continues from the stored "
            "layout, and its result may differ"
        )
        self.search.begin(self._feasible_start_m(run.xy_m), is_users=True)
        past = run.history
        self.search.continue_history(
            np.column_stack([past.seconds, past.generation, past.aep_mwh, past.probabilities])
        )
        self._budget.carry_over(run._checkpoint["budget"])
        self._fallback_m = run.xy_m
        self._extended = True

    def _feasible_start_m(self, xy_m: Floats) -> Floats:
        region = self.search.region
        start_m = region.off_site(xy_m)
        is_repaired = region.repair(start_m, 0, 2000) and region.confirms(start_m)
        return start_m if is_repaired else first_layout(region, self.search.rng)

    def finish(self) -> Run:
        result = None
        with suppress(_Stopped):
            while not self.search.finished:
                self._on_checkpoint()
                self.search.step()
            result = self._result()
        run = self._snapshot(result or Routed(self._ranked_m()[0]), result is not None)
        if self._file:
            self._file.save_final(run)
        if run.routing_failure:
            self._hooks.notify(InputWarning(run.routing_failure))
        return run

    def _result(self) -> Routed:
        layouts_m = self._ranked_m()
        if self._problem.cabling is None:
            return Routed(layouts_m[0])
        self.search.worker_pool.close()  # Routing forks, which no process with threads may do.
        # Whatever the router does, the layout is saved first.
        self._next_save = self._next_progress = 0.0
        if self.search.settings.objective == "cost":
            return routed(self._start, layouts_m, self._known, self._on_checkpoint)
        known = [one for one in self._known if np.array_equal(one.xy_m, layouts_m[0])]
        return routed(self._start, layouts_m[:1], known, self._on_checkpoint)

    def _on_checkpoint(self) -> None:
        search = self.search
        hooks = self._hooks
        if hooks.progress and time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _PROGRESS_S
            budget = self._budget
            activity = "routing cables" if search.finished else search.activity
            hooks.progress(Progress(budget.progress, search.best_aep_mwh, budget.seconds, activity))
        if hooks.show_layout and (started := time.monotonic()) >= self._next_layout:
            xy_m = self._ranked_m()[0]
            hooks.show_layout(xy_m, self._energies[xy_m.tobytes()].aep_mwh)
            self._next_layout = time.monotonic() + _PROGRESS_S + 5 * (time.monotonic() - started)
        if hooks.stop and hooks.stop.is_set():
            raise _Stopped
        if self._file and time.monotonic() >= self._next_save:
            self._next_save = time.monotonic() + CHECKPOINT_S
            self._file.save_checkpoint(self._snapshot(self._layout_to_save()))

    def _layout_to_save(self) -> Routed:
        """Scoring a large farm is dear, so its saved layout may lag behind the saved search."""
        started = time.monotonic()
        if self._standing and started < self._next_scoring and not self.search.finished:
            return Routed(self._standing.xy_m)
        xy_m = self._ranked_m()[0]
        self._next_scoring = started + (time.monotonic() - started) / _SCORING_SHARE
        return Routed(xy_m)

    def _numbered(self, xy_m: Floats) -> Floats:
        """Number the turbines like the nearest of the user's layout, or from the north-west."""
        region = self.search.region
        if self._reference.is_initial:
            return region.on_site(matched(region.off_site(self._reference.xy_m), xy_m))
        return region.on_site(in_reading_order(xy_m, self.search.problem.min_spacing_m))

    def _ranked_m(self) -> list[Floats]:
        """The feasible layouts that could be the answer now, best first."""
        search = self.search
        is_priced = search.settings.objective == "cost"
        candidates = [self._numbered(search.best_m)]
        if self._fallback_m is not None:
            candidates.append(self._fallback_m)
        if not search.finished:
            # A finished run must not depend on when it was saved or stopped along the way.
            if (best_in_hand_m := search.best_in_hand_m()) is not None:
                candidates.append(self._numbered(best_in_hand_m))
            if self._standing:
                candidates.append(self._standing.xy_m)
        elif is_priced:
            candidates += map(self._numbered, search.finalists_m())
        feasible = {m.tobytes(): m for m in candidates if not self._violations(m)}
        if not feasible:
            raise RuntimeError(f"the search broke a constraint: {self._violations(candidates[0])}")
        # Between two checkpoints the best layout seldom changes, and its exact score can be dear.
        self._energies = {key: self._energy(xy_m) for key, xy_m in feasible.items()}

        def value_mwh(xy_m: Floats) -> float:
            if is_priced:
                return search.exact_mwh(search.region.off_site(xy_m))
            return self._energies[xy_m.tobytes()].aep_mwh

        return sorted(feasible.values(), key=value_mwh, reverse=True)

    def _snapshot(self, result: Routed, is_finished: bool = False) -> Run:
        """The run as it stands, with this layout. This changes nothing that the search does."""
        search = self.search
        problem = self._problem
        checkpoint: Tree = search.checkpoint() | {"budget": self._budget.state()}
        xy_m, network, failure = result
        fleet = self._start.at(xy_m)
        energy = self._energy(xy_m)
        if self._standing and np.array_equal(xy_m, self._standing.xy_m):
            fine_mwh = self._standing.fine_aep_mwh
        else:
            fine_mwh = fine_aep_mwh(problem, fleet, energy)
        rows = checkpoint["history"]
        names = search.reef.settings.substrate_names
        free = None
        if (free_m := search.free_m()) is not None:
            free_m = search.region.on_site(free_m)
            free = FreeLayout(free_m, problem.aep(self._start.at(free_m).layout))
        self._standing = Run(
            problem=problem,
            settings=search.settings,
            xy_m=xy_m,
            layout=fleet.layout,
            energy=energy,
            fine_aep_mwh=fine_mwh,
            reference=self._reference,
            history=History(rows[:, 0], rows[:, 1], rows[:, 2], names, rows[:, 3:]),
            seconds=self._budget.seconds,
            finished=is_finished,
            versions=software_versions(),
            command=self._command,
            extended=self._extended,
            _checkpoint=checkpoint,
            free=free,
            network=network,
            routing_failure=failure,
        )
        return self._standing
