"""How much of a search is left: by a count of work, by the clock, or by whichever ends first."""

import math
import time
from collections.abc import Callable

from windlayout.support.records import Tree


class Budget:
    """Work is in the search's own unit. `planned` sizes its parts, even under a time limit."""

    def __init__(self, time_limit_s: float | None) -> None:
        self._zero = time.monotonic()
        self.deadline_s = math.inf if time_limit_s is None else time_limit_s
        self.planned = self.spent = 0.0
        self.work_limit = math.inf
        self.reserve_s = 0.0
        """Held back from the deadline for the polish."""

    def start(self) -> None:
        """Start the clock again, so that compiling is not charged to the search."""
        self._zero = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._zero

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return min(1.0, max(self.spent / self.work_limit, self.seconds / self.deadline_s))

    def out_of_time(self) -> bool:
        return self.seconds >= self.deadline_s

    def time_to_polish(self) -> bool:
        return self.seconds >= self.deadline_s - self.reserve_s

    def allow(self, work: float) -> None:
        """Plan for this much work, and stop after it."""
        self.planned = self.work_limit = work

    def fit_to_clock(
        self, work_per_second: Callable[[], float], polish_work: Callable[[], float]
    ) -> None:
        """If there is a deadline, plan no more than fits, and hold time back for the polish."""
        if math.isfinite(self.deadline_s):
            rate = work_per_second()
            self.planned = min(self.work_limit, max(self.deadline_s - self.seconds, 1e-3) * rate)
            self.reserve_s = min(0.2 * self.deadline_s, 2 * polish_work() / rate + 0.3)

    def extend(self, seconds: float) -> None:
        """From now on only time counts, and the search gets this many seconds more."""
        rate = self.spent / max(self.seconds, 1e-3)
        self.deadline_s = self.seconds + seconds
        self.work_limit = math.inf
        self.planned = max(self.planned, self.spent + rate * seconds)
        self.reserve_s = max(min(self.reserve_s, 0.3 * seconds), 0.04 * seconds)

    def state(self) -> Tree:
        names = ("seconds", "deadline_s", "planned", "spent", "work_limit", "reserve_s")
        return {name: float(getattr(self, name)) for name in names}

    def restore(self, state: Tree) -> None:
        self._zero -= state["seconds"]
        self.deadline_s = state["deadline_s"]
        self.planned = state["planned"]
        self.spent = state["spent"]
        self.work_limit = state["work_limit"]
        self.reserve_s = state["reserve_s"]

    def carry_over(self, state: Tree) -> None:
        """Be as far along as a budget that counted another search's work, in another unit."""
        self._zero -= state["seconds"]
        self.deadline_s = state["deadline_s"]
        if math.isinf(state["work_limit"]):
            self.work_limit = math.inf
        else:
            self.spent = math.floor(state["spent"] / state["work_limit"] * self.work_limit)
