"""One layout, scored and checked: what the terminal, JSON, reports and exports all show."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

from windlayout.cables.router import RoutingError
from windlayout.constraints.check import Feasibility, feasibility_of
from windlayout.constraints.protocol import Check
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.domain.costs import CostOfEnergy
from windlayout.domain.energy import Energy
from windlayout.domain.losses import NetYield
from windlayout.domain.network import Network
from windlayout.domain.rose import FINE_DIRECTIONS
from windlayout.domain.turbine import Turbine
from windlayout.problem import Problem, constraints_of, cost_of, net_yield
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike
from windlayout.support.wording import counted


class Evaluation:
    """A layout with its exact energy, constraint checks, cables and cost.

    Get one from `Problem.evaluate`. Each argument below is an attribute, and so are `aep_mwh`,
    `net_yield`, `feasibility`, `cost` and `warnings`.

    Args:
        problem: The problem.
        xy_m: The layout in the site's metres, of shape (turbines, 2).
        energy: The AEP in MWh by direction and turbine, with wake loss and capacity factor.
        fine_aep_mwh: The AEP in MWh on 360 wind directions, or on the problem's own if it has as
            many.
        network: The array cables, if they were routed.
        routing_failure: Why no cable network was found, if none was.

    Example:
        >>> import windlayout as wl
        >>> evaluation = wl.load_case("iea37-16").evaluate([[0, 0], [200, 0]])
        >>> evaluation.feasibility.violations[0].message
        'turbines 1 and 2 are 60.0 m closer than the minimum spacing of 260 m'
    """

    # Not a dataclass, since `Run` is one, and its arguments keep their released order.
    def __init__(
        self,
        problem: Problem,
        xy_m: Floats,
        energy: Energy,
        fine_aep_mwh: float,
        network: Network | None = None,
        routing_failure: str | None = None,
    ) -> None:
        self.problem, self.xy_m, self.energy = problem, xy_m, energy
        self.fine_aep_mwh, self.network = fine_aep_mwh, network
        self.routing_failure = routing_failure

    @property
    def aep_mwh(self) -> float:
        """The annual energy production after wakes, in MWh."""
        return self.energy.aep_mwh

    @cached_property
    def net_yield(self) -> NetYield:
        """The energy after all losses, with P75 and P90 if the problem has an uncertainty."""
        return net_yield(self.problem, self.xy_m, self.aep_mwh)

    @cached_property
    def cost(self) -> CostOfEnergy | None:
        """The levelized cost of energy. None without costs, or while a network is missing."""
        problem, network = self.problem, self.network
        if problem.costs is None or (problem.cabling and network is None):
            return None
        return cost_of(problem, self.xy_m, self.aep_mwh, network.cost if network else 0.0)

    @cached_property
    def _checks(self) -> list[Check]:
        return constraints_of(self.problem).checks(self.xy_m)

    @cached_property
    def _surveys(self) -> list[Check]:
        if self.problem.turbulence is None or self.problem.turbulence_class:
            return []
        return [TurbulenceClass().check(self._checks[0].layout)]

    @cached_property
    def feasibility(self) -> Feasibility:
        """Whether every constraint is met, with the margins and the violations."""
        return feasibility_of(self._checks)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The problem's warnings, and any about this result."""
        return (*self.problem.warnings, *filter(None, [self.routing_failure, cost_warning(self)]))

    @property
    def _reservation(self) -> str | None:
        """Why this layout must not be taken for a finished design."""
        return None if self.feasibility.feasible else "infeasible layout"

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write a run file. A crash leaves the old file or none, and never half of one.

        Args:
            path: The HDF5 file to write.
            force: Whether to replace an existing file.

        Raises:
            InputError: If the file exists or cannot be written.

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").evaluate([[0, 0]]).save("layout.h5")
        """
        from windlayout.store.run_file import save_run

        save_run(self, path, force)

    def __repr__(self) -> str:
        result = f"{counted(len(self.xy_m), 'turbine')}, {self.aep_mwh:,.2f} MWh"
        return f"<{type(self).__name__} {title_of(self)!r}: {result}>"

    def _repr_svg_(self) -> str:
        """Notebooks draw the layout."""
        from windlayout.outputs.figures.catalog import render_figure

        return render_figure(self, "layout", "svg").decode()


def evaluate(problem: Problem, xy_m: Floats, network: Network | None, route: bool) -> Evaluation:
    if network and not (problem.cabling and network.starts_at(xy_m)):
        raise InputError("the network was routed for another layout, or for another problem")
    energy, failure = problem.energy(xy_m), None
    if route and problem.cabling and network is None:
        try:
            network = problem.route(xy_m)
        except RoutingError as error:
            failure = str(error)
    fine_mwh = fine_aep_mwh(problem, xy_m, energy.aep_mwh)
    if len(xy_m) != problem.turbine_count:
        problem = replace(problem, turbine_count=len(xy_m))
    return Evaluation(problem, xy_m, energy, fine_mwh, network, failure)


def cost_warning(evaluation: Evaluation) -> str | None:
    costs, seabed = evaluation.problem.costs, evaluation.problem.seabed
    return costs.extrapolation_warning(evaluation.xy_m, seabed) if costs else None


def numbers_of(evaluation: Evaluation) -> list[int]:
    """What each turbine is called."""
    return list(constraints_of(evaluation.problem).farm.numbers(len(evaluation.xy_m)).tolist())


def checks_of(evaluation: Evaluation) -> list[Check]:
    return evaluation._checks


def title_of(evaluation: Evaluation) -> str:
    """The farm's name, marked if the layout is infeasible or its run is unfinished."""
    name, reservation = evaluation.problem.name, evaluation._reservation
    return f"{name} ({reservation})" if reservation else name


def fine_aep_mwh(problem: Problem, xy_m: Floats, aep_mwh: float) -> float:
    """The AEP on 360 directions of a layout whose AEP on the problem's own rose is known."""
    if problem.rose.is_fine:
        return aep_mwh
    return float(problem.with_directions(FINE_DIRECTIONS).aep(xy_m))


def findings_of(evaluation: Evaluation) -> list[Check]:
    """The checks, and what is reported although no constraint asks for it."""
    return [*evaluation._checks, *evaluation._surveys]


def type_counts(evaluation: Evaluation) -> dict[Turbine, int]:
    """The types that stand in the layout, with the main one first."""
    conditions = evaluation.problem.conditions
    counts = Counter(conditions.types_of(evaluation.xy_m))
    return {turbine: counts[turbine] for turbine in conditions.own_types if counts[turbine]}
