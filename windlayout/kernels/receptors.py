"""Noise at the dwellings, compiled. A *load* is the share of a dwelling's room that is used."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.support.arrays import Floats

STEPS, HALFWAY_M = 4096, 1000.0


class Hearing(NamedTuple):
    dwellings: Floats
    """Rows of x, y, and one over the intensity that new turbines may add."""
    intensities: Floats
    """Of one turbine, at even steps of distance / (distance + HALFWAY_M) from 0 to 1."""


NO_DWELLINGS = Hearing(np.empty((0, 3)), np.empty(0))


@helper
def load_at(hearing: Hearing, dwelling: int, x_m: float, y_m: float) -> float:
    """From one turbine at (x, y)."""
    dx_m, dy_m = x_m - hearing.dwellings[dwelling, 0], y_m - hearing.dwellings[dwelling, 1]
    distance_m = math.sqrt(dx_m * dx_m + dy_m * dy_m)
    position = STEPS * distance_m / (distance_m + HALFWAY_M)
    step = int(position)
    near, far = hearing.intensities[step], hearing.intensities[step + 1]
    return float(hearing.dwellings[dwelling, 2] * (near + (position - step) * (far - near)))


@helper
def add_loads(hearing: Hearing, loads: Floats, x_m: float, y_m: float, sign: float) -> None:
    for dwelling in range(len(loads)):
        loads[dwelling] += sign * load_at(hearing, dwelling, x_m, y_m)


@helper
def reset_loads(hearing: Hearing, loads: Floats, xy_m: Floats) -> None:
    for dwelling in range(len(loads)):
        loads[dwelling] = 0.0
    for turbine in range(len(xy_m)):
        add_loads(hearing, loads, xy_m[turbine, 0], xy_m[turbine, 1], 1.0)


@helper
def is_too_loud(hearing: Hearing, loads: Floats, x_m: float, y_m: float) -> bool:
    """Whether one more turbine at (x, y) would break a limit."""
    for dwelling in range(len(loads)):
        if loads[dwelling] + load_at(hearing, dwelling, x_m, y_m) > 1.0:
            return True
    return False
