"""GeoJSON (RFC 7946), and its earlier form with a `crs` member."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from windlayout.inputs.crs import LONGITUDE_LATITUDE
from windlayout.inputs.documents import expecting, read_json
from windlayout.inputs.sites.shapes import Shapes
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike


def read_geojson(path: PathLike, notify: Notify) -> Shapes:
    document = read_json(path)
    with expecting("GeoJSON file"), np.errstate(invalid="ignore"):
        try:
            parts = [shape(geometry) for geometry in _geometries(document)]
        except ShapelyError as error:
            raise InputError(f"holds a geometry that is not valid GeoJSON: {error}") from None
        if document.get("crs"):
            return Shapes(parts, str(document["crs"]["properties"]["name"]))
    # The standard says degrees, but many files hold metres without saying so.
    vertices = shapely.get_coordinates(parts) if parts else np.empty((0, 2))
    in_degrees = (np.abs(vertices) <= [180, 90]).all()
    if not in_degrees:
        notify("its coordinates are too large for degrees, so they are taken as metres")
    return Shapes(parts, LONGITUDE_LATITUDE if in_degrees else None)


def _geometries(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _geometries(feature)
    elif node["type"] != "Feature":
        yield node
    elif node["geometry"]:
        yield node["geometry"]
