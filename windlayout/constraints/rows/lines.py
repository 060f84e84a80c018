"""Finding the parallel lines that points lie on. They need not be evenly spaced."""

import numpy as np
from scipy.spatial import KDTree

from windlayout.constraints.rows.fit import RowFit, across, folded
from windlayout.support.arrays import Floats

_SWEPT_POINTS = 200
_MOST_ANGLES = 20_000
_STEPS_PER_LANE = 10
_CANDIDATES = 32
_ZOOM = 8
_ZOOMS = 9
_MOST_VALUES = 500_000


def fit_lines(xy_m: Floats, lane_m: float, reach_m: float, direction_deg: float | None) -> RowFit:
    if direction_deg is None:
        close = _closest(xy_m, lane_m, reach_m, likely_directions_deg(xy_m, lane_m))
    else:
        close = _closest(xy_m, lane_m, reach_m, np.array([direction_deg]))
    if not close.excess_m(reach_m):
        return close
    tried_deg = _between_neighbours_deg(xy_m) if direction_deg is None else [direction_deg]
    crowded = _most_lined_up(xy_m, lane_m, reach_m, np.array(tried_deg))
    return min(close, crowded, key=lambda fit: fit.excess_m(reach_m))


def line_offsets_m(offsets_m: Floats, lane_m: float) -> Floats:
    """For each row of offsets across the lines, those of the lines with the least worst distance.

    A gap of over half a lane parts two lines. With a lane taken out of each such gap the lines
    need only keep their order, which is isotonic regression under the maximum norm.
    """
    order = offsets_m.argsort(axis=1)
    sorted_m = np.take_along_axis(offsets_m, order, axis=1)
    starts = np.diff(sorted_m, prepend=-np.inf) > lane_m / 2
    lanes_m = lane_m * starts.cumsum(axis=1)
    ends = np.roll(starts, -1, axis=1)
    closed_m = sorted_m - lanes_m
    at = np.arange(offsets_m.shape[1])
    first = np.maximum.accumulate(np.where(starts, at, 0), axis=1)
    last = np.minimum.accumulate(np.where(ends, at, len(at))[:, ::-1], axis=1)[:, ::-1]
    high_m = np.take_along_axis(np.maximum.accumulate(closed_m, axis=1), last, axis=1)
    low_m = np.minimum.accumulate(closed_m[:, ::-1], axis=1)[:, ::-1]
    lines_m = np.empty_like(offsets_m)
    middle_m = (high_m + np.take_along_axis(low_m, first, axis=1)) / 2
    np.put_along_axis(lines_m, order, middle_m + lanes_m, axis=1)
    return lines_m


