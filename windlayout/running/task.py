"""Everything that decides one run."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.typing import ArrayLike

from windlayout.problem import Problem
from windlayout.run import Run
from windlayout.search.infeasibility import TooManyTurbinesError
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


Outcome = Run | TooManyTurbinesError | None


def unless_too_many(search: Callable[[], Run]) -> Run | TooManyTurbinesError:
    """One count that does not fit need not end a whole study."""
    try:
        return search()
    except TooManyTurbinesError as error:
        return error
