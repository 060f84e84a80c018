"""Ambient turbulence by wind speed, direction and place, as IEC 61400-1 describes it."""

from dataclasses import dataclass, replace

import numpy as np

from windlayout.domain.field import Field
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
    sector_mean: Floats | None = None
    sector_deviation: Floats | None = None
    """These two are by [sector, speed], where the intensity is known by direction."""
    first_sector_deg: float | None = None
    by_place: Field | None = None
    """Factors on the intensity, by [column, row, sector]."""

    def __post_init__(self) -> None:
        for name in ("speeds_ms", "mean"):
            freeze_field(self, name, "the measured turbulence", 1)

    @property
    def varies(self) -> bool:
        """Whether it depends on the direction or the place."""
        return self.sector_mean is not None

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

    def sector_sigma_ms(self, xy_m: Floats, speeds_ms: Floats) -> Floats:
        """The same by [place, sector, speed]. There is one place, unless it depends on that."""
        means = [self.mean] if self.sector_mean is None else self.sector_mean
        deviations = [None] * len(means) if self.sector_deviation is None else self.sector_deviation
        sigma_ms = [
            replace(self, mean=mean, deviation=deviation).representative_sigma_ms(speeds_ms)
            for mean, deviation in zip(means, deviations, strict=True)
        ]
        factors = self.by_place.at(xy_m) if self.by_place else np.ones((1, len(means)))
        return np.asarray(factors[..., None] * sigma_ms)


def mean_sigma_ms(representative_ms: Floats, speeds_ms: Floats) -> Floats:
    """The mean that goes with a representative value in the normal turbulence model."""
    return representative_ms * (1 - _QUANTILE_90 * _DEVIATION_MS / normal_sigma_ms(1, speeds_ms))


def normal_deviation(intensity_15: Floats) -> Floats:
    """The deviation with which an intensity at 15 m/s gives just the normal turbulence model."""
    return np.asarray(intensity_15 * (normal_sigma_ms(1, np.array(15.0)) / 15 - 1) / _QUANTILE_90)
