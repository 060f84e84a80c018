"""Loads on receptors that depend on distance alone, such as noise."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.support.arrays import Floats

STEPS, HALFWAY_M = 4096, 1000.0


class ReceptorTable(NamedTuple):
    receptors: Floats
    """Rows of x, y, one over the headroom, and where its table starts in `by_distance`."""
    by_distance: Floats
    """Tables of one turbine's load, at even steps of distance / (distance + HALFWAY_M) up to 1."""
    factors: Floats = np.empty((0, 0))
    """On each turbine's load, by [receptor, turbine]."""
    sums: Floats = np.empty(0)
    """Working memory, by receptor."""


@helper
def load_at(table: ReceptorTable, receptor: int, x_m: float, y_m: float) -> float:
    """The load from one turbine at (x, y)."""
    dx_m, dy_m = x_m - table.receptors[receptor, 0], y_m - table.receptors[receptor, 1]
    distance_m = math.sqrt(dx_m * dx_m + dy_m * dy_m)
    position = STEPS * distance_m / (distance_m + HALFWAY_M)
    step = int(position)
    entry = step + int(table.receptors[receptor, 3])
    near, far = table.by_distance[entry], table.by_distance[entry + 1]
    return float(table.receptors[receptor, 2] * (near + (position - step) * (far - near)))
