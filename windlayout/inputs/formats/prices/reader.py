"""Electricity prices by time, from a table."""

import re

import numpy as np

from windlayout.domain.production import Prices
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.bulk import BulkColumns
from windlayout.inputs.formats.tables.columns import Column, by_name
from windlayout.inputs.formats.tables.raw import read_raw_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.time.stamps import looks_like_time
from windlayout.inputs.formats.wind.coverage import times_from_stamps
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_BY_NAME = by_name(
    {
        "date": "date|datum|day|deliveryda(y|te)",
        "time": r"(?!.*(end|bis|zone|price)).*(time|hour|zeit|start|stamp|date|datum|mtu).*",
        "price": r"(?!.*(area|zone)).*(price|preis|prix|precio|spot|lmp|dayahead).*",
    }
)
_MONEY = re.compile(r"(?<![a-z])(eur|usd|gbp|dkk|sek|nok|aud)|[€$£]|/ ?[km]wh", re.IGNORECASE)
_MOST_REPEATS = 0.01


def _role(column: Column) -> str | None:
    return _BY_NAME(column) or ("price" if _MONEY.search(column.label) else None)


def read_prices(source: Source, notify: Notify) -> tuple[Prices, float | None]:
    """The prices per MWh, and how far their times are ahead of UTC, if the file says."""
    raw = read_raw_table(source, notify, opening_only=True)
    try:
        table = Table(raw, _role, notify)
    except InputError as error:
        needed = "it needs headings for time and price, which --columns can name"
        raise InputError(f"{error}; {needed}") from None
    price = table.column("price")
    stamped = _time_columns(table)
    bulk = BulkColumns(table, [price], stamped)
    # A stamp may be a whole interval, of which the start counts.
    texts = [[re.split(r"\s[-–]\s", cell)[0] for cell in bulk.texts(column)] for column in stamped]
    times = times_from_stamps(texts, " ".join(column.label for column in stamped))
    if times is None or times.unread:
        raise InputError(
            f"its column {stamped[0].label!r} must hold a time in each of two rows or more"
        )
    starts_s, slots = np.unique(times.seconds, return_inverse=True)
    values = bulk.numbers(price)
    counts = np.bincount(slots, np.isfinite(values))
    if (repeats := int(np.maximum(counts - 1, 0).sum())) > max(1, _MOST_REPEATS * len(slots)):
        raise InputError(
            f"{counted(repeats, 'time')} in it repeat; keep the rows of one price area"
        )
    if repeats:
        line = f"has {counted(repeats, 'time')} twice, and their mean is used"
        notify(InputWarning(f"{line}; if it follows summer time, give --prices in UTC"))
    per_mwh = np.bincount(slots, np.nan_to_num(values)) / counts.clip(1) * _factor(price, notify)
    if not (known := counts > 0).any():
        raise InputError(f"its column {price.label!r} holds no numbers")
    return Prices(
        starts_s[known], (starts_s + _lengths_s(starts_s))[known], per_mwh[known]
    ), times.zone_s


def _time_columns(table: Table) -> list[Column]:
    """Of several, that in UTC leaves no doubt."""
    times = sorted(table.roles.get("time", []), key=lambda c: "utc" not in c.label.lower())[:1]
    if times and looks_like_time(table.texts(times[0])[0]):
        return times
    return [*table.roles.get("date", [])[:1], *times] or [table.column("time")]


def _factor(price: Column, notify: Notify) -> float:
    label = price.label.lower()
    if "kwh" not in label:
        return 1.0
    factor = 10.0 if re.search(r"(?<![a-z])(ct?|cents?|p|pence|[øö]re)\W*(/|per|_)", label) else 1e3
    notify(f"multiplied {price.label!r} by {factor:g}, to give prices per MWh")
    return factor


def _lengths_s(starts_s: Floats) -> Floats:
    """A price holds until the next, unless that leaves a gap. A market may change its step."""
    steps_s = np.diff(starts_s)
    around_s = np.pad(steps_s, 2, "reflect" if len(steps_s) > 2 else "edge")
    usual_s = np.median(np.lib.stride_tricks.sliding_window_view(around_s, 5), axis=1)
    lengths_s = np.minimum(steps_s, usual_s)
    return np.append(lengths_s, lengths_s[-1])
