"""A turbine type's noise modes, and the hours of the night."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.domain.noise import octave_bands_db
from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve
from windlayout.support.arrays import Floats

HOURS_PER_DAY = 24


@dataclass(frozen=True, eq=False)
class Mode:
    """One way to run a turbine. The first of a type's modes has that type's own curves."""

    name: str
    power_curve: CubicPowerCurve | TabulatedCurve
    ct_curve: TabulatedCurve | None
    sound_power_db: Floats
    """At the loudest wind speed, in dB(A) by octave band."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "sound_power_db", octave_bands_db(self.sound_power_db))


class Night(NamedTuple):
    """In hours of the local clock."""

    start_h: float = 22.0
    end_h: float = 6.0

    @property
    def length_h(self) -> float:
        return (self.end_h - self.start_h) % HOURS_PER_DAY

    @property
    def share(self) -> float:
        return self.length_h / HOURS_PER_DAY

    def hours_until(self, clock_h: Floats) -> Floats:
        """The hours of night that have passed by these times, since some fixed one."""
        days, since_h = np.divmod(clock_h - self.start_h, HOURS_PER_DAY)
        return np.asarray(days * self.length_h + np.minimum(since_h, self.length_h))

    def __str__(self) -> str:
        minutes = (round(60 * hour) for hour in self)
        return " to ".join(f"{own // 60:02}:{own % 60:02}" for own in minutes)
