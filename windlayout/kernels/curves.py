"""Power and Ct curves, compiled: one table of pieces for each turbine type."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve
from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import gather_columns, lane_of, with_lane
from windlayout.kernels.memory import aligned
from windlayout.kernels.simd import LANES, Vector, bits, maximum, minimum, where, zeros
from windlayout.support.arrays import Bools, Floats, Ints

_CELLS_PER_MS = 128
_LEAST_MS = -1e9
"""Wakes that add up linearly can leave a speed below zero."""

Curve = CubicPowerCurve | TabulatedCurve | float


Pieces = Floats
"""[type, piece, 7]: a piece's first speed, and then in powers of the speed past that, the power's
four coefficients and Ct's two. Each type ends in at least one row of infinities."""


def _knots_and_rows(curve: Curve) -> tuple[Floats, Any]:
    if isinstance(curve, CubicPowerCurve):
        cubic = curve.rated_power_w / (curve.rated_ms - curve.cut_in_ms) ** 3
        knots_ms = np.array([curve.cut_in_ms, curve.rated_ms, curve.cut_out_ms])
        return knots_ms, [[0] * 4, [0, 0, 0, cubic], [curve.rated_power_w, 0, 0, 0], [0] * 4]
    if not isinstance(curve, TabulatedCurve):
        return np.zeros(1), [[curve, 0, 0, 0]] * 2
    # The last row belongs to the table, so the zero piece starts just above it.
    knots_ms = np.append(curve.speeds_ms[:-1], np.nextafter(curve.speeds_ms[-1], np.inf))
    rows = np.zeros((len(knots_ms) + 1, 4))
    rows[1:-1, 0] = curve.values[:-1]
    rows[1:-1, 1] = np.diff(curve.values) / np.diff(curve.speeds_ms)
    return knots_ms, rows


def _cut_at(curve: Curve, starts_ms: Floats) -> Floats:
    """The four coefficients of each piece, once the curve is cut at these speeds too."""
    knots_ms, rows = _knots_and_rows(curve)
    piece = knots_ms.searchsorted(starts_ms, "right")
    a, b, c, d = np.array(rows, dtype=np.float64)[piece].T
    x = starts_ms - np.append(0, knots_ms)[piece]
    return np.column_stack(
        [a + x * (b + x * (c + x * d)), b + x * (2 * c + 3 * x * d), c + 3 * x * d, d]
    )


def pieces(types: Sequence[tuple[Curve, Curve]]) -> Pieces:
    """Cut each type's power and Ct curves into the same pieces. One search then serves both."""
    starts = [
        np.unique(np.concatenate([[_LEAST_MS], *(_knots_and_rows(c)[0] for c in both)]))
        for both in types
    ]
    rows = np.full((len(types), max(map(len, starts)) + 1, 7), np.inf)
    for kind, ((power, ct), starts_ms) in enumerate(zip(types, starts, strict=True)):
        columns = [starts_ms, _cut_at(power, starts_ms), _cut_at(ct, starts_ms)[:, :2]]
        rows[kind, : len(starts_ms)] = np.column_stack(columns)
    return rows


def first_power_ms(curves: Pieces, kind: int) -> float:
    """The speed below which a type yields nothing."""
    return float(curves[kind, curves[kind, :, 1:5].any(axis=1).argmax(), 0])


def _rows_of(curves: Pieces, kind: int) -> Floats:
    return np.asarray(curves[kind][np.isfinite(curves[kind, :, 0])])


def idle_ms(curves: Pieces, kind: int) -> float:
    """The speed from which a type has neither power nor thrust."""
    last = _rows_of(curves, kind)[-1]
    return np.inf if last[1:7].any() else float(last[0])


def _has_rising_ct(rows: Floats) -> Bools:
    """For each piece, whether Ct rises within it or at its start."""
    ends_ct = rows[:-1, 5] + rows[:-1, 6] * np.diff(rows[:, 0])
    return (rows[:, 6] > 0) | np.append(False, rows[1:, 5] > ends_ct + 1e-12)


def falling_ct_ms(curves: Pieces, kind: int) -> float:
    """A speed from which a type's Ct never rises."""
    rows = _rows_of(curves, kind)
    return float(np.append(rows[1:, 0], np.inf)[_has_rising_ct(rows)].max(initial=_LEAST_MS))


