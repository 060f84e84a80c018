"""The model that the search moves turbines on: wake loss in float32, updated in O(n).

With one Ct for all turbines a deficit does not depend on the wind speed, so all speeds of a
direction fold into one curve of energy lost against deficit. For a constant Ct that is the exact
model but for rounding. For a Ct curve it is an approximation, and the search ends on the exact one.
What a turbine loses by its place alone, to poor wind or to neighbours, comes from a raster.
"""

from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.energy import MWH_PER_WATT_YEAR, energy_at_stake
from windlayout.kernels.axes import (
    Axes,
    Farm,
    aligned,
    fold_directions,
    list_neighbours,
    offsets,
    place,
)
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.raster import NO_RASTER, Raster, value_at
from windlayout.kernels.simd import (
    LANES,
    Vector,
    absolute,
    gather_pairs,
    load,
    maximum,
    minimum,
    store,
    total,
    where,
    zeros,
)
from windlayout.kernels.wakes import shape_of
from windlayout.support.arrays import Floats

_STEPS = 256
_DEGREE = 5
_POLYNOMIAL_RANGE = 0.55
_POLYNOMIAL_TOLERANCE = 1e-3
_TYPICAL_DISTANCE_D = 7.0
_LANE_STARTS = (np.arange(LANES) * _STEPS).astype(np.float32)


class Surrogate(NamedTuple):
    """The loss curves come as a table, or as polynomials where those fit: they are faster."""

    shape: Any
    axes: Axes
    table: Floats
    """[block, side, lane, step] -> intercept and slope, in MWh."""
    polynomial: Floats
    """[block, side, power - 1, lane], or empty."""
    place_loss_mwh: Raster


def _loss_curves_mwh(conditions: Conditions, deficits: Floats) -> tuple[float, Floats]:
    """The Ct at which wakes cost the most, and each direction's loss at `deficits` for that Ct."""
    turbine, rose, wake = conditions.turbine, conditions.rose, conditions.wake
    speeds_ms, diameter_m = rose.speeds_ms, turbine.rotor_diameter_m
    free_w, ct = turbine.power_curve(speeds_ms), turbine.thrust_coefficient(speeds_ms)
    at_stake = np.abs(energy_at_stake(turbine, rose))
    typical_ct = max(float(np.average(ct, weights=at_stake * ct + 1e-30)), 0.01)

    def strength(cts: Floats) -> Floats:
        across_m = np.linspace(0, 2 * diameter_m, 41)[:, None]
        behind_m, turbulence = np.array(_TYPICAL_DISTANCE_D * diameter_m), conditions.turbulence
        deficit = wake.deficit(behind_m, across_m, cts, diameter_m, None, turbulence or 0)
        return np.asarray(deficit.sum(axis=0))

    # At speeds where Ct is lower, the same geometry gives a proportionally weaker deficit.
    scale = strength(ct) / strength(np.array([typical_ct]))
    waked_w = turbine.power_curve(speeds_ms * (1 - deficits[:, None] * scale))
    return typical_ct, MWH_PER_WATT_YEAR * rose.frequency @ (free_w - waked_w).T


