"""From the sensors of a mast or a reanalysis to a wind climate."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windlayout.domain.production import Times, WindSeries
from windlayout.inputs.formats.source import Reader, Source
from windlayout.inputs.formats.wind.binning import wind_from_samples
from windlayout.inputs.formats.wind.coverage import coverage
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest, shear_exponent
from windlayout.inputs.formats.wind.sensors import Sensor, failed_rows
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation, series_turbulence
from windlayout.support.arrays import Bools, Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed

_CALM_MS = 0.5
"""Below this a vane may give no direction, and the sample still counts."""
_TURNING_MS = 2.0
"""Below this a vane may stand still without being stuck."""
_NOTABLE_GAPS = 0.05
_USABLE_SHARE = 0.5
"""A sensor with less than this share of the best one's samples gives way to another."""
_SHEAR_ABOVE_MS = 3.0


class Series(NamedTuple):
    """What a file of samples holds. All its arrays have one value for each time."""

    speeds: Sequence[Sensor]
    directions: Sequence[Sensor]
    times: Times | None
    other_heights: Sequence[Sensor] = ()
    """Speeds that count for the shear alone."""
    deviations: Sequence[SpeedDeviation] = ()
    has_turbulence: bool = False
    height_m: float | None = None
    """That of the sensors which name none."""


SeriesReader = Reader[Callable[[Source, WindRequest, Notify], MeasuredWind | Series]]


class _Checked(NamedTuple):
    sensor: Sensor
    failed: Bools

    @property
    def valid(self) -> Bools:
        return np.asarray(np.isfinite(self.sensor.values) & ~self.failed)


def wind_from_series(series: Series, request: WindRequest, notify: Notify) -> MeasuredWind:
    speeds, directions, times, other_heights, deviation = series[:5]
    step_s = times.step_s if times else None
    anemometers = [
        _Checked(s, failed_rows(s.values, step_s, True)) for s in (*speeds, *other_heights)
    ]
    speed = _choose("speed", anemometers[: len(speeds)], request, notify)
    turning = ~(speed.sensor.values < _TURNING_MS)
    vanes = [_Checked(d, _stuck_rows(d.values, turning, step_s)) for d in directions]
    direction = _choose("direction", vanes, request, notify)

    speeds_ms = speed.sensor.values
    directions_deg = direction.sensor.values
    calm = speed.valid & (speeds_ms < _CALM_MS) & np.isnan(directions_deg)
    valid = speed.valid & direction.valid
    if not valid.any():
        raise InputError("no row has both a valid speed and a direction from 0 to 360")
    wind = wind_from_samples(directions_deg[valid], speeds_ms[valid], int(calm.sum()))
    gaps = int((np.isnan(speeds_ms + directions_deg) & ~calm).sum())
    skipped = f"; skipped {gaps:,} missing or out of range" if gaps else ""
    notify(f"read {counted(int((valid | calm).sum()), 'sample')}{skipped}")
    if gaps > _NOTABLE_GAPS * len(valid):
        lost = f"{gaps / len(valid):.0%} of its rows have no usable speed or direction"
        notify(InputWarning(f"{lost}; --wind-columns chooses other sensors"))
    used = dict.fromkeys([speed.sensor.label, direction.sensor.label])
    notify(f"is a time series of {' and '.join(map(repr, used))}")
    for line in (*speed.sensor.notices, *direction.sensor.notices):
        notify(line)
    return wind._replace(
        height_m=speed.sensor.height_m or series.height_m,
        series=WindSeries(
            times, np.nan_to_num(directions_deg), np.where(valid | calm, speeds_ms, np.nan)
        ),
        has_turbulence=series.has_turbulence,
        measured_shear=_measured_shear(speed, anemometers),
        columns={"speed": speed.sensor.label, "direction": direction.sensor.label},
        coverage=coverage(times, valid | calm, notify),
        turbulence=series_turbulence(speed.sensor, directions_deg, valid, deviation)
        if deviation
        else None,
    )


