"""The result of a search: everything that a table, a ranking or a report is made from."""

import math
import platform
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from windlayout.domain.energy import Energy
from windlayout.domain.layout import Layout
from windlayout.domain.network import Network
from windlayout.domain.rose import FINE_DIRECTIONS
from windlayout.evaluation import Evaluation, layout_at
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
    """The best layout that a shorter search found under all constraints but the rows."""

    xy_m: Floats
    aep_mwh: float


@dataclass(frozen=True, eq=False, repr=False)
class Run(Evaluation):
    """An `Evaluation`, together with the search that found its layout.

    Get one from `optimize` or `load_run`. Each argument below is an attribute. A search always
    gives a feasible layout. One that was only scored and saved has an empty `history`, and may be
    infeasible.

    Args:
        problem: The problem.
        xy_m: The layout in the site's metres, of shape (turbines, 2).
        energy: The AEP in MWh by direction and turbine, with wake loss and capacity factor.
        fine_aep_mwh: The AEP in MWh on 360 wind directions, or on the problem's own if it has as
            many.
        network: The array cables, if they were routed.
        routing_failure: Why no cable network was found, if none was.
        settings: The method, seed and budget of the search.
        reference: The layout that gains are measured from, with its AEP.
        history: The time in seconds and the best AEP in MWh, for each generation.
        seconds: The time spent searching.
        finished: False if the search was stopped, and can be resumed.
        versions: The versions of windlayout and its main dependencies.
        command: The command line that made the run, if one did.
        extended: Whether it was resumed beyond its settings, so that a repeat may differ.
        free: With rows, the best layout that a shorter search found without them.
        layout: The turbines with their numbers, names, types and locks, as a `Layout`.
        origin: How the layout was made, in a sentence, if this run did not search for it.

    Example:
        >>> import windlayout as wl
        >>> run = wl.optimize(wl.load_problem(radius_m=500, turbines=3), evaluations=100)
        >>> run.xy_m.shape, run.feasibility.feasible
        ((3, 2), True)
    """

    problem: Problem
    settings: SearchSettings
    xy_m: Floats
    energy: Energy
    fine_aep_mwh: float
    reference: Reference
    history: History
    seconds: float
    finished: bool
    versions: dict[str, str]
    command: str | None = None
    extended: bool = False
    _checkpoint: dict[str, Any] = field(default_factory=dict)
    free: FreeLayout | None = None
    network: Network | None = None
    routing_failure: str | None = None
    layout: Layout = None  # type: ignore[assignment]
    origin: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "layout", layout_at(self.problem, self.xy_m, self.layout))

    @property
    def gain(self) -> float:
        """The AEP's gain over the reference layout, as a fraction."""
        return self.aep_mwh / self.reference.aep_mwh - 1

    @property
    def fine_gain(self) -> float:
        """The same gain on 360 wind directions."""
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
            f"Much of the gain over {self.reference.name} comes from having only "
            f"{counted(len(self.problem.rose.directions_deg), 'wind direction')}. With "
            f"{FINE_DIRECTIONS}, it falls from {self.gain:+.1%} to {self.fine_gain:+z.1%}. "
            f"For a real farm, use --directions {FINE_DIRECTIONS}."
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
    """Rank a run by its own objective. Higher is better."""
    cost = run.cost if run.settings.objective == "cost" else None
    return -cost.lcoe_per_mwh if cost else -math.inf, run.aep_mwh


def search_of(evaluation: Evaluation) -> Run | None:
    """The evaluation as a run, if a search found its layout."""
    return evaluation if isinstance(evaluation, Run) and len(evaluation.history.seconds) else None


def as_run(evaluation: Evaluation, command: str | None = None, origin: str | None = None) -> Run:
    """A run file holds a layout that was only scored as a finished run with an empty history."""
    if isinstance(evaluation, Run):
        return evaluation
    nothing = np.empty(0)
    return Run(
        problem=evaluation.problem,
        settings=SearchSettings(),
        xy_m=evaluation.xy_m,
        layout=evaluation.layout,
        energy=evaluation.energy,
        fine_aep_mwh=evaluation.fine_aep_mwh,
        reference=Reference(True, evaluation.xy_m, evaluation.aep_mwh, evaluation.fine_aep_mwh),
        history=History(nothing, nothing, nothing, (), np.empty((0, 0))),
        seconds=0.0,
        finished=True,
        versions=software_versions(),
        command=command,
        origin=origin,
        network=evaluation.network,
        routing_failure=evaluation.routing_failure,
    )


@cache
def software_versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "numba", "shapely", "h5py")
    ours = {"windlayout": __version__, "python": platform.python_version()}
    return ours | {package: metadata.version(package) for package in packages}
