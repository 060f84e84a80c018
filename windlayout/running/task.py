"""Everything that decides one run."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from windlayout.problem import Problem
from windlayout.search.settings import SearchSettings


class Task(NamedTuple):
    problem: Problem
    settings: SearchSettings
    initial_m: ArrayLike | None = None
    command: str | None = None

    @property
    def file_name(self) -> str:
        return f"turbines{self.problem.turbine_count}-seed{self.settings.seed}.h5"
