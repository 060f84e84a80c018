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
        self.min_spacing_m = problem.min_spacing_m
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
        rounds = self.rounds(200) if rounds is None else rounds
        return repair(self.region, xy_m, rounds, random_state(seed))

    def rounds(self, most: int) -> int:
        """Fewer for a large farm, where each round is dear."""
        return int(np.clip(_REPAIR_PAIR_CHECKS * most / self.turbines**2, 20, most))

    def scatter(self, rng: np.random.Generator) -> Floats:
        """Turbines at random, not yet spaced."""
        anchors_m = self.region.anchors_m
        return anchors_m[rng.integers(len(anchors_m), size=self.turbines)]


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
