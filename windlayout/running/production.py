"""A finished layout's power in each step of a wind series, from the exact model."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from windlayout.domain.grid import mean_speed_ms
from windlayout.domain.losses import after_losses_mwh
from windlayout.domain.production import Production, WindSeries
from windlayout.kernels.cascade import CascadeModel
from windlayout.problem import Problem, fleet_of

_VALUES_AT_ONCE = 1_000_000


def production_of(
    problem: Problem, layout: ArrayLike, wind: WindSeries, mean_ms: float = 1.0
) -> Production:
    """On a wind map, each place has the series' speeds times its own mean over `mean_ms`."""
    fleet = fleet_of(problem, layout)
    conditions = fleet.conditions
    xy_m = fleet.xy_m
    origin_m = problem.site.origin_m
    everyone_m = conditions.everyone(xy_m)[0]
    speed_ups = np.ones(len(everyone_m))
    if problem.grid:
        speed_ups = mean_speed_ms(problem.grid.at(everyone_m)) / mean_ms
    # A logger rounds its values, so a long series repeats many of its winds.
    is_valid = ~np.isnan(wind.speeds_ms)
    winds, slots = np.unique(
        (wind.directions_deg + 1j * wind.speeds_ms)[is_valid], return_inverse=True
    )
    model = CascadeModel(replace(conditions, grid=None), origin_m)
    waked_mw = model.series_mw(xy_m - origin_m, winds.real, winds.imag, speed_ups)
    gross_w = [
        conditions.power_w(xy_m, np.outer(speed_ups[: len(xy_m)], part), is_free=True).sum(axis=0)
        for part in np.array_split(winds.imag, 1 + len(winds) * len(xy_m) // _VALUES_AT_ONCE)
    ]
    powers_mw = np.full((2, len(is_valid)), np.nan)
    powers_mw[:, is_valid] = np.concatenate(gross_w)[slots] / 1e6, waked_mw[slots]
    return Production(wind, powers_mw[0], powers_mw[1], after_losses_mwh(1.0, problem.losses))
