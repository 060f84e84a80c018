"""A layout problem: site, turbine, wind, wake model, turbine count and constraints."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from windlayout.cables.cabling import Cabling
from windlayout.constraints.check import ConstraintSet, Feasibility, feasibility_of
from windlayout.constraints.derived_zones import within_wind_data
from windlayout.constraints.flicker import Flicker
from windlayout.constraints.kept import Kept
from windlayout.constraints.min_spacing import MinimumSpacing
from windlayout.constraints.noise import Noise
from windlayout.constraints.protocol import Constraint, FarmContext
from windlayout.constraints.rows import Rows
from windlayout.constraints.site import Site
from windlayout.constraints.site_limits import Boundary, ExclusionZones
from windlayout.constraints.spacing import Ellipse, Spacing
from windlayout.constraints.terrain import Terrain
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.curtailment.farm import Curtailment
from windlayout.curtailment.operated import periods, running_mwh
from windlayout.domain import losses as yields
from windlayout.domain.ambient import MeasuredTurbulence
from windlayout.domain.conditions import DEFAULT_SHEAR, Conditions, Neighbours
from windlayout.domain.costs import CostOfEnergy, Costs
from windlayout.domain.energy import Energy, gross_energy_mwh, lone_turbine_mwh
from windlayout.domain.fleet import Catalogue, Fleet
from windlayout.domain.grid import WindGrid
from windlayout.domain.layout import Layout, as_coordinates, is_anonymous, layout_in, states_types
from windlayout.domain.length import SizedLength
from windlayout.domain.network import Network
from windlayout.domain.parcels import Parcels
from windlayout.domain.rose import WindRose
from windlayout.domain.seabed import Seabed
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.domain.wakes import Iea37Wake, Wake
from windlayout.economics import Economics
from windlayout.known_turbines import KnownTurbines, placed_types
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.cores import worker_count
from windlayout.support.errors import InputError, require_count, require_positive
from windlayout.support.files import checksum
from windlayout.support.records import APART, LABEL, are_equal

if TYPE_CHECKING:
    from windlayout.evaluation import Evaluation
    from windlayout.kernels.exact import ExactModel

_PAIR_BINS_PER_THREAD = 500_000
"""About a millisecond of work: less does not pay for starting a thread."""
_REBUILT = ("_model", "_mixed_models", "_constraint_set", "_curtailment", "_economics")
_MOST_MIXED_MODELS = 16
_MOST_CURTAILED_ENERGIES = 32


class _Inputs(NamedTuple):
    """The options that a problem was built from, and what they gave."""

    options: dict[str, Any]
    name: str
    parts: dict[str, Any]

    def give(self, problem: "Problem") -> bool:
        """False once `dataclasses.replace` has changed what the options decide."""
        pairs = ((getattr(problem, name), part) for name, part in self.parts.items())
        return all(now is then or (isinstance(now, float) and now == then) for now, then in pairs)


@dataclass(frozen=True, eq=False)
class Problem:
    """A layout problem: the site, the turbine, the wind and the constraints.

    A layout is a `Layout`, or just an array of shape (turbines, 2), in the site's metres with x
    east and y north.
    `load_problem` builds a problem from files, and `dataclasses.replace` varies one.

    Args:
        site: The boundary and the exclusion zones.
        turbine: The main turbine type, which a search places.
        rose: The wind at hub height.
        turbine_count: The number of turbines, kept ones included.
        min_spacing_m: The minimum distance between turbines, in metres.
        wake: The wake model.
        name: What reports call the farm.
        notices: What was assumed, converted or repaired while the inputs were read.
        warnings: Where the inputs may have been misread by enough to change a decision.
        turbulence: The ambient turbulence intensity as a fraction, which some wake models need.
        neighbours: The turbines of other farms.
        shear: The wind shear exponent, which takes the wind to a neighbour's hub height.
        losses: The losses other than wakes, as fractions by name.
        uncertainty: Standard deviations as fractions: "wind" for the mean speed, and "energy" for
            everything else.
        grid: Wind that varies over the site, from `load_problem`. `rose` is then its mean.
        spacing_ellipse: Makes the minimum spacing longer in one direction.
        kept: Turbines that must not move.
        rows: Aligns the turbines in rows.
        noise: Noise limits at dwellings.
        seabed: The bathymetry, from `load_problem`. Its depth limits are among the site's
            exclusions.
        cabling: The substations and cable types, from `load_problem`.
        costs: The figures of the cost model, from `load_problem`.
        constraints: Internal. Further constraints, as docs/architecture.md describes.
        notice_topics: Internal. The option that each notice or warning is about.
        turbine_numbers: The numbers of the turbines in a bare array, if not 1, 2, 3 and so on.
        terrain: The elevation and the slope limit, from `load_problem`.
        flicker: Shadow flicker limits at dwellings, from `load_problem`.
        turbulence_class: The limit on the effective turbulence, from `load_problem`.
        measured_turbulence: The ambient turbulence by wind speed, from `load_problem`.
        other_types: Further types of turbine, which a `Layout` can choose by name.
        is_spacing_fixed: Whether `min_spacing_m` holds for every pair. By default it is for the
            main type, and follows the larger rotor of a pair.
        inputs: Internal. The options and files from which `load_problem` built the problem.
        export_limit_mw: The most power that the grid connection takes, in MW.
        spacing_lengths: Internal. The spacing as it was given, if in tip heights or as a sum.
        parcels: The parcels of land with their owners, from `load_problem`.

    Raises:
        InputError: If a value is out of range, or if the turbine makes no energy in this wind.

    Example:
        >>> import windlayout as wl
        >>> problem = wl.load_case("iea37-16")
        >>> round(problem.aep([[0, 0]]))
        29346
    """

    site: Site
    turbine: Turbine
    rose: WindRose
    turbine_count: int
    min_spacing_m: float
    wake: Wake = field(default_factory=Iea37Wake)
    name: str = field(default="wind farm", metadata=LABEL)
    notices: tuple[str, ...] = field(default=(), metadata=LABEL)
    warnings: tuple[str, ...] = field(default=(), metadata=LABEL)
    turbulence: float | None = None
    neighbours: tuple[Neighbours, ...] = ()
    shear: float = DEFAULT_SHEAR
    losses: Mapping[str, float] = field(default_factory=dict)
    uncertainty: Mapping[str, float] = field(default_factory=dict)
    grid: WindGrid | None = None
    spacing_ellipse: Ellipse | None = None
    kept: Kept | None = None
    rows: Rows | None = None
    noise: Noise | None = None
    seabed: Seabed | None = None
    cabling: Cabling | None = None
    costs: Costs | None = None
    constraints: tuple[Constraint, ...] = ()
    notice_topics: Mapping[str, str] = field(default_factory=dict, metadata=LABEL)
    turbine_numbers: tuple[int, ...] | None = field(default=None, metadata=LABEL)
    terrain: Terrain | None = None
    flicker: Flicker | None = None
    turbulence_class: TurbulenceClass | None = None
    measured_turbulence: MeasuredTurbulence | None = None
    other_types: tuple[TurbineType, ...] = ()
    is_spacing_fixed: bool = False
    inputs: _Inputs | None = field(default=None, repr=False, metadata=APART)
    export_limit_mw: float | None = None
    spacing_lengths: tuple[SizedLength, ...] | None = None
    parcels: Parcels | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "other_types", tuple(self.other_types))
        object.__setattr__(self, "neighbours", tuple(self.neighbours))
        object.__setattr__(self, "constraints", tuple(self.constraints))
        if not all(isinstance(one, Constraint) for one in self.constraints):
            raise InputError("`constraints` holds something that is not a constraint")
        object.__setattr__(self, "site", within_wind_data(self.site, self.conditions.grid))
        if self.inputs and not self.inputs.give(self):
            object.__setattr__(self, "inputs", None)
        yields.require_shares(self.losses, self.uncertainty)
        require_count("the number of turbines", self.turbine_count, 1, limits.MAX_TURBINES)
        require_positive("the minimum spacing", self.min_spacing_m, limits.MAX_LENGTH_M)
        if self.export_limit_mw is not None:
            require_positive("the export limit in MW", self.export_limit_mw)
        modes = self.noise and self.noise.modes
        if modes and modes.main and not modes.of(TurbineType(self.turbine)):
            raise InputError(f"the noise modes are for another turbine than {self.turbine.name}")
        if self.spacing_ellipse and self.spacing_ellipse.long_m < self.min_spacing_m:
            raise InputError("the spacing's long half-axis is shorter than the minimum spacing")
        if self.kept and len(self.kept.xy_m) > self.turbine_count:
            raise InputError(
                f"{len(self.kept.xy_m)} turbines are kept, but the farm has {self.turbine_count}; "
                "--turbines counts the kept ones too"
            )
        if self.turbulence_class and self.turbulence is None:
            raise InputError(
                "--turbulence-class needs --turbulence, such as 7% at sea or 12% on land"
            )
        if lone_turbine_mwh(self.turbine, self.rose) <= 0:
            raise InputError(
                f"{self.turbine.name} makes no energy in this wind, whose mean speed is "
                f"{self.rose.mean_speed_ms:.3g} m/s"
            )

    # The fields above are the released constructor. The rest of windlayout works on these parts.

    @cached_property
    def conditions(self) -> Conditions:
        """What the energy of a farm of the main type depends on."""
        return Conditions(
            turbine=self.turbine,
            rose=self.rose,
            wake=self.wake,
            turbulence=self.turbulence,
            grid=self.grid,
            neighbours=self.neighbours,
            shear=self.shear,
            measured_turbulence=self.measured_turbulence,
        )

    @cached_property
    def _turbines(self) -> KnownTurbines:
        catalogue = Catalogue(self.conditions, self.other_types)
        return KnownTurbines(catalogue, self.kept, self.turbine_numbers)

    @cached_property
    def _constraint_set(self) -> ConstraintSet:
        members: list[Constraint] = [Boundary()]
        if self.site.exclusions:
            members.append(ExclusionZones(self.seabed))
        members.append(minimum_spacing(self))
        farm = FarmContext(self.site, self.conditions, self.min_spacing_m, self._turbines.fixed)
        return ConstraintSet(farm, (*members, *optional_constraints(self)))

    @cached_property
    def _economics(self) -> Economics:
        return Economics(
            site=self.site,
            losses=self.losses,
            uncertainty=self.uncertainty,
            seabed=self.seabed,
            cabling=self.cabling,
            costs=self.costs,
            export_limit_mw=self.export_limit_mw,
            curtailment=self._curtailment,
        )

    @cached_property
    def _curtailment(self) -> Curtailment:
        return Curtailment(self._constraint_set.farm, self.noise, self.flicker)

    def aep(self, xy_m: ArrayLike, *, workers: int | None = None) -> Any:
        """Compute the annual energy production (AEP) after wakes, noise modes and flicker stops.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2), or a batch of shape
                (layouts, turbines, 2).
            workers: The threads to share a large farm or batch among. By default there is one per
                core.

        Returns:
            The AEP in MWh: a float for one layout, or an array for a batch.

        Example:
            >>> import windlayout as wl
            >>> round(wl.load_case("iea37-16").aep([[0, 0], [650, 0]]))
            52334
        """
        if self._depends_on_places or type(xy_m) is not np.ndarray:
            if _is_batch_of_layouts(xy_m, self._depends_on_places):
                return np.array([self.aep(one, workers=workers) for one in xy_m])  # type: ignore[union-attr]
            if self._curtailment:
                return self.energy(xy_m).aep_mwh
            if (model := self._model_of(xy_m)) is not self._model:
                return float(model.net_mwh(self._centred(xy_m), workers).sum())
        layouts_m = self._centred(xy_m, batch=True)
        if layouts_m.ndim == 2:
            if self._is_pairwise:  # Optimizers call this by the million.
                return float(self._model.aep_mwh(layouts_m[None])[0])
            return float(self._model.net_mwh(layouts_m, workers).sum())
        work = len(layouts_m) * layouts_m.shape[1] ** 2 * self.rose.frequency.size
        threads = min(worker_count(workers), len(layouts_m), work // _PAIR_BINS_PER_THREAD)
        if threads <= 1:
            return self._model.aep_mwh(layouts_m)
        with ThreadPoolExecutor(threads) as pool:
            parts = pool.map(self._model.aep_mwh, np.array_split(layouts_m, threads))
            return np.concatenate(list(parts))

    def aep_gradient(self, xy_m: ArrayLike) -> Floats:
        """Compute the analytic gradient of the AEP. Noise modes and flicker stops stay as they are.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).

        Returns:
            The derivative by each coordinate in MWh/m, of shape (turbines, 2).

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").aep_gradient([[0, 0], [650, 0]]).shape
            (2, 2)
        """
        if not self._curtailment:
            return self._model_of(xy_m).aep_and_gradient(self._centred(xy_m))[1]
        fleet = operated(self, fleet_of(self, xy_m))
        gradient = np.zeros_like(fleet.xy_m)
        for share, (rows, own) in periods(fleet, self._curtailment.modes):
            if len(rows):
                own_m = self._centred(own.xy_m)
                gradient[rows] += share * self._model_for(own).aep_and_gradient(own_m)[1]
        return gradient

    def energy(self, xy_m: ArrayLike) -> Energy:
        """Compute the AEP by direction and by turbine.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).

        Returns:
            An object with `aep_mwh`, `gross_mwh`, `per_turbine_mwh`, `wake_loss`, `capacity_factor`
            and the others in docs/library.md.

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").energy([[0, 0], [650, 0]]).net_mwh.shape
            (16, 2)
        """
        return energy_of(self, fleet_of(self, xy_m))

    def net_yield(self, xy_m: ArrayLike) -> yields.NetYield:
        """Compute the energy after wakes, curtailment and all other losses.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).

        Returns:
            An object with `p50_mwh`, and with `p75_mwh` and `p90_mwh` if there is an `uncertainty`.

        Example:
            >>> import windlayout as wl
            >>> problem = wl.load_problem(case="iea37-16", losses="10%")
            >>> round(problem.net_yield([[0, 0]]).p50_mwh)
            26411
        """
        return self._economics.net_yield(operated(self, fleet_of(self, xy_m)), self.aep(xy_m))

    def check(self, xy_m: ArrayLike) -> Feasibility:
        """Check a layout against every constraint.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).

        Returns:
            An object with `feasible`, `violations`, and the margins in docs/library.md.

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").check([[1400, 0]]).violations[0].message
            'turbine 1 is 100.0 m outside the boundary'
        """
        return feasibility_of(self._constraint_set.checks(operated(self, fleet_of(self, xy_m))))

    def route(self, xy_m: ArrayLike) -> Network:
        """Route the array cables. The router has a time limit, so a repeat may differ.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).

        Returns:
            The checked network, with `length_m`, `cost` and the others in docs/library.md.

        Raises:
            InputError: If the problem has no substation, or if no network is found.

        Example:
            >>> import windlayout as wl
            >>> problem = wl.load_problem(case="iea37-16", substation=(0, 900), costs="offshore")
            >>> round(problem.route([[0, 0], [500, 0]]).length_m)
            1400
        """
        return self._economics.network(fleet_of(self, xy_m))

    def cost(self, xy_m: ArrayLike, network: Network | None = None) -> CostOfEnergy:
        """Compute the levelized cost of energy (LCOE).

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).
            network: Its cables, from `route`. By default they are routed now.

        Returns:
            An object with `lcoe_per_mwh`, `capital`, `operations_per_year` and `net_yield_mwh`.

        Raises:
            InputError: If the problem has no costs, or if no network is found.

        Example:
            >>> import windlayout as wl
            >>> problem = wl.load_problem(case="iea37-16", costs="onshore")
            >>> round(problem.cost([[0, 0]]).lcoe_per_mwh, 1)
            22.9
        """
        network = self.route(xy_m) if self.cabling and network is None else network
        cable_cost = network.cost if network else 0.0
        return cost_of(self, fleet_of(self, xy_m), cable_cost)

    def evaluate(
        self, xy_m: ArrayLike, network: Network | None = None, *, route: bool = True
    ) -> "Evaluation":
        """Score and check any layout, feasible or not.

        Args:
            xy_m: A `Layout`, or coordinates in metres, of shape (turbines, 2).
            network: Its cables, if they are already routed.
            route: Whether to route the cables now, if the problem has any. That takes seconds.

        Returns:
            An `Evaluation`, which `export` and `write_report` take, and which can be saved as a
            run.

        Raises:
            InputError: If the coordinates are not a layout, or if the network belongs to another.

        Example:
            >>> import windlayout as wl
            >>> evaluation = wl.load_case("iea37-16").evaluate([[0, 0], [650, 0]])
            >>> round(evaluation.aep_mwh), evaluation.feasibility.feasible
            (52334, True)
        """
        from windlayout.evaluation import evaluate

        return evaluate(self, fleet_of(self, xy_m), network, route)

    def with_directions(self, directions: int) -> "Problem":
        """Spread each sector of the wind rose evenly over finer or coarser bins.

        Args:
            directions: The number of equal direction bins.

        Returns:
            The same problem on that rose.

        Example:
            >>> import windlayout as wl
            >>> len(wl.load_case("iea37-16").with_directions(360).rose.directions_deg)
            360
        """
        return replace(self, rose=self.rose.resampled(directions))

    def __getstate__(self) -> dict[str, Any]:
        """Compiled arrays are rebuilt where they are needed, aligned for that machine."""
        return {name: value for name, value in vars(self).items() if name not in _REBUILT}

    def _centred(self, xy_m: ArrayLike, batch: bool = False) -> Floats:
        layouts_m = as_coordinates(xy_m, batch)
        if origin_m := self._origin_m:
            # As complex numbers NumPy's inner loop is long; over pairs it is ten times slower.
            layouts_m.view(np.complex128)[...] -= origin_m
        return layouts_m

    @cached_property
    def _origin_m(self) -> complex:
        return complex(*self.site.origin_m)

    @cached_property
    def _has_placed_types(self) -> bool:
        return self._turbines.has_placed_types

    @cached_property
    def _depends_on_places(self) -> bool:
        """Whether bare coordinates may stand for other turbines than main ones at full power."""
        return self._has_placed_types or bool(self._curtailment)

    @cached_property
    def _curtailed_energies(self) -> dict[object, Energy]:
        return {}

    @cached_property
    def _is_pairwise(self) -> bool:
        from windlayout.kernels.exact import is_pairwise

        return is_pairwise(self.conditions)

    @cached_property
    def _model(self) -> "ExactModel":
        return _exact_model(self.conditions, self.site.origin_m)

    @cached_property
    def _mixed_models(self) -> dict[object, "ExactModel"]:
        return {}

    def _model_of(self, given: ArrayLike) -> "ExactModel":
        layout = layout_in(given)
        if not (self._has_placed_types or (layout and states_types(layout))):
            return self._model
        return self._model_for(fleet_of(self, given))

    def _model_for(self, fleet: Fleet) -> "ExactModel":
        if not fleet.is_mixed:
            return self._model
        models = self._mixed_models
        key = fleet.conditions.other_types, fleet.kinds.tobytes()
        if (model := models.get(key)) is None:
            if len(models) > _MOST_MIXED_MODELS:
                models.clear()
            model = models[key] = _exact_model(fleet.conditions, self.site.origin_m)
        return model


def _is_batch_of_layouts(given: Any, depends_on_places: bool) -> bool:
    """Whether it is a batch in which each layout may have its own types or modes."""
    if isinstance(given, list | tuple) and any(map(layout_in, given)):
        return True
    return depends_on_places and as_coordinates(given, batch=True).ndim == 3


def optional_constraints(problem: Problem) -> list[Constraint]:
    """Those beyond the site and the spacing: each field that is one, and then `constraints`."""
    values = [getattr(problem, entry.name) for entry in fields(problem)]
    return [one for one in (*values, *problem.constraints) if isinstance(one, Constraint)]


def minimum_spacing(problem: Problem) -> MinimumSpacing:
    spacing = Spacing(problem.min_spacing_m, problem.spacing_ellipse)
    return MinimumSpacing(spacing, problem.is_spacing_fixed, problem.spacing_lengths)


def constraints_of(problem: Problem) -> ConstraintSet:
    return problem._constraint_set


def economics_of(problem: Problem) -> Economics:
    return problem._economics


def curtailment_of(problem: Problem) -> Curtailment:
    return problem._curtailment


def turbines_of(problem: Problem) -> KnownTurbines:
    return problem._turbines


def fleet_of(problem: Problem, given: ArrayLike) -> Fleet:
    return problem._turbines.fleet(given)


def inputs_of(problem: Problem) -> dict[str, Any] | None:
    """The options that build this problem, if it was built from any."""
    if (inputs := problem.inputs) is None:
        return None
    renamed = {} if problem.name == inputs.name else {"name": problem.name}
    return inputs.options | renamed | {"turbines": problem.turbine_count}


def farm_name(problem: Problem) -> str:
    """The problem's name without that of its scenario."""
    scenario = (inputs_of(problem) or {}).get("scenario")
    return problem.name.removesuffix(f" – {scenario}") if scenario else problem.name


