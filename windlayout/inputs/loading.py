"""A problem from files and options, as the command line describes one."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from windlayout.constraints.site import Circle, Site
from windlayout.domain.rose import FINE_DIRECTIONS, WindRose
from windlayout.domain.turbine import Turbine
from windlayout.domain.wakes import WAKES, Wake
from windlayout.inputs import crs as systems
from windlayout.inputs.cases import (
    DEFAULT_SPACING_D,
    DEFAULT_TURBINE,
    builtin_rose,
    builtin_turbine,
    load_case,
)
from windlayout.inputs.sites import read_boundary, with_exclusions
from windlayout.inputs.system import read_system
from windlayout.inputs.tables.numbers import ambiguous_mark, parse_number
from windlayout.inputs.turbines import read_turbine
from windlayout.inputs.wind import at_hub_height, read_wind
from windlayout.problem import Problem, is_same
from windlayout.support.errors import InputError, Notify, require_choice, require_number
from windlayout.support.files import PathLike, about, naming
from windlayout.support.resources import data_file

Length = float | str
"""Metres, or a text such as "4D" for rotor diameters."""


def load_problem(
    base: Problem | None = None,
    *,
    case: str | None = None,
    system: PathLike | None = None,
    radius_m: float | None = None,
    boundary: PathLike | None = None,
    exclude: Sequence[PathLike] = (),
    exclude_buffer: Length | None = None,
    setback: Length | None = None,
    crs: str | None = None,
    turbines: int | None = None,
    min_spacing: Length | None = None,
    turbine_type: PathLike | None = None,
    rotor_diameter_m: float | None = None,
    hub_height_m: float | None = None,
    wind: PathLike | None = None,
    wind_height_m: float | None = None,
    shear: float | None = None,
    directions: int | None = None,
    wake: str | None = None,
    wake_expansion: float | None = None,
    wake_ceps: float | None = None,
    name: str | None = None,
) -> Problem:
    """Build a problem. Each keyword is the command-line option of the same name.

    It starts from `base`, a `case`, a windIO `system`, or a site with the IEA37 turbine and wind,
    and the other keywords replace parts of that. What was assumed is in the result's `notices`.

    >>> problem = load_problem(radius_m=900, turbines=7, min_spacing="3D")
    >>> problem.min_spacing_m
    390.0
    """
    _require_one_site(case, system, radius_m, boundary, base)
    base = load_case(case) if case is not None else base
    notices = list(base.notices if base else ())
    notify = notices.append
    crs = None if crs is None else systems.canonical(crs)
    plant = None if system is None else read_system(system, crs, wake is not None, notify)

    if plant and turbine_type is None:
        with naming(system or ""):
            turbine = plant.sheet.turbine(
                rotor_diameter_m, hub_height_m, about(system or "", notify)
            )
    else:
        turbine = _turbine(turbine_type, base, rotor_diameter_m, hub_height_m, notify)
    diameter_m = turbine.rotor_diameter_m

    if radius_m is not None:
        site, title = Site(Circle(radius_m)), f"circle-{radius_m:g}m"
    elif boundary is not None:
        site, title = read_boundary(boundary, crs, notify), Path(boundary).stem
    else:
        start = plant or base
        assert start is not None
        site, title = start.site, start.name
    if crs is not None and site.crs is None:
        raise InputError(
            "--crs needs a --boundary or --system file; a circle or case has plain metres"
        )
    if setback is not None:
        site = replace(site, setback_m=length_m("the setback", setback, diameter_m))
    site = _excluding(site, exclude, exclude_buffer, crs, diameter_m, notify)

    if wind is not None:
        rose = read_wind(wind, turbine.hub_height_m, wind_height_m, shear, notify)
    elif plant:
        rose = at_hub_height(plant.wind, turbine.hub_height_m, wind_height_m, shear, notify)
    elif wind_height_m is not None or shear is not None:
        raise InputError("--wind-height and --shear describe a --wind or --system file")
    else:
        rose = base.rose if base else builtin_rose()
        if not base and boundary is not None:
            notify("no --wind given: using the IEA37 benchmark rose, a constant 9.8 m/s")
        if base and base.turbine.hub_height_m != turbine.hub_height_m:
            notify(
                f"the wind is that at {base.turbine.hub_height_m:g} m, not sheared to the new hub"
            )
    rose = _at_resolution(rose, directions, wind is not None or plant is not None, notify)

    if turbines is None:
        if not plant and not base:
            raise InputError("say how many turbines to place, with --turbines")
        turbines = len(plant.layout_m) if plant else base.turbine_count  # type: ignore[union-attr]
    if min_spacing is not None:
        spacing_m = length_m("the minimum spacing", min_spacing, diameter_m)
    elif base:
        spacing_m = base.min_spacing_m * (diameter_m / base.turbine.rotor_diameter_m)
    else:
        spacing_m = DEFAULT_SPACING_D * diameter_m

    inherited = plant.wake if plant else base.wake if base and turbine_type is None else None
    model = _wake(
        wake, inherited, turbine, {"expansion": wake_expansion, "ceps": wake_ceps}, notify
    )
    problem = Problem(site, turbine, rose, turbines, spacing_m, model)
    if title in data_file("cases")["cases"] and not is_same(problem, load_case(title)):
        title += "-modified"
    return replace(problem, name=name or title, notices=tuple(dict.fromkeys(notices)))


def _require_one_site(case: Any, system: Any, radius_m: Any, boundary: Any, base: Any) -> None:
    sites = {"--case": case, "--system": system, "--radius": radius_m, "--boundary": boundary}
    given = [option for option, value in sites.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each give a site; use one of them")
    if not given and base is None:
        raise InputError("give a site, with --radius, --boundary, --system or --case")


def length_m(what: str, length: Length, diameter_m: float) -> float:
    if not isinstance(length, str):
        return require_number(what, length, 0)
    match = re.fullmatch(r"(.*?)\s*(d|km|m)?", length.strip().lower(), re.DOTALL)
    number = parse_number(match[1]) if match and ambiguous_mark(match[1]) != "," else None
    if match is None or number is None:
        raise InputError(
            f"{what} must be metres or rotor diameters, such as 260 or 2D, not {length!r}"
        )
    return require_number(what, number * {"d": diameter_m, "km": 1000}.get(match[2], 1), 0)


def _turbine(
    source: PathLike | None,
    base: Problem | None,
    diameter_m: float | None,
    height_m: float | None,
    notify: Notify,
) -> Turbine:
    builtins = data_file("turbines")
    if source is None:
        turbine = base.turbine if base else builtin_turbine(DEFAULT_TURBINE)
    elif str(source).lower() in builtins:
        turbine = builtin_turbine(str(source).lower())
    elif Path(source).exists():
        return read_turbine(source, diameter_m, height_m, notify)
    else:
        raise InputError(
            f"{source}: no such file, and not a built-in turbine ({', '.join(builtins)})"
        )
    sizes = {"rotor_diameter_m": diameter_m, "hub_height_m": height_m}
    return replace(turbine, **{key: size for key, size in sizes.items() if size is not None})  # type: ignore[arg-type]


def _excluding(
    site: Site,
    files: Sequence[PathLike],
    buffer: Length | None,
    crs: str | None,
    diameter_m: float,
    notify: Notify,
) -> Site:
    files = [files] if isinstance(files, str | Path) else files
    if buffer is not None and not files:
        raise InputError("--exclude-buffer needs an --exclude file")
    default_m = length_m("the exclusion buffer", "1D" if buffer is None else buffer, diameter_m)
    for entry in files:
        path, at, own = str(entry).rpartition("@")
        if at and not Path(entry).exists():
            own_m = length_m(f"the buffer of {path}", own, diameter_m)
            site = with_exclusions(site, path, crs, own_m, default_m, notify)
        else:
            site = with_exclusions(site, entry, crs, None, default_m, notify)
    return site


def _at_resolution(
    rose: WindRose, directions: int | None, is_users: bool, notify: Notify
) -> WindRose:
    if directions is not None:
        return rose.resampled(directions)
    count = len(rose.directions_deg)
    if not is_users or count >= FINE_DIRECTIONS:
        return rose
    notify(
        f"spread the wind's {count} sector(s) over {FINE_DIRECTIONS} directions, so that wakes "
        "cannot "
        "hide between them; --directions overrides this"
    )
    return rose.resampled(FINE_DIRECTIONS)


def _wake(
    name: str | None,
    inherited: Wake | None,
    turbine: Turbine,
    parameters: dict[str, float | None],
    notify: Notify,
) -> Wake:
    if inherited is not None and name in (None, inherited.name):
        model = inherited
    else:
        default = "iea37" if turbine.ct_curve is None else "bastankhah"
        model = WAKES[require_choice("wake model", name or default, WAKES)]()
    given: Any = {key: value for key, value in parameters.items() if value is not None}
    for key in given.keys() - {field.name for field in fields(model)}:
        raise InputError(f"the {model.name} wake model has no parameter {key}")
    builtin_names = {entry["name"] for entry in data_file("turbines").values()}
    if turbine.ct_curve is None and (turbine.name not in builtin_names or model.name != "iea37"):
        notify(
            f"{turbine.name} has no Ct curve, so Ct is 8/9 at all speeds, which overstates wakes "
            "above rated"
        )
    elif turbine.ct_curve is not None and model.name == "iea37":
        notify(
            f"the iea37 wake model fixes Ct at 8/9 and does not use the Ct curve of {turbine.name}"
        )
    return replace(model, **given)
