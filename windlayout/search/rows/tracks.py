"""Where a pattern of rows lets turbines stand: its *tracks*, which are lines or single places."""

import math

import numpy as np
import shapely

from windlayout.constraints.rows import LANES_PER_TOLERANCE
from windlayout.constraints.rows.fit import across
from windlayout.kernels.placing import project_each, snap_to_region
from windlayout.search.region.edges import box_tree
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.rows.patterns import DIRECTION, LOG_LANE, OFFSET, Patterns
from windlayout.support.arrays import Floats, bearing, grid_points

_NO_CELLS = np.empty((0, 0), dtype=np.int32)
_MOST_ANCHORS = 4096
_PRINTING_M = 0.15
"""The part of the tolerance that is left for rounded coordinates."""
_THINNEST_M = 0.01


class Tracks:
    """Safe to share among threads."""

    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns
        self._region = patterns.region
        tolerance_m = min(patterns.rows.tolerance_m, patterns.least_lane_m / LANES_PER_TOLERANCE)
        self.reach_m = max(0.0, 0.99 * tolerance_m - _PRINTING_M)
        """How far from its place the search lets a turbine stand."""
        self.snapping_reach_m = 0.98 * self.reach_m
        """Within the polygons of the corridors."""
        rings = shapely.get_rings(shapely.get_parts(self._region.polygons))
        self._rim_m, ring = shapely.get_coordinates(rings, return_index=True)
        self._starts = np.flatnonzero(np.diff(ring) == 0)
        self._hull_m = shapely.get_coordinates(self._region.polygons.convex_hull)

    def warm_up(self) -> None:
        """Compile the kernels."""
        xy_m = self._region.filled(self._region.compiled.anchors_m[:1])
        snap_to_region(self._region.compiled, xy_m)
        project_each(self._region.compiled, xy_m, xy_m)

    def region(self, pattern: Floats) -> FeasibleRegion | None:
        """None if the pattern misses the region."""
        if len(pattern) == 2:
            anchors_m = self._places_m(pattern)[1]
            edges_m = np.hstack([anchors_m, np.zeros((len(anchors_m), 3))])
        else:
            edges_m = self._segments_m(pattern)
            anchors_m = self._along(edges_m, bearing(pattern[0, DIRECTION]))
        if not len(edges_m):
            return None
        edges_m, boxes_m, links = box_tree(edges_m)
        return self._region.changed(
            edges_m=edges_m, boxes_m=boxes_m, links=links, cells=_NO_CELLS, anchors_m=anchors_m
        )

    def snapped(self, pattern: Floats | None, template_m: Floats, seed: int) -> Floats | None:
        """A feasible layout on the pattern that is like the template, if one is found."""
        if pattern is None or (region := self.region(pattern)) is None:
            return None
        xy_m = template_m.copy()
        if len(region.compiled.anchors_m) < len(xy_m) and len(pattern) == 2:
            return None
        if snap_to_region(region.compiled, xy_m) and region.repair_loads(xy_m, seed, 30):
            return xy_m
        xy_m = region.filled(region.compiled.anchors_m)
        return xy_m if len(xy_m) == len(template_m) else None

    def corridors(self, pattern: Floats) -> FeasibleRegion:
        """The region within reach of the tracks, or a sliver along them if there is no reach."""
        if len(pattern) == 2:
            tracks = shapely.points(self._places_m(pattern)[0])
        else:
            edges_m = self._segments_m(pattern)
            tracks = shapely.linestrings(edges_m[:, :4].reshape(-1, 2, 2).cumsum(axis=1))
        areas = shapely.buffer(tracks, max(self.reach_m, _THINNEST_M), quad_segs=6)
        return self._region.within(shapely.union_all(areas))

    def _offsets_m(self, genes: Floats) -> Floats:
        """The offsets of a family's lines that come within reach of the region."""
        lane_m = math.exp(genes[LOG_LANE])
        span_m = self._hull_m @ across(genes[DIRECTION])
        ends = (
            np.array([span_m.min() - self.reach_m, span_m.max() + self.reach_m]) - genes[OFFSET]
        ) / lane_m
        return np.asarray(
            genes[OFFSET] + lane_m * np.arange(math.ceil(ends[0]), math.floor(ends[1]) + 1)
        )

    def _places_m(self, pattern: Floats) -> tuple[Floats, Floats]:
        """The grid's places within reach of the region, and the allowed point nearest to each."""
        crossings_m = grid_points([self._offsets_m(genes) for genes in pattern])
        places_m = crossings_m @ np.linalg.inv(across(pattern[:, DIRECTION])).T
        allowed_m = np.empty_like(places_m)
        project_each(self._region.compiled, places_m, allowed_m)
        near = np.hypot(*(allowed_m - places_m).T) <= self.snapping_reach_m + 1e-9
        return places_m[near], allowed_m[near]

    def _segments_m(self, pattern: Floats) -> Floats:
        """The stretches of the lines that lie on the region, as the edges of a `CompiledRegion`."""
        lines_m = self._offsets_m(pattern[0])
        kept_m = self._patterns.kept_lines_m(pattern)
        if kept_m is not None and len(kept_m):
            lane_m = max(self._patterns.least_lane_m, 0.7 * math.exp(pattern[0, LOG_LANE]))
            is_clear = np.abs(lines_m[:, None] - kept_m).min(axis=1) >= lane_m
            lines_m = np.union1d(lines_m[is_clear], kept_m)
        normal = across(pattern[0, DIRECTION])
        along = bearing(pattern[0, DIRECTION])
        across_m, along_m = self._rim_m @ normal, self._rim_m @ along
        passed = lines_m.searchsorted(across_m)
        first, last = passed[self._starts], passed[self._starts + 1]
        counts = np.abs(last - first)
        start = np.repeat(self._starts, counts)
        line = np.repeat(np.minimum(first, last) - counts.cumsum() + counts, counts)
        line += np.arange(len(line))
        share = (lines_m[line] - across_m[start]) / (across_m[start + 1] - across_m[start])
        crossings_m = along_m[start] + share * (along_m[start + 1] - along_m[start])
        order = np.lexsort((crossings_m, line))
        entries_m, exits_m = crossings_m[order].reshape(-1, 2).T
        starts_m = np.outer(lines_m[line[order][::2]], normal) + np.outer(entries_m, along)
        lengths_m = exits_m - entries_m
        edges_m = [starts_m, np.outer(lengths_m, along), 1 / np.maximum(lengths_m, 1e-6) ** 2]
        return np.column_stack(edges_m)[lengths_m > 1e-6]

    def _along(self, edges_m: Floats, along: Floats) -> Floats:
        """Points on each segment in order, of which every few are just the spacing apart."""
        compiled = self._region.compiled
        lengths_m = edges_m[:, 4] ** -0.5
        gap_m = 1.000001 * compiled.spacing_m / math.sqrt(1 - float(along @ compiled.squeeze) ** 2)
        step_m = gap_m / 3 * max(1, 3 * math.ceil(lengths_m.sum() / gap_m / _MOST_ANCHORS) - 3)
        counts = (lengths_m // step_m).astype(np.int64) + 2
        edge = np.repeat(np.arange(len(edges_m)), counts)
        steps = np.arange(len(edge)) - (counts.cumsum() - counts)[edge]
        return edges_m[edge, :2] + np.outer(np.minimum(steps * step_m, lengths_m[edge]), along)
