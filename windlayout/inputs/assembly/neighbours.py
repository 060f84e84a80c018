"""Other people's turbines, with their types, sizes and sound powers."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from windlayout.domain.conditions import Neighbours
from windlayout.domain.fleet import type_named
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.points import load_points, without_repeats
from windlayout.inputs.assembly.stated_types import with_commonest_as_main
from windlayout.inputs.assembly.suffixed_type import own_turbine, suffixed_type
from windlayout.inputs.assembly.turbine_types import in_air
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.points import attributes
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.tables.texts import cell_text
from windlayout.inputs.options.turbine_types import understood
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved, entries_of
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice
from windlayout.support.wording import counted, listed

_LIKE_SIZE = 0.05
_MOST_HUB_IN_DIAMETERS = 1.2


def load_neighbours(context: LoadContext) -> tuple[Neighbours, ...]:
    notify = context.notify_about("neighbours")
    groups: list[Neighbours] = []
    for file in entries_of(context.options.neighbours):
        if isinstance(file, Resolved):
            groups.append(_of_part(file, context))
            continue
        if file.is_fresh and os.path.exists(file.path) and not os.path.isfile(file.path):
            raise InputError(f"{file}: --neighbours takes a file, and not a folder or a pipe")
        tell = about(file.path, notify)
        points = load_points(file, Use.NEIGHBOURS, context, notify)
        with naming(file.path):
            points = without_repeats(points, [group.xy_m for group in groups], "--neighbours", tell)
            require_count("the number of neighbours", len(points.xy), 0, limits.MAX_TURBINES)
            is_typed = understood(file.suffixes).turbine
            stated = [None] * len(points.xy) if is_typed else _stated_types(points, context)
            for one in dict.fromkeys(stated or [None]):
                part = points.only(np.array([own is one for own in stated], bool))
                groups += _groups(part, one, file, context, tell)
    return tuple(groups)


def _of_part(resolved: Resolved, context: LoadContext) -> Neighbours:
    group: Neighbours = resolved.part.value(Neighbours)
    density_kg_m3 = context.options.air_density_kg_m3 or group.turbine.air_density_kg_m3
    xy_m = context.on_site(group.xy_m, resolved.crs)
    return replace(group, xy_m=xy_m, turbine=group.turbine.in_air(density_kg_m3))


def _stated_types(points: Points, context: LoadContext) -> Sequence[TurbineType | None]:
    """Each point's type, where its file defines it or names one of ours."""
    if points.layout:
        layout = with_commonest_as_main(points.layout)
        density_kg_m3 = context.options.air_density_kg_m3
        own = {key: in_air(one, density_kg_m3) for key, one in layout.definitions.items()}
        return [own.get(name) for name in layout.types]
    readings = [
        [type_named(cell_text(cell), context.types) for cell in cells]
        for _, cells in attributes.columns_of(points, "model", "type")
    ]
    return max(readings, key=lambda found: sum(map(bool, found)), default=[None] * len(points.xy))


def _groups(
    points: Points,
    stated: TurbineType | None,
    file: InputFile,
    context: LoadContext,
    notify: Notify,
) -> Iterator[Neighbours]:
    """Each holds the points that have the same size and sound power."""
    given = understood(file.suffixes)
    if not (stated or given.turbine or own_turbine(file, ignore_notice)):
        ours = context.turbine.name
        notify(f"assuming the same turbine as yours, {ours}; name another as FILE@TURBINE")
    usual = stated or suffixed_type(file, context, notify)
    is_named = bool(stated or given.turbine)
    hub_m, rotor_m = _sizes_m(points, usual.turbine, given.sizes_m, is_named, notify)
    each = np.column_stack([hub_m, rotor_m, _levels_db(points, given.sound_db, notify)])
    for one in np.unique(each, axis=0).tolist():
        own = replace(usual.turbine, hub_height_m=one[0], rotor_diameter_m=one[1])
        xy_m = points.xy[(each == one).all(axis=1)]
        sound_db = usual.sound_power_db if is_named else None
        yield Neighbours(xy_m, own, file.name, one[2] or sound_db)


