"""Rounding a layout for print without breaking a constraint."""

import numpy as np

from windlayout.inputs.assembly import locating
from windlayout.inputs.formats import crs as systems
from windlayout.problem import Problem, rules_of
from windlayout.support.arrays import Floats

_REACH_STEPS = 4
_MOVES_PER_TURBINE = 60
_MENDED = ("boundary", "exclusion", "spacing")
"""Any other rule that rounding breaks takes more decimals."""


def printable(problem: Problem, xy_m: Floats) -> tuple[Floats, int]:
    """The layout in the user's coordinates, and its decimals: 0.1 m, if the rules allow that."""
    exact = locating.to_user(problem.site, xy_m)
    coarsest = 6 if systems.is_geographic(locating.user_crs(problem.site)) else 1
    for decimals in range(coarsest, coarsest + 6):
        rounded = _feasible_rounding(problem, exact, decimals)
        if rounded is not None:
            return rounded + 0.0, decimals  # Adding zero turns -0.0 into 0.0.
    return exact, 12


def _feasible_rounding(problem: Problem, exact: Floats, decimals: int) -> Floats | None:
    """From the nearest grid points, move each turbine in conflict to its least bad one nearby."""
    site, steps = problem.site, np.arange(-_REACH_STEPS, _REACH_STEPS + 1)
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * 10.0**-decimals
    rounded = exact.round(decimals)
    xy_m, rng = locating.to_site(site, rounded).copy(), np.random.default_rng(0)
    rules, moves = rules_of(problem), 0
    if (kept := rules.parted(xy_m)[1]).size:
        exact_m = locating.to_site(site, exact)
        before, after = (rules.broken_by_kept(m[kept], kept) for m in (exact_m, xy_m))
        if len(after) > len(before):
            return None
    while violations := problem.check(xy_m).violations:
        is_mendable = all(found.constraint in _MENDED for found in violations)
        if not is_mendable or moves > _MOVES_PER_TURBINE * len(exact):
            return None
        in_conflict = sorted({number - 1 for found in violations for number in found.turbines})
        for turbine in rng.permutation(in_conflict):
            choices = (exact[turbine].round(decimals) + offsets).round(decimals)
            choices_m = locating.to_site(site, choices)
            others_m = np.vstack(
                [np.delete(xy_m, turbine, axis=0), problem.conditions.neighbours_m]
            )
            short_m = rules.spacing.shortfall_m(choices_m[:, None] - others_m)
            margins_m = np.vstack(
                [site.boundary_margins_m(choices_m), site.exclusion_margins_m(choices_m)]
            )
            # Neighbours can give way and the site cannot. Noise passes a conflict along a chain.
            conflict = np.maximum(short_m, 0) ** 2 @ rng.uniform(0.1, 1, len(others_m))
            shift = np.hypot(*(choices - exact[turbine]).T)
            best = np.lexsort((shift, conflict, (margins_m < 0).any(axis=0)))[0]
            rounded[turbine], xy_m[turbine] = choices[best], choices_m[best]
            moves += 1
    return rounded
