"""What a search needs from whatever runs it. `running` provides both."""

import threading
from collections.abc import Callable
from typing import Protocol

from windlayout.search.jobs import Jobs, Outcome
from windlayout.support.records import Tree


class Budget(Protocol):
    """Work is in the search's own unit."""

    planned: float
    """The work that the search sizes its parts by, even where the clock rules."""
    spent: float
    work_limit: float

    @property
    def seconds(self) -> float: ...

    @property
    def progress(self) -> float:
        """From 0 to 1."""

    def allow(self, work: float) -> None:
        """Plan for this much work, and stop after it."""

    def part(self, share: float) -> "Budget":
        """For a search that comes first within this one, with this share of its work and time."""

    def state(self) -> Tree: ...

    def restore(self, state: Tree) -> None: ...

    def fit_to_clock(
        self, work_per_second: Callable[[], float], polish_work: Callable[[], float]
    ) -> None:
        """If there is a deadline, plan no more than fits, and hold time back for the polish."""

    def time_to_polish(self) -> bool: ...

    def out_of_time(self) -> bool: ...


class WorkerPool(Protocol):
    workers: int
    halting: threading.Event
    recording: threading.Lock
    """No job changes while this is held."""

    def run(self, jobs: Jobs, stage: Callable[[int], Outcome], overdue: Callable[[], bool]) -> None:
        """Advance every job until it is finished, or until `overdue`."""
