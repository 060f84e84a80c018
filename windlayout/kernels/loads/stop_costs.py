"""The energy that flicker stops take, as a function of where the turbines stand."""

from typing import NamedTuple

from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import lane_of, load
from windlayout.kernels.loads.by_bearing import BearingTable, cell_of, sums_with
from windlayout.kernels.simd import LANES, maximum, total, zeros
from windlayout.support.arrays import Floats


class StopCosts(NamedTuple):
    """See `forms.StoppableLoad`."""

    table: BearingTable
    headroom: Floats
    """[receptor, case]"""
    hours_per_unit: Floats
    """By case."""
    mwh_per_hour: Floats
    """By receptor."""
    costs_mwh: Floats
    """Working memory, by receptor."""


@helper
def added_stops_mwh(costs: StopCosts, x_m: float, y_m: float, sign: float) -> float:
    """What one more turbine adds to the cost. A sign of 1 sets it down, and -1 lifts it out."""
    added_mwh = 0.0
    for receptor in range(len(costs.costs_mwh)):
        cell = cell_of(costs.table, receptor, x_m, y_m)
        if cell[4] == 0.0:
            continue
        hours = zeros(costs.headroom)
        year_h = 0.0
        for case in range(0, costs.headroom.shape[1], LANES):
            summed = sums_with(costs.table, receptor, case, cell, sign)
            excess = maximum(summed - load(costs.headroom, (receptor, case)), 0.0)
            hours += excess * load(costs.hours_per_unit, case)
            if case == 0:
                year_h = lane_of(hours, 0)
        cost_mwh = costs.mwh_per_hour[receptor] * max(year_h, total(hours) - year_h)
        added_mwh += cost_mwh - costs.costs_mwh[receptor]
        if sign != 0.0:
            costs.costs_mwh[receptor] = cost_mwh
    return added_mwh


@helper
def place_shadows(costs: StopCosts, xy_m: Floats) -> float:
    """Return the cost of this layout."""
    for receptor in range(len(costs.costs_mwh)):
        costs.costs_mwh[receptor] = 0.0
        for case in range(costs.headroom.shape[1]):
            costs.table.sums[receptor, case] = 0.0
    total_mwh = 0.0
    for turbine in range(len(xy_m)):
        total_mwh += added_stops_mwh(costs, xy_m[turbine, 0], xy_m[turbine, 1], 1.0)
    return total_mwh
