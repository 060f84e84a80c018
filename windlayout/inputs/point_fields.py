"""What a file of points says of each, beside its place."""

import shapely

from windlayout.inputs.layouts import is_yaml_layout
from windlayout.inputs.sites.formats import is_table, read_shapes
from windlayout.inputs.source import Source
from windlayout.inputs.tables.columns import Column, describe
from windlayout.inputs.tables.points import read_points
from windlayout.store.run_file import is_run_file
from windlayout.support.files import PathLike
from windlayout.support.notices import ignore_notice


def point_fields(path: PathLike) -> list[tuple[Column, list[str]]]:
    """Each column of a table, or field of a GIS file, with its value for each point."""
    if is_run_file(path) or is_yaml_layout(source := Source(path)):
        return []
    if is_table(source):
        table = read_points(source, ignore_notice)[1]
        columns = [describe(at, label) for at, label in enumerate(table.header if table else ())]
        return [(column, table.texts(column)) for column in columns if table]
    points = [
        feature.fields
        for feature in read_shapes(source, ignore_notice).features
        for part in shapely.get_parts(shapely.get_parts(feature.geometry))
        if part.geom_type == "Point"
    ]
    names = dict.fromkeys(name for fields in points for name in fields)
    return [(describe(0, n), [str(fields.get(n) or "") for fields in points]) for n in names]
