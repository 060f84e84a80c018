"""The forms in which constraints reach the search, which knows nothing else about them.

The search starts from the site, with its setback and exclusion zones. `rows.Alignment` is one
more form.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial.distance import cdist
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, buffered
from windlayout.constraints.spacing import Spacing
from windlayout.support.arrays import Floats

_DISTANCES_M = np.geomspace(10, 30e3, 800)


class Form:
    def forbidden_area(self, new_m: Floats, standing_m: Floats) -> BaseGeometry:
        """Where one more turbine may not stand, given the other new ones.

        The kept turbines and the neighbours are `standing_m`. The editor hatches this area.
        """
        return shapely.Polygon()


@dataclass(frozen=True)
class ForbiddenArea(Form):
    """No new turbine may stand in this zone."""

    zone: Exclusion

    def forbidden_area(self, new_m: Floats, standing_m: Floats) -> BaseGeometry:
        return self.zone.area


@dataclass(frozen=True)
class PairDistance(Form):
    """A new turbine keeps this far from every other: new, kept or a neighbour's."""

    spacing: Spacing

    def forbidden_area(self, new_m: Floats, standing_m: Floats) -> BaseGeometry:
        others_m = np.vstack([new_m, standing_m])
        return self.spacing.zone(others_m).area if len(others_m) else shapely.Polygon()


@dataclass(frozen=True, eq=False)
class ReceptorLoad(Form):
    """Each new turbine adds a load at each receptor, and their sum must fit its headroom."""

    xy_m: Floats
    headroom: Floats
    """What the neighbours and the kept turbines leave of each receptor's limit."""
    load_at: Callable[[Floats], Floats]
    """The load from one turbine, by its horizontal distance in metres."""
    why_no_headroom: Callable[[int], str]
    """The error message for a receptor that has none."""

    def forbidden_area(self, new_m: Floats, standing_m: Floats) -> BaseGeometry:
        """A receptor that is overloaded already forbids only the places that add notably to it."""
        table = np.maximum.accumulate(self.load_at(_DISTANCES_M)[::-1])
        loads = np.interp(cdist(self.xy_m, new_m), _DISTANCES_M, table[::-1]).sum(axis=1)
        left = np.where(loads < self.headroom, self.headroom - loads, 0.01 * np.abs(self.headroom))
        radii_m = np.interp(left, table, _DISTANCES_M[::-1], right=0)
        return shapely.union_all(buffered(shapely.points(self.xy_m), radii_m))
