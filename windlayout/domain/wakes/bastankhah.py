"""The Gaussian wake of Bastankhah and Porté-Agel."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number, require_positive

MAX_CT_FOR_WIDTH = 0.899
"""The initial width grows without bound as Ct nears 1. PyWake caps it at the same value."""


@dataclass(frozen=True)
class BastankhahWake:
    """Bastankhah and Porté-Agel 2014, doi:10.1016/j.renene.2014.01.002."""

    name: ClassVar[str] = "bastankhah"
    title: ClassVar[str] = "Bastankhah and Porté-Agel 2014"

    expansion: float = 0.0324555
    ceps: float = 0.2

    def __post_init__(self) -> None:
        require_positive("the wake expansion", self.expansion, 1)
        require_number("the wake's initial width factor ceps", self.ceps, 0.01, 1)

    def initial_width_m(self, ct: Floats, diameter_m: float) -> Floats:
        root = np.sqrt(1 - np.minimum(ct, MAX_CT_FOR_WIDTH))
        beta = (1 + root) / (2 * root)
        return self.ceps * np.sqrt(beta) * diameter_m

    def deficit(
        self, downwind_m: Floats, crosswind_m: Floats, ct: Floats, diameter_m: float
    ) -> Floats:
        """At the hub of a turbine that stands `downwind_m` > 0 behind the source."""
        sigma_m = self.expansion * downwind_m + self.initial_width_m(ct, diameter_m)
        # Close behind the rotor the momentum balance has no solution: the air stands still.
        load = np.minimum(1, ct / (8 * sigma_m**2 / diameter_m**2))
        deficit: Floats = (1 - np.sqrt(1 - load)) * np.exp(-(crosswind_m**2) / (2 * sigma_m**2))
        return deficit
