"""The rules that a round of the polish could reach, as smooth margins."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from windlayout.kernels.region import Region
from windlayout.search.edges import edges_near
from windlayout.support.arrays import Floats

TRUST_D = 0.5
"""How far a turbine may move in one round, in rotor diameters."""
_EDGES_PER_TURBINE = 6


class NearbyLimits:
    """The constraints that a round could reach, as margins in diameters that must stay >= 0.

    Each nearby polygon edge becomes a half-plane that holds the turbine and not the edge. Unlike
    a distance to the outline these stay smooth in corners, which is where turbines like to be.
    """

    def __init__(self, region: Region, start_m: Floats, diameter_m: float) -> None:
        self._region, self._start_m, self._diameter_m = region, start_m, diameter_m
        reach_m = np.sqrt(2) * TRUST_D * diameter_m
        self._pairs = KDTree(start_m).query_pairs(
            region.spacing_m + 2 * reach_m, output_type="ndarray"
        )
        self._on_circle = np.flatnonzero(np.hypot(*start_m.T) + reach_m > region.radius_m)
        planes = [
            (turbine, *plane)
            for turbine, point_m in enumerate(start_m)
            for plane in _half_planes(edges_near(region, point_m, reach_m), point_m, reach_m)
        ]
        self._planes = np.array(planes).reshape(-1, 4)
        self._at_edge = self._planes[:, 0].astype(int)
        self.count = len(self._pairs) + len(self._on_circle) + len(planes)

    def layout_m(self, steps: Floats) -> Floats:
        return self._start_m + self._diameter_m * steps.reshape(-1, 2)

    def margins(self, steps: Floats) -> Floats:
        xy_m, region = self.layout_m(steps), self._region
        margins_m = [
            np.hypot(*(xy_m[self._pairs[:, 0]] - xy_m[self._pairs[:, 1]]).T) - region.spacing_m,
            region.radius_m - np.hypot(*xy_m[self._on_circle].T),
            (xy_m[self._at_edge] * self._planes[:, 1:3]).sum(axis=1) - self._planes[:, 3],
        ]
        # Aiming a hair inside keeps the solver's tolerance from counting as a violation.
        return np.concatenate(margins_m) / self._diameter_m - 1e-9

    def jacobian(self, steps: Floats) -> Any:
        xy_m, (first, second) = self.layout_m(steps), self._pairs.T
        apart = _unit(xy_m[first] - xy_m[second])
        slopes = np.vstack([apart, -_unit(xy_m[self._on_circle]), self._planes[:, 1:3], -apart])
        rows = np.concatenate([np.arange(self.count), np.arange(len(first))])
        turbines = np.concatenate([first, self._on_circle, self._at_edge, second])
        columns = 2 * turbines[:, None] + [0, 1]
        entries = slopes.ravel(), (np.repeat(rows, 2), columns.ravel())
        return sparse.coo_array(entries, shape=(self.count, len(steps)))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None])


def _half_planes(edges_m: Floats, point_m: Floats, reach_m: float) -> Floats:
    """Rows of a normal n and a level c, such that n . point >= c."""
    offsets_m, runs_m = point_m - edges_m[:, :2], edges_m[:, 2:4]
    shares = np.clip((offsets_m * runs_m).sum(axis=1) * edges_m[:, 4], 0, 1)
    away_m = offsets_m - shares[:, None] * runs_m
    distances_m = np.hypot(*away_m.T)
    near = np.flatnonzero(distances_m < reach_m)
    near = near[np.argsort(distances_m[near])[:_EDGES_PER_TURBINE]]
    inward = _unit(runs_m[near, ::-1] * [-1, 1])
    on_inner_side = (inward * offsets_m[near]).sum(axis=1) > -1e-6
    normals = np.where(on_inner_side[:, None], inward, _unit(away_m[near]))
    return np.column_stack([normals, (normals * (point_m - away_m[near])).sum(axis=1)])
