"""The rows that a layout stands on."""

from typing import NamedTuple

import numpy as np

from windlayout.support.arrays import Floats


class RowFit(NamedTuple):
    directions_deg: tuple[float, ...]
    """The bearings of the lines, clockwise from north, from 0 up to 180."""
    lanes_m: tuple[float, ...]
    """The least distance between the lines of each direction; infinite for a single line."""
    places_m: Floats
    """Where each turbine belongs."""
    off_m: Floats

    def excess_m(self, reach_m: float) -> float:
        """Summed over the turbines, so that a few that stray do not put the blame on all."""
        return float(np.maximum(self.off_m - reach_m, 0).sum())


def across(direction_deg: Floats | float) -> Floats:
    """Unit vectors at right angles to lines of these directions."""
    angle = np.radians(direction_deg)
    return np.stack([np.cos(angle), -np.sin(angle)], axis=-1)


def direction_of(normal: Floats) -> float:
    """The reverse of `across`."""
    return folded(np.degrees(np.arctan2(-normal[1], normal[0])))


def folded(direction_deg: float) -> float:
    return round(float(direction_deg) % 180, 10) % 180
