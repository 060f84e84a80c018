"""Power and Ct curves, compiled: one table of pieces for each turbine type."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve
from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import gather_columns
from windlayout.kernels.memory import aligned
from windlayout.kernels.simd import Vector
from windlayout.support.arrays import Bools, Floats, Ints

_CELLS_PER_MS = 16
_LEAST_MS = -1e9
"""Wakes that add up linearly can leave a speed below zero."""

Curve = CubicPowerCurve | TabulatedCurve | float


class Pieces(NamedTuple):
    """A row holds a piece's first speed, and then in powers of the speed past that: the power's
    four coefficients and Ct's two. `cell_piece` is where to start looking."""

    rows: Floats
    """[type, piece, 8]"""
    cell_piece: Ints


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
    last_ms = max(starts_ms[-1] for starts_ms in starts)
    cells_ms = np.arange(int(last_ms * _CELLS_PER_MS) + 2) / _CELLS_PER_MS
    rows = aligned((len(types), max(map(len, starts)) + 1, 8), np.float64, np.inf)
    for kind, ((power, ct), starts_ms) in enumerate(zip(types, starts, strict=True)):
        columns = [starts_ms, _cut_at(power, starts_ms), _cut_at(ct, starts_ms)[:, :2]]
        rows[kind, : len(starts_ms), :7] = np.column_stack(columns)
    cells_ms[0] = _LEAST_MS
    return Pieces(rows, np.array([at.searchsorted(cells_ms, "right") - 1 for at in starts]))


def first_power_ms(curves: Pieces, kind: int) -> float:
    """The speed below which a type yields nothing."""
    return float(curves.rows[kind, curves.rows[kind, :, 1:5].any(axis=1).argmax(), 0])


def _rows_of(curves: Pieces, kind: int) -> Floats:
    return np.asarray(curves.rows[kind][np.isfinite(curves.rows[kind, :, 0])])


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


@helper
def find_piece(curves: Pieces, kind: int, speed_ms: float) -> int:
    row, last = np.uint32(kind), curves.cell_piece.shape[1] - 1
    cell = int(speed_ms * _CELLS_PER_MS) if speed_ms > 0.0 else 0
    piece = np.uint32(curves.cell_piece[row, np.uint32(cell if cell < last else last)])
    while speed_ms >= curves.rows[row, piece + np.uint32(1), 0]:
        piece = np.uint32(piece + 1)
    return int(piece)


@helper
def look_up(curves: Pieces, kind: int, found: Ints, speeds_ms: Vector) -> tuple[Vector, ...]:
    """The power and its slope, and Ct and its slope, on the first eight pieces in `found`."""
    row = gather_columns(curves.rows[kind], found)
    x = speeds_ms - row[0]
    power_w = row[1] + x * (row[2] + x * (row[3] + x * row[4]))
    return power_w, row[2] + x * (2.0 * row[3] + 3.0 * x * row[4]), row[5] + x * row[6], row[6]
