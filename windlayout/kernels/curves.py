"""Power and Ct curves, compiled: one row of cubic pieces for each turbine type."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve
from windlayout.kernels.jit import helper
from windlayout.support.arrays import Floats, Ints

_CELLS_PER_MS = 16

Curve = CubicPowerCurve | TabulatedCurve | float


class Pieces(NamedTuple):
    """Cubics in (speed - start). `cell_piece` is where to start looking."""

    starts_ms: Floats
    coefficients: Floats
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


def pieces(curves: Sequence[Curve]) -> Pieces:
    parts = [_knots_and_rows(curve) for curve in curves]
    most = max(len(knots_ms) for knots_ms, _ in parts)
    last_ms = max(knots_ms[-1] for knots_ms, _ in parts)
    cells_ms = np.arange(int(last_ms * _CELLS_PER_MS) + 2) / _CELLS_PER_MS
    starts_ms = np.full((len(parts), most + 2), np.inf)
    coefficients = np.zeros((len(parts), most + 1, 4))
    for kind, (knots_ms, rows) in enumerate(parts):
        starts_ms[kind, : len(rows)], coefficients[kind, : len(rows)] = [0, *knots_ms], rows
    cell_piece = np.array([np.searchsorted(knots_ms, cells_ms) for knots_ms, _ in parts])
    return Pieces(starts_ms, coefficients, cell_piece)


@helper
def look_up(curves: Pieces, kind: int, speed_ms: float) -> tuple[float, float]:
    """Value and slope."""
    row, last = np.uint32(kind), curves.cell_piece.shape[1] - 1
    cell = int(speed_ms * _CELLS_PER_MS) if speed_ms > 0.0 else 0
    piece = np.uint32(curves.cell_piece[row, np.uint32(cell if cell < last else last)])
    while speed_ms >= curves.starts_ms[row, piece + np.uint32(1)]:
        piece = np.uint32(piece + 1)
    past_ms, terms = speed_ms - curves.starts_ms[row, piece], curves.coefficients
    linear, cubic = terms[row, piece, 1], terms[row, piece, 3] * past_ms * past_ms
    return terms[row, piece, 0] + past_ms * (linear + cubic), linear + 3.0 * cubic
