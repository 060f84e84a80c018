"""What a constraint shows on a map, as plain geometry that any renderer can draw."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from windlayout.constraints.spacing import Spacing
from windlayout.support.arrays import Floats


class Symbol(Enum):
    AREA = auto()
    LINE = auto()
    RING = auto()
    """Around each point, half as wide as the shape's `spacing`."""
    FIXED_TURBINE = auto()
    RECEPTOR = auto()
    RECEPTOR_AT_LIMIT = auto()


class MapShape(NamedTuple):
    label: str
    symbol: Symbol
    geometry: BaseGeometry
    spacing: Spacing | None = None


class Contours(NamedTuple):
    """A quantity that a constraint limits, for a map of its own."""

    label: str
    unit: str
    value_at: Callable[[Floats], Floats]
    bands: Sequence[float]
    limits: Floats
    """Each gets a contour line."""
    receptors_m: Floats
    margins: Floats
    """By receptor. Those with the least are numbered on the map."""
