"""Parcels of land, and what a farm takes of each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.support.arrays import Floats, Ints

_ON_BORDER_M = 0.1
"""A border that is straight in one projection bends by centimetres in another."""
_SEGMENTS_PER_QUARTER = 64


class LandUse(NamedTuple):
    """Each array is by parcel, and ends with what lies on none."""

    stands_on: Ints
    """By turbine: its parcel, or -1."""
    rotors: list[list[int]]
    """The turbines whose blades can pass over it."""
    oversail_m2: Floats
    cable_m: Floats


@dataclass(frozen=True, eq=False)
class Parcels:
    shapes: BaseGeometry
    """A collection, with an area for each parcel."""
    names: tuple[str, ...]
    owners: tuple[str, ...]
    source: str

    @cached_property
    def areas(self) -> Any:
        return shapely.get_parts(self.shapes)

    @cached_property
    def borders(self) -> Any:
        return shapely.get_rings(shapely.get_parts(self.areas))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.areas)

    def under(self, xy_m: Floats) -> Ints:
        """The parcel of each point, or -1. On a border it is the first."""
        points, parcels = self._tree.query_nearest(shapely.points(xy_m), _ON_BORDER_M)
        first = np.full(len(xy_m), len(self.names))
        np.minimum.at(first, points, parcels)
        return np.where(first < len(self.names), first, -1)

    def use(self, xy_m: Floats, rotors_m: Floats, cables_m: list[Floats]) -> LandUse:
        discs = shapely.buffer(shapely.points(xy_m), rotors_m / 2, quad_segs=_SEGMENTS_PER_QUARTER)
        rotors: list[list[int]] = [[] for _ in range(len(self.names) + 1)]
        turbines, parcels, pieces = self._cut(discs)
        for turbine, parcel, area_m2 in zip(turbines, parcels, shapely.area(pieces), strict=True):
            if area_m2 > _ON_BORDER_M**2:
                rotors[parcel].append(int(turbine))
        _, parcels, pieces = self._cut(shapely.get_parts(shapely.union_all(discs)))
        oversail_m2 = np.bincount(parcels, shapely.area(pieces), len(rotors))
        _, parcels, pieces = self._cut(np.array(list(map(shapely.LineString, cables_m)), object))
        cable_m = np.bincount(parcels, shapely.length(pieces), len(rotors))
        return LandUse(self.under(xy_m), rotors, oversail_m2, cable_m)

    def _cut(self, shapes: Any) -> tuple[Ints, Ints, Any]:
        """The shape, the parcel and the piece of each overlap, and then each shape's rest."""
        own, parcels = self._tree.query(shapes, "intersects")
        pieces = shapely.intersection(shapes[own], self.areas[parcels])
        rests = [
            shape - shapely.union_all(self.areas[parcels[own == at]])
            for at, shape in enumerate(shapes)
        ]
        return (
            np.append(own, np.arange(len(shapes))),
            np.append(parcels, np.full(len(shapes), len(self.names))),
            np.concatenate([pieces, np.array(rests, object)]),
        )
