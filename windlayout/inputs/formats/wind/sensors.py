"""One column of a series, and the stretches in which its sensor had failed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windlayout.inputs.formats.wind.vocabulary import turned_round
from windlayout.support.arrays import Bools, Floats
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_MAX_SAMPLE_MS = 90
_HIGH_MARKERS = (99, 99.9, 99.99)
_LOW_MARKERS = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)
_STILL_MS = 0.6
"""A dead anemometer reads its calibration's offset, which is below this."""
_STUCK_S = 12 * 3600
_STUCK_ROWS = (24, 72)
_LEAST_AVAILABLE = 0.8
_COARSE_VALUES, _COARSE_PATIENCE = 40, 6
"""Compass points and whole speeds stay the same for days in a steady wind."""


class Sensor(NamedTuple):
    label: str
    height_m: float | None
    values: Floats
    """In m/s or degrees, with NaN for a gap."""
    is_derived: bool = False
    """From u and v."""
    notices: tuple[str, ...] = ()
    """What the user is told if this sensor is used."""

    def saying(self, *lines: str) -> "Sensor":
        return self._replace(notices=(*self.notices, *lines))


def speed_sensor(label: str, height_m: float | None, values: Floats, unit_ms: float) -> Sensor:
    speeds_ms = values * unit_ms
    is_marker = np.isin(values, _HIGH_MARKERS) & (unit_ms > 0.3)
    valid = (speeds_ms >= 0) & (speeds_ms < _MAX_SAMPLE_MS) & ~is_marker
    return Sensor(label, height_m, np.where(valid, speeds_ms, np.nan))


def direction_sensor(
    label: str, height_m: float | None, values: Floats, unit_deg: float | None, is_toward: bool
) -> Sensor:
    """Negative directions count from north the other way, unless they are all gap markers."""
    valid = np.abs(values * (unit_deg or 1)) <= 360.001
    if np.isin(values[valid & (values < 0)], _LOW_MARKERS).all():
        valid &= values >= 0
    sample = np.unique(values[valid][:10_000])
    lines: list[str] = []
    if unit_deg is None and len(sample) > 9 and np.abs(sample).max() < 6.3 and np.ptp(sample) > 2:
        lines.append(
            InputWarning(
                f"{label!r} stays within 2π, so it is taken as radians; --wind-unit sets that"
            )
        )
        unit_deg = 180 / np.pi
    if is_toward:
        lines.append(turned_round(label))
    with np.errstate(invalid="ignore"):
        from_deg = (values * (unit_deg or 1) + 180 * is_toward) % 360
    return Sensor(label, height_m, np.where(valid, from_deg, np.nan)).saying(*lines)


def where_available(sensor: Sensor, availabilities: Sequence[Sensor]) -> Sensor:
    """A lidar's mean of only a few good pulses is no measurement."""
    for availability in availabilities:
        if availability.height_m in (None, sensor.height_m) or sensor.height_m is None:
            whole = 100 if (availability.values > 1).any() else 1
            is_poor = (availability.values < _LEAST_AVAILABLE * whole) & (sensor.values >= 0)
            if is_poor.any():
                poor = f"{availability.label!r} is under {_LEAST_AVAILABLE:.0%}"
                line = f"left out {counted(int(is_poor.sum()), 'row')} in which {poor}"
                sensor = sensor._replace(values=np.where(is_poor, np.nan, sensor.values)).saying(
                    line
                )
    return sensor


def warn_of_flags(label: str, values: Any, notify: Notify) -> None:
    """No two makers agree on what a flag's values mean."""
    if (values != values[0]).any():
        unused = f"every sample counts alike, whatever is in {label!r}"
        notify(InputWarning(f"{unused}; remove the bad rows, or give --columns flag=none"))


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
    """Gaps do not end a run. Repeats are rare, so only their places are worked on."""
    is_known = np.isfinite(values)
    long = np.zeros(len(values), dtype=bool)
    known = values if is_known.all() else values[is_known]
    repeats = np.flatnonzero(known[1:] == known[:-1])
    edges = np.flatnonzero(np.diff(repeats, prepend=-2, append=len(known) + 1) != 1)
    in_run = np.zeros(len(known), dtype=bool)
    for run in np.flatnonzero(np.diff(edges) >= rows - 1):
        in_run[repeats[edges[run]] : repeats[edges[run + 1] - 1] + 2] = True
    long[is_known] = in_run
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
