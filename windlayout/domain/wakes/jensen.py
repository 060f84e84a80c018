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
        """The share of the wind speed that is lost, averaged over the rotor."""
        wake_m = diameter_m / 2 + self.expansion * downwind_m
        in_wake = (1 - np.sqrt(1 - np.minimum(ct, 1))) * (diameter_m / 2 / wake_m) ** 2
        rotor_m = rotor_radius_m(diameter_m, waked_diameter_m)
        return np.asarray(in_wake * covered_share(wake_m, crosswind_m, rotor_m))


@dataclass(frozen=True)
class JensenWake(_TopHat):
    """The top-hat wake model of Jensen (Park), whose deficits add in squares.

    See Jensen 1983 (Risø-M-2411) and Katic, Højstrup and Jensen 1986; neither has a DOI.

    Args:
        expansion: The wake expansion rate k, in metres of width per metre downwind. 0.05 is usual
            offshore, and 0.075 on land.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), wake=wl.JensenWake())
        >>> round(problem.energy([[0, 0], [650, 0]]).wake_loss, 3)
        0.121
    """

    name: ClassVar[str] = "jensen"
    title: ClassVar[str] = "Jensen/Park"

    expansion: float = 0.05


@dataclass(frozen=True)
class Park2Wake(_TopHat):
    """A top-hat wake model whose deficits add linearly, in the style of WAsP's PARK2.

    It has not been compared with WAsP itself.

    Args:
        expansion: The wake expansion rate k, in metres of width per metre downwind. Use 0.06
            offshore, and 0.09 on land.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), wake=wl.Park2Wake())
        >>> round(problem.energy([[0, 0], [650, 0]]).wake_loss, 3)
        0.114
    """

    name: ClassVar[str] = "park2"
    title: ClassVar[str] = "PARK2-style"
    superposition: ClassVar[Superposition] = Superposition.LINEAR

    expansion: float = 0.06
