"""Fewer directions for the search, where a rose is finer than its wakes are narrow."""

import math
from dataclasses import replace

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.rose import WindRose
from windlayout.kernels.wakes import shape_of
from windlayout.kernels.wakes.shapes import SEARCH_SIGMAS, TopHatShape

_STEP_SIGMAS = 1.6
"""A Gaussian that is sampled this far apart keeps its area to 0.1%, wherever it lies."""
_ROUGH_STEP_SIGMAS = 2.5
"""And this far apart, to 9%. That is enough to find a layout's pattern, but not its details."""
_TYPICAL_CT = 0.75
_MOST_UNEVENNESS = 0.1
_COARSE_DIRECTIONS = 40


def thinned(conditions: Conditions, extent_m: float, is_rough: bool = False) -> Conditions:
    """The conditions with only every k-th direction, or unchanged if the rose is too coarse."""
    rose = conditions.rose
    turbine = conditions.turbine
    count = len(rose.directions_deg)
    shape = shape_of(
        conditions.wake, _TYPICAL_CT, float(turbine.rotor_diameter_m), conditions.turbulence or 0
    )
    if isinstance(shape, TopHatShape) or not np.allclose(np.diff(rose.directions_deg), 360 / count):
        return conditions
    slope, offset_m = shape.reach(exact=False)
    narrowest_deg = math.degrees((slope + offset_m / (2 * extent_m)) / SEARCH_SIGMAS)
    step_deg = (_ROUGH_STEP_SIGMAS if is_rough else _STEP_SIGMAS) * narrowest_deg
    for stride in range(min(int(step_deg * count / 360), count // 24), 1, -1):
        # Opposite directions share their work, so they must stay in pairs.
        if count % (2 * stride) == 0 and _is_smooth(conditions, stride):
            frequency = stride * _blurred(rose, stride).frequency[::stride]
            rose = replace(rose, directions_deg=rose.directions_deg[::stride], frequency=frequency)
            return replace(conditions, rose=rose)
    return conditions


def is_coarse(conditions: Conditions) -> bool:
    """Whether the wind comes from few directions, each counted by its share of the energy."""
    by_direction = conditions.rose.frequency @ conditions.turbine.power_curve(
        conditions.rose.speeds_ms
    )
    return bool(by_direction.sum() ** 2 < _COARSE_DIRECTIONS * np.square(by_direction).sum())


def _blurred(rose: WindRose, stride: int) -> WindRose:
    shifts = range(1 - stride, stride)
    parts = [(stride - abs(k)) / stride**2 * np.roll(rose.frequency, k, axis=0) for k in shifts]
    return replace(rose, frequency=np.sum(parts, axis=0))


def _is_smooth(conditions: Conditions, stride: int) -> bool:
    """A layout can slip between the spikes of a rose, which thinning would hide."""
    power_w = conditions.turbine.power_curve(conditions.rose.speeds_ms)
    rose = conditions.rose
    sharp = rose.frequency @ power_w
    blurred = _blurred(rose, stride).frequency @ power_w
    return bool(np.abs(sharp - blurred).sum() < _MOST_UNEVENNESS * np.abs(sharp).sum())
