"""Patterns of rows, as genes. A *family* is one set of evenly spaced parallel lines."""

import math

import numpy as np
import shapely

from windlayout.constraints.rows import ON_PLACE_M, Alignment
from windlayout.constraints.rows.fit import RowFit, across, direction_of
from windlayout.constraints.rows.grid import MOST_CELLS
from windlayout.constraints.rows.lines import line_offsets_m
from windlayout.search.region.edges import edges_of
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.support.arrays import Floats

GENES = DIRECTION, LOG_LANE, OFFSET = range(3)
"""The columns of a pattern, which has a row for each family: its direction in degrees, the
logarithm of the metres between its lines, and how far across one of them is from the origin."""
LEAST_SINE = 0.45
"""The least sine of the angle between two families. Every grid has two that cross more steeply."""
_HAIR_M = 1e-3


class Patterns:
    """Draws patterns for a region, and makes them obey the rule."""

    def __init__(self, region: FeasibleRegion) -> None:
        (self.alignment,) = region.constraints.forms(Alignment)
        self.region, self.rows = region, self.alignment.rows
        self._rule_lane_m = self.rows.least_lane_m(self.alignment.farm.min_spacing_m)
        corners_m = np.vstack([np.reshape(region.polygons.bounds, (2, 2)), region.kept_m])
        # The check cannot make out a finer grid.
        finest_m = math.sqrt(2 * np.ptp(corners_m, axis=0).max() ** 2 / MOST_CELLS)
        self.least_lane_m = max(self._rule_lane_m + _HAIR_M, finest_m)
        self.kept = self.alignment.kept_fit
        self._blur_m = region.pitch_m / 50
        self._sides_m = edges_of(shapely.orient_polygons(region.polygons.simplify(self._blur_m)))
        self._hull_m = shapely.get_coordinates(region.polygons.convex_hull)

    def sample(self, rng: np.random.Generator, low_m: float, even_m: float) -> Floats | None:
        """A pattern with rows `low_m` or more apart, as dense as a square grid of side `even_m`."""
        pattern = np.empty((self.rows.directions, len(GENES)))
        widest_m = max(low_m, even_m**2 / low_m) * (1.0 if self.rows.directions == 2 else 1.3)
        for family, genes in enumerate(pattern):
            genes[:] = self._line(rng, None if family else self.rows.direction_deg)
            for _ in range(20 * family):
                if _sine(pattern) > max(LEAST_SINE, 0.9 * low_m / widest_m):
                    break
                genes[:] = self._line(rng, None)
            if family:
                widest_m = even_m**2 * _sine(pattern) / math.exp(pattern[0, LOG_LANE])
            lane_m = low_m * max(1, widest_m / low_m) ** rng.random()
            span_m = np.abs(self._hull_m @ across(genes[DIRECTION]) - genes[OFFSET]).max() - _HAIR_M
            if rng.random() < 0.5 and span_m > low_m:  # The last line then meets the far side.
                lane_m = span_m / min(math.ceil(span_m / lane_m), span_m // low_m)
            genes[LOG_LANE] = math.log(lane_m)
        if self.kept and rng.random() < 0.5:
            pattern = self.dividing(self.kept, np.exp(pattern[:, LOG_LANE]))
        return self.conformed(pattern, low_m)

    def _line(self, rng: np.random.Generator, direction_deg: float | None) -> Floats:
        """A random line. Half run along a side of the region, where turbines gain the most."""
        inset_m = _HAIR_M + self._blur_m * rng.random() ** 4
        if direction_deg is None and rng.random() < 0.5:
            lengths_m = self._sides_m[:, 4] ** -0.5
            side_m = self._sides_m[rng.choice(len(lengths_m), p=lengths_m / lengths_m.sum())]
            direction_deg = math.degrees(math.atan2(side_m[2], side_m[3]))
            return np.array([direction_deg, 0, side_m[:2] @ across(direction_deg) - inset_m])
        if direction_deg is None:
            direction_deg = rng.uniform(0, 180)
            ellipse = self.region.spacing.ellipse
            if ellipse and rng.random() < 0.3:
                direction_deg = ellipse.direction_deg + 90 * rng.integers(2)
        offsets_m = self._hull_m @ across(direction_deg)
        inset_m += rng.integers(2) * rng.random() * np.ptp(offsets_m)
        return np.array([direction_deg, 0, offsets_m.min() + inset_m])

    def dividing(self, fit: RowFit, lanes_m: Floats) -> Floats:
        """The rows of a layout on the site, each lane split into equal ones of about `lanes_m`."""
        own_m = np.where(np.isfinite(fit.lanes_m), fit.lanes_m, lanes_m)
        parts = np.clip((own_m / lanes_m).round(), 1, np.maximum(own_m // self._rule_lane_m, 1))
        offsets_m = across(np.array(fit.directions_deg)) @ (fit.places_m[0] - self.region.origin_m)
        return np.column_stack([fit.directions_deg, np.log(own_m / parts), offsets_m])

    def conformed(self, pattern: Floats, low_m: float) -> Floats | None:
        """The nearby pattern that the rule allows and the kept turbines stand on, if any."""
        pattern = pattern.copy()
        fixed_deg = self.rows.direction_deg
        if fixed_deg is not None:
            pattern[0, DIRECTION] = fixed_deg
        widest_m = max(low_m, 4 * self.region.extent_m)
        lanes = np.clip(pattern[:, LOG_LANE], math.log(low_m), math.log(widest_m))
        if self.kept is None or len(pattern) == 1:
            pattern[:, LOG_LANE] = lanes
            is_held = self.kept_lines_m(pattern) is not None
        else:
            places_m = self.kept.places_m - self.region.origin_m
            is_held = True
            for family, genes in enumerate(pattern):
                is_held &= _pull(genes, places_m, not family and fixed_deg is not None)
            least_m = min(low_m - 2 * _HAIR_M, *self.kept.lanes_m)
            is_held &= np.exp(pattern[:, LOG_LANE].min()) > max(least_m, self._rule_lane_m) - 1e-9
        least_sine = min(LEAST_SINE, 0.99 * _kept_sine(self.kept))
        return pattern if is_held and (len(pattern) == 1 or _sine(pattern) >= least_sine) else None

    def kept_lines_m(self, pattern: Floats) -> Floats | None:
        """The offsets of the lines that hold the kept turbines, or None if no such lines do."""
        if self.kept is None:
            return np.empty(0)
        offsets_m = self.region.kept_m @ across(pattern[0, DIRECTION])
        lines_m = line_offsets_m(offsets_m[None], self._rule_lane_m)[0]
        is_held = np.abs(lines_m - offsets_m).max() <= self.rows.tolerance_m + ON_PLACE_M
        return np.unique(lines_m) if is_held else None


def _sine(pattern: Floats) -> float:
    return abs(math.sin(math.radians(pattern[0, DIRECTION] - pattern[-1, DIRECTION])))


def _kept_sine(kept: RowFit | None) -> float:
    return _sine(np.array(kept.directions_deg)[:, None]) if kept else 1.0


def _pull(genes: Floats, places_m: Floats, is_fixed: bool) -> bool:
    """Change a family as little as will put each place on a line; say whether that succeeded."""
    normal = across(genes[DIRECTION])
    lane_m = math.exp(genes[LOG_LANE])
    middle_m = places_m[0]
    turns = normal[None] if is_fixed else np.eye(2)
    crests = (places_m - middle_m) @ normal / lane_m
    change = np.linalg.lstsq((places_m - middle_m) @ turns.T, crests.round() - crests, 1e-9)[0]
    wave = normal / lane_m + change @ turns
    if (length := math.hypot(*wave)) < 0.3 / lane_m or wave @ normal < 0:
        return False
    direction_deg = genes[DIRECTION] if is_fixed else direction_of(wave)
    genes[:] = direction_deg, -math.log(length), middle_m @ across(direction_deg)
    return bool(np.abs((places_m - middle_m) @ wave - crests.round()).max() < 1e-5 * length)
