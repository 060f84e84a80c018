"""Where the sun stands in each minute of a year, to about 0.01 degrees."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windlayout.support.arrays import Bools, Floats, Ints

DAYS = 365
MINUTES_PER_DAY = 1440
LOWEST_ELEVATION_DEG = 3.0
"""A lower sun is too hazy to cast a shadow."""
ERROR_DEG = 0.025
"""A precise ephemeris puts the sun within this angle of where it stands here."""
YEAR_START = np.datetime64("2025-01-01T00:00")
_START_DAYS = 9131.5
"""From the epoch J2000 to that."""


@dataclass(frozen=True)
class Location:
    longitude_deg: float
    latitude_deg: float
    north_deg: float = 0.0
    """Where true north points in the site's metres, clockwise."""

    @property
    def solar_ahead_min(self) -> float:
        """How far mean solar time is ahead of UTC."""
        return MINUTES_PER_DAY * self.longitude_deg / 360


class SunPath(NamedTuple):
    """The minutes in which the sun casts shadows, sorted by its azimuth in the site's metres."""

    azimuth_rad: Floats
    """From -π to π."""
    east: Floats
    north: Floats
    slope: Floats
    """The tangent of the elevation."""
    minute: Ints
    """Counted from the start of the year, in mean solar time."""
    is_up: Bools
    """False for the few minutes in which it is too low, but by less than `ERROR_DEG`."""


def _declination_and_hour_angle_rad(longitude_deg: float, days: Floats) -> tuple[Floats, Floats]:
    """The low-precision formulas of the Astronomical Almanac. `days` are in mean solar time."""
    since = _START_DAYS + days - longitude_deg / 360
    mean = np.radians(280.460 + 0.9856474 * since)
    anomaly = np.radians(357.528 + 0.9856003 * since)
    ecliptic = mean + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * since)
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    hour_angle = 2 * np.pi * (days - 0.5) + mean - ascension
    return np.arcsin(np.sin(tilt) * np.sin(ecliptic)), hour_angle


def noon_declinations_rad(location: Location) -> Floats:
    return _declination_and_hour_angle_rad(location.longitude_deg, np.arange(DAYS) + 0.5)[0]


def azimuth_and_elevation_rad(
    latitude_deg: float, declination: Floats, hour_angle: Floats
) -> tuple[Floats, Floats]:
    """The azimuth from true north, and the apparent elevation by Saemundsson's refraction."""
    sine, cosine = np.sin(np.radians(latitude_deg)), np.cos(np.radians(latitude_deg))
    polar = np.sin(declination)
    noonward = np.cos(declination) * np.cos(hour_angle)
    east, north = -np.cos(declination) * np.sin(hour_angle), cosine * polar - sine * noonward
    true_deg = np.degrees(np.arcsin(np.clip(sine * polar + cosine * noonward, 0, 1)))
    lift_deg = 1.02 / 60 / np.tan(np.radians(true_deg + 10.3 / (true_deg + 5.11)))
    return np.arctan2(east, north), np.radians(true_deg + lift_deg)


@lru_cache(2)
def sun_path(location: Location) -> SunPath:
    minute = np.arange(DAYS * MINUTES_PER_DAY, dtype=np.int32)
    days = (minute + 0.5) / MINUTES_PER_DAY
    known = np.arange(DAYS + 1.0)
    declination, hour_angle = _declination_and_hour_angle_rad(location.longitude_deg, known)
    azimuth, elevation = azimuth_and_elevation_rad(
        location.latitude_deg,
        np.interp(days, known, declination),
        np.interp(days, known, np.unwrap(hour_angle)) + 2 * np.pi * days,
    )
    up = np.flatnonzero(elevation > np.radians(LOWEST_ELEVATION_DEG - ERROR_DEG))
    azimuth = (azimuth[up] + np.radians(location.north_deg) + np.pi) % (2 * np.pi) - np.pi
    order = azimuth.argsort()
    azimuth = azimuth[order]
    up = up[order]
    is_up = elevation[up] > np.radians(LOWEST_ELEVATION_DEG)
    slope = np.tan(elevation[up])
    return SunPath(azimuth, np.sin(azimuth), np.cos(azimuth), slope, minute[up], is_up)
