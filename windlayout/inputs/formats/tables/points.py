"""Tables of points: turbine positions and boundary vertices."""

import re
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from windlayout.domain import layout as layouts
from windlayout.domain.layout import Layout
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.angles import parse_angle
from windlayout.inputs.formats.tables.columns import FOOT_M, Column, Vocabulary, by_name, describe
from windlayout.inputs.formats.tables.headings import (
    is_negative_hemisphere,
    named_system,
    without_system,
)
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.inputs.formats.tables.raw import CellReader, RawTable, count_numbers, read_raw_table
from windlayout.inputs.formats.tables.table import Table, no_words
from windlayout.support import limits
from windlayout.support.arrays import Bools, Floats
from windlayout.support.crs import Frame
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_OF = "(utm|pos|position|turbine|layout|point|coord|koord)?"
_COORDINATE = "(c|coord(inate)?s?|koordina(te?|at)|pos(ition)?|utm|loc(ation)?)?"
_LONGITUDE = "x?(lon|long|lng|longitud(e|ine)?|l(ä|ae)nge(ngrad)?|lengtegraad|længdegrad)"
_LATITUDE = "y?(lat|latitud(e|ine)?|breite(ngrad)?|breedtegraad|breddegrad)"
_ROLES = by_name(
    {
        "x": rf"{_OF}(x|e|ost|øst|öst|east|eastings?|xeasting|eastingx){_COORDINATE}|"
        r"rechtswert|ostwert",
        "y": rf"{_OF}(y|n|nord|north|northings?|ynorthing|northingy){_COORDINATE}|"
        r"hochwert|nordwert",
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
_MOST_SIDEWAYS_ROWS = 3 * limits.MAX_TURBINES
_METRES = {"m": 1.0, "km": 1000.0, "ft": FOOT_M, "us ft": 1200 / 3937}
_DECIMAL_DEGREES = re.compile(r"-?[0-9]{1,3}\.[0-9]{1,12}")
_NO_UNITS = ("deg", "x", "y", "e", "n", "east", "north", "easting", "northing", "øst", "nord")
_MAP_COORDINATE_M = 1e4


Attributes = Sequence[tuple[Column, list[str]]]
"""Each other column of a table, or field of a GIS file, with its value for each point."""


class Points(NamedTuple):
    xy: Floats
    frame: Frame = Frame()
    degrees: "Points | None" = None
    """The same points in longitude and latitude, where a table gives both."""
    attributes: Attributes = ()
    beyond: int = 0
    """How many more the file holds, outside the window that was asked for."""
    layout: Layout | None = None
    """The turbines of a run file or a windIO farm, which define their own types."""

    def only(self, chosen: Bools) -> "Points":
        rows = np.flatnonzero(chosen).tolist()
        attributes = [(column, [cells[at] for at in rows]) for column, cells in self.attributes]
        degrees = self.degrees and self.degrees.only(chosen)
        layout = self.layout and layouts.only(self.layout, rows)
        return self._replace(
            xy=self.xy[chosen], degrees=degrees, attributes=attributes, layout=layout
        )


def coordinate_role(column: Column) -> str | None:
    label = re.sub(r"(?i)^e/w$", "ew", without_system(column.label))  # That W is no watt.
    return _ROLES(describe(column.position, label))


class Skip(Enum):
    """Which rows without a position may be left out, with a warning."""

    NONE = auto()
    EMPTY = auto()
    FAULTY = auto()


def read_point_table(
    source: Source, notify: Notify, others: Vocabulary, skip: Skip = Skip.NONE
) -> tuple[Points, Table | None]:
    """The points and their table. `others` knows the columns that say more of each point."""
    raw = read_raw_table(source, notify)
    sideways = _turbines_as_columns(raw, notify)
    if sideways is not None:
        return Points(sideways), None
    table = Table(raw, coordinate_role, notify, others)
    in_degrees = {"longitude", "latitude"} <= table.roles.keys()
    if in_degrees and not {"x", "y"} <= table.roles.keys():
        _skip_rows(table, ("longitude", "latitude"), skip)
        return _geographic_points(table, skip is Skip.FAULTY), table
    if not table.roles and len(table.header) < len(table.rows[0].cells):
        table.roles = _unnamed_columns(table, notify)
        table.header = [""] * max(len(row.cells) for row in table.rows)
    _skip_rows(table, ("x", "y"), skip)
    points = _map_points(table, notify)
    if in_degrees:
        with suppress(InputError):
            points = points._replace(degrees=_geographic_points(table, False))
    return points, table


def _skip_rows(table: Table, roles: tuple[str, str], skip: Skip) -> None:
    if skip is not Skip.NONE:
        words = no_words if "x" in roles else parse_angle
        table.skip_faulty_rows([*map(table.column, roles)], words, skip is Skip.EMPTY)


def _geographic_points(table: Table, allows_strays: bool) -> Points:
    lon, lat = _degrees(table, "longitude"), _degrees(table, "latitude")
    is_stray = (np.abs(lon) > 360) | (np.abs(lat) > 90)
    if not allows_strays or is_stray.mean() > 0.5:
        table.refuse_where(is_stray, "not a longitude and latitude")
    labels = f"{table.column('longitude').label} {table.column('latitude').label}"
    return Points(np.column_stack([lon, lat]), Frame(*named_system(labels, geographic=True)))


def _angle(cell: str) -> float | None:
    return float(cell) if _DECIMAL_DEGREES.fullmatch(cell) else parse_angle(cell)


def _degrees(table: Table, role: str) -> Floats:
    column = table.column(role)
    values = table.numbers(column, words=_angle)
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
        crs = in_title
        is_assumed = True
    axes = []
    unit_m = None
    for column in columns:
        unit = describe(0, without_system(column.label)).unit.strip(" ,;")
        if unit not in _METRES and re.search(r"\d|utm|grid|zone|\w \w", unit):
            notify(InputWarning(f"{unit!r} is not a known coordinate system; name it with --crs"))
            unit = ""
        unit = "" if unit in _NO_UNITS else unit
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
        raise InputError(
            f"has {columns} of numbers and no header; name the x and y columns, or number "
            "them with --columns x=1,y=2"
        )
    notify(f"no header; took columns {numeric[0] + 1} and {numeric[1] + 1} as x and y")
    return {axis: [Column(at, axis)] for axis, at in zip("xy", numeric, strict=True)}


def _turbines_as_columns(raw: RawTable, notify: Notify) -> Floats | None:
    """The shape of the paper's Table 5: blocks of rows that start with i, x and y."""
    reader = CellReader(raw, notify)
    values: dict[str, list[float]] = {"x": [], "y": []}
    for row in raw.rows[:_MOST_SIDEWAYS_ROWS]:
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
