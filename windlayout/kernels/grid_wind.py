"""A wind grid as the weights and factors of `sweep`, and the gradient back through them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windlayout.domain.energy import MWH_PER_WATT_YEAR
from windlayout.domain.grid import FREQUENCY, SCALE, SHAPE, WindGrid
from windlayout.kernels.lanes import padded
from windlayout.support.arrays import Floats, Ints


class LocalWind(NamedTuple):
    factors: Floats
    """[sector, turbine] on the speeds."""
    mwh_per_watt: Floats
    """[sector, turbine, speed]"""
    by_climate: Callable[[Floats, Floats], Floats]
    """From the derivatives by those two, the derivative by [quantity, sector, turbine]."""


class GridWind:
    """Some of a grid's speeds, each of which stands for `weight` of its bins."""

    def __init__(self, grid: WindGrid, speeds: Ints, weight: float = 1.0, lanes: int = 0) -> None:
        self.grid = grid
        self.speeds = speeds
        padding = 0, max(lanes, padded(len(speeds))) - len(speeds)
        self._weights = np.pad(np.full(len(speeds), weight * MWH_PER_WATT_YEAR), padding)
        edges = np.pad(speeds, padding) + np.arange(2)[:, None]
        self._log_edges = np.ascontiguousarray(grid.log_edges[:, edges].swapaxes(0, 1)[:, :, None])
        """[low or high, sector, 1, speed]"""

    def at(self, climate: Floats) -> LocalWind:
        """For climates by [turbine, quantity, sector]."""
        climate = np.ascontiguousarray(climate.transpose(1, 2, 0))
        top_ms = self.grid.top_scale_ms[:, None]
        exponent = np.exp(climate[SHAPE, ..., None] * self._log_edges)
        exceeded = np.exp(-exponent)
        shares = (exceeded[0] - exceeded[1]) * self._weights

        def by_climate(by_factors: Floats, by_mwh_per_watt: Floats) -> Floats:
            falls = exceeded * exponent * self._log_edges
            by_shape = (by_mwh_per_watt * (falls[1] - falls[0])) @ self._weights
            derivatives = np.empty_like(climate)
            derivatives[FREQUENCY] = np.einsum("stu,stu->st", by_mwh_per_watt, shares)
            derivatives[SCALE] = by_factors / top_ms
            derivatives[SHAPE] = climate[FREQUENCY] * by_shape
            return derivatives

        mwh_per_watt = shares * climate[FREQUENCY, ..., None]
        return LocalWind(climate[SCALE] / top_ms, mwh_per_watt, by_climate)
