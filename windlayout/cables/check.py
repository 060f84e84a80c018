"""Our own check of a network. Cables may touch and run side by side, but never cross."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import shapely

from windlayout.cables.cabling import Cabling
from windlayout.domain.network import Network, loads_of
from windlayout.support.arrays import Floats, Ints

_TOUCHING_M = 1e-3
_SAME_WAY = 1e-6
Passage = tuple[int, Floats, Floats]
"""A link that goes through a point, and the offsets to where it comes from and goes."""


def faults(
    network: Network, xy_m: Floats, cabling: Cabling, labels: Sequence[str]
) -> Iterator[str]:
    to = network.to
    paths_m = network.paths_m
    loads = loads_of(network.to, cabling.sizes)
    nodes_m = np.vstack([xy_m, cabling.substations_m[::-1]])
    for link, path_m in enumerate(paths_m):
        gap_m = np.abs(path_m[[0, -1]] - nodes_m[[link, to[link]]]).max()
        if gap_m > _TOUCHING_M or loads[link] > cabling.total_load(len(to)):
            yield f"turbine {labels[link]} is not connected"
        elif loads[link] > cabling.capacities[network.cable[link]]:
            yield f"the cable from turbine {labels[link]} is overloaded"
    for at, most in enumerate(cabling.binding_capacities(len(to)) or ()):
        if loads[to == -1 - at].sum() > most:
            yield f"substation {at + 1} is overloaded"
    lines = np.array([shapely.LineString(path_m) for path_m in paths_m])
    for zone in cabling.exclusions:
        for link in np.flatnonzero(
            shapely.intersects(lines, zone.area.buffer(-_TOUCHING_M))
        ).tolist():
            yield f"the cable from turbine {labels[link]} runs through {zone.name}"
    for first, second in _crossings(to, [path_m - xy_m[0] for path_m in paths_m]):
        yield f"the cables from turbines {labels[first]} and {labels[second]} cross"


def _crossings(to: Ints, paths_m: list[Floats]) -> Iterator[tuple[int, int]]:
    ends_m = np.concatenate([np.stack([m[:-1], m[1:]], axis=1) for m in paths_m])
    links = np.repeat(np.arange(len(to)), [len(m) - 1 for m in paths_m])
    segments = shapely.linestrings(ends_m)
    tree = shapely.STRtree(segments)
    ours, theirs = tree.query(segments, "intersects")
    is_through = _parts(ends_m[ours], ends_m[theirs]) & _parts(ends_m[theirs], ends_m[ours])
    yield from zip(
        links[ours[is_through]].tolist(), links[theirs[is_through]].tolist(), strict=True
    )
    for passages in _passages(to, paths_m, tree, ends_m, links):
        for (first, *one), (second, *other) in combinations(passages, 2):
            if first != second and _interleave(*one, *other):
                yield first, second


def _parts(lines_m: Floats, others_m: Floats) -> Floats:
    """Whether each line has the two ends of its other clearly on different sides."""
    along = np.diff(lines_m @ [1, 1j])
    beside_m = (((others_m - lines_m[:, :1]) @ [1, 1j]) * along.conj()).imag / (abs(along) + 1e-30)
    return np.asarray((beside_m.min(axis=1) < -_TOUCHING_M) & (beside_m.max(axis=1) > _TOUCHING_M))


def _passages(
    to: Ints, paths_m: list[Floats], tree: shapely.STRtree, ends_m: Floats, links: Ints
) -> Iterator[list[Passage]]:
    """For each bend or turbine, all that goes through it: a detour may turn at a turbine."""
    through: dict[tuple[float, ...], list[Passage]] = defaultdict(list)
    for link, path_m in enumerate(paths_m):
        course_m = np.vstack([path_m, paths_m[to[link]][1:2]]) if to[link] >= 0 else path_m
        for before_m, at_m, after_m in zip(course_m, course_m[1:], course_m[2:], strict=False):
            through[tuple(at_m.round(3))].append((link, before_m - at_m, after_m - at_m))
    points_m = np.reshape(list(through), (-1, 2))
    for point, segment in tree.query(shapely.points(points_m), "dwithin", _TOUCHING_M).T:
        if np.hypot(*(offsets_m := ends_m[segment] - points_m[point]).T).min() > 2 * _TOUCHING_M:
            through[tuple(points_m[point])].append((links[segment], offsets_m[0], offsets_m[1]))
    yield from through.values()


def _interleave(first_m: Floats, last_m: Floats, *others_m: Floats) -> bool:
    start = math.atan2(*first_m)
    end, *others = ((math.atan2(*m) - start) % math.tau for m in (last_m, *others_m))
    if any(min(angle, math.tau - angle, abs(angle - end)) < _SAME_WAY for angle in others):
        return False
    return (others[0] < end) != (others[1] < end)
