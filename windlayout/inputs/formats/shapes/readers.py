"""Shapes from a file in any format that holds them."""

from collections.abc import Callable

import numpy as np
import shapely

from windlayout.inputs.formats.shapes import geojson, gis, kml, yaml_sites
from windlayout.inputs.formats.shapes.features import Shapes
from windlayout.inputs.formats.shapes.vertices import read_vertex_table
from windlayout.inputs.formats.source import Source, reader_of
from windlayout.support import limits
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import Notify

READERS = (gis.READER, kml.READER, yaml_sites.READER, geojson.READER)


def is_table(source: Source) -> bool:
    return reader_of(source, READERS) is None


def read_shapes(
    source: Source,
    notify: Notify,
    read_table: Callable[[Source, Notify], Shapes] = read_vertex_table,
    allows_faults: bool = False,
) -> Shapes:
    shapes = (reader_of(source, READERS) or read_table)(source, notify)
    faults = [one.fault for one in shapes.features if one.fault and one.geometry is None]
    if faults and (not allows_faults or 2 * len(faults) > len(shapes.features)):
        raise InputError(faults[0])
    vertices = shapely.get_coordinates([feature.geometry for feature in shapes.features])
    if not len(vertices):
        raise InputError("holds no shapes")
    require_count("the number of vertices", len(vertices), 1, limits.MAX_FILE_VERTICES)
    if not (np.abs(vertices) <= limits.MAX_COORDINATE_M).all():
        raise InputError(f"coordinates must be finite and within {limits.MAX_COORDINATE_M:,.0f}")
    return shapes
