"""A first feasible layout, and an evenly spread one."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.kernels.region import random_state, repair
from windlayout.search.ground import Ground
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError


def first_layout(ground: Ground, rng: np.random.Generator) -> Floats:
    """A feasible layout: random if there is room, else relaxed from a close packing."""
    _refuse_overfull(ground)
    rounds = ground.rounds(2000)
    for attempt in range(16):
        xy_m = _close_packing(ground, rng) if attempt % 2 else ground.scatter(rng)
        if ground.repair(xy_m, int(rng.integers(2**63)), rounds):
            return xy_m
    raise InputError(
        f"found no way to fit {ground.turbines} turbines {ground.min_spacing_m:g} m apart on "
        "this site; ask for fewer turbines or a smaller spacing"
    )


def _close_packing(ground: Ground, rng: np.random.Generator) -> Floats:
    xy_m = ground.scatter(rng)
    reach = math.ceil(1.2 * ground.extent_m / ground.region.spacing_m) + 1
    if reach > 400:
        return xy_m
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    grid = (column + (row % 2) / 2 + 1j * row * math.sqrt(0.75)) * ground.region.spacing_m
    most = 0
    for _ in range(max(2, 200_000 // len(grid))):
        shift = complex(*rng.random(2)) * ground.region.spacing_m
        points = (grid + shift) * 1.000001 * np.exp(2j * np.pi * rng.random())
        points = points[shapely.contains_xy(ground.polygons, points.real, points.imag)]
        if len(points) > most:
            most, kept = len(points), rng.permutation(points)[: ground.turbines]
            xy_m[: len(kept)] = np.column_stack([kept.real, kept.imag])
    return xy_m


def _refuse_overfull(ground: Ground) -> None:
    """Oler's inequality (1961) bounds how many spaced points a convex shape holds."""
    spacing_m = ground.min_spacing_m

    def capacity(shapes: BaseGeometry) -> int:
        hulls = shapely.convex_hull(shapes)
        area_m2, rim_m = shapely.area(hulls), shapely.length(hulls)
        bound = area_m2 / (math.sqrt(0.75) * spacing_m**2) + rim_m / (2 * spacing_m) + 1
        return int(min(np.floor(bound + 1e-3).sum(), 2**62))

    if spacing_m < 1e-3:
        return
    most = min(capacity(ground.polygons), capacity(shapely.get_parts(ground.polygons)))
    if ground.turbines > most:
        raise InputError(
            f"{ground.turbines} turbines cannot fit {spacing_m:g} m apart on this site: "
            f"it holds no more than {most}"
        )


def even_layout(ground: Ground, feasible_m: Floats) -> Floats:
    """Turbines spread as far apart as they go, blind to the wind: a fair layout to beat."""
    best_m, low_m, high_m = feasible_m, ground.region.spacing_m, 1.3 * ground.pitch_m
    for attempt in range(8 if high_m > low_m else 0):
        xy_m, spacing_m = best_m.copy(), (low_m + high_m) / 2
        wider = ground.region._replace(spacing_m=spacing_m)
        if repair(wider, xy_m, ground.rounds(300), random_state(attempt)):
            best_m, low_m = xy_m, spacing_m
        else:
            high_m = spacing_m
    return best_m
