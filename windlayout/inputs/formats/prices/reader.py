"""Electricity prices by time, from the tables that markets hand out."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.production import HOUR_S, Prices, Times
from windlayout.inputs.formats.prices import areas
from windlayout.inputs.formats.prices.amounts import MONEY
from windlayout.inputs.formats.prices.units import prices_per_mwh
from windlayout.inputs.formats.tables.bulk import BulkColumns
from windlayout.inputs.formats.tables.columns import Column, by_name, describe
from windlayout.inputs.formats.tables.raw import RawTable
from windlayout.inputs.formats.tables.renaming import LEFT_OUT
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.time.clock import Clock
from windlayout.inputs.formats.time.columns import (
    PERIOD_NAMES,
    TIME_NAMES,
    read_times,
    time_columns,
)
from windlayout.inputs.formats.time.stamps import looks_like_time
from windlayout.inputs.formats.time.times import WrittenTimes, step_lengths_s, times_of
from windlayout.support.arrays import Bools, Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed, quoted

_PRICE = "price|preis|prix|precio|prezzo|prijs|pris|cena|hinta|spot|lb?mp|dayahead|rrp"
_BY_NAME = by_name(
    {
        **TIME_NAMES,
        **PERIOD_NAMES,
        "unit": r"(price|measure)?(units?|currency)(name)?|einheit",
        "price": f".*({_PRICE}).*",
    }
)
_ANY_TIME = re.compile(r"time|unix|hour|zeit|start|stamp|date|datum|mtu|fecha|hora|heure|dato|aika")
_NO_PRICE = re.compile(
    r"\b(version|area|type|flag|id|code|name|status|source|rank|level|quality|volume|index no|"
    r"loss(es)?|congestion|components?|cap|floor)\b|\b(price|bidding) zone\b|\bzone$"
)
_MOST_REPEATS = 0.01
_MOST_COLUMNS = 200


class PriceRequest(NamedTuple):
    areas: Sequence[str] = ()
    clock: Clock = Clock()
    is_wind_zoned: bool = False
    """If not, a market's clock is left as it is, since the wind may well be on the same."""