def build_surrogate(conditions: Conditions, place_loss_mwh: Raster = NO_RASTER) -> Surrogate:
    """Every source stands in the free wind here. Allowing for waked ones by a mean turbulence, or
    by a sum that saturates, ranks moves no better."""
    deficits = np.linspace(0, 1, _STEPS + 1)
    # A wind of exactly cut-out speed would otherwise make the faintest wake look like a gain.
    ct, loss_mwh = _loss_curves_mwh(conditions, np.maximum(deficits, 1e-9))
    loss_mwh = loss_mwh - loss_mwh[:, :1]
    turbulence = conditions.turbulence or 0
    shape = shape_of(conditions.wake, ct, float(conditions.turbine.rotor_diameter_m), turbulence)
    directions_deg = conditions.rose.directions_deg
    axes, (block, side, lane) = fold_directions(directions_deg, shape.reach(False), np.float32)

    table = aligned((len(axes.east), 2, LANES, _STEPS, 2), np.float32)
    slopes = np.diff(loss_mwh) * _STEPS
    table[block, side, lane] = np.stack([loss_mwh[:, :-1] - slopes * deficits[:-1], slopes], -1)

    fitted = deficits <= _POLYNOMIAL_RANGE
    weights = 1 / (1 + deficits[fitted, None] / 0.05)  # Weak wakes are by far the most common.
    powers = weights * deficits[fitted, None] ** np.arange(1, _DEGREE + 1)
    wanted = weights * loss_mwh[:, fitted].T
    coefficients = np.linalg.lstsq(powers, wanted, rcond=None)[0]
    misfit = np.linalg.norm(powers @ coefficients - wanted)
    polynomial = aligned((len(axes.east), 2, _DEGREE, LANES), np.float32)
    polynomial[block, side, :, lane] = coefficients.T
    fits = misfit <= _POLYNOMIAL_TOLERANCE * np.linalg.norm(wanted)
    single = type(shape)(*map(np.float32, shape))  # type: ignore[arg-type]
    return Surrogate(single, axes, table, polynomial if fits else polynomial[:0], place_loss_mwh)


@helper
def _loss_mwh(model: Surrogate, block: int, on_side_0: Vector, squares: Vector) -> Vector:
    deficit = model.shape.deficit_of(squares)
    if len(model.polynomial):
        deficit = minimum(deficit, _POLYNOMIAL_RANGE)
        loss_mwh = zeros(deficit)
        for power in range(_DEGREE - 1, -1, -1):
            side_0 = load(model.polynomial, (block, 0, power, 0))
            side_1 = load(model.polynomial, (block, 1, power, 0))
            loss_mwh = loss_mwh * deficit + where(on_side_0, side_0, side_1)
        return loss_mwh * deficit
    deficit = minimum(deficit, 0.999)
    starts = load(_LANE_STARTS, 0)
    rows = deficit * _STEPS + where(on_side_0, starts, starts + LANES * _STEPS)
    intercept, slope = gather_pairs(model.table, (block, 0, 0, 0, 0), rows)
    return intercept + slope * deficit


@helper
def _side_loss_mwh(model: Surrogate, block: int, side: int, squares: Vector) -> Vector:
    return _loss_mwh(model, block, zeros(squares) + side < 0.5, squares)


@helper
def _sum_squares(shape: Any, axes: Axes, farm: Farm, block: int) -> None:
    """Fill `farm.squares[block]` with the very terms that `_visit` will take out again."""
    squares = farm.squares
    east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
    for turbine in range(squares.shape[1]):
        x_m, y_m = farm.x_m[turbine], farm.y_m[turbine]
        own_0, own_1 = zeros(east), zeros(east)
        for entry in range(list_neighbours(axes, farm, block, x_m, y_m, turbine, -1)):
            other = np.uint32(farm.neighbours[entry])
            along_m, across_m = offsets(east, north, farm.x_m[other] - x_m, farm.y_m[other] - y_m)
            term = shape.term(absolute(along_m), across_m)
            behind, ahead = where(along_m > 0.0, term, 0.0), where(along_m < 0.0, term, 0.0)
            store(squares, (block, other, 0, 0), load(squares, (block, other, 0, 0)) + behind)
            store(squares, (block, other, 1, 0), load(squares, (block, other, 1, 0)) + ahead)
            own_0 += ahead
            own_1 += behind
        store(squares, (block, turbine, 0, 0), own_0)
        store(squares, (block, turbine, 1, 0), own_1)


