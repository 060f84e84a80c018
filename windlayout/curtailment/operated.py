"""The energy of a layout whose modes and stops are known, on the exact model."""

from collections.abc import Iterator

import numpy as np

from windlayout.domain.energy import HOURS_PER_YEAR
from windlayout.domain.fleet import Fleet
from windlayout.domain.mode_table import ModeTable, Running
from windlayout.domain.operation import DAY, NIGHT, Stops
from windlayout.support.arrays import Floats


def running_mwh(fleet: Fleet, origin_m: Floats) -> Floats:
    """By [direction, turbine], for a whole year with the curves that the fleet has."""
    from windlayout.kernels.exact import exact_model  # numba is slow to import.

    if not len(fleet.xy_m):
        return np.zeros((len(fleet.conditions.rose.directions_deg), 0))
    return exact_model(fleet.conditions, origin_m).net_mwh(fleet.xy_m - origin_m, None)


def periods(fleet: Fleet, modes: ModeTable | None) -> Iterator[tuple[float, Running]]:
    """Each way in which the fleet runs, with its share of the year."""
    operation = fleet.operation
    if not (modes and operation):
        yield 1.0, Running(np.arange(len(fleet.xy_m)), fleet)
    elif operation.day_modes == operation.night_modes:
        yield 1.0, modes.running(fleet, DAY)
    else:
        for period in (DAY, NIGHT):
            yield modes.period_shares[period], modes.running(fleet, period)


def in_modes_mwh(fleet: Fleet, modes: ModeTable | None, origin_m: Floats) -> Floats:
    """By [direction, turbine]. The night has the same wind as the day."""
    net_mwh = np.zeros((len(fleet.conditions.rose.directions_deg), len(fleet.xy_m)))
    for share, running in periods(fleet, modes):
        net_mwh[:, running.rows] += share * running_mwh(running.fleet, origin_m)
    return net_mwh


def stopped_shares(stops: Stops, sunshine: float, turbines: int) -> Floats:
    """The share of its yield that each turbine loses. A stopped minute costs its mean power."""
    return sunshine * stops.hours(turbines) / HOURS_PER_YEAR
