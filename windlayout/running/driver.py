"""Starting and resuming a search."""

import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windlayout.problem import Problem
from windlayout.run import Run, search_of
from windlayout.running.checkpoints import RunFile
from windlayout.running.session import Hooks, Progress, Session
from windlayout.running.task import Task
from windlayout.search.infeasibility import explaining_infeasibility
from windlayout.search.settings import SearchSettings
from windlayout.search.start import excusing_placed_types, resumed_start, start_of
from windlayout.store.run_file import load_run
from windlayout.support.errors import InputError, require_positive
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import Notify, ignore_notice


def optimize(
    problem: Problem,
    *,
    seed: int = 1,
    effort: str | None = None,
    time_limit_s: float | None = None,
    evaluations: int | None = None,
    method: str = "default",
    objective: str = "energy",
    initial: ArrayLike | None = None,
    reef: Mapping[str, Any] | None = None,
    workers: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = ignore_notice,
    stop: threading.Event | None = None,
) -> Run:
    """Find the layout with the most annual energy, or with the lowest cost of energy.

    Without a time limit, the same seed gives the same layout for any number of workers.

    Args:
        problem: What to optimize.
        seed: The random seed.
        effort: The search budget: "quick", "normal" (the default) or "thorough".
        time_limit_s: The seconds to search for. With `effort` or `evaluations` it is only an upper
            limit.
        evaluations: The budget as a number of AEP evaluations, in place of `effort`.
        method: "default", or "paper" for the algorithm as it was published.
        objective: "energy" for the highest AEP, or "cost" for the lowest LCOE.
        initial: A `Layout` to start from, or coordinates in metres, of shape (turbines, 2). If it
            is feasible, the result is never worse. Each name stays near its old place.
        reef: Settings of the population search, by the names in docs/search.md.
        workers: The number of processor cores to use. By default it is all of them.
        out: A run file, which is saved every few seconds and at the end.
        force: Whether to replace an existing file.
        progress: Is called about ten times a second, with an object that has `fraction`, `aep_mwh`,
            `seconds` and `activity`.
        notify: Gets each note or warning, as one line of text.
        stop: Set this event from another thread to get the best layout so far, as an unfinished
            run.

    Returns:
        A `Run`, whose layout is always feasible. If no cable network was found, its
        `routing_failure` says why.

    Raises:
        InputError: If the turbines do not fit the site, or if a setting is invalid.

    Example:
        >>> import windlayout as wl
        >>> run = wl.optimize(wl.load_case("iea37-16"), effort="quick")
        >>> run.aep_mwh > 419_935.79, run.feasibility.feasible
        (True, True)
    """
    settings = SearchSettings(
        method, seed, effort, evaluations, time_limit_s, reef or {}, objective
    )
    hooks = Hooks(progress, notify, stop)
    return start_run(Task(problem, settings, initial), hooks, workers, out, force)


def start_run(
    task: Task, hooks: Hooks, workers: int | None, out: PathLike | None = None, force: bool = False
) -> Run:
    task = task._replace(problem=excusing_placed_types(task.problem, task.initial, hooks.notify))
    start = start_of(task.problem, task.initial)
    fixed = start.fleet.only(start.fleet.fixed_rows)
    if (fixed.kinds[np.logical_not(fixed.layout.existing)] > 0).any():
        hooks.notify(f"the search moves only the turbines of type {task.problem.turbine.name}")
    with explaining_infeasibility(start.problem), ExitStack() as stack:
        file = None if out is None else stack.enter_context(RunFile(out, force, hooks.notify))
        session = stack.enter_context(Session(task, start, hooks, workers, file))
        session.begin()
        return session.finish()


def require_site(problem: Problem, path: PathLike) -> None:
    if problem.site.is_everywhere:
        advice = f"windlayout optimize --initial {path} --boundary FILE"
        raise InputError(f"{path} was scored without a site, and a search needs one: {advice}")


def resume(
    path: PathLike,
    *,
    time_limit_s: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = ignore_notice,
    stop: threading.Event | None = None,
) -> Run:
    """Continue the run in a file, and keep saving to that file.

    Args:
        path: The run file.
        time_limit_s: The seconds to search further, even if the run is finished. Without it, an
            unfinished run ends as if it had never stopped, and a finished one is returned as it is.
        workers: The number of processor cores to use. By default it is all of them.
        progress: Is called about ten times a second, with an object that has `fraction`, `aep_mwh`,
            `seconds` and `activity`.
        notify: Gets each note or warning, as one line of text.
        stop: Set this event from another thread to get the best layout so far, as an unfinished
            run.

    Returns:
        The `Run`.

    Raises:
        InputError: If the file is damaged, or in use by another run.

    Example:
        >>> import windlayout as wl
        >>> run = wl.optimize(wl.load_problem(radius_m=500, turbines=3), evaluations=100)
        >>> run.save("run.h5")
        >>> wl.resume("run.h5", time_limit_s=0.1).aep_mwh >= run.aep_mwh
        True
    """
    if time_limit_s is not None:
        require_positive("the time limit", time_limit_s, 1e9)
    run = load_run(path)  # Names a missing or damaged file before anything is created beside it.
    hooks = Hooks(progress, notify, stop)
    if time_limit_s is not None and not search_of(run):
        require_site(run.problem, path)
        task = Task(run.problem, SearchSettings(time_limit_s=time_limit_s), run.layout)
        return start_run(task, hooks, workers, path, force=True)
    with RunFile(path, True, notify) as file:
        run = load_run(path)
        if run.finished and time_limit_s is None:
            return run
        task = Task(run.problem, run.settings, command=run.command)
        with Session(task, resumed_start(run.problem, run.layout), hooks, workers, file) as session:
            with naming(path):
                session.restore(run, time_limit_s)
            return session.finish()
