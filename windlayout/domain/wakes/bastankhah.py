"""The Gaussian wake of Bastankhah and Porté-Agel."""

from dataclasses import dataclass
from typing import ClassVar

from windlayout.domain.wakes.parts import Size, WakeParts, centre_deficit, gaussian_mean, root_beta
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number, require_positive

MAX_CT_FOR_WIDTH = 0.899
"""As in PyWake."""


@dataclass(frozen=True)
class BastankhahWake(WakeParts):
    """Bastankhah and Porté-Agel 2014, doi:10.1016/j.renene.2014.01.002."""

    name: ClassVar[str] = "bastankhah"
    title: ClassVar[str] = "Bastankhah and Porté-Agel 2014"

    expansion: float = 0.0324555
    ceps: float = 0.2

    def __post_init__(self) -> None:
        require_positive("the wake expansion", self.expansion, 1)
        require_number("the wake's initial width factor ceps", self.ceps, 0.01, 1)

    def initial_width_m(self, ct: Floats, diameter_m: float) -> Floats:
        return self.ceps * root_beta(ct, MAX_CT_FOR_WIDTH) * diameter_m

    def deficit(
        self,
        downwind_m: Floats,
        crosswind_m: Floats,
        ct: Floats,
        diameter_m: float,
        waked_diameter_m: Size | None = None,
        turbulence: Size = 0.0,
    ) -> Floats:
        """At the hub."""
        sigma_m = self.expansion * downwind_m + self.initial_width_m(ct, diameter_m)
        return centre_deficit(ct, sigma_m, diameter_m) * gaussian_mean(sigma_m, crosswind_m)
