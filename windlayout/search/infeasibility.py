"""When the turbines do not fit: which rule binds, and how many do."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from windlayout.problem import Problem, rules_of
from windlayout.search.region.feasible import DoesNotFitError, FeasibleRegion
from windlayout.search.region.packing import capacity, even_layout, first_layout, fullest_layout
from windlayout.search.rows.packing import fullest_rows, widest_rows
from windlayout.search.rows.patterns import Patterns
from windlayout.search.rows.tracks import Tracks
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

_SPACING = "the spacing binds"


@contextmanager
def explaining_infeasibility(problem: Problem) -> Iterator[None]:
    try:
        yield
    except DoesNotFitError:
        raise InputError(_explanation(problem)) from None


def require_turbines_fit(problem: Problem) -> None:
    with explaining_infeasibility(problem):
        region = FeasibleRegion(problem)
        if problem.rows:
            patterns = Patterns(region, problem.rows)
            widest_rows(patterns, Tracks(patterns), even_layout(region))
        else:
            first_layout(region, np.random.default_rng(0))


def _fullest_m(problem: Problem) -> Floats:
    """With the kept turbines."""
    try:
        region = FeasibleRegion(problem)
    except DoesNotFitError:
        return rules_of(problem).kept_m
    xy_m = fullest_layout(region)
    if problem.rows:
        patterns = Patterns(region, problem.rows)
        xy_m = fullest_rows(patterns, Tracks(patterns)).xy_m[: len(xy_m)]
    return region.on_site(xy_m)


def _most(problem: Problem) -> int:
    """What the spacing alone allows, at the very most."""
    try:
        return len(rules_of(problem).kept_m) + capacity(
            FeasibleRegion(replace(problem, noise=None))
        )
    except DoesNotFitError:
        return len(rules_of(problem).kept_m)


def _explanation(problem: Problem) -> str:
    """The rule that binds is the one without which the most turbines fit."""
    rules, count, xy_m = rules_of(problem), problem.turbine_count, _fullest_m(problem)
    without = {_SPACING: len(xy_m) + len(xy_m) // 50}
    if problem.rows:
        without["the rows bind"] = len(_fullest_m(replace(problem, rows=None)))
    if rule := rules.noise_rule:
        tightest = rule.noise.label(int((rule.levels_db(xy_m) - rule.limits_db).argmax()))
        where = f", most of all at {tightest}" * bool(len(xy_m))
        without[f"the noise limits bind{where}"] = len(_fullest_m(replace(problem, noise=None)))
    if count > (most := _most(problem)):
        verdict = (
            f"{count} turbines cannot fit {rules.spacing} apart on this site: it holds no more "
            f"than {most}"
        )
    else:
        verdict = f"found no way to fit {count} turbines {rules.spacing} apart on this site"
    kept = f", with the {len(rules.kept_m)} kept" * bool(problem.kept)
    binding = max(without, key=without.__getitem__)
    if count > most and binding != _SPACING:
        binding = f"before that, {binding}"
    return f"{verdict}; {binding}; the largest count found is {len(xy_m)}{kept}"
