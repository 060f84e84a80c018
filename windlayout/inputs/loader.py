"""The parts of a problem from its options, each read when it is first asked for."""

from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from windlayout.constraints.site import Site
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import Turbine
from windlayout.domain.wakes import WAKES, Wake
from windlayout.inputs import crs as systems
from windlayout.inputs.cases import DEFAULT_SPACING_D, builtin_rose, load_case
from windlayout.inputs.documents import expecting
from windlayout.inputs.lengths import length_m
from windlayout.inputs.options import PROBLEM, ProblemOptions, WindOptions
from windlayout.inputs.plants.system import read_system
from windlayout.inputs.project import Values
from windlayout.inputs.sites.loading import load_site
from windlayout.inputs.turbines.loading import load_turbine
from windlayout.inputs.wind import adapting
from windlayout.inputs.wind.formats import read_wind
from windlayout.inputs.wind.measured import MeasuredWind
from windlayout.inputs.wind.yaml_wind import windio_wind
from windlayout.problem import Problem, is_same
from windlayout.support.errors import InputError, require_choice
from windlayout.support.files import naming
from windlayout.support.notices import Doubt, about, notes_and_warnings
from windlayout.support.resources import data_file

_MAP_COORDINATE_M = 1e5


class Loader:
    """`lines` gathers the notes and warnings of what has been read so far."""

    def __init__(self, values: Values, base: Problem | None, lines: list[str]) -> None:
        options = ProblemOptions(**{name: values[name] for name in values.keys() & PROBLEM.keys()})
        sites = [o.flag for name, o in PROBLEM.items() if o.one_of == "site" and name in values]
        if len(sites) > 1:
            raise InputError(f"{' and '.join(sites)} each give a site; use one of them")
        self._options, self.has_site = options, bool(sites or base)
        self._base = base if options.case is None else load_case(options.case)
        self.lines = [*self._inherited_lines(bool(sites)), *lines]
        self._notify = self.lines.append
        self._plant = None
        if options.system is not None:
            crs = None if options.crs is None else systems.canonical(options.crs)
            self._plant = read_system(options.system, crs, options.wake is not None, self._notify)

    def problem(self) -> Problem:
        turbine, site, rose = self.turbine, self.site, self.rose
        problem = Problem(site, turbine, rose, self._count(), self.spacing_m, self.wake)
        title = self.title
        if title in data_file("cases")["cases"] and not is_same(problem, load_case(title)):
            title += "-modified"
        notices, warnings = notes_and_warnings(self.lines)
        return replace(
            problem, name=self._options.name or title, notices=notices, warnings=warnings
        )

    def _inherited_lines(self, has_own_site: bool) -> list[str]:
        """What was said of a file that the options replace no longer holds."""
        base, options = self._base, self._options
        if base is None or (has_own_site and options.wind and options.turbine_type):
            return []
        gone = [zone.name for zone in base.site.exclusions if has_own_site]
        gone += [base.rose.name] if options.wind else []
        lines = (*base.notices, *map(Doubt, base.warnings))
        return [line for line in lines if line.partition(": ")[0] not in gone]

    @cached_property
    def turbine(self) -> Turbine:
        options, plant = self._options, self._plant
        start = self._base.turbine if self._base else None
        if plant and options.turbine_type is None:
            with naming(plant.path):
                sizes_m = options.rotor_diameter_m, options.hub_height_m
                start = plant.sheet.turbine(*sizes_m, about(plant.path, self._notify))
        return load_turbine(options, start, self._notify)

    @cached_property
    def site(self) -> Site:
        start, diameter_m = self._plant or self._base, self.turbine.rotor_diameter_m
        return load_site(self._options, start.site if start else None, diameter_m, self._notify)

    @cached_property
    def _wind_file(self) -> Path | None:
        path = self._options.wind or (self._plant and self._plant.path)
        return Path(path) if path else None

    @cached_property
    def measured_wind(self) -> MeasuredWind | None:
        """As the --wind or --system file gives it."""
        if self._wind_file is None:
            return None
        site, notify = self.site if self.has_site else None, about(self._wind_file, self._notify)
        request = adapting.wind_request(self._options, self.turbine.hub_height_m, site)
        if self._options.wind is not None or self._plant is None:
            return read_wind(self._wind_file, request, notify)
        with naming(self._wind_file), expecting("windIO wind energy system"):
            return windio_wind(self._plant.resource, request, notify)

    @cached_property
    def rose(self) -> WindRose:
        options, wind = self._options, self.measured_wind
        if wind is None or self._wind_file is None:
            return self._inherited_rose()
        notify = about(self._wind_file, self._notify)
        with naming(self._wind_file):
            rose = adapting.at_hub_height(wind, options, self.turbine, notify)
        rose = adapting.at_resolution(rose, options.directions, self._notify)
        north = require_choice("north", options.wind_north or wind.north, ("true", "grid"))
        turn_deg = adapting.north_on_site_deg(north, self.site) if self.has_site else 0.0
        if turn_deg:
            notify(
                f"its directions are from {north} north, and were turned by {turn_deg:+.2f}° onto "
                "the site's axes; --wind-north overrides this"
            )
        elif (
            self.has_site
            and self.site.crs is None
            and north == "true"
            and abs(self.site.origin_m).max() > _MAP_COORDINATE_M
        ):
            notify("the site's y axis is taken as true north; with --crs the wind is turned to it")
        return adapting.turned(rose, turn_deg)

    def _inherited_rose(self) -> WindRose:
        options, base = self._options, self._base
        for field in fields(WindOptions):
            if field.name != "directions" and getattr(options, field.name) is not None:
                raise InputError(f"{PROBLEM[field.name].flag} describes a --wind or --system file")
        rose = base.rose if base else builtin_rose()
        if base is None and options.boundary is not None:
            self._notify("no --wind given: using the IEA37 benchmark rose, a constant 9.8 m/s")
        if base and (height_m := base.turbine.hub_height_m) != self.turbine.hub_height_m:
            self._notify(f"the wind is that at {height_m:g} m, not sheared to the new hub")
        if options.directions is not None:
            rose = rose.resampled(options.directions)
        if base and base.site.crs and self.site.crs and self.site.crs != base.site.crs:
            old_deg, new_deg = (
                adapting.north_on_site_deg("true", s) for s in (base.site, self.site)
            )
            rose = adapting.turned(rose, new_deg - old_deg)
        return rose

    @property
    def title(self) -> str:
        options, start = self._options, self._plant or self._base
        if options.boundary is not None:
            return Path(options.boundary).stem
        return start.name if start and options.radius_m is None else f"circle-{options.radius_m:g}m"

    def _count(self) -> int:
        if self._options.turbines is not None:
            return self._options.turbines
        if self._plant:
            return len(self._plant.layout_m)
        if self._base:
            return self._base.turbine_count
        raise InputError("say how many turbines to place, with --turbines")

    @property
    def spacing_m(self) -> float:
        diameter_m = self.turbine.rotor_diameter_m
        if self._options.min_spacing is not None:
            return length_m("the minimum spacing", self._options.min_spacing, diameter_m)
        if self._plant and self._plant.min_spacing_m:
            return self._plant.min_spacing_m
        if self._base:
            return self._base.min_spacing_m * (diameter_m / self._base.turbine.rotor_diameter_m)
        return DEFAULT_SPACING_D * diameter_m

    @cached_property
    def wake(self) -> Wake:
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
