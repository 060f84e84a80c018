"""The turbines that stand already, with their names and types."""

from dataclasses import replace
from functools import reduce

from windlayout.constraints.check import feasibility_of
from windlayout.constraints.kept import Kept, kept_without, with_modes_of
from windlayout.domain import layout as layouts
from windlayout.domain.fleet import with_figures
from windlayout.domain.layout import MAIN_TYPE, Layout
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.points import load_points, without_repeats
from windlayout.inputs.assembly.stated_types import (
    own_figures,
    stated_layout,
    tell_of_figures,
    with_air_density,
    with_commonest_as_main,
    with_known_types,
)
from windlayout.inputs.assembly.suffixed_type import suffixed_type
from windlayout.inputs.assembly.turbine_types import beside_main
from windlayout.inputs.formats.points.identity import fixed_modes, numbers_and_names
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.turbine_types import understood
from windlayout.problem import Problem, constraints_of
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved, entries_of
from windlayout.support.notices import InputWarning, Notify, about

Typed = list[TurbineType]
"""One type for each turbine."""


def load_kept(context: LoadContext) -> tuple[Kept | None, Typed]:
    notify = context.notify_about("keep")
    if not (files := entries_of(context.options.keep)):
        return None, []
    parts: list[Layout] = []
    types: Typed = []
    for file in files:
        if isinstance(file, Resolved):
            layout, own_types = _of_part(file, context)
        else:
            points = load_points(file, Use.LAYOUT, context, notify)
            tell = about(file.path, notify)
            if parts:
                points = without_repeats(points, [part.xy_m for part in parts], "--keep", tell)
            with naming(file.path):
                layout, own_types = _typed(points, file, context, tell)
        parts.append(layout)
        types += own_types
    layout = reduce(layouts.joined, parts)
    given_numbers = [n for part in parts if not layouts.is_anonymous(part) for n in part.numbers]
    if len(set(given_numbers)) < len(given_numbers):
        notify("kept turbines: their files share some numbers, so the later ones get new numbers")
    names = tuple(layout.names) if any(layout.names) else ()
    numbers = () if layouts.is_anonymous(layout) else tuple(layout.numbers)
    released = context.options.released_turbines
    left = [one for row, one in enumerate(types) if row not in released]
    return kept_without(with_modes_of(layout, Kept(layout.xy_m, numbers, names)), released), left


def _of_part(resolved: Resolved, context: LoadContext) -> tuple[Layout, Typed]:
    layout: Layout = resolved.part.value(Layout)
    known = context.known_types
    layout = with_known_types(layout, known, replaced=known.named)
    layout = with_air_density(layout, known.air_density_kg_m3)
    types = [known.of_turbine(layout, row) for row in range(len(layout))]
    layout = replace(layout, xy_m=context.on_site(layout.xy_m, resolved.crs))
    return layout, [one or TurbineType(context.turbine) for one in types]


def _typed(
    points: Points, file: InputFile, context: LoadContext, notify: Notify
) -> tuple[Layout, Typed]:
    """What follows the file's name outweighs what the file says."""
    given = understood(file.suffixes)
    usual = suffixed_type(file, context, notify)
    known = context.known_types
    if points.layout:
        points = points._replace(layout=with_commonest_as_main(points.layout))
    if given.turbine and not points.layout:
        identity = numbers_and_names(points, notify)
        figures = own_figures(points, notify)
        layout = Layout(points.xy, *identity, figures=figures, **fixed_modes(points, notify))
    else:
        layout = stated_layout(points, known, notify)
    if given.turbine:
        layout = replace(layout, types=["given"] * len(layout), definitions={"given": usual})
    sizes_m = dict(zip(("hub_height_m", "rotor_diameter_m"), given.sizes_m, strict=False))
    layout = replace(layout, figures=[own._replace(**sizes_m) for own in layout.figures])
    tell_of_figures(layout, known._replace(main=usual.turbine), notify)
    types = []
    for row, (name, stated) in enumerate(zip(layout.types, layout.figures, strict=True)):
        own = known.of_turbine(layout, row) or usual
        types.append(beside_main(with_figures(own, stated, name == MAIN_TYPE), context.main_type))
    return layout, types


def warn_of_kept(problem: Problem, notify: Notify) -> None:
    """What they break among themselves is no reason to stop."""
    constraints = constraints_of(problem)
    if not len(constraints.farm.existing.xy_m):
        return
    checks = constraints.checks_as_new(constraints.farm.existing)
    named = {check.constraint.name: check.constraint for check in checks}
    broken = feasibility_of(checks).violations
    for name in dict.fromkeys(one.constraint for one in broken):
        worst, *others = (one for one in broken if one.constraint == name)
        more = f", and {len(others):,} more" if others else ""
        outcome = named[name].when_kept_break_it(constraints.farm)
        notify(InputWarning(f"kept turbines: {worst.message}{more}, {outcome}"))
