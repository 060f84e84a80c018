"""The compiled look-up of a `Field` of single values on evenly spaced axes."""

from typing import NamedTuple

import numpy as np

from windlayout.domain.field import Field
from windlayout.kernels.jit import helper
from windlayout.support.arrays import Floats


class CompiledField(NamedTuple):
    """Zero everywhere if it is empty. Beyond its edge, the edge holds."""

    values: Floats
    """[column, row]"""
    west_m: float = 0.0
    south_m: float = 0.0
    columns_per_m: float = 1.0
    rows_per_m: float = 1.0


NO_FIELD = CompiledField(np.empty((0, 0)))


def compiled_field(field: Field, origin_m: Floats) -> CompiledField:
    corner_m = np.array([field.x_m[0], field.y_m[0]]) - origin_m
    nodes_per_m = [float(1 / (axis_m[1] - axis_m[0])) for axis_m in field.axes_m]
    return CompiledField(field.values, *corner_m.tolist(), *nodes_per_m)


@helper
def cell_at(position: float, nodes: int) -> tuple[int, float]:
    inside = min(max(position, 0.0), nodes - 1.0)
    cell = min(int(inside), nodes - 2)
    return cell, inside - cell


@helper
def value_at(field: CompiledField, x_m: float, y_m: float) -> float:
    values = field.values
    if not len(values):
        return 0.0
    column, east = cell_at((x_m - field.west_m) * field.columns_per_m, values.shape[0])
    row, north = cell_at((y_m - field.south_m) * field.rows_per_m, values.shape[1])
    west = values[column, row] + north * (values[column, row + 1] - values[column, row])
    rise = values[column + 1, row + 1] - values[column + 1, row]
    return float(west + east * (values[column + 1, row] + north * rise - west))
