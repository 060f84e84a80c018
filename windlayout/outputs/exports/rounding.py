"""Rounding a layout for print without breaking a constraint."""

from dataclasses import replace

import numpy as np

from windlayout.constraints.forms import ForbiddenArea, PairDistance
from windlayout.constraints.protocol import Check
from windlayout.domain.fleet import Fleet
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.inputs.assembly import locating
from windlayout.problem import Problem, constraints_of, fleet_of
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats

_REACH_STEPS = 4
_MOVES_PER_TURBINE = 60


def printable(evaluation: Evaluation, crs: str | None = None) -> tuple[Floats, int]:
    """The layout in `crs` or else the user's, and its decimals: 0.1 m, if that stays feasible."""
    problem = evaluation.problem
    exact = locating.to_user(problem.site, evaluation.xy_m, crs)
    coarsest = 6 if systems.is_geographic(crs or locating.user_crs(problem.site)) else 1
    if not evaluation.feasibility.feasible:
        return exact.round(coarsest) + 0.0, coarsest
    for decimals in range(coarsest, coarsest + 6):
        rounded = _feasible_rounding(problem, fleet_in(evaluation), exact, decimals, crs)
        if rounded is not None:
            return rounded + 0.0, decimals  # Adding zero turns -0.0 into 0.0.
    return exact, 12


def _feasible_rounding(
    problem: Problem, fleet: Fleet, exact: Floats, decimals: int, crs: str | None
) -> Floats | None:
    """From the nearest grid points, move each turbine in conflict to its least bad one nearby."""
    constraints = constraints_of(problem)
    site = constraints.site
    steps = np.arange(-_REACH_STEPS, _REACH_STEPS + 1)
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * 10.0**-decimals
    rounded = exact.round(decimals)
    xy_m = locating.to_site(site, rounded, crs).copy()
    if (kept := np.flatnonzero(fleet.layout.existing)).size:
        before, after = (
            sum(len(check.violations) for check in constraints.checks_as_new(own.only(kept)))
            for own in (fleet, fleet.at(xy_m))
        )
        if after > before:
            return None

    def broken_checks() -> list[Check]:
        moved = fleet_of(problem, fleet.at(xy_m).layout)
        moved = replace(moved, operation=fleet.operation)
        return [check for check in constraints.checks(moved) if check.violations]

    rng = np.random.default_rng(0)
    row_of = {number: row for row, number in enumerate(fleet.layout.numbers)}
    moves = 0
    while broken := broken_checks():
        # Moving to a nearby point mends only areas and distances. Others need more decimals.
        forms = [form for c in broken for form in c.constraint.search_forms(constraints.farm)]
        is_mendable = all(isinstance(form, ForbiddenArea | PairDistance) for form in forms)
        if not is_mendable or moves > _MOVES_PER_TURBINE * len(exact):
            return None
        in_conflict = sorted(
            {row_of[n] for c in broken for one in c.violations for n in one.turbines}
        )
        if not in_conflict:
            return None
        for turbine in rng.permutation(in_conflict):
            choices = (exact[turbine].round(decimals) + offsets).round(decimals)
            choices_m = locating.to_site(site, choices, crs)
            others_m = np.vstack(
                [np.delete(xy_m, turbine, axis=0), problem.conditions.neighbours_m]
            )
            short_m = constraints.spacing.shortfall_m(choices_m[:, None] - others_m)
            margins_m = np.vstack(
                [site.boundary_margins_m(choices_m), site.exclusion_margins_m(choices_m)]
            )
            # Turbines can give way and the site cannot. Random weights pass a conflict along.
            conflict = np.maximum(short_m, 0) ** 2 @ rng.uniform(0.1, 1, len(others_m))
            shift = np.hypot(*(choices - exact[turbine]).T)
            best = np.lexsort((shift, conflict, (margins_m < 0).any(axis=0)))[0]
            rounded[turbine], xy_m[turbine] = choices[best], choices_m[best]
            moves += 1
    return rounded
