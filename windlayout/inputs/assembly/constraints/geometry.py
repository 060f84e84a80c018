"""The spacing and the rows."""

import re
from collections.abc import Sequence

from windlayout.constraints.rows import Rows
from windlayout.constraints.spacing import Ellipse, Spacing
from windlayout.domain.energy import main_energy_direction_deg
from windlayout.domain.length import SizedLength
from windlayout.domain.rose import WindRose
from windlayout.inputs.assembly.cases import DEFAULT_SPACING_D
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.options.catalog import Length
from windlayout.inputs.options.lengths import length_m, sized_length
from windlayout.support.errors import InputError, require_positive
from windlayout.support.notices import InputWarning, Notice

_USUAL_DIAMETERS = 15


def is_spacing_fixed(context: LoadContext) -> bool:
    """Whether it is in metres, and so the same for every turbine."""
    if lengths := _given_lengths(context):
        return not any(length.follows_size for length in lengths)
    return bool(context.plant and context.plant.spacing)


def spacing_lengths(context: LoadContext) -> tuple[SizedLength, ...] | None:
    """Its axes, unless each is plain metres or plain diameters."""
    lengths = _given_lengths(context)
    is_plain = not any(one.tip_heights or (one.metres and one.diameters) for one in lengths)
    return None if is_plain else lengths


def _given_lengths(context: LoadContext) -> tuple[SizedLength, ...]:
    given = context.options.min_spacing
    axes = () if given is None else _axes(given)
    return tuple(sized_length("the minimum spacing", axis) for axis in axes)


def load_spacing(context: LoadContext, rose: WindRose) -> Spacing:
    options = context.options
    notify = context.notify_about("min_spacing")
    diameter_m = context.turbine.rotor_diameter_m
    start = (context.plant and context.plant.spacing) or Spacing(DEFAULT_SPACING_D * diameter_m)
    least_m, long_m = start.least_m, start.longest_m
    given = options.min_spacing
    if given is not None:
        lengths_m = [length.of(context.turbine) for length in _given_lengths(context)]
        least_m, long_m = min(lengths_m), max(lengths_m)
        require_positive("the minimum spacing", least_m)
        if (
            1 < least_m <= _USUAL_DIAMETERS
            and least_m < diameter_m / 2
            and not re.search("[dhm]", str(given).lower())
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
    whole = re.sub(r"^([\d.,\s]+)([x×*][\d.,\s]+(d|h|km))\s*$", r"\1\3\2", given.lower())
    return re.split(r"[x×*]", whole, maxsplit=1) if re.search(r"\d.*[x×*]\s*\d", whole) else [given]


def load_rows(context: LoadContext) -> Rows | None:
    options = context.options
    lane = options.lane_width
    tolerance = options.row_tolerance
    if options.rows is None:
        if (lane, tolerance, options.row_direction_deg) != (None, None, None):
            raise InputError("--row-direction, --lane-width and --row-tolerance need --rows 1 or 2")
        return None
    return Rows(
        directions=options.rows,
        direction_deg=options.row_direction_deg,
        lane_width_m=None if lane is None else length_m("--lane-width", lane, context.turbine),
        tolerance_m=length_m("the row tolerance", tolerance or 0.0, context.turbine),
    )
