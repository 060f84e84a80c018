"""From time stamps as they are written to the start of each step, on a clock that never jumps."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.production import HOUR_S, Times
from windlayout.inputs.formats.time.clock import Clock
from windlayout.inputs.formats.time.stamps import DAY_S, interval_starts, parsed
from windlayout.inputs.formats.time.zones import Zone, ZoneHistory, zone_of_value
from windlayout.support.arrays import Bools, Floats

_LEAST_READ = 0.8
_SAMPLE = 2000
_NUMBERED = re.compile(r"\s*(?:HE?|Hour)? ?(\d{1,3})(?:\.0+(?:e\+00)?)? ?[*ABX]?\s*", re.IGNORECASE)
_NAMED_ZONE = re.compile(r"[\dM] \(?((?![AP]M)[A-Z]{3,4})\)?$|\d(Z)$")
_PERIODS_A_DAY = (24, 48, 96, 288)
_USUAL_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/Chicago")
"""Between them, they change their clocks at the hours at which most others do."""


class WrittenTimes(NamedTuple):
    stamps: Sequence[Any]
    """Columns of texts that together give each row's time."""
    clock: Clock = Clock()
    periods: Any = None
    """A column that numbers the parts of each hour, or of each day."""
    zones: tuple[str, Any] | None = None
    """The heading and the cells of a column of time zones."""
    has_hour_labels: bool = False


class _Wall(NamedTuple):
    """Times on the file's own clock."""

    seconds: Floats
    offsets_s: Floats | None = None
    """Each row's own offset from UTC."""
    label_s: float = 0.0
    """The length of a numbered period, whose stamp is then its end. It is 0 for other stamps."""
    midnights_s: Floats | None = None


def times_of(
    written: WrittenTimes,
    given: Clock,
    uses_likely_zone: bool = False,
    has_value: Any = True,
) -> Times | None:
    """None if the rows have no usable times. The `given` clock overrules the file's.

    A zone that is only likely is used with `uses_likely_zone`, or if the stamps bear it out.
    A market may list the hour that spring skips, so only rows that `has_value` marks are evidence.
    """
    wall = _wall(written)
    is_read = np.isfinite(wall.seconds)
    if is_read.mean() < _LEAST_READ or not (step_s := _step_s(wall.seconds[is_read])):
        return None
    clock = written.clock
    mark = next((one for one in (given.mark, clock.mark) if one is not None), None)
    if mark is None:
        mark = float(bool(wall.label_s) or (clock.short_steps_mark_end and step_s < HOUR_S))
    label_s = wall.label_s or (step_s if written.has_hour_labels else 0)
    # The hour that is labelled 2 comes twice in autumn, but the moment 02:00 does not.
    seconds = wall.seconds - mark * label_s
    zone: Zone | None = given.zone
    doubt = ""
    if zone is None and wall.offsets_s is not None:
        zone = float(wall.offsets_s[is_read.argmax()])
        seconds = seconds - wall.offsets_s + zone
    elif zone is None:
        clock = _with_zone_column(written)
        telling = is_read & has_value & ~_is_numbered_through(wall)
        zone, doubt = _zone(clock, seconds[telling], uses_likely_zone)
    zone_s = zone
    if isinstance(zone, str):
        history = ZoneHistory(zone, seconds)
        zone_s = history.standard_s
        seconds = _in_utc(history, seconds, wall) + zone_s
    if mark and not label_s:
        seconds = seconds - mark * _lengths_before_s(seconds)
    times = times_from_seconds(seconds, None if isinstance(zone_s, str) else zone_s)
    named = clock.likely_zone if zone is None else zone
    return times and times._replace(
        zone_name=named if isinstance(named, str) else "", mark=mark, doubt=doubt
    )


def times_from_seconds(seconds: Floats, zone_s: float | None = None) -> Times | None:
    """None if the rows have no usable times."""
    known = np.isfinite(seconds)
    if known.mean() < _LEAST_READ or not (step_s := _step_s(seconds[known])):
        return None
    if not known.all():
        seconds = np.interp(np.arange(len(seconds)), np.flatnonzero(known), seconds[known])
    return Times(seconds, step_s, np.flatnonzero(~known).tolist(), zone_s)


