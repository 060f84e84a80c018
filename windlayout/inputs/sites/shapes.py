"""Shapes as a file gives them, and their repair."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from windlayout.support.errors import InputError, Notify


class Shapes(NamedTuple):
    parts: list[BaseGeometry]
    crs: str | None = None


def simple_parts(geometries: Sequence[BaseGeometry | None]) -> list[BaseGeometry]:
    """Single points, lines and polygons, in two dimensions."""
    parts = []
    for geometry in geometries:
        if isinstance(geometry, BaseMultipartGeometry):
            parts += simple_parts(list(geometry.geoms))
        elif geometry is not None and not geometry.is_empty:
            parts.append(shapely.force_2d(geometry))
    return parts


def valid_area(polygons: Sequence[BaseGeometry], notify: Notify) -> BaseGeometry:
    """The union of the polygons, with self-crossing outlines split where they cross."""
    repaired = []
    for polygon in polygons:
        if polygon.is_valid:
            repaired.append(polygon)
            continue
        reason = shapely.is_valid_reason(polygon).replace("[", " at (").replace("]", ")").lower()
        repaired.append(shapely.make_valid(polygon, method="structure", keep_collapsed=False))
        if repaired[-1].is_empty:
            raise InputError(f"an outline encloses no area: {reason}")
        notify(f"repaired an outline with {reason}")
    return shapely.union_all(repaired)
