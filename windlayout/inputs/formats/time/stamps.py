"""Time stamps as seconds, in whatever way they are written, and by the million.

Stamps that differ only in their digits have the same shape. Each shape is taken apart once, and its
stamps are then read together, as a matrix of digits.
"""

import re
from functools import reduce
from itertools import pairwise
from typing import Any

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


def looks_like_time(cell: str) -> bool:
    return bool(re.match(r"\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d\d?[-/.]\w{1,3}[-/.]\d\d(\d\d)?\b", cell))


def parsed_s(*columns: Any) -> Floats:
    """Seconds since 1970, or NaN, from columns of texts that together give each row's time.

    The date is read as day, month or year first: whichever fits the most rows, and most smoothly.
    Stamps that name their time zone are all put into that of the first.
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

    def misfit(reading: int) -> tuple[int, float]:
        seconds = _seconds(sample, reading, clock_parts)
        return int(np.isnan(seconds).sum()), float(np.nansum(np.abs(np.diff(seconds))))

    reading = min(range(len(_DATE_ORDERS) + 2), key=misfit)
    zone_s = sample[_ZONE_S, np.isfinite(_seconds(sample, reading, clock_parts)).argmax()]
    blocks = (fields_at(slice(at, at + _BLOCK_ROWS)) for at in range(0, rows, _BLOCK_ROWS))
    return np.concatenate([_seconds(block, reading, clock_parts) + zone_s for block in blocks])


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
    fields[_PLAIN] = np.nan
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


def _seconds(fields: Floats, reading: int, clock_parts: int) -> Floats:
    """The readings are the orders of a date, then a spreadsheet's days, and then Unix time.

    A time of day that is one number has so many parts: HH, HHMM or HHMMSS.
    """
    plain = fields[_PLAIN]
    if reading == len(_DATE_ORDERS):
        in_days = ((plain - _SPREADSHEET_EPOCH_DAYS) * DAY_S).round()
        return np.where((plain > 2e4) & (plain < 8e4), in_days, np.nan)
    if reading > len(_DATE_ORDERS):
        return np.where((plain > 3e8) & (plain < 1.9e9), plain, np.nan)
    year, month, day = (fields[at] for at in _DATE_ORDERS[reading])
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    valid = (np.abs(year - 2050) < 150) & (np.abs(month - 6.5) < 6) & (np.abs(day - 16) < 16)
    months = np.where(valid, (year - 1900) * 12 + month - 1, 0).astype(np.int64)
    starts = np.arange("1900-01", "2200-01", dtype="datetime64[M]").astype("datetime64[s]")
    hour, minute, second = clock = fields[_HOUR : _HOUR + 3].copy()
    for at in range(clock_parts) if (fields[_LONE_CLOCK] > 0).any() else ():
        clock[at] += fields[_LONE_CLOCK] // 100 ** (clock_parts - 1 - at) % 100
    clock_s = 3600 * hour + 60 * minute + second - fields[_ZONE_S]
    seconds = starts.astype(np.float64)[months] + (day - 1) * DAY_S + clock_s
    return np.where(valid & (hour <= 24) & (minute < 60), seconds, np.nan)
