"""The simplified Gaussian wake of the IEA Wind Task 37 case studies."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT
from windlayout.domain.wakes.parts import Size, WakeParts, centre_deficit, gaussian_mean
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_positive

EQUIVALENT_CEPS = 0.25
"""With this and Ct = 8/9, `BastankhahWake` starts at the same width, D / sqrt(8)."""


@dataclass(frozen=True)
class Iea37Wake(WakeParts):
    """The simplified Gaussian wake model of the IEA Wind Task 37 case studies.

    See Baker et al. 2019, doi:10.2514/6.2019-0540. Ct is 8/9 whatever the turbine's curve says.

    Args:
        expansion: The wake expansion rate k, in metres of width per metre downwind.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), wake=wl.Iea37Wake())
        >>> round(problem.energy([[0, 0], [650, 0]]).wake_loss, 3)
        0.108
    """

    name: ClassVar[str] = "iea37"
    title: ClassVar[str] = "IEA37 simplified Gaussian"

    expansion: float = 0.0324555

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
        """The share of the wind speed that is lost at the hub."""
        sigma_m = self.expansion * downwind_m + diameter_m / np.sqrt(8)
        centre = centre_deficit(IEA37_THRUST_COEFFICIENT, sigma_m, diameter_m)
        return centre * gaussian_mean(sigma_m, crosswind_m)
