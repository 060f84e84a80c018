"""GeoJSON (RFC 7946), and its earlier form with a `crs` member."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from windlayout.inputs.formats.documents import expecting, parse_json
from windlayout.inputs.formats.shapes.features import Feature, ShapeReader, Shapes, unwrapped
from windlayout.inputs.formats.source import Source
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.crs import LONGITUDE_LATITUDE, Frame, could_be_degrees
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify


def _recognises(source: Source) -> bool:
    is_object = re.match(r'\s*\{\s*"', source.opening) and '"type"' in source.opening
    return bool(is_object) or (source.suffix in (".geojson", ".json") and bool(source.opening))


def _read(source: Source, notify: Notify) -> Shapes:
    box = None
    beyond = 0
    if source.window and source.data.count(b'"Feature"') > limits.MAX_UNCUT_FEATURES:
        box = source.window(LONGITUDE_LATITUDE)

    def if_near(node: dict[str, Any]) -> dict[str, Any] | None:
        """Far points are dropped as they are parsed, since all of them would fill the memory."""
        nonlocal beyond
        is_far = box is not None and node.get("type") == "Feature" and _is_beyond(node, box)
        beyond += is_far
        return None if is_far else node

    document = parse_json(source.data, if_near if box is not None else None)
    with expecting("GeoJSON file"), np.errstate(invalid="ignore"):
        if "spatialReference" in document or document["type"] == "Topology":
            raise InputError("is Esri JSON or TopoJSON; export it as GeoJSON")
        entries = enumerate(_entries(document), 1)
        features = [_feature(at, *entry) for at, entry in entries]
        shapes = Shapes(features, beyond=beyond)
        if document.get("crs"):
            frame = Frame(str(document["crs"]["properties"]["name"]))
            return shapes._replace(frame=frame, straight_in_degrees=True)
    # The standard says degrees, but many files hold metres without saying so.
    vertices = shapely.get_coordinates([feature.geometry for feature in features])
    if could_be_degrees(vertices) and (
        vertices[:, 0].max(initial=0) <= 180.01 or _is_small(vertices)
    ):
        return shapes._replace(frame=Frame(LONGITUDE_LATITUDE), straight_in_degrees=True)
    notify("its coordinates are too large for degrees, so they are taken as metres")
    return shapes


def _is_beyond(feature: dict[str, Any], box: Floats) -> bool:
    match feature.get("geometry"):
        case {"coordinates": [float(lon), float(lat), *_]} if abs(lon) <= 180 and abs(lat) <= 90:
            return not (box[0, 0] <= lon <= box[1, 0] and box[0, 1] <= lat <= box[1, 1])
    return False


def _is_small(vertices: Any) -> bool:
    """A site in longitudes from 0 to 360 is, and one in metres is not."""
    return bool(
        np.ptp(shapely.get_coordinates(unwrapped(shapely.points(vertices))), axis=0).max() < 5
    )


def _entries(node: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    if node["type"] == "FeatureCollection":
        for feature in filter(None, node["features"]):
            yield from _entries(feature)
    elif node["type"] != "Feature":
        yield node, {}
    else:
        yield (
            node["geometry"],
            ({"id": node["id"]} if "id" in node else {}) | (node.get("properties") or {}),
        )


def _feature(number: int, geometry: Any, fields: dict[str, Any]) -> Feature:
    try:
        return Feature(shape(geometry) if geometry else None, fields)
    except (TypeError, ValueError, ShapelyError) as error:
        is_null = (
            "None" in str(geometry.get("coordinates")) if isinstance(geometry, dict) else False
        )
        cause = (
            "a coordinate is null"
            if is_null
            else f"its geometry is not valid GeoJSON ({error!s:.80})"
        )
        name = f" ({fields['name']!s:.40})" if "name" in fields else ""
        return Feature(None, fields, f"feature {number}{name}: {cause}")


READER = ShapeReader(_recognises, _read)
