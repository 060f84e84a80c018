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
from windlayout.domain.fleet import type_named
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.domain.wakes import WAKES, Wake
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.bathymetry import load_seabed, site_within_depths
from windlayout.inputs.assembly.capacity import count_within
from windlayout.inputs.assembly.cases import DEFAULT_WIND_NOTE, load_case
from windlayout.inputs.assembly.constraints import geometry
from windlayout.inputs.assembly.constraints.kept import load_kept, warn_of_kept
from windlayout.inputs.assembly.constraints.listing import load_constraints
from windlayout.inputs.assembly.constraints.noise import warn_of_noise
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.costs.cabling import load_cabling, site_within_reach
from windlayout.inputs.assembly.costs.figures import load_losses_and_costs
from windlayout.inputs.assembly.neighbours import load_neighbours
from windlayout.inputs.assembly.parcels import load_parcels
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
from windlayout.inputs.assembly.wind.at_hub import (
    FixedWind,
    HubWind,
    fixed_wind_of,
    on_other_site,
    onto_site,
    turn_onto_site_deg,
    wind_at_hub,
)
from windlayout.inputs.assembly.wind.hills import over_hills
from windlayout.inputs.assembly.wind.wind_files import measured_wind
from windlayout.inputs.assembly.wind.wind_map import scaled_by_map
from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.time.clock import given_clocks
from windlayout.inputs.formats.wind.measured import MeasuredWind
from windlayout.inputs.formats.wind.readers import name_of
from windlayout.inputs.formats.wind.yaml_wind import windio_wind
from windlayout.inputs.options.merging import Values, names_a_site
from windlayout.inputs.options.powers import power_mw
from windlayout.inputs.options.record import Inputs, problem_values
from windlayout.inputs.options.shares import read_uncertainty
from windlayout.known_turbines import at_places, is_elsewhere
from windlayout.problem import Problem, constraints_of, curtailment_of, is_same, with_inputs
from windlayout.support import crs as systems
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.input_file import InputFile, Resolved, entries_of, with_each_file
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
from windlayout.support.wording import counted


def notices_of(problem: Problem) -> list[Notice]:
    return [
        kind(text, problem.notice_topics.get(text, ""))
        for kind, texts in ((Notice, problem.notices), (InputWarning, problem.warnings))
        for text in texts
    ]


def with_notices(problem: Problem, lines: list[str]) -> Problem:
    notices, warnings = notes_and_warnings(lines)
    topics = {str(line): as_notice(line).topic for line in lines}
    return replace(problem, notices=notices, warnings=warnings, notice_topics=topics)