def with_inputs(problem: Problem, options: dict[str, Any] | None) -> Problem:
    """Tell a new problem which options build it."""
    decided = (f.name for f in fields(problem) if not f.metadata and f.name != "turbine_count")
    parts = {name: getattr(problem, name) for name in decided}
    inputs = None if options is None else _Inputs(options, problem.name, parts)
    object.__setattr__(problem, "inputs", inputs)
    return problem


def with_placed_types(problem: Problem, types: tuple[TurbineType, ...], **changed: Any) -> Problem:
    """Where the types stand is a matter of the layout, so the problem keeps its inputs."""
    varied = replace(problem, other_types=types, **changed)
    return with_inputs(varied, inputs_of(problem))


def with_layout(problem: Problem, fleet: Fleet, **changed: Any) -> Problem:
    """The problem that gives this layout's bare coordinates their types and numbers.

    Any `changed` fields are replaced in the same step, and the problem then has no inputs.
    """
    layout = fleet.layout
    is_counted = is_anonymous(Layout(layout.xy_m, layout.numbers))
    types = placed_types(problem.other_types, fleet)
    own: dict[str, Any] = {
        "turbine_count": len(layout),
        "turbine_numbers": None if is_counted else layout.numbers,
    }
    if changed:
        return replace(problem, other_types=types, inputs=None, **own, **changed)
    if types == problem.other_types and all(getattr(problem, n) == own[n] for n in own):
        return problem
    return with_placed_types(problem, types, **own)