def worst_off_m(xy_m: Floats, lane_m: float, directions_deg: Floats) -> Floats:
    """For each direction, how far the farthest point is from its line."""
    parts = np.array_split(directions_deg, 1 + len(directions_deg) * len(xy_m) // _MOST_VALUES)
    offsets_m = (across(part_deg) @ xy_m.T for part_deg in parts)
    return np.concatenate([np.abs(m - line_offsets_m(m, lane_m)).max(axis=1) for m in offsets_m])


def likely_directions_deg(xy_m: Floats, lane_m: float) -> Floats:
    """The deepest dips of a sweep over all directions, each followed to its bottom."""
    middle_m = xy_m[np.argsort(np.hypot(*xy_m.T), kind="stable")[:_SWEPT_POINTS]]
    lanes = np.hypot(*np.ptp(middle_m, axis=0)) / lane_m
    count = int(np.clip(np.pi * _STEPS_PER_LANE * lanes, 180, _MOST_ANGLES))
    swept_deg, step_deg = np.linspace(0, 180, count, endpoint=False, retstep=True)
    off_m = worst_off_m(middle_m, lane_m, swept_deg)
    dips = np.flatnonzero((off_m <= np.roll(off_m, 1)) & (off_m <= np.roll(off_m, -1)))
    # Over a wide range each of a few points has a line of its own, and the rows lie between.
    paired_deg = _between_neighbours_deg(middle_m)
    best_deg = np.concatenate([paired_deg, swept_deg[dips]])
    off_m = np.concatenate([worst_off_m(middle_m, lane_m, paired_deg), off_m[dips]])
    order = np.argsort(off_m.round(3), kind="stable")
    distinct = np.sort(np.unique(np.round(best_deg[order] / step_deg), return_index=True)[1])
    best_deg = best_deg[order[distinct]][: max(4, min(_CANDIDATES, 4000 // len(xy_m)))]
    steps = np.array(sorted(range(-_ZOOM, _ZOOM + 1), key=abs)) / _ZOOM
    for zoom in range(_ZOOMS):
        near_deg = best_deg[:, None] + steps * step_deg / _ZOOM**zoom
        off_m = worst_off_m(xy_m, lane_m, near_deg.ravel()).reshape(near_deg.shape)
        best_deg = near_deg[np.arange(len(near_deg)), off_m.round(7).argmin(axis=1)]
    return np.asarray(best_deg)


def _between_neighbours_deg(xy_m: Floats) -> Floats:
    if len(xy_m) < 2:
        return np.zeros(1)
    nearest = KDTree(xy_m).query(xy_m[:_SWEPT_POINTS], range(2, min(len(xy_m), 8) + 1))[1]
    east_m, north_m = (xy_m[nearest] - xy_m[:_SWEPT_POINTS, None]).reshape(-1, 2).T
    return np.unique((np.degrees(np.arctan2(east_m, north_m)) % 180).round(9))


def _on_lines(xy_m: Floats, direction_deg: float, lines_m: Floats) -> RowFit:
    """`lines_m` has the offset of each point's line."""
    normal = across(direction_deg)
    aside_m = lines_m - xy_m @ normal
    gaps_m = np.diff(np.unique(lines_m))
    lane_m = float(gaps_m.min(initial=np.inf))
    return RowFit(
        (folded(direction_deg),), (lane_m,), xy_m + aside_m[:, None] * normal, np.abs(aside_m)
    )


def _closest(xy_m: Floats, lane_m: float, reach_m: float, directions_deg: Floats) -> RowFit:
    """The fit with the fewest lines, among the directions that hold every point."""
    offsets_m = across(directions_deg) @ xy_m.T
    lines_m = line_offsets_m(offsets_m, lane_m)
    worst_m = np.abs(lines_m - offsets_m).max(axis=1)
    counts = [len(np.unique(row_m)) for row_m in lines_m]
    best = np.lexsort((worst_m, counts, np.maximum(worst_m, reach_m)))[0]
    return _on_lines(xy_m, directions_deg[best], lines_m[best])


def _most_lined_up(xy_m: Floats, lane_m: float, reach_m: float, directions_deg: Floats) -> RowFit:
    """Lines through the points that have the most company, which leaves the strays to be named."""
    near_m = 2 * reach_m + lane_m / 200
    gaps_m = np.diff(np.sort(across(directions_deg) @ xy_m.T))
    direction_deg = directions_deg[np.exp(-gaps_m / near_m).sum(axis=1).argmax()]
    offsets_m = xy_m @ across(direction_deg)
    sorted_m = np.sort(offsets_m)
    low, high = sorted_m.searchsorted([sorted_m - near_m, sorted_m + near_m])
    lines: list[float] = []
    for point in np.argsort(low - high, kind="stable"):
        offset_m = float(np.median(sorted_m[low[point] : high[point]]))
        if all(abs(offset_m - line_m) >= lane_m for line_m in lines):
            lines.append(offset_m)
    lines_m = np.array(lines)
    return _on_lines(
        xy_m, direction_deg, lines_m[np.abs(offsets_m[:, None] - lines_m).argmin(axis=1)]
    )
