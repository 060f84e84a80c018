"""What a file of points says of each, beside its place."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from windlayout.inputs.assembly.layouts import is_yaml_layout
from windlayout.inputs.formats.shapes.features import (
    is_substation,
    simple_parts,
    without_substations,
)
from windlayout.inputs.formats.shapes.readers import is_table, read_shapes
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column, describe
from windlayout.inputs.formats.tables.points import Points, read_points
from windlayout.inputs.formats.tables.table import Table
from windlayout.store.run_file import is_run_file
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.wording import counted

Fields = list[tuple[Column, list[str]]]
"""Each column of a table, or field of a GIS file, with its value for each point."""


def point_fields(path: PathLike) -> Fields:
    """Of a layout."""
    if is_run_file(path) or is_yaml_layout(source := Source(path)):
        return []
    if is_table(source):
        return _of_table(read_points(source, ignore_notice)[1])
    return _of_features(
        [
            feature.fields
            for feature in without_substations(read_shapes(source, ignore_notice)).features
            for part in simple_parts([feature.geometry])
            if part.geom_type == "Point"
        ]
    )


def read_places(path: PathLike, notify: Notify) -> tuple[Points, Fields]:
    """Of buildings, which a map may draw as points or as outlines.

    Of a file that marks substations among other things, only those count.
    """
    if is_table(source := Source(path)):
        points, table = read_points(source, notify)
        return points, _of_table(table)
    shapes = read_shapes(source, notify)
    features = list(filter(is_substation, shapes.features)) or shapes.features
    parts = [(part, f.fields) for f in features for part in simple_parts([f.geometry])]
    places = [
        (part, fields)
        for part, fields in parts
        if not isinstance(part, shapely.LineString) or part.is_closed
    ]
    if not places:
        raise InputError("holds no points or outlines")
    if lines := len(parts) - len(places):
        notify(InputWarning(f"left out {counted(lines, 'open line')}; draw a building as a point"))
    geometries, fields = zip(*places, strict=True)
    if outlines := np.count_nonzero(shapely.get_dimensions(geometries)):
        notify(f"took the centre of {counted(int(outlines), 'outline')}")
    xy = shapely.get_coordinates(shapely.centroid(geometries))
    return Points(xy, shapes.frame), _of_features(fields)


def _of_table(table: Table | None) -> Fields:
    columns = [describe(at, label) for at, label in enumerate(table.header if table else ())]
    used = {column.position for found in table.roles.values() for column in found} if table else ()
    return [(c, table.texts(c)) for c in columns if table and c.position not in used]


def _of_features(points: Sequence[Mapping[str, object]]) -> Fields:
    names = dict.fromkeys(name for fields in points for name in fields)
    return [(describe(0, n), [_text(fields.get(n)) for fields in points]) for n in names]


def _text(value: object) -> str:
    """GIS files have NaN for a missing number, and floats for whole ones."""
    if isinstance(value, float):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)
