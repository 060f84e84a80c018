"""A layout problem: site, turbine, wind, wake model, turbine count and constraints."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from windlayout.cables.cabling import Cabling
from windlayout.cables.router import route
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
from windlayout.domain import losses as yields
from windlayout.domain.ambient import MeasuredTurbulence
from windlayout.domain.conditions import DEFAULT_SHEAR, Conditions, Neighbours
from windlayout.domain.costs import CostOfEnergy, Costs, cost_of_energy
from windlayout.domain.energy import Energy, gross_energy_mwh, lone_turbine_mwh
from windlayout.domain.grid import WindGrid
from windlayout.domain.network import Network
from windlayout.domain.rose import WindRose
from windlayout.domain.seabed import Seabed
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType, is_among, kinds_of, places_m
from windlayout.domain.wakes import Iea37Wake, Wake
from windlayout.support import limits
from windlayout.support.arrays import Floats, finite_array, float_array
from windlayout.support.cores import worker_count
from windlayout.support.errors import InputError, require_count, require_positive
from windlayout.support.records import LABEL, are_equal
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.evaluation import Evaluation
    from windlayout.kernels.exact import ExactModel

_PAIR_BINS_PER_THREAD = 500_000
"""About a millisecond of work: less does not pay for starting a thread."""
_REBUILT = ("_model", "_constraint_set")
_SMALL_LAYOUT = 2_000
_SENSITIVITY_STEP = 0.04


@dataclass(frozen=True, eq=False)
class Problem:
    """A layout problem: the site, the turbine, the wind and the constraints.

    A layout is an array of shape (turbines, 2), in the site's metres with x east and y north.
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
        turbine_numbers: What messages and exports call the turbines, if not 1, 2, 3 and so on. The
            editor sets them when it deletes one.
        terrain: The elevation and the slope limit, from `load_problem`.
        flicker: Shadow flicker limits at dwellings, from `load_problem`.
        turbulence_class: The limit on the effective turbulence, from `load_problem`.
        measured_turbulence: The ambient turbulence by wind speed, from `load_problem`.
        other_types: Further types of turbine in the farm, each with its places.
        is_spacing_fixed: Whether `min_spacing_m` holds for every pair. By default it is for the
            main type, and follows the larger rotor of a pair.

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

    def __post_init__(self) -> None:
        object.__setattr__(self, "other_types", tuple(self.other_types))
        object.__setattr__(self, "neighbours", tuple(self.neighbours))
        object.__setattr__(self, "constraints", tuple(self.constraints))
        if not all(isinstance(one, Constraint) for one in self.constraints):
            raise InputError("`constraints` holds something that is not a constraint")
        object.__setattr__(self, "site", within_wind_data(self.site, self.conditions.grid))
        yields.require_shares(self.losses, self.uncertainty)
        require_count("the number of turbines", self.turbine_count, 1, limits.MAX_TURBINES)
        require_positive("the minimum spacing", self.min_spacing_m, limits.MAX_LENGTH_M)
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

    @cached_property
    def conditions(self) -> Conditions:
        placed = tuple(other for other in self.other_types if len(other.xy_m))
        flow = self.turbulence, self.grid, self.neighbours, self.shear, self.measured_turbulence
        return Conditions(self.turbine, self.rose, self.wake, *flow, placed)

    @cached_property
    def _constraint_set(self) -> ConstraintSet:
        members: list[Constraint] = (
            [Boundary(), ExclusionZones()] if self.site.exclusions else [Boundary()]
        )
        members.append(
            MinimumSpacing(Spacing(self.min_spacing_m, self.spacing_ellipse), self.is_spacing_fixed)
        )
        kept_m = self.kept.xy_m if self.kept else np.empty((0, 2))
        farm = FarmContext(
            self.site, self.conditions, self.min_spacing_m, kept_m, self.turbine_numbers
        )
        return ConstraintSet(farm, (*members, *optional_constraints(self)))

    def aep(self, xy_m: ArrayLike, *, workers: int | None = None) -> Any:
        """Compute the annual energy production (AEP) after wakes.

        Args:
            xy_m: A layout in metres, of shape (turbines, 2), or a batch of shape (layouts,
                turbines, 2).
            workers: The threads to share a large farm or batch among. By default there is one per
                core.

        Returns:
            The AEP in MWh: a float for one layout, or an array for a batch.

        Example:
            >>> import windlayout as wl
            >>> round(wl.load_case("iea37-16").aep([[0, 0], [650, 0]]))
            52334
        """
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
        """Compute the analytic gradient of the AEP.

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).

        Returns:
            The derivative by each coordinate in MWh/m, of shape (turbines, 2).

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").aep_gradient([[0, 0], [650, 0]]).shape
            (2, 2)
        """
        return self._model.aep_and_gradient(self._centred(xy_m))[1]

    def energy(self, xy_m: ArrayLike) -> Energy:
        """Compute the AEP by direction and by turbine.

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).

        Returns:
            An object with `aep_mwh`, `gross_mwh`, `per_turbine_mwh`, `wake_loss`, `capacity_factor`
            and the others in docs/library.md.

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").energy([[0, 0], [650, 0]]).net_mwh.shape
            (16, 2)
        """
        layout_m = as_layout(xy_m)
        gross_mwh = gross_energy_mwh(self.conditions, layout_m)
        return Energy(
            self._model.net_mwh(self._centred(layout_m), None),
            math.fsum(gross_mwh),
            math.fsum(self.conditions.rated_powers_w(layout_m)) / 1e6,
            gross_mwh,
            replace(self, neighbours=()).aep(layout_m) if self.neighbours else None,
        )

    def net_yield(self, xy_m: ArrayLike) -> yields.NetYield:
        """Compute the energy after wakes and all other losses.

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).

        Returns:
            An object with `p50_mwh`, and with `p75_mwh` and `p90_mwh` if there is an `uncertainty`.

        Example:
            >>> import windlayout as wl
            >>> problem = wl.load_problem(case="iea37-16", losses="10%")
            >>> round(problem.net_yield([[0, 0]]).p50_mwh)
            26411
        """
        return net_yield(self, as_layout(xy_m), self.aep(xy_m))

    def check(self, xy_m: ArrayLike) -> Feasibility:
        """Check a layout against every constraint.

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).

        Returns:
            An object with `feasible`, `violations`, and the margins in docs/library.md.

        Example:
            >>> import windlayout as wl
            >>> wl.load_case("iea37-16").check([[1400, 0]]).violations[0].message
            'turbine 1 is 100.0 m outside the boundary'
        """
        return feasibility_of(self._constraint_set.checks(_whole(self, as_layout(xy_m))))

    def route(self, xy_m: ArrayLike) -> Network:
        """Route the array cables. The router has a time limit, so a repeat may differ.

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).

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
        return network_of(self, _whole(self, as_layout(xy_m)))

    def cost(self, xy_m: ArrayLike, network: Network | None = None) -> CostOfEnergy:
        """Compute the levelized cost of energy (LCOE).

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).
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
        return cost_of(self, as_layout(xy_m), self.aep(xy_m), network.cost if network else 0.0)

    def evaluate(
        self, xy_m: ArrayLike, network: Network | None = None, *, route: bool = True
    ) -> "Evaluation":
        """Score and check any layout, feasible or not.

        Args:
            xy_m: The layout in metres, of shape (turbines, 2).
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

        return evaluate(self, as_layout(xy_m), network, route)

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
        layouts_m = as_layout(xy_m, batch)
        if self._is_mixed:
            for layout_m in layouts_m.reshape(-1, *layouts_m.shape[-2:]):
                _whole(self, layout_m)
        if origin_m := self._origin_m:
            # As complex numbers NumPy's inner loop is long; over pairs it is ten times slower.
            layouts_m.view(np.complex128)[...] -= origin_m
        return layouts_m

    @cached_property
    def _origin_m(self) -> complex:
        return complex(*self.site.origin_m)

    @cached_property
    def _is_mixed(self) -> bool:
        return bool(self.conditions.other_types)

    @cached_property
    def _is_pairwise(self) -> bool:
        from windlayout.kernels.exact import is_pairwise

        return is_pairwise(self.conditions)

    @cached_property
    def _model(self) -> "ExactModel":
        return _exact_model(self.conditions, self.site.origin_m)


def optional_constraints(problem: Problem) -> list[Constraint]:
    """Those beyond the site and the spacing: each field that is one, and then `constraints`."""
    values = [getattr(problem, entry.name) for entry in fields(problem)]
    return [one for one in (*values, *problem.constraints) if isinstance(one, Constraint)]


def constraints_of(problem: Problem) -> ConstraintSet:
    return problem._constraint_set


def _whole(problem: Problem, xy_m: Floats) -> Floats:
    """A turbine that has left its place would silently turn into one of the main type."""
    others = problem.conditions.other_types
    counts = np.bincount(kinds_of(others, xy_m), minlength=len(others) + 1)[1:] if others else ()
    for other, count in zip(others, counts, strict=True):
        if lacking := len(other.xy_m) - count:
            raise InputError(
                f"the layout has no turbine at {counted(lacking, 'place')} where one of type "
                f"{other.turbine.name} stands; such turbines go by their places"
            )
    return xy_m


def with_other_types_kept(problem: Problem, xy_m: Floats | None) -> Problem:
    """A search moves only the main type. The others keep their rows in `xy_m`, if it is whole."""
    kept_m = problem.kept.xy_m if problem.kept else np.empty((0, 2))
    others_m = places_m(problem.other_types)
    others_m = others_m[~is_among(others_m, kept_m)]
    if not len(others_m):
        return problem
    kept = Kept(np.vstack([kept_m, others_m]))
    if xy_m is not None and len(xy_m) == problem.turbine_count >= len(kept.xy_m):
        kept = replace(kept, numbers=tuple(kept.among(xy_m) + 1))
    return replace(problem, kept=kept)


def network_of(problem: Problem, xy_m: Floats, effort: float = 1.0, seed: int = 1) -> Network:
    if problem.cabling is None:
        raise InputError("routing needs a substation and cables")
    powers_mw = problem.conditions.rated_powers_w(xy_m) / 1e6
    cabling = problem.cabling.for_powers(powers_mw, problem.turbine.rated_power_w / 1e6)
    numbers = constraints_of(problem).farm.numbers(len(xy_m))
    return route(xy_m, cabling, problem.site, effort, seed, numbers)


def net_yield(problem: Problem, xy_m: Floats, aep_mwh: float) -> yields.NetYield:
    """Net yield of a layout whose AEP is already known."""
    p50_mwh = yields.after_losses_mwh(aep_mwh, problem.losses)
    if not problem.uncertainty:
        return yields.NetYield(p50_mwh)

    def sped_up_mwh(factor: float) -> float:
        speeds_ms = np.minimum(problem.rose.speeds_ms * factor, limits.MAX_SPEED_MS)
        rose, grid = replace(problem.rose, speeds_ms=speeds_ms), problem.grid
        conditions = replace(problem.conditions, rose=rose, grid=grid and grid.sped_up(factor))
        model = _exact_model(conditions, problem.site.origin_m)
        return float(model.net_mwh(xy_m - problem.site.origin_m, None).sum())

    gain_mwh = sped_up_mwh(1 + _SENSITIVITY_STEP) - sped_up_mwh(1 - _SENSITIVITY_STEP)
    sensitivity = gain_mwh / (2 * _SENSITIVITY_STEP * aep_mwh) if aep_mwh else 0.0
    return yields.with_uncertainty(p50_mwh, problem.uncertainty, sensitivity)


def cost_of(problem: Problem, xy_m: Floats, aep_mwh: float, cable_cost: float) -> CostOfEnergy:
    if problem.costs is None:
        raise InputError("the cost of energy needs --costs offshore or onshore")
    net_mwh = yields.after_losses_mwh(aep_mwh, problem.losses)
    return cost_of_energy(
        problem.costs, xy_m, problem.conditions, problem.seabed, cable_cost, net_mwh
    )


def _exact_model(conditions: Conditions, origin_m: Floats) -> "ExactModel":
    from windlayout.kernels.exact import exact_model

    return exact_model(conditions, origin_m)


def as_layout(xy_m: ArrayLike, batch: bool = False) -> Floats:
    """A checked float64 copy of one layout, or of a batch of them if that is allowed."""
    array = float_array("turbine coordinates", xy_m)
    # Optimizers call this by the million, and one product clears nearly every layout. For a batch
    # it would wake the threads of BLAS, which then spin beside our own.
    if array.size > _SMALL_LAYOUT or not np.vdot(array, array) <= limits.MAX_COORDINATE_M**2:
        _require_near(array)
    if array.ndim not in ((2, 3) if batch else (2,)) or array.shape[-1] != 2:
        raise InputError(f"turbine coordinates must have shape (turbines, 2), not {array.shape}")
    require_count("the number of turbines", array.shape[-2], 1, limits.MAX_TURBINES)
    return array


def _require_near(xy_m: Floats) -> None:
    if not -limits.MAX_COORDINATE_M <= xy_m.min() <= xy_m.max() <= limits.MAX_COORDINATE_M:
        finite_array("turbine coordinates", xy_m)
        raise InputError(f"turbine coordinates must lie within {limits.MAX_COORDINATE_M:,.0f} m")


def is_same(problem: Problem, other: Problem) -> bool:
    """Whether two problems give every layout the same AEP and the same verdict."""
    unused = {"losses", "uncertainty", "seabed", "cabling", "costs", "crs", "source_crs"}
    unused.add("air_density_kg_m3")  # The curves already follow it.
    if not problem.turbulence_class:
        unused |= {"measured_turbulence", *["turbulence"] * (not problem.wake.needs_turbulence)}
    has_other_hubs = problem.neighbours or problem.conditions.other_types
    if not has_other_hubs:
        unused.add("shear")
    if not (problem.conditions.other_types or other.conditions.other_types):
        unused |= {"other_types", "is_spacing_fixed"}
    if not (problem.wake.needs_turbulence or has_other_hubs or optional_constraints(problem)):
        unused.add("hub_height_m")
    return are_equal(problem, other, unused)
