"""Shapes as a file gives them, and their repair."""

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from windlayout.inputs.formats.source import Reader, Source
from windlayout.support.arrays import Floats, Ints
from windlayout.support.crs import Frame
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

Geometries = NDArray[np.object_]
_WIDEST_STRADDLE_DEG = 40
_CLOSING_GAP = 0.005
"""A share of a line's length: a ring drawn by hand seldom ends exactly where it began."""


class Feature(NamedTuple):
    geometry: BaseGeometry | None
    fields: Mapping[str, object] = MappingProxyType({})
    fault: str = ""
    """Why its geometry is missing, or is only a part of the true one."""


class Shapes(NamedTuple):
    features: list[Feature]
    frame: Frame = Frame()
    straight_in_degrees: bool = False
    """Whether the format defines how a long edge runs. GeoJSON does."""
    rings_are_areas: bool = False
    """Whether a closed line is the format's way to draw an area, as in CAD."""
    beyond: int = 0
    """How many more features the file holds, outside the window that was asked for."""
    is_one_layer: bool = False
    """Whether the reader has found the layer that was asked for, and read only that."""

    @classmethod
    def of(cls, geometries: Iterable[BaseGeometry], crs: str | None = None) -> "Shapes":
        return cls([Feature(geometry) for geometry in geometries], Frame(crs))

    @property
    def parts(self) -> Geometries:
        return simple_parts([feature.geometry for feature in self.features])


ShapeReader = Reader[Callable[[Source, Notify], Shapes]]


def simple_parts(geometries: Any) -> Geometries:
    """Single points, lines and polygons, in two dimensions."""
    return indexed_parts(geometries)[0]


def indexed_parts(geometries: Any) -> tuple[Geometries, Ints]:
    """`simple_parts`, and the index of the geometry that each is from."""
    parts, origins = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        origins = origins[inner]
    is_real = ~shapely.is_empty(parts)
    return np.asarray(shapely.force_2d(parts[is_real])), origins[is_real]


def by_dimension(parts: Geometries) -> tuple[Geometries, Geometries, Geometries]:
    """Points, lines and polygons."""
    dimensions = shapely.get_dimensions(parts)
    return parts[dimensions == 0], parts[dimensions == 1], parts[dimensions == 2]


def enclosed_by(lines: Geometries) -> tuple[Geometries, Geometries]:
    """The areas inside lines that close, alone or end to end; and the lines that stay open."""

    def closing(candidates: Geometries) -> Any:
        gaps = shapely.distance(shapely.get_point(candidates, 0), shapely.get_point(candidates, -1))
        nearly = gaps <= _CLOSING_GAP * shapely.length(candidates)
        nearly &= shapely.get_num_points(candidates) > 3
        for at in np.flatnonzero(nearly):  # A line that goes out and back encloses nothing.
            inside = shapely.make_valid(shapely.Polygon(candidates[at].coords), method="structure")
            nearly[at] = inside.area > 0
        return nearly

    closed = closing(lines)
    rest = lines[~closed]
    if len(rest) > 1:
        rest = simple_parts([shapely.line_merge(shapely.multilinestrings(rest))])
    rings = [*lines[closed], *rest[closing(rest)]]
    areas = np.array([shapely.Polygon(ring.coords) for ring in rings], dtype=object)
    return areas, rest[~closing(rest)]


def valid_polygons(polygons: Geometries, notify: Notify) -> Geometries:
    """Self-crossing outlines are split where they cross. Flat ones are left out."""
    broken = np.flatnonzero(~shapely.is_valid(polygons))
    if not len(broken):
        return polygons
    repaired = polygons.copy()
    repaired[broken] = shapely.make_valid(
        polygons[broken], method="structure", keep_collapsed=False
    )
    flat = shapely.is_empty(repaired)
    if flat.any():
        what = f"{counted(int(flat.sum()), 'outline')} that enclose no area"
        what = "an outline that encloses no area" if flat.sum() == 1 else what
        remedy = "mend the file if that ground counts"
        notify(InputWarning(f"left out {what} ({_fault(polygons[flat.argmax()])}); {remedy}"))
    if not len(broken := broken[~flat[broken]]):
        return repaired[~flat]
    notify(f"repaired {counted(len(broken), 'outline')}, with {_fault(polygons[broken[0]])}")
    # Lobes that turn opposite ways cancel in the first area, and the largest alone is the second.
    largest = [shapely.area(shapely.get_parts(one)).max(initial=0) for one in repaired[broken]]
    after = shapely.area(repaired[broken]).sum()
    changes = after - np.array([shapely.area(polygons[broken]).sum(), sum(largest)])
    if np.abs(changes).max() > 0.01 * shapely.area(repaired).sum():
        notify(
            InputWarning(
                "an outline crosses itself, so its corners may be out of order or those of several "
                "outlines; look at it with `windlayout inspect --out map.html`"
            )
        )
    return repaired[~flat]


def _fault(polygon: BaseGeometry) -> str:
    return str(shapely.is_valid_reason(polygon)).replace("[", " at (").replace("]", ")").lower()


def unwrapped(parts: Geometries) -> Geometries:
    """Shapes that straddle the meridian where longitudes jump are put on one side of it."""
    longitudes = shapely.get_coordinates(parts)[:, 0]
    for start in (0, -180) if np.ptp(longitudes) > 180 else ():
        if 0 < np.ptp((longitudes - start) % 360) < _WIDEST_STRADDLE_DEG:
            return np.asarray(shapely.transform(parts, lambda xy, s=start: _wrapped(xy, s)))
    return parts


def _wrapped(xy: Floats, start_deg: float) -> Floats:
    return np.column_stack([(xy[:, 0] - start_deg) % 360 + start_deg, xy[:, 1]])
