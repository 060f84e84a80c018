"""Which turbines a search moves, and which names and rows they all have."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windlayout.constraints.check import feasibility_of
from windlayout.constraints.kept import SAME_PLACE_M, Kept, with_modes_of
from windlayout.constraints.rows import Alignment
from windlayout.domain import layout as layouts
from windlayout.domain.fleet import Fleet
from windlayout.domain.layout import MAIN_TYPE, Layout, OwnFigures, as_coordinates, layout_in
from windlayout.known_turbines import placed_types
from windlayout.problem import Problem, constraints_of, fleet_of, turbines_of
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted


class Start(NamedTuple):
    problem: Problem
    """The problem for the search. It keeps every turbine that does not move, in its own row."""
    fleet: Fleet
    """The whole farm. The places of the moving turbines mean nothing."""
    initial_m: Floats | None
    """The user's layout, in the rows of that farm."""

    def at(self, xy_m: Floats) -> Fleet:
        return self.fleet.at(xy_m)


def excusing_placed_types(problem: Problem, initial: ArrayLike | None, notify: Notify) -> Problem:
    """Where a problem itself places turbines of other types, their faults do not stop a search.

    They then become kept turbines, with a warning.
    """
    fixed = turbines_of(problem).fixed
    given = None if initial is None else layout_in(initial)
    if all(fixed.layout.existing) or (given and layouts.states_types(given)):
        return problem
    kept = Kept(fixed.xy_m, (*fixed.layout.numbers,), (*fixed.layout.names,))
    kept = with_modes_of(fixed.layout, kept)
    if not problem.kept or not problem.kept.numbers:
        kept = replace(kept, numbers=())
    excusing = replace(problem, kept=kept)
    if not (
        fault := _fault(
            replace(problem, kept=replace(kept, existing=(*fixed.layout.existing,))), fixed
        )
    ):
        return problem
    warning = f"the turbines of other types are taken as kept, although {fault}"
    notify(InputWarning(warning))
    return replace(excusing, warnings=(*problem.warnings, warning))


def start_of(problem: Problem, initial: ArrayLike | None) -> Start:
    """The initial layout may leave out the turbines that the problem holds in their places."""
    fixed = turbines_of(problem).fixed.layout
    count = problem.turbine_count
    if len(fixed) > count:
        raise InputError(
            f"{len(fixed)} turbines are kept or of other types, but the farm has {count}; "
            "--turbines counts those too"
        )
    if initial is None:
        layout = _joined(problem, fixed, Layout(np.zeros((count - len(fixed), 2))))
        return _held(problem, turbines_of(problem).catalogue.fleet(layout), None)
    layout = whole_layout(problem, initial)
    xy_m = layout.xy_m.copy()
    if problem.kept:
        xy_m[problem.kept.among(xy_m)] = problem.kept.xy_m
    return _held(problem, fleet_of(problem, replace(layout, xy_m=xy_m)), layout.xy_m.copy())


def resumed_start(problem: Problem, layout: Layout) -> Start:
    return _held(problem, fleet_of(problem, layout), None)


def whole_layout(problem: Problem, initial: ArrayLike) -> Layout:
    """An initial layout, with any turbines that it leaves out because the problem holds them."""
    fixed = turbines_of(problem).fixed.layout
    count = problem.turbine_count
    given = layout_in(initial)
    layout = given or Layout(as_coordinates(initial))
    if len(fixed) and len(layout) + len(fixed) == count:
        return _joined(problem, fixed, layout)
    if len(layout) != count:
        raise InputError(
            f"the initial layout has {counted(len(layout), 'turbine')}, but "
            f"{count} {'is' if count == 1 else 'are'} asked for"
        )
    kept = problem.kept
    if kept and len(kept.xy_m) == len(fixed) and layouts.is_anonymous(layout):
        rows, off_m = kept.located(layout.xy_m)
        if (given is None or kept.numbers) and (off_m <= SAME_PLACE_M).all():
            others = layouts.only(layout, np.delete(np.arange(count), rows))
            return _joined(problem, fixed, replace(others, numbers=()))
    return fleet_of(problem, initial).layout


def _joined(problem: Problem, fixed: Layout, others: Layout) -> Layout:
    """Turbines without numbers fill the gaps among those of the fixed ones, if all then fit."""
    if layouts.is_anonymous(fixed) and not layouts.is_anonymous(others):
        return layouts.joined(others, fixed)
    layout = layouts.joined(fixed, others)
    count = len(layout)
    if layouts.is_anonymous(others) and fixed.last_number <= count:
        free = sorted(set(range(1, count + 1)) - set(fixed.numbers))
        layout = replace(layout, numbers=[*fixed.numbers, *free], last_number=0)
        layout = layouts.only(layout, np.argsort(layout.numbers))
        if len(problem.turbine_numbers or ()) == count:
            layout = replace(layout, numbers=problem.turbine_numbers or ())
    return layout


def _held(problem: Problem, fleet: Fleet, initial_m: Floats | None) -> Start:
    rows = _in_kept_order(problem, fleet)
    # A turbine that the search places is of the main type, whichever that is later made.
    moving = np.delete(np.arange(len(fleet.xy_m)), rows).tolist()
    layout = layouts.with_cells(fleet.layout, "types", dict.fromkeys(moving, MAIN_TYPE))
    layout = layouts.with_cells(layout, "figures", dict.fromkeys(moving, OwnFigures()))
    fleet = turbines_of(problem).catalogue.fleet(layouts.with_free_modes(layout, moving))
    if not len(rows):
        if turbines_of(problem).has_placed_types:
            problem = replace(problem, other_types=placed_types(problem.other_types, fleet))
        return Start(problem, fleet, initial_m)
    fixed = fleet.only(rows)
    kept = Kept(fixed.xy_m, (*(rows + 1),), (*fixed.layout.labels,), (*fixed.layout.existing,))
    kept = with_modes_of(fixed.layout, kept)
    held = replace(problem, kept=kept, other_types=placed_types((), fixed), turbine_numbers=None)
    if not all(fixed.layout.existing) and (fault := _fault(held, fixed)):
        raise InputError(
            f"the search moves only unlocked turbines of type {problem.turbine.name}, and the "
            f"others break a constraint: {fault}; move them, or give them as --keep if they are "
            "built"
        )
    return Start(held, fleet, initial_m)


def _in_kept_order(problem: Problem, fleet: Fleet) -> Ints:
    """The rows that do not move, with the problem's own kept turbines first and in their order."""
    rows = fleet.fixed_rows
    kept = rows[problem.kept.among(fleet.xy_m[rows])] if problem.kept else rows[:0]
    return np.concatenate([kept, np.setdiff1d(rows, kept)])


def _fault(held: Problem, fixed: Fleet) -> str | None:
    """What the fixed turbines break and are not excused for, which no search could mend."""
    constraints = constraints_of(held)
    broken = feasibility_of(constraints.checks(fixed)).violations
    if faults := [one.message for one in broken if one.turbines]:
        return faults[0] + (f", and {len(faults) - 1:,} more" if faults[1:] else "")
    if any(form.kept_fit is None for form in constraints.forms(Alignment)):
        return "they do not stand on the same rows as the kept turbines"
    return None
