"""Packing under only those constraints that bind.

A packing is a heuristic, and any constraint changes its course, even one that is far from binding.
So it starts under the site and the spacing alone, and takes up a constraint only when it has broken
that. A slack limit then changes neither the count nor the blame.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windlayout.constraints.check import among, besides
from windlayout.constraints.protocol import Constraint
from windlayout.constraints.rows import Rows
from windlayout.search.region.feasible import DoesNotFitError, FeasibleRegion
from windlayout.support.arrays import Floats


class Packing(NamedTuple):
    xy_m: Floats
    pattern: Floats = np.empty(0)
    """That of the rows, if there are any."""
    binding: tuple[Constraint, ...] = ()


def packed_under_binding(
    region: FeasibleRegion, pack: Callable[[FeasibleRegion], Packing]
) -> Packing:
    """Where several constraints are broken, the one that leaves the fewest turbines comes first."""

    def under(*binding: Constraint) -> Packing:
        waiting = besides(region.optional, binding)
        try:
            relaxed = region.under(region.constraints.without(*waiting)) if waiting else region
        except DoesNotFitError:
            return Packing(np.empty((0, 2)), binding=binding)
        return pack(relaxed)._replace(binding=binding)

    # Rows are no limit that could be slack: they decide how a layout is packed at all.
    packing = under(*(one for one in region.optional if isinstance(one, Rows)))
    while broken := _broken(region, packing):
        tighter = (under(*packing.binding, one) for one in broken)
        packing = min(tighter, key=lambda one: len(one.xy_m))
    return packing


def _broken(region: FeasibleRegion, packing: Packing) -> list[Constraint]:
    """The search keeps a hair clear of every limit, so a packing within that hair breaks it too."""
    waiting = besides(region.optional, packing.binding)
    if not (waiting and len(packing.xy_m)):
        return []
    constraints = region.constraints
    checks = constraints.checks(constraints.searched(region.on_site(packing.xy_m)))
    broken = among(waiting, (check.constraint for check in checks if check.violations))
    return broken or ([] if region.holds(packing.xy_m) else waiting)
