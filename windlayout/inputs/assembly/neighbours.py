"""Other people's turbines, from `FILE[@TURBINE][@HUB_HEIGHT[@ROTOR_DIAMETER]][@LEVELdB]`."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from windlayout.constraints.site import Site
from windlayout.domain.conditions import Neighbours
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.layouts import read_layout
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.assembly.turbine import load_turbine
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.points.reader import is_yaml_layout
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import FOOT_M, by_name
from windlayout.inputs.formats.tables.numbers import DECIBELS, parse_decibels, parse_decimal
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.turbines.sheet import MissingSizeError
from windlayout.inputs.formats.turbines.yaml_turbines import windio_sheet
from windlayout.inputs.formats.windio.farms import farms_of, only_turbine
from windlayout.inputs.options.catalog import ProblemOptions, TurbineOptions
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support.arrays import Bools, Floats
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice
from windlayout.support.wording import counted

_REACH_M = 100e3
"""No wake model here finds a loss that counts from farther away."""
_SAME_PLACE_M = 5.0
_SIZES = by_name(
    {
        "hub": r"hub(height|ht)?|hh|nabenh(ö|oe)he|heighthub|thh",
        "rotor": r"(rotor)?diam(eter)?|rotor(dia)?|rd|rotordurchmesser|trd",
        "sound": r"(lwa?|swl|soundpower(level)?|schallleistung(spegel)?)(db|dba)?",
        "type": r"(turbine|wtg)?(type|model)",
    }
)


def load_neighbours(
    options: ProblemOptions, ours: Turbine, site: Site, notify: Notify
) -> tuple[Neighbours, ...]:
    entries = options.neighbours
    groups: list[Neighbours] = []
    for entry in [entries] if isinstance(entries, str | Path) else entries:
        path, type_name, sizes_m, sound_db = _parts(str(entry))
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{path}: --neighbours takes a file, and not a folder or a pipe")
        tell = about(path, notify)
        points = read_layout(path, notify)
        xy_m = points_on_site(path, points, site, options.crs, notify, _REACH_M)
        with naming(path):
            turbine = _turbine(path, type_name, sizes_m, options, ours, tell)
            each = _particulars(points, turbine, sizes_m, sound_db, tell)
            kept = _counted(xy_m, site, groups, tell)
            for hub_m, rotor_m, level_db in np.unique(each[kept], axis=0).tolist():
                own = replace(turbine, hub_height_m=hub_m, rotor_diameter_m=rotor_m)
                alike = kept & (each == [hub_m, rotor_m, level_db]).all(axis=1)
                groups.append(Neighbours(xy_m[alike], own, Path(path).name, level_db or None))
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
    options: ProblemOptions,
    ours: Turbine,
    notify: Notify,
) -> Turbine:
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
        turbine = load_turbine(asked, own or ours, ignore_notice)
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


def _particulars(
    points: Points, turbine: Turbine, given_m: list[float], given_db: float, notify: Notify
) -> Floats:
    """Each point's hub height, rotor diameter and sound power, or 0 for none.

    They are as given, else its own, else its type's.
    """
    each = np.tile([turbine.hub_height_m, turbine.rotor_diameter_m, given_db], (len(points.xy), 1))
    for column, cells in points.attributes:
        role = _SIZES(column)
        if role == "type" and len(set(cells)) > 1:
            notify(f"its {column.label!r} is not used, and all have the Ct of {turbine.name}")
        elif role in ("hub", "rotor")[len(given_m) :]:
            values = np.array(
                [parse_decimal(cell.removesuffix("m").strip()) or 0 for cell in cells]
            )
            unit_m = FOOT_M if "ft" in column.unit else 1
            each[values > 0, int(role == "rotor")] = unit_m * values[values > 0]
            notify(f"took each turbine's {role} size from {column.label!r}")
        elif role == "sound" and not given_db:
            each[:, 2] = [parse_decibels(cell) or 0 for cell in cells]
            notify(f"took each turbine's sound power from {column.label!r}")
    return each


def _counted(xy_m: Floats, site: Site, earlier: list[Neighbours], notify: Notify) -> Bools:
    """Which of the points are near enough to count, and are not listed already."""
    kept = site.boundary_margins_m(xy_m) > -_REACH_M
    if far := int((~kept).sum()):
        notify(f"left out {counted(far, 'turbine')} over {_REACH_M / 1e3:g} km from the site")
    everyone_m = np.vstack([*(group.xy_m for group in earlier), xy_m])
    pairs = KDTree(everyone_m).query_pairs(_SAME_PLACE_M, output_type="ndarray")
    repeats = np.unique(pairs[:, 1]) - (len(everyone_m) - len(xy_m))
    if len(repeats := repeats[repeats >= 0]):
        kept[repeats] = False
        notify(
            InputWarning(
                f"left out {counted(len(repeats), 'turbine')} that --neighbours lists twice"
            )
        )
    return np.asarray(kept)
