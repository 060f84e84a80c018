"""The spacing, the rows and the kept turbines."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windlayout.constraints.check import feasibility_of
from windlayout.constraints.kept import Kept
from windlayout.constraints.rows import Rows
from windlayout.constraints.spacing import Ellipse, Spacing
from windlayout.domain.energy import main_energy_direction_deg
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly.cases import DEFAULT_SPACING_D
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.points import load_points, without_repeats
from windlayout.inputs.assembly.suffixed_type import suffixed_type
from windlayout.inputs.assembly.turbine_types import stated_types, typed_turbines
from windlayout.inputs.formats.points.attributes import columns_of
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.catalog import Length
from windlayout.inputs.options.declaration import paths_of
from windlayout.inputs.options.lengths import length_m
from windlayout.inputs.options.turbine_types import suffixed
from windlayout.problem import Problem, constraints_of
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_positive
from windlayout.support.files import naming
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notice, Notify, about

_USUAL_DIAMETERS = 15


def _inherited_spacing(context: LoadContext) -> Spacing:
    base, diameter_m = context.base, context.turbine.rotor_diameter_m
    if context.plant and context.plant.spacing:
        return context.plant.spacing
    if base is None:
        return Spacing(DEFAULT_SPACING_D * diameter_m)
    spacing = Spacing(base.min_spacing_m, base.spacing_ellipse)
    return spacing.scaled(diameter_m / base.turbine.rotor_diameter_m)


def is_spacing_fixed(context: LoadContext) -> bool:
    """Whether it is in metres, and so the same for every rotor."""
    if (given := context.options.min_spacing) is not None:
        return "d" not in str(given).lower()
    if context.plant and context.plant.spacing:
        return True
    return bool(context.base and context.base.is_spacing_fixed)


def load_spacing(context: LoadContext, rose: WindRose) -> Spacing:
    options, diameter_m = context.options, context.turbine.rotor_diameter_m
    start, notify = _inherited_spacing(context), context.notify_about("min_spacing")
    least_m, long_m, given = start.least_m, start.longest_m, options.min_spacing
    if given is not None:
        lengths_m = [length_m("the minimum spacing", axis, diameter_m) for axis in _axes(given)]
        least_m, long_m = min(lengths_m), max(lengths_m)
        require_positive("the minimum spacing", least_m)
        if (
            1 < least_m <= _USUAL_DIAMETERS
            and least_m < diameter_m / 2
            and not re.search("[dm]", str(given).lower())
        ):
            notify(
                InputWarning(
                    f"spacing: {given} is in metres; for rotor diameters, add D to --min-spacing"
                )
            )
        if lengths_m[0] < long_m:
            notify(f"spacing: the longer length, {long_m:g} m, is the one along its direction")
    direction_deg = options.spacing_direction_deg
    if long_m == least_m:
        if direction_deg is not None:
            raise InputError("--spacing-direction needs an ellipse, such as --min-spacing 5Dx3D")
        return Spacing(least_m)
    if direction_deg is None and start.ellipse:
        direction_deg = start.ellipse.direction_deg
    if direction_deg is None:
        direction_deg = round(main_energy_direction_deg(context.turbine, rose), 1)
        line = f"the spacing ellipse points along {direction_deg:g}°, the main energy direction"
        notify(Notice(line, "spacing_direction_deg"))
    return Spacing(least_m, Ellipse(long_m, direction_deg))


def _axes(given: Length) -> Sequence[Length]:
    """In 5x3D both are diameters."""
    if not isinstance(given, str):
        return [given]
    whole = re.sub(r"^([\d.,\s]+)([x×*][\d.,\s]+(d|km))\s*$", r"\1\3\2", given.lower())
    return re.split(r"[x×*]", whole, maxsplit=1) if re.search(r"\d.*[x×*]\s*\d", whole) else [given]


def load_rows(context: LoadContext) -> Rows | None:
    options, diameter_m = context.options, context.turbine.rotor_diameter_m
    start = context.base.rows if context.base else None
    if options.rows is not None:
        start = replace(start, directions=options.rows) if start else Rows(options.rows)
    lane, tolerance, direction_deg = (
        options.lane_width,
        options.row_tolerance,
        options.row_direction_deg,
    )
    if start is None:
        if (lane, tolerance, direction_deg) != (None, None, None):
            raise InputError("--row-direction, --lane-width and --row-tolerance need --rows 1 or 2")
        return None
    return Rows(
        start.directions,
        start.direction_deg if direction_deg is None else direction_deg,
        start.lane_width_m if lane is None else length_m("--lane-width", lane, diameter_m),
        start.tolerance_m
        if tolerance is None
        else length_m("the row tolerance", tolerance, diameter_m),
    )


def load_kept(context: LoadContext) -> tuple[Kept | None, list[TurbineType]]:
    """With the types of those that --keep names."""
    options, notify = context.options, context.notify_about("keep")
    kept = context.base.kept if context.base else None
    if not (entries := paths_of(options.keep)):
        return kept and replace(kept, xy_m=context.from_base(kept.xy_m)), []
    if kept:
        notify(Notice("--keep replaces the kept turbines of the run", CHECKED_AGAIN))
    places_m: list[Floats] = []
    numbers: list[int] = []
    types: list[TurbineType] = []
    for given in map(suffixed, map(str, entries)):
        points, tell = (
            load_points(given.path, Use.LAYOUT, context, notify),
            about(given.path, notify),
        )
        points = without_repeats(points, places_m, "--keep", tell) if places_m else points
        with naming(given.path):
            usual, named = suffixed_type(given, context, tell), [context.main_type, *context.types]
            stated: list[TurbineType | None] = [usual] * len(points.xy)
            if not given.turbine:
                stated = stated_types(points, named, bool(options.types), options.air_density_kg_m3)
                stated = [None if one and one.turbine is context.turbine else one for one in stated]
            types += typed_turbines(points, stated, usual, given.sizes_m, tell)
        places_m.append(points.xy)
        numbers += _numbers(points, tell)
    xy_m = np.vstack(places_m)
    if numbers and len(set(numbers)) < len(xy_m):
        notify("kept turbines: their files do not give each its own number, so they count from 1")
        numbers = []
    return Kept(xy_m, tuple(numbers)), types


def _numbers(points: Points, notify: Notify) -> list[int]:
    """A spreadsheet may save a whole number as 1.0 or 1,00."""
    for column, cells in columns_of(points, "number", "name"):
        found = [re.fullmatch(r"\D*(\d{1,9})([.,]0+)?", cell.strip()) for cell in cells]
        numbers = [int(digits[1]) for digits in found if digits]
        if len(set(numbers) - {0}) == len(cells):
            if numbers != list(range(1, len(cells) + 1)):
                notify(f"took the turbines' numbers from {column.label!r}")
            return numbers
    return []


def warn_of_kept(problem: Problem, notify: Notify) -> None:
    """What they break among themselves is no reason to stop."""
    if (kept := problem.kept) is None:
        return
    if max(kept.numbers, default=0) > problem.turbine_count:
        notify("kept turbines: their numbers go beyond --turbines, so they are renumbered from 1")
    constraints = constraints_of(problem)
    checks = constraints.checks_among_kept(kept.xy_m, kept.slots(problem.turbine_count))
    named = {check.constraint.name: check.constraint for check in checks}
    broken = feasibility_of(checks).violations
    for name in dict.fromkeys(one.constraint for one in broken):
        worst, *others = (one for one in broken if one.constraint == name)
        more = f", and {len(others):,} more" if others else ""
        outcome = named[name].when_kept_break_it(constraints.farm)
        notify(InputWarning(f"kept turbines: {worst.message}{more}, {outcome}"))
