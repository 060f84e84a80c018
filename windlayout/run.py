"""The result of a search: everything that a table, a ranking or a report is made from."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from windlayout.constraints.check import Feasibility
from windlayout.domain.costs import CostOfEnergy
from windlayout.domain.energy import Energy
from windlayout.domain.losses import NetYield
from windlayout.domain.network import Network
from windlayout.domain.rose import FINE_DIRECTIONS
from windlayout.problem import Problem, known_cost, net_yield
from windlayout.search.settings import SearchSettings
from windlayout.support.arrays import Floats
from windlayout.support.files import PathLike
from windlayout.support.wording import counted

_SURVIVING_GAIN = 2 / 3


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
class Run:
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
    def aep_mwh(self) -> float:
        return self.energy.aep_mwh

    @cached_property
    def net_yield(self) -> NetYield:
        return net_yield(self.problem, self.xy_m, self.aep_mwh)

    @cached_property
    def cost(self) -> CostOfEnergy | None:
        return known_cost(self.problem, self.xy_m, self.aep_mwh, self.network)

    @cached_property
    def feasibility(self) -> Feasibility:
        return self.problem.check(self.xy_m)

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

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the run to an HDF5 file, atomically. An existing file needs `force`."""
        from windlayout.store.run_file import save_run

        save_run(self, path, force)

    def __repr__(self) -> str:
        state = "" if self.finished else ", unfinished"
        result = f"{counted(len(self.xy_m), 'turbine')}, {self.aep_mwh:,.2f} MWh{state}"
        return f"<Run {self.problem.name!r}: {result}>"

    def _repr_svg_(self) -> str:
        """Notebooks draw the layout."""
        from windlayout.outputs.figures.catalog import render_figure

        return render_figure(self, "layout", "svg").decode()


def merit(run: Run) -> tuple[float, float]:
    """Higher is better, by the run's own objective."""
    cost = run.cost if run.settings.objective == "cost" else None
    return -cost.lcoe_per_mwh if cost else -math.inf, run.aep_mwh


def fine_aep_mwh(problem: Problem, xy_m: Floats, aep_mwh: float) -> float:
    """The AEP on 360 directions of a layout whose AEP on the problem's own rose is known."""
    if problem.rose.is_fine:
        return aep_mwh
    return float(problem.with_directions(FINE_DIRECTIONS).aep(xy_m))
