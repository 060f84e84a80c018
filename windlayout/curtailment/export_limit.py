"""What the grid connection cuts off, summed over the flow cases of the wind."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from windlayout.domain.energy import HOURS_PER_YEAR
from windlayout.domain.fleet import Fleet
from windlayout.support.arrays import Floats


def above_limit_mwh(fleet: Fleet, limit_mw: float, origin_m: Floats) -> float:
    """What the farm yields beyond this power, in a year with the curves that the fleet has."""
    from windlayout.kernels.cascade import CascadeModel  # numba is slow to import.

    conditions = fleet.conditions
    xy_m = fleet.xy_m
    if conditions.rated_powers_w(xy_m).sum() / 1e6 <= limit_mw:
        return 0.0
    model = CascadeModel(replace(conditions, grid=None), origin_m)
    above_mw = 0.0
    for directions_deg, speeds_ms, shares, speed_ups in _winds(fleet):
        free_ms = np.outer(speed_ups[: len(xy_m)], speeds_ms)
        # Wakes only slow the wind, so they can raise the power only beyond the cut-out speed.
        free_mw = conditions.power_w(xy_m, free_ms, is_free=True).sum(axis=0) / 1e6
        may_exceed = np.maximum.accumulate(free_mw[speeds_ms.argsort()]) > limit_mw
        rows, columns = np.nonzero(shares * may_exceed[speeds_ms.argsort().argsort()])
        if len(rows):
            winds = directions_deg[rows], speeds_ms[columns]
            power_mw = model.series_mw(xy_m - origin_m, *winds, speed_ups)
            above_mw += float(shares[rows, columns] @ np.maximum(power_mw - limit_mw, 0))
    return HOURS_PER_YEAR * above_mw


def _winds(fleet: Fleet) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """Directions and speeds with their shares of the year, and a factor on each turbine's speed.

    On a grid each turbine has its own climate, and a wind has the mean of its shares in those.
    """
    conditions = fleet.conditions
    rose = conditions.rose
    grid = conditions.grid
    everyone_m = conditions.everyone(fleet.xy_m)[0]
    if grid is None:
        yield rose.directions_deg, rose.speeds_ms, rose.frequency, np.ones(len(everyone_m))
        return
    factors, shares = grid.flow(grid.at(everyone_m))
    directions, sectors, parts = map(np.array, grid.cases(rose))
    for sector in np.unique(sectors).tolist():
        is_own = sectors == sector
        own_shares = np.outer(parts[is_own], shares[: len(fleet.xy_m), sector].mean(axis=0))
        yield (
            rose.directions_deg[directions[is_own]],
            grid.speeds_ms,
            own_shares,
            factors[:, sector],
        )
