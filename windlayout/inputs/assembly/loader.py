"""The parts of a problem from its options, each read when it is first asked for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from windlayout.constraints.derived_zones import covered_area
from windlayout.constraints.kept import Kept
from windlayout.constraints.site import Site
from windlayout.domain.ambient import MeasuredTurbulence
from windlayout.domain.conditions import Neighbours
from windlayout.domain.fleet import type_named
from windlayout.domain.layout import Layout
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.domain.wakes import WAKES, Wake
from windlayout.inputs.assembly.bathymetry import load_seabed, site_within_depths
from windlayout.inputs.assembly.cases import DEFAULT_WIND_NOTE, load_case
from windlayout.inputs.assembly.constraints import geometry
from windlayout.inputs.assembly.constraints.dwellings import load_dwellings
from windlayout.inputs.assembly.constraints.flicker import load_flicker
from windlayout.inputs.assembly.constraints.kept import load_kept, warn_of_kept
from windlayout.inputs.assembly.constraints.noise import load_noise, warn_of_noise
from windlayout.inputs.assembly.constraints.terrain import load_terrain
from windlayout.inputs.assembly.constraints.turbulence import load_turbulence_class
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.costs.cabling import load_cabling, site_within_reach
from windlayout.inputs.assembly.costs.figures import load_losses_and_costs
from windlayout.inputs.assembly.layouts import typed_layout
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.assembly.neighbours import load_neighbours
from windlayout.inputs.assembly.plant import read_system
from windlayout.inputs.assembly.site.load_site import load_site
from windlayout.inputs.assembly.stated_types import with_commonest_as_main
from windlayout.inputs.assembly.turbine import load_turbine
from windlayout.inputs.assembly.turbine_types import (
    in_air,
    load_named_types,
)
from windlayout.inputs.assembly.wake import (
    asks_for_measured,
    chosen_turbulence,
    chosen_wake,
)
from windlayout.inputs.assembly.wind import adapting, placing
from windlayout.inputs.assembly.wind.at_hub import HubWind, inherited_wind, onto_site, wind_at_hub
from windlayout.inputs.assembly.wind.wind_map import scaled_by_map
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.wind.measured import MeasuredWind
from windlayout.inputs.formats.wind.readers import name_of, read_wind
from windlayout.inputs.formats.wind.yaml_wind import windio_wind
from windlayout.inputs.options.catalog import PROBLEM, ProblemOptions
from windlayout.inputs.options.declaration import paths_of
from windlayout.inputs.options.project import Values
from windlayout.inputs.options.shares import read_uncertainty
from windlayout.inputs.options.turbine_types import type_tables
from windlayout.known_turbines import at_places, is_elsewhere
from windlayout.problem import Problem, fleet_of, is_same, with_layout, without_layout
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import (
    CHECKED_AGAIN,
    InputWarning,
    Notice,
    Notify,
    about,
    as_notice,
    notes_and_warnings,
    on_topic,
)
from windlayout.support.resources import data_file

_ALSO_OUTDATES = {
    **dict.fromkeys(("case", "radius_m", "boundary"), ("boundary", "system")),
    "system": ("boundary", "wind", "directions", "turbine_type", "wake", "substation"),
    "wind": ("directions",),
    "turbine_type": ("air_density_kg_m3", "wake"),
    "turbulence": ("wake",),
    "min_spacing": ("spacing_direction_deg",),
}
"""An option outdates the notices on its own topic, and those on these topics too."""


def _inherited_notices(base: Problem, given: Values) -> list[str]:
    outdated = {CHECKED_AGAIN, *given, *(t for name in given for t in _ALSO_OUTDATES.get(name, ()))}
    return [
        kind(text, topic)
        for kind, texts in ((Notice, base.notices), (InputWarning, base.warnings))
        for text in texts
        if (topic := base.notice_topics.get(text, "")) not in outdated
    ]


def with_notices(problem: Problem, lines: list[str]) -> Problem:
    notices, warnings = notes_and_warnings(lines)
    topics = {str(line): as_notice(line).topic for line in lines}
    return replace(problem, notices=notices, warnings=warnings, notice_topics=topics)


class Loader:
    """`lines` gathers the notes and warnings of what has been read so far."""

    def __init__(self, values: Values, base: Problem | None, lines: list[str]) -> None:
        options = ProblemOptions(**{name: values[name] for name in values.keys() & PROBLEM.keys()})
        sites = [o.flag for name, o in PROBLEM.items() if o.one_of == "site" and name in values]
        if len(sites) > 1:
            raise InputError(f"{' and '.join(sites)} each give a site; use one of them")
        if options.types and not (options.turbine_type or base or options.case or options.system):
            options = replace(options, turbine_type=next(iter(type_tables(options.types))))
        self._options, self._is_site_given = options, bool(sites or base)
        self._uncertainty = values.get("uncertainty")
        self.names = values.get("columns") or ColumnNames()
        self._cost_table = values.get("costs")
        self._base = base if options.case is None else load_case(options.case)
        self.lines = [*(_inherited_notices(self._base, values) if self._base else ()), *lines]
        self._plant = None
        if options.system is not None:
            crs = None if options.crs is None else systems.canonical(options.crs)
            has_wake = options.wake is not None
            self._plant = read_system(options.system, crs, has_wake, self._notify("system"))

    def _notify(self, topic: str, path: PathLike | None = None) -> Notify:
        notify = on_topic(topic, self.lines.append)
        return notify if path is None else about(path, notify)

    def problem(self, turbines: int | None = None, reads_more: bool = False) -> Problem:
        base, turbine, site = self._base, self.turbine, self.site
        spacing = geometry.load_spacing(self._context, self.wind.rose)
        uncertainty = base.uncertainty if base else {}
        if self._uncertainty is not None:
            uncertainty = read_uncertainty(self._uncertainty, self._notify("uncertainty"))
        dwellings = load_dwellings(self._context)
        flicker = load_flicker(self._context, dwellings)
        problem = Problem(
            site,
            turbine,
            self.wind.rose,
            turbines or self._count(),
            spacing.least_m,
            self.wake,
            turbulence=self.turbulence,
            neighbours=self.neighbours,
            shear=self.wind.shear,
            uncertainty=uncertainty,
            grid=self.wind.grid,
            spacing_ellipse=spacing.ellipse,
            kept=self.kept,
            rows=geometry.load_rows(self._context),
            noise=load_noise(self._context, dwellings, flicker is not None),
            terrain=load_terrain(self._context),
            flicker=flicker,
            turbulence_class=load_turbulence_class(self._context),
            measured_turbulence=self._measured_turbulence,
            other_types=self._other_types,
            is_spacing_fixed=geometry.is_spacing_fixed(self._context),
            constraints=base.constraints if base else (),
            turbine_numbers=base.turbine_numbers if base else None,
            **self._cost_parts,
        )
        if base and base.constraints and base.site.crs != site.crs:
            raise InputError("the base problem's own constraints are in another coordinate system")
        warn_of_kept(problem, self._notify(CHECKED_AGAIN))
        warn_of_noise(problem, self._notify(CHECKED_AGAIN))
        if not reads_more:
            self.names.warn_of_unused(self._notify(CHECKED_AGAIN))
        title = self.title
        if title in data_file("cases")["cases"] and not is_same(problem, load_case(title)):
            title += "-modified"
        return with_notices(replace(problem, name=self._options.name or title), self.lines)

    @cached_property
    def _kept_and_types(self) -> tuple[Kept | None, list[TurbineType]]:
        return load_kept(self._context)

    @property
    def kept(self) -> Kept | None:
        return self._kept_and_types[0]

    @cached_property
    def _inherited_types(self) -> list[TurbineType]:
        """Those of the plant or the base problem, in their own places and metres."""
        types: Sequence[TurbineType] = self._base.other_types if self._base else ()
        if self._plant:
            layout = with_commonest_as_main(self._plant.layout)
            own = layout.definitions.items()
            types = [one.at(layout.xy_m[np.equal(layout.types, key)]) for key, one in own]
        return [in_air(other, self._options.air_density_kg_m3) for other in types]

    @cached_property
    def named_types(self) -> list[TurbineType]:
        own = load_named_types(self._options, self.names, self._notify("types"))
        return [*own, *(other.at(np.empty((0, 2))) for other in self._inherited_types)]

    @property
    def _other_types(self) -> tuple[TurbineType, ...]:
        context = self._context
        kept, each = self._kept_and_types
        xy_m = kept.xy_m[: len(each)] if kept else np.empty((0, 2))
        for one in self._inherited_types:
            own_m = one.xy_m if self._plant or not len(one.xy_m) else context.from_base(one.xy_m)
            own_m = own_m[is_elsewhere(own_m, xy_m)]
            xy_m = np.vstack([xy_m, own_m])
            each = [*each, *[one] * len(own_m)]
        return at_places(context.known_types.others, each, xy_m, TurbineType(self.turbine))

    def with_layout(
        self, problem: Problem, path: PathLike, points: Points, is_initial: bool
    ) -> tuple[Problem, Layout]:
        """A layout in the site's metres, and the problem that leaves its types to it."""
        notify = self._notify("initial")
        points = points._replace(
            xy=points_on_site(path, points, problem.site, self._options.crs, notify)
        )
        with naming(path):
            layout = typed_layout(
                points, self._context.known_types, about(path, notify), is_initial
            )
            problem = without_layout(problem)
            warn_of_noise(
                with_layout(problem, fleet_of(problem, layout)), self._notify(CHECKED_AGAIN)
            ) if len(layout) == problem.turbine_count else None
        return problem, layout

    @cached_property
    def turbine(self) -> Turbine:
        options, plant = self._options, self._plant
        if options.turbine_type and (named := type_named(options.turbine_type, self.named_types)):
            own = named.turbine.rotor_diameter_m, named.turbine.hub_height_m
            given = options.rotor_diameter_m, options.hub_height_m
            if any(size_m not in (None, own_m) for size_m, own_m in zip(given, own, strict=True)):
                line = f"type {named.turbine.name} has its own size, so --rotor-diameter and"
                self._notify("turbine_type")(f"{line} --hub-height are not used")
            return named.turbine
        start = self._base.turbine if self._base else None
        if plant and options.turbine_type is None:
            with naming(plant.path):
                sizes_m = options.rotor_diameter_m, options.hub_height_m
                start = plant.sheet.turbine(*sizes_m, self._notify("turbine_type", plant.path))
        return load_turbine(options, start, self.names, self._notify("turbine_type"))

    @property
    def has_site(self) -> bool:
        """A wind grid can stand in for one."""
        return self._is_site_given or bool(self.measured_wind and self.measured_wind.grid)

    @cached_property
    def _given_site(self) -> Site:
        start, options = self._plant or self._base, self._options
        has_shapes = options.exclude or options.exclude_where or options.cable_exclude
        if options.exclude_buffer is not None and not has_shapes:
            raise InputError("--exclude-buffer needs an --exclude file")
        site = start.site if start else None
        if not self._is_site_given and (wind := self.measured_wind) and wind.grid:
            self._notify("boundary")("no site given: using the whole area of the wind grid")
            site = Site(covered_area(wind.grid), crs=options.crs and systems.canonical(options.crs))
        diameter_m = self.turbine.rotor_diameter_m
        return load_site(options, site, diameter_m, self.names, self._notify("boundary"))

    @cached_property
    def site(self) -> Site:
        given_site, wind = self._given_site, self.wind
        with naming(wind.rose.name):
            site = placing.site_with_data(
                given_site, wind.grid, self._notify(CHECKED_AGAIN, wind.rose.name)
            )
        site = site_within_depths(site, self._cost_parts["seabed"], self._notify(CHECKED_AGAIN))
        return site_within_reach(site, self._cost_parts["cabling"])

    @cached_property
    def _context(self) -> LoadContext:
        return LoadContext(
            self._options,
            self._base,
            self._plant,
            self._given_site,
            self.turbine,
            self.names,
            self.lines.append,
            self.named_types,
        )

    @cached_property
    def _cost_parts(self) -> dict[str, Any]:
        """These fields of the problem depend on each other, and the site depends on them."""
        losses, costs = load_losses_and_costs(self._context, self._cost_table)
        seabed, cabling = load_seabed(self._context, costs), load_cabling(self._context, costs)
        return {"losses": losses, "costs": costs, "seabed": seabed, "cabling": cabling}

    @cached_property
    def _wind_file(self) -> Path | None:
        """What messages call the wind's file or files."""
        if paths := paths_of(self._options.wind):
            return Path(paths[0]).with_name(name_of(paths)) if paths[1:] else Path(paths[0])
        return self._plant.path if self._plant else None

    @cached_property
    def measured_wind(self) -> MeasuredWind | None:
        """The wind as the --wind or --system file gives it."""
        if self._wind_file is None:
            return None
        options, notify = self._options, self._notify("wind", self._wind_file)
        site = self._given_site if self._is_site_given else None
        request = adapting.wind_request(options, self.turbine.hub_height_m, site)._replace(
            site_box=placing.site_box(site, options.crs) if site else None,
            wants_turbulence=asks_for_measured(options) or self._takes_plants_turbulence,
        )
        if options.wind or self._plant is None:
            return read_wind(paths_of(options.wind), self.names, request, self._notify("wind"))
        with naming(self._wind_file), expecting("windIO wind energy system"):
            return windio_wind(self._plant.resource, request, notify)

    @property
    def _takes_plants_turbulence(self) -> bool:
        options = self._options
        model = WAKES.get(options.wake or "") or (self._plant and self._plant.wake)
        is_needed = options.turbulence_class or (model and model.needs_turbulence)
        return bool(self._plant and options.turbulence is None and is_needed)

    @cached_property
    def wind(self) -> HubWind:
        options, wind, turbine = self._options, self.measured_wind, self.turbine
        if wind is None or self._wind_file is None:
            return self._wind_without_file()
        notify, site = (
            self._notify("wind", self._wind_file),
            self._given_site if self.has_site else None,
        )
        with naming(self._wind_file):
            hub = wind_at_hub(wind, options, turbine, site, notify)
        if options.wind_map is not None:
            if site is None:
                raise InputError("--wind-map needs a site, such as a --boundary")
            hub = scaled_by_map(hub, self._context)
        hub = hub._replace(
            rose=adapting.at_resolution(hub.rose, options.directions, self._notify("directions"))
        )
        return onto_site(hub, wind.north, options, site, notify) if site else hub

    def _wind_without_file(self) -> HubWind:
        base = self._base
        hub = inherited_wind(base or load_case("iea37-16"), self._options, self._given_site)
        if base is None and self._options.boundary is not None:
            self._notify("wind")(DEFAULT_WIND_NOTE)
        if base and (height_m := base.turbine.hub_height_m) != self.turbine.hub_height_m:
            line = f"the wind is still for {height_m:g} m, and was not extrapolated to the new hub"
            self._notify("wind")(line)
        return hub

    @cached_property
    def turbulence(self) -> float | None:
        found = self.wind.turbulence if self._wind_file else None
        if found is None and self._base and not asks_for_measured(self._options):
            found = self._base.turbulence
        return chosen_turbulence(self._options, found, self._notify("turbulence"))

    @property
    def _measured_turbulence(self) -> MeasuredTurbulence | None:
        found = self.wind.measured_turbulence if self._wind_file else None
        found = found or (self._base.measured_turbulence if self._base else None)
        return found if found and found.typical == self.turbulence else None

    @cached_property
    def neighbours(self) -> tuple[Neighbours, ...]:
        base = self._base
        if self._options.neighbours:
            if base and base.neighbours:
                self._notify(CHECKED_AGAIN)("--neighbours replaces those of the run")
            return load_neighbours(self._context)
        if base is None:
            return ()
        density_kg_m3 = self._options.air_density_kg_m3
        return tuple(
            replace(
                group,
                xy_m=self._context.from_base(group.xy_m),
                turbine=group.turbine.in_air(density_kg_m3 or group.turbine.air_density_kg_m3),
            )
            for group in base.neighbours
        )

    @property
    def title(self) -> str:
        options, start = self._options, self._plant or self._base
        if options.boundary is not None:
            return Path(options.boundary).stem
        if options.radius_m is not None:
            return f"circle-{options.radius_m:g}m"
        return start.name if start else Path(self._wind_file or "wind farm").stem

    def _count(self) -> int:
        if self._options.turbines is not None:
            return self._options.turbines
        if self._plant:
            return len(self._plant.layout)
        if self._base:
            return self._base.turbine_count
        raise InputError("say how many turbines to place, with --turbines")

    @cached_property
    def wake(self) -> Wake:
        options, wind = self._options, self.measured_wind
        start = self._plant or (self._base if options.turbine_type is None else None)
        if start is None and self._base and self._base.turbulence and options.turbulence is None:
            options = replace(options, turbulence=self._base.turbulence)
        is_measured = bool(wind and wind.has_turbulence)
        others = self._other_types if self.has_site else self.named_types
        types = [self.turbine, *(other.turbine for other in others)]
        return chosen_wake(
            options, start.wake if start else None, types, is_measured, self._notify("wake")
        )
