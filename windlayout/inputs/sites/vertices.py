"""Outlines as a table of vertices, with an optional column that says which parcel each is of."""

import numpy as np
import shapely

from windlayout.inputs.sites.shapes import Shapes
from windlayout.inputs.tables.points import read_points
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike


def read_vertex_table(path: PathLike, notify: Notify) -> Shapes:
    points = read_points(path, notify)
    outlines: dict[str, list[int]] = {}
    label = ""
    for row, cell in enumerate(points.parts or [""] * len(points.xy)):
        label = cell or label  # Spreadsheets name a group in its first row only.
        outlines.setdefault(label, []).append(row)
    parts = []
    for label, rows in outlines.items():
        vertices = points.xy[rows]
        if len(np.unique(vertices, axis=0)) >= 3:
            parts.append(shapely.Polygon(vertices))
        elif points.parts is None and len(rows) > 1:
            raise InputError(f"an outline needs at least 3 different vertices, not {len(rows)}")
        elif len(rows) == 1:
            parts.append(shapely.Point(vertices[0]))
        else:
            notify(f"{label!r} has only two vertices and is taken as a line")
            parts.append(shapely.LineString(vertices))
    return Shapes(parts, points.crs)
