"""One layout, scored and checked: what the terminal, JSON, reports and exports all show."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from windlayout.cables.router import RoutingError
from windlayout.constraints.check import Feasibility, feasibility_of
from windlayout.constraints.protocol import Check
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.constraints.turbulence_corrections import correction_warnings
from windlayout.domain.costs import CostOfEnergy
from windlayout.domain.energy import Energy
from windlayout.domain.fleet import Fleet
from windlayout.domain.hill_wind import RUGGED, HillWind
from windlayout.domain.layout import Layout, fixes_modes
from windlayout.domain.losses import NetYield, after_losses_mwh
from windlayout.domain.network import Network
from windlayout.domain.rose import FINE_DIRECTIONS
from windlayout.domain.turbine import Turbine
from windlayout.problem import (
    Problem,
    aep_in,
    constraints_of,
    curtailment_of,
    economics_of,
    energy_of,
    fleet_of,
    operated,
    with_layout,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike
from windlayout.support.records import are_equal
from windlayout.support.wording import counted


class Evaluation:
    """A layout with its exact energy, constraint checks, cables and cost.

    Get one from `Problem.evaluate`. Each argument below is an attribute, and so are `aep_mwh`,
    `net_yield`, `curtailment_mwh`, `feasibility`, `cost` and `warnings`.

    Args:
        problem: The problem.
        xy_m: The layout in the site's metres, of shape (turbines, 2).
        energy: The AEP in MWh by direction and turbine, with wake loss and capacity factor.
        fine_aep_mwh: The AEP in MWh on 360 wind directions, or on the problem's own if it has as
            many.
        network: The array cables, if they were routed.
        routing_failure: Why no cable network was found, if none was.
        layout: The turbines with their numbers, names, types and locks, as a `Layout`.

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
        layout: Layout | None = None,
    ) -> None:
        self.problem = problem
        self.xy_m = xy_m
        self.energy = energy
        self.fine_aep_mwh = fine_aep_mwh
        self.network = network
        self.routing_failure = routing_failure
        self.layout = layout_at(problem, xy_m, layout)

    @cached_property
    def _fleet(self) -> Fleet:
        return operated(self.problem, fleet_of(self.problem, self.layout), self.energy)

    @property
    def aep_mwh(self) -> float:
        """The annual energy production after wakes, noise modes and flicker stops, in MWh."""
        return self.energy.aep_mwh

    @cached_property
    def net_yield(self) -> NetYield:
        """The energy after all losses, with P75 and P90 if the problem has an uncertainty."""
        return economics_of(self.problem).net_yield(self._fleet, self.aep_mwh)

    @property
    def curtailment_mwh(self) -> dict[str, float]:
        """What is lost in a year to "noise" modes, "flicker" stops and the "grid"'s limit."""
        own = self.energy.curtailed
        before_mwh = after_losses_mwh(self.aep_mwh, self.problem.losses)
        is_limited = self.problem.export_limit_mw is not None
        return {
            "noise": float(own.noise_mwh.sum()) if own else 0.0,
            "flicker": float(own.flicker_mwh.sum()) if own else 0.0,
            "grid": before_mwh - self.net_yield.p50_mwh if is_limited else 0.0,
        }

    @cached_property
    def cost(self) -> CostOfEnergy | None:
        """The levelized cost of energy. None without costs, or while a network is missing."""
        problem = self.problem
        network = self.network
        if problem.costs is None or (problem.cabling and network is None):
            return None
        economics = economics_of(problem)
        net_mwh = economics.net_mwh(self._fleet, self.aep_mwh)
        return economics.cost(self._fleet, net_mwh, network.cost if network else 0.0)

    @cached_property
    def _checks(self) -> list[Check]:
        return constraints_of(self.problem).checks(self._fleet)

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
        return (
            *self.problem.warnings,
            *filter(None, [self.routing_failure]),
            *layout_warnings(self),
        )

    @cached_property
    def _layout_warnings(self) -> tuple[str, ...]:
        """One of them counts a year of shadows again, and several outputs ask for them."""
        return tuple(_find_layout_warnings(self))

    @cached_property
    def _ruggedness(self) -> Floats | None:
        grid = self.problem.grid
        return grid.ruggedness_at(self.xy_m) if isinstance(grid, HillWind) else None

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


def layout_at(problem: Problem, xy_m: Floats, layout: Layout | None) -> Layout:
    """The layout of an evaluation, whose caller may have given or replaced only the coordinates."""
    if layout is None or len(layout) != len(xy_m):
        return fleet_of(problem, xy_m).layout
    return layout if np.array_equal(layout.xy_m, xy_m) else replace(layout, xy_m=xy_m)


def evaluate(problem: Problem, fleet: Fleet, network: Network | None, route: bool) -> Evaluation:
    if network and not (problem.cabling and network.starts_at(fleet.xy_m)):
        raise InputError("the network was routed for another layout, or for another problem")
    energy = energy_of(problem, fleet)
    failure = None
    if route and problem.cabling and network is None:
        try:
            network = economics_of(problem).network(fleet)
        except RoutingError as error:
            failure = str(error)
    return Evaluation(
        problem=with_layout(problem, fleet),
        xy_m=fleet.xy_m.copy(),
        energy=energy,
        fine_aep_mwh=fine_aep_mwh(problem, fleet, energy),
        network=network,
        routing_failure=failure,
        layout=fleet.layout,
    )


