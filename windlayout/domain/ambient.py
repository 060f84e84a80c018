"""Ambient turbulence by wind speed, as IEC 61400-1 describes it."""

from dataclasses import dataclass

import numpy as np

from windlayout.support.arrays import Floats, freeze_field

_QUANTILE_90 = 1.28
_DEVIATION_MS = 1.4
"""Times the intensity at 15 m/s: the standard deviation of sigma, where none was measured."""


def normal_sigma_ms(intensity_15: float, speeds_ms: Floats) -> Floats:
    """The normal turbulence model: the representative standard deviation of the wind speed."""
    return intensity_15 * (0.75 * speeds_ms + 5.6)


@dataclass(frozen=True, eq=False)
class MeasuredTurbulence:
    """The turbulence intensity at hub height, by rising wind speed."""

    typical: float
    """The single intensity that stands for it in the wake models."""
    speeds_ms: Floats
    mean: Floats
    deviation: Floats | None = None
    """The standard deviation of the intensity, if it was measured."""

    def __post_init__(self) -> None:
        for name in ("speeds_ms", "mean"):
            freeze_field(self, name, "the measured turbulence", 1)

    def representative_sigma_ms(self, speeds_ms: Floats) -> Floats:
        """The mean plus 1.28 standard deviations. Beyond the data it follows the normal model."""
        within_ms = np.clip(speeds_ms, self.speeds_ms[0], self.speeds_ms[-1])
        if self.deviation is None:
            deviation_ms = _DEVIATION_MS * np.interp(15, self.speeds_ms, self.mean)
        else:
            deviation_ms = within_ms * np.interp(within_ms, self.speeds_ms, self.deviation)
        mean_ms = within_ms * np.interp(within_ms, self.speeds_ms, self.mean)
        growth = normal_sigma_ms(1, speeds_ms) / normal_sigma_ms(1, within_ms)
        return np.asarray(growth * (mean_ms + _QUANTILE_90 * deviation_ms))
