"""Exact AEP and gradient for any turbine: wakes cascade downwind, each with its source's own Ct.

Lanes are wind speeds. The gradient is one sweep back upwind (reverse-mode differentiation), and
includes how a turbine's waked speed changes its Ct and so its own wake.
"""

from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.energy import MWH_PER_WATT_YEAR
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve, Turbine
from windlayout.kernels.axes import aligned, append_lanes
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.simd import (
    LANES,
    absolute,
    bits,
    load,
    padded,
    sqrt,
    store,
    total,
    where,
    zeros,
)
from windlayout.kernels.wakes import Cascade
from windlayout.support.arrays import Floats, Ints

_CELLS_PER_MS = 16

# What `Sweep.state[turbine]` holds, one row of speeds each.
_DEFICIT, _TERM_A, _TERM_B, _A_BY_SPEED, _B_BY_SPEED, _BY_SPEED = range(6)


class Pieces(NamedTuple):
    """A curve as cubics in (speed - start). `cell_piece` is where to start looking."""

    starts_ms: Floats
    coefficients: Floats
    cell_piece: Ints


class Climate(NamedTuple):
    east: Floats
    north: Floats
    speeds_ms: Floats
    mwh_per_watt: Floats
    reach_slope: float
    reach_m: float


class Sweep(NamedTuple):
    """Working memory of one thread. Everything but `order` is indexed by rank from upwind."""

    order: Ints
    along_m: Floats
    across_m: Floats
    sources: Ints
    state: Floats


def _pieces(curve: CubicPowerCurve | TabulatedCurve | float) -> Pieces:
    rows: Any
    if isinstance(curve, CubicPowerCurve):
        cubic = curve.rated_power_w / (curve.rated_ms - curve.cut_in_ms) ** 3
        knots_ms = np.array([curve.cut_in_ms, curve.rated_ms, curve.cut_out_ms])
        rows = [[0] * 4, [0, 0, 0, cubic], [curve.rated_power_w, 0, 0, 0], [0] * 4]
    elif isinstance(curve, TabulatedCurve):
        # The last row belongs to the table, so the zero piece starts just above it.
        knots_ms = np.append(curve.speeds_ms[:-1], np.nextafter(curve.speeds_ms[-1], np.inf))
        rows = np.zeros((len(knots_ms) + 1, 4))
        rows[1:-1, 0] = curve.values[:-1]
        rows[1:-1, 1] = np.diff(curve.values) / np.diff(curve.speeds_ms)
    else:
        knots_ms, rows = np.zeros(1), [[curve, 0, 0, 0]] * 2
    cells_ms = np.arange(int(knots_ms[-1] * _CELLS_PER_MS) + 2) / _CELLS_PER_MS
    return Pieces(
        np.concatenate([[0.0], knots_ms, [np.inf]]),
        np.array(rows, dtype=np.float64),
        np.searchsorted(knots_ms, cells_ms, side="left"),
    )


@helper
def _look_up(curve: Pieces, speed_ms: float) -> tuple[float, float]:
    """Value and slope."""
    cell = int(speed_ms * _CELLS_PER_MS) if speed_ms > 0.0 else 0
    piece = curve.cell_piece[cell if cell < len(curve.cell_piece) else -1]
    while speed_ms >= curve.starts_ms[piece + 1]:
        piece += 1
    past_ms = speed_ms - curve.starts_ms[piece]
    linear, cubic = curve.coefficients[piece, 1], curve.coefficients[piece, 3] * past_ms * past_ms
    return curve.coefficients[piece, 0] + past_ms * (linear + cubic), linear + 3.0 * cubic


