"""Sound from turbines over flat ground, by ISO 9613-2 (1996), in eight octave bands."""

import numpy as np
from numpy.typing import ArrayLike

from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, require_number

BANDS_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
RECEIVER_HEIGHT_M = 4.0
GENERIC_SPECTRUM_DB = (86, 93, 97, 99, 99, 97, 91, 80)
"""A-weighted, of a made-up turbine. It gives the shape where only a total is known."""
_ABSORPTION_DB_M = np.array([0.1213, 0.4063, 1.038, 1.9242, 3.6576, 9.7015, 33.0582, 118.38]) / 1e3
"""The absorption of air at 10 °C and 70% humidity, by ISO 9613-1."""
_PAIRS_AT_ONCE = 100_000
_SILENCE = 1e-30


def intensity(level_db: ArrayLike) -> Floats:
    """Unlike levels, these add."""
    return np.asarray(10 ** (np.asarray(level_db) / 10))


def decibels(intensities: ArrayLike) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(intensities, _SILENCE)))


def total_db(bands_db: ArrayLike) -> float:
    return float(decibels(intensity(bands_db).sum()))


def octave_bands_db(sound_power_db: ArrayLike) -> Floats:
    """A-weighted sound power by band, from the eight bands or from their total."""
    given_db = finite_array("the sound power", sound_power_db).ravel()
    if len(given_db) not in (1, len(BANDS_HZ)):
        raise InputError(
            "the sound power must be a total, or eight octave bands from 63 to 8000 Hz, and not "
            f"{len(given_db)} values"
        )
    require_number("the sound power in dB(A)", given_db.max(), 40, 140)
    if len(given_db) == 1:
        return np.asarray(given_db - total_db(GENERIC_SPECTRUM_DB) + GENERIC_SPECTRUM_DB)
    return given_db


def _end_region_db(distance_m: Floats, height_m: float, ground_factor: float) -> Floats:
    """Table 3 of the standard: the ground's attenuation near the source or the receiver."""
    near, far = 1 - np.exp(-distance_m / 50), 1 - np.exp(-2.8e-6 * distance_m**2)
    dip_db = np.zeros((*distance_m.shape, len(BANDS_HZ)))
    dip_db[..., 1] = 3 * near * np.exp(-0.12 * (height_m - 5) ** 2)
    dip_db[..., 1] += 5.7 * far * np.exp(-0.09 * height_m**2)
    dip_db[..., 2:5] = near[..., None] * [8.6, 14, 5]
    dip_db[..., 2:5] *= np.exp(-np.array([0.09, 0.46, 0.9]) * height_m**2)
    dip_db[..., 1:] += 1.5
    return np.asarray(ground_factor * dip_db - 1.5)


def attenuation_db(distance_m: Floats, hub_m: float, ground_factor: float) -> Floats:
    """What each octave band loses on its way over these horizontal distances."""
    path_m = np.maximum(np.hypot(distance_m, hub_m - RECEIVER_HEIGHT_M), 1.0)[..., None]
    middle = np.maximum(0, 1 - 30 * (hub_m + RECEIVER_HEIGHT_M) / np.maximum(distance_m, 1.0))
    hardness = np.array([1.0] + [1 - ground_factor] * (len(BANDS_HZ) - 1))
    ground_db = -3 * middle[..., None] * hardness
    for height_m in (hub_m, RECEIVER_HEIGHT_M):
        ground_db += _end_region_db(distance_m, height_m, ground_factor)
    return np.asarray(20 * np.log10(path_m) + 11 + _ABSORPTION_DB_M * path_m + ground_db)


def received_intensity(
    distance_m: Floats, bands_db: Floats, hub_m: float, ground_factor: float
) -> Floats:
    """The intensity of one turbine at these horizontal distances."""
    lost_db = attenuation_db(distance_m, hub_m, ground_factor)
    return np.asarray(intensity(bands_db - lost_db).sum(axis=-1))


def total_intensity(
    points_m: Floats, turbines_m: Floats, bands_db: Floats, hub_m: float, ground_factor: float
) -> Floats:
    """The intensity at each point, from all these turbines of one type."""
    intensities = np.zeros(len(points_m))
    step = max(1, _PAIRS_AT_ONCE // len(points_m))
    for first in range(0, len(turbines_m), step):
        distance_m = np.linalg.norm(points_m - turbines_m[first : first + step, None], axis=2)
        intensities += received_intensity(distance_m, bands_db, hub_m, ground_factor).sum(axis=0)
    return intensities