def _stuck_rows(directions_deg: Floats, turning: Bools, step_s: float | None) -> Bools:
    stuck = failed_rows(directions_deg, step_s, False)
    stretch = np.cumsum(np.diff(stuck, prepend=False))
    return np.asarray(stuck & (np.bincount(stretch, turning) > 0)[stretch])


def _choose(
    role: str, sensors: Sequence[_Checked], request: WindRequest, notify: Notify
) -> _Checked:
    """The nearest to the hub that works, and of those at one height the most complete."""
    counts = [int(checked.valid.sum()) for checked in sensors]

    def preference(at: int) -> tuple[float, bool, float]:
        sensor = sensors[at].sensor
        complete = round(counts[at] / len(sensor.values), 2)
        return request.off_hub_m(sensor.height_m), sensor.is_derived, -complete

    order = sorted(range(len(sensors)), key=preference)
    best = next(at for at in order if counts[at] >= _USABLE_SHARE * max(counts))
    chosen = sensors[best]
    label = sensors[best].sensor.label
    others = "--wind-columns chooses another"
    if best != order[0]:
        nearest = sensors[order[0]].sensor
        lost = f"{1 - counts[order[0]] / len(nearest.values):.0%} of {nearest.label!r}"
        notify(InputWarning(f"{lost} is missing, dead or stuck, so {label!r} is used; {others}"))
    elif len(sensors) > 1:
        unplaced = [s.sensor for s in sensors if not (s.sensor.height_m or s.sensor.is_derived)]
        if rivals := [sensor.label for sensor in unplaced if sensor.label != label]:
            untold = f"its {role} {listed(rivals, 3)} names no height"
            notify(InputWarning(f"{untold}, and {label!r} is used; {others}"))
        else:
            notify(f"of its {len(sensors)} {role} columns, {label!r} is nearest the hub")
    if not chosen.failed.any():
        return chosen
    values = chosen.sensor.values[chosen.failed]
    fault = "dead" if role == "speed" and np.median(values) < 1 else "stuck"
    found = (
        f"{label!r} is {fault} at {np.median(values):g} in {chosen.failed.mean():.1%} of the rows"
    )
    if fault == "stuck" and counts[best] < 0.05 * len(values):  # Likely a made-up steady wind.
        notify(InputWarning(f"{found}, which are used as they are; {others}"))
        return chosen._replace(failed=np.zeros_like(chosen.failed))
    if not counts[best]:
        raise InputError(f"{found}; {others}")
    notify(InputWarning(f"{found}, which are left out; {others}"))
    return chosen


def _measured_shear(used: _Checked, anemometers: Sequence[_Checked]) -> float | None:
    """From the heights within a factor of three of the one in use, or else the next one.

    Each is compared with that one over the rows in which both see wind that turns a rotor.
    """
    height_m = used.sensor.height_m
    if height_m is None:
        return None
    usable = used.valid
    best: dict[float | None, tuple[float, float]] = {}
    for other in anemometers:
        if other.sensor.height_m not in (None, height_m):
            ours, theirs = used.sensor.values, other.sensor.values
            both = usable & other.valid & (ours + theirs > 2 * _SHEAR_ABOVE_MS)
            if both.sum() > best.get(other.sensor.height_m, (0.1 * usable.sum(), 0))[0]:
                best[other.sensor.height_m] = both.sum(), theirs[both].mean() / ours[both].mean()
    ratios = {m: ratio for m, (_, ratio) in best.items() if m and ratio > 0}
    apart = sorted(ratios, key=lambda m: abs(np.log(m / height_m)))
    near = [m for m in apart if height_m / 3 <= m <= 3 * height_m] or apart[:1]
    return shear_exponent([height_m, *near], [1, *(ratios[m] for m in near)]) if near else None


def hub_spans_m(series: Series) -> list[tuple[float, float]]:
    """The ranges of hub height within each of which the same sensors are nearest."""
    edges_m = {0.0, np.inf}
    for sensors in (series.speeds, series.directions):
        heights_m = sorted({sensor.height_m for sensor in sensors if sensor.height_m})
        edges_m |= {(low_m + high_m) / 2 for low_m, high_m in pairwise(heights_m)}
    return list(pairwise(sorted(edges_m)))
