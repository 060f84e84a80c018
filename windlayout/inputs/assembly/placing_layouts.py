"""A layout in a problem that was just built: from a file, or from the problem that was changed."""

from dataclasses import replace

import numpy as np

from windlayout.constraints.kept import SAME_PLACE_M
from windlayout.domain import layout as layouts
from windlayout.domain.layout import MAIN_TYPE, Layout, with_cells
from windlayout.inputs.assembly.constraints.noise import warn_of_noise
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.layouts import typed_layout
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.assembly.stated_types import (
    tell_of_figures,
    with_air_density,
    with_known_types,
)
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.merging import Values
from windlayout.known_turbines import is_elsewhere, placed_types
from windlayout.problem import (
    Problem,
    fleet_of,
    turbines_of,
    with_layout,
    with_placed_types,
    without_layout,
)
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import CHECKED_AGAIN, about


def layout_of_points(
    path: PathLike, points: Points, problem: Problem, context: LoadContext, is_initial: bool
) -> Layout:
    notify = context.notify_about("initial")
    xy_m = points_on_site(path, points, problem.site, context.options.crs, notify)
    with naming(path):
        points = points._replace(xy=xy_m)
        layout = typed_layout(points, context.known_types, about(path, notify), is_initial)
        _warn_of_sound_powers(layout, problem, context)
    return layout


def carried_over(
    layout: Layout, crs: str | None, problem: Problem, change: Values, context: LoadContext
) -> Layout:
    """A layout in the metres of `crs` as one of the changed problem, whose types it then has."""
    layout = replace(layout, xy_m=context.on_site(layout.xy_m, crs))
    if problem.kept and len(layout) >= len(problem.kept.xy_m):
        # The new problem says anew what it said of its kept turbines.
        rows, off_m = problem.kept.located(layout.xy_m)
        own = [r for r in rows[off_m <= SAME_PLACE_M].tolist() if layout.existing[r]]
        own = [row for row in own if layout.types[row] in layout.definitions]
        layout = with_cells(layout, "types", dict.fromkeys(own, MAIN_TYPE))
    known = context.known_types
    layout = with_known_types(layout, known, replaced=list(change.get("types", ())))
    layout = with_air_density(layout, known.air_density_kg_m3)
    if change.keys() & {"turbine_type", "types", "rotor_diameter_m", "hub_height_m"}:
        tell_of_figures(layout, known, context.notify_about(CHECKED_AGAIN))
    _warn_of_sound_powers(layout, problem, context)
    return layout


def with_turbines_of(
    base: Problem, problem: Problem, change: Values, context: LoadContext
) -> Problem:
    """The changed problem gives bare coordinates the types and numbers that the base one did."""
    fixed = turbines_of(base).fixed.layout
    kept_count = len(base.kept.xy_m) if base.kept else 0
    types = problem.other_types
    if len(fixed) > kept_count:
        problem = without_layout(problem)
        own = turbines_of(problem)
        placed = layouts.only(fixed, range(kept_count, len(fixed)))
        placed = carried_over(placed, base.site.crs, replace(problem, kept=None), change, context)
        placed = layouts.only(placed, np.flatnonzero(is_elsewhere(placed.xy_m, own.fixed.xy_m)))
        fleet = own.catalogue.fleet(layouts.joined(own.fixed.layout, placed))
        types = placed_types(problem.other_types, fleet)
    if types is problem.other_types and base.turbine_numbers is None:
        return problem
    return with_placed_types(problem, types, turbine_numbers=base.turbine_numbers)


def _warn_of_sound_powers(layout: Layout, problem: Problem, context: LoadContext) -> None:
    if problem.noise and len(layout) == problem.turbine_count:
        problem = without_layout(problem)
        placed = with_layout(problem, fleet_of(problem, layout))
        warn_of_noise(placed, context.notify_about(CHECKED_AGAIN))
