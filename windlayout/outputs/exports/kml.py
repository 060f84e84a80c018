"""The farm for Google Earth."""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.evaluation import Evaluation, title_of
from windlayout.outputs.exports.layers import farm_layers, site_layers
from windlayout.support import crs as systems
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

_COLOURS = {"boundary": "ffffffff", "exclusion": "ff005ed5", "substation": "ff009fe6"}
_CABLE_COLOURS = ("ff42e4f0", "ff009fe6", "ffa779cc", "ff739e00")
"""Opacity, blue, green and red."""


def _add(parent: Element, path: str, text: object = None) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    if text is not None:
        # Viewers take names for HTML, and XML has no control characters.
        plain = re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", str(text))
        parent.text = re.sub("&(?=lt;|gt;|amp;)", "&amp;", plain)
        parent.text = parent.text.replace("<", "&lt;").replace(">", "&gt;")
    return parent


def _add_shape(parent: Element, shape: BaseGeometry) -> None:
    def listed(part: BaseGeometry) -> str:
        return " ".join(f"{x!r},{y!r}" for x, y in shapely.get_coordinates(part).tolist())

    parts = shapely.get_parts(shape)
    parent = _add(parent, "MultiGeometry") if len(parts) > 1 else parent
    for part in parts:
        element = _add(parent, part.geom_type)
        if part.geom_type != "Point":
            _add(element, "tessellate", 1)
        if part.geom_type != "Polygon":
            _add(element, "coordinates", listed(part))
            continue
        _add(element, "outerBoundaryIs/LinearRing/coordinates", listed(part.exterior))
        for hole in part.interiors:
            _add(element, "innerBoundaryIs/LinearRing/coordinates", listed(hole))


def _add_style(document: Element, name: str, colour: str, width: int) -> None:
    style = _add(document, "Style")
    style.set("id", name)
    _add(style, "IconStyle/color", colour)
    line = _add(style, "LineStyle")
    _add(line, "color", colour)
    _add(line, "width", width)
    _add(style, "PolyStyle/color", ("40" if name == "exclusion" else "00") + colour[2:])


def _name(fields: dict[str, Any]) -> object:
    if "to" in fields:
        return f"{fields['from']} to {fields['to']}"
    return fields.get("name") or next(iter(fields.values()))


def kml(evaluation: Evaluation, notify: Notify) -> str:
    crs = evaluation.problem.site.crs
    cabling = evaluation.problem.cabling
    if crs is None:
        raise InputError("KML needs a site with a coordinate system; this one has plain metres")
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", title_of(evaluation))
    for name in ("turbine", *_COLOURS):
        _add_style(document, name, _COLOURS.get(name, "ffffffff"), 2)
    for at, capacity in enumerate(cabling.capacities.tolist() if cabling else ()):
        _add_style(document, f"cable{capacity}", _CABLE_COLOURS[at % len(_CABLE_COLOURS)], 2 + at)
    for layer in (*farm_layers(evaluation), *site_layers(evaluation)):
        folder = _add(document, "Folder")
        _add(folder, "name", layer.kind)
        for shape, fields in layer.in_system(crs, systems.LONGITUDE_LATITUDE).rows():
            mark = _add(folder, "Placemark")
            _add(mark, "name", _name(fields))
            _add(mark, "styleUrl", f"#{layer.kind}{fields.get('capacity', '')}")
            data = _add(mark, "ExtendedData")
            for key, value in fields.items():
                _add(SubElement(data, "Data", name=key), "value", value)
            _add_shape(mark, shape)
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'
