"""What a constraint shows on maps and charts, as plain data that any renderer can draw."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from windlayout.constraints.spacing import Spacing
from windlayout.support.arrays import Floats, Ints


class Symbol(Enum):
    AREA = auto()
    LINE = auto()
    LINK = auto()
    """Lines between turbines that bring each other to a limit."""
    RING = auto()
    """Around each point, half as wide as the shape's `spacing`."""
    FIXED_TURBINE = auto()
    RECEPTOR = auto()
    RECEPTOR_AT_LIMIT = auto()
    SHADED_RECEPTOR = auto()
    """At a limit on shadow. It shows within the mark of any other limit."""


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


class Curves(NamedTuple):
    """A chart of results against their limits."""

    title: str
    x_label: str
    y_label: str
    x: Floats
    results: Mapping[str, Floats]
    limits: Mapping[str, Floats]
    checked: tuple[float, float]
    """The stretch of x on which the limits apply."""


class Calendar(NamedTuple):
    """When in the year and in the day something happens."""

    title: str
    minutes: Ints
    """Counted from the start of the year, in mean solar time."""
    prevented: Ints | None = None
    """The minutes in which it would happen, but for a stop."""
