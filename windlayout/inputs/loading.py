"""A problem from files and options, as the command line describes one."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, wraps
from inspect import signature
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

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
from windlayout.inputs.lengths import length_m
from windlayout.inputs.options import PROBLEM, ProblemOptions
from windlayout.inputs.project import Values, resolved
from windlayout.inputs.sites import read_boundary, with_exclusions
from windlayout.inputs.system import read_system
from windlayout.inputs.turbines import read_turbine
from windlayout.inputs.wind import at_hub_height, read_wind
from windlayout.problem import Problem, is_same
from windlayout.support.errors import InputError, require_choice
from windlayout.support.files import about, naming
from windlayout.support.resources import data_file
from windlayout.support.wording import counted

Keywords = ParamSpec("Keywords")
Record = TypeVar("Record")


@dataclass(frozen=True)
class _Request(ProblemOptions):
    base: Problem | None = None


def _with_arguments_of(
    record: Callable[Keywords, Record],
) -> Callable[[Callable[[Record], Problem]], Callable[Keywords, Problem]]:
    """A function of one record is called with its fields, as help() and type checkers then see."""

    def decorate(function: Callable[[Record], Problem]) -> Callable[Keywords, Problem]:
        declared = signature(record).replace(return_annotation=Problem)

        @wraps(function)
        def called(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Problem:
            declared.bind(*arguments, **keywords)
            return function(record(*arguments, **keywords))

        called.__signature__ = declared  # type: ignore[attr-defined]
        return called

    return decorate


@_with_arguments_of(_Request)
def load_problem(request: _Request) -> Problem:
    """Build a problem. Each keyword is the command-line option of the same name.

    It starts from `base`, a `case`, a windIO `system`, or a site with the IEA37 turbine and wind,
    and the other keywords replace parts of that. A `project` file gives those that are left out.
    What was assumed is in the result's `notices`.

    >>> problem = load_problem(radius_m=900, turbines=7, min_spacing="3D")
    >>> problem.min_spacing_m
    390.0
    """
    notices: list[str] = []
    values = resolved({name: getattr(request, name) for name in PROBLEM}, notices.append)
    return Loader(values, request.base, notices).problem()


class Loader:
    """Reads each part of a problem when it is first asked for."""

    def __init__(self, values: Values, base: Problem | None, notices: list[str]) -> None:
        options = ProblemOptions(**{name: values[name] for name in values.keys() & PROBLEM.keys()})
        sites = [o.flag for name, o in PROBLEM.items() if o.one_of == "site" and name in values]
        if len(sites) > 1:
            raise InputError(f"{' and '.join(sites)} each give a site; use one of them")
        self._options, self.has_site = options, bool(sites or base)
        self._base = base if options.case is None else load_case(options.case)
        self._notices = [*(self._base.notices if self._base else ()), *notices]
        self._notify = self._notices.append
        self._crs = None if options.crs is None else systems.canonical(options.crs)
        self._plant = None
        if options.system is not None:
            own_wake = options.wake is not None
            self._plant = read_system(options.system, self._crs, own_wake, self._notify)

    def problem(self) -> Problem:
        if not self.has_site:
            raise InputError("give a site, with --radius, --boundary, --system or --case")
        turbine, site, rose = self.turbine, self.site, self.rose
        problem = Problem(site, turbine, rose, self._count(), self._spacing_m(), self._wake())
        title = self._title()
        if title in data_file("cases")["cases"] and not is_same(problem, load_case(title)):
            title += "-modified"
        notices = tuple(dict.fromkeys(self._notices))
        return replace(problem, name=self._options.name or title, notices=notices)

    @cached_property
    def turbine(self) -> Turbine:
        options, builtins = self._options, data_file("turbines")
        source, sizes_m = options.turbine_type, (options.rotor_diameter_m, options.hub_height_m)
        if source is None and self._plant:
            with naming(self._plant.path):
                return self._plant.sheet.turbine(*sizes_m, about(self._plant.path, self._notify))
        if source is None:
            turbine = self._base.turbine if self._base else builtin_turbine(DEFAULT_TURBINE)
        elif str(source).lower() in builtins:
            turbine = builtin_turbine(str(source).lower())
        elif Path(source).exists():
            return read_turbine(source, *sizes_m, self._notify)
        else:
            raise InputError(
                f"{source}: no such file, and not a built-in turbine ({', '.join(builtins)})"
            )
        sizes = zip(("rotor_diameter_m", "hub_height_m"), sizes_m, strict=True)
        given: Any = {name: size_m for name, size_m in sizes if size_m is not None}
        return replace(turbine, **given)

    @cached_property
    def site(self) -> Site:
        options, start = self._options, self._plant or self._base
        if options.radius_m is not None:
            site = Site(Circle(options.radius_m))
        elif options.boundary is not None:
            site = read_boundary(options.boundary, self._crs, self._notify)
        else:
            assert start is not None
            site = start.site
        if self._crs is not None and site.crs is None:
            raise InputError(
                "--crs needs a --boundary or --system file; a circle or case has plain metres"
            )
        if options.setback is not None:
            site = replace(site, setback_m=self._length_m("the setback", options.setback))
        return self._excluding(site)

    @cached_property
    def rose(self) -> WindRose:
        options, hub_m = self._options, self.turbine.hub_height_m
        given = options.wind_height_m, options.shear
        if options.wind is not None:
            rose = read_wind(options.wind, hub_m, *given, self._notify)
        elif self._plant:
            rose = at_hub_height(self._plant.wind, hub_m, *given, self._notify)
        elif given != (None, None):
            raise InputError("--wind-height and --shear describe a --wind or --system file")
        else:
            rose = self._inherited_rose()
            return rose if options.directions is None else rose.resampled(options.directions)
        if options.directions is not None:
            return rose.resampled(options.directions)
        if rose.is_fine:
            return rose
        self._notify(
            f"spread the wind's {counted(len(rose.directions_deg), 'sector')} over "
            f"{FINE_DIRECTIONS} directions, so that wakes cannot hide between them; --directions "
            "overrides this"
        )
        return rose.resampled(FINE_DIRECTIONS)

    def _inherited_rose(self) -> WindRose:
        if self._base is None:
            if self._options.boundary is not None:
                self._notify("no --wind given: using the IEA37 benchmark rose, a constant 9.8 m/s")
            return builtin_rose()
        height_m = self._base.turbine.hub_height_m
        if height_m != self.turbine.hub_height_m:
            self._notify(f"the wind is that at {height_m:g} m, not sheared to the new hub")
        return self._base.rose

    def _title(self) -> str:
        options, start = self._options, self._plant or self._base
        if options.boundary is not None:
            return Path(options.boundary).stem
        return start.name if start and options.radius_m is None else f"circle-{options.radius_m:g}m"

    def _length_m(self, what: str, length: float | str) -> float:
        return length_m(what, length, self.turbine.rotor_diameter_m)

    def _excluding(self, site: Site) -> Site:
        files, buffer = self._options.exclude, self._options.exclude_buffer
        files = [files] if isinstance(files, str | Path) else files
        if buffer is not None and not files:
            raise InputError("--exclude-buffer needs an --exclude file")
        default_m = self._length_m("the exclusion buffer", "1D" if buffer is None else buffer)
        for entry in files:
            path, own_m = str(entry), None
            if "@" in Path(path).name and not Path(path).exists():
                path, _, own = path.rpartition("@")
                own_m = self._length_m(f"the buffer of {path}", own)
            site = with_exclusions(site, path, self._crs, own_m, default_m, self._notify)
        return site

    def _count(self) -> int:
        if self._options.turbines is not None:
            return self._options.turbines
        if self._plant:
            return len(self._plant.layout_m)
        if self._base:
            return self._base.turbine_count
        raise InputError("say how many turbines to place, with --turbines")

    def _spacing_m(self) -> float:
        diameter_m = self.turbine.rotor_diameter_m
        if self._options.min_spacing is not None:
            return self._length_m("the minimum spacing", self._options.min_spacing)
        if self._base:
            return self._base.min_spacing_m * (diameter_m / self._base.turbine.rotor_diameter_m)
        return DEFAULT_SPACING_D * diameter_m

    def _wake(self) -> Wake:
        options, turbine = self._options, self.turbine
        start = self._plant or (self._base if options.turbine_type is None else None)
        model = start.wake if start else None
        if model is None or options.wake not in (None, model.name):
            default = "iea37" if turbine.ct_curve is None else "bastankhah"
            model = WAKES[require_choice("wake model", options.wake or default, WAKES)]()
        parameters = {"expansion": options.wake_expansion, "ceps": options.wake_ceps}
        given: Any = {name: value for name, value in parameters.items() if value is not None}
        for name in given.keys() - {field.name for field in fields(model)}:
            raise InputError(f"the {model.name} wake model has no parameter {name}")
        is_builtin = turbine.name in {entry["name"] for entry in data_file("turbines").values()}
        if turbine.ct_curve is None and not (is_builtin and model.name == "iea37"):
            self._notify(
                f"{turbine.name} has no Ct curve, so Ct is 8/9 at all speeds, which overstates "
                "wakes above rated"
            )
        elif turbine.ct_curve is not None and model.name == "iea37":
            self._notify(
                "the iea37 wake model fixes Ct at 8/9 and does not use the Ct curve of "
                f"{turbine.name}"
            )
        return replace(model, **given)
