"""Other people's turbines, from `FILE[@TURBINE][@HUB_HEIGHT[@ROTOR_DIAMETER]][@LEVELdB]`."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from windlayout.domain.conditions import Neighbours
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.points import load_points, without_repeats
from windlayout.inputs.assembly.turbine import load_turbine
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.points import attributes
from windlayout.inputs.formats.points.reader import is_yaml_layout
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import DECIBELS, parse_decibels, parse_decimal
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.turbines.sheet import MissingSizeError
from windlayout.inputs.formats.turbines.yaml_turbines import windio_sheet
from windlayout.inputs.formats.windio.farms import farms_of, only_turbine
from windlayout.inputs.options.catalog import TurbineOptions
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice, only_warnings
from windlayout.support.wording import counted, listed

_LIKE_SIZE, _MOST_HUB_IN_DIAMETERS = 0.05, 1.2


def load_neighbours(context: LoadContext) -> tuple[Neighbours, ...]:
    options, notify = context.options, context.notify_about("neighbours")
    groups: list[Neighbours] = []
    entries = options.neighbours
    for entry in [entries] if isinstance(entries, str | os.PathLike) else entries:
        path, type_name, sizes_m, sound_db = _parts(str(entry))
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{path}: --neighbours takes a file, and not a folder or a pipe")
        tell = about(path, notify)
        points = load_points(path, Use.NEIGHBOURS, context, notify)
        with naming(path):
            points = without_repeats(points, [group.xy_m for group in groups], "--neighbours", tell)
            require_count("the number of neighbours", len(points.xy), 0, limits.MAX_TURBINES)
            turbine = _turbine(path, type_name, sizes_m, context, tell)
            hub_m, rotor_m = _sizes_m(points, turbine, sizes_m, bool(type_name), tell)
            each = np.column_stack([hub_m, rotor_m, _levels_db(points, sound_db, tell)])
            for one in np.unique(each, axis=0).tolist():
                own = replace(turbine, hub_height_m=one[0], rotor_diameter_m=one[1])
                xy_m = points.xy[(each == one).all(axis=1)]
                groups.append(Neighbours(xy_m, own, Path(path).name, one[2] or None))
    return tuple(groups)


def _parts(entry: str) -> tuple[str, str | None, list[float], float]:
    """A name may itself hold an @."""
    parts = entry.split("@")
    ends = (end for end in range(len(parts), 0, -1) if os.path.exists("@".join(parts[:end])))
    end = next(ends, 1)
    path, rest, sizes_m = "@".join(parts[:end]), parts[end:], list[float]()
    levels = [part for part in rest if DECIBELS.search(part) and parse_decibels(part)]
    rest, sound_db = [p for p in rest if p not in levels[:1]], parse_decibels("".join(levels[:1]))
    while rest and len(sizes_m) < 2 and (size_m := parse_decimal(rest[-1].removesuffix("m"))):
        sizes_m, rest = [size_m, *sizes_m], rest[:-1]
    return path, "@".join(rest) or None, sizes_m, sound_db or 0.0


def _turbine(
    path: PathLike,
    name: str | None,
    sizes_m: list[float],
    context: LoadContext,
    notify: Notify,
) -> Turbine:
    options, ours = context.options, context.turbine
    hub_m, rotor_m = [*sizes_m, None, None][:2]
    own = None if name else _own_turbine(path, notify)
    if not (name or own):
        notify(f"assuming the same turbine as yours, {ours.name}; name another as FILE@TURBINE")
    asked = TurbineOptions(
        turbine_type=name,
        hub_height_m=hub_m,
        rotor_diameter_m=rotor_m,
        air_density_kg_m3=options.air_density_kg_m3,
    )
    try:
        turbine = load_turbine(asked, own or ours, context.names, only_warnings(notify))
    except MissingSizeError:
        missing = f"{name}: does not give the turbine's size"
        raise InputError(f"{missing}; add @HUB_HEIGHT@ROTOR_DIAMETER") from None
    if turbine.ct_curve is None and ours.ct_curve is not None:
        notify(f"{turbine.name} has no Ct curve, so its Ct is 8/9 at all speeds")
    return turbine


def _own_turbine(path: PathLike, notify: Notify) -> Turbine | None:
    """That of a run file or a windIO farm."""
    if is_run_file(path):
        return load_run(path).problem.turbine
    document = read_yaml(path) if is_yaml_layout(Source(path)) else {"definitions": None}
    if "definitions" in document:
        return None
    with expecting("windIO wind farm"):
        farms = farms_of(document.get("wind_farm", document), ignore_notice)
        if not all(farm.keys() & {"turbines", "turbine", "turbine_types"} for farm in farms):
            return None
        return windio_sheet(only_turbine(farms), ignore_notice).turbine(None, None, notify)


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
        role, unused = attributes.attribute_role(column), f"its {column.label!r} is not used"
        if role == "count" and any((parse_decimal(cell) or 0) > 1 for cell in cells):
            notify(InputWarning(f"{unused}, and each row is one turbine; give a row for each"))
        elif role == "height" and np.isnan(hub_m).all():
            remedy = f"give --columns 'hub height={column.label}', or else --columns height=none"
            notify(InputWarning(f"{unused}; {remedy}"))
        elif role in ("model", "type") and len(set(cells)) > 1:
            line = f"{unused}, and all have the Ct of {turbine.name}"
            remedy = "add their sizes, or give one FILE@TURBINE for each type"
            notify(InputWarning(f"{line}; {remedy}") if np.isnan(rotor_m).all() else line)


def _levels_db(points: Points, given_db: float, notify: Notify) -> Floats:
    """Each point's sound power level, or 0 for none. The noise check warns of those."""
    if given_db:
        return np.full(len(points.xy), given_db)
    levels_db = attributes.sound_powers_db(points)
    for column, _ in attributes.columns_of(points, "sound power")[:1]:
        known = counted(int(np.isfinite(levels_db).sum()), "turbine")
        notify(f"took the sound power of {known} from {column.label!r}")
    return np.nan_to_num(levels_db)
