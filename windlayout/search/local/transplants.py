"""Moving one turbine to another edge or parcel, and letting the farm close up.

Annealing seldom does that. A row along an edge has no room for a newcomer until all of it has
shifted, so a single jump into it is refused.
"""

import math

import numpy as np

from windlayout.search.local.search import LocalSearch
from windlayout.search.tuning import Tuning
from windlayout.support.arrays import Floats

_SITES = 12
_PUSHING_ROUNDS = 20
_OVERHEAD_WORK = 2e4
_PROMISING_SHARE = 0.25
"""About this share of the transplants get a whole relaxation."""


def transplant_work(local: LocalSearch, tuning: Tuning) -> float:
    steps = tuning.transplant_steps + _PROMISING_SHARE * tuning.relaxation_steps
    ranking = 0 if local.ascends else _PROMISING_SHARE * local.exact_work
    return steps * local.relaxation_work + ranking + _OVERHEAD_WORK


def transplanted(
    local: LocalSearch,
    tuning: Tuning,
    xy_m: Floats,
    count: int,
    temperature_scale_mwh: float,
    seed: int,
) -> Floats:
    """The best layout on a walk of so many transplants."""
    rng = np.random.default_rng(seed)
    # An ascent that follows would gain more than the exact model can tell apart before it.
    ranked = local.loss_mwh if local.ascends else local.exact_loss_mwh
    loss_mwh = local.loss_mwh(xy_m)
    ranked_mwh = ranked(xy_m)
    best_m = xy_m
    best_mwh = ranked_mwh
    for own_seed in rng.integers(2**63, size=count).tolist():
        moved_m = xy_m.copy()
        turbine = int(rng.integers(len(xy_m)))
        moved_m[turbine] = _new_site_m(local, xy_m, turbine, rng)
        if not local.region.repair(moved_m, own_seed, _PUSHING_ROUNDS):
            continue
        new_mwh = local.relax(moved_m, tuning.transplant_steps, temperature_scale_mwh, own_seed)
        if new_mwh > loss_mwh + temperature_scale_mwh:
            continue
        new_mwh = local.relax(moved_m, tuning.relaxation_steps, temperature_scale_mwh, own_seed)
        new_ranked_mwh = ranked(moved_m)
        allowed_mwh = -tuning.transplant_heat * temperature_scale_mwh * math.log(1 - rng.random())
        if new_ranked_mwh < ranked_mwh + allowed_mwh:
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
