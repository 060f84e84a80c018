"""A few wind speeds whose wake losses stand for those of all the speeds of a rose."""

import numpy as np
from scipy.linalg import qr

from windlayout.domain.turbine import Turbine
from windlayout.support.arrays import Floats

_DEFICITS = np.geomspace(0.005, 0.5, 40)[:, None]
_TYPICAL_CT = 0.8


def fewer_speeds(
    turbine: Turbine, speeds_ms: Floats, weights: Floats, count: int
) -> tuple[Floats, Floats]:
    """So many of the speeds, and new weights for them. `weights` has one speed in each column.

    Each speed has a curve of power lost against wake deficit. The curves that matter most and
    differ most are kept, and the others become sums of these. A weight can thus be negative.
    """
    if len(speeds_ms) <= count:
        return speeds_ms, weights
    free_w = turbine.power_curve(speeds_ms)
    strength = np.minimum(turbine.thrust_coefficient(speeds_ms) / _TYPICAL_CT, 1)
    lost_w = (free_w > 0) * (free_w - turbine.power_curve(speeds_ms * (1 - _DEFICITS * strength)))
    curves = lost_w / ((_DEFICITS + 0.02) * (_DEFICITS + 0.1))  # Weak wakes are the most common.
    kept = np.sort(qr(curves * weights.sum(axis=0), mode="r", pivoting=True)[1][:count])
    return speeds_ms[kept], weights @ np.linalg.lstsq(curves[:, kept], curves, rcond=1e-4)[0].T
