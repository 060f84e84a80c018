"""One run of a study."""

from typing import NamedTuple

from windlayout.problem import Problem
from windlayout.search.settings import SearchSettings
from windlayout.support.arrays import Floats


class Task(NamedTuple):
    problem: Problem
    settings: SearchSettings
    initial_m: Floats | None = None
    command: str | None = None

    @property
    def file_name(self) -> str:
        return f"turbines{self.problem.turbine_count}-seed{self.settings.seed}.h5"
