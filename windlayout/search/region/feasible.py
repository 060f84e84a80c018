"""The feasible region as the search sees it: about a local origin, and slightly shrunk."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.check import ConstraintSet, among
from windlayout.constraints.forms import DirectionalLoad, Load, ReceptorLoad, TurbineLoad
from windlayout.constraints.protocol import Constraint
from windlayout.constraints.site import CLEARANCE_M, Circle, Site, require_area
from windlayout.constraints.spacing import Spacing, clear_of
from windlayout.kernels.loads.repair import repair_loads
from windlayout.kernels.loads.rows import Loads
from windlayout.kernels.placing import first_fit
from windlayout.kernels.region import CompiledRegion, random_state, repair
from windlayout.problem import Problem, constraints_of, optional_constraints
from windlayout.search.region.edges import box_tree, edges_of, side_raster
from windlayout.search.region.load_tables import overloaded_by_one
from windlayout.search.region.loads import LoadModel
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

ANCHORS = 8192
_REPAIR_PAIR_CHECKS = 1e5
_LOAD_REPAIR_WORK = 500
SETTLING_PASSES = 30
"""So many passes of `nudge` leave next to no overload."""
_TIGHTER_SHARES = (0.99, 0.97, 0.9)
_NUDGE_ROUNDS = 8
"""After so many, a repair would start to move turbines far."""


class DoesNotFitError(InputError):
    """Says only that the turbines were not fitted. `search.infeasibility` finds out why."""


def optional_among(problem: Problem, constraints: ConstraintSet) -> list[Constraint]:
    """Those that a packing can do without: all but the site, the spacing and the kept turbines."""
    optional = among(optional_constraints(problem), constraints.members)
    return [one for one in optional if one is not constraints.kept]


class FeasibleRegion:
    """Where a problem's turbines may stand, with the ways to put them there.

    Its layouts hold only the turbines that move.
    """

    def __init__(
        self, problem: Problem, objective: str = "energy", constraints: ConstraintSet | None = None
    ) -> None:
        self.constraints = constraints = constraints or constraints_of(problem)
        self.under = partial(FeasibleRegion, problem, objective)
        """The same problem's region under other constraints."""
        self.optional = optional_among(problem, constraints)
        self.spacing = constraints.spacing
        kept_m = constraints.farm.kept_m
        self.turbines = problem.turbine_count - len(kept_m)
        if not self.turbines:
            raise InputError(
                f"all {problem.turbine_count} turbines are kept, so there is none to place; "
                "--turbines counts the kept ones too"
            )
        standing_m = np.vstack([problem.conditions.neighbours_m, kept_m])
        site = clear_of(constraints.site, standing_m, self.spacing)
        if objective == "cost" and problem.cabling:  # Short cables would draw a turbine onto it.
            clearance = Spacing(problem.turbine.rotor_diameter_m)
            site = clear_of(site, problem.cabling.substations_m, clearance)
        self.origin_m = site.origin_m
        self.kept_m = kept_m - self.origin_m
        if not site.usable_ground.area:
            require_area(problem.site.usable_ground)
            raise DoesNotFitError("the constraints and the existing turbines leave no area")
        polygons = shapely.transform(site.usable_ground, lambda xy_m: xy_m - self.origin_m)
        constraints.require_headroom(constraints.forms(Load))
        self.loads = LoadModel(constraints, polygons, self.origin_m, self.turbines)
        self._estimated = constraints.giving(DirectionalLoad, TurbineLoad)
        radius_m = math.inf
        if polygons.intersects(overloaded := overloaded_by_one(self.loads.by_distance)):
            polygons -= overloaded
        elif isinstance(site.boundary, Circle) and _is_whole(site):
            radius_m = site.boundary.radius_m - site.setback_m - CLEARANCE_M
        self._lay_out(polygons, radius_m)

    def _lay_out(self, polygons: BaseGeometry, radius_m: float) -> None:
        if not polygons.area:
            raise DoesNotFitError("the constraints leave no area")
        self.polygons, spacing = shapely.orient_polygons(polygons), self.spacing
        self.extent_m = float(np.hypot(*shapely.get_coordinates(self.polygons).T).max())
        edges_m = edges_of(self.polygons)
        anchors_m = _anchors_m(self.polygons, edges_m)
        edges_m = edges_m if math.isinf(radius_m) else edges_m[:0]
        stretch = float(spacing.longest_m / spacing.least_m)
        east, north = (math.sqrt(1 - stretch**-2) * spacing.axis).tolist()
        self.compiled = CompiledRegion(
            float(radius_m),
            *box_tree(edges_m),
            *side_raster(self.polygons, edges_m),
            anchors_m,
            float(spacing.least_m + CLEARANCE_M),
            stretch,
            (east, north),
        )

    def within(self, area: BaseGeometry) -> "FeasibleRegion":
        """The part of this region that lies in an area."""
        parts = shapely.get_parts(self.polygons & area)
        part = copy(self)
        polygons = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
        part._lay_out(polygons, math.inf)
        return part

    def with_loads(self, further: Sequence[ReceptorLoad]) -> "FeasibleRegion":
        other = copy(self)
        other.loads = LoadModel(
            self.constraints, self.polygons, self.origin_m, self.turbines, further
        )
        return other

    def changed(self, **fields: Any) -> "FeasibleRegion":
        """A copy with other values for these fields of its compiled form."""
        other = copy(self)
        other.compiled = self.compiled._replace(**fields)
        return other

    def on_site(self, xy_m: Floats) -> Floats:
        """One layout or many in the site's metres, with the kept turbines in their rows."""
        kept = self.constraints.kept
        return kept.with_new(xy_m + self.origin_m) if kept else xy_m + self.origin_m

    def off_site(self, xy_m: Floats) -> Floats:
        """The reverse of `on_site`."""
        kept = self.constraints.kept
        return np.asarray((kept.without(xy_m) if kept else xy_m) - self.origin_m)

    def load_memory(self) -> Loads | None:
        """What the kernels need to keep to the loads, if there are any."""
        return self.loads.memory() if self.loads else None

    def holds(self, xy_m: Floats) -> bool:
        """Whether the search can start from this layout as it stands."""
        repaired_m = xy_m.copy()
        return self.repair(repaired_m, 0) and np.allclose(repaired_m, xy_m, 0, CLEARANCE_M / 10)

    def confirms(self, xy_m: Floats) -> bool:
        """Check exactly the constraints whose tables can, rarely, err on the wrong side."""
        return not (self._estimated and len(xy_m)) or self._estimated.allows(self.on_site(xy_m))

    def confirmed(self, xy_m: Floats) -> Floats | None:
        """The layout itself if it passes that check, or else one near it that does, if any."""
        if self.confirms(xy_m):
            return xy_m
        for share in _TIGHTER_SHARES:
            tighter = copy(self)
            near_m = xy_m.copy()
            tighter.loads = self.loads.tightened(share)
            tighter.nudge(near_m, 0, SETTLING_PASSES)
            if tighter.repair(near_m, 0) and self.confirms(near_m):
                return near_m
        return None

    @property
    def pitch_m(self) -> float:
        """The side of a square grid that holds the turbines, those on the edge counting half."""
        quarter_m = self.polygons.length / 4
        root_m = math.sqrt(quarter_m**2 + self.turbines * self.polygons.area)
        return float((quarter_m + root_m) / self.turbines)

    @property
    def projection_work(self) -> float:
        """The work of finding the nearest allowed point, in the units of `local.STAGE_WORK`."""
        return 1 + 0.2 * math.log2(1 + len(self.compiled.edges_m)) ** 2

    def repair(self, xy_m: Floats, seed: int, rounds: int | None = None) -> bool:
        """Make a layout feasible in place; say whether that succeeded."""
        rounds = pushing_rounds(len(xy_m)) if rounds is None else rounds
        state = random_state(seed)
        return repair(self.compiled, xy_m, rounds, state) and self.repair_loads(xy_m, seed, rounds)

    def nudge(self, xy_m: Floats, seed: int, passes: int) -> bool:
        """Move a nearly feasible layout in place, as little as can be, toward the constraints.

        Says whether the site and the spacing are met. Each pass leaves less of any overload.
        """
        state = random_state(seed)
        is_placed = repair(self.compiled, xy_m, _NUDGE_ROUNDS, state)
        for _ in range(passes if self.loads else 0):
            if (step_m := self.loads.relieving_step_m(xy_m)) is None:
                break
            xy_m += step_m
            is_placed = repair(self.compiled, xy_m, _NUDGE_ROUNDS, state)
        return is_placed

    def repair_loads(self, xy_m: Floats, seed: int, rounds: int = 200) -> bool:
        """Repair in place a layout that is feasible but for its loads."""
        if not self.loads:
            return True
        affordable = int(_LOAD_REPAIR_WORK * rounds / len(xy_m) / self.loads.move_work)
        moves = len(xy_m) * max(8, min(2 * rounds, affordable))
        loads = self.loads.measured(xy_m)
        return repair_loads(self.compiled, loads, xy_m, moves, random_state(seed))

    def load_calls(self, xy_m: Floats) -> list[Callable[[], object]]:
        """A quick call of each kernel of the loads, on a layout of a turbine or two."""

        def repair_none() -> None:
            loads = self.loads.measured(xy_m)
            repair_loads(self.compiled, loads, xy_m.copy(), 0, random_state(0))

        slopes = partial(self.loads.levels_and_slopes, xy_m, np.arange(0))
        return [partial(self.loads.levels, xy_m), slopes, repair_none]

    def filled(self, places_m: Floats) -> Floats:
        """As many of the places as the constraints allow, those with the least load first."""
        if self.loads:
            levels = self.loads.with_one_more(np.empty((0, 2)), places_m)
            places_m = places_m[np.argsort(levels, kind="stable")]
        xy_m = np.empty((self.turbines, 2))
        places_m = np.ascontiguousarray(places_m)
        return xy_m[: first_fit(self.compiled, places_m, xy_m, self.load_memory())]

    def scatter(self, rng: np.random.Generator) -> Floats:
        """Turbines at random, not yet spaced."""
        anchors_m = self.compiled.anchors_m
        return anchors_m[rng.integers(len(anchors_m), size=self.turbines)]


