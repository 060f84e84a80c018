"""The columns of a table that together give a row's time."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.time.clock import mark_in, stated_clock
from windlayout.inputs.formats.time.stamps import looks_like_time
from windlayout.inputs.formats.time.times import WrittenTimes

CALENDAR = ("year", "month", "day", "hour", "minute")
_CLOCK = re.compile(r"\d\d?(:\d\d){1,2}( ?[-–].*)?|\d\d\s?[-–]\s?\d\d")
_OF_THE_RECORD = re.compile("update|publi|creat|modif|issue")
_ZONE = "(utc|gmt|local|ces?t|mez)?"
_SIDE = "(start(ing)?|begin(ning)?|end(ing)?|from|to|von|bis)?"
_OF_MARKET = "(delivery|settlement|trading|operating|opr|market)?"
TIME_NAMES = {
    "time": rf"(valid|local|utc|obs|start|end)?(date)?(and)?time(stamp)?{_SIDE}{_ZONE}|ts|zeit|"
    rf"hhmm|hh|uhrzeit|zeitstempel|anfang|(interval|period)(start|end)(ing)?{_ZONE}",
    "date": rf"{_OF_MARKET}date{_ZONE}|(delivery|trading|operating)day|(mess)?datum|yyyymmdd",
    "year": r"year|yr|yy(yy)?",
    "month": r"month|mo",
    "day": r"day|dy",
    "hour": rf"{_OF_MARKET}(hour|hr|stunde){_SIDE}{_ZONE}|he",
    "minute": r"minute|mn",
    "time zone": r"timezone|tz|zeitzone|utcoffset(seconds|minutes|hours)?",
}
"""The pattern of each role's names, for `by_name`."""
PERIOD_NAMES = {"period": rf"{_OF_MARKET}(period|interval|quarter)(number|id)?"}


class TimeColumns(NamedTuple):
    stamps: list[Column]
    period: Column | None = None
    """It numbers the parts of an hour, or of a day if there are no hours."""
    zone: Column | None = None

    @property
    def used(self) -> list[Column]:
        return [*self.stamps, *filter(None, [self.period, self.zone])] if self.stamps else []


def time_columns(table: Table) -> TimeColumns:
    """By their names, or else by their content. Of several, that in UTC leaves no doubt."""
    roles = table.roles
    period, zone = (next(iter(roles.get(role, [])), None) for role in ("period", "time zone"))
    if all(role in roles for role in CALENDAR[:3]):
        return TimeColumns([roles[role][0] for role in CALENDAR if role in roles], period, zone)
    sample = [row.cells for row in (*table.rows[:3], *table.rows[-2:])]

    def cells(column: Column) -> list[str]:
        return [row[column.position] for row in sample if column.position < len(row)]

    def preference(column: Column) -> tuple[bool, ...]:
        label = column.label.lower()
        is_named = any(column in roles.get(role, []) for role in table.named_roles)
        is_utc = re.search(r"(utc|gmt)(?! ?[+-])", label)
        is_of_record = bool(_OF_THE_RECORD.search(label))
        return not is_named, is_of_record, mark_in(column.label) == 1, not is_utc

    headings = [*table.header, *["time"] * max(map(len, sample))]
    named = [column for role in ("date", "time", "hour") for column in roles.get(role, [])]
    others = [
        Column(at, headings[at] or "time")
        for at in range(max(map(len, sample)))
        if all(column.position != at for column in named)
    ]
    dated = [one for one in (*named, *others) if any(map(looks_like_time, cells(one)))]
    if table.named_roles & {"date", "time"}:
        dated = [column for column in dated if column in named]
    dated.sort(key=lambda column: column.position)
    whole = [one for one in dated if any(map(_has_time_of_day, cells(one)))]
    clocks = [
        one for one in named if one not in (*dated, *roles.get("date", [])) and any(cells(one))
    ]
    if whole:
        return TimeColumns([min(whole, key=preference)], None, zone)
    dates = sorted(dated, key=preference) or roles.get("date", [])
    if dates and not clocks:
        clocks = [one for one in others if any(map(_CLOCK.fullmatch, cells(one)))]
    clocks = sorted(clocks, key=preference)[:1]
    minutes = roles.get("minute", [])[:1] if dates and clocks else []
    return TimeColumns([*dates[:1], *clocks, *minutes], period if dates else None, zone)


def _has_time_of_day(cell: str) -> bool:
    """A spreadsheet gives a date with midnight."""
    is_midnight = re.search(r"[T ]00:00(:00)?$", cell)
    return bool(re.search(r"\d:\d\d|\d[T ]\d\d?$|\dT\d", cell)) and not is_midnight


def read_times(table: Table, columns: TimeColumns, texts: Callable[[Column], Any]) -> WrittenTimes:
    """`texts` gives the cells of the rows in use."""
    headings = [table.heading_of(column) for column in columns.stamps]
    clock = stated_clock(" ".join(headings), table.own_header, table.title_rows)
    zones = None
    if columns.zone:
        zones = table.heading_of(columns.zone), texts(columns.zone)
    return WrittenTimes(
        stamps=list(map(texts, columns.stamps)),
        clock=clock,
        periods=None if columns.period is None else texts(columns.period),
        zones=zones,
        has_hour_labels=any(column in table.roles.get("hour", []) for column in columns.stamps),
    )
