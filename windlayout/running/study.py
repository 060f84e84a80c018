"""Many runs at once, on this machine's cores or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from windlayout.problem import Problem, with_layout
from windlayout.run import Run
from windlayout.running.cluster import on_cluster
from windlayout.running.driver import resume, start_run
from windlayout.running.session import Hooks, Progress, require_objective_inputs
from windlayout.running.task import Outcome, Task, unless_too_many
from windlayout.search.infeasibility import TooManyTurbinesError, require_turbines_fit
from windlayout.search.settings import SearchSettings
from windlayout.search.start import excusing_placed_types, start_of
from windlayout.store.run_file import load_run
from windlayout.support import limits
from windlayout.support.cores import single_blas_thread, worker_count
from windlayout.support.errors import InputError, require_count
from windlayout.support.files import PathLike
from windlayout.support.records import are_equal
from windlayout.support.wording import counted
from windlayout.support.writing import require_writable, sole_writer


def run_tasks(
    tasks: Sequence[Task],
    hooks: Hooks,
    directory: PathLike | None,
    force: bool,
    workers: int | None,
    scheduler: str | None,
    unfit: dict[int, str] | None = None,
) -> list[Run | None]:
    """The tasks' runs in order, with None for those that a stop kept from starting.

    Each run is saved in `directory`. Runs of the same tasks that are already there are kept or
    resumed, so a study that was cut short goes on when it is started again.

    With `unfit`, a task whose turbines do not fit gets None too, and the cause is put there.
    """
    require_count("the number of runs", len(tasks), 1, limits.MAX_STUDY_RUNS)
    cores = worker_count(workers)
    progress = hooks.progress
    notify = hooks.notify
    stop = hooks.stop
    tasks = [t._replace(problem=excusing_placed_types(t.problem, t.initial, notify)) for t in tasks]
    for task in tasks:
        require_objective_inputs(task.problem, task.settings)
    if unfit is None:  # Too many turbines should fail now, and not after the smaller farms.
        largest = max(tasks, key=lambda task: task.problem.turbine_count)
        # An initial layout may bring fixed turbines of its own.
        require_turbines_fit(start_of(largest.problem, largest.initial).problem)
    paths = [None if directory is None else Path(directory) / task.file_name for task in tasks]
    runs = [_stored(task, path, force) for task, path in zip(tasks, paths, strict=True)]
    waiting = [at for at, run in enumerate(runs) if run is None or not run.finished]
    if len(waiting) < len(tasks):
        notify(f"kept {counted(len(tasks) - len(waiting), 'finished run')} already in {directory}")
    shares = [float(at not in waiting) for at in range(len(tasks))]
    best_mwh = max((run.aep_mwh for run in runs if run), default=0.0)
    halt = stop or threading.Event()

    def report(at: int, update: Progress) -> None:
        nonlocal best_mwh
        shares[at], best_mwh = update.fraction, max(best_mwh, update.aep_mwh)
        if progress:
            done = sum(run is not None and run.finished for run in runs)
            progress(
                Progress(
                    float(np.mean(shares)), best_mwh, update.seconds, f"{done}/{len(tasks)} runs"
                )
            )

    def run_here(at: int) -> Outcome:
        if halt.is_set():
            return runs[at]
        task = tasks[at]
        path = paths[at]
        # Runs side by side scale better than threads within one; spare cores go to each run.
        threads = max(1, cores // max(1, sum(run is None or not run.finished for run in runs)))
        own = Hooks(lambda update: report(at, update), notify, halt)
        if path and runs[at]:
            return resume(path, workers=threads, **vars(own))
        return unless_too_many(lambda: start_run(task, own, threads, path, force))

    if scheduler is None:
        results = _on_threads(run_here, waiting, cores, halt)
    else:
        results = on_cluster({at: tasks[at] for at in waiting}, scheduler, notify, halt)
    with closing(results):  # type: ignore[type-var]
        for at, run in results:
            if isinstance(run, TooManyTurbinesError):
                if unfit is None:
                    raise run
                unfit[at] = str(run)
                shares[at] = 1.0
                continue
            if run and scheduler is not None and (path := paths[at]):
                with sole_writer(path):
                    run.save(path, force=force or runs[at] is not None)
            runs[at] = run
            if run and run.finished:
                report(at, Progress(1.0, run.aep_mwh, run.seconds, ""))
    return runs


def _stored(task: Task, path: Path | None, force: bool) -> Run | None:
    if path is None:
        return None
    require_writable(path, force=True)
    if force or not path.exists():
        return None
    run = load_run(path)
    start_m = run.reference.xy_m if run.reference.is_initial else None
    same_search = run.settings.described() == task.settings.described()
    start = start_of(task.problem, task.initial)
    asked = with_layout(task.problem, start.fleet), start.initial_m
    if not (same_search and are_equal((run.problem, start_m), asked)):
        raise InputError(
            f"{path} holds a different run; choose another folder, or replace it with --force"
        )
    return run


def _on_threads(
    work: Callable[[int], Outcome], waiting: list[int], cores: int, halt: threading.Event
) -> Iterator[tuple[int, Outcome]]:
    with single_blas_thread(), ThreadPoolExecutor(cores) as pool:
        futures = {pool.submit(work, at): at for at in waiting}
        try:
            for future in as_completed(futures):
                yield futures[future], future.result()
        except BaseException:
            halt.set()  # The other runs save themselves and end.
            raise


def study(
    problems: Problem | Sequence[Problem],
    seeds: Sequence[int],
    *,
    directory: PathLike | None = None,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **search: Any,
) -> list[Run]:
    """Run every seed on every problem, on this machine or on a Dask cluster.

    Args:
        problems: One problem or several.
        seeds: The random seeds.
        directory: A folder in which to save each run, under its turbine count and seed. Runs that
            are already there are kept or resumed.
        force: Whether to replace those runs instead.
        workers: The number of processor cores to use. By default it is all of them.
        scheduler: The address of a Dask scheduler.
        search: `method`, `objective`, `effort`, `evaluations`, `time_limit_s` or `reef`, as for
            `optimize`.

    Returns:
        A list of `Run`, by problem and then by seed.

    Raises:
        InputError: If the turbines do not fit, or if the folder holds different runs.

    Example:
        >>> import windlayout as wl
        >>> problem = wl.load_problem(radius_m=500, turbines=5)
        >>> [run.settings.seed for run in wl.study(problem, [1, 2], effort="quick")]
        [1, 2]
    """
    listed = [problems] if isinstance(problems, Problem) else problems
    tasks = [
        Task(problem, SearchSettings(seed=seed, **search)) for problem in listed for seed in seeds
    ]
    if directory is not None and len({task.file_name for task in tasks}) < len(tasks):
        raise InputError("runs saved in one folder must differ in their turbine count or seed")
    runs = run_tasks(tasks, Hooks(), directory, force, workers, scheduler)
    return [run for run in runs if run is not None]
