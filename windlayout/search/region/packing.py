"""A first feasible layout, an evenly spread one, and the fullest that can be found."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.search.region.feasible import Ground, NoRoomError, pushing_rounds
from windlayout.support.arrays import Floats

_PAIR_CHECKS = 4e8
"""For attempts that fail: about a second."""
_MOST_FAILURES = 8


def first_layout(ground: Ground, rng: np.random.Generator) -> Floats:
    """A feasible layout: random if there is room, else relaxed from a close packing."""
    if ground.turbines > capacity(ground):
        raise NoRoomError("the site cannot hold them")
    rounds = pushing_rounds(ground.turbines, 2000)
    for attempt in range(int(np.clip(_PAIR_CHECKS / rounds / ground.turbines**2, 2, 16))):
        xy_m = ground.scatter(rng)
        if attempt % 2:
            packed_m = _close_packing(ground, rng)[: len(xy_m)]
            xy_m[: len(packed_m)] = packed_m
        if ground.repair(xy_m, int(rng.integers(2**63)), rounds):
            return xy_m
    if len(xy_m := fullest_layout(ground)) < ground.turbines:
        raise NoRoomError("no way to fit them was found")
    return xy_m


def fullest_layout(ground: Ground) -> Floats:
    """Grown until it has the ground's count or takes no more.

    Its course depends on neither that count nor a seed, so a count that it reports can be had.
    """
    rng, anchors_m = np.random.default_rng(0), ground.region.anchors_m
    xy_m = max(map(ground.filled, (_close_packing(ground, rng), anchors_m[::-1])), key=len)
    step, failures, wasted = max(1, len(xy_m) // 16), 0, 0
    while len(xy_m) < ground.turbines and failures < _MOST_FAILURES and wasted < _PAIR_CHECKS:
        more_m = np.vstack([xy_m, anchors_m[rng.integers(len(anchors_m), size=step)]])
        rounds = pushing_rounds(len(more_m), 2000)
        if ground.repair(more_m, int(rng.integers(2**63)), rounds):
            xy_m, failures = more_m, 0
        else:
            wasted += rounds * len(more_m) ** 2
            step, failures = max(1, step // 2), failures + (step == 1)
    return xy_m[: ground.turbines]


def _close_packing(ground: Ground, rng: np.random.Generator) -> Floats:
    """The points of the hexagonal grid that puts the most on the ground, in a random order."""
    best_m, region, axis = np.empty((0, 2)), ground.region, complex(*ground.rules.spacing.axis)
    reach = math.ceil(1.2 * ground.extent_m / region.spacing_m) + 1
    if reach > 400:
        return best_m
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    grid = (column + (row % 2) / 2 + 1j * row * math.sqrt(0.75)) * region.spacing_m
    for _ in range(max(2, 200_000 // len(grid))):
        shift = complex(*rng.random(2)) * region.spacing_m
        points = (grid + shift) * 1.000001 * np.exp(2j * np.pi * rng.random())
        points += (region.stretch - 1) * (points / axis).real * axis
        points = points[shapely.contains_xy(ground.polygons, points.real, points.imag)]
        if len(points) > len(best_m):
            points = rng.permutation(points)
            best_m = np.column_stack([points.real, points.imag])
    return best_m


def capacity(ground: Ground) -> int:
    """Oler's inequality (1961) bounds how many spaced points a convex shape holds."""
    spacing = ground.rules.spacing

    def of(shapes: BaseGeometry) -> int:
        hulls, spacing_m = shapely.convex_hull(shapes), max(spacing.least_m, 1e-3)
        area_m2, rim_m = shapely.area(hulls), shapely.length(hulls)
        bound = area_m2 / (math.sqrt(0.75) * spacing_m**2) + rim_m / (2 * spacing_m) + 1
        return int(min(np.floor(bound + 1e-3).sum(), 2**62))

    polygons = shapely.transform(ground.polygons, spacing.squeezed)
    return min(of(polygons), of(shapely.get_parts(polygons))) if spacing.least_m >= 1e-3 else 2**62


def even_layout(ground: Ground) -> Floats:
    """Turbines spread as far apart as they go, blind to the wind: a fair layout to beat."""
    best_m, rounds = (
        first_layout(ground, np.random.default_rng(0)),
        pushing_rounds(ground.turbines, 300),
    )
    low_m, high_m = ground.region.spacing_m, 1.3 * ground.pitch_m
    for attempt in range(8 if high_m > low_m else 0):
        xy_m, spacing_m = best_m.copy(), (low_m + high_m) / 2
        wider = _spaced(ground, spacing_m)
        if wider and wider.repair(xy_m, attempt, rounds):
            best_m, low_m = xy_m, spacing_m
        else:
            high_m = spacing_m
    return best_m


def _spaced(ground: Ground, spacing_m: float) -> Ground | None:
    """With a wider spacing, from the kept turbines too."""
    if len(ground.kept_m):
        zones = shapely.buffer(shapely.points(ground.kept_m), spacing_m, quad_segs=4)
        try:
            ground = ground.within(ground.polygons.envelope - shapely.union_all(zones))
        except NoRoomError:
            return None
    return ground.changed(spacing_m=spacing_m)