def _is_whole(site: Site) -> bool:
    """Whether its exclusion zones take nothing from it."""
    return bool(site.usable_ground == replace(site, exclusions=()).usable_ground)


def pushing_rounds(turbines: int, most: int = 200) -> int:
    """Fewer for a large farm, where each round is dear."""
    return int(np.clip(_REPAIR_PAIR_CHECKS * most / turbines**2, 20, most))


def _anchors_m(polygons: BaseGeometry, edges_m: Floats) -> Floats:
    """Jump targets: half inside, then half on the edge, where good layouts put many turbines."""
    rng = np.random.default_rng(0)  # Part of the region, so the same for every run.
    lengths_m = edges_m[:, 4] ** -0.5
    edges = edges_m[rng.choice(len(edges_m), ANCHORS // 2, p=lengths_m / lengths_m.sum())]
    on_edge_m = edges[:, :2] + rng.random((len(edges), 1)) * edges[:, 2:4]
    parts = shapely.get_parts(polygons)
    areas_m2 = shapely.area(parts)
    boxes_m = shapely.bounds(parts)[
        rng.choice(len(parts), 8 * ANCHORS, p=areas_m2 / areas_m2.sum())
    ]
    points_m = rng.uniform(boxes_m[:, :2], boxes_m[:, 2:])
    shapely.prepare(polygons)
    inside_m = points_m[:0]
    for batch_m in np.split(points_m, 16):  # Most sites need only the first two.
        inside_m = np.vstack([inside_m, batch_m[shapely.contains_xy(polygons, *batch_m.T)]])
        if len(inside_m) >= ANCHORS // 2:
            break
    return np.vstack([inside_m[: ANCHORS // 2], on_edge_m])
