"""The wind that the turbines meet: from a file's wind, or from one that is at a hub already."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.domain.ambient import MeasuredTurbulence, normal_deviation
from windlayout.domain.energy import energy_at_stake
from windlayout.domain.grid import WindGrid
from windlayout.domain.production import WindSeries
from windlayout.domain.rose import WindRose, turned
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.wind import adapting, placing
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.wind.grid_nodes import sample_nodes
from windlayout.inputs.formats.wind.measured import FEWEST_SAMPLES, MeasuredWind, Turbulence
from windlayout.inputs.options.catalog import PROBLEM, ProblemOptions, WindOptions
from windlayout.problem import Problem
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_choice, require_number
from windlayout.support.notices import InputWarning, Notify

_MAP_COORDINATE_M = 1e5
_REFERENCE_SPEED_MS = 15.0
"""An intensity that is given for no speed is taken to hold at this one."""


class HubWind(NamedTuple):
    """See `Problem` for the fields."""

    rose: WindRose
    shear: float
    grid: WindGrid | None = None
    turbulence: float | None = None
    measured_turbulence: MeasuredTurbulence | None = None
    series: WindSeries | None = None
    """On a grid, each place has its speeds times the mean there, over `series_mean_ms`."""
    series_mean_ms: float = 1.0


def wind_at_hub(
    wind: MeasuredWind, options: ProblemOptions, turbine: Turbine, site: Site | None, notify: Notify
) -> HubWind:
    """The wind at hub height, on the file's own directions, and not yet turned."""
    require_choice("north", options.wind_north or wind.north, ("true", "grid"))
    shear, factor = adapting.shear_to_hub(wind, options, turbine.hub_height_m, notify)
    rose = adapting.at_hub_height(wind, factor, options, turbine, notify)
    grid = wind.grid
    if grid is not None and factor != 1:
        grid = grid.sped_up(factor)
    if grid is not None and site is not None:
        system = placing.grid_system(site, options.crs)
        is_guess = system not in locating.likely_systems(site, options.crs)
        if system and system != site.crs:
            line = f"is taken to be in {systems.describe(system)}"
            notify(InputWarning(f"{line}; --crs names its system") if is_guess else line)
        grid = placing.on_site(grid, system, site)
    series = wind.series and wind.series._replace(speeds_ms=factor * wind.series.speeds_ms)
    hub = HubWind(rose, shear, grid, series=series, series_mean_ms=rose.mean_speed_ms)
    if wind.turbulence is None:
        return hub
    typical = _typical(wind.turbulence, factor, turbine, rose, notify)
    measured = _measured(wind.turbulence, factor, typical)
    if measured and measured.by_place and site is not None:
        by_place = placing.on_site(measured.by_place, placing.grid_system(site, options.crs), site)
        measured = replace(measured, by_place=by_place)
    return hub._replace(turbulence=typical, measured_turbulence=measured)


def _measured(given: Turbulence, factor: float, typical: float) -> MeasuredTurbulence | None:
    """The intensity is taken to be the same at the hub. Speeds with few samples are left out."""
    used = np.isfinite(given.intensity) & (given.speeds_ms > 0)
    if given.samples is not None:
        used &= given.samples >= FEWEST_SAMPLES
    speeds_ms = factor * given.speeds_ms
    if given.samples is None and given.sector_intensity is not None and len(used) == 1:
        used = np.ones(1, bool)
        speeds_ms = np.array([_REFERENCE_SPEED_MS])
        given = given._replace(sector_deviation=normal_deviation(given.sector_intensity))
    elif used.sum() < 2:
        return None

    def of_used(values: Floats | None) -> Floats | None:
        return None if values is None else values[..., used]

    return MeasuredTurbulence(
        typical,
        speeds_ms[used],
        given.intensity[used],
        of_used(given.deviation),
        of_used(given.sector_intensity),
        of_used(given.sector_deviation),
        given.first_sector_deg,
        given.by_place,
    )


