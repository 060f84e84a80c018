"""The areas in which the router may lay cables: first as it is, and then ever simpler."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Circle, Site
from windlayout.support.arrays import Floats

LEEWAY_M = 2500.0
"""How far beyond the farm a cable may go, where it cannot keep within the boundary."""
_BORDER_M = 5.0
"""The triangulation fails on turbines that lie on the border."""


def _wrapped(clearance_m: float) -> Callable[[BaseGeometry], BaseGeometry]:
    return lambda area: area.buffer(2 * clearance_m, join_style="mitre").simplify(clearance_m)


_SIMPLER = (
    _wrapped(0.2),
    _wrapped(3.0),
    _wrapped(30.0),
    lambda area: _wrapped(0.13)(area.convex_hull),
    lambda area: _wrapped(0.17)(area.minimum_rotated_rectangle),
)


def usual_borders(site: Site, obstacles: BaseGeometry, nodes_m: Floats) -> list[BaseGeometry]:
    """The site without its holes, and then ever more room."""
    nodes = shapely.MultiPoint(nodes_m)
    borders = [nodes.convex_hull.buffer(LEEWAY_M, quad_segs=2)]
    if not isinstance(site.boundary, Circle) or not obstacles.is_empty:
        shells = [shapely.Polygon(part.exterior) for part in shapely.get_parts(site.outline)]
        outline = shapely.union_all(shells)
        hull = shapely.GeometryCollection([outline, nodes]).convex_hull
        borders = [
            _wrapped(_BORDER_M)(area) for area in (outline, hull) if not site.is_everywhere
        ] + borders
    return borders


def routing_areas(
    borders: list[BaseGeometry], obstacles: BaseGeometry, nodes_m: Floats
) -> Iterator[shapely.Polygon]:
    """Each holds all the nodes, and none of the obstacles."""
    nodes = shapely.MultiPoint(nodes_m)
    seen = []
    for border in borders:
        near = shapely.get_parts(obstacles & border.buffer(100))
        for simpler in _SIMPLER:
            # An obstacle that would swallow a node stays nearly as it is.
            areas = [
                area if not (area := simpler(part)).intersects(nodes) else _wrapped(0.11)(part)
                for part in near[shapely.area(near) > 0]
            ]
            for part in shapely.get_parts(border - shapely.union_all(areas)):
                if np.all(shapely.contains_xy(part, *nodes_m.T)) and part not in seen:
                    seen.append(part)
                    yield part