def layout_warnings(evaluation: Evaluation) -> tuple[str, ...]:
    """Those that depend on where the turbines stand."""
    return evaluation._layout_warnings


def _find_layout_warnings(evaluation: Evaluation) -> list[str]:
    problem = evaluation.problem
    xy_m = evaluation.xy_m
    lines = [line for check in checks_of(evaluation) for line in check.constraint.warnings(check)]
    for check in checks_of(evaluation):
        if isinstance(check.constraint, TurbulenceClass) and check.constraint.letter:
            lines += correction_warnings(check, problem.terrain.ground if problem.terrain else None)
    if fixes_modes(evaluation.layout) and not curtailment_of(problem).modes:
        lines.append(
            "the layout's day and night modes are not used, and all turbines run at full power; "
            "give --modes and --dwellings"
        )
    if problem.costs and (line := problem.costs.extrapolation_warning(xy_m, problem.seabed)):
        lines.append(line)
    if problem.cabling:
        fleet = fleet_in(evaluation)
        apart_m = np.hypot(*(xy_m - problem.cabling.nearest(xy_m)).T)
        for row in np.flatnonzero(apart_m < fleet.rotors_m / 2).tolist():
            lines.append(
                f"turbine {fleet.layout.labels[row]} stands {apart_m[row]:.0f} m from a "
                "substation, which is under its rotor; move one of them, or give the substation "
                "to --exclude too"
            )
    network = evaluation.network
    if network and (outside_m := economics_of(problem).off_site_m(network)) >= 1:
        lines.append(
            f"{outside_m:,.0f} m of the {network.length_m:,.0f} m of cable run outside the site, "
            "and need a right of way"
        )
    for flag, part in (("--terrain", problem.terrain), ("--depth", problem.seabed)):
        if part and part.fine and not part.fine.is_exact_at(xy_m, part.sampled):
            line = "has moved or changed, so the turbines are checked on the run's coarser copy"
            lines.append(f"the {flag} file {line}; give it again")
    return [*lines, *_ruggedness_warnings(evaluation)]


def ruggedness_of(evaluation: Evaluation) -> Floats | None:
    """The ruggedness index at each turbine, where the flow model gives the wind."""
    return evaluation._ruggedness


def _ruggedness_warnings(evaluation: Evaluation) -> list[str]:
    """Two indices cannot differ by more than the limit unless one of them is above it."""
    grid = evaluation.problem.grid
    indices = ruggedness_of(evaluation)
    if indices is None or not isinstance(grid, HillWind):
        return []
    if max(grid.mast_ruggedness, indices.max()) <= RUGGED:
        return []
    line = (
        f"the terrain is too steep for the linear flow model, with a ruggedness index of "
        f"{grid.mast_ruggedness:.1%} at the mast and up to {indices.max():.1%} at the turbines, so "
        "lee slopes get too much wind"
    )
    apart = np.abs(indices - grid.mast_ruggedness)
    if apart.max() > RUGGED:
        label = evaluation.layout.labels[int(apart.argmax())]
        line += (
            f"; that of turbine {label} differs from the mast's by {100 * apart.max():.0f} points"
        )
    return [line]


def fleet_in(evaluation: Evaluation) -> Fleet:
    return evaluation._fleet


def checks_of(evaluation: Evaluation) -> list[Check]:
    return evaluation._checks


def title_of(evaluation: Evaluation) -> str:
    """The farm's name, marked if the layout is infeasible or its run is unfinished."""
    name = evaluation.problem.name
    reservation = evaluation._reservation
    return f"{name} ({reservation})" if reservation else name


def fine_aep_mwh(problem: Problem, fleet: Fleet, energy: Energy) -> float:
    """The AEP on 360 directions of a layout whose energy on the problem's own rose is known."""
    if problem.rose.is_fine:
        return energy.aep_mwh
    fine = problem.rose.resampled(FINE_DIRECTIONS)
    return aep_in(problem, operated(problem, fleet, energy), rose=fine)


def findings_of(evaluation: Evaluation) -> list[Check]:
    """The checks, and what is reported although no constraint asks for it."""
    return [*evaluation._checks, *evaluation._surveys]


def type_counts(evaluation: Evaluation) -> dict[Turbine, int]:
    """The types that stand in the layout, with the main one first."""
    main = evaluation.problem.turbine
    counts = Counter(turbine_types(evaluation))
    return {turbine: counts[turbine] for turbine in sorted(counts, key=lambda one: one is not main)}


def turbine_types(evaluation: Evaluation) -> list[Turbine]:
    """Each turbine's type. Those that a reader could not tell apart are the same object."""
    turbines = evaluation._fleet.turbines
    distinct = dict.fromkeys([evaluation.problem.turbine, *turbines])
    first = {
        turbine: next(t for t in distinct if t.name == turbine.name and are_equal(t, turbine))
        for turbine in distinct
    }
    return [first[turbine] for turbine in turbines]


def has_other_types(evaluation: Evaluation) -> bool:
    """Whether any turbine differs from the main type, if only by its type's name."""
    main = evaluation.problem.turbine
    return evaluation._fleet.is_mixed or any(
        t.name != main.name for t in evaluation._fleet.turbines
    )
