"""The top-hat wake of Jensen, as used in the Park model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windlayout.support.arrays import Floats
from windlayout.support.errors import require_positive


@dataclass(frozen=True)
class JensenWake:
    """Jensen 1983 (Risø-M-2411) and Katic, Højstrup and Jensen 1986; neither has a DOI."""

    name: ClassVar[str] = "jensen"
    title: ClassVar[str] = "Jensen/Park"

    expansion: float = 0.05

    def __post_init__(self) -> None:
        require_positive("the wake expansion", self.expansion, 1)

    def deficit(
        self, downwind_m: Floats, crosswind_m: Floats, ct: Floats, diameter_m: float
    ) -> Floats:
        """Averaged over the rotor of a turbine that stands `downwind_m` > 0 behind the source."""
        rotor_m = diameter_m / 2
        wake_m = rotor_m + self.expansion * downwind_m
        in_wake = (1 - np.sqrt(1 - np.minimum(ct, 1))) * (rotor_m / wake_m) ** 2
        return in_wake * _covered_share(wake_m, rotor_m, np.abs(crosswind_m))


def _covered_share(wake_m: Floats, rotor_m: float, offset_m: Floats) -> Floats:
    """Share of the rotor disc inside the wake disc: two circular segments."""
    apart_m = np.maximum(offset_m, 1e-9)
    area_m2 = np.zeros(np.broadcast(wake_m, apart_m).shape)
    for own_m, other_m in ((wake_m, rotor_m), (rotor_m, wake_m)):
        cosine = (apart_m**2 + own_m**2 - other_m**2) / (2 * apart_m * own_m)
        angle = np.arccos(np.clip(cosine, -1, 1))
        area_m2 += own_m**2 * (angle - np.sin(2 * angle) / 2)
    return np.where(offset_m <= wake_m - rotor_m, 1.0, area_m2 / (np.pi * rotor_m**2))
