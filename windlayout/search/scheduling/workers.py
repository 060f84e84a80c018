"""A search's jobs shared among threads."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np

from windlayout.search.scheduling.jobs import Abandoned, Jobs, Outcome

_CALLBACK_INTERVAL_S = 0.1


class WorkerPool:
    """Runs batches of jobs on threads, since the kernels release the GIL.

    The calling thread stays free to call the checkpoint callback, which may save the search or
    raise an exception to stop it.
    """

    def __init__(self, workers: int, checkpoint_callback: Callable[[], None]) -> None:
        self.workers = workers
        self.checkpoint_callback = checkpoint_callback
        self.halting, self.recording = threading.Event(), threading.Lock()
        """No job changes while `recording` is held."""
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="windlayout")

    def close(self) -> None:
        self._pool.shutdown()

    def abandon_if_halting(self) -> None:
        """For a long stage to call now and then. It will be run again from its start."""
        if self.halting.is_set():
            raise Abandoned

    def run(self, jobs: Jobs, stage: Callable[[int], Outcome], overdue: Callable[[], bool]) -> None:
        """Advance every job until it is finished, or until `overdue`."""
        waiting = iter(np.flatnonzero(~jobs.finished).tolist())
        queue_lock = threading.Lock()

        def work() -> None:
            while True:
                with queue_lock:
                    job = next(waiting, None)
                while job is not None and not jobs.finished[job]:
                    if self.halting.is_set() or overdue():
                        return
                    try:
                        outcome = stage(job)
                    except Abandoned:
                        return
                    with self.recording:
                        jobs.record(job, outcome)
                if job is None:
                    return

        self.halting.clear()
        futures = [self._pool.submit(work) for _ in range(min(self.workers, len(jobs.values)))]
        try:
            while True:
                done, running = wait(futures, _CALLBACK_INTERVAL_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not running:
                    return
                self.checkpoint_callback()
        finally:
            self.halting.set()
            wait(futures)
