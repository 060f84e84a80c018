"""The cables of a farm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windlayout.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Network:
    """One link from each turbine, toward its substation."""

    to: Ints
    """A turbine's row, or -1 for the first substation, -2 for the second, and so on."""
    cable: Ints
    """Which of the types."""
    price_per_m: Floats
    points_m: Floats
    """The links' courses, one after another."""
    point_counts: Ints

    @property
    def paths_m(self) -> list[Floats]:
        return np.split(self.points_m, self.point_counts.cumsum()[:-1])

    @property
    def starts_m(self) -> Floats:
        """The layout that it was routed for."""
        return self.points_m[self.point_counts.cumsum() - self.point_counts]

    def starts_at(self, xy_m: Floats) -> bool:
        starts_m = self.starts_m
        return starts_m.shape == xy_m.shape and np.allclose(starts_m, xy_m, rtol=0, atol=0.01)

    @cached_property
    def lengths_m(self) -> Floats:
        return np.array([np.hypot(*np.diff(path_m, axis=0).T).sum() for path_m in self.paths_m])

    @property
    def length_m(self) -> float:
        return float(self.lengths_m.sum())

    @property
    def cost(self) -> float:
        return float(self.lengths_m @ self.price_per_m)

    @property
    def loads(self) -> Ints:
        return loads_of(self.to)


def loads_of(to: Ints, sizes: Floats | None = None) -> Floats:
    """How many turbines each link carries, or their summed sizes.

    The links of a loop carry more than there is.
    """
    sizes = np.ones(len(to), np.int64) if sizes is None else sizes
    loads = np.zeros_like(sizes)
    whole = sizes.sum()
    at: Ints = np.arange(len(to))
    for _ in range(len(to) + 1):
        if not (at >= 0).any():
            return loads
        at, sizes = at[at >= 0], sizes[at >= 0]
        np.add.at(loads, at, sizes)
        at = to[at]
    loads[at] = whole + 1
    return loads


def spanning_tree(xy_m: Floats, to_root_m: Floats | None = None) -> tuple[Ints, Floats]:
    """Each point's parent in the shortest tree, or -1, and how far that is; by Prim's method.

    With `to_root_m` the tree also holds a root that is so far from each point.
    """
    points = xy_m @ [1, 1j]
    parents = np.full(len(xy_m), -1)
    open_m = (
        np.append(0.0, np.full(len(xy_m) - 1, np.inf)) if to_root_m is None else to_root_m.copy()
    )
    lengths_m = np.empty(len(xy_m))
    closed_m = np.zeros(len(xy_m))
    for _ in points:
        point = open_m.argmin()
        lengths_m[point], open_m[point], closed_m[point] = open_m[point], np.inf, np.inf
        apart_m = np.abs(points - points[point]) + closed_m
        parents[apart_m < open_m] = point
        np.minimum(open_m, apart_m, out=open_m)
    return parents, lengths_m