@helper
def _sort_downwind(xy_m: Floats, east: float, north: float, sweep: Sweep) -> None:
    """Insertion sort, because the last direction's order is nearly right."""
    order, along_m = sweep.order, sweep.along_m
    for rank in range(len(xy_m)):
        turbine = order[rank]
        key_m = xy_m[turbine, 0] * east + xy_m[turbine, 1] * north
        slot = rank
        while slot > 0 and along_m[slot - 1] > key_m:
            along_m[slot], order[slot] = along_m[slot - 1], order[slot - 1]
            slot -= 1
        along_m[slot], order[slot] = key_m, turbine
    for rank in range(len(xy_m)):
        sweep.across_m[rank] = xy_m[order[rank], 0] * north - xy_m[order[rank], 1] * east


@helper
def _list_sources(climate: Climate, sweep: Sweep, rank: int) -> int:
    count = 0
    for first in range(0, rank, LANES):
        along_m = sweep.along_m[rank] - load(sweep.along_m, first)
        across_m = absolute(sweep.across_m[rank] - load(sweep.across_m, first))
        chosen = bits(across_m < climate.reach_slope * along_m + climate.reach_m)
        chosen &= bits(along_m > 0.0)
        if rank - first < LANES:
            chosen &= (1 << (rank - first)) - 1
        count = append_lanes(sweep.sources, count, first, chosen)
    return count


@helper
def _geometry(wake: Any, sweep: Sweep, rank: int, source: int) -> Any:
    return wake.pair_geometry(
        sweep.along_m[rank] - sweep.along_m[source], sweep.across_m[rank] - sweep.across_m[source]
    )


@helper
def _sweep_downwind(
    wake: Any,
    power: Pieces,
    ct: Pieces,
    climate: Climate,
    sweep: Sweep,
    direction: int,
    net: Floats,
) -> None:
    state, speeds = sweep.state, len(climate.speeds_ms)
    for rank in range(len(state)):
        for first in range(0, speeds, LANES):
            store(state, (rank, _DEFICIT, first), 0.0)
        for entry in range(_list_sources(climate, sweep, rank)):
            source = sweep.sources[entry]
            geometry = _geometry(wake, sweep, rank, source)
            for first in range(0, speeds, LANES):
                a, b = load(state, (source, _TERM_A, first)), load(state, (source, _TERM_B, first))
                squares = load(state, (rank, _DEFICIT, first)) + wake.pair_squared(geometry, a, b)
                store(state, (rank, _DEFICIT, first), squares)
        for first in range(0, speeds, LANES):
            store(state, (rank, _DEFICIT, first), sqrt(load(state, (rank, _DEFICIT, first))))
        energy_mwh = 0.0
        for speed in range(speeds):
            waked_ms = climate.speeds_ms[speed] * (1.0 - state[rank, _DEFICIT, speed])
            power_w, power_slope = _look_up(power, waked_ms)
            thrust, thrust_slope = _look_up(ct, waked_ms)
            a, b, a_slope, b_slope = wake.source_terms(thrust)
            state[rank, _TERM_A, speed], state[rank, _TERM_B, speed] = a, b
            state[rank, _A_BY_SPEED, speed] = a_slope * thrust_slope
            state[rank, _B_BY_SPEED, speed] = b_slope * thrust_slope
            state[rank, _BY_SPEED, speed] = climate.mwh_per_watt[direction, speed] * power_slope
            energy_mwh += climate.mwh_per_watt[direction, speed] * power_w
        net[direction, sweep.order[rank]] = energy_mwh


