"""Layouts as the engine's vectors: (x1, y1, x2, y2, ...), in which the order means nothing."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from windlayout.engine.space import Box
from windlayout.support.arrays import Bools, Floats

_LARGEST_PATCH = 48
_LARGEST_EXACT_MATCH = 300
_LARGEST_DIRECT_MATCH = 100
"""Up to so many turbines, measuring all distances is faster than building a tree."""
_TWIN_SHARE, _TWIN_TURBINES = 0.1, 12
"""Layouts are twins if no more than so many of their turbines stand elsewhere."""


class LayoutSpace(Box):
    """Makes the substrates treat a layout as a set of places.

    Mates are matched turbine to turbine before they are combined, and a larva differs from its
    parent in one patch of neighbouring turbines, so the rest of a good layout survives.
    """

    def __init__(self, low_m: Floats, high_m: Floats, turbines: int, same_place_m: float) -> None:
        super().__init__(np.tile(low_m, turbines), np.tile(high_m, turbines))
        self._turbines = turbines
        self._same_place_m = same_place_m
        self._strays = min(_TWIN_SHARE * turbines, _TWIN_TURBINES)

    def align(self, parents: Floats, mates: Floats) -> Floats:
        pairs = zip(self._places(parents), self._places(mates), strict=True)
        return np.array([matched(parent_m, mate_m).ravel() for parent_m, mate_m in pairs])

    def crossover_mask(self, rng: np.random.Generator, parents: Floats, rate: float) -> Bools:
        """A patch about a random turbine, of up to `rate` of the farm."""
        places_m = self._places(parents)
        centres_m = places_m[
            np.arange(len(parents)), rng.integers(self._turbines, size=len(parents))
        ]
        nearness = np.linalg.norm(places_m - centres_m[:, None], axis=2).argsort().argsort()
        most = max(1, min(round(rate * self._turbines), _LARGEST_PATCH))
        sizes = rng.integers(min(2, most), most + 1, size=(len(parents), 1))
        return np.repeat(nearness < sizes, 2, axis=1)

    def vary(self, rng: np.random.Generator, parents: Floats, variants: Floats) -> Floats:
        return np.where(self.crossover_mask(rng, parents, 0.5), variants, parents)

    def confine(self, larvae: Floats, parents: Floats) -> Floats:
        return np.clip(larvae, self.lower, self.upper)

    def twin(self, larva: Floats, corals: Floats, occupied: Bools) -> int | None:
        slots = np.flatnonzero(occupied)
        if not len(slots):
            return None
        places_m = larva.reshape(-1, 2)
        others_m = corals[slots].reshape(-1, 2)
        if self._turbines > _LARGEST_DIRECT_MATCH:
            apart_m = KDTree(places_m).query(others_m)[0]
        else:
            apart_m = cdist(places_m, others_m).min(axis=0)
        elsewhere = (apart_m > self._same_place_m).reshape(len(slots), -1).sum(axis=1)
        return int(slots[elsewhere.argmin()]) if elsewhere.min() <= self._strays else None

    def _places(self, vectors: Floats) -> Floats:
        return vectors.reshape(len(vectors), self._turbines, 2)


def matched(parent_m: Floats, mate_m: Floats) -> Floats:
    """The mate's turbines, ordered so that each is near the parent's turbine of the same index."""
    order = np.full(len(parent_m), -1)
    if len(parent_m) > _LARGEST_EXACT_MATCH:
        # The assignment is cubic in time, so mutual nearest neighbours are paired off first.
        nearest = KDTree(mate_m).query(parent_m)[1]
        mutual = KDTree(parent_m).query(mate_m)[1][nearest] == np.arange(len(parent_m))
        order[mutual] = nearest[mutual]
    rows, columns = np.flatnonzero(order < 0), np.setdiff1d(np.arange(len(mate_m)), order)
    order[rows] = columns[linear_sum_assignment(cdist(parent_m[rows], mate_m[columns]))[1]]
    return mate_m[order]
