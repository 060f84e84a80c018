"""Tables of points: turbine positions and boundary vertices."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from windlayout.inputs.formats.crs import Frame
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.angles import parse_angle
from windlayout.inputs.formats.tables.columns import FOOT_M, Column, by_name, describe
from windlayout.inputs.formats.tables.headings import (
    is_negative_hemisphere,
    named_system,
    without_system,
)
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.inputs.formats.tables.raw import CellReader, RawTable, count_numbers, read_raw_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_OF = "(utm|pos|position|turbine|layout|point|coord|koord)?"
_COORDINATE = "(c|coord(inate)?s?|koordinate|pos(ition)?|utm|loc(ation)?)?"
_LONGITUDE, _LATITUDE = "x?(lon|long|lng|longitude|länge)", "y?(lat|latitude|breite)"
_ROLES = by_name(
    {
        "x": rf"{_OF}(x|e|east|eastings?|xeasting|eastingx){_COORDINATE}|rechtswert|ostwert",
        "y": rf"{_OF}(y|n|north|northings?|ynorthing|northingy){_COORDINATE}|hochwert|nordwert",
        "longitude": rf"{_OF}{_LONGITUDE}(deg(rees?)?)?([ew]|east|west)?",
        "latitude": rf"{_OF}{_LATITUDE}(deg(rees?)?)?([ns]|north|south)?",
        "longitude minutes": rf"{_LONGITUDE}min(utes?)?",
        "latitude minutes": rf"{_LATITUDE}min(utes?)?",
        "longitude seconds": rf"{_LONGITUDE}sec(onds?)?",
        "latitude seconds": rf"{_LATITUDE}sec(onds?)?",
        "longitude hemisphere": rf"{_LONGITUDE}(hem(isphere)?|dir|ref)|ew",
        "latitude hemisphere": rf"{_LATITUDE}(hem(isphere)?|dir|ref)|ns",
        "system": r"crs|epsg|srid",
    }
)
_METRES = {"m": 1.0, "km": 1000.0, "ft": FOOT_M, "us ft": 1200 / 3937}
_MAP_COORDINATE_M = 1e4


Attributes = Sequence[tuple[Column, list[str]]]
"""Each other column of a table, or field of a GIS file, with its value for each point."""


class Points(NamedTuple):
    xy: Floats
    frame: Frame = Frame()
    degrees: "Points | None" = None
    """The same points in longitude and latitude, where a table gives both."""
    attributes: Attributes = ()


def coordinate_role(column: Column) -> str | None:
    label = re.sub(r"(?i)^e/w$", "ew", without_system(column.label))  # That W is no watt.
    return _ROLES(describe(column.position, label))


def read_point_table(source: Source, notify: Notify) -> tuple[Points, Table | None]:
    """The points and their table, whose other columns may say more of each point."""
    raw = read_raw_table(source, notify)
    sideways = _turbines_as_columns(raw, notify)
    if sideways is not None:
        return Points(sideways), None
    table = Table(raw, coordinate_role, notify)
    in_degrees = {"longitude", "latitude"} <= table.roles.keys()
    if in_degrees and not {"x", "y"} <= table.roles.keys():
        return _geographic_points(table), table
    if not table.roles and len(table.header) < len(table.rows[0].cells):
        table.roles = _unnamed_columns(table, notify)
        table.header = [""] * max(len(row.cells) for row in table.rows)
    points = _map_points(table, notify)
    if in_degrees:
        with suppress(InputError):
            points = points._replace(degrees=_geographic_points(table))
    return points, table


def _geographic_points(table: Table) -> Points:
    lon, lat = _degrees(table, "longitude"), _degrees(table, "latitude")
    table.refuse_where((np.abs(lon) > 360) | (np.abs(lat) > 90), "not a longitude and latitude")
    labels = f"{table.column('longitude').label} {table.column('latitude').label}"
    return Points(np.column_stack([lon, lat]), Frame(*named_system(labels, geographic=True)))


def _degrees(table: Table, role: str) -> Floats:
    column = table.column(role)
    values = table.numbers(column, words=parse_angle)
    negative = np.signbit(values) | is_negative_hemisphere(column.label)
    for part, per_degree in (("minutes", 60), ("seconds", 3600)):
        if f"{role} {part}" in table.roles:
            values = np.abs(values) + table.numbers(table.column(f"{role} {part}")) / per_degree
    if f"{role} hemisphere" in table.roles:
        letters = table.texts(table.column(f"{role} hemisphere"))
        negative |= np.array([letter[:1].upper() in ("S", "W") for letter in letters])
    return np.where(negative, -np.abs(values), values)


def _map_points(table: Table, notify: Notify) -> Points:
    columns = [table.column("x"), table.column("y")]
    said = " ".join(column.label for column in columns)
    if "system" in table.roles:
        codes = set(filter(None, table.texts(table.column("system"))))
        if len(codes) > 1:
            raise InputError("its rows are in different coordinate systems")
        said += "".join(f" epsg {code.lower().removeprefix('epsg')}" for code in codes)
    crs, is_assumed = named_system(said, geographic=False)
    if crs is None and (in_title := named_system(table.title, geographic=False)[0]):
        crs, is_assumed = in_title, True
    axes, unit_m = [], None
    for column in columns:
        unit = describe(0, without_system(column.label)).unit.strip(" ,;")
        if unit not in _METRES and re.search(r"\d|utm|grid|zone|\w \w", unit):
            notify(InputWarning(f"{unit!r} is not a known coordinate system; name it with --crs"))
            unit = ""
        unit = "" if unit == "deg" else unit
        unit_m = _METRES.get(unit, unit_m)
        axes.append(table.numbers(column._replace(unit=unit), {"": 1.0} | _METRES))
    return Points(np.column_stack(axes), Frame(crs, is_assumed, unit_m))


def _unnamed_columns(table: Table, notify: Notify) -> dict[str, list[Column]]:
    """Without a header: x and y, beside names, a running number or a ground level."""
    width = len(table.rows[0].cells)
    table.refuse_where(
        np.array([len(row.cells) != width for row in table.rows]), f"not {width} values"
    )
    cells = {
        at: [parse_number(cell) for cell in table.texts(Column(at, ""))] for at in range(width)
    }
    numeric = [at for at, values in cells.items() if values[0] is not None]
    counts = [list(range(start, start + len(table.rows))) for start in (0, 1)]
    if len(numeric) > 2 and cells[numeric[0]] in counts:
        numeric = numeric[1:]
    large = [at for at in numeric if abs(cells[at][0] or 0) > _MAP_COORDINATE_M]
    if len(numeric) > 2 and len(large) == 2:
        numeric = large
    if len(numeric) != 2:
        columns = counted(len(numeric), "column")
        raise InputError(f"has {columns} of numbers and no header; name the x and y columns")
    notify(f"no header; took columns {numeric[0] + 1} and {numeric[1] + 1} as x and y")
    return {axis: [Column(at, axis)] for axis, at in zip("xy", numeric, strict=True)}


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
