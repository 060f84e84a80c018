"""A Gaussian wake that recovers faster where other wakes have added turbulence."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windlayout.domain.wakes.bastankhah import MAX_CT_FOR_WIDTH
from windlayout.domain.wakes.parts import (
    AveragedGaussian,
    Size,
    Superposition,
    covered_share,
    root_beta,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number, require_positive

CRESPO_HERNANDEZ = (0.73, 0.8325, 0.0325, -0.32)
"""The factor, and the exponents of induction, ambient turbulence and distance. The sign of the
third is disputed; this is the one in the paper and in PyWake's version of it."""
LEAST_INDUCTION = 1e-10
"""At zero induction, the derivative of the added turbulence is infinite."""


@dataclass(frozen=True)
class NiayifarWake(AveragedGaussian):
    """A Gaussian wake model that grows with the ambient and the added turbulence intensity.

    See Niayifar and Porté-Agel 2016, doi:10.3390/en9090741. The problem needs `turbulence`.

    Args:
        base_expansion: The wake expansion rate without turbulence, in metres per metre.
        expansion_per_turbulence: What the rate gains per unit of turbulence intensity.
        ceps: The factor on the initial width of the wake, without a unit.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), wake=wl.NiayifarWake(), turbulence=0.07)
        >>> round(problem.energy([[0, 0], [650, 0]]).wake_loss, 3)
        0.114
    """

    name: ClassVar[str] = "niayifar"
    title: ClassVar[str] = "Niayifar and Porté-Agel 2016"
    superposition: ClassVar[Superposition] = Superposition.LINEAR
    adds_turbulence: ClassVar[bool] = True

    base_expansion: float = 0.003678
    expansion_per_turbulence: float = 0.3837
    ceps: float = 0.2

    def __post_init__(self) -> None:
        require_number("the wake's base expansion", self.base_expansion, 0, 1)
        require_number("the wake's expansion per turbulence", self.expansion_per_turbulence, 0, 5)
        require_positive("the wake expansion", self.base_expansion + self.expansion_per_turbulence)
        require_number("the wake's initial width factor ceps", self.ceps, 0.01, 1)

    def width_m(
        self, downwind_m: Floats, ct: Floats, diameter_m: float, turbulence: Size
    ) -> Floats:
        expansion = self.base_expansion + self.expansion_per_turbulence * turbulence
        return expansion * downwind_m + self.ceps * root_beta(ct, MAX_CT_FOR_WIDTH) * diameter_m

    def added_turbulence(
        self,
        downwind_m: Floats,
        crosswind_m: Floats,
        ct: Floats,
        diameter_m: float,
        waked_diameter_m: Size,
        turbulence: Size,
        ambient: float,
    ) -> Size:
        """Crespo and Hernández 1996, on the part of the rotor within two sigmas."""
        factor, of_induction, of_ambient, of_distance = CRESPO_HERNANDEZ
        induction = np.maximum((1 - np.sqrt(1 - np.minimum(ct, 1))) / 2, LEAST_INDUCTION)
        in_wake = factor * induction**of_induction * ambient**of_ambient
        in_wake = in_wake * (downwind_m / diameter_m) ** of_distance
        wake_m = 2 * self.width_m(downwind_m, ct, diameter_m, turbulence)
        return np.asarray(in_wake * covered_share(wake_m, crosswind_m, waked_diameter_m / 2))
