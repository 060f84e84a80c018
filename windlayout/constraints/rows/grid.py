"""Finding the parallelogram grid that points lie on.

Evenly spaced lines are the crests of a *wave*: where w . p + c is a whole number, 1 / |w| apart.
The waves that points lie on are peaks of their periodogram, and any two of them make a grid.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy  # It loads ndimage at first use, which keeps start-up short.
from scipy.optimize import minimize

from windlayout.constraints.rows.fit import RowFit, across, direction_of, folded
from windlayout.support.arrays import Floats

MOST_CELLS = 1e5
"""The cells of the finest grid that is looked for, over the points' bounding box."""
_SAMPLED_POINTS = 200
_STEPS_PER_PEAK = 4
_CLEAR_PEAK = 0.85
_MOST_CLEAR_PEAKS = 50_000
_OTHER_PEAKS = 300
_WAVES = 16
_REFINED = 6
_LEAST_SINE = 0.05


def fit_grid(xy_m: Floats, lane_m: float, reach_m: float, direction_deg: float | None) -> RowFit:
    if np.ptp(xy_m, axis=0).max() <= reach_m:
        first_deg = direction_deg or 0.0
        directions_deg = folded(first_deg), folded(first_deg + 90)
        return RowFit(directions_deg, (np.inf, np.inf), 0 * xy_m, np.hypot(*xy_m.T))
    seconds = firsts = np.vstack(
        [_of_one_row(xy_m, lane_m, reach_m), _waves(xy_m, lane_m, reach_m)]
    )
    if direction_deg is not None:
        normal = across(direction_deg)
        along = _waves((xy_m @ normal)[:, None], lane_m, reach_m)
        firsts = np.column_stack([along[:, :1] * normal, along[:, 1]])
    pairs = sorted(_pairs(firsts, seconds), key=lambda pair: (pair[:, :2] ** 2).sum())
    fits = []
    for pair in pairs:
        fits.append(_on_grid(xy_m, pair))
        if not fits[-1].excess_m(reach_m):
            return fits[-1]
    for at in np.argsort([fit.off_m.max() for fit in fits], kind="stable")[:_REFINED]:
        if fits[at].off_m.max() < 2 * reach_m:
            fit = _on_grid(xy_m, _least_worst(xy_m, pairs[at], lane_m, direction_deg is not None))
            if not fit.excess_m(reach_m) and min(fit.lanes_m) >= lane_m:
                return fit
    # Every point is near a fine enough grid, so distances count against the size of a cell.
    best = np.argmin([fit.off_m.mean() / min(fit.lanes_m) for fit in fits])
    steady = _on_grid(xy_m, _past_strays(xy_m, pairs[best], lane_m, direction_deg is not None))
    return min(fits[best], steady, key=lambda fit: fit.excess_m(reach_m))


def _of_one_row(xy_m: Floats, lane_m: float, reach_m: float) -> Floats:
    """The periodogram of a single row has ridges for peaks, so its waves are found along it."""
    middle_m = xy_m.mean(axis=0)
    along, normal = np.linalg.svd(xy_m - middle_m, full_matrices=False)[2]
    if np.abs((xy_m - middle_m) @ normal).max() > 2 * reach_m:
        return np.empty((0, 3))
    beside = normal / max(lane_m, np.ptp(xy_m @ along))
    waves = _waves((xy_m @ along)[:, None], lane_m, reach_m)
    return np.vstack(
        [[*beside, -beside @ middle_m], np.hstack([waves[:, :1] * along, waves[:, 1:]])]
    )


def _pairs(firsts: Floats, seconds: Floats) -> Iterator[Floats]:
    def cross(pair: Floats) -> bool:
        vectors = pair[:, :2]
        return bool(abs(np.linalg.det(vectors)) > _LEAST_SINE * np.hypot(*vectors.T).prod())

    if firsts is seconds:
        chosen = [(a, b) for at, a in enumerate(firsts) for b in seconds[at + 1 :]]
    else:
        chosen = list(product(firsts, seconds))
    yield from filter(cross, map(np.array, chosen))
    # So that there is always a grid to measure from.
    yield np.array([firsts[0], [-firsts[0, 1], firsts[0, 0], 0.0]])


def _peaks(points_m: Floats, lane_m: float) -> Floats:
    """Rows of w and c, highest first, for points in one dimension or two."""
    sample_m = points_m[np.random.default_rng(0).permutation(len(points_m))[:_SAMPLED_POINTS]]
    spans_m = np.maximum(np.ptp(points_m, axis=0), lane_m)
    finest_m = max(lane_m, (spans_m.prod() / MOST_CELLS) ** (1 / len(spans_m)))
    reaches = np.ceil(_STEPS_PER_PEAK * spans_m / finest_m) + 1
    axes = [
        np.arange(-n, n + 1) / (_STEPS_PER_PEAK * m) for n, m in zip(reaches, spans_m, strict=True)
    ]
    axes[0] = axes[0][axes[0] >= 0]
    phasors = [
        np.exp(2j * np.pi * np.outer(axis, along_m)).astype(np.complex64)
        for axis, along_m in zip(axes, sample_m.T, strict=True)
    ]
    sums = phasors[0] @ phasors[1].T if len(axes) == 2 else phasors[0].sum(axis=1)
    squares = sum(axis**2 for axis in np.ix_(*axes))
    within = (squares > 0) & (
        np.sqrt(squares) <= 1 / finest_m + 1 / (_STEPS_PER_PEAK * spans_m.min())
    )
    heights = np.abs(sums) * within / len(sample_m)
    peaks = np.flatnonzero(within & (heights >= scipy.ndimage.maximum_filter(heights, 3)))
    peaks = peaks[np.argsort(-heights.flat[peaks], kind="stable")]
    clear = min(np.count_nonzero(heights.flat[peaks] > _CLEAR_PEAK), _MOST_CLEAR_PEAKS)
    peaks = peaks[: max(clear, _OTHER_PEAKS)]
    vectors = [axis[at] for axis, at in zip(axes, np.unravel_index(peaks, sums.shape), strict=True)]
    return np.column_stack([*vectors, -np.angle(sums.flat[peaks]) / (2 * np.pi)])


