"""The wind at each turbine, as its maker asks for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from windlayout.domain import weibull
from windlayout.domain.effective_turbulence import effective_turbulence, operating_speeds_ms
from windlayout.domain.fleet import Fleet
from windlayout.domain.grid import FREQUENCY, SCALE, SHAPE
from windlayout.domain.rose import WindRose, turned
from windlayout.domain.turbine import STANDARD_AIR_KG_M3
from windlayout.evaluation import Evaluation, fleet_in, ruggedness_of
from windlayout.inputs.assembly.wind.adapting import north_on_site_deg
from windlayout.outputs.exports.schedule import rounded
from windlayout.outputs.exports.sheets import Part
from windlayout.outputs.exports.tables import Columns
from windlayout.support.arrays import Floats

_SECTORS = 12
_MOST_SECTORS = 16


def site_conditions(evaluation: Evaluation) -> list[Part]:
    fleet = fleet_in(evaluation)
    general = Part(_general(evaluation, fleet), remarks=list(_remarks(evaluation)))
    return [general, *_by_sector(evaluation, fleet), *_turbulence(fleet)]


def _general(evaluation: Evaluation, fleet: Fleet) -> Columns:
    conditions = fleet.conditions
    turbines = fleet.turbines
    columns: Columns = {
        "turbine": fleet.layout.labels,
        "hub height (m)": rounded((one.hub_height_m for one in turbines), 1),
        "mean speed (m/s)": rounded(conditions.mean_speeds_ms(fleet.xy_m), 2),
        "shear exponent": rounded([conditions.shear] * len(turbines), 3),
        "air density (kg/m³)": rounded((one.air_density_kg_m3 for one in turbines), 3),
    }
    if evaluation.problem.terrain:
        figures = evaluation.feasibility.figures
        columns["elevation (m)"] = rounded(figures["elevation_m"], 1)
        columns["slope (°)"] = rounded(figures["slope_deg"], 1)
    if (indices := ruggedness_of(evaluation)) is not None:
        columns["RIX (%)"] = rounded(100 * indices, 1)
    return columns


def _remarks(evaluation: Evaluation) -> Iterator[str]:
    problem = evaluation.problem
    yield "Extreme wind and inflow angle are not assessed. These are screening figures."
    yield "The shear and the air density are those given for the whole site, or else the defaults."
    if problem.turbine.air_density_kg_m3 == STANDARD_AIR_KG_M3:
        yield "The air density is the standard one."
    north = "true north" if problem.site.crs else "the y axis"
    yield f"The wind is that at each hub, without wakes. Sectors go by their centres, from {north}."
    if not weibull.has_spread_of_speeds(problem.rose):
        yield "The wind has too few speeds for Weibull distributions."
    if problem.turbulence is None:
        yield "No ambient turbulence was given, so there is no effective turbulence."


def _by_sector(evaluation: Evaluation, fleet: Fleet) -> Iterator[Part]:
    conditions = fleet.conditions
    north_deg = north_on_site_deg(evaluation.problem.site)
    grid = conditions.grid
    if grid and grid.sectors <= _MOST_SECTORS:
        centres_deg = (
            grid.first_sector_deg - north_deg + np.arange(grid.sectors) * 360 / grid.sectors
        )
        climates = grid.at(fleet.xy_m)
    else:
        roses = [grid.mean_rose(m[None], "") for m in fleet.xy_m] if grid else [conditions.rose]
        found = [_in_sectors(turned(rose, -north_deg)) for rose in roses]
        centres_deg = found[0][0]
        climates = np.array([climate for _, climate in found])
    climates = np.array(np.broadcast_to(climates, (len(fleet.xy_m), *climates.shape[1:])))
    climates[:, SCALE] *= np.array([*map(conditions.speed_factor, fleet.turbines)])[:, None]
    climates[:, 1:] = np.where(climates[:, :1] > 0, climates[:, 1:], np.nan)
    headings = [f"{round(centre_deg) % 360}°" for centre_deg in centres_deg.tolist()]
    yield _table("Frequency (%) by sector", fleet, headings, 100 * climates[:, FREQUENCY], 2)
    if weibull.has_spread_of_speeds(conditions.rose):
        yield _table("Weibull A (m/s) by sector", fleet, headings, climates[:, SCALE], 2)
        yield _table("Weibull k by sector", fleet, headings, climates[:, SHAPE], 2)


def _in_sectors(rose: WindRose) -> tuple[Floats, Floats]:
    """Their centres, and the climate by [quantity, sector]."""
    own = weibull.own_weibulls(rose)
    if own is None or len(own.shares) > _MOST_SECTORS:
        own = weibull.fitted_weibulls(replace(rose, weibulls=None).resampled(_SECTORS))
    return own.directions_deg, np.array([own.shares, own.scale_ms, own.shape])


def _turbulence(fleet: Fleet) -> Iterator[Part]:
    if fleet.conditions.turbulence is None:
        return
    speeds_ms, is_running, _ = operating_speeds_ms(fleet.turbines)
    sigma_ms = effective_turbulence(fleet.conditions, fleet.xy_m, speeds_ms).sigma_ms
    percent = np.where(is_running, 100 * sigma_ms / speeds_ms, np.nan)
    title = (
        "Effective turbulence intensity (%) by wind speed, with wakes, for a Wöhler exponent of 10"
    )
    yield _table(title, fleet, [f"{speed_ms:g} m/s" for speed_ms in speeds_ms], percent, 1)


def _table(title: str, fleet: Fleet, headings: list[str], values: Floats, decimals: int) -> Part:
    columns = {name: rounded(own, decimals) for name, own in zip(headings, values.T, strict=True)}
    return Part({"turbine": fleet.layout.labels, **columns}, title)
