"""The constraints that a round of the polish could reach, as smooth margins."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from windlayout.search.region.edges import edges_near
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.support.arrays import Floats

TRUST_D = 0.5
"""How far a turbine may move in one round, in rotor diameters."""
_EDGES_PER_TURBINE = 6
_MOST_LOADS = 100


class ActiveConstraints:
    """The constraints that a round could reach, as margins that must stay >= 0.

    Those of lengths are in diameters, and those of loads are minus the logarithm of a load.
    Each nearby polygon edge becomes a half-plane that holds the turbine and not the edge. Unlike
    a distance to the outline these stay smooth in corners, which is where turbines like to be.
    """

    def __init__(self, region: FeasibleRegion, start_m: Floats, diameter_m: float) -> None:
        compiled = region.compiled
        self._compiled = compiled
        self._start_m = start_m
        self._diameter_m = diameter_m
        reach_m = np.sqrt(2) * TRUST_D * diameter_m
        self._squeeze = np.array(compiled.squeeze)
        self._pairs = KDTree(region.spacing.squeezed(start_m)).query_pairs(
            compiled.spacing_m + 2 * reach_m, output_type="ndarray"
        )
        self._on_circle = np.flatnonzero(np.hypot(*start_m.T) + reach_m > compiled.radius_m)
        planes = [
            (turbine, *plane)
            for turbine, point_m in enumerate(start_m)
            for plane in _half_planes(edges_near(compiled, point_m, reach_m), point_m, reach_m)
        ]
        self._planes = np.array(planes).reshape(-1, 4)
        self._at_edge = self._planes[:, 0].astype(int)
        self._loads = region.loads
        self._loaded = (
            self._loads.highest(start_m, 0.5, _MOST_LOADS) if self._loads else np.arange(0)
        )
        self._lengths = len(self._pairs) + len(self._on_circle) + len(planes)
        self.count = self._lengths + len(self._loaded)

    def layout_m(self, steps: Floats) -> Floats:
        return self._start_m + self._diameter_m * steps.reshape(-1, 2)

    def margins(self, steps: Floats) -> Floats:
        xy_m = self.layout_m(steps)
        compiled = self._compiled
        margins_m = [
            self._apart(xy_m)[0] - compiled.spacing_m,
            compiled.radius_m - np.hypot(*xy_m[self._on_circle].T),
            (xy_m[self._at_edge] * self._planes[:, 1:3]).sum(axis=1) - self._planes[:, 3],
        ]
        # Aiming a hair inside keeps the solver's tolerance from counting as a violation.
        margins = np.concatenate(margins_m) / self._diameter_m - 1e-9
        if self.count == self._lengths:
            return margins
        levels = self._loads.levels(xy_m)[self._loaded]
        return np.concatenate([margins, -np.log(np.maximum(levels, 1e-3)) - 1e-6])

    def _apart(self, xy_m: Floats) -> tuple[Floats, Floats]:
        """Each pair's distance in the spacing's own scale, and its slope by the first of them."""
        offsets_m = xy_m[self._pairs[:, 0]] - xy_m[self._pairs[:, 1]]
        along_m = offsets_m @ self._squeeze
        plain_m = np.maximum(np.hypot(*offsets_m.T), 1e-12)
        apart_m = plain_m * np.sqrt(1 - (along_m / plain_m) ** 2)
        return apart_m, (offsets_m - along_m[:, None] * self._squeeze) / apart_m[:, None]

    def jacobian(self, steps: Floats) -> Any:
        xy_m = self.layout_m(steps)
        first, second = self._pairs.T
        apart = self._apart(xy_m)[1]
        slopes = np.vstack([apart, -_unit(xy_m[self._on_circle]), self._planes[:, 1:3], -apart])
        rows = np.concatenate([np.arange(self._lengths), np.arange(len(first))])
        turbines = np.concatenate([first, self._on_circle, self._at_edge, second])
        columns = 2 * turbines[:, None] + [0, 1]
        entries = slopes.ravel(), (np.repeat(rows, 2), columns.ravel())
        of_lengths = sparse.coo_array(entries, shape=(self._lengths, len(steps)))
        if self.count == self._lengths:
            return of_lengths
        levels, per_m = self._loads.levels_and_slopes(xy_m, self._loaded)
        of_loads = per_m * -self._diameter_m / np.maximum(levels, 1e-3)[:, None]
        return sparse.vstack([of_lengths, sparse.coo_array(of_loads)])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None])


def _half_planes(edges_m: Floats, point_m: Floats, reach_m: float) -> Floats:
    """Rows of a normal n and a level c, such that n . point >= c."""
    offsets_m = point_m - edges_m[:, :2]
    runs_m = edges_m[:, 2:4]
    shares = np.clip((offsets_m * runs_m).sum(axis=1) * edges_m[:, 4], 0, 1)
    away_m = offsets_m - shares[:, None] * runs_m
    distances_m = np.hypot(*away_m.T)
    near = np.flatnonzero(distances_m < reach_m)
    near = near[np.argsort(distances_m[near])[:_EDGES_PER_TURBINE]]
    inward = _unit(runs_m[near, ::-1] * [-1, 1])
    on_inner_side = (inward * offsets_m[near]).sum(axis=1) > -1e-6
    normals = np.where(on_inner_side[:, None], inward, _unit(away_m[near]))
    return np.column_stack([normals, (normals * (point_m - away_m[near])).sum(axis=1)])