def without_layout(problem: Problem) -> Problem:
    """The problem, less what it remembers of any turbines but the kept ones."""
    kept = problem._turbines.fixed.only(range(len(problem.kept.xy_m) if problem.kept else 0))
    other_types = placed_types(problem.other_types, kept)
    if other_types == problem.other_types and problem.turbine_numbers is None:
        return problem
    return with_placed_types(problem, other_types, turbine_numbers=None)


def routing_key(problem: Problem, fleet: Fleet) -> str:
    """Stands for all that a layout's cables depend on, beside its positions."""
    if problem.cabling is None:
        return ""
    cabling = problem._economics.cabling_for(fleet)
    parts = [
        cabling.substations_m.round(2),
        cabling.capacities,
        cabling.prices_per_m,
        cabling.substation_capacities,
        cabling.sizes,
        shapely.get_coordinates(cabling.obstacles).round(2),
    ]
    text = repr([None if part is None else part.tolist() for part in parts])
    return checksum(text.encode())


def energy_of(problem: Problem, fleet: Fleet) -> Energy:
    """With the best modes and stops. Choosing them is dear, so the latest are remembered."""
    if not problem._curtailment:
        return full_energy_of(problem, fleet)
    if (energy := problem._curtailed_energies.get(_energy_key(fleet))) is None:
        energy = problem._curtailment.applied(fleet, full_energy_of(problem, fleet))
        remember_energy(problem, fleet, energy)
    return energy


