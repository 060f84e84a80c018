"""Packing under only those constraints that bind.

A packing is a heuristic, and any constraint changes its course, even one that is far from binding.
So it starts under the site and the spacing alone, and takes up a constraint only when it has broken
that. A slack limit then changes neither the count nor the blame.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windlayout.constraints.protocol import Constraint
from windlayout.constraints.rows import Rows
from windlayout.search.region.feasible import DoesNotFitError, FeasibleRegion
from windlayout.support.arrays import Floats

Packer = Callable[[FeasibleRegion], tuple[Floats, Floats]]
"""Gives the pattern of rows, which may be empty, and the layout."""


class Packing(NamedTuple):
    pattern: Floats
    xy_m: Floats
    binding: tuple[Constraint, ...]


def packed_under_binding(region: FeasibleRegion, pack: Packer) -> Packing:
    """Where several constraints are broken, the one that leaves the fewest turbines comes first."""

    def under(*binding: Constraint) -> Packing:
        waiting = _others(region, binding)
        try:
            relaxed = region.under(region.constraints.without(*waiting)) if waiting else region
        except DoesNotFitError:
            return Packing(np.empty(0), np.empty((0, 2)), binding)
        return Packing(*pack(relaxed), binding)

    # Rows are no limit that could be slack: they decide how a layout is packed at all.
    packing = under(*(one for one in region.optional if isinstance(one, Rows)))
    while broken := _broken(region, packing):
        tighter = (under(*packing.binding, one) for one in broken)
        packing = min(tighter, key=lambda one: len(one.xy_m))
    return packing


def _others(region: FeasibleRegion, binding: tuple[Constraint, ...]) -> list[Constraint]:
    return [one for one in region.optional if all(one is not taken for taken in binding)]


def _broken(region: FeasibleRegion, packing: Packing) -> list[Constraint]:
    """The search keeps a hair clear of every limit, so a packing within that hair breaks it too."""
    waiting = _others(region, packing.binding)
    if not (waiting and len(packing.xy_m)):
        return []
    constraints = region.constraints
    checks = constraints.checks(constraints.searched(region.on_site(packing.xy_m)))
    at_fault = [check.constraint for check in checks if check.violations]
    broken = [one for one in waiting if any(one is other for other in at_fault)]
    return broken or ([] if region.holds(packing.xy_m) else waiting)
