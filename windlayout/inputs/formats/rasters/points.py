"""Depths at points: x-y-z tables, and windIO's bathymetry."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.rasters.cells import Cells, Locate, RasterReader, Sign
from windlayout.inputs.formats.rasters.gridding import from_points
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import FOOT_M, Column
from windlayout.inputs.formats.tables.headings import named_system
from windlayout.inputs.formats.tables.points import coordinate_role
from windlayout.inputs.formats.tables.raw import read_raw_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.support.arrays import grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

_VALUES = re.compile(r"z|.*(depth|tiefe|elev|bathy).*|(sea)?bed(level)?|height")
_UNITS = {"": 1.0, "m": 1.0, "ft": FOOT_M}


def _role(column: Column) -> str | None:
    return "depth" if _VALUES.fullmatch(column.name) else coordinate_role(column)


def read_table(source: Source, locate: Locate, notify: Notify) -> Cells:
    from windlayout.inputs.formats.tables.bulk import BulkColumns  # pandas is slow to import.

    table = Table(read_raw_table(source, notify, opening_only=True), _role, notify)
    in_degrees = not {"x", "y"} <= table.roles.keys() and "longitude" in table.roles
    if table.roles or len(table.rows[0].cells) != 3:
        roles = ("longitude", "latitude") if in_degrees else ("x", "y")
        if "depth" not in table.roles:
            raise InputError(
                f"has no column of depths or elevations ({table.found}); name it with "
                "--columns z=HEADING"
            )
        columns = [table.column(role) for role in (*roles, "depth")]
    else:
        notify("no header; took its columns as x, y and z")
        columns = [Column(at, "") for at in range(3)]
    bulk = BulkColumns(table, columns, [])
    x, y, z = (bulk.numbers(column, decimal_mark=bulk.decimal_mark) for column in columns)
    crs = named_system(f"{columns[0].label} {columns[1].label}", in_degrees)[0]
    # As in "m below LAT".
    unit = columns[2]._replace(unit=re.split(r"[\s,]", columns[2].unit)[0])
    unit_m = table.factor(unit, _UNITS) if unit.unit else None
    xy = np.column_stack([x, y])
    return from_points(xy, z, locate, notify, crs=crs, sign=Sign.named(unit.name), unit=unit_m)


def bathymetry_of(site: Mapping[str, Any]) -> Any:
    return next((entry for key, entry in site.items() if key.lower() == "bathymetry"), None)


def from_windio(entry: Any, locate: Locate, notify: Notify) -> Cells:
    """A list of points, or a grid from an included NetCDF file."""
    with expecting("windIO bathymetry"):
        places = entry.get("coordinates", entry)
        depth = entry["depth"]
        x, y, values = (
            np.asarray(part["data"] if isinstance(part, dict) else part, np.float64)
            for part in (places["x"], places["y"], depth)
        )
        if values.ndim == 2 and x.ndim == 1:
            is_by_row = (
                depth["dims"][0] == "y" if isinstance(depth, dict) else len(values) == len(y)
            )
            xy = grid_points([x, y])
            values = values.T if is_by_row else values
        else:
            xy = np.column_stack([x.ravel(), y.ravel()])
        if len(xy) != values.size:
            raise InputError(f"has {values.size:,} depths for {len(xy):,} places")
        return from_points(
            xy, values.ravel(), locate, notify, crs=places.get("crs"), sign=Sign(1), unit=1.0
        )


def _read_yaml(source: Source, locate: Locate, notify: Notify) -> Cells:
    document = read_yaml(source.path)
    with expecting("windIO bathymetry"):
        entry = bathymetry_of(document.get("site", document))
    return from_windio(document if entry is None else entry, locate, notify)


WINDIO = RasterReader(lambda source: source.is_yaml("site", "bathymetry", "depth"), _read_yaml)