class Loader:
    """`lines` gathers the notes and warnings of what has been read so far.

    A caller that reads other tables too passes its `names`.
    """

    def __init__(
        self,
        values: Values,
        lines: Sequence[str] = (),
        names: ColumnNames | None = None,
        wants_series: bool = False,
    ) -> None:
        self._values = with_each_file(problem_values(values), InputFile.fork)
        options = Inputs(**self._values)
        if options.types and not (options.turbine_type or options.case or options.system):
            options = replace(options, turbine_type=next(iter(options.types)))
        self._options = options
        self._is_site_given = names_a_site(values)
        self._wants_series = wants_series
        self.names = names or ColumnNames(options.columns)
        self.lines = [*lines]
        self._case = None if options.case is None else load_case(options.case)
        self._plant = None
        if isinstance(options.system, InputFile):
            crs = None if options.crs is None else systems.canonical(options.crs)
            has_wake = options.wake is not None
            self._plant = read_system(options.system, crs, has_wake, self._notify("system"))

    def _notify(self, topic: str, path: PathLike | None = None) -> Notify:
        notify = on_topic(topic, self.lines.append)
        return notify if path is None else about(path, notify)

    def problem(self, turbines: int | None = None) -> Problem:
        options = self._options
        turbine = self.turbine
        site = self.site
        spacing = geometry.load_spacing(self.context, self.wind.rose)
        uncertainty = read_uncertainty(options.uncertainty or {}, self._notify("uncertainty"))
        limit = options.export_limit
        problem = Problem(
            site=site,
            turbine=turbine,
            rose=self.wind.rose,
            turbine_count=turbines or self._count(),
            min_spacing_m=spacing.least_m,
            wake=self.wake,
            turbulence=self.turbulence,
            neighbours=load_neighbours(self.context),
            shear=self.wind.shear,
            uncertainty=uncertainty,
            grid=self.wind.grid,
            spacing_ellipse=spacing.ellipse,
            kept=self.kept,
            measured_turbulence=self._measured_turbulence,
            other_types=self._other_types,
            is_spacing_fixed=geometry.is_spacing_fixed(self.context),
            spacing_lengths=geometry.spacing_lengths(self.context),
            export_limit_mw=None if limit is None else power_mw("--export-limit", limit),
            parcels=load_parcels(self.context),
            **load_constraints(self.context),
            **self._cost_parts,
        )
        if curtailment_of(problem):
            constraints_of(problem).require_headroom()
        warn_of_kept(problem, self._notify(CHECKED_AGAIN))
        warn_of_noise(problem, self._notify(CHECKED_AGAIN))
        if not self._wants_series:  # Its caller has yet to read the prices.
            self.names.warn_of_unused(self._notify(CHECKED_AGAIN))
        title = self.title
        if title in data_file("cases")["cases"] and not is_same(problem, load_case(title)):
            title += "-modified"
        name = " – ".join(filter(None, [options.name or title, options.scenario]))
        problem = with_notices(replace(problem, name=name), self.lines)
        return with_inputs(problem, with_each_file(self._values, InputFile.fork, is_fresh=False))

    @cached_property
    def _kept_and_types(self) -> tuple[Kept | None, list[TurbineType]]:
        return load_kept(self.context)

    @property
    def kept(self) -> Kept | None:
        return self._kept_and_types[0]

    @cached_property
    def _plant_types(self) -> list[TurbineType]:
        """At their places in the plant's own layout."""
        if self._plant is None:
            return []
        layout = with_commonest_as_main(self._plant.layout)
        own = layout.definitions.items()
        types = [one.at(layout.xy_m[np.equal(layout.types, key)]) for key, one in own]
        return [in_air(one, self._options.air_density_kg_m3) for one in types]

    @cached_property
    def named_types(self) -> list[TurbineType]:
        options = self._options
        own = load_named_types(options, self.names, self._notify("types"))
        further = [entry.part.value(TurbineType) for entry in options.further_types]
        further = [in_air(one, options.air_density_kg_m3) for one in further]
        further = [one for one in further if not type_named(one.turbine.name, own)]
        return [*own, *(one.at(np.empty((0, 2))) for one in (*self._plant_types, *further))]

    @property
    def _other_types(self) -> tuple[TurbineType, ...]:
        context = self.context
        kept, each = self._kept_and_types
        xy_m = kept.xy_m if kept else np.empty((0, 2))
        for one in self._plant_types:
            own_m = context.on_site(one.xy_m, self._plant and self._plant.site.crs)
            own_m = own_m[is_elsewhere(own_m, xy_m)]
            xy_m = np.vstack([xy_m, own_m])
            each = [*each, *[one] * len(own_m)]
        return at_places(context.known_types.others, each, xy_m, TurbineType(self.turbine))

    @cached_property
    def turbine(self) -> Turbine:
        options = self._options
        if options.turbine_type and (named := type_named(options.turbine_type, self.named_types)):
            own = named.turbine.rotor_diameter_m, named.turbine.hub_height_m
            given = options.rotor_diameter_m, options.hub_height_m
            if any(size_m not in (None, own_m) for size_m, own_m in zip(given, own, strict=True)):
                line = f"type {named.turbine.name} has its own size, so --rotor-diameter and"
                self._notify("turbine_type")(f"{line} --hub-height are not used")
            return named.turbine
        start = self._case.turbine if self._case else None
        if (plant := self._plant) and options.turbine_type is None:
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
        options = self._options
        shapes = options.exclude, options.exclusions, options.exclude_where, options.cable_exclude
        if options.exclude_buffer is not None and not any(shapes):
            raise InputError("--exclude-buffer needs an --exclude file")
        start = self._plant or self._case
        site = start.site if start else None
        if not self._is_site_given and (wind := self.measured_wind) and wind.grid:
            self._notify("boundary")("no site given: using the whole area of the wind grid")
            site = Site(covered_area(wind.grid), crs=options.crs and systems.canonical(options.crs))
        return load_site(options, site, self.turbine, self.names, self.lines.append)

    @cached_property
    def site(self) -> Site:
        site = self._given_site
        wind_map = self._options.wind_map
        name = wind_map.name if isinstance(wind_map, InputFile) else self.wind.rose.name
        with naming(name):
            site = placing.site_with_data(site, self.wind.grid, self._notify(CHECKED_AGAIN, name))
        site = site_within_depths(site, self._cost_parts["seabed"], self._notify(CHECKED_AGAIN))
        return site_within_reach(site, self._cost_parts["cabling"])

    @cached_property
    def context(self) -> LoadContext:
        return LoadContext(
            options=self._options,
            plant=self._plant,
            site=self._given_site,
            turbine=self.turbine,
            names=self.names,
            notify=self.lines.append,
            types=self.named_types,
        )

    @cached_property
    def _cost_parts(self) -> dict[str, Any]:
        """These fields of the problem depend on each other, and the site depends on them."""
        losses, costs = load_losses_and_costs(self.context)
        seabed = load_seabed(self.context, costs)
        cabling = load_cabling(self.context, costs)
        return {"losses": losses, "costs": costs, "seabed": seabed, "cabling": cabling}

    @cached_property
    def _wind_file(self) -> Path | None:
        """What messages call the wind's file or files."""
        entries = entries_of(self._options.wind)
        if any(isinstance(entry, Resolved) for entry in entries):
            if entries[1:]:
                raise InputError("the run does not hold its wind as a series; give all its files")
            return None
        if paths := list(map(str, entries)):
            return Path(paths[0]).with_name(name_of(paths)) if paths[1:] else Path(paths[0])
        return self._plant.path if self._plant else None

    @cached_property
    def measured_wind(self) -> MeasuredWind | None:
        """The wind as the --wind or --system file gives it."""
        if self._wind_file is None:
            return None
        options = self._options
        site = self._given_site if self._is_site_given else None
        request = adapting.wind_request(options, self.turbine.hub_height_m, site)._replace(
            site_box=placing.site_box(site, options.crs) if site else None,
            clock=given_clocks(options.clock)["wind"],
            has_flow_model=options.mast is not None and options.wind_map is None,
            wants_turbulence=asks_for_measured(options) or self._takes_plants_turbulence,
        )
        if options.wind or self._plant is None:
            files = entries_of(options.wind)
            notify = self._notify("wind")
            return measured_wind(files, self.names, request, site, self._wants_series, notify)
        with naming(self._wind_file), expecting("windIO wind energy system"):
            notify = self._notify("wind", self._wind_file)
            return windio_wind(self._plant.resource, request, notify)

    @property
    def _takes_plants_turbulence(self) -> bool:
        options = self._options
        model = WAKES.get(options.wake or "") or (self._plant and self._plant.wake)
        is_needed = options.turbulence_class or (model and model.needs_turbulence)
        return bool(self._plant and options.turbulence is None and is_needed)

    @cached_property
    def wind(self) -> HubWind:
        options = self._options
        wind = self.measured_wind
        if wind is None or self._wind_file is None:
            return self._wind_without_file()
        notify = self._notify("wind", self._wind_file)
        site = self._given_site if self.has_site else None
        with naming(self._wind_file):
            hub = wind_at_hub(wind, options, self.turbine, site, notify)
        turn_deg = 0.0
        if site:
            has_grid = bool(hub.grid or options.wind_map)
            turn_deg = turn_onto_site_deg(wind.north, has_grid, options, site, notify)
        hub = self._varied_over_site(hub, turn_deg)
        rose = adapting.at_resolution(hub.rose, options.directions, self._notify("directions"))
        hub = hub._replace(rose=rose)
        return onto_site(hub, turn_deg, site) if site else hub

    def _varied_over_site(self, hub: HubWind, turn_deg: float) -> HubWind:
        options = self._options
        notify = self._notify("mast")
        if options.mast is None and options.wind_map is None:
            if options.terrain and not hub.grid:
                line = "the hills of the --terrain are not used for the wind"
                self._notify(CHECKED_AGAIN)(f"{line}; give the place of its measurement as --mast")
            return hub
        if not self.has_site:
            flag = "--wind-map" if options.wind_map else "--mast"
            raise InputError(f"{flag} needs a site, such as a --boundary")
        mast_m = None
        if options.mast is not None:
            site = self._given_site
            mast_m = locating.place_on_site("mast", options.mast, site, options.crs, notify)
        if isinstance(options.wind_map, InputFile):
            if options.terrain and mast_m is not None:
                notify("the --wind-map holds the hills already, so the flow model is not used")
            return scaled_by_map(hub, options.wind_map, mast_m, self.context)
        return hub if mast_m is None else over_hills(hub, mast_m, turn_deg, self.context)

    def _wind_without_file(self) -> HubWind:
        options = self._options
        site = self._given_site
        hub_m = self.turbine.hub_height_m
        if options.wind:
            (resolved,) = entries_of(options.wind)
            wind: FixedWind = resolved.part.value(FixedWind)
            if wind.hub_height_m != hub_m:
                line = (
                    f"the wind is still that at {wind.hub_height_m:g} m, because the run does not "
                    f"hold the wind's file; give --wind again to take it to {hub_m:g} m"
                )
                self._notify(CHECKED_AGAIN)(InputWarning(line))
            return on_other_site(wind, resolved.crs, options, site, takes_shear=True)
        wind = fixed_wind_of(self._case or load_case("iea37-16"))
        if self._case is None and options.boundary is not None:
            self._notify("wind")(DEFAULT_WIND_NOTE)
        if self._case and wind.hub_height_m != hub_m:
            line = f"the wind is still for {wind.hub_height_m:g} m"
            self._notify("wind")(f"{line}, and was not extrapolated to the new hub")
        return on_other_site(wind, None, options, site, takes_shear=bool(options.neighbours))

    @cached_property
    def turbulence(self) -> float | None:
        found = self.wind.turbulence if self._wind_file else None
        return chosen_turbulence(self._options, found, self._notify("turbulence"))

    @property
    def _measured_turbulence(self) -> MeasuredTurbulence | None:
        found = self.wind.measured_turbulence
        return found if found and found.typical == self.turbulence else None

    @property
    def title(self) -> str:
        options = self._options
        if isinstance(options.boundary, Resolved):
            return options.boundary.name
        if options.boundary is not None:
            return Path(str(options.boundary)).stem
        if options.radius_m is not None:
            return f"circle-{options.radius_m:g}m"
        start = self._plant or self._case
        return start.name if start else Path(self._wind_file or "wind farm").stem

    def _count(self) -> int:
        options = self._options
        if options.capacity is not None:
            return self._count_under(options.capacity)
        if options.turbines is not None:
            return options.turbines
        if self._plant:
            return len(self._plant.layout)
        if self._case:
            return self._case.turbine_count
        raise InputError("say how many turbines to place, with --turbines or --capacity")

    def _count_under(self, capacity: str) -> int:
        """Beside a capacity, a count can only be that of a layout, which stays."""
        most = count_within(capacity, self.turbine, [t.turbine for t in self._kept_and_types[1]])
        count = self._options.turbines or most
        if count > most:
            line = f"a --capacity of {capacity} allows {most} of these turbines, and not {count}"
            self._notify(CHECKED_AGAIN)(InputWarning(line))
        elif self._options.turbines is None:
            line = f"a --capacity of {capacity} gives {counted(count, 'turbine')}"
            self._notify(CHECKED_AGAIN)(line)
        return count

    @cached_property
    def wake(self) -> Wake:
        options = self._options
        start = self._plant or (self._case if options.turbine_type is None else None)
        is_measured = bool(self.measured_wind and self.measured_wind.has_turbulence)
        others = self._other_types if self.has_site else self.named_types
        types = [self.turbine, *(other.turbine for other in others)]
        return chosen_wake(
            options, start.wake if start else None, types, is_measured, self._notify("wake")
        )
