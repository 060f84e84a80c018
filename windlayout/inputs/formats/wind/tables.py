"""Wind in a table: telling a series from a rose, and which columns hold what."""

import numpy as np

from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column, describe
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.tables.raw import RawTable, read_raw_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.time.columns import time_columns
from windlayout.inputs.formats.wind.axes import span
from windlayout.inputs.formats.wind.binning import MOST_LISTED_SPEEDS
from windlayout.inputs.formats.wind.dialects import with_one_header
from windlayout.inputs.formats.wind.matrix import heading_of, read_matrix
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest
from windlayout.inputs.formats.wind.rose_table import read_rose_table
from windlayout.inputs.formats.wind.series import Series
from windlayout.inputs.formats.wind.series_table import read_series_table
from windlayout.inputs.formats.wind.vocabulary import is_called, is_toward, wind_role, with_chosen
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.wording import nearest

_WEIBULL = {"Weibull A", "Weibull k"}


def read_wind_table(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind | Series:
    """Only the opening of a long series is split here; its reader takes the rest in bulk."""
    raw = with_one_header(read_raw_table(source, notify, opening_only=True))
    if _is_weibull_on_its_side(raw):
        return read_rose_table(_table(_upright(raw), request, notify), request, notify)
    if (top := heading_of(raw)) is not None and not _names_wind_columns(raw):
        return read_matrix(_whole(raw, source), top, request, notify)
    table = _table(raw, request, (lines := list[str]()).append)
    if any(is_toward(line) and "dir" in line.lower() for line in table.title.splitlines()):
        _warn_of_toward(table, notify)
    if _is_rose(table):
        return read_rose_table(_table(_whole(raw, source), request, notify), request, notify)
    if request.calms is not None:
        raise InputError("is a time series, which has its own calms; --calms is for a rose")
    for line in lines:
        notify(line)
    return read_series_table(table, request, notify)


def _warn_of_toward(table: Table, notify: Notify) -> None:
    for column in table.roles.get("direction", [])[:1]:
        if not is_toward(column.label) and "from" not in column.words:
            doubt = "the lines above its table speak of where the wind goes"
            remedy = f'give {columns_flag("direction to", column.label)}, or "direction from=..."'
            notify(InputWarning(f"{doubt}, but it is read as where it comes from; {remedy}"))


def _whole(raw: RawTable, source: Source) -> RawTable:
    return raw if raw.whole is None else read_raw_table(source, ignore_notice)


def _names_wind_columns(raw: RawTable) -> bool:
    """Whether some row heads both a direction and its speeds, which a matrix has in no row."""
    for row in raw.rows[:60]:
        roles = {wind_role(describe(0, cell)) for cell in row.cells if cell[:1].isalpha()}
        if {"u", "v"} <= roles or (
            roles & {"direction", "sector"} and roles & {"speed", "Weibull A"}
        ):
            return len([cell for cell in row.cells if span(cell)]) < 2
    return False


def _first_roles(raw: RawTable) -> list[str | None]:
    return [wind_role(describe(0, row.cells[0])) for row in raw.rows[:40]]


def _is_weibull_on_its_side(raw: RawTable) -> bool:
    """With a row each for A, k and frequency, as WAsP shows a climate."""
    return {*_WEIBULL, "frequency"} <= set(_first_roles(raw))


def _upright(raw: RawTable) -> RawTable:
    width = max(len(row.cells) for row in raw.rows)
    heading, *rows = [row for row in raw.rows if len(row.cells) >= width - 1]
    if not {"direction", "sector"} & set(_first_roles(raw)):
        heading = heading._replace(cells=["direction", *heading.cells[1:]])
    return raw._replace(rows=[heading, *rows]).transposed()


def _table(raw: RawTable, request: WindRequest, notify: Notify) -> Table:
    table = Table(raw, with_chosen(request.columns), notify)
    roles = table.roles
    for role in ("speed", "direction"):
        if role not in roles and f"{role}?" in roles:
            roles[role] = roles[f"{role}?"]
    if table.named_roles & {"speed", "direction"}:
        roles.pop("u", None)
        roles.pop("v", None)
    if request.columns:
        _keep_chosen(table, request)
        return table
    # u or v without its partner at the same height is a speed.
    paired = {c.height_m for c in roles.get("u", [])} & {c.height_m for c in roles.get("v", [])}
    lone = [c for role in "uv" for c in roles.get(role, []) if c.height_m not in paired]
    for role in roles.keys() & {"u", "v"}:
        roles[role] = [column for column in roles[role] if column not in lone]
    if lone and "speed" not in roles and not paired:
        roles["speed"] = lone
    return table


def _keep_chosen(table: Table, request: WindRequest) -> None:
    labels = table.header or [f"column {at}" for at in range(1, len(table.rows[0].cells) + 1)]
    table.header = labels
    chosen = []
    columns = [describe(position, label) for position, label in enumerate(labels)]
    for name in request.columns:
        found = next((column for column in columns if is_called(column, name)), None)
        if found is None:
            raise InputError(f"has no column {name!r}; the nearest is {nearest(name, labels)!r}")
        chosen.append(found)
    others: list[Column] = [c for c in table.roles.get("speed", []) if c not in chosen]
    for role in ("speed", "direction", "u", "v"):
        table.roles.pop(role, None)
    for columns in table.roles.values():
        columns[:] = [column for column in columns if column not in chosen]
    kinds = tuple(map(wind_role, chosen))
    if kinds == ("direction", "speed"):
        raise InputError("--wind-columns names the speed first, and then the direction")
    roles = ("u", "v") if kinds == ("u", "v") else ("speed", "direction")
    table.roles = {role: columns for role, columns in table.roles.items() if columns}
    table.roles |= {role: [column] for role, column in zip(roles, chosen, strict=True)}
    table.roles["other speed"] = [column for column in others if column.height_m]


def _is_rose(table: Table) -> bool:
    """In a series, a column named P or F is a pressure, the rain or a force."""
    roles = table.roles
    if time_columns(table).stamps:
        return False
    if roles.keys() >= _WEIBULL:
        return True
    if "frequency" not in roles:
        return False
    if "speed" not in roles or roles["frequency"][0].name not in ("p", "f"):
        return True
    weights = [parse_decimal(cell) or 0 for cell in table.texts(roles["frequency"][0])]
    is_scattered = len(set(table.texts(roles["speed"][0]))) > MOST_LISTED_SPEEDS
    is_short = table.raw.whole is not None and sum(weights) < 1
    return not is_scattered or is_short or bool(np.isclose(sum(weights), [1, 100], rtol=0.02).any())