def _sizes_m(
    points: Points, turbine: Turbine, given_m: list[float], is_named: bool, notify: Notify
) -> tuple[Floats, Floats]:
    """Each point's hub height and rotor diameter: as given, else its own, else its type's."""
    rotor_m, hub_m = attributes.rotor_and_hub_m(points)
    for sizes_m, size_m in zip((hub_m, rotor_m), given_m, strict=False):
        sizes_m[:] = size_m
    roles = ("hub height", "tip height", "rotor diameter", "rotor radius")[2 * len(given_m) :]
    if own := [column.label for column, _ in attributes.columns_of(points, *roles)]:
        notify(f"took each turbine's size from {listed(own)}")
    # Of turbines with the same power per swept area, the rotor grows with the root of the power.
    scale = np.sqrt(attributes.powers_mw(points, limits.MAX_RATED_MW) * 1e6 / turbine.rated_power_w)
    is_scaled = np.isnan(rotor_m) & (np.abs(scale - 1) > _LIKE_SIZE) & (not is_named)
    lacking = int(np.isnan(rotor_m + hub_m).sum())
    has_columns = any(attributes.attribute_role(column) in roles for column, _ in points.attributes)
    if is_scaled.any() or (lacking and has_columns):
        how = f"are sized as {turbine.name}"
        how += (
            f", {is_scaled.sum():,} of them scaled to their rated power" if is_scaled.any() else ""
        )
        line = (
            f"has no hub height or no rotor diameter for {counted(lacking, 'turbine')}, which {how}"
        )
        notify(line if is_named else InputWarning(f"{line}; fill them in, or give FILE@TURBINE"))
    _warn_of_unused_columns(points, turbine, hub_m, rotor_m, notify)
    if is_named and (np.isnan(rotor_m) & (np.abs(scale - 1) > _LIKE_SIZE)).any():
        notify(InputWarning(f"its rated powers are not that of {turbine.name}; check FILE@TURBINE"))
    rotor_m = np.where(is_scaled, (scale * turbine.rotor_diameter_m).round(), rotor_m)
    rotor_m = np.nan_to_num(rotor_m, nan=turbine.rotor_diameter_m)
    usual_m = np.minimum(_MOST_HUB_IN_DIAMETERS * rotor_m, turbine.hub_height_m)
    usual_m = np.where(is_scaled, np.maximum(usual_m, 0.6 * rotor_m).round(), turbine.hub_height_m)
    return np.where(np.isnan(hub_m), usual_m, hub_m), rotor_m


def _warn_of_unused_columns(
    points: Points, turbine: Turbine, hub_m: Floats, rotor_m: Floats, notify: Notify
) -> None:
    for column, cells in attributes.columns_of(points, "model", "type", "height", "count"):
        role = attributes.attribute_role(column)
        unused = f"its {column.label!r} is not used"
        if role == "count" and any((parse_decimal(cell) or 0) > 1 for cell in cells):
            notify(InputWarning(f"{unused}, and each row is one turbine; give a row for each"))
        elif role == "height" and np.isnan(hub_m).all():
            remedy = (
                f"give {columns_flag('hub height', column.label)}, or else --columns height=none"
            )
            notify(InputWarning(f"{unused}; {remedy}"))
        elif role in ("model", "type") and len(set(cells)) > 1:
            line = f"{unused}, and all have the Ct of {turbine.name}"
            remedy = "add their sizes, or give one FILE@TURBINE for each type"
            notify(InputWarning(f"{line}; {remedy}") if np.isnan(rotor_m).all() else line)


def _levels_db(points: Points, given_db: float | None, notify: Notify) -> Floats:
    """Each point's sound power level, or 0 for none. The noise check warns of those."""
    if given_db:
        return np.full(len(points.xy), given_db)
    levels_db = attributes.sound_powers_db(points)
    for column, _ in attributes.columns_of(points, "sound power")[:1]:
        known = counted(int(np.isfinite(levels_db).sum()), "turbine")
        notify(f"took the sound power of {known} from {column.label!r}")
    return np.nan_to_num(levels_db)
