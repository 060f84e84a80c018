"""Time stamps as seconds, in whatever way they are written, and by the million.

Stamps that differ only in their digits have the same shape. Each shape is taken apart once, and its
stamps are then read together, as a matrix of digits.
"""

import re
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from windlayout.support.arrays import Floats

DAY_S = 86_400
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_SPREADSHEET_EPOCH_DAYS = 25_569
_MOST_SHAPES = 500
_MOST_CHARACTERS = 48
_SAMPLE_ROWS = 5000
_BLOCK_ROWS = 2**14
"""So many fit the processor's cache."""
_HOUR, _LONE_CLOCK, _ZONE_S, _PLAIN, _FIELDS = 3, 6, 7, 8, 9
"""The fields of a stamp. The first three are the date as written, and then comes the time."""
_FROM_SHEET = re.compile(r"\d+\.0|\d\.\d+e\+\d\d")
_DATE_ORDERS = ((2, 1, 0), (2, 0, 1), (0, 1, 2))
_MONTH_FIRST = 1
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?(?!\d)|\d\d?[-/.]\w{1,3}[-/.]\d\d(\d\d)?\b|"
    r"[A-Z][a-z]{2,8} \d\d?, \d{4}|\d\d? [A-Z][a-z]{2,8} \d{4}"
)
_SPACED_END = re.compile(r"\s+(?:[-–]|to|bis)\s+(?=\w)|(?<=[\dZ])/(?=\d{4}-)")
_CLOSE_END = re.compile(r"(^\d\d?(?::\d\d)?|[ T]\d\d?:\d\d)[-–](\d\d?(?::\d\d)?)$")


class Stamps(NamedTuple):
    seconds: Floats
    """Since 1970 on the clock as it is written, or NaN."""
    offsets_s: Floats | None
    """From UTC, if the stamps give them."""
    earliest_s: float
    latest_s: float
    """The range of the times of day. It may reach 24:00."""


def looks_like_time(cell: str) -> bool:
    return bool(_DATE.match(cell))


