"""All that a layout's energy depends on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windlayout.domain.ambient import MeasuredTurbulence
from windlayout.domain.grid import WindGrid, mean_speed_ms
from windlayout.domain.noise import octave_bands_db
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.domain.wakes import Wake
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints, freeze_points
from windlayout.support.errors import InputError, require_count, require_number
from windlayout.support.records import LABEL

DEFAULT_SHEAR = 0.14
"""The power-law exponent of IEC 61400-3 for offshore sites."""
MAX_TURBULENCE = 0.5


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The turbines of another farm, all of one type. They cast wakes, and count for spacing.

    Args:
        xy_m: Their coordinates in the site's metres, of shape (turbines, 2).
        turbine: Their type.
        name: What reports call them.
        sound_power_db: The sound power level of one in dB(A): a total, or eight octave bands.
            Without it, noise levels leave them out.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = wl.load_case("iea37-16")
        >>> beside = replace(problem, neighbours=[wl.Neighbours([[-1500, 0]], problem.turbine)])
        >>> beside.aep([[0, 0]]) < problem.aep([[0, 0]])
        True
    """

    xy_m: Floats
    turbine: Turbine
    name: str = field(default="neighbours", metadata=LABEL)
    sound_power_db: Floats | None = None
    """In dB(A): a total, or eight octave bands. Without it they are taken to be silent."""

    def __post_init__(self) -> None:
        freeze_points(self, "xy_m", "neighbours")
        if self.sound_power_db is not None:
            object.__setattr__(self, "sound_power_db", octave_bands_db(self.sound_power_db))


@dataclass(frozen=True, eq=False)
class Conditions:
    """See `Problem` for the fields."""

    turbine: Turbine
    rose: WindRose
    wake: Wake
    turbulence: float | None = None
    grid: WindGrid | None = None
    neighbours: tuple[Neighbours, ...] = ()
    shear: float = DEFAULT_SHEAR
    measured_turbulence: MeasuredTurbulence | None = None
    other_types: tuple[TurbineType, ...] = ()
    """The types in one layout, beside the main one."""
    kinds: Ints | None = None
    """For each turbine of that layout, its index in `own_types`.

    Any number of turbines of the main type may come before them, as those that a search moves do.
    """

    def __post_init__(self) -> None:
        if self.turbulence is not None:
            require_number("the turbulence intensity", self.turbulence, 0.005, MAX_TURBULENCE)
        elif self.wake.needs_turbulence:
            raise InputError(
                f"the {self.wake.name} wake model needs --turbulence, such as 7% at sea or 12% on "
                "land"
            )
        require_number("the shear", self.shear, -0.5, 1)
        require_count("the number of neighbours", len(self.neighbours_m), 0, limits.MAX_TURBINES)

    @cached_property
    def neighbours_m(self) -> Floats:
        return np.vstack([np.empty((0, 2)), *(group.xy_m for group in self.neighbours)])

    @property
    def turbulence_by_speed(self) -> MeasuredTurbulence | None:
        """The measurements, unless another intensity has since replaced theirs."""
        measured = self.measured_turbulence
        return measured if measured and measured.typical == self.turbulence else None

    def kinds_of(self, xy_m: Floats) -> Ints:
        """Each turbine's index in `own_types`."""
        kinds = np.zeros(len(xy_m), np.int64)
        if self.kinds is not None:
            kinds[len(xy_m) - len(self.kinds) :] = self.kinds
        return kinds

    def types_of(self, xy_m: Floats) -> list[Turbine]:
        types = self.own_types
        return [types[kind] for kind in self.kinds_of(xy_m)]

    @property
    def own_types(self) -> list[Turbine]:
        """The main type, and then the others."""
        return [self.turbine, *(other.turbine for other in self.other_types)]

    def power_w(self, xy_m: Floats, speeds_ms: Floats, is_free: bool = False) -> Floats:
        """Each turbine's power at `speeds_ms[turbine, ...]`.

        Free speeds are at the main type's hub height, and are first taken to each turbine's own.
        """
        power_w = np.empty(speeds_ms.shape)
        kinds = self.kinds_of(xy_m)
        for kind, turbine in enumerate(self.own_types):
            factor = self.speed_factor(turbine) if is_free else 1.0
            power_w[kinds == kind] = turbine.power_curve(factor * speeds_ms[kinds == kind])
        return power_w

    def rated_powers_w(self, xy_m: Floats) -> Floats:
        rated_w = np.array([turbine.rated_power_w for turbine in self.own_types])
        return np.asarray(rated_w[self.kinds_of(xy_m)])

    def mean_speeds_ms(self, xy_m: Floats) -> Floats:
        """The free wind at each turbine's own hub."""
        main_ms = mean_speed_ms(self.grid.at(xy_m)) if self.grid else self.rose.mean_speed_ms
        return main_ms * np.array([*map(self.speed_factor, self.types_of(xy_m))])

    def everyone(self, xy_m: Floats) -> tuple[Floats, list[Turbine]]:
        """Our turbines and then the neighbours: where each stands, and its type."""
        theirs = [group.turbine for group in self.neighbours for _ in group.xy_m]
        return np.vstack([xy_m, self.neighbours_m]), self.types_of(xy_m) + theirs

    def speed_factor(self, turbine: Turbine) -> float:
        """The factor from the wind at our hub height to that at this turbine's."""
        return float((turbine.hub_height_m / self.turbine.hub_height_m) ** self.shear)