def _waves(points_m: Floats, lane_m: float, reach_m: float) -> Floats:
    """The longest waves that hold the points, those that hold them best, and the highest peaks."""
    waves = _peaks(points_m, lane_m)
    design = np.column_stack([points_m, np.ones(len(points_m))])
    # The ridge leaves alone what the points do not decide, as when they are all in one line.
    ridge = np.diag([reach_m**2] * points_m.shape[1] + [0])
    solver = np.linalg.solve(design.T @ design + ridge, design.T)
    for _ in range(3):
        phases = waves @ design.T
        waves += (phases.round() - phases) @ solver.T
    waves = _no_finer(waves, lane_m)
    phases = waves @ design.T
    crests = phases.round()
    off_m = np.abs(phases - crests).max(axis=1) / np.linalg.norm(waves[:, :-1], axis=1)
    longest = np.argsort(np.linalg.norm(waves[:, :-1], axis=1), kind="stable")
    crests = (crests - crests[:, :1]).astype(np.int64)
    crests *= np.sign(crests[np.arange(len(crests)), np.abs(crests).argmax(axis=1)])[:, None]
    is_harmonic = np.gcd.reduce(crests, axis=1) > 1
    is_flat = ~crests.any(axis=1)

    def distinct(order: Floats, most: int) -> list[int]:
        firsts: dict[bytes, int] = {}
        for wave in order[~is_harmonic[order]].tolist():
            if len(firsts) < most:
                firsts.setdefault(crests[wave].tobytes(), wave)
        return list(firsts.values())

    chosen = distinct(longest[off_m[longest] <= 2 * reach_m], _WAVES)
    chosen += distinct(np.argsort(off_m, kind="stable"), _WAVES // 2)
    chosen += distinct(np.flatnonzero(~is_flat), _WAVES // 2)
    return np.asarray(waves[list(dict.fromkeys(chosen)) or [0]])


def _no_finer(waves: Floats, lane_m: float) -> Floats:
    vectors = waves[:, :-1] + [1e-12, 0][: waves.shape[1] - 1]
    excess = np.maximum(lane_m * np.linalg.norm(vectors, axis=1, keepdims=True), 1)
    return np.column_stack([vectors / excess, waves[:, -1]])


def _on_grid(xy_m: Floats, pair: Floats) -> RowFit:
    vectors = pair[:, :2]
    phases = xy_m @ vectors.T + pair[:, 2]
    moves_m = (phases.round() - phases) @ np.linalg.inv(vectors).T
    lanes_m = tuple((1 / np.hypot(*vectors.T)).tolist())
    return RowFit(tuple(map(direction_of, vectors)), lanes_m, xy_m + moves_m, np.hypot(*moves_m.T))


def _least_worst(xy_m: Floats, pair: Floats, lane_m: float, is_first_fixed: bool) -> Floats:
    """The nearby grid from which the farthest point is least far."""
    design = np.column_stack([xy_m, np.ones(len(xy_m))])
    crests = (design @ pair.T).round()
    worst_m = _on_grid(xy_m, pair).off_m.max()
    # In these units a step of one moves the places by about the worst distance.
    units = worst_m * np.hypot(*pair[:, :2].T)[:, None] / [*[np.abs(xy_m).max()] * 2, 1]
    normal = pair[0, :2] / np.hypot(*pair[0, :2])

    def moved(steps: Floats) -> Floats:
        change = units * steps[:6].reshape(2, 3)
        if is_first_fixed:
            change[0, :2] = (change[0, :2] @ normal) * normal
        return np.asarray(pair + change)

    def margins(steps: Floats) -> Floats:
        waves = moved(steps)
        moves_m = (crests - design @ waves.T) @ np.linalg.inv(waves[:, :2]).T
        spare = (1 / lane_m - np.hypot(*waves[:, :2].T)) / units[:, 0] - 1e-6
        return np.concatenate([steps[6] - ((moves_m / worst_m) ** 2).sum(axis=1), spare])

    last = np.eye(7)[6]
    result = minimize(
        lambda steps: (steps[6], last),
        last,
        jac=True,
        method="SLSQP",
        bounds=[(-20, 20)] * 7,
        constraints={"type": "ineq", "fun": margins},
        options={"ftol": 1e-8, "eps": 1e-5},
    )
    return moved(result.x)


def _past_strays(xy_m: Floats, pair: Floats, lane_m: float, is_first_fixed: bool) -> Floats:
    """The nearby grid with the least summed distance, by reweighted least squares."""
    waves = pair.copy()
    normal = pair[0, :2] / np.hypot(*pair[0, :2])
    design = np.column_stack([xy_m, np.ones(len(xy_m))])
    freedoms = [np.array([[*normal, 0], [0, 0, 1]]) if is_first_fixed else np.eye(3), np.eye(3)]
    for _ in range(40):
        roots = 1 / np.sqrt(_on_grid(xy_m, waves).off_m + 1e-6)
        for wave, free in zip(waves, freedoms, strict=True):
            phases = design @ wave
            weighted = roots[:, None] * design @ free.T, roots * (phases.round() - phases)
            wave += np.linalg.lstsq(*weighted, rcond=1e-9)[0] @ free
        if abs(np.linalg.det(waves[:, :2])) < 0.1 * abs(np.linalg.det(pair[:, :2])):
            return pair
    return _no_finer(waves, lane_m)
