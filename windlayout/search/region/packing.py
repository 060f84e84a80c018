"""A first feasible layout, an evenly spread one, and the fullest that can be found."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.search.region.binding import Packing, packed_under_binding
from windlayout.search.region.feasible import DoesNotFitError, FeasibleRegion, pushing_rounds
from windlayout.support.arrays import Floats

_PAIR_CHECKS = 4e8
"""The work allowed for attempts that fail: about a second."""
_MOST_FAILURES = 8


def first_layout(region: FeasibleRegion, rng: np.random.Generator) -> Floats:
    """A feasible layout: random if there is room, else relaxed from a close packing."""
    if region.turbines > capacity(region):
        raise DoesNotFitError("the site cannot hold them")
    rounds = pushing_rounds(region.turbines, 2000)
    for attempt in range(int(np.clip(_PAIR_CHECKS / rounds / region.turbines**2, 2, 16))):
        xy_m = region.scatter(rng)
        if attempt % 2:
            packed_m = _close_packing(region, rng)[: len(xy_m)]
            xy_m[: len(packed_m)] = packed_m
        if region.repair(xy_m, int(rng.integers(2**63)), rounds) and region.confirms(xy_m):
            return xy_m
    if len(xy_m := packed_under_binding(region, fullest_layout).xy_m) < region.turbines:
        raise DoesNotFitError("no way to fit them was found")
    return xy_m


def fullest_layout(region: FeasibleRegion) -> Packing:
    """A layout that is grown until it has the region's count or takes no more.

    It depends on no seed, so a count that it reaches can always be had.
    """
    rng = np.random.default_rng(0)
    anchors_m = region.compiled.anchors_m
    xy_m = max(map(region.filled, (_close_packing(region, rng), anchors_m[::-1])), key=len)
    while not region.confirms(xy_m):
        xy_m = xy_m[:-1]
    step = max(1, len(xy_m) // 16)
    failures = 0
    wasted = 0
    while len(xy_m) < region.turbines and failures < _MOST_FAILURES and wasted < _PAIR_CHECKS:
        more_m = np.vstack([xy_m, anchors_m[rng.integers(len(anchors_m), size=step)]])
        rounds = pushing_rounds(len(more_m), 2000)
        if region.repair(more_m, int(rng.integers(2**63)), rounds) and region.confirms(more_m):
            xy_m = more_m
            failures = 0
        else:
            wasted += rounds * len(more_m) ** 2
            step, failures = max(1, step // 2), failures + (step == 1)
    return Packing(xy_m[: region.turbines])


def _close_packing(region: FeasibleRegion, rng: np.random.Generator) -> Floats:
    """The points of the hexagonal grid that puts the most on the region, in a random order."""
    best_m = np.empty((0, 2))
    compiled = region.compiled
    axis = complex(*region.spacing.axis)
    reach = math.ceil(1.2 * region.extent_m / compiled.spacing_m) + 1
    if reach > 400:
        return best_m
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    grid = (column + (row % 2) / 2 + 1j * row * math.sqrt(0.75)) * compiled.spacing_m
    for _ in range(max(2, 200_000 // len(grid))):
        shift = complex(*rng.random(2)) * compiled.spacing_m
        points = (grid + shift) * 1.000001 * np.exp(2j * np.pi * rng.random())
        points += (compiled.stretch - 1) * (points / axis).real * axis
        points = points[shapely.contains_xy(region.polygons, points.real, points.imag)]
        if len(points) > len(best_m):
            points = rng.permutation(points)
            best_m = np.column_stack([points.real, points.imag])
    return best_m


def capacity(region: FeasibleRegion) -> int:
    """Oler's inequality (1961) bounds how many spaced points a convex shape holds."""
    spacing = region.spacing

    def of(shapes: BaseGeometry) -> int:
        hulls = shapely.convex_hull(shapes)
        spacing_m = max(spacing.least_m, 1e-3)
        area_m2 = shapely.area(hulls)
        rim_m = shapely.length(hulls)
        bound = area_m2 / (math.sqrt(0.75) * spacing_m**2) + rim_m / (2 * spacing_m) + 1
        return int(min(np.floor(bound + 1e-3).sum(), 2**62))

    polygons = shapely.transform(region.polygons, spacing.squeezed)
    return min(of(polygons), of(shapely.get_parts(polygons))) if spacing.least_m >= 1e-3 else 2**62


def even_layout(region: FeasibleRegion) -> Floats:
    """Turbines spread as far apart as they go, blind to the wind: a fair layout to beat."""
    best_m = first_layout(region, np.random.default_rng(0))
    rounds = pushing_rounds(region.turbines, 300)
    low_m, high_m = region.compiled.spacing_m, 1.3 * region.pitch_m
    for attempt in range(8 if high_m > low_m else 0):
        xy_m = best_m.copy()
        spacing_m = (low_m + high_m) / 2
        wider = _spaced(region, spacing_m)
        if wider and wider.repair(xy_m, attempt, rounds) and region.confirms(xy_m):
            best_m = xy_m
            low_m = spacing_m
        else:
            high_m = spacing_m
    return best_m


def _spaced(region: FeasibleRegion, spacing_m: float) -> FeasibleRegion | None:
    """The region with a wider spacing, from the kept turbines too."""
    if len(region.kept_m):
        zones = shapely.buffer(shapely.points(region.kept_m), spacing_m, quad_segs=4)
        try:
            region = region.within(region.polygons.envelope - shapely.union_all(zones))
        except DoesNotFitError:
            return None
    return region.changed(spacing_m=spacing_m)


def in_reading_order(xy_m: Floats, spacing_m: float) -> Floats:
    """The turbines row by row, from the north-west."""
    row_m = (np.ptp(xy_m[:, 1]) + spacing_m) / np.sqrt(len(xy_m))
    rows = np.floor((xy_m[:, 1].max() - xy_m[:, 1]) / row_m)
    return xy_m[np.lexsort((xy_m[:, 0], rows))]
