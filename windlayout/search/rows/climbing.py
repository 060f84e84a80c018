"""Trying many changes to a grid at once, which costs far less than laying out each as tracks."""

import math

import numpy as np
import shapely

from windlayout.constraints.rows.fit import across
from windlayout.kernels.grids import score_grids
from windlayout.search.local.search import LocalSearch
from windlayout.search.rows.packing import OnRows
from windlayout.search.rows.patterns import DIRECTION, LEAST_SINE, LOG_LANE, OFFSET, Patterns
from windlayout.support.arrays import Floats

STEPS = 6
_MOST_PLACES = 60
"""The most grid points for each turbine."""


class GridClimber:
    """Safe to share among threads."""

    def __init__(self, local: LocalSearch, patterns: Patterns, reach_m: float) -> None:
        self._local = local
        self._reach_m = reach_m
        region = local.region
        self.applies = patterns.kept is None
        """Kept turbines on rows leave a pattern little freedom."""
        self._hull_m = shapely.get_coordinates(region.polygons.convex_hull)
        self._spread = np.tile([30.0, 0.3, region.pitch_m], (2, 1))
        self._spread[0, DIRECTION] *= patterns.rows.direction_deg is None

    def work(self, lane_m: float) -> float:
        """The work of scoring one grid."""
        region = self._local.region
        points = (region.extent_m / lane_m + 1) ** 2
        snapping = region.turbines * (0.3 * (points + region.turbines) + 5 * region.loads.move_work)
        return self._local.evaluation_work + 2 * points * region.projection_work + snapping / 2 + 60

    def climbed(
        self,
        start: OnRows,
        template_m: Floats,
        scales: tuple[float, float],
        count: int,
        low_m: float,
        rng: np.random.Generator,
    ) -> tuple[OnRows, float]:
        """The best grid, and its loss, after `STEPS` ever smaller rounds of `count` changes.

        Lines get a second family for the climb, since the best grids are good lines too.
        """
        best = start
        best_mwh = self._local.loss_mwh(start.xy_m)
        if len(start.pattern) == 1:
            crossing = [start.pattern[0, DIRECTION] + 90, math.log(low_m), 0.0]
            best = OnRows(np.vstack([start.pattern, crossing]), start.xy_m)
            best_mwh = math.inf
        for scale in np.geomspace(*scales, STEPS).tolist():
            shape = count, *best.pattern.shape
            changes = rng.standard_normal(shape) * (rng.random(shape) < 0.6) * self._spread
            patterns = best.pattern + scale * changes
            patterns[..., LOG_LANE] = np.maximum(patterns[..., LOG_LANE], math.log(low_m))
            between = np.radians(patterns[:, 0, DIRECTION] - patterns[:, 1, DIRECTION])
            patterns = patterns[np.abs(np.sin(between)) >= LEAST_SINE]
            layouts_m, loss_mwh = self.scored(patterns, template_m)
            if loss_mwh.min(initial=np.inf) < best_mwh:
                at = loss_mwh.argmin()
                best = OnRows(patterns[at], layouts_m[at])
                best_mwh = float(loss_mwh[at])
        return best._replace(pattern=best.pattern[: len(start.pattern)]), best_mwh

    def scored(self, patterns: Floats, template_m: Floats) -> tuple[Floats, Floats]:
        local = self._local
        normals = across(patterns[..., DIRECTION])
        lanes_m = np.exp(patterns[..., LOG_LANE])
        spans_m = normals @ self._hull_m.T
        low = np.ceil((spans_m.min(axis=2) - self._reach_m - patterns[..., OFFSET]) / lanes_m)
        high = np.floor((spans_m.max(axis=2) + self._reach_m - patterns[..., OFFSET]) / lanes_m)
        duals = np.linalg.inv(normals).transpose(0, 2, 1)
        corners_m = (patterns[..., OFFSET] + low * lanes_m)[:, None] @ duals
        grids = np.hstack([corners_m, lanes_m[..., None] * duals, (high - low + 1)[:, None]])
        layouts_m = np.empty((len(grids), *template_m.shape))
        loss_mwh = np.empty(len(grids))
        score_grids(
            local.model,
            local.region.compiled,
            local.farm,
            local.region.load_memory(),
            np.ascontiguousarray(grids),
            self._reach_m,
            np.ascontiguousarray(template_m),
            np.empty((_MOST_PLACES * (len(template_m) + 4), 2)),
            layouts_m,
            loss_mwh,
        )
        return layouts_m, loss_mwh
