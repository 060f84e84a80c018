"""Work shared among threads, in stages short enough to stop and to save between."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from windlayout.support.arrays import Floats

_PULSE_S = 0.1


class Outcome(NamedTuple):
    """One job after one more stage."""

    values: Floats
    loss_mwh: float
    finished: bool


class Batch:
    """Independent jobs. A stage depends only on its job's row, so workers cannot change results."""

    def __init__(self, values: Floats, **fixed: Any) -> None:
        self._lock = threading.Lock()
        self.values = np.array(values, dtype=np.float64)
        self.loss_mwh: Floats = np.full(len(values), np.inf)
        self.stages = np.zeros(len(values), dtype=np.int64)
        self.finished = np.zeros(len(values), dtype=bool)
        self.fixed = fixed
        """Arrays and numbers that describe the jobs and do not change."""

    def record(self, job: int, outcome: Outcome) -> None:
        with self._lock:
            self.values[job], self.loss_mwh[job], self.finished[job] = outcome
            self.stages[job] += 1

    def state(self) -> dict[str, Any]:
        with self._lock:
            names = ("values", "loss_mwh", "stages", "finished")
            return {name: getattr(self, name).copy() for name in names} | {"fixed": self.fixed}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> "Batch":
        batch = cls(state["values"], **state["fixed"])
        batch.loss_mwh[:], batch.stages[:] = state["loss_mwh"], state["stages"]
        batch.finished[:] = state["finished"]
        return batch


class Abandoned(Exception):  # noqa: N818 - not an error
    """Raised inside a long stage that has seen `Crew.halting`."""


class Crew:
    """Runs batches on threads, since the kernels release the GIL.

    The calling thread stays free to call `pulse`, which may save the search or raise to stop it.
    """

    def __init__(self, workers: int, pulse: Callable[[], None]) -> None:
        self.workers, self.pulse = workers, pulse
        self.halting = threading.Event()
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="windlayout")

    def close(self) -> None:
        self._pool.shutdown()

    def run(
        self, batch: Batch, stage: Callable[[Batch, int], Outcome], overdue: Callable[[], bool]
    ) -> None:
        """Advance every job until it is finished, or until `overdue`."""
        waiting = iter(np.flatnonzero(~batch.finished).tolist())
        queue_lock = threading.Lock()

        def work() -> None:
            while True:
                with queue_lock:
                    job = next(waiting, None)
                while job is not None and not batch.finished[job]:
                    if self.halting.is_set() or overdue():
                        return
                    try:
                        batch.record(job, stage(batch, job))
                    except Abandoned:
                        return
                if job is None:
                    return

        self.halting.clear()
        futures = [self._pool.submit(work) for _ in range(min(self.workers, len(batch.values)))]
        try:
            while True:
                done, running = wait(futures, _PULSE_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not running:
                    return
                self.pulse()
        finally:
            self.halting.set()
            wait(futures)


def stage_seed(batch: Batch, job: int) -> int:
    """A seed of its own for the job's next stage."""
    entropy = [int(batch.fixed["seeds"][job]), int(batch.stages[job])]
    return int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0])
