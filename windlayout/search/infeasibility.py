"""When the turbines do not fit: which constraint binds, and how many do."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from windlayout.constraints.check import ConstraintSet, among
from windlayout.constraints.protocol import Constraint
from windlayout.constraints.rows import Alignment
from windlayout.domain.layout import Layout
from windlayout.problem import Problem, constraints_of
from windlayout.search.region.binding import packed_under_binding
from windlayout.search.region.feasible import DoesNotFitError, FeasibleRegion, optional_among
from windlayout.search.region.packing import (
    capacity,
    even_layout,
    first_layout,
    fullest_layout,
    in_reading_order,
)
from windlayout.search.rows.packing import fullest_rows, widest_rows
from windlayout.search.rows.patterns import Patterns
from windlayout.search.rows.tracks import Tracks
from windlayout.search.start import excusing_placed_types, start_of
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import ignore_notice


class TooManyTurbinesError(InputError):
    """It says which constraint binds, and how many turbines were found to fit."""


@contextmanager
def explaining_infeasibility(problem: Problem) -> Iterator[None]:
    try:
        yield
    except DoesNotFitError:
        raise TooManyTurbinesError(_explanation(problem)) from None


def evenly_spread(problem: Problem) -> Layout:
    """A feasible layout that is blind to the wind."""
    start = start_of(excusing_placed_types(problem, None, ignore_notice), None)
    problem = start.problem
    with explaining_infeasibility(problem):
        region = FeasibleRegion(problem)
        xy_m = even_layout(region)
        if region.constraints.forms(Alignment):
            patterns = Patterns(region)
            xy_m = widest_rows(patterns, Tracks(patterns), xy_m).xy_m
    return start.at(region.on_site(in_reading_order(xy_m, problem.min_spacing_m))).layout


def require_turbines_fit(problem: Problem) -> None:
    problem = start_of(problem, None).problem
    with explaining_infeasibility(problem):
        region = FeasibleRegion(problem)
        if region.constraints.forms(Alignment):
            patterns = Patterns(region)
            widest_rows(patterns, Tracks(patterns), even_layout(region))
        else:
            first_layout(region, np.random.default_rng(0))


def _fullest(problem: Problem, constraints: ConstraintSet) -> tuple[Floats, tuple[Constraint, ...]]:
    """The largest layout that can be found, kept turbines included, and what may limit it."""
    try:
        region = FeasibleRegion(problem, constraints=constraints)
    except DoesNotFitError:
        none_m = np.empty((0, 2))
        suspects = tuple(optional_among(problem, constraints))
        return constraints.kept.with_new(none_m) if constraints.kept else none_m, suspects
    packing = packed_under_binding(region, fullest_layout)
    if constraints.forms(Alignment):
        # A search on rows starts from a free layout, so both must be found.
        on_rows = packed_under_binding(region, fullest_rows)
        return region.on_site(on_rows.xy_m[: len(packing.xy_m)]), on_rows.binding + packing.binding
    return region.on_site(packing.xy_m), packing.binding


def _placeable_count(problem: Problem, found: int, kept: int) -> int:
    """The packing's course depends a little on the count asked for, so ask for the count found."""
    while kept < found < problem.turbine_count:
        problem = replace(problem, turbine_count=found)
        found = len(_fullest(problem, constraints_of(problem))[0])
    return found


def _explanation(problem: Problem) -> str:
    """The constraint that binds is the one without which the most turbines fit."""
    constraints = constraints_of(problem)
    count = problem.turbine_count
    optional = optional_among(problem, constraints)
    basic = constraints.without(*optional)
    xy_m, suspects = _fullest(problem, constraints)
    most = kept = len(constraints.farm.kept_m)
    with suppress(DoesNotFitError):
        most += capacity(FeasibleRegion(problem, constraints=basic))
    apart = f"{basic.spacing} apart on this site"
    verdict = f"found no way to fit {count} turbines {apart}"
    binding = "the spacing is the limit"
    if count > most:
        verdict = f"{count} turbines cannot fit {apart}: it holds no more than {most}"
    checks = (
        {check.constraint.name: check for check in constraints.checks(constraints.searched(xy_m))}
        if len(xy_m)
        else {}
    )
    best = len(xy_m) + len(xy_m) // 50
    for one in among(optional, suspects):
        if (freed := len(_fullest(problem, constraints.without(one))[0])) > best:
            best = freed
            binding = one.why_binding(checks.get(one.name))
            binding = f"before that, {binding}" if count > most else binding
    with_kept = f", with the {kept} kept" if kept else ""
    found = _placeable_count(problem, len(xy_m), kept)
    return f"{verdict}; {binding}; the largest count found is {found}{with_kept}"
