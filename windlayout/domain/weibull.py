"""Weibull distributions that fit the sectors of a rose."""

import numpy as np
from scipy.special import gamma

from windlayout.domain.rose import SectorWeibulls, WindRose

_FEWEST_SPEEDS = 5


def own_weibulls(rose: WindRose) -> SectorWeibulls | None:
    """Those that it was made from, if their sectors are equal."""
    own = rose.weibulls
    is_even = own and np.allclose(np.diff(own.directions_deg) % 360, 360 / len(own.directions_deg))
    return own if is_even else None


def has_spread_of_speeds(rose: WindRose) -> bool:
    return bool(rose.frequency.any(axis=0).sum() >= _FEWEST_SPEEDS)


def fitted_weibulls(rose: WindRose) -> SectorWeibulls:
    """Each keeps its sector's mean speed and mean power."""
    shares = rose.direction_frequency
    shapes = np.geomspace(10, 1, 400)
    mean, cube = (rose.frequency @ rose.speeds_ms**n / np.maximum(shares, 1e-30) for n in (1, 3))
    mean = np.maximum(mean, 0.1)
    shape = np.interp(cube / mean**3, gamma(1 + 3 / shapes) / gamma(1 + 1 / shapes) ** 3, shapes)
    return SectorWeibulls(rose.directions_deg, shares, mean / gamma(1 + 1 / shape), shape)