@helper
def _sweep_upwind(
    wake: Any, climate: Climate, sweep: Sweep, direction: int, gradient: Floats
) -> None:
    state, speeds = sweep.state, len(climate.speeds_ms)
    east, north = climate.east[direction], climate.north[direction]
    for rank in range(len(state) - 1, 0, -1):
        # Everything downwind is done, so this row is final and can become d AEP / d squares.
        for first in range(0, speeds, LANES):
            deficit = load(state, (rank, _DEFICIT, first))
            by_deficit = load(state, (rank, _BY_SPEED, first)) * load(climate.speeds_ms, first)
            by_squares = where(deficit > 0.0, -0.5 * by_deficit / deficit, 0.0)
            store(state, (rank, _BY_SPEED, first), by_squares)
        for entry in range(_list_sources(climate, sweep, rank)):
            source = sweep.sources[entry]
            geometry = _geometry(wake, sweep, rank, source)
            along, across = zeros(state), zeros(state)
            for first in range(0, speeds, LANES):
                a, b = load(state, (source, _TERM_A, first)), load(state, (source, _TERM_B, first))
                by_along, by_across, by_a, by_b = wake.pair_slopes(geometry, a, b)
                weight = load(state, (rank, _BY_SPEED, first))
                along += weight * by_along
                across += weight * by_across
                through_ct = by_a * load(state, (source, _A_BY_SPEED, first))
                through_ct += by_b * load(state, (source, _B_BY_SPEED, first))
                by_speed = load(state, (source, _BY_SPEED, first)) + weight * through_ct
                store(state, (source, _BY_SPEED, first), by_speed)
            by_x, by_y = total(along * east + across * north), total(along * north - across * east)
            gradient[sweep.order[rank], 0] += by_x
            gradient[sweep.order[rank], 1] += by_y
            gradient[sweep.order[source], 0] -= by_x
            gradient[sweep.order[source], 1] -= by_y


@kernel
def _evaluate(
    wake: Any,
    power: Pieces,
    ct: Pieces,
    climate: Climate,
    sweep: Sweep,
    xy_m: Floats,
    net_mwh: Floats,
    gradient: Floats,
) -> None:
    """Fill `net_mwh`, and add to `gradient` unless it is empty."""
    for direction in range(len(climate.east)):
        _sort_downwind(xy_m, climate.east[direction], climate.north[direction], sweep)
        _sweep_downwind(wake, power, ct, climate, sweep, direction, net_mwh)
        if len(gradient):
            _sweep_upwind(wake, climate, sweep, direction, gradient)


class CascadeModel:
    """See `exact.ExactModel`."""

    def __init__(self, wake: Cascade, turbine: Turbine, rose: WindRose) -> None:
        ct = turbine.thrust_coefficient(rose.speeds_ms)
        highest_ct = float(turbine.ct_curve.values.max() if turbine.ct_curve else ct[0])
        power = _pieces(turbine.power_curve)
        # Wakes only slow the wind, so a speed below the curve's first power yields nothing.
        first_power_ms = power.starts_ms[np.argmax(power.coefficients.any(axis=1))]
        used = rose.frequency.any(axis=0) & (rose.speeds_ms >= first_power_ms)
        speeds = int(used.sum())
        angles = np.radians(rose.directions_deg)
        climate = Climate(
            -np.sin(angles),
            -np.cos(angles),
            # Whole vectors are read, so the speeds are a view of a padded array.
            np.pad(rose.speeds_ms[used], (0, LANES))[:speeds],
            np.ascontiguousarray(rose.frequency[:, used] * MWH_PER_WATT_YEAR),
            *wake.shape(highest_ct).reach(True),
        )
        self._model = wake, power, _pieces(turbine.ct_curve or highest_ct), climate

    def _run(self, xy_m: Floats, gradient: Floats) -> Floats:
        climate, turbines = self._model[3], len(xy_m)
        room = padded(turbines) + LANES
        state = aligned((turbines, _BY_SPEED + 1, padded(len(climate.speeds_ms))), np.float64)
        # Spare lanes need a wake of some width, though they carry no weight.
        state[:, _TERM_A] = 1.0
        sweep = Sweep(
            np.arange(turbines), np.zeros(room), np.zeros(room), np.zeros(room, np.int32), state
        )
        net_mwh = np.empty((len(climate.east), turbines))
        _evaluate(*self._model, sweep, xy_m, net_mwh, gradient)
        return net_mwh

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        return np.array([self.net_mwh(xy_m).sum() for xy_m in layouts_m])

    def net_mwh(self, xy_m: Floats) -> Floats:
        return self._run(xy_m, np.empty((0, 2)))

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        gradient = np.zeros_like(xy_m)
        return float(self._run(xy_m, gradient).sum()), gradient
