"""The one reader of points with attributes: layouts, neighbours, dwellings and substations."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import compress, zip_longest
from typing import Any

import numpy as np
import shapely

from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.points.attributes import attribute_role
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.points.windio_layout import windio_layout
from windlayout.inputs.formats.shapes.features import (
    Feature,
    Geometries,
    Shapes,
    simple_parts,
)
from windlayout.inputs.formats.shapes.readers import is_table, read_shapes
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import describe
from windlayout.inputs.formats.tables.points import Attributes, Points, Skip, read_point_table
from windlayout.inputs.formats.tables.renaming import LEFT_OUT, renamed
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.windio.farms import farm_layout, farms_of
from windlayout.support.arrays import finite_array
from windlayout.support.crs import Frame, unit_m
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.wording import counted

_LARGEST_BUILDING_M = 300


def is_yaml_layout(source: Source) -> bool:
    return source.is_yaml("definitions", "wind_farm", "layouts")


Choose = Callable[[Sequence[Feature]], list[bool]]


def read_points(source: Source, use: Use, notify: Notify, choose: Choose | None = None) -> Points:
    """The points of a file, with their attributes. `relevant` says which of them count."""
    if use in (Use.LAYOUT, Use.NEIGHBOURS) and is_yaml_layout(source):
        return _yaml_layout(read_yaml(source.path), notify)
    if is_table(source):
        skip = Skip.FAULTY if use.is_register else Skip.EMPTY
        points, table = read_point_table(source, notify, attribute_role, skip)
        points = points._replace(attributes=_table_attributes(table))
        return points.only(np.array(choose(_as_features(points)))) if choose else points
    shapes = read_shapes(source, notify, allows_faults=use.is_register)
    if choose:
        shapes = shapes._replace(features=list(compress(shapes.features, choose(shapes.features))))
    parts, fields = _point_features(shapes, use, notify)
    xy = shapely.get_coordinates(shapely.centroid(parts))
    attributes = _feature_attributes(fields, source.names, notify)
    return Points(xy, shapes.frame, attributes=attributes, beyond=shapes.beyond)


def _as_features(points: Points) -> list[Feature]:
    return [
        Feature(None, {column.label: cells[row] for column, cells in points.attributes})
        for row in range(len(points.xy))
    ]


def _point_features(
    shapes: Shapes, use: Use, notify: Notify
) -> tuple[Geometries, list[Mapping[str, object]]]:
    """A turbine is a point, and a building may be an outline too."""
    each = [simple_parts([feature.geometry]) for feature in shapes.features]
    if missing := sum(not len(parts) for parts in each):
        faults = [feature.fault for feature in shapes.features if feature.fault]
        cause = f" ({faults[0]})" if faults else ""
        skipped = f"left out {counted(missing, 'feature')} without a position{cause}"
        notify(InputWarning(f"{skipped}; mend the file if they count"))
    parts = np.concatenate(each)
    owners = np.repeat(np.arange(len(each)), list(map(len, each)))
    dimensions = shapely.get_dimensions(parts)
    chosen = dimensions == 0
    are_buildings = use in (Use.DWELLINGS, Use.SUBSTATIONS)
    if are_buildings:
        chosen |= (dimensions == 2) | shapely.is_closed(parts)
    if not chosen.any():
        raise InputError(f"holds no points{' or outlines' * are_buildings} to take as {use.value}s")
    if (others := int((~chosen).sum())) and use is Use.DWELLINGS:
        notify(InputWarning(f"left out {counted(others, 'open line')}; draw a building as a point"))
    elif others:
        notify(f"left out {counted(others, 'other shape')}")
    if outlines := np.count_nonzero(dimensions[chosen]):
        notify(f"took the centre of {counted(int(outlines), 'outline')}")
    if use is Use.DWELLINGS and (large := _larger_than_buildings(parts[chosen], shapes.frame)):
        notify(
            InputWarning(
                f"took the centre of {counted(large, 'outline')} over {_LARGEST_BUILDING_M} m wide "
                "as a dwelling; choose the buildings with --dwellings-where"
            )
        )
    return parts[chosen], [shapes.features[at].fields for at in owners[chosen]]


def _larger_than_buildings(parts: Geometries, frame: Frame) -> int:
    low, high = np.hsplit(shapely.bounds(parts), 2)
    return int(((high - low).max(axis=1) * unit_m(frame.crs) > _LARGEST_BUILDING_M).sum())


def _yaml_layout(document: dict[str, Any], notify: Notify) -> Points:
    with expecting("windIO or IEA37 layout"):
        if "definitions" not in document:
            farms = farms_of(document.get("wind_farm", document), notify)
            xy, crs = farm_layout(farms)
            return Points(xy, Frame(crs), layout=windio_layout(farms, xy, ignore_notice))
        position = document["definitions"]["position"]
        items = position["items"]
        frame = Frame(position.get("crs"))
        if not isinstance(items, dict):
            return Points(finite_array("turbine coordinates", items), frame)
        x, y = (finite_array("turbine coordinates", items[axis]) for axis in ("xc", "yc"))
        if x.shape != y.shape:
            raise InputError(f"has {x.size} values in xc but {y.size} in yc")
        return Points(np.column_stack([x, y]), frame)


def _table_attributes(table: Table | None) -> Attributes:
    if table is None:
        return ()
    used = {column.position for found in table.roles.values() for column in found}
    columns = [describe(at, label) for at, label in enumerate(table.header) if at not in used]
    cells = list(zip_longest(table.header, *(row.cells for row in table.rows), fillvalue=""))
    texts = [(c, list(cells[c.position][1:])) for c in columns if c.label != LEFT_OUT]
    if table.raw.delimiter is None:  # A workbook's numbers have an exponent.
        return [(column, [_text(_as_stored(cell)) for cell in cells]) for column, cells in texts]
    return texts


def _as_stored(cell: str) -> object:
    return float(cell) if re.fullmatch(r"-?\d\.\d{17}e[-+]\d+", cell) else cell


def _feature_attributes(
    points: Sequence[Mapping[str, object]], names: ColumnNames, notify: Notify
) -> Attributes:
    keys = list(dict.fromkeys(key for fields in points for key in fields))
    headings = zip(renamed(keys, names, attribute_role, notify), keys, strict=True)
    return [
        (describe(0, heading), [_text(fields.get(key)) for fields in points])
        for heading, key in headings
        if heading != LEFT_OUT
    ]


def _text(value: object) -> str:
    """GIS files have NaN for a missing number, and floats for whole ones."""
    if isinstance(value, float):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)