def on_given_clock(times: Times | None, given: Clock) -> Times | None:
    """For a format that holds its times as numbers."""
    if times is None or given == Clock():
        return times
    stamps = np.datetime_as_string(times.seconds.astype("datetime64[s]")).astype(object)
    return times_of(WrittenTimes([stamps], Clock(times.zone_s)), given)


def step_lengths_s(starts_s: Floats) -> Floats:
    """A step lasts until the next, unless that leaves a gap. A market may change its step."""
    steps_s = np.diff(starts_s)
    around_s = np.pad(steps_s, 2, "reflect" if len(steps_s) > 2 else "edge")
    usual_s = np.median(np.lib.stride_tricks.sliding_window_view(around_s, 5), axis=1)
    lengths_s = np.minimum(steps_s, usual_s)
    return np.append(lengths_s, lengths_s[-1])


def _lengths_before_s(ends_s: Floats) -> Floats:
    distinct_s = np.unique(ends_s[np.isfinite(ends_s)])
    lengths_s = step_lengths_s(-distinct_s[::-1])[::-1]
    return np.asarray(lengths_s[distinct_s.searchsorted(ends_s).clip(max=len(distinct_s) - 1)])


def _step_s(seconds: Floats) -> float:
    steps_s = np.abs(np.diff(seconds))
    return float(np.median(steps_s[steps_s > 0])) if steps_s.any() else 0.0


def _each(cells: Any, read: Any) -> Floats:
    """`read` of each cell, for a column with few distinct ones. None becomes NaN."""
    values = {cell: read(cell) for cell in set(cells)}
    return np.array([values[cell] for cell in cells], np.float64)


def _number(cell: str) -> float | None:
    if found := _NUMBERED.fullmatch(cell):
        return float(found[1])
    return float(cell) if re.fullmatch(r"\d\.\d+e\+0[012]", cell) else None


def _wall(written: WrittenTimes) -> _Wall:
    columns = [interval_starts(np.asarray(column, object)) for column in written.stamps]
    if numbered := _numbered(columns, written):
        return numbered._replace(offsets_s=_offsets_s(written, columns[-1]))
    stamps = parsed(columns, written.clock.is_month_first)
    offsets_s = stamps.offsets_s
    if offsets_s is None:
        offsets_s = _offsets_s(written, columns[-1])
    label_s = 0.0
    if stamps.earliest_s > 0 and stamps.latest_s == DAY_S:
        label_s = _step_s(stamps.seconds[~np.isnan(stamps.seconds)])
    elif stamps.earliest_s > 0 and stamps.latest_s > DAY_S:  # Minutes within hours from 1 to 24.
        label_s = HOUR_S
    return _Wall(stamps.seconds, offsets_s, label_s)


