"""Running a search: from a problem to a run, with progress, checkpoints and stops."""

import platform
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windlayout.arrays import Floats
from windlayout.cores import single_blas_thread, worker_count
from windlayout.errors import InputError, Notify, ignore_notice, require_positive
from windlayout.io.checkpoints import RunFile
from windlayout.io.files import PathLike, naming
from windlayout.io.store import load_run
from windlayout.problem import Problem, as_layout
from windlayout.run import History, Reference, Run, fine_aep_mwh
from windlayout.search.base import Search
from windlayout.search.budget import Budget
from windlayout.search.crew import Crew
from windlayout.search.memetic import MemeticSearch
from windlayout.search.paper import PaperSearch
from windlayout.search.settings import SearchSettings
from windlayout.version import __version__

SEARCHES: dict[str, type[Search]] = {"default": MemeticSearch, "paper": PaperSearch}
CHECKPOINT_S = 5.0
_PROGRESS_S = 0.1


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


class _Stopped(Exception):  # noqa: N818 - not an error
    """Unwinds the search from a pulse, where its state is whole."""


def optimize(
    problem: Problem,
    *,
    seed: int = 1,
    effort: str | None = None,
    time_limit_s: float | None = None,
    evaluations: int | None = None,
    method: str = "default",
    initial: ArrayLike | None = None,
    reef: Mapping[str, Any] | None = None,
    workers: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = ignore_notice,
    stop: threading.Event | None = None,
) -> Run:
    """Place the problem's turbines for the most energy.

    The budget is `effort` ("quick", "normal" or "thorough") or `evaluations`; with either, a seed
    gives the same layout for any number of `workers`. `time_limit_s` alone is the budget, and
    beside one of them a cap. The result is never worse than a feasible `initial` layout. `reef`
    sets fields of `ReefSettings`. With `out`, the run is saved there every few seconds and at the
    end. Setting `stop` from another thread returns the best layout so far, as an unfinished run.

    >>> import windlayout
    >>> run = windlayout.optimize(windlayout.load_case("iea37-16"), effort="quick")
    >>> run.aep_mwh > 419_935.79, run.feasibility.feasible
    (True, True)
    """
    settings = SearchSettings(method, seed, effort, evaluations, time_limit_s, reef or {})
    hooks = Hooks(progress, notify, stop)
    return start_run(problem, settings, initial, workers, out, force, hooks)


def start_run(
    problem: Problem,
    settings: SearchSettings,
    initial: ArrayLike | None,
    workers: int | None,
    out: PathLike | None,
    force: bool,
    hooks: Hooks,
    command: str | None = None,
) -> Run:
    initial_m = None if initial is None else checked_initial(problem, initial)
    with ExitStack() as stack:
        file = None if out is None else stack.enter_context(RunFile(out, force, hooks.notify))
        session = stack.enter_context(_session(problem, settings, workers, file, hooks, command))
        session.begin(initial_m)
        return session.finish()


def checked_initial(problem: Problem, initial: ArrayLike) -> Floats:
    xy_m = as_layout(initial)
    if len(xy_m) != problem.turbine_count:
        raise InputError(
            f"the initial layout has {len(xy_m)} turbines, but {problem.turbine_count} are asked "
            "for"
        )
    return xy_m


def resume(
    path: PathLike,
    *,
    time_limit_s: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = ignore_notice,
    stop: threading.Event | None = None,
) -> Run:
    """Go on with the run in a file, and keep saving to it.

    Without `time_limit_s` an unfinished run ends as if it had never stopped, and a finished one
    is returned as it is. With it, either kind searches for that much longer.
    """
    if time_limit_s is not None:
        require_positive("the time limit", time_limit_s, 1e9)
    load_run(path)  # Names a missing or damaged file before anything is created beside it.
    with RunFile(path, True, notify) as file:
        run = load_run(path)
        if run.finished and time_limit_s is None:
            return run
        hooks = Hooks(progress, notify, stop)
        with _session(run.problem, run.settings, workers, file, hooks, run.command) as session:
            with naming(path):
                session.restore(run, time_limit_s)
            return session.finish()


@contextmanager
def _session(*arguments: Any) -> Iterator["_Session"]:
    with single_blas_thread():
        session = _Session(*arguments)
        try:
            yield session
        finally:
            session.search.crew.close()


