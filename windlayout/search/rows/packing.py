"""A first layout on rows, and the fullest that can be found."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windlayout.search.region.binding import Packing, packed_under_binding
from windlayout.search.region.feasible import DoesNotFitError, FeasibleRegion
from windlayout.search.rows.patterns import Patterns
from windlayout.search.rows.tracks import Tracks
from windlayout.support.arrays import Floats

_TRIES_PER_WIDTH = 12
_NARROWING = 0.9
_PAIR_CHECKS = 2e9
_PATTERNS = (10, 600)


class OnRows(NamedTuple):
    pattern: Floats
    xy_m: Floats


def passes(region: FeasibleRegion, xy_m: Floats) -> bool:
    """The check has to find the rows for itself, and with a wide tolerance it may not."""
    return region.constraints.allows(region.on_site(xy_m))


def widest_rows(patterns: Patterns, tracks: Tracks, even_m: Floats) -> OnRows:
    """An evenly spread layout, on about the widest lanes that hold it."""
    rng = np.random.default_rng(0)
    region = patterns.region
    for lane_m in _narrowing_m(region.pitch_m, patterns.least_lane_m):
        for _ in range(_TRIES_PER_WIDTH):
            pattern = patterns.sample(rng, lane_m, lane_m)
            xy_m = tracks.snapped(pattern, even_m, 0)
            if pattern is not None and xy_m is not None and passes(region, xy_m):
                return OnRows(pattern, xy_m)
    fullest = packed_under_binding(region, fullest_rows)
    if len(fullest.xy_m) < region.turbines:
        raise DoesNotFitError("no rows were found that hold them")
    return OnRows(fullest.pattern, fullest.xy_m)


def _narrowing_m(lane_m: float, least_m: float) -> Iterator[float]:
    while lane_m > least_m:
        yield lane_m
        lane_m *= _NARROWING
    yield least_m


def fullest_rows(region: FeasibleRegion) -> Packing:
    """The fullest layout on rows. It depends on no seed."""
    rng = np.random.default_rng(0)
    patterns = Patterns(region)
    tracks = Tracks(patterns)
    low_m = patterns.least_lane_m
    spacing = region.spacing
    even_m = max(low_m, (spacing.least_m * spacing.longest_m) ** 0.5)
    best = Packing(np.empty((0, 2)))
    work = 0
    for attempt in range(_PATTERNS[1]):
        if len(best.xy_m) == region.turbines or (work > _PAIR_CHECKS and attempt > _PATTERNS[0]):
            break
        pattern = patterns.sample(rng, low_m, even_m * (1 + 0.3 * rng.random() * (attempt % 2)))
        if pattern is not None and (on_rows := tracks.region(pattern)):
            places_m = on_rows.compiled.anchors_m
            xy_m = on_rows.filled(places_m)
            work += len(places_m) * (100 + len(xy_m) + round(300 * region.loads.move_work))
            if len(xy_m) > len(best.xy_m) and passes(region, xy_m):
                best = Packing(xy_m, pattern)
    return best
