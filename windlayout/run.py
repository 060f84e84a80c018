"""The result of a search: everything that a table, a ranking or a report is made from."""

import math
import platform
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from windlayout.domain.energy import Energy
from windlayout.domain.network import Network
from windlayout.domain.rose import FINE_DIRECTIONS
from windlayout.evaluation import Evaluation
from windlayout.problem import Problem
from windlayout.search.settings import SearchSettings
from windlayout.support.arrays import Floats
from windlayout.support.version import __version__
from windlayout.support.wording import counted

_SURVIVING_GAIN = 2 / 3
_UNFINISHED = (
    "This run is unfinished, and this is its best layout so far. `windlayout resume` continues it."
)


@dataclass(frozen=True, eq=False)
class History:
    """One entry per generation. AEP is the exact one of the best layout so far."""

    seconds: Floats
    generation: Floats
    aep_mwh: Floats
    substrates: tuple[str, ...]
    probabilities: Floats


@dataclass(frozen=True, eq=False)
class Reference:
    """The layout that gains are measured from: the user's own, or an evenly spread one."""

    is_initial: bool
    xy_m: Floats
    aep_mwh: float
    fine_aep_mwh: float

    @property
    def name(self) -> str:
        return "the initial layout" if self.is_initial else "an evenly spread layout"


@dataclass(frozen=True, eq=False)
class FreeLayout:
    """The best layout that a shorter search found under all the rules but the rows."""

    xy_m: Floats
    aep_mwh: float


@dataclass(frozen=True, eq=False, repr=False)
class Run(Evaluation):
    """A feasible layout with its problem, its exact energy and how it was found."""

    problem: Problem
    settings: SearchSettings
    xy_m: Floats
    energy: Energy
    fine_aep_mwh: float
    """On 360 directions, or on the problem's own rose if that has as many."""
    reference: Reference
    history: History
    seconds: float
    finished: bool
    versions: dict[str, str]
    command: str | None = None
    """The command line that made the run, if one did."""
    extended: bool = False
    """Whether it was resumed beyond what its settings say: for longer, or by a changed search."""
    _checkpoint: dict[str, Any] = field(default_factory=dict)
    free: FreeLayout | None = None
    network: Network | None = None
    """Routed when the search has finished."""
    routing_failure: str | None = None

    @property
    def gain(self) -> float:
        """Over the reference layout, as a share of its AEP."""
        return self.aep_mwh / self.reference.aep_mwh - 1

    @property
    def fine_gain(self) -> float:
        return self.fine_aep_mwh / self.reference.fine_aep_mwh - 1

    @property
    def row_loss(self) -> float | None:
        """What the rows cost, as a share of the free layout's AEP."""
        return None if self.free is None else 1 - self.aep_mwh / self.free.aep_mwh

    @property
    def coarse_rose_warning(self) -> str | None:
        """One line, if much of the gain comes from hiding wakes between the rose's directions."""
        if self.gain < 1e-3 or self.fine_gain > _SURVIVING_GAIN * self.gain:
            return None
        return (
            f"Much of the gain over {self.reference.name} is an artefact of the "
            f"{counted(len(self.problem.rose.directions_deg), 'direction bin')}: "
            f"{self.gain:+.1%} becomes {self.fine_gain:+z.1%} on {FINE_DIRECTIONS}; "
            f"for a real farm use --directions {FINE_DIRECTIONS}."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The problem's warnings, and any about this result or its search."""
        of_search = None if self.finished else _UNFINISHED, self.coarse_rose_warning
        return (*super().warnings, *filter(None, of_search))

    @property
    def _reservation(self) -> str | None:
        return super()._reservation if self.finished else "unfinished run"


def merit(run: Run) -> tuple[float, float]:
    """Higher is better, by the run's own objective."""
    cost = run.cost if run.settings.objective == "cost" else None
    return -cost.lcoe_per_mwh if cost else -math.inf, run.aep_mwh


def search_of(evaluation: Evaluation) -> Run | None:
    """The evaluation as a run, if a search found its layout."""
    return evaluation if isinstance(evaluation, Run) and len(evaluation.history.seconds) else None


def as_run(evaluation: Evaluation, command: str | None = None) -> Run:
    """A run file holds a layout that was only scored as a finished run with an empty history."""
    if isinstance(evaluation, Run):
        return evaluation
    xy_m, fine_mwh, nothing = evaluation.xy_m, evaluation.fine_aep_mwh, np.empty(0)
    return Run(
        *(evaluation.problem, SearchSettings(), xy_m, evaluation.energy, fine_mwh),
        Reference(True, xy_m, evaluation.aep_mwh, fine_mwh),
        History(nothing, nothing, nothing, (), np.empty((0, 0))),
        seconds=0.0,
        finished=True,
        versions=software_versions(),
        command=command,
        network=evaluation.network,
        routing_failure=evaluation.routing_failure,
    )


@cache
def software_versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "numba", "shapely", "h5py")
    ours = {"windlayout": __version__, "python": platform.python_version()}
    return ours | {package: metadata.version(package) for package in packages}