def remember_energy(problem: Problem, fleet: Fleet, energy: Energy) -> None:
    known = problem._curtailed_energies
    if len(known) > _MOST_CURTAILED_ENERGIES:
        known.clear()
    known[_energy_key(fleet)] = energy


def _energy_key(fleet: Fleet) -> object:
    return fleet.xy_m.tobytes(), *fleet.types, fleet.layout.day_modes, fleet.layout.night_modes


def full_energy_of(problem: Problem, fleet: Fleet) -> Energy:
    """With every turbine always at full power."""
    conditions = fleet.conditions
    xy_m = fleet.xy_m
    gross_mwh = gross_energy_mwh(conditions, xy_m)
    alone_mwh = None
    if problem.neighbours:
        alone = replace(fleet, conditions=replace(conditions, neighbours=()))
        alone_mwh = float(running_mwh(alone, problem.site.origin_m).sum())
    return Energy(
        problem._model_for(fleet).net_mwh(problem._centred(xy_m), None),
        math.fsum(gross_mwh),
        math.fsum(conditions.rated_powers_w(xy_m)) / 1e6,
        gross_mwh,
        alone_mwh,
    )


def operated(problem: Problem, fleet: Fleet, energy: Energy | None = None) -> Fleet:
    """The fleet with its modes and stops: those of its energy if that is known, or the best."""
    if not problem._curtailment:
        return fleet
    curtailed = (energy or energy_of(problem, fleet)).curtailed
    return replace(fleet, operation=curtailed.operation if curtailed else None)


