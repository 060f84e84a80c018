"""A rose as a matrix of direction by speed, either way round."""

import re

import numpy as np

from windlayout.domain.rose import turned
from windlayout.inputs.formats.tables.columns import describe, speed_unit_in
from windlayout.inputs.formats.tables.raw import CellReader, RawTable, Row
from windlayout.inputs.formats.wind import axes
from windlayout.inputs.formats.wind.binning import wind_from_matrix
from windlayout.inputs.formats.wind.measured import SPEED_UNITS, MeasuredWind, WindRequest
from windlayout.inputs.formats.wind.vocabulary import COMPASS, is_toward, turned_round, wind_role
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

_SUMMARY = re.compile(r"mean|average|avg|weibull|[ak]$|cum", re.IGNORECASE)


def _is_share(cell: str) -> bool:
    return wind_role(describe(0, cell)) == "frequency"


def _is_label(cell: str) -> bool:
    return (
        axes.span(cell) is not None
        or axes.is_total(cell)
        or axes.is_calm(cell)
        or _is_share(cell)
        or bool(_SUMMARY.match(cell))
    )


def heading_of(raw: RawTable) -> int | None:
    """The row that labels a matrix's columns, if the table is one."""
    for at, row in enumerate(raw.rows[:60]):
        corner, *labels = row.cells
        spans = [ends for ends in map(axes.span, labels) if ends]
        is_heading = axes.span(corner) is None and all(map(_is_label, labels))
        below = raw.rows[at + 1].cells if at + 1 < len(raw.rows) else [""]
        if is_heading and len(set(spans)) == len(spans) > 1 and _is_label(below[0]):
            return at
    return None


def read_matrix(raw: RawTable, top: int, request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options(unit_too=False)
    heading, *rows = raw.rows[top:]
    corner, *across = heading.cells
    while rows and len(rows[-1].cells) == 1 and not _is_label(rows[-1].cells[0]):
        rows.pop()
    down = [row.cells[0] for row in rows]
    values = _values(raw, rows, len(across), notify)
    if not _rows_are_directions(corner, down, across):
        down, across, values = across, down, values.T
    sectors, speeds = ([axes.span(cell) is not None for cell in axis] for axis in (down, across))
    frequency = values[np.ix_(sectors, speeds)]
    calm_rows = values[[*map(axes.is_calm, down)]]
    calm_total = calm_rows[:, speeds].sum() or calm_rows.max(initial=0)
    calm_total += values[np.ix_(sectors, [*map(axes.is_calm, across)])].sum()
    shares = values[np.ix_(sectors, [*map(_is_share, across)])]
    if shares.size:
        sums = frequency.sum(axis=1, keepdims=True)
        frequency = frequency / np.where(sums > 0, sums, 1) * shares[:, :1]
        notify("each sector's speeds are weighted by its frequency")
    calms = request.calms
    if calms is None and calm_total > 0:
        calms = float(calm_total / (calm_total + frequency.sum()))

    directions_deg = _middles(down)
    if request.angle_unit_deg is None and axes.are_sector_numbers(directions_deg):
        directions_deg = axes.from_sector_numbers(directions_deg, notify)
    title = [cell for row in raw.rows[:top] for cell in row.cells]
    unit = next(filter(None, map(speed_unit_in, [corner, *across, *title[::-1]])), "m/s")
    unit_ms = request.speed_unit_ms or SPEED_UNITS[unit]
    if request.speed_unit_ms is None and unit_ms != 1:
        notify(f"converted its speeds from {unit}")
    ends_ms = np.array([ends for ends in map(axes.span, across) if ends]) * unit_ms
    wind = wind_from_matrix(
        directions_deg * (request.angle_unit_deg or 1),
        ends_ms.mean(axis=1),
        frequency,
        notify,
        calms,
        np.ptp(ends_ms, axis=1),
    )
    if is_toward(re.split(r"[/\\]", corner)[0]) or is_toward(corner):
        notify(turned_round(corner))
        wind = wind._replace(rose=turned(wind.rose, 180))
    return wind._replace(
        height_m=describe(0, corner).height_m if re.search(r"\d ?m", corner) else None
    )


def _middles(labels: list[str]) -> Floats:
    return np.array([value for value in map(axes.middle, labels) if value is not None])


def _values(raw: RawTable, rows: list[Row], width: int, notify: Notify) -> Floats:
    """An empty cell is a bin that never occurs."""
    reader = CellReader(raw, notify)
    values = np.zeros((len(rows), width))
    for at, row in enumerate(rows):
        if len(row.cells) > width + 1 or not _is_label(row.cells[0]):
            raise InputError(
                f"line {row.line}: expected a direction or speed and {width} frequencies"
            )
        if len(row.cells) <= width and raw.delimiter == " " and axes.span(row.cells[0]):
            raise InputError(f"line {row.line} has fewer than {width} frequencies")
        for column, cell in enumerate(row.cells[1:]):
            values[at, column] = reader.number(row, cell, "frequency") if cell.strip("-") else 0
    return values


def _rows_are_directions(corner: str, down: list[str], across: list[str]) -> bool:
    def signs(labels: list[str]) -> tuple[bool, ...]:
        values = _middles(labels)
        if not len(values):
            raise InputError("has a heading of directions or speeds, but no rows of frequencies")
        by_compass = any(label.lower() in COMPASS for label in labels)
        return by_compass, values.max() >= 180, values.max() >= 90, axes.are_sector_numbers(values)

    for of_rows, of_columns in zip(signs(down), signs(across), strict=True):
        if of_rows != of_columns:
            return of_rows
    first = wind_role(describe(0, re.split(r"[/\\]", corner)[0]))
    if axes.are_sector_numbers(_middles(down)) and first in ("direction", "sector", "speed"):
        return first != "speed"
    raise InputError("cannot tell its directions from its speeds; give one row per bin instead")
