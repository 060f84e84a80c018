"""Ørsted's TurbOPark: a Gaussian wake that slows its growth as its own turbulence fades."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windlayout.domain.wakes.parts import (
    AveragedGaussian,
    Size,
    Superposition,
    root_beta,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_positive

CEPS = 0.25
MAX_CT_FOR_WIDTH = 0.96
FRANDSEN = (1.5, 0.8)
"""A wake's own turbulence is 1 / (1.5 + 0.8 x / (D sqrt(Ct)))."""
LEAST_CT = 1e-20


@dataclass(frozen=True)
class TurboparkWake(AveragedGaussian):
    """Ørsted's TurbOPark wake model, for large offshore clusters.

    See Nygaard et al. 2022, and github.com/OrstedRD/TurbOPark. The problem needs `turbulence`.

    Args:
        expansion: The model's wake expansion parameter A, without a unit.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), wake=wl.TurboparkWake(), turbulence=0.07)
        >>> round(problem.energy([[0, 0], [650, 0]]).wake_loss, 3)
        0.118
    """

    name: ClassVar[str] = "turbopark"
    title: ClassVar[str] = "TurbOPark"
    superposition: ClassVar[Superposition] = Superposition.SQUARES_AT_ROTOR
    is_mirrored: ClassVar[bool] = True

    expansion: float = 0.04

    def __post_init__(self) -> None:
        require_positive("the wake expansion", self.expansion, 1)

    def width_m(
        self, downwind_m: Floats, ct: Floats, diameter_m: float, turbulence: Size
    ) -> Floats:
        """The integral of A times the ambient and the wake's own turbulence, added in squares."""
        p = FRANDSEN[0] * turbulence
        q = FRANDSEN[1] * turbulence / np.sqrt(np.maximum(ct, LEAST_CT))
        t = p + q * downwind_m / diameter_m
        m = np.hypot(t, 1)
        n = np.hypot(p, 1)
        growth = self.expansion * turbulence / q * (m - n - np.log((m + 1) * p / ((n + 1) * t)))
        return np.asarray((CEPS * root_beta(ct, MAX_CT_FOR_WIDTH) + growth) * diameter_m)