def aep_in(problem: Problem, fleet: Fleet, **changed: Any) -> float:
    """A fleet's AEP with other values for these fields of its conditions. Its operation stays."""
    conditions = replace(fleet.conditions, **changed)
    return problem._curtailment.aep_mwh(replace(fleet, conditions=conditions))


def cost_of(problem: Problem, fleet: Fleet, cable_cost: float) -> CostOfEnergy:
    economics = problem._economics
    net_mwh = economics.net_mwh(operated(problem, fleet), problem.aep(fleet.layout))
    return economics.cost(fleet, net_mwh, cable_cost)


def _exact_model(conditions: Conditions, origin_m: Floats) -> "ExactModel":
    from windlayout.kernels.exact import exact_model

    return exact_model(conditions, origin_m)


def is_same(problem: Problem, other: Problem) -> bool:
    """Whether two problems give every layout the same AEP and the same verdict."""
    unused = {"losses", "uncertainty", "seabed", "cabling", "costs", "crs", "source_crs"}
    unused |= {"export_limit_mw", "parcels"}
    unused.add("air_density_kg_m3")  # The curves already follow it.
    if not problem.turbulence_class:
        unused.add("measured_turbulence")
        if not problem.wake.needs_turbulence:
            unused.add("turbulence")
    has_other_hubs = problem.neighbours or problem._has_placed_types
    if not has_other_hubs:
        unused.add("shear")
    if not (problem._has_placed_types or other._has_placed_types):
        unused |= {"other_types", "is_spacing_fixed", "spacing_lengths"}
        unused |= {"setback_diameters", "setback_tip_heights", "setback_plus_m"}
        unused |= {"buffer_diameters", "buffer_tip_heights", "buffer_plus_m"}
    if not (problem.wake.needs_turbulence or has_other_hubs or optional_constraints(problem)):
        unused.add("hub_height_m")
    return are_equal(problem, other, unused)