def interval_starts(cells: Any) -> Any:
    """A stamp may be a whole interval, such as 01:00 - 02:00 or 01-02. Its start counts."""
    sample = cells[:: max(len(cells) // 200, 1) | 1]
    if _SPACED_END.search(cells[len(cells) // 2]):
        return np.array([_SPACED_END.split(cell, 1)[0] for cell in cells], object)
    # An offset from UTC looks like an end, but has one or two values.
    ends = [found for found in map(_CLOSE_END.search, sample) if found]
    is_alone = all(found.start() == 0 for found in ends)
    if 2 * len(ends) > len(sample) and (is_alone or len({found[2] for found in ends}) > 3):
        return np.array([_CLOSE_END.sub(r"\1", cell) for cell in cells], object)
    return cells


def parsed(columns: Sequence[Any], is_month_first: bool = False) -> Stamps:
    """Read columns of texts that together give each row's time.

    The date is read as day, month or year first: whichever fits the most rows, and most smoothly.
    """
    cells = [_as_typed(np.asarray(column, dtype=object)) for column in columns]
    rows = len(cells[0])
    spread = np.linspace(0, rows - 1, min(rows, _SAMPLE_ROWS)).astype(np.int64)
    sampled = np.union1d(spread, range(min(rows, 200)))
    widths = [min(max(map(len, column[sampled])) + 4, _MOST_CHARACTERS) for column in cells]

    def fields_at(chosen: Any) -> Floats:
        texts = (c[chosen].astype(f"U{width}") for c, width in zip(cells, widths, strict=True))
        return _fields(reduce(lambda left, right: left + " " + right, texts))

    sample = fields_at(sampled)
    latest = np.nanmax(sample[_LONE_CLOCK], initial=0)
    clock_parts = 1 if latest <= 24 else 2 if latest <= 2400 else 3

    def misfit(reading: int) -> tuple[int, float, bool]:
        seconds = _seconds(sample, reading, clock_parts)[0] - np.nan_to_num(sample[_ZONE_S])
        roughness = float(np.nansum(np.abs(np.diff(seconds))))
        return int(np.isnan(seconds).sum()), roughness, is_month_first and reading != _MONTH_FIRST

    reading = min(range(len(_DATE_ORDERS) + 2), key=misfit)
    blocks = (fields_at(slice(at, at + _BLOCK_ROWS)) for at in range(0, rows, _BLOCK_ROWS))
    seconds, of_day_s, offsets_s = np.concatenate(
        [[*_seconds(block, reading, clock_parts), block[_ZONE_S]] for block in blocks], axis=1
    )
    of_day_s = of_day_s[np.isfinite(seconds)]
    is_zoned = reading > len(_DATE_ORDERS) or np.isfinite(offsets_s).any()  # Unix time is UTC.
    return Stamps(
        seconds=seconds,
        offsets_s=np.nan_to_num(offsets_s) if is_zoned else None,
        earliest_s=of_day_s.min(initial=DAY_S),
        latest_s=of_day_s.max(initial=0),
    )


def _as_typed(cells: Any) -> Any:
    """A spreadsheet gives a year or an hour as a number with decimals, and a date with midnight."""
    is_midnight = all(cell.endswith(" 00:00:00") for cell in cells)
    if not (is_midnight or any(_FROM_SHEET.fullmatch(cell) for cell in cells[:200])):
        return cells
    typed = {c: f"{float(c):.12g}" if _FROM_SHEET.fullmatch(c) else c for c in set(cells)}
    return np.array([typed[cell].removesuffix(" 00:00:00" * is_midnight) for cell in cells], object)


def _fields(texts: Any) -> Floats:
    """[field, stamp]"""
    codes = texts.view(np.uint32).reshape(len(texts), -1).astype(np.uint8)
    codes = np.pad(codes, [(0, 0), (0, -codes.shape[1] % 8)])
    digits = codes - np.uint8(ord("0"))
    digits *= digits < 10
    shapes = codes - digits
    words = shapes.view(np.uint64)
    keys = words @ np.random.default_rng(0).integers(2**63, size=words.shape[1], dtype=np.uint64)
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    fields = np.full((_FIELDS, len(texts)), np.nan)
    for rows in sorted(groups, key=len, reverse=True)[:_MOST_SHAPES]:
        shape = shapes[rows[0]].tobytes().decode("latin-1").rstrip("\x00 ").lower()
        own = slice(None) if len(rows) == len(texts) else rows
        fields[:, own] = _read(shape, np.ascontiguousarray(digits[own].T))
    return fields


def _read(shape: str, digits: Any) -> Floats:
    """The fields of stamps of one shape, from `digits[character, stamp]`."""

    def number(start: int, end: int) -> Any:
        total = np.zeros(digits.shape[1])
        for row in digits[start:end]:
            total = total * 10 + row
        return total

    fields = np.zeros((_FIELDS, digits.shape[1]))
    fields[[_PLAIN, _ZONE_S]] = np.nan
    if found := re.fullmatch(r"\s*(0+)(?:[.,](0*))?", shape):
        fraction = number(*found.span(2)) / 10 ** len(found[2]) if found[2] else 0
        fields[_PLAIN] = number(*found.span(1)) + fraction
    if zone := re.search(r":00(?:[.,]0+)?\s*(?:utc|gmt)?(([+-])(00):?(00)?)$", shape):
        minutes = 60 * number(*zone.span(3)) + (number(*zone.span(4)) if zone[4] else 0)
        fields[_ZONE_S], shape = minutes * (60 if zone[2] == "+" else -60), shape[: zone.start(1)]
    parts: list[Any] = []
    for part in re.finditer("|".join(["0+", *MONTHS]), shape):
        start, end = part.span()
        if part[0] in MONTHS:
            parts.append(MONTHS.index(part[0]) + 1)
        elif not parts and end - start >= 8:  # YYYYMMDD, and perhaps the time.
            edges = [start, *range(start + 4, end + 1, 2)]
            parts += [number(*span) for span in pairwise(edges)]
        else:
            parts.append(number(start, end))
    places = (0, 1, 2, _LONE_CLOCK) if len(parts) == 4 else range(6)
    for at, values in zip(places, parts if len(parts) > 2 else [np.nan], strict=False):
        fields[at] = values
    if half := re.search(r"(?<![a-z])([ap])\.?m\b", shape):
        hours = fields[_HOUR] + fields[_LONE_CLOCK]
        fields[_HOUR], fields[_LONE_CLOCK] = hours % 12 + 12 * (half[1] == "p"), 0
    return fields


def _seconds(fields: Floats, reading: int, clock_parts: int) -> tuple[Floats, Floats]:
    """Each stamp, and its time of day.

    The readings are the orders of a date, then a spreadsheet's days, and then Unix time.
    A time of day that is one number has so many parts: HH, HHMM or HHMMSS.
    """
    plain = fields[_PLAIN]
    if reading == len(_DATE_ORDERS):
        in_days = ((plain - _SPREADSHEET_EPOCH_DAYS) * DAY_S).round()
        return np.where((plain > 2e4) & (plain < 8e4), in_days, np.nan), in_days % DAY_S
    if reading > len(_DATE_ORDERS):
        plain = np.where(plain > 3e11, plain / 1e3, plain)  # In milliseconds.
        return np.where((plain > 3e8) & (plain < 1.9e9), plain, np.nan), plain % DAY_S
    year, month, day = (fields[at] for at in _DATE_ORDERS[reading])
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    valid = (np.abs(year - 2050) < 150) & (np.abs(month - 6.5) < 6) & (np.abs(day - 16) < 16)
    months = np.where(valid, (year - 1900) * 12 + month - 1, 0).astype(np.int64)
    starts = np.arange("1900-01", "2200-01", dtype="datetime64[M]").astype("datetime64[s]")
    hour, minute, second = clock = fields[_HOUR : _HOUR + 3].copy()
    for at in range(clock_parts) if (fields[_LONE_CLOCK] > 0).any() else ():
        clock[at] += fields[_LONE_CLOCK] // 100 ** (clock_parts - 1 - at) % 100
    clock_s = 3600 * hour + 60 * minute + second
    seconds = starts.astype(np.float64)[months] + (day - 1) * DAY_S + clock_s
    return np.where(valid & (hour <= 24) & (minute < 60), seconds, np.nan), clock_s