def _role(column: Column) -> str | None:
    role = _BY_NAME(column)
    if role not in (None, "price"):
        return role
    if _NO_PRICE.search(" ".join(column.words)):
        return None
    if role or MONEY.search(re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", column.label)):
        return "price"
    return "time" if _ANY_TIME.search(column.name) and "zone" not in column.name else None


def read_prices(raw: RawTable, request: PriceRequest, notify: Notify) -> tuple[Prices, Times]:
    """The prices per MWh, and the times of the file's rows."""
    table = _table(raw, request.areas, notify)
    timing = time_columns(table)
    if not timing.stamps:
        table.column("time")
    width = min(len(table.header) or len(table.rows[0].cells), _MOST_COLUMNS)
    columns = [
        describe(at, label) for at, label in enumerate([*table.header, *[""] * width][:width])
    ]
    bulk = BulkColumns(table, [], [*columns, *timing.used])
    cells = {column: bulk.texts(column) for column in columns if column.label != LEFT_OUT}
    offered = table.roles.get("price", [])
    taken = {column.position for column in (*offered, *timing.used)}
    labels = {column: own for column, own in cells.items() if column.position not in taken}
    rows, price, area = _chosen(table, cells, labels, request.areas)
    areas.require_one_area(labels, list(map(bulk.texts, timing.used)), rows)

    units = "/".join(bulk.texts(one)[rows.argmax()] for one in table.roles.get("unit", []))
    title = list(map(" ".join, table.title_rows))
    unit_labels = table.heading_of(price), units
    per_mwh, reading = prices_per_mwh(bulk.texts(price)[rows], unit_labels, title, notify)
    heading = [*table.own_header, *[""] * width][price.position] or f"column {price.position + 1}"
    if np.isnan(per_mwh).all():
        raise InputError(f"its column {heading!r} holds no numbers")
    notify(f"the prices are those of {heading!r}{area}, {reading}")
    written = read_times(table, timing, lambda column: bulk.texts(column)[rows])
    times = _times(written, request, np.isfinite(per_mwh), timing.stamps[0], notify)
    starts_s, per_mwh = np.delete([times.seconds, per_mwh], times.unread_rows, axis=1)
    return _by_step(starts_s, per_mwh, notify), times


def _table(raw: RawTable, names: Sequence[str], notify: Notify) -> Table:
    def role(column: Column) -> str | None:
        """A heading that is only the name of an area has its prices."""
        is_area = any(areas.called(name, [column.label]) for name in names)
        return _role(column) or ("price" if is_area and len(column.words) < 3 else None)

    if raw.rows[1:] and not raw.rows[0].cells[0] and looks_like_time(raw.rows[1].cells[0]):
        header = raw.rows[0]  # pandas gives its index no heading.
        raw = raw._replace(rows=[header._replace(cells=["time", *header.cells[1:]]), *raw.rows[1:]])
    try:
        return Table(raw, role, notify)
    except InputError as error:
        needed = "it needs headings for time and price, which --columns or --price-area can name"
        raise InputError(f"{error}; {needed}") from None


def _has_numbers(cells: Any) -> bool:
    return any(re.match(r"\W*(?:[A-Za-z]{3} ?)?\d", cell) for cell in cells)


def _chosen(
    table: Table, cells: areas.Labels, labels: areas.Labels, names: Sequence[str]
) -> tuple[Bools, Column, str]:
    """The rows and the column to use, and what a note says of the area."""
    rows = np.ones(len(next(iter(cells.values()))), bool)
    offered = table.roles.get("price") or [table.column("price")]
    said = []
    for name in names:
        headings = areas.called(name, [column.label for column in offered])
        if found := areas.rows_of_area(name, labels):
            rows &= found[0]
            said.append(found[1])
        elif headings:
            offered = [column for column in offered if column.label in headings]
        else:
            known = [column.label for column in offered]
            for own in labels.values():
                known += [] if _has_numbers(own[:1]) else dict.fromkeys(own)
            raise InputError(f"has no price area {name!r}; it has {listed(known, 20)}")
    if not rows.any():
        raise InputError(f"no row is of {' and '.join(said)}; give --price-area one area")
    filled = [column for column in offered if _has_numbers(cells[column][rows])] or offered[:1]
    if filled[1:]:
        example = quoted(re.split(r" ?[\[(]", filled[0].label)[0])
        raise InputError(
            f"has more than one price column: {listed((repr(one.label) for one in filled), 20)}; "
            f"choose one, as in --price-area {example} or --columns price=HEADING"
        )
    return rows, filled[0], f" for {' and '.join(said)}" if said else ""


def _times(
    written: WrittenTimes, request: PriceRequest, has_price: Bools, column: Column, notify: Notify
) -> Times:
    times = times_of(written, request.clock, request.is_wind_zoned, has_price)
    if times is None:
        raise InputError(
            f"its column {column.label!r} must hold a time in each of two rows or more"
        )
    if unread := [row for row in times.unread_rows if has_price[row]]:
        stamp = " ".join(cells[unread[0]] for cells in written.stamps)
        line = f"left out {counted(len(unread), 'row')} without a time, such as {stamp!r:.40}"
        is_footer = unread[0] + len(unread) == len(has_price) and not re.search(r"\d", stamp)
        notify(line if is_footer else InputWarning(f"{line}; mend the file if they count"))
    return times


def _by_step(seconds: Floats, per_mwh: Floats, notify: Notify) -> Prices:
    starts_s, slots = np.unique(seconds, return_inverse=True)
    is_known = np.isfinite(per_mwh)
    counts = np.bincount(slots, is_known)
    means = np.bincount(slots, np.nan_to_num(per_mwh)) / counts.clip(1)
    # Files that were joined may overlap, and agree there.
    differing_s = starts_s[np.unique(slots[is_known & ~np.isclose(per_mwh, means[slots])])]
    if len(differing_s) > _MOST_REPEATS * len(starts_s) and np.ptp(differing_s) >= HOUR_S:
        raise InputError(
            f"{counted(len(differing_s), 'time')} in it have several prices, and no column tells "
            "them apart; keep one price for each time, or name the time's column with --columns"
        )
    if len(differing_s):
        line = f"has {counted(len(differing_s), 'time')} twice, and the mean price is used"
        remedy = "if it follows summer time, name its zone, as in --clock prices=Europe/Berlin"
        notify(InputWarning(f"{line}; {remedy}"))
    known = counts > 0
    return Prices(starts_s[known], (starts_s + step_lengths_s(starts_s))[known], means[known])
