"""The Gaussian wake of Bastankhah and Porté-Agel."""

from dataclasses import dataclass
from typing import ClassVar

from windlayout.domain.wakes.parts import Size, WakeParts, centre_deficit, gaussian_mean, root_beta
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number, require_positive

MAX_CT_FOR_WIDTH = 0.899
"""The cap on Ct in the wake's initial width, as in PyWake."""


@dataclass(frozen=True)
class BastankhahWake(WakeParts):
    """The Gaussian wake model of Bastankhah and Porté-Agel 2014.

    See doi:10.1016/j.renene.2014.01.002.

    Args:
        expansion: The wake expansion rate k, in metres of width per metre downwind.
        ceps: The factor on the initial width of the wake, without a unit.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), wake=wl.BastankhahWake())
        >>> round(problem.energy([[0, 0], [650, 0]]).wake_loss, 3)
        0.127
    """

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
        """The share of the wind speed that is lost at the hub."""
        sigma_m = self.expansion * downwind_m + self.initial_width_m(ct, diameter_m)
        return centre_deficit(ct, sigma_m, diameter_m) * gaussian_mean(sigma_m, crosswind_m)