def _numbered(columns: list[Any], written: WrittenTimes) -> _Wall | None:
    """A date with the number of an hour or of a period, if those count from 1."""
    has_hours = len(columns) == 2
    if not (has_hours or written.periods is not None) or len(columns) > 2:
        return None
    counted = columns[1] if has_hours else written.periods
    if _number(counted[len(counted) // 2]) is None:
        return None
    numbers = _each(counted, _number)
    lowest, highest = np.nanmin(numbers), np.nanmax(numbers)
    parts = None if written.periods is None or not has_hours else _each(written.periods, _number)
    if parts is not None and not np.isfinite(parts).any():
        parts = None
    if has_hours and highest > 25:
        return None
    is_from_one = lowest > 0 and (highest >= 24 or written.clock.mark == 1 or not has_hours)
    if not is_from_one and parts is None and has_hours:
        return None
    a_day = next((count for count in _PERIODS_A_DAY if highest <= count * 25 / 24), None)
    if a_day is None:
        return None
    length_s = DAY_S / a_day
    ends_s = length_s * (numbers + (not is_from_one))
    if parts is not None:
        first = min(np.nanmin(parts), 1)
        part_s = HOUR_S / (np.nanmax(parts) + 1 - first)
        ends_s += part_s * (parts + 1 - first) - HOUR_S
        length_s = part_s
    midnights_s = parsed(columns[:1], written.clock.is_month_first).seconds
    return _Wall(midnights_s + ends_s, None, length_s, midnights_s)


def _is_numbered_through(wall: _Wall) -> Bools:
    """Some markets number the hours of a short or long day up to 23 or 25, with no jump."""
    if wall.midnights_s is None:
        return np.zeros(len(wall.seconds), bool)
    days_s, slots = np.unique(wall.midnights_s, return_inverse=True)
    lengths_s = np.zeros(len(days_s))
    np.fmax.at(lengths_s, slots, wall.seconds - wall.midnights_s)
    return np.asarray((np.abs(lengths_s - DAY_S) == HOUR_S)[slots])


def _in_utc(history: ZoneHistory, written_s: Floats, wall: _Wall) -> Floats:
    utc_s = history.in_utc(written_s)
    if wall.midnights_s is not None and (rows := _is_numbered_through(wall)).any():
        midnights_s = wall.midnights_s[rows]
        utc_s[rows] = history.in_utc(midnights_s) + written_s[rows] - midnights_s
    return utc_s


def _zone_cells(written: WrittenTimes, stamps: Any) -> tuple[str, Any] | None:
    """A column of zones, or the names with which the stamps end."""
    if written.zones or not _NAMED_ZONE.search(stamps[0]):
        return written.zones

    def name_in(stamp: str) -> str:
        found = _NAMED_ZONE.search(stamp)
        return found[1] or found[2] if found else ""

    sampled = {name_in(stamp) for stamp in (*stamps[:: 1 + len(stamps) // _SAMPLE], stamps[-1])}
    return "", list(sampled) if len(sampled) == 1 else list(map(name_in, stamps))


def _offsets_s(written: WrittenTimes, stamps: Any) -> Floats | None:
    """Those of the rows, if each names its own."""
    if (zones := _zone_cells(written, stamps)) is None:
        return None
    heading, cells = zones
    named = {cell: zone_of_value(cell, heading) if cell else None for cell in set(cells)}
    if not all(isinstance(zone, float) for zone in named.values()):
        return None
    return np.broadcast_to(_each(cells, named.get), len(stamps))


def _with_zone_column(written: WrittenTimes) -> Clock:
    if written.zones is None:
        return written.clock
    heading, cells = written.zones
    zones = {cell: zone_of_value(cell, heading) for cell in sorted(set(cells)) if cell}
    if len(zones) == 1 and None not in zones.values():
        return written.clock._replace(zone=next(iter(zones.values())))
    doubt = f"its column {heading!r} names no one known time zone" if zones else written.clock.doubt
    return written.clock._replace(doubt=doubt)


def _zone(clock: Clock, written_s: Floats, uses_likely_zone: bool) -> tuple[Zone | None, str]:
    """The zone to use, and any reason to doubt it."""
    if len(written_s) < 2:
        return clock.zone, clock.doubt
    if isinstance(clock.zone, str):
        if ZoneHistory(clock.zone, written_s).is_followed_by(written_s) is False:
            return clock.zone, f"it names {clock.zone}, but does not skip an hour in spring"
        return clock.zone, ""
    if clock.likely_zone:
        history = ZoneHistory(clock.likely_zone, written_s)
        is_followed = history.is_followed_by(written_s)
        if is_followed is False or not history.is_summer(written_s).any():
            return history.standard_s, ""
        if not (is_followed or clock.market) and history.meets_repeated_hour(written_s):
            return history.standard_s, "it does not say if it follows summer time"
        if uses_likely_zone or (is_followed and not clock.market):
            is_sure = is_followed or clock.market
            return clock.likely_zone, "" if is_sure else "it does not say if it follows summer time"
        return clock.zone, "" if clock.market else "it may follow summer time"
    if clock.zone is None and not clock.doubt:
        histories = (ZoneHistory(name, written_s) for name in _USUAL_ZONES)
        if any(history.is_followed_by(written_s) for history in histories):
            return None, "it follows summer time, but does not say where"
    return clock.zone, clock.doubt
