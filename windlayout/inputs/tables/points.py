"""Tables of points: turbine positions and boundary vertices."""

from typing import NamedTuple

import numpy as np

from windlayout.inputs.crs import LONGITUDE_LATITUDE
from windlayout.inputs.tables.numbers import parse_number
from windlayout.inputs.tables.raw import CellReader, RawTable, count_numbers, read_raw_table
from windlayout.inputs.tables.table import Column, Table
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike

_VOCABULARY = {
    "x": r"(utm|pos|position|turbine|layout|point)?(x|e|east|eastings?)(c|coord(inate)?|pos|utm)?|"
    r"rechtswert",
    "y": r"(utm|pos|position|turbine|layout|point)?(y|n|north|northings?)(c|coord(inate)?|pos|"
    r"utm)?|hochwert",
    "longitude": r"lon|long|lng|longitude",
    "latitude": r"lat|latitude",
    "part": r"(parcel|polygon|part|ring|area|zone|region)(id|name|no)?",
}
_METRES = {"": 1, "m": 1, "metres": 1, "meters": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048}


class Points(NamedTuple):
    xy: Floats
    crs: str | None
    """Set where the columns are named longitude and latitude."""
    parts: list[str] | None = None


def read_points(path: PathLike, notify: Notify) -> Points:
    raw = read_raw_table(path, notify)
    sideways = _turbines_as_columns(raw, notify)
    if sideways is not None:
        return Points(sideways, None)
    table = Table(raw, _VOCABULARY, notify)
    parts = table.texts(table.roles["part"][0]) if "part" in table.roles else None
    if {"longitude", "latitude"} <= table.roles.keys() and not {"x", "y"} <= table.roles.keys():
        lon, lat = (table.numbers(table.column(role)) for role in ("longitude", "latitude"))
        table.refuse_where((np.abs(lon) > 360) | (np.abs(lat) > 90), "not a longitude and latitude")
        return Points(np.column_stack([lon, lat]), LONGITUDE_LATITUDE, parts)
    is_named = table.roles or len(table.header) >= len(table.rows[0].cells)
    columns = (
        [table.column("x"), table.column("y")] if is_named else _unnamed_columns(table, notify)
    )
    return Points(np.column_stack([table.numbers(c, _METRES) for c in columns]), None, parts)


def _unnamed_columns(table: Table, notify: Notify) -> list[Column]:
    """Without a header: x and y, perhaps after a name or a running number."""
    width = len(table.rows[0].cells)
    table.refuse_where(
        np.array([len(row.cells) != width for row in table.rows]), f"not {width} values"
    )
    filled = [at for at, cell in enumerate(table.rows[0].cells) if cell]
    leading = [parse_number(cell) for cell in table.texts(Column(filled[0], ""))]
    counts = any(leading == list(range(start, start + len(leading))) for start in (0, 1))
    if len(filled) == 3 and (counts or all(value is None for value in leading)):
        filled = filled[1:]
    if len(filled) != 2:
        raise InputError(f"has {len(filled)} columns and no header; name the x and y columns")
    notify(f"no header; took columns {filled[0] + 1} and {filled[1] + 1} as x and y")
    return [Column(filled[0], "x"), Column(filled[1], "y")]


def _turbines_as_columns(raw: RawTable, notify: Notify) -> Floats | None:
    """The shape of the paper's Table 5: blocks of rows that start with i, x and y."""
    reader = CellReader(raw, notify)
    values: dict[str, list[float]] = {"x": [], "y": []}
    for row in raw.rows:
        cells = row.cells if row.cells[0] else row.cells[1:]
        label = cells[0].lower().removesuffix("[m]").removesuffix("(m)").strip()
        if label in values and count_numbers(cells[1:]):
            values[label] += [reader.number(row, cell, label) for cell in cells[1:]]
    x, y = values.values()
    if not x or not y:
        return None
    if len(x) != len(y):
        raise InputError(f"has {len(x)} x values but {len(y)} y values")
    return np.column_stack([x, y])
