"""How the default search treats a generation's larvae and buds before they compete."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from windlayout.engine.reef import Larvae
from windlayout.search.local.search import FREEZING, MELTING, WARM
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.trials import Start
from windlayout.support.arrays import Floats

_LOCAL_LARVA_SHARE = 0.6
"""The share of larvae that reheat only the changed patch, which is far cheaper than all."""
_BUDS = 2
_TURNS = 12
FIRST_WALK, _LEAST_WALK = 1 / 8, 1 / 64
"""Lengths of walks of transplants, as shares of the longest walk."""


def larva_starts(
    larvae: Larvae, region: FeasibleRegion, sweeps: float, rng: np.random.Generator
) -> Iterator[Start]:
    for vector, parent in zip(larvae.vectors, larvae.parents, strict=True):
        xy_m = vector.reshape(-1, 2)
        parent_m = parent.reshape(-1, 2)
        changed = (xy_m != parent_m).any(axis=1)
        is_local = rng.random() < _LOCAL_LARVA_SHARE and changed.any()
        is_feasible = region.repair(xy_m, int(rng.integers(2**63)))
        heat = math.exp(rng.uniform(math.log(WARM), math.log(MELTING)))
        yield Start(xy_m if is_feasible else parent_m, heat, sweeps, changed if is_local else True)


def bud_starts(corals_m: Floats, transplants: int) -> list[Start]:
    """The best corals, each on a walk of transplants."""
    buds_m = corals_m[: _BUDS if transplants else 0]
    return [Start(xy_m, FREEZING / 20, 0.0, transplants=transplants) for xy_m in buds_m]


def turned_starts(turned_m: list[Floats]) -> list[Start]:
    """A layout has settled into its own orientation, so another may win once it has settled too."""
    return [Start(xy_m, FREEZING / 4, 0.0) for xy_m in turned_m[1 : 1 + _TURNS]]


def has_moved(bud_m: Floats, parent_m: Floats, diameter_m: float) -> bool:
    """A bud that has only cooled on would outshine better larvae, which have cooled less."""
    return bool(cdist(bud_m, parent_m).min(axis=1).max() > diameter_m)


def next_walk(share: float, has_helped: bool) -> float:
    """Walks take most of the work where they gain, and next to none where they do not."""
    return min(1.0, max(share * (4 if has_helped else 0.5), _LEAST_WALK))
