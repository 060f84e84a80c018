"""Keeping cables on the site's own land."""

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Site
from windlayout.domain.network import Network
from windlayout.support.arrays import Floats

_RIM_M = 0.3
_PAD_M = 5.0
"""Around a turbine or a substation, since the triangulation fails on those on its border."""
_CORRIDOR_M = 10.0
_MOST_PARTS = 200
ON_LAND_M, AT_SEA_M = 1.0, 16.0
"""How far beyond the boundary a cable still counts as on the site. At sea the router follows it
less closely."""


def off_site_m(network: Network, site: Site, tolerance_m: float) -> float:
    """The length of cable outside the boundary or in its holes."""
    if site.is_everywhere:
        return 0.0
    paths_m = network.paths_m
    ends = shapely.MultiPoint(np.vstack([path_m[[0, -1]] for path_m in paths_m]))
    own = site.outline.buffer(tolerance_m) | (ends & site.outline).buffer(2 * _PAD_M)
    lines = np.array(list(map(shapely.LineString, paths_m)))
    return float(shapely.length(shapely.difference(lines, own)).sum())


def own_land(site: Site, nodes_m: Floats) -> BaseGeometry:
    """The site, with the shortest corridors that join its parts and the nodes outside it."""
    land = site.outline.buffer(2 * _RIM_M, join_style="mitre", mitre_limit=1.2).simplify(_RIM_M)
    nodes = shapely.MultiPoint(nodes_m)
    pads = shapely.buffer(shapely.points(nodes_m), _PAD_M, cap_style="square")
    parts = shapely.get_parts(shapely.union_all([land, *pads]))
    if len(parts) > _MOST_PARTS:
        parts = parts[shapely.intersects(parts, nodes)]
    first, second = minimum_spanning_tree(shapely.distance(parts[:, None], parts)).nonzero()
    links = shapely.shortest_line(parts[first], parts[second])
    return shapely.union_all([*parts, *shapely.buffer(links, _CORRIDOR_M, cap_style="square")])
