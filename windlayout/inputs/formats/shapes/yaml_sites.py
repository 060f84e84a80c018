"""Outlines in windIO and IEA37 YAML files."""

from typing import Any

import numpy as np
import shapely

from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.shapes.features import Feature, ShapeReader, Shapes
from windlayout.inputs.formats.source import Source
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify


def _read(source: Source, notify: Notify) -> Shapes:
    document = read_yaml(source.path)
    with expecting("windIO site or IEA37 boundary file"):
        site = document.get("site", document)
        boundaries = site["boundaries"]
        if "circle" in boundaries or "exclusions" in site or area_constraints(document):
            raise InputError("has a circle or exclusions; read the whole plant with --system")
        if "polygons" in boundaries:
            return windio_polygons(boundaries["polygons"])
        outlines = {name: finite_array("vertices", xy) for name, xy in boundaries.items()}
        return Shapes([Feature(shapely.Polygon(xy), {"name": n}) for n, xy in outlines.items()])


def constraints(document: dict[str, Any]) -> dict[str, Any]:
    optimisation = document.get("optimisation") or document.get("optimization") or {}
    return dict(optimisation.get("constraints") or {})


def area_constraints(document: dict[str, Any]) -> dict[str, Any]:
    return dict(constraints(document).get("area_constraints") or {})


def windio_points(coordinates: dict[str, Any]) -> Floats:
    x, y = (finite_array(f"{axis} coordinates", coordinates[axis]) for axis in "xy")
    if x.shape != y.shape or x.ndim != 1:
        raise InputError(f"has {x.size} x coordinates but {y.size} y coordinates")
    return np.column_stack([x, y])


def windio_polygons(polygons: list[dict[str, Any]]) -> Shapes:
    systems = {polygon["crs"] for polygon in polygons if "crs" in polygon}
    if len(systems) > 1:
        raise InputError("its polygons are in different coordinate systems")
    parts = [shapely.Polygon(windio_points(polygon)) for polygon in polygons]
    return Shapes.of(parts, systems.pop() if systems else None)


READER = ShapeReader(lambda source: source.is_yaml("boundaries", "site", "definitions"), _read)
