"""Exact AEP and gradient where Ct is constant and the power curve cubic, as in IEA37."""

from typing import NamedTuple

import numpy as np

from windlayout.domain.energy import MWH_PER_WATT_YEAR
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import CubicPowerCurve
from windlayout.kernels.axes import (
    Axes,
    Farm,
    aligned,
    fold_directions,
    list_neighbours,
    new_farm,
    offsets,
    place,
)
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.simd import (
    LANES,
    Vector,
    absolute,
    load,
    maximum,
    minimum,
    sqrt,
    store,
    total,
    where,
    zeros,
)
from windlayout.kernels.wakes.shapes import GaussianShape
from windlayout.support.arrays import Floats


class CubicYield(NamedTuple):
    """`rated_mwh[block, side, speed, lane]` is what a bin would yield at rated power."""

    rated_mwh: Floats
    speeds_ms: Floats
    cut_in_ms: float
    per_ramp_ms: float
    cut_out_ms: float


@helper
def _energy_mwh(curve: CubicYield, block: int, side: int, deficit: Vector) -> tuple[Vector, Vector]:
    """One turbine's energy, and its derivative by the deficit."""
    energy_mwh, slope = zeros(deficit), zeros(deficit)
    for speed in range(len(curve.speeds_ms)):
        free_ms = curve.speeds_ms[speed]
        waked_ms = free_ms * (1.0 - deficit)
        ramp = minimum(maximum((waked_ms - curve.cut_in_ms) * curve.per_ramp_ms, 0.0), 1.0)
        rated_mwh = load(curve.rated_mwh, (block, side, speed, 0))
        weighted = where(waked_ms < curve.cut_out_ms, rated_mwh, 0.0) * ramp * ramp
        energy_mwh += weighted * ramp
        slope += where(ramp < 1.0, weighted, 0.0) * free_ms
    return energy_mwh, slope * (-3.0 * curve.per_ramp_ms)


@helper
def _sum_squares(shape: GaussianShape, axes: Axes, farm: Farm, block: int) -> None:
    """Fill `farm.squares[block]`. The inner loop is bound by its count of instructions.

    So each turbine is turned into the wind's frame once, which float64 has the digits for.
    """
    squares, frames = farm.squares[block], farm.values[block]
    narrow = axes.band[block, 2] > 0.0  # Otherwise the block reaches every pair.
    east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
    for turbine in range(len(squares)):
        x_m, y_m = farm.x_m[turbine], farm.y_m[turbine]
        own_along_m, own_across_m = offsets(east, north, x_m, y_m)
        store(frames, (turbine, 0, 0), own_along_m)
        store(frames, (turbine, 1, 0), own_across_m)
        own_0, own_1 = zeros(east), zeros(east)
        count = list_neighbours(axes, farm, block, x_m, y_m, turbine, -1) if narrow else turbine
        for entry in range(count):
            other = np.uint32(farm.neighbours[entry] if narrow else entry)
            along_m = load(frames, (other, 0, 0)) - own_along_m
            term = shape.term(absolute(along_m), load(frames, (other, 1, 0)) - own_across_m)
            behind, ahead = along_m > 0.0, along_m < 0.0
            sum_0, sum_1 = load(squares, (other, 0, 0)), load(squares, (other, 1, 0))
            store(squares, (other, 0, 0), where(behind, sum_0 + term, sum_0))
            store(squares, (other, 1, 0), where(ahead, sum_1 + term, sum_1))
            own_0, own_1 = where(ahead, own_0 + term, own_0), where(behind, own_1 + term, own_1)
        store(squares, (turbine, 0, 0), own_0)
        store(squares, (turbine, 1, 0), own_1)


