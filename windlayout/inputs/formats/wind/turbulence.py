"""The turbulence that a series has measured."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windlayout.inputs.formats.wind.measured import FEWEST_SAMPLES, Turbulence
from windlayout.inputs.formats.wind.sensors import Sensor
from windlayout.support.arrays import Bools, Floats, Ints
from windlayout.support.errors import InputError
from windlayout.support.wording import listed

_STATISTIC = r"std(dev)?|stdev|standard.?deviation|sd|sigma|avg|average|mean|[\W_]"
_LEAST_SPEED_MS = 2.0
_MOST_INTENSITY = 1.0
_SECTORS = 12


class SpeedDeviation(NamedTuple):
    """The standard deviation of a speed in m/s, or else its ratio to the speed."""

    label: str
    height_m: float | None
    values: Floats
    is_intensity: bool


def as_fractions(intensity: Floats) -> Floats:
    """No turbulence is typically above 1, except in percent."""
    known = intensity[intensity > 0]
    return intensity / 100 if len(known) and np.median(known) > 1 else intensity


def series_turbulence(
    speed: Sensor, directions_deg: Floats, valid: Bools, offered: Sequence[SpeedDeviation]
) -> Turbulence:
    deviation = _of_sensor(speed, offered)
    used = valid & (speed.values >= _LEAST_SPEED_MS)
    values = deviation.values[used]
    speeds_ms = speed.values[used]
    intensity = as_fractions(values) if deviation.is_intensity else values / speeds_ms
    is_real = (intensity > 0) & (intensity < _MOST_INTENSITY)
    if is_real.sum() < 0.1 * max(len(is_real), 1):
        raise InputError(f"{deviation.label!r} has too few valid values for --turbulence measured")
    bins_ms, bins = np.unique(speeds_ms[is_real].round(), return_inverse=True)
    samples, means, deviations = _statistics(bins, intensity[is_real], len(bins_ms))
    sectors = np.floor(directions_deg[used][is_real] * _SECTORS / 360 + 0.5) % _SECTORS
    cells = sectors.astype(np.int64) * len(bins_ms) + bins
    by_sector = _statistics(cells, intensity[is_real], _SECTORS * len(bins_ms))
    own_samples, own_means, own_deviations = (part.reshape(_SECTORS, -1) for part in by_sector)
    is_known = own_samples >= FEWEST_SAMPLES
    return Turbulence(
        repr(deviation.label),
        bins_ms,
        means,
        deviations,
        samples,
        sector_intensity=np.where(is_known, own_means, means),
        sector_deviation=np.where(is_known, own_deviations, deviations),
    )


def _statistics(bins: Ints, values: Floats, count: int) -> tuple[Ints, Floats, Floats]:
    """The number, the mean and the standard deviation of the values in each bin."""
    samples = np.bincount(bins, minlength=count)
    means = np.bincount(bins, values, count) / np.maximum(samples, 1)
    spread = np.bincount(bins, (values - means[bins]) ** 2, count) / np.maximum(samples - 1, 1)
    return samples, means, np.sqrt(spread)


def _of_sensor(speed: Sensor, offered: Sequence[SpeedDeviation]) -> SpeedDeviation:
    """The one that is named like the speed, or else the first at its height."""

    def stem(label: str) -> str:
        return re.sub(_STATISTIC, "", label.casefold())

    same_name = [deviation for deviation in offered if stem(deviation.label) == stem(speed.label)]
    same_height = [deviation for deviation in offered if deviation.height_m == speed.height_m]
    unplaced = [deviation for deviation in offered if None in (deviation.height_m, speed.height_m)]
    if found := same_name or same_height or unplaced:
        return found[0]
    raise InputError(
        f"has no standard deviation of {speed.label!r}, only {listed(g.label for g in offered)}; "
        "choose that sensor with --wind-columns, or give --turbulence a figure"
    )
