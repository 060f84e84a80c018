"""The allowed ground as the search sees it: about a local origin, and slightly shrunk."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import CLEARANCE_M, Circle, require_ground
from windlayout.constraints.spacing import clear_of
from windlayout.kernels.region import Region, random_state, repair
from windlayout.problem import Problem, rules_of
from windlayout.search.edges import box_tree, edges_of, side_raster
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

_ANCHORS = 8192
_REPAIR_PAIR_CHECKS = 1e5


class Ground:
    """The ground of a problem, with the ways to put turbines on it."""

    def __init__(self, problem: Problem) -> None:
        neighbours_m = problem.conditions.neighbours_m
        site = clear_of(problem.site, neighbours_m, rules_of(problem).spacing)
        self.turbines = problem.turbine_count
        self.origin_m = site.origin_m
        self.polygons = shapely.orient_polygons(
            shapely.transform(require_ground(site.usable_ground), lambda xy_m: xy_m - self.origin_m)
        )
        self.extent_m = float(np.hypot(*shapely.get_coordinates(self.polygons).T).max())
        self._min_spacing_m = problem.min_spacing_m
        self._refuse_overfull()
        edges_m = edges_of(self.polygons)
        anchors_m = _anchors_m(self.polygons, edges_m)
        radius_m = math.inf
        if isinstance(site.boundary, Circle) and not site.exclusions:
            radius_m, edges_m = site.boundary.radius_m - site.setback_m - CLEARANCE_M, edges_m[:0]
        self.region = Region(
            float(radius_m),
            *box_tree(edges_m),
            *side_raster(self.polygons, edges_m),
            anchors_m,
            float(problem.min_spacing_m + CLEARANCE_M),
        )

    @property
    def pitch_m(self) -> float:
        """The side of a square grid that holds the turbines, those on the edge counting half."""
        quarter_m = self.polygons.length / 4
        root_m = math.sqrt(quarter_m**2 + self.turbines * self.polygons.area)
        return float((quarter_m + root_m) / self.turbines)

    @property
    def projection_work(self) -> float:
        """Of finding the nearest allowed point, in the units of `local.STAGE_WORK`."""
        return 1 + 0.2 * math.log2(1 + len(self.region.edges_m)) ** 2

    def repair(self, xy_m: Floats, seed: int, rounds: int | None = None) -> bool:
        """Make a layout feasible in place; say whether that succeeded."""
        rounds = self._rounds(200) if rounds is None else rounds
        return repair(self.region, xy_m, rounds, random_state(seed))

    def _rounds(self, most: int) -> int:
        """Fewer for a large farm, where each round is dear."""
        return int(np.clip(_REPAIR_PAIR_CHECKS * most / self.turbines**2, 20, most))

    def even_layout(self, feasible_m: Floats) -> Floats:
        """Turbines spread as far apart as they go, blind to the wind: a fair layout to beat."""
        best_m, low_m, high_m = feasible_m, self.region.spacing_m, 1.3 * self.pitch_m
        for attempt in range(8 if high_m > low_m else 0):
            xy_m, spacing_m = best_m.copy(), (low_m + high_m) / 2
            wider = self.region._replace(spacing_m=spacing_m)
            if repair(wider, xy_m, self._rounds(300), random_state(attempt)):
                best_m, low_m = xy_m, spacing_m
            else:
                high_m = spacing_m
        return best_m

    def scatter(self, rng: np.random.Generator) -> Floats:
        """Turbines at random, not yet spaced."""
        anchors_m = self.region.anchors_m
        return anchors_m[rng.integers(len(anchors_m), size=self.turbines)]

    def first_layout(self, rng: np.random.Generator) -> Floats:
        """A feasible layout: random if there is room, else relaxed from a close packing."""
        rounds = self._rounds(2000)
        for attempt in range(16):
            xy_m = self._close_packing(rng) if attempt % 2 else self.scatter(rng)
            if self.repair(xy_m, int(rng.integers(2**63)), rounds):
                return xy_m
        raise InputError(
            f"found no way to fit {self.turbines} turbines {self._min_spacing_m:g} m apart on "
            "this site; ask for fewer turbines or a smaller spacing"
        )

    def _close_packing(self, rng: np.random.Generator) -> Floats:
        xy_m = self.scatter(rng)
        reach = math.ceil(1.2 * self.extent_m / self.region.spacing_m) + 1
        if reach > 400:
            return xy_m
        column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
        grid = (column + (row % 2) / 2 + 1j * row * math.sqrt(0.75)) * self.region.spacing_m
        most = 0
        for _ in range(max(2, 200_000 // len(grid))):
            shift = complex(*rng.random(2)) * self.region.spacing_m
            points = (grid + shift) * 1.000001 * np.exp(2j * np.pi * rng.random())
            points = points[shapely.contains_xy(self.polygons, points.real, points.imag)]
            if len(points) > most:
                most, kept = len(points), rng.permutation(points)[: self.turbines]
                xy_m[: len(kept)] = np.column_stack([kept.real, kept.imag])
        return xy_m

    def _refuse_overfull(self) -> None:
        """Oler's inequality (1961) bounds how many spaced points a convex shape holds."""
        spacing_m = self._min_spacing_m

        def capacity(shapes: BaseGeometry) -> int:
            hulls = shapely.convex_hull(shapes)
            area_m2, rim_m = shapely.area(hulls), shapely.length(hulls)
            bound = area_m2 / (math.sqrt(0.75) * spacing_m**2) + rim_m / (2 * spacing_m) + 1
            return int(min(np.floor(bound + 1e-3).sum(), 2**62))

        if spacing_m < 1e-3:
            return
        most = min(capacity(self.polygons), capacity(shapely.get_parts(self.polygons)))
        if self.turbines > most:
            raise InputError(
                f"{self.turbines} turbines cannot fit {spacing_m:g} m apart on this site: "
                f"it holds no more than {most}"
            )


def _anchors_m(polygons: BaseGeometry, edges_m: Floats) -> Floats:
    """Half over the area and half along the edge, where good layouts put many turbines."""
    rng = np.random.default_rng(0)  # Part of the ground, so the same for every run.
    lengths_m = edges_m[:, 4] ** -0.5
    edges = edges_m[rng.choice(len(edges_m), _ANCHORS // 2, p=lengths_m / lengths_m.sum())]
    on_edge_m = edges[:, :2] + rng.random((len(edges), 1)) * edges[:, 2:4]
    parts = shapely.get_parts(polygons)
    areas_m2 = shapely.area(parts)
    boxes_m = shapely.bounds(parts)[
        rng.choice(len(parts), 8 * _ANCHORS, p=areas_m2 / areas_m2.sum())
    ]
    points_m = rng.uniform(boxes_m[:, :2], boxes_m[:, 2:])
    shapely.prepare(polygons)
    inside_m = points_m[shapely.contains_xy(polygons, *points_m.T)][: _ANCHORS // 2]
    return np.vstack([inside_m, on_edge_m])
