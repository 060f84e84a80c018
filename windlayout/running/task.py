"""Everything that decides one run."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from windlayout.problem import Problem
from windlayout.search.settings import SearchSettings


class Task(NamedTuple):
    problem: Problem
    settings: SearchSettings
    initial: ArrayLike | None = None
    command: str | None = None
    label: str = ""
    """Tells it from other runs of a study that have the same count and seed."""

    @property
    def file_name(self) -> str:
        start = f"{self.label}-" if self.label else ""
        return f"{start}turbines{self.problem.turbine_count}-seed{self.settings.seed}.h5"
