"""KML and KMZ.

GDAL is not used for these: it takes an image overlay for a polygon, and keeps only one of the
holes that Google Earth saves in one boundary element.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.inputs.formats.documents import parse_xml
from windlayout.inputs.formats.shapes.features import Feature, ShapeReader, Shapes
from windlayout.inputs.formats.source import Source, only_member
from windlayout.support.crs import LONGITUDE_LATITUDE, Frame
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify
from windlayout.support.wording import counted


def _unescaped(text: str) -> str:
    """`xml.sax.saxutils` does the same, but brings in all of `urllib` and `ssl`."""
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def _recognises(source: Source) -> bool:
    return source.xml_root == "kml" or source.holds(".kml") or source.suffix in (".kml", ".kmz")


def _read(source: Source, notify: Notify) -> Shapes:
    root = parse_xml(only_member(source, ".kml")[1] if source.members else source.data)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in ("kml", "Document"):
        raise InputError(f"is not KML: its root element is <{root.tag}>")
    if root.find(".//NetworkLink") is not None:
        raise InputError("links to other KML files, which are not followed; save the shapes in it")
    if overlays := root.findall(".//GroundOverlay"):
        notify(f"left out {counted(len(overlays), 'image overlay')}")
    return Shapes(list(_features(root, "")), Frame(LONGITUDE_LATITUDE))


def _features(container: Element, layer: str) -> Iterator[Feature]:
    for child in container:
        name = child.findtext("name", "").strip()
        if child.tag in ("Document", "Folder"):
            yield from _features(child, name or layer)
        elif child.tag == "Placemark":
            fields = {data.get("name", ""): data.findtext("value") for data in child.iter("Data")}
            fields |= {data.get("name", ""): data.text for data in child.iter("SimpleData")}
            own = {"name": name, "layer": layer, "description": child.findtext("description")}
            # Viewers take these texts for HTML, so writers escape them once more.
            texts = {key: text and _unescaped(text) for key, text in (own | fields).items()}
            try:
                geometry = shapely.GeometryCollection(list(_geometries(child)))
            except (ValueError, shapely.errors.ShapelyError):
                yield Feature(None, texts, f"the placemark {name!r} has unreadable coordinates")
            else:
                yield Feature(geometry, texts)


def _geometries(parent: Element) -> Iterator[BaseGeometry]:
    for child in parent:
        if child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _geometries(child)
        elif child.tag == "Point":
            yield shapely.MultiPoint(_vertices(child))
        elif child.tag in ("LineString", "LinearRing"):
            yield shapely.LineString(_vertices(child))
        elif child.tag == "Track":
            points = [(coord.text or "").split()[:2] for coord in child.iter("coord")]
            yield shapely.LineString([(float(x), float(y)) for x, y in points])
        elif child.tag == "Polygon":
            holes = [_vertices(ring) for ring in child.findall("innerBoundaryIs/LinearRing")]
            for ring in child.findall("outerBoundaryIs/LinearRing"):
                shell = shapely.Polygon(_vertices(ring))
                own = [
                    hole for hole in holes if hole and shell.intersects(shapely.MultiPoint(hole))
                ]
                yield shapely.Polygon(shell.exterior, own)


def _vertices(element: Element) -> list[tuple[float, float]]:
    tuples = re.sub(r"\s*,\s*", ",", element.findtext("coordinates", "")).split()
    if any(text.count(",") > 2 for text in tuples):
        raise ValueError
    return [(float(x), float(y)) for x, y, *_ in (text.split(",") for text in tuples)]


READER = ShapeReader(_recognises, _read)
