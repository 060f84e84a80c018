"""How much of a search is left: by a count of work, by the clock, or by whichever ends first."""

import math
import time
from typing import Any


class Budget:
    """Work is in the search's own unit. `planned` sizes its parts, even where the clock rules."""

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
        return min(1.0, max(self.spent / self.work_limit, self.seconds / self.deadline_s))

    def out_of_time(self) -> bool:
        return self.seconds >= self.deadline_s

    def time_to_polish(self) -> bool:
        return self.seconds >= self.deadline_s - self.reserve_s

    def extend(self, seconds: float) -> None:
        """From now on the clock alone rules, for this much longer."""
        self.deadline_s, self.work_limit = self.seconds + seconds, math.inf
        self.reserve_s = min(self.reserve_s, 0.3 * seconds)

    def state(self) -> dict[str, Any]:
        names = ("seconds", "deadline_s", "planned", "spent", "work_limit", "reserve_s")
        return {name: float(getattr(self, name)) for name in names}

    def restore(self, state: dict[str, Any]) -> None:
        self._zero -= state["seconds"]
        self.deadline_s, self.planned = state["deadline_s"], state["planned"]
        self.spent, self.work_limit = state["spent"], state["work_limit"]
        self.reserve_s = state["reserve_s"]