class _Session:
    """One stretch of a search in this process."""

    def __init__(
        self,
        problem: Problem,
        settings: SearchSettings,
        workers: int | None,
        file: RunFile | None,
        hooks: Hooks,
        command: str | None,
    ) -> None:
        self._file, self._hooks, self._command = file, hooks, command
        crew = Crew(worker_count(workers), self._pulse)
        budget = Budget(settings.time_limit_s)
        self.search = SEARCHES[settings.method](problem, settings, budget, crew)
        self.search.warm_up()
        budget.start()
        self._next_save = self._next_progress = 0.0
        self._extended = False
        self._reference: Reference
        self._standing: Run | None = None
        """The best run known, which in a resumed session starts as the stored one."""
        self._fallback_m: Floats | None = None
        """The user's layout to the last bit, which a change of origin might not preserve."""

    def begin(self, initial_m: Floats | None) -> None:
        problem, terrain = self.search.problem, self.search.terrain
        if initial_m is None:
            first_m = terrain.first_layout(self.search.rng)
            even_m = terrain.even_layout(terrain.first_layout(np.random.default_rng(0)))
            reference_m = even_m + terrain.origin_m
            self.search.offer(even_m)
        else:
            first_m, reference_m = initial_m - terrain.origin_m, initial_m
            if violations := problem.check(initial_m).violations:
                self._hooks.notify(f"the initial layout is repaired first: {violations[0].message}")
            else:
                self._fallback_m = initial_m
            if not terrain.repair(first_m, 0, 2000):
                first_m = terrain.first_layout(self.search.rng)
        aep_mwh = problem.aep(reference_m)
        fine_mwh = fine_aep_mwh(problem, reference_m, aep_mwh)
        self._reference = Reference(initial_m is not None, reference_m, aep_mwh, fine_mwh)
        self.search.begin(first_m, initial_m is not None)

    def restore(self, run: Run, extra_s: float | None) -> None:
        try:
            self.search.restore(run._checkpoint)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"its checkpoint is incomplete or damaged ({error})") from None
        self._reference, self._standing = run.reference, run
        self._extended = run.extended or extra_s is not None
        if run.reference.is_initial and run.problem.check(run.reference.xy_m).feasible:
            self._fallback_m = run.reference.xy_m
        if extra_s is not None:
            self.search.offer(run.xy_m - self.search.terrain.origin_m)
            self.search.budget.extend(extra_s)
            self.search.reopen()
            if run.finished:
                self._fallback_m = run.xy_m

    def finish(self) -> Run:
        try:
            while not self.search.finished:
                self._pulse()
                self.search.step()
        except _Stopped:
            pass
        run = self._snapshot()
        if self._file:
            self._file.save_final(run)
        return run

    def _pulse(self) -> None:
        search, hooks = self.search, self._hooks
        if hooks.progress and time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _PROGRESS_S
            budget = search.budget
            hooks.progress(
                Progress(budget.progress, search.best_mwh, budget.seconds, search.activity)
            )
        if hooks.stop and hooks.stop.is_set():
            raise _Stopped
        if self._file and time.monotonic() >= self._next_save:
            self._next_save = time.monotonic() + CHECKPOINT_S
            self._file.save_checkpoint(self._snapshot())

    def _snapshot(self) -> Run:
        """The run as it stands. Taking it changes nothing that the search will do."""
        search, problem = self.search, self.search.problem
        state, origin_m = search.state(), search.terrain.origin_m
        candidates = [search.best_m + origin_m]
        if self._fallback_m is not None:
            candidates.append(self._fallback_m)
        if not search.finished:
            # A finished run must not depend on when it was saved or stopped along the way.
            if (unsettled_m := search.unsettled_m()) is not None:
                candidates.append(unsettled_m + origin_m)
            if self._standing:
                candidates.append(self._standing.xy_m)
        feasible = [xy_m for xy_m in candidates if problem.check(xy_m).feasible]
        if not feasible:
            raise RuntimeError(f"the search broke a constraint: {problem.check(candidates[0])}")
        xy_m = feasible[int(np.argmax(problem.aep(feasible)))] if len(feasible) > 1 else feasible[0]
        if self._standing and np.array_equal(xy_m, self._standing.xy_m):
            energy, fine_mwh = self._standing.energy, self._standing.fine_aep_mwh
        else:
            energy = problem.energy(xy_m)
            fine_mwh = fine_aep_mwh(problem, xy_m, energy.aep_mwh)
        rows = state["history"]
        names = search.reef.settings.substrate_names
        self._standing = Run(
            problem,
            search.settings,
            xy_m,
            energy,
            fine_mwh,
            self._reference,
            History(rows[:, 0], rows[:, 1], rows[:, 2], names, rows[:, 3:]),
            search.budget.seconds,
            search.finished,
            _versions(),
            self._command,
            self._extended,
            state,
        )
        return self._standing


@cache
def _versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "numba", "shapely", "h5py")
    ours = {"windlayout": __version__, "python": platform.python_version()}
    return ours | {package: metadata.version(package) for package in packages}
