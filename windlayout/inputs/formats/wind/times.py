"""The times of a series, and how much of the year its valid samples cover."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.wind.measured import Coverage
from windlayout.support.arrays import Bools, Floats, Ints
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_DAY_S = 86_400
_YEAR_DAYS = 350
"""A year's campaign with a few days cut off is still a year."""
_SEASON_SHARES = (0.18, 0.32)
"""The share of any three months. Eighteen months of data fall outside it, and thirteen do not."""
_FEW_SAMPLES = 1000
_FIRST_ROWS, _SPREAD_ROWS = 200, 4000
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[\sT_:]*(?:(\d\d?):?(\d\d)?)?")
_SPREADSHEET_EPOCH_DAYS = 25_569


class Times(NamedTuple):
    seconds: Floats
    """The time of each row, in seconds since 1970."""
    step_s: float
    repeat: bool


def looks_like_time(cell: str) -> bool:
    return bool(re.match(r"\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d\d?[-/.]\w{1,3}[-/.]\d\d(\d\d)?\b", cell))


def _numbers(text: str) -> list[float]:
    """Three for the date, in the order written, and then hours, minutes and seconds."""
    if found := _COMPACT.match(text):
        if not 1900 < int(found[1]) < 2200:
            return [np.nan] * 6
        return [float(part or 0) for part in found.groups()] + [0]
    named = re.sub(
        _MONTHS.replace(" ", "|"), lambda name: f" {_MONTHS.index(name[0]) // 4 + 1} ", text.lower()
    )
    unzoned = re.sub(r"(:\d\d(\.\d+)?)\s*[+-]\d\d:?\d\d$", r"\1", named)
    parts = [float(part[:9]) for part in re.findall(r"\d+", unzoned)]
    return [*parts, 0, 0, 0][:6] if len(parts) >= 3 else [np.nan] * 6


def _seconds(dates: Floats, clock: Floats) -> Floats:
    year, month, day = dates.T
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    valid = (np.abs(year - 2000) < 200) & (np.abs(month - 6.5) < 6) & (np.abs(day - 16) < 16)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    start_s = months.astype("datetime64[s]").astype(np.float64)
    return np.where(valid, start_s + (day - 1) * _DAY_S + clock @ [3600, 60, 1], np.nan)


def _parsed_s(texts: list[str]) -> Floats:
    """Parse as day, month or year first: whichever reads the most rows, and most smoothly."""
    numbers = np.array([_numbers(text) for text in texts])
    orders = ((2, 1, 0), (2, 0, 1), (0, 1, 2))
    readings = [_seconds(numbers[:, order], numbers[:, 3:]) for order in orders]
    plain = np.array([parse_decimal(text) or np.nan for text in texts])
    in_days = (plain - _SPREADSHEET_EPOCH_DAYS) * _DAY_S
    readings.append(np.where((plain > 2e4) & (plain < 8e4), in_days.round(), np.nan))
    readings.append(np.where((plain > 3e8) & (plain < 1.9e9), plain, np.nan))
    return min(readings, key=lambda s: (np.isnan(s).sum(), np.nansum(np.abs(np.diff(s)))))


def times_from_texts(rows: int, texts_at: Callable[[Ints], list[str]]) -> Times | None:
    """Coverage needs few of the stamps, and reading half a million would take seconds."""
    spread = np.linspace(0, rows - 1, min(rows, _SPREAD_ROWS)).astype(np.int64)
    read = np.union1d(np.arange(min(rows, _FIRST_ROWS)), spread)
    seconds = _parsed_s(texts_at(read))
    known = np.isfinite(seconds)
    if known.mean() < 0.8:
        return None
    read, seconds = read[known], seconds[known]
    if (np.diff(seconds) >= 0).all():
        return times_from_seconds(np.interp(np.arange(rows), read, seconds))
    return times_from_seconds(
        seconds[np.maximum(read.searchsorted(np.arange(rows), "right") - 1, 0)]
    )


def times_from_seconds(seconds: Floats) -> Times | None:
    steps_s = np.abs(np.diff(seconds[:_FIRST_ROWS]))
    if not np.isfinite(seconds).all() or not steps_s.any():
        return None
    step_s = float(np.median(steps_s[steps_s > 0]))
    starts_again = np.ptp(np.sign(np.diff(seconds))) == 2
    overfull = len(seconds) * step_s > 1.5 * (np.ptp(seconds) + step_s)
    return Times(seconds, step_s, bool(overfull and (starts_again or (steps_s == 0).mean() > 0.2)))


def coverage(times: Times | None, valid: Bools, notify: Notify) -> Coverage:
    samples = int(valid.sum())
    unusual = (
        "so its wind may not be that of a usual year; give a longer or long-term corrected --wind"
    )
    if times is None:
        if samples < _FEW_SAMPLES:
            notify(InputWarning(f"has only {counted(samples, 'sample')} and no dates, {unusual}"))
        else:
            notify("has no dates that could be read, so its cover of the year was not checked")
        return Coverage(len(valid), samples)
    seconds, step_s = times.seconds[valid], times.step_s
    start_s, end_s = times.seconds.min(), times.seconds.max() + step_s
    first, last = np.array([start_s, end_s - step_s]).astype("datetime64[s]")
    months = np.arange(first.astype("datetime64[M]"), last.astype("datetime64[M]") + 2)
    edges_s = months.astype("datetime64[s]").astype(np.float64)
    counts = np.histogram(seconds, edges_s)[0]
    in_year = np.bincount(months[:-1].astype(np.int64) % 12, counts, 12) / samples
    seasons = in_year + np.roll(in_year, -1) + np.roll(in_year, -2)
    days = (np.ptp(seconds) + step_s) / _DAY_S
    if days < _YEAR_DAYS:
        notify(InputWarning(f"covers only {counted(max(1, round(days)), 'day')}, {unusual}"))
    elif seasons.min() < _SEASON_SHARES[0] or seasons.max() > _SEASON_SHARES[1]:
        worst, names = np.abs(seasons - 0.25).argmax(), _MONTHS.title().split()
        season = f"{names[worst]} to {names[(worst + 2) % 12]}"
        uneven = (
            f"covers the seasons unevenly: {seasons[worst]:.0%} of its samples are from {season}"
        )
        notify(InputWarning(f"{uneven}, {unusual}"))
    if times.repeat:
        notify(
            InputWarning(
                "its times repeat, and all rows are pooled; keep those of one place and height"
            )
        )
    if step_s > _DAY_S / 2:
        notify(InputWarning("its samples are days apart; if they are means, the energy is far off"))
    shares = np.minimum(counts * step_s / np.diff(edges_s), 1).round(3).tolist()
    return Coverage(
        len(valid),
        samples,
        str(first.astype("datetime64[D]")),
        str(last.astype("datetime64[D]")),
        step_s,
        min(1.0, samples * step_s / float(end_s - start_s)),
        dict(zip(map(str, months), shares, strict=False)),
    )
