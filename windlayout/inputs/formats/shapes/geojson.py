"""GeoJSON (RFC 7946), and its earlier form with a `crs` member."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from windlayout.inputs.formats.crs import LONGITUDE_LATITUDE, Frame, could_be_degrees
from windlayout.inputs.formats.documents import expecting, parse_json
from windlayout.inputs.formats.shapes.features import Feature, ShapeReader, Shapes, unwrapped
from windlayout.inputs.formats.source import Source
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify


def _recognises(source: Source) -> bool:
    is_object = re.match(r'\s*\{\s*"', source.opening) and '"type"' in source.opening
    return bool(is_object) or (source.suffix in (".geojson", ".json") and bool(source.opening))


def _read(source: Source, notify: Notify) -> Shapes:
    document = parse_json(source.data)
    with expecting("GeoJSON file"), np.errstate(invalid="ignore"):
        if "spatialReference" in document or document["type"] == "Topology":
            raise InputError("is Esri JSON or TopoJSON; export it as GeoJSON")
        features = [_feature(at, *entry) for at, entry in enumerate(_entries(document), 1)]
        if document.get("crs"):
            return Shapes(features, Frame(str(document["crs"]["properties"]["name"])), True)
    # The standard says degrees, but many files hold metres without saying so.
    vertices = shapely.get_coordinates([feature.geometry for feature in features])
    if could_be_degrees(vertices) and (
        vertices[:, 0].max(initial=0) <= 180.01 or _is_small(vertices)
    ):
        return Shapes(features, Frame(LONGITUDE_LATITUDE), True)
    notify("its coordinates are too large for degrees, so they are taken as metres")
    return Shapes(features)


def _is_small(vertices: Any) -> bool:
    """A site in longitudes from 0 to 360 is, and one in metres is not."""
    return bool(
        np.ptp(shapely.get_coordinates(unwrapped(shapely.points(vertices))), axis=0).max() < 5
    )


def _entries(node: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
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
        raise InputError(f"feature {number}{name}: {cause}") from None


READER = ShapeReader(_recognises, _read)
