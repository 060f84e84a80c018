"""The one reader of points with their attributes: layouts, dwellings and substations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from windlayout.inputs.formats.crs import Frame
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.shapes.features import (
    Feature,
    Shapes,
    is_substation,
    simple_parts,
)
from windlayout.inputs.formats.shapes.readers import is_table, read_shapes
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import describe
from windlayout.inputs.formats.tables.points import Attributes, Points, read_point_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.windio.farms import farm_layout, farms_of
from windlayout.support.arrays import finite_array
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted


def is_yaml_layout(source: Source) -> bool:
    return source.is_yaml("definitions", "wind_farm", "layouts")


def read_points(path: PathLike, notify: Notify, *, are_buildings: bool = False) -> Points:
    """Read turbines, or else buildings such as dwellings and substations, with their attributes."""
    source = Source(path)
    if not are_buildings and is_yaml_layout(source):
        return _yaml_layout(read_yaml(path), notify)
    if is_table(source):
        points, table = read_point_table(source, notify)
        return points._replace(attributes=_table_attributes(table))
    shapes = read_shapes(source, notify)
    chosen = (_buildings if are_buildings else _turbines)(shapes, notify)
    xy = shapely.get_coordinates(shapely.centroid([feature.geometry for feature in chosen]))
    return Points(xy, shapes.frame, attributes=_feature_attributes([one.fields for one in chosen]))


def _single(features: Iterable[Feature]) -> list[Feature]:
    return [Feature(part, one.fields) for one in features for part in simple_parts([one.geometry])]


def _turbines(shapes: Shapes, notify: Notify) -> list[Feature]:
    parts = _single(one for one in shapes.features if not is_substation(one))
    turbines = [one for one in parts if isinstance(one.geometry, shapely.Point)]
    if not turbines:
        raise InputError("holds no points to take as turbines")
    if others := len(shapes.parts) - len(turbines):
        notify(f"left out {counted(others, 'other shape')}")
    return turbines


def _buildings(shapes: Shapes, notify: Notify) -> list[Feature]:
    """Points or outlines. If a file marks substations among other things, only those count."""
    parts = _single(list(filter(is_substation, shapes.features)) or shapes.features)
    buildings = [
        one
        for one in parts
        if not isinstance(one.geometry, shapely.LineString) or one.geometry.is_closed
    ]
    if not buildings:
        raise InputError("holds no points or outlines")
    if lines := len(parts) - len(buildings):
        notify(InputWarning(f"left out {counted(lines, 'open line')}; draw a building as a point"))
    if outlines := sum(not isinstance(one.geometry, shapely.Point) for one in buildings):
        notify(f"took the centre of {counted(outlines, 'outline')}")
    return buildings


def _yaml_layout(document: dict[str, Any], notify: Notify) -> Points:
    with expecting("windIO or IEA37 layout"):
        if "definitions" not in document:
            xy, crs = farm_layout(farms_of(document.get("wind_farm", document), notify))
            return Points(xy, Frame(crs))
        position = document["definitions"]["position"]
        items, frame = position["items"], Frame(position.get("crs"))
        if not isinstance(items, dict):
            return Points(finite_array("turbine coordinates", items), frame)
        x, y = (finite_array("turbine coordinates", items[axis]) for axis in ("xc", "yc"))
        if x.shape != y.shape:
            raise InputError(f"has {x.size} values in xc but {y.size} in yc")
        return Points(np.column_stack([x, y]), frame)


def _table_attributes(table: Table | None) -> Attributes:
    columns = [describe(at, label) for at, label in enumerate(table.header if table else ())]
    used = {column.position for found in table.roles.values() for column in found} if table else ()
    return [(c, table.texts(c)) for c in columns if table and c.position not in used]


def _feature_attributes(points: Sequence[Mapping[str, object]]) -> Attributes:
    names = dict.fromkeys(name for fields in points for name in fields)
    return [(describe(0, n), [_text(fields.get(n)) for fields in points]) for n in names]


def _text(value: object) -> str:
    """GIS files have NaN for a missing number, and floats for whole ones."""
    if isinstance(value, float):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)
