"""Keeping cables on the site's own land."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from shapely.geometry.base import BaseGeometry

from windlayout.cables.cabling import Cabling
from windlayout.cables.check import faults
from windlayout.constraints.site import Site
from windlayout.domain.network import Network
from windlayout.support.arrays import Floats

_RIM_M = 0.3
_PAD_M = 5.0
"""Around a turbine or a substation, since the triangulation fails on those on its border."""
_CORRIDOR_M = 10.0
_MOST_PARTS = 200
_OFF_SITE_WEIGHT = 10
"""On land, a metre outside the site counts as so many inside it."""
_CORNERS_TRIED = (40, 120, 300)
ON_LAND_M, AT_SEA_M = 1.0, 16.0
"""How far beyond the boundary a cable still counts as on the site. At sea the router follows it
less closely."""


def off_site_m(network: Network, site: Site, tolerance_m: float) -> float:
    """The length of cable outside the boundary or in its holes."""
    if site.is_everywhere:
        return 0.0
    own = _counted_as_own(network, site, tolerance_m)
    return sum(_outside_m(path_m, own) for path_m in network.paths_m)


def weighted_m(network: Network, site: Site) -> float:
    own = _counted_as_own(network, site, ON_LAND_M)
    return sum(_weighted_m(path_m, own) for path_m in network.paths_m)


def _counted_as_own(network: Network, site: Site, tolerance_m: float) -> BaseGeometry:
    ends = shapely.MultiPoint(np.vstack([path_m[[0, -1]] for path_m in network.paths_m]))
    return site.outline.buffer(tolerance_m) | (ends & site.outline).buffer(2 * _PAD_M)


def _outside_m(path_m: Floats, own: BaseGeometry) -> float:
    return float((shapely.LineString(path_m) - own).length)


def _weighted_m(path_m: Floats, own: BaseGeometry) -> float:
    length_m = float(shapely.LineString(path_m).length)
    return length_m + (_OFF_SITE_WEIGHT - 1) * _outside_m(path_m, own)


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


def with_detours(
    network: Network, cabling: Cabling, site: Site, land: BaseGeometry, labels: Sequence[str]
) -> Network:
    """The same links, each the shortest way within `land` where that pays and crosses no other."""
    own = _counted_as_own(network, site, ON_LAND_M)
    free = land - cabling.obstacles.buffer(_RIM_M, join_style="mitre")
    shapely.prepare(free)
    corners_m = _inward_corners_m(free)
    detours_m = {}
    for link, path_m in enumerate(network.paths_m):
        way_m = (
            _shortest_way_m(path_m[[0, -1]], corners_m, free) if _outside_m(path_m, own) else None
        )
        if way_m is not None and _weighted_m(way_m, own) < _weighted_m(path_m, own):
            detours_m[link] = way_m

    def taken(links: Sequence[int]) -> Network | None:
        paths_m = [detours_m[at] if at in links else m for at, m in enumerate(network.paths_m)]
        tried = cabling.network(network.to, paths_m)
        return None if any(faults(tried, network.starts_m, cabling, labels)) else tried

    if whole := taken(list(detours_m)):
        return whole
    for link in 2 * list(detours_m):  # One detour may clear the way for another.
        network = taken([link]) or network
    return network


def _inward_corners_m(area: BaseGeometry) -> Floats:
    """A shortest way bends only at these."""
    corners_m = [np.empty((0, 2))]
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))):
        ring_m = shapely.get_coordinates(ring)[:-1]
        sides = (np.roll(ring_m, -1, axis=0) - ring_m) @ [1, 1j]
        corners_m.append(ring_m[(sides * np.roll(sides, 1).conj()).imag < 0])
    return np.vstack(corners_m)


def _shortest_way_m(ends_m: Floats, corners_m: Floats, free: BaseGeometry) -> Floats | None:
    """Among ever more of the corners, of which the nearest to the straight line come first."""
    by_way_of_m = np.linalg.norm(corners_m[:, None] - ends_m, axis=2).sum(axis=1)
    nearest_m = corners_m[by_way_of_m.argsort()]
    for count in sorted({min(count, len(corners_m)) for count in _CORNERS_TRIED}):
        nodes_m = np.vstack([ends_m, nearest_m[:count]])
        first, second = np.triu_indices(len(nodes_m), 1)
        lines = shapely.linestrings(np.stack([nodes_m[first], nodes_m[second]], axis=1))
        lengths_m = np.zeros((len(nodes_m), len(nodes_m)))
        lengths_m[first, second] = shapely.length(lines) * shapely.covers(free, lines)
        nearer = dijkstra(lengths_m, directed=False, indices=1, return_predecessors=True)[1]
        if nearer[0] >= 0:
            way = [0]
            while way[-1] != 1:
                way.append(nearer[way[-1]])
            return np.asarray(nodes_m[way])
    return None
