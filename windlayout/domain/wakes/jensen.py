"""The top-hat wake of Jensen, as used in the two Park models."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windlayout.domain.wakes.parts import (
    Size,
    Superposition,
    WakeParts,
    covered_share,
    rotor_radius_m,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_positive


@dataclass(frozen=True)
class _TopHat(WakeParts):
    expansion: float

    def __post_init__(self) -> None:
        require_positive("the wake expansion", self.expansion, 1)

    def deficit(
        self,
        downwind_m: Floats,
        crosswind_m: Floats,
        ct: Floats,
        diameter_m: float,
        waked_diameter_m: Size | None = None,
        turbulence: Size = 0.0,
    ) -> Floats:
        """Averaged over the rotor."""
        wake_m = diameter_m / 2 + self.expansion * downwind_m
        in_wake = (1 - np.sqrt(1 - np.minimum(ct, 1))) * (diameter_m / 2 / wake_m) ** 2
        rotor_m = rotor_radius_m(diameter_m, waked_diameter_m)
        return np.asarray(in_wake * covered_share(wake_m, crosswind_m, rotor_m))


@dataclass(frozen=True)
class JensenWake(_TopHat):
    """Jensen 1983 (Risø-M-2411) and Katic, Højstrup and Jensen 1986; neither has a DOI."""

    name: ClassVar[str] = "jensen"
    title: ClassVar[str] = "Jensen/Park"

    expansion: float = 0.05


@dataclass(frozen=True)
class Park2Wake(_TopHat):
    """In the style of WAsP's PARK2, with which it was not compared. On land, use 0.09."""

    name: ClassVar[str] = "park2"
    title: ClassVar[str] = "PARK2-style"
    superposition: ClassVar[Superposition] = Superposition.LINEAR

    expansion: float = 0.06
