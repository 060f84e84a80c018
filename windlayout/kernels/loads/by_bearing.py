"""Loads on receptors that depend on bearing and distance, such as shadow flicker."""

import math
from typing import Any, NamedTuple

import numpy as np

from windlayout.kernels.field import NO_FIELD, CompiledField, cell_at, value_at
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
    """[bearing, distance]: whether any level or case has a load at a corner of this cell."""
    axis_rad: float
    reach_m: float
    core_m: float
    ground: CompiledField = NO_FIELD
    """Elevations, in steps of the table's levels."""
    first_levels: Floats = np.empty(0)
    """By receptor: the ground's value at which a turbine is on the first level."""
    sums: Floats = np.empty((0, 0), np.float32)
    """Working memory, like `per_headroom`."""


Cell = tuple[int, int, float, float, float, int, float]
"""A turbine's row and column in the table, how far beyond each it is, its load's weight, and its
level and how far above that it is."""


@helper
def is_within_reach(part: BearingTable, receptor: int, x_m: float, y_m: float) -> bool:
    dx_m, dy_m = x_m - part.receptors_m[receptor, 0], y_m - part.receptors_m[receptor, 1]
    return bool(dx_m * dx_m + dy_m * dy_m < (part.reach_m + FADE_M) ** 2)


@helper
def cell_of(part: BearingTable, receptor: int, x_m: float, y_m: float) -> Cell:
    level, up = 0, 0.0
    table, row, column, around, away, weight = part.table, 0, 0, 0.0, 0.0, 0.0
    if is_within_reach(part, receptor, x_m, y_m):
        dx_m, dy_m = x_m - part.receptors_m[receptor, 0], y_m - part.receptors_m[receptor, 1]
        distance_m = math.sqrt(dx_m * dx_m + dy_m * dy_m)
        turned = abs(math.atan2(dx_m, dy_m) - part.axis_rad) / math.pi
        around = abs(min(turned, 2.0 - turned)) * (table.shape[1] - 1)
        away = math.log(1.0 + distance_m / part.core_m) / math.log(1.0 + part.reach_m / part.core_m)
        away = min(away, 1.0) * (table.shape[2] - 1)
        row, column = min(int(around), table.shape[1] - 2), min(int(away), table.shape[2] - 2)
        around, away = around - row, away - column
        if part.is_loaded[row, column]:
            weight = min(1.0, (part.reach_m + FADE_M - distance_m) / (FADE_M - _PRINTING_M))
            if len(table) > 1:
                above = value_at(part.ground, x_m, y_m) - part.first_levels[receptor]
                level, up = cell_at(above, len(table))
    return row, column, around, away, weight, level, up


@helper
def _on_level(table: Floats, level: int, cell: Cell, case: int) -> Any:
    row, column, around, away = cell[0], cell[1], cell[2], cell[3]
    near = load(table, (level, row, column, case))
    far = load(table, (level, row, column + 1, case))
    near += (load(table, (level, row + 1, column, case)) - near) * around
    far += (load(table, (level, row + 1, column + 1, case)) - far) * around
    return near + (far - near) * away


@helper
def sums_with(
    part: BearingTable,
    receptor: int,
    case: int,
    cell: Cell,
    sign: float,
) -> Any:
    """A vector of the receptor's sums with one more turbine. A sign of 1 or -1 also stores it."""
    weight, level, up = cell[4], cell[5], cell[6]
    summed = load(part.sums, (receptor, case))
    if weight != 0.0:
        own = _on_level(part.table, level, cell, case)
        if up != 0.0:
            own += (_on_level(part.table, level + 1, cell, case) - own) * up
        summed += own * (weight * (sign if sign else 1.0))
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
    for case in range(0, part.table.shape[3], LANES):
        summed = sums_with(part, receptor, case, cell, sign)
        worst = maximum(worst, summed * load(part.per_headroom, (receptor, case)))
    return largest(worst)
