"""The forms in which constraints reach the search, which knows nothing else about them.

The search starts from the site, with its setback and exclusion zones. `rows.Alignment` is one
more form.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion
from windlayout.constraints.spacing import Spacing
from windlayout.domain.effective_turbulence import SectorShares
from windlayout.domain.field import Field
from windlayout.domain.fleet import Fleet
from windlayout.domain.mode_table import ModeTable
from windlayout.support.arrays import Axes, Floats, Ints


class Form:
    def forbidden_area(self, new_m: Floats, standing_m: Floats) -> BaseGeometry:
        """Where one more turbine may not stand, given the other new ones.

        The kept turbines and the neighbours are `standing_m`. The editor hatches this area.
        For a `Load` it asks the search instead.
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
class Load(Form):
    """New turbines add loads at certain places, and each place's must fit its headroom."""

    xy_m: Floats
    headroom: Floats
    """By place: what the neighbours and the kept turbines leave of the limit."""
    why_no_headroom: Callable[[int], str]
    """The error message for a place whose headroom is zero or less."""


@dataclass(frozen=True, eq=False)
class ReceptorLoad(Load):
    """Each turbine's load on a receptor depends on their distance alone, and loads add up."""

    load_at: Callable[[Floats], Floats]
    """The load from one turbine, by its horizontal distance in metres."""
    factors: Floats | None = None
    """On that load, by [receptor, new turbine], where the turbines run in certain modes."""


@dataclass(frozen=True, eq=False)
class DirectionalLoad(Load):
    """Loads on receptors that depend on the bearing too, and add up in each of several cases.

    `headroom` is by [receptor, case]. A problem may have one form of this kind.
    """

    table: Callable[[], Floats]
    """Builds [level, bearing, distance, case], as seen from the receptor. It is the same on both
    sides of the axis, and its bearings run evenly from that axis to the opposite one."""
    axis_deg: float
    reach_m: float
    core_m: float
    """The distances rise from zero to the reach, in even steps of log(distance + core)."""
    ground: Field | None = None
    levels_m: Sequence[float] = (0.0,)
    """Even steps of the `ground` at the turbine, less that at the receptor."""


@dataclass(frozen=True, eq=False)
class TurbineLoad(Load):
    """Loads on turbines from the wakes of others, in each of several cases.

    A source loads a turbine while the wind comes from within `half_angle_deg` of its bearing, and
    no nearer one does. `xy_m` has the kept turbines, and then the neighbours. `headroom` is by
    [turbine, case], for each kept turbine and last for any new one. A problem may have one form of
    this kind.
    """

    kinds: Ints
    """The type of each turbine in `xy_m`. New turbines are of type 0."""
    reaches_m: Floats
    """By type."""
    load_at: Callable[[Floats], Floats]
    """[type, distance, term and case] at these shares of the reach, if the wind always came from
    there. A load is the sum of its terms, each times its own share of the wind."""
    half_angle_deg: float
    shares_at: Callable[[Floats], SectorShares]
    grid_axes_m: Axes | None
    """The nodes between which those shares vary smoothly. None where they are the same all over."""
    base_at: Callable[[Floats], Floats] | None = None
    """[place, case]: what the place itself adds to the load of a new turbine."""


@dataclass(frozen=True, eq=False)
class Curtailable(Form):
    """A load that curtailment keeps within its headroom, so that it has a price and is no wall."""

    load: Load


@dataclass(frozen=True, eq=False)
class StoppableLoad(Curtailable):
    """Stops take away what exceeds the headroom. A problem may have one form of this kind."""

    load: DirectionalLoad
    hours_per_unit: Floats
    """By case: the hours of stops that a unit of excess needs. The first case is the whole year,
    and the others are parts of it, so only the larger of their two demands counts."""
    sunshine: float


@dataclass(frozen=True, eq=False)
class QuietableLoad(Curtailable):
    """Turbines run in modes with less load. A problem may have one form of this kind.

    The load is that of a new turbine at full power. Its headroom is by [receptor, period], and is
    what the neighbours leave, since the kept turbines may have modes too.
    """

    load: ReceptorLoad
    modes: ModeTable
    loads_of: Callable[[Fleet, Ints], Floats]
    """A fleet's loads on some of the receptors, by [turbine, setting, receptor]."""