def plateau_ms(curves: Pieces) -> tuple[float, float, float]:
    """Where the first type's rated power starts and ends, and that power.

    It ends where the power changes, or where Ct rises: up to there a faster wind has weaker wakes.
    """
    rows = _rows_of(curves, 0)
    starts_ms, rated_w = rows[:, 0], rows[:, 1].max()
    holds = (rows[:, 1] == rated_w) & ~rows[:, 2:5].any(axis=1) & ~_has_rising_ct(rows)
    first = int(holds.argmax())
    return float(starts_ms[first]), float(starts_ms[first + holds[first:].argmin()]), float(rated_w)


class CurveTable(NamedTuple):
    """The same curves, laid out for the look-up of a vector of speeds.

    A power curve is a straight line in each piece, plus a cubic within one range of speeds.
    """

    lines: Floats
    """[type, piece, 4]: the power at zero speed and its slope, and the same for Ct."""
    starts_ms: Floats
    """[type, piece]"""
    cell_piece: Ints
    """[type, cell]. A cell in which a piece starts has the last row of `lines`, which is NaN."""
    every_piece: Ints
    cubics: Floats
    """[type, 3]: the first and last speed of the range, and the factor on the cube."""


def curve_table(curves: Pieces, dtype: type) -> CurveTable:
    starts_ms = curves[:, :, 0]
    is_piece = np.isfinite(starts_ms)
    lines = aligned((*starts_ms.shape, 4), dtype, np.nan)
    start_ms, power_w, slope, _, cube, ct, ct_slope = curves[is_piece].T
    lines[is_piece] = np.column_stack(
        [
            np.where(cube == 0, power_w - slope * start_ms, 0),
            np.where(cube == 0, slope, 0),
            ct - ct_slope * start_ms,
            ct_slope,
        ]
    )
    edges_ms = np.arange(int(start_ms.max() * _CELLS_PER_MS) + 3) / _CELLS_PER_MS
    edges_ms[0] = _LEAST_MS
    cell_piece = np.empty((len(curves), len(edges_ms) - 1), np.uint32)
    cubics = np.zeros((len(curves), 3))
    for kind, own_ms in enumerate(starts_ms):
        first = own_ms.searchsorted(edges_ms[:-1], "right") - 1
        last = own_ms.searchsorted(edges_ms[1:], "left") - 1
        cell_piece[kind] = np.where(first == last, first, len(own_ms) - 1)
        if len(ramp := np.flatnonzero(is_piece[kind] & (curves[kind, :, 4] != 0))):
            cubics[kind] = own_ms[ramp[0]], own_ms[ramp[-1] + 1], curves[kind, ramp[0], 4]
    every_piece = np.arange(starts_ms.shape[1], dtype=np.uint32)
    return CurveTable(lines, np.ascontiguousarray(starts_ms), cell_piece, every_piece, cubics)


@helper
def _searched_pieces(starts_ms: Floats, speeds_ms: Vector) -> Vector:
    found = zeros(speeds_ms)
    for lane in range(LANES):
        low, high = 0, len(starts_ms) - 1
        while high - low > 1:
            middle = (low + high) >> 1
            is_reached = lane_of(speeds_ms, lane) >= starts_ms[middle]
            low, high = (middle, high) if is_reached else (low, middle)
        found = with_lane(found, lane, low)
    return found


@helper
def look_up(table: CurveTable, kind: int, speeds_ms: Vector) -> tuple[Vector, ...]:
    """The power and its slope, and Ct and its slope."""
    row = np.uint32(kind)
    cells = minimum(maximum(speeds_ms * _CELLS_PER_MS, 0.0), table.cell_piece.shape[1] - 1.0)
    lines = table.lines[row]
    power_w, slope, ct, ct_slope = gather_columns(lines, table.cell_piece[row], cells)
    if bits(ct_slope < math.inf) != (1 << LANES) - 1:
        found = _searched_pieces(table.starts_ms[row], speeds_ms)
        power_w, slope, ct, ct_slope = gather_columns(lines, table.every_piece, found)
    power_w = power_w + slope * speeds_ms
    factor = table.cubics[row, 2]
    if factor:
        past_ms = maximum(speeds_ms - table.cubics[row, 0], 0.0)
        square = where(speeds_ms < table.cubics[row, 1], factor * past_ms * past_ms, 0.0)
        power_w = power_w + square * past_ms
        slope = slope + 3.0 * square
    return power_w, slope, ct + ct_slope * speeds_ms, ct_slope
