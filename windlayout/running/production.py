"""A finished layout's power in each step of a wind series, from the exact model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from windlayout.domain.fleet import Fleet
from windlayout.domain.grid import mean_speed_ms
from windlayout.domain.hill_wind import HillWind
from windlayout.domain.losses import after_losses_mwh
from windlayout.domain.mode_table import Running
from windlayout.domain.modes import Night
from windlayout.domain.operation import DAY, MINUTES_PER_YEAR, NIGHT, Stops
from windlayout.domain.production import HOUR_S, Production, SiteTimes, WindSeries
from windlayout.domain.sun import MINUTES_PER_DAY, YEAR_START, Location
from windlayout.kernels.cascade import CascadeModel
from windlayout.problem import Problem, curtailment_of
from windlayout.support.arrays import Bools, Floats, Ints

_VALUES_AT_ONCE = 1_000_000
_SOLAR_YEAR_DAYS = 365.2422


def production_of(
    problem: Problem,
    fleet: Fleet,
    wind: WindSeries,
    mean_ms: float = 1.0,
    times: SiteTimes | None = None,
) -> Production:
    """On a wind map, each place has the series' speeds times its own mean over `mean_ms`. Over
    hills it has the factor of each step's sector.

    The fleet's modes and stops apply by the `times`. Without any, each step has the year's share.
    """
    series = _Series(problem, wind, mean_ms)
    waked_mw = series.waked_mw(fleet, np.ones(len(wind.speeds_ms), bool))
    return Production(
        wind,
        series.gross_mw(fleet),
        waked_mw,
        share_left=after_losses_mwh(1.0, problem.losses),
        limit_mw=problem.export_limit_mw or np.inf,
        lost_mw=_lost_mw(series, fleet, waked_mw, times),
    )


@dataclass(frozen=True)
class _Series:
    problem: Problem
    wind: WindSeries
    mean_ms: float

    def _by_sector(self, fleet: Fleet, is_wanted: Bools) -> Iterator[tuple[Ints, Floats]]:
        """The wanted steps that have a wind, in groups with the same factors on its speed."""
        everyone_m = fleet.conditions.everyone(fleet.xy_m)[0]
        steps = np.flatnonzero(is_wanted & ~np.isnan(self.wind.speeds_ms))
        grid = self.problem.grid
        if not (len(steps) and len(fleet.xy_m)):
            return
        if isinstance(grid, HillWind):
            turns = (self.wind.directions_deg[steps] - grid.first_sector_deg) / 360
            sectors = np.floor(turns * grid.sectors + 0.5) % grid.sectors
            for sector, factors in enumerate(grid.factors_at(everyone_m).T):
                if (sectors == sector).any():
                    yield steps[sectors == sector], factors
        elif grid:
            yield steps, mean_speed_ms(grid.at(everyone_m)) / self.mean_ms
        else:
            yield steps, np.ones(len(everyone_m))

    def gross_mw(self, fleet: Fleet) -> Floats:
        xy_m = fleet.xy_m
        power_mw = 0 * self.wind.speeds_ms
        for steps, factors in self._by_sector(fleet, np.ones(len(power_mw), bool)):
            speeds_ms, slots = np.unique(self.wind.speeds_ms[steps], return_inverse=True)
            parts_ms = np.array_split(speeds_ms, 1 + len(speeds_ms) * len(xy_m) // _VALUES_AT_ONCE)
            own_ms = (np.outer(factors[: len(xy_m)], part_ms) for part_ms in parts_ms)
            gross_w = [
                fleet.conditions.power_w(xy_m, ms, is_free=True).sum(axis=0) for ms in own_ms
            ]
            power_mw[steps] = np.concatenate(gross_w)[slots] / 1e6
        return power_mw

    def waked_mw(self, fleet: Fleet, is_wanted: Bools) -> Floats:
        """Zero in the steps that are not wanted."""
        wind = self.wind
        power_mw = 0 * wind.speeds_ms
        if not (groups := list(self._by_sector(fleet, is_wanted))):
            return power_mw
        origin_m = self.problem.site.origin_m
        model = CascadeModel(replace(fleet.conditions, grid=None), origin_m)
        for steps, factors in groups:
            # A logger rounds its values, so a long series repeats many of its winds.
            winds = wind.directions_deg[steps] + 1j * wind.speeds_ms[steps]
            winds, slots = np.unique(winds, return_inverse=True)
            own_mw = model.series_mw(fleet.xy_m - origin_m, winds.real, winds.imag, factors)
            power_mw[steps] = own_mw[slots]
        return power_mw


def _lost_mw(
    series: _Series, fleet: Fleet, waked_mw: Floats, times: SiteTimes | None
) -> dict[str, Floats]:
    """A step that lies in both periods, or has a stop in a part of it, is shared by its minutes."""
    if fleet.operation is None:
        return {}
    modes = curtailment_of(series.problem).modes
    step_s = series.wind.times.step_s if series.wind.times else HOUR_S
    everyone = Running(np.arange(len(fleet.xy_m)), fleet)
    periods = [(np.ones(len(waked_mw)), everyone, waked_mw)]
    lost_mw = {}
    if modes:
        at_night = np.broadcast_to(_night_shares(modes.night, times, step_s), len(waked_mw))
        periods.clear()
        for period, shares in ((DAY, 1 - at_night), (NIGHT, at_night)):
            running = modes.running(fleet, period)
            periods.append((shares, running, series.waked_mw(running.fleet, shares > 0)))
        lost_mw["noise"] = waked_mw - sum(shares * power_mw for shares, _, power_mw in periods)
    if (flicker := series.problem.flicker) and flicker.sunshine is not None:
        stops = fleet.operation.stops
        lost_mw["flicker"] = 0 * waked_mw
        for row in np.unique(stops.rows).tolist():
            stopped = _stopped_shares(stops, row, flicker.location, times, step_s)
            for shares, running, power_mw in periods:
                others = running.fleet.only(np.flatnonzero(running.rows != row))
                own = flicker.sunshine * shares * stopped
                lost_mw["flicker"] += own * (power_mw - series.waked_mw(others, own > 0))
    return lost_mw


def _night_shares(night: Night, times: SiteTimes | None, step_s: float) -> Floats | float:
    if times is None:
        return night.share
    before_h, after_h = (night.hours_until((times.local_s + s) / HOUR_S) for s in (0, step_s))
    return np.asarray((after_h - before_h) * HOUR_S / step_s).round(6)


def _stopped_shares(
    stops: Stops, row: int, location: Location, times: SiteTimes | None, step_s: float
) -> Floats | float:
    """A day of another year has the stops of the day on which the sun stands most alike."""
    if times is None:
        return float(stops.lengths_min[stops.rows == row].sum() / MINUTES_PER_YEAR)
    since_min = times.utc_s / 60 - YEAR_START.astype(np.int64) + location.solar_ahead_min
    days, minutes = np.divmod(since_min, MINUTES_PER_DAY)
    minutes += MINUTES_PER_DAY * np.floor((days + 0.5) % _SOLAR_YEAR_DAYS)
    before_min, after_min = (stops.minutes_until(row, minutes + s / 60) for s in (0, step_s))
    return np.asarray((after_min - before_min) * 60 / step_s).round(6)
