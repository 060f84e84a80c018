"""One column of a series, and the stretches in which its sensor had failed."""

from typing import NamedTuple

import numpy as np

from windlayout.support.arrays import Bools, Floats
from windlayout.support.notices import InputWarning, Notify

_MAX_SAMPLE_MS = 90
_HIGH_MARKERS = (99, 99.9, 99.99)
_LOW_MARKERS = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)
_STILL_MS = 0.6
"""A dead anemometer reads its calibration's offset, which is below this."""
_STUCK_S, _STUCK_ROWS = 12 * 3600, (24, 72)
_COARSE_VALUES, _COARSE_PATIENCE = 40, 6
"""Compass points and whole speeds stay the same for days in a steady wind."""


class Sensor(NamedTuple):
    label: str
    height_m: float | None
    values: Floats
    """In m/s or degrees, with NaN for a gap."""
    is_derived: bool = False
    """From u and v."""


def speed_sensor(label: str, height_m: float | None, values: Floats, unit_ms: float) -> Sensor:
    speeds_ms = values * unit_ms
    is_marker = np.isin(values, _HIGH_MARKERS) & (unit_ms > 0.3)
    valid = (speeds_ms >= 0) & (speeds_ms < _MAX_SAMPLE_MS) & ~is_marker
    return Sensor(label, height_m, np.where(valid, speeds_ms, np.nan))


def direction_sensor(
    label: str, height_m: float | None, values: Floats, unit_deg: float | None, notify: Notify
) -> Sensor:
    """Negative directions count from north the other way, unless they are all gap markers."""
    valid = np.abs(values * (unit_deg or 1)) <= 360.001
    if np.isin(values[valid & (values < 0)], _LOW_MARKERS).all():
        valid &= values >= 0
    sample = np.unique(values[valid][:10_000])
    if unit_deg is None and len(sample) > 9 and np.abs(sample).max() < 6.3 and np.ptp(sample) > 2:
        notify(
            InputWarning(
                f"{label!r} stays within 2π, so it is taken as radians; --wind-unit sets that"
            )
        )
        unit_deg = 180 / np.pi
    with np.errstate(invalid="ignore"):
        return Sensor(label, height_m, np.where(valid, values * (unit_deg or 1) % 360, np.nan))


def from_components(
    labels: tuple[str, str], height_m: float | None, east_ms: Floats, north_ms: Floats
) -> tuple[Sensor, Sensor]:
    """u and v say where the air goes, and a direction where it comes from."""
    label = " and ".join(labels)
    speed = speed_sensor(label, height_m, np.hypot(east_ms, north_ms), 1.0)
    directions_deg = np.degrees(np.arctan2(-east_ms, -north_ms)) % 360
    directions_deg[np.isnan(speed.values)] = np.nan
    return speed._replace(is_derived=True), Sensor(label, height_m, directions_deg, True)


def _in_long_runs(values: Floats, rows: int) -> Bools:
    """Gaps do not end a run."""
    known = np.flatnonzero(np.isfinite(values))
    edges = np.flatnonzero(np.diff(values[known], prepend=np.nan, append=np.nan) != 0)
    lengths = np.diff(edges)
    long = np.zeros(len(values), dtype=bool)
    long[known] = np.repeat(lengths >= rows, lengths)
    return long


def failed_rows(values: Floats, step_s: float | None, is_speed: bool) -> Bools:
    """Where a sensor is dead or stuck: one value for half a day, or near zero for two days."""
    rows = int(np.clip(_STUCK_S / (step_s or 1200), *_STUCK_ROWS))
    sample = values[:: max(1, len(values) // 5000)]
    is_coarse = len(np.unique(sample)) <= _COARSE_VALUES
    failed = _in_long_runs(values, rows * (_COARSE_PATIENCE if is_coarse else 1))
    if is_speed:
        is_still = values < _STILL_MS
        failed |= _in_long_runs(np.where(is_still, 0, values), 4 * rows) & is_still
        failed |= _in_long_runs(values, 2 * rows) & (values == 0)
    return failed