@kernel
def _evaluate(
    shape: GaussianShape, axes: Axes, curve: CubicYield, farm: Farm, layouts_m: Floats, aep: Floats
) -> None:
    """Fill `aep`, and leave the last layout's energies in `farm.values`."""
    for layout in range(len(layouts_m)):
        place(farm, layouts_m[layout])
        sum_mwh = zeros(aep)
        for block in range(len(axes.east)):
            _sum_squares(shape, axes, farm, block)
            for turbine in range(layouts_m.shape[1]):
                for side in range(2):
                    deficit = sqrt(load(farm.squares, (block, turbine, side, 0)))
                    energy_mwh = _energy_mwh(curve, block, side, deficit)[0]
                    store(farm.values, (block, turbine, side, 0), energy_mwh)
                    sum_mwh += energy_mwh
        aep[layout] = total(sum_mwh)


@kernel
def _differentiate(
    shape: GaussianShape, axes: Axes, curve: CubicYield, farm: Farm, gradient: Floats
) -> None:
    """Add the gradient of the layout that `_evaluate` has just left in `farm`."""
    weights = farm.values
    for block in range(len(axes.east)):
        east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
        for turbine in range(len(gradient)):
            for side in range(2):
                deficit = sqrt(load(farm.squares, (block, turbine, side, 0)))
                by_square = _energy_mwh(curve, block, side, deficit)[1] / (2.0 * deficit)
                store(weights, (block, turbine, side, 0), where(deficit > 0.0, by_square, 0.0))
            own_0, own_1 = (
                load(weights, (block, turbine, 0, 0)),
                load(weights, (block, turbine, 1, 0)),
            )
            x_m, y_m = farm.x_m[turbine], farm.y_m[turbine]
            for entry in range(list_neighbours(axes, farm, block, x_m, y_m, turbine, -1)):
                other = farm.neighbours[entry]
                along, across = offsets(east, north, farm.x_m[other] - x_m, farm.y_m[other] - y_m)
                by_along, by_across = shape.term_slopes(absolute(along), across)
                behind = where(along > 0.0, load(weights, (block, other, 0, 0)) + own_1, 0.0)
                ahead = where(along < 0.0, load(weights, (block, other, 1, 0)) + own_0, 0.0)
                by_along, by_across = by_along * (behind - ahead), by_across * (behind + ahead)
                by_x = total(by_along * east + by_across * north)
                by_y = total(by_along * north - by_across * east)
                gradient[other, 0] += by_x
                gradient[other, 1] += by_y
                gradient[turbine, 0] -= by_x
                gradient[turbine, 1] -= by_y


class PairwiseModel:
    """See `exact.ExactModel`."""

    def __init__(self, shape: GaussianShape, curve: CubicPowerCurve, rose: WindRose) -> None:
        axes, self._slots = fold_directions(rose.directions_deg, shape.reach(True), np.float64)
        block, side, lane = self._slots
        turning = rose.speeds_ms > curve.cut_in_ms
        rated_mwh = aligned((len(axes.east), 2, int(turning.sum()), LANES), np.float64)
        rated_mwh[block, side, :, lane] = rose.frequency[:, turning]
        rated_mwh *= curve.rated_power_w * MWH_PER_WATT_YEAR
        cubic = CubicYield(
            rated_mwh,
            rose.speeds_ms[turning],
            float(curve.cut_in_ms),
            1 / (curve.rated_ms - curve.cut_in_ms),
            float(curve.cut_out_ms),
        )
        self._model = shape, axes, cubic

    def _run(self, layouts_m: Floats) -> tuple[Floats, Farm]:
        farm, aep_mwh = new_farm(self._model[1], layouts_m.shape[1]), np.empty(len(layouts_m))
        _evaluate(*self._model, farm, layouts_m, aep_mwh)
        return aep_mwh, farm

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        return self._run(layouts_m)[0]

    def net_mwh(self, xy_m: Floats) -> Floats:
        block, side, lane = self._slots
        return np.ascontiguousarray(self._run(xy_m[None])[1].values[block, :, side, lane])

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        aep_mwh, farm = self._run(xy_m[None])
        gradient = np.zeros_like(xy_m)
        _differentiate(*self._model, farm, gradient)
        return float(aep_mwh[0]), gradient