def _typical(
    measured: Turbulence, factor: float, turbine: Turbine, rose: WindRose, notify: Notify
) -> float:
    at_speeds = np.interp(rose.speeds_ms, measured.speeds_ms * factor, measured.intensity)
    weights = np.maximum(energy_at_stake(turbine, rose), 0) + 1e-30 * rose.frequency.sum(axis=0)
    turbulence = round(float(np.average(at_speeds, weights=weights)), 6)
    weighted = "weighted by the energy that wakes take at each speed"
    notify(f"its {measured.source} gives a turbulence intensity of {turbulence:.1%}, {weighted}")
    return turbulence


def turn_onto_site_deg(
    north: str, has_grid: bool, options: ProblemOptions, site: Site, notify: Notify
) -> float:
    north = options.wind_north or north
    system = placing.grid_system(site, options.crs) if has_grid else locating.user_crs(site)
    turn_deg = adapting.north_on_site_deg(site, system if north == "grid" else None)
    if turn_deg:
        notify(
            f"its directions are from {north} north, and were turned by {turn_deg:+.2f}° onto "
            "the site's axes; --wind-north overrides this"
        )
    elif site.crs is None and north == "true" and abs(site.origin_m).max() > _MAP_COORDINATE_M:
        notify("the site's y axis is taken as true north; with --crs the wind is turned to it")
    return turn_deg


def onto_site(hub: HubWind, turn_deg: float, site: Site) -> HubWind:
    """The rose of a grid becomes that of the area inside the boundary."""
    rose = turned(hub.rose, turn_deg)
    if series := hub.series:
        hub = hub._replace(
            series=series._replace(directions_deg=(series.directions_deg + turn_deg) % 360)
        )
    if (measured := hub.measured_turbulence) and measured.varies:
        first_deg = (measured.first_sector_deg or 0) + turn_deg
        hub = hub._replace(measured_turbulence=replace(measured, first_sector_deg=first_deg))
    if hub.grid is None:
        return hub._replace(rose=rose)
    grid = replace(hub.grid, first_sector_deg=hub.grid.first_sector_deg + turn_deg)
    nodes_m = sample_nodes(grid)
    inside_m = nodes_m[shapely.intersects_xy(site.outline, *nodes_m.T)]
    points_m = inside_m if len(inside_m) > 3 else shapely.get_coordinates(site.outline)[:500]
    return hub._replace(rose=grid.mean_rose(points_m, rose.name).onto(rose), grid=grid)


class FixedWind(NamedTuple):
    """A wind that is known only at one hub, such as that of a case or of an older run."""

    hub: HubWind
    hub_height_m: float
    north_deg: float = 0.0
    """Where true north points on its axes."""


def fixed_wind_of(problem: Problem) -> FixedWind:
    hub = HubWind(
        rose=problem.rose,
        shear=problem.shear,
        grid=problem.grid,
        measured_turbulence=problem.measured_turbulence,
    )
    return FixedWind(hub, problem.turbine.hub_height_m, adapting.north_on_site_deg(problem.site))


def on_other_site(
    wind: FixedWind, crs: str | None, options: ProblemOptions, site: Site, takes_shear: bool
) -> HubWind:
    """`crs` is the system of its axes. A shear then only takes it to other turbines' hubs."""
    allowed = {"wind", "directions", "shear"} if takes_shear else {"wind", "directions"}
    for field in fields(WindOptions):
        if field.name not in allowed and getattr(options, field.name) is not None:
            raise InputError(f"{PROBLEM[field.name].flag} describes a --wind or --system file")
    hub = wind.hub
    if (shear := options.shear) is not None:
        number = parse_decimal(shear) if isinstance(shear, str) else shear
        hub = hub._replace(shear=require_number("the shear", shear if number is None else number))
    if options.directions is not None:
        hub = hub._replace(rose=hub.rose.resampled(options.directions))
    if crs and site.crs and site.crs != crs:
        turn_deg = adapting.north_on_site_deg(site) - wind.north_deg
        grid = hub.grid and placing.on_site(hub.grid, crs, site)
        if (measured := hub.measured_turbulence) and measured.by_place:
            measured = replace(measured, by_place=placing.on_site(measured.by_place, crs, site))
        hub = onto_site(hub._replace(grid=grid, measured_turbulence=measured), turn_deg, site)
    return hub