@kernel
def reset_farm(model: Surrogate, farm: Farm, xy_m: Floats) -> float:
    """Load a layout into `farm`, with each sum's loss in `farm.values`; return the total in MWh."""
    place(farm, xy_m)
    total_mwh = 0.0
    for turbine in range(len(xy_m)):
        total_mwh += value_at(model.place_loss_mwh, xy_m[turbine, 0], xy_m[turbine, 1])
    for block in range(len(model.axes.east)):
        _sum_squares(model.shape, model.axes, farm, block)
        for turbine in range(len(xy_m)):
            for side in range(2):
                squares = load(farm.squares, (block, turbine, side, 0))
                loss_mwh = _side_loss_mwh(model, block, side, squares)
                store(farm.values, (block, turbine, side, 0), loss_mwh)
                total_mwh += total(loss_mwh)
    return total_mwh


@helper
def _visit(
    model: Surrogate, farm: Farm, turbine: int, x_m: float, y_m: float, sign: float, keep: bool
) -> float:
    """Add (sign 1) or take out (-1) a turbine's wakes at (x, y); return their loss."""
    axes, squares, losses = model.axes, farm.squares, farm.values
    x: Any = np.float32(x_m)
    y: Any = np.float32(y_m)
    change_mwh = zeros(squares)
    for block in range(len(axes.east)):
        east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
        count = list_neighbours(axes, farm, block, x, y, squares.shape[1], turbine)
        own_0, own_1 = zeros(east), zeros(east)
        # Two short loops overlap in the processor better than one long chain of latencies.
        # The sign of a stored term says on which side the other turbine is the waked one.
        for entry in range(count):
            other = np.uint32(farm.neighbours[entry])
            along_m, across_m = offsets(east, north, farm.x_m[other] - x, farm.y_m[other] - y)
            term = model.shape.term(absolute(along_m), across_m)
            behind = along_m > 0.0
            own_0 += where(behind, 0.0, term)
            own_1 += where(behind, term, 0.0)
            store(farm.terms, (entry, 0), where(behind, term, 0.0 - term))
        for entry in range(count):
            other = np.uint32(farm.neighbours[entry])
            term = load(farm.terms, (entry, 0))
            behind = term > 0.0
            sum_0, sum_1 = load(squares, (block, other, 0, 0)), load(squares, (block, other, 1, 0))
            old_0, old_1 = load(losses, (block, other, 0, 0)), load(losses, (block, other, 1, 0))
            summed = where(behind, sum_0, sum_1) + sign * absolute(term)
            if keep:
                summed = maximum(summed, 0.0)
            loss_mwh = _loss_mwh(model, block, behind, summed)
            change_mwh += sign * (loss_mwh - where(behind, old_0, old_1))
            if keep:
                store(squares, (block, other, 0, 0), where(behind, summed, sum_0))
                store(squares, (block, other, 1, 0), where(behind, sum_1, summed))
                store(losses, (block, other, 0, 0), where(behind, loss_mwh, old_0))
                store(losses, (block, other, 1, 0), where(behind, old_1, loss_mwh))
        for side in range(2):
            own = own_1 if side else own_0
            loss_mwh = _side_loss_mwh(model, block, side, own)
            change_mwh += loss_mwh
            if keep:
                store(squares, (block, turbine, side, 0), own)
                store(losses, (block, turbine, side, 0), loss_mwh)
    return total(change_mwh) + value_at(model.place_loss_mwh, x_m, y_m)


@kernel
def commit_turbine(
    model: Surrogate, farm: Farm, turbine: int, x_m: float, y_m: float, sign: float
) -> float:
    """Lift a turbine out of the farm (sign -1) or set it down (1); return its loss there."""
    farm.x_m[turbine], farm.y_m[turbine] = x_m, y_m
    return _visit(model, farm, turbine, x_m, y_m, sign, True)


@kernel
def try_turbine(model: Surrogate, farm: Farm, turbine: int, x_m: float, y_m: float) -> float:
    """The loss that a lifted turbine would suffer and cause at (x, y). Changes nothing."""
    return _visit(model, farm, turbine, x_m, y_m, 1.0, False)
