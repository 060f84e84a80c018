"""Loads on receptors that depend on bearing and distance, such as shadow flicker."""

import math
from typing import Any, NamedTuple

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import load, store
from windlayout.kernels.simd import LANES, largest, maximum, where, zeros
from windlayout.support.arrays import Bools, Floats

FADE_M = 25.0
"""A load fades over this distance beyond its reach, so that gradients can see the step."""
_PRINTING_M = 0.2


class BearingTable(NamedTuple):
    """See `forms.DirectionalLoad`. Cases are padded to whole vectors of float32."""

    receptors_m: Floats
    per_headroom: Floats
    """[receptor, case]"""
    table: Floats
    is_loaded: Bools
    """[bearing, distance]: whether any case has a load at a corner of this cell."""
    axis_rad: float
    reach_m: float
    core_m: float
    sums: Floats = np.empty((0, 0), np.float32)
    """Working memory, like `per_headroom`."""


@helper
def is_within_reach(part: BearingTable, receptor: int, x_m: float, y_m: float) -> bool:
    dx_m, dy_m = x_m - part.receptors_m[receptor, 0], y_m - part.receptors_m[receptor, 1]
    return bool(dx_m * dx_m + dy_m * dy_m < (part.reach_m + FADE_M) ** 2)


@helper
def cell_of(
    part: BearingTable, receptor: int, x_m: float, y_m: float
) -> tuple[int, int, float, float, float]:
    """A turbine's row and column in the table, how far beyond each it is, and its load's weight."""
    table, row, column, around, away, weight = part.table, 0, 0, 0.0, 0.0, 0.0
    if is_within_reach(part, receptor, x_m, y_m):
        dx_m, dy_m = x_m - part.receptors_m[receptor, 0], y_m - part.receptors_m[receptor, 1]
        distance_m = math.sqrt(dx_m * dx_m + dy_m * dy_m)
        turned = abs(math.atan2(dx_m, dy_m) - part.axis_rad) / math.pi
        around = abs(min(turned, 2.0 - turned)) * (table.shape[0] - 1)
        away = math.log(1.0 + distance_m / part.core_m) / math.log(1.0 + part.reach_m / part.core_m)
        away = min(away, 1.0) * (table.shape[1] - 1)
        row, column = min(int(around), table.shape[0] - 2), min(int(away), table.shape[1] - 2)
        around, away = around - row, away - column
        if part.is_loaded[row, column]:
            weight = min(1.0, (part.reach_m + FADE_M - distance_m) / (FADE_M - _PRINTING_M))
    return row, column, around, away, weight


@helper
def sums_with(
    part: BearingTable,
    receptor: int,
    case: int,
    cell: tuple[int, int, float, float, float],
    sign: float,
) -> Any:
    """A vector of the receptor's sums with one more turbine. A sign of 1 or -1 also stores it."""
    row, column, around, away, weight = cell
    table = part.table
    summed = load(part.sums, (receptor, case))
    if weight != 0.0:
        near, far = load(table, (row, column, case)), load(table, (row, column + 1, case))
        near += (load(table, (row + 1, column, case)) - near) * around
        far += (load(table, (row + 1, column + 1, case)) - far) * around
        summed += (near + (far - near) * away) * (weight * (sign if sign else 1.0))
        if sign != 0.0:
            # Rounding must leave nothing behind, since a headroom can be next to none.
            store(part.sums, (receptor, case), where(summed > 1e-4, summed, 0.0))
    return summed


@helper
def worst_case(part: BearingTable, receptor: int, x_m: float, y_m: float, sign: float) -> float:
    """The receptor's load with one more turbine. A sign of 1 or -1 also changes the sums."""
    cell = cell_of(part, receptor, x_m, y_m)
    if sign != 0.0 and cell[4] == 0.0:
        return 0.0
    worst = zeros(part.table)
    for case in range(0, part.table.shape[2], LANES):
        summed = sums_with(part, receptor, case, cell, sign)
        worst = maximum(worst, summed * load(part.per_headroom, (receptor, case)))
    return largest(worst)
