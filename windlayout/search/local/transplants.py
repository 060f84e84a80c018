"""Moving one turbine to another edge or parcel, and letting both neighbourhoods close up.

Annealing seldom does that. A row along an edge has no room for a newcomer until all of it has
shifted, so a single jump into it is refused.
"""

import math

import numpy as np

from windlayout.search.local.search import LocalSearch
from windlayout.support.arrays import Floats, Ints

_NEAR, _WIDE = 14, 40
"""Turbines about each end of the move: those that make way at once, and those that follow."""
_NEAR_SWEEPS = 6
_LAST_SWEEPS = 10
_PROMISING_SHARE = 0.2
"""About this share of the transplants get those last sweeps."""
_SITES = 12
_HEAT = 0.04
"""The heat at which a transplant that loses energy may still be kept."""


def _ranks_exactly(local: LocalSearch) -> bool:
    """An ascent that follows would gain more than the exact model can tell apart before it."""
    return local.ranks_exactly and not local.ascends


def transplant_lifts(local: LocalSearch) -> float:
    """The work of an average one."""
    turbines = local.region.turbines
    ranking = _ranks_exactly(local) * local.exact_work / local.lift_work
    near = min(0.7 * turbines, 2 * _NEAR)
    wide = min(turbines, 2 * _WIDE)
    return _NEAR_SWEEPS * near + wide + _PROMISING_SHARE * (_LAST_SWEEPS * wide + ranking)


def transplanted(
    local: LocalSearch, xy_m: Floats, count: int, temperature_scale_mwh: float, seed: int
) -> Floats:
    """The best layout on a walk of so many transplants."""
    rng = np.random.default_rng(seed)
    ranked = local.ranked_mwh if _ranks_exactly(local) else lambda _, loss_mwh: loss_mwh
    loss_mwh = local.loss_mwh(xy_m)
    best_m = xy_m
    best_mwh = ranked(xy_m, loss_mwh)
    ranked_mwh = best_mwh

    def relax(moved_m: Floats, movable: Ints, first: float, last: float, sweeps: int) -> float:
        cooling = local.cooling(first, last, temperature_scale_mwh, jumps=0.0)
        return local.cool(
            moved_m, movable, cooling, sweeps * len(movable), int(rng.integers(2**63))
        )

    for _ in range(count):
        moved_m = xy_m.copy()
        turbine = int(rng.integers(len(xy_m)))
        moved_m[turbine] = _new_site_m(local, xy_m, turbine, rng)
        if not local.region.repair(moved_m, int(rng.integers(2**63))):
            continue
        ends_m = np.array([xy_m[turbine], moved_m[turbine]])
        nearest = np.square(moved_m - ends_m[:, None]).sum(axis=2).argsort(axis=1)
        near = np.unique(nearest[:, :_NEAR])
        wide = np.unique(nearest[:, :_WIDE])
        relax(moved_m, near, 0.02, 2e-3, _NEAR_SWEEPS)
        if relax(moved_m, wide, 3e-3, 3e-4, 1) > loss_mwh + temperature_scale_mwh:
            continue
        new_mwh = relax(moved_m, wide, 0.01, 3e-4, _LAST_SWEEPS)
        new_ranked_mwh = ranked(moved_m, new_mwh)
        if new_ranked_mwh < ranked_mwh - _HEAT * temperature_scale_mwh * math.log(1 - rng.random()):
            xy_m = moved_m
            loss_mwh = new_mwh
            ranked_mwh = new_ranked_mwh
        if ranked_mwh < best_mwh:
            best_m = xy_m
            best_mwh = ranked_mwh
    return best_m


def _new_site_m(local: LocalSearch, xy_m: Floats, turbine: int, rng: np.random.Generator) -> Floats:
    """A place far from the old one: half the time the best of several, and otherwise any."""
    anchors_m = local.region.compiled.anchors_m
    sites_m = anchors_m[rng.integers(len(anchors_m), size=_SITES)]
    far = np.hypot(*(sites_m - xy_m[turbine]).T) > 1.5 * local.region.pitch_m
    sites_m = sites_m[far] if far.any() else sites_m
    if rng.random() < 0.5:
        return np.asarray(sites_m[0])
    return np.asarray(
        sites_m[local.probe_mwh(xy_m, np.full(len(sites_m), turbine), sites_m).argmin()]
    )
