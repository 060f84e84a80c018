"""Exact AEP and gradient where Ct is constant and the power curve cubic, as in IEA37.

Of two axes at right angles, only the one nearer to a pair's bearing carries a wake, unless the pair
stands close. So blocks are crossed, and one vector serves two pairs. A pair's distance across one
axis is that along the other.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.energy import MWH_PER_WATT_YEAR
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import CubicPowerCurve
from windlayout.kernels.axes import Axes, Farm, fold_directions, list_neighbours, listed, new_farm
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.lanes import halves_added, load, load_halves, store, store_halves
from windlayout.kernels.memory import PerThread, aligned
from windlayout.kernels.simd import (
    LANES,
    Vector,
    absolute,
    bits,
    maximum,
    minimum,
    sqrt,
    total,
    where,
    zeros,
)
from windlayout.kernels.wakes.rotor import AtHub
from windlayout.kernels.wakes.shapes import GaussianShape
from windlayout.support.arrays import Floats

_ALONG, _BY_ALONG, _SUMS, _BY_SUMS = 0, 1, 2, 4
"""The fields of `Farm.rows[arm]`, which hold one block at a time: a turbine's place along each
axis, its sum of squared deficits on each side, and the energy's derivatives by them."""
_ARM = LANES // 2
"""The axes in each arm of a cross, and so a turbine's lanes in a row."""
Two = tuple[int, int, bool]
"""Where in a row the lanes of two turbines start, and whether those are side by side."""
_SIGMAS = AtHub().sigmas
_NO_NET = np.empty((0, 0, 0))


class CubicYield(NamedTuple):
    """`rated_mwh[block, side, speed, lane]` is what a bin would yield at rated power."""

    rated_mwh: Floats
    speeds_ms: Floats
    cut_in_ms: float
    per_ramp_ms: float
    cut_out_ms: float


@helper
def _is_narrow(axes: Axes, block: int) -> bool:
    """Whether some pairs lie outside a block's wakes. If none do, they need no list."""
    return bool(axes.band[block, 2] > axes.band[block, 3])


@helper
def _two_at(farm: Farm, entry: int, is_narrow: bool) -> Two:
    if is_narrow:
        return _ARM * listed(farm, entry), _ARM * listed(farm, entry + 1), False
    return _ARM * entry, _ARM * (entry + 1), True


@helper
def _load(rows: Floats, arm: int, field: int, two: Two) -> Vector:
    if two[2]:
        return load(rows, (arm, field, two[0]))
    return load_halves(rows, (arm, field, two[0]), (arm, field, two[1]))


@helper
def _store(rows: Floats, arm: int, field: int, two: Two, value: Vector) -> None:
    if two[2]:
        store(rows, (arm, field, two[0]), value)
    else:
        store_halves(rows, (arm, field, two[0]), (arm, field, two[1]), value)


@helper
def _twice(rows: Floats, field: int, turbine: int) -> tuple[Vector, Vector]:
    """On each arm, to set against two other turbines."""
    own = _ARM * turbine, _ARM * turbine, False
    return _load(rows, 0, field, own), _load(rows, 1, field, own)


@helper
def _load_block(rows: Floats, field: int, turbine: int) -> Vector:
    return load_halves(rows, (0, field, _ARM * turbine), (1, field, _ARM * turbine))


@helper
def _store_block(rows: Floats, field: int, turbine: int, value: Vector) -> None:
    store_halves(rows, (0, field, _ARM * turbine), (1, field, _ARM * turbine), value)


@helper
def _apart_m(rows: Floats, own_m: Any, two: Two) -> tuple[Vector, Vector]:
    return _load(rows, 0, _ALONG, two) - own_m[0], _load(rows, 1, _ALONG, two) - own_m[1]


@helper
def _bearings(apart_m: Any) -> tuple[Vector, Vector, Vector]:
    """The distance along the nearer arm and across it, and where that arm is the first."""
    first_m, second_m = absolute(apart_m[0]), absolute(apart_m[1])
    return maximum(first_m, second_m), minimum(first_m, second_m), first_m > second_m


@helper
def _is_close(shape: GaussianShape, along_m: Vector, across_m: Vector, left: int) -> bool:
    """Whether a wake may count on the other arm too. With one turbine `left`, the second pads."""
    reach_m = _SIGMAS * shape.expansion * across_m + _SIGMAS * shape.width_m
    return bool(bits(along_m < reach_m) & (-1 if left > 1 else (1 << _ARM) - 1))


@helper
def _terms_start(farm: Farm, turbine: int) -> int:
    """Successive turbines take turns with the two halves."""
    return (turbine & 1) * (len(farm.terms) >> 1)


@helper
def _find_terms(
    shape: GaussianShape, farm: Farm, turbine: int, count: int, is_narrow: bool
) -> None:
    """The terms of the wakes between a turbine and `count` earlier ones.

    Short loops without branches overlap
    in the processor better than one long chain of latencies."""
    rows, own_m = farm.rows, _twice(farm.rows, _ALONG, turbine)
    terms, close = farm.terms[_terms_start(farm, turbine) :], 0
    for entry in range(0, count, 2):
        along_m, across_m, is_first = _bearings(
            _apart_m(rows, own_m, _two_at(farm, entry, is_narrow))
        )
        term = shape.term(along_m, across_m)
        store(terms, LANES * entry, where(is_first, term, 0.0))
        store(terms, LANES * (entry + 1), where(is_first, 0.0, term))
        farm.close[np.uint32(close)] = entry
        close += _is_close(shape, along_m, across_m, count - entry)
    for entry in farm.close[:close]:
        along_m, across_m, is_first = _bearings(
            _apart_m(rows, own_m, _two_at(farm, entry, is_narrow))
        )
        term, at = shape.term(across_m, along_m), LANES * entry
        store(terms, at, where(is_first, load(terms, at), term))
        store(terms, at + LANES, where(is_first, term, load(terms, at + LANES)))


@helper
def _sum_terms(farm: Farm, turbine: int, count: int, is_narrow: bool) -> None:
    rows, own_m, terms = (
        farm.rows,
        _twice(farm.rows, _ALONG, turbine),
        farm.terms[_terms_start(farm, turbine) :],
    )
    first = second = zeros(rows), zeros(rows)
    for entry in range(0, count, 2):
        two = _two_at(farm, entry, is_narrow)
        apart_m = _apart_m(rows, own_m, two)
        first = _share(rows, 0, two, apart_m[0], load(terms, LANES * entry), first)
        second = _share(rows, 1, two, apart_m[1], load(terms, LANES * (entry + 1)), second)
    _store_block(rows, _SUMS, turbine, halves_added(first[0], second[0]))
    _store_block(rows, _SUMS + 1, turbine, halves_added(first[1], second[1]))


@helper
def _share(rows: Floats, arm: int, two: Two, apart_m: Vector, term: Vector, own: Any) -> Any:
    """Add a term to the sums of whichever turbine is waked on each side. Returns `own` ones."""
    behind, ahead = apart_m > 0.0, apart_m < 0.0
    sum_0, sum_1 = _load(rows, arm, _SUMS, two), _load(rows, arm, _SUMS + 1, two)
    _store(rows, arm, _SUMS, two, where(behind, sum_0 + term, sum_0))
    _store(rows, arm, _SUMS + 1, two, where(ahead, sum_1 + term, sum_1))
    return where(ahead, own[0] + term, own[0]), where(behind, own[1] + term, own[1])


@helper
def _fill_block(shape: GaussianShape, axes: Axes, farm: Farm, block: int, xy_m: Floats) -> None:
    east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
    for turbine in range(len(xy_m)):
        x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        farm.x_m[turbine], farm.y_m[turbine] = x_m, y_m
        _store_block(farm.rows, _ALONG, turbine, east * x_m + north * y_m)
    if _is_narrow(axes, block):
        for turbine in range(len(xy_m)):
            count = list_neighbours(axes, farm, block, turbine, turbine, True)
            _find_terms(shape, farm, turbine, count, True)
            _sum_terms(farm, turbine, count, True)
    else:
        for turbine in range(len(xy_m)):
            # One turbine ahead, so that no sum waits for its terms.
            if turbine + 1 < len(xy_m):
                _find_terms(shape, farm, turbine + 1, turbine + 1, False)
            _sum_terms(farm, turbine, turbine, False)


@helper
def _take_roots(farm: Farm, side: int) -> None:
    """Put each turbine's deficit in `farm.terms`."""
    for turbine in range(farm.turbines):
        store(farm.terms, LANES * turbine, sqrt(_load_block(farm.rows, _SUMS + side, turbine)))


@helper
def _energy_mwh(
    curve: CubicYield, rated_mwh: Vector, free_ms: float, deficit: Vector
) -> tuple[Vector, Vector]:
    """One turbine's energy at one speed, and its derivative by the deficit."""
    waked_ms = free_ms - free_ms * deficit
    ramp = minimum(maximum((waked_ms - curve.cut_in_ms) * curve.per_ramp_ms, 0.0), 1.0)
    weighted = where(waked_ms < curve.cut_out_ms, rated_mwh * ramp * ramp, 0.0)
    return weighted * ramp, where(ramp < 1.0, weighted, 0.0) * (-3.0 * curve.per_ramp_ms * free_ms)


@kernel
def _evaluate(
    shape: GaussianShape,
    axes: Axes,
    curve: CubicYield,
    farm: Farm,
    layouts_m: Floats,
    aep_mwh: Floats,
    net_mwh: Floats,
) -> None:
    """Fill `aep_mwh`, and add to `net_mwh[block, side, turbine * LANES + lane]` if there is one."""
    for layout in range(len(layouts_m)):
        sum_mwh = zeros(aep_mwh)
        for block in range(len(axes.east)):
            _fill_block(shape, axes, farm, block, layouts_m[layout])
            for side in range(2):
                _take_roots(farm, side)
                for speed in range(len(curve.speeds_ms)):
                    flow = load(curve.rated_mwh, (block, side, speed, 0)), curve.speeds_ms[speed]
                    for at in range(0, LANES * farm.turbines, LANES):
                        energy_mwh = _energy_mwh(curve, *flow, load(farm.terms, at))[0]
                        sum_mwh += energy_mwh
                        if len(net_mwh):
                            cell = block, side, at
                            store(net_mwh, cell, load(net_mwh, cell) + energy_mwh)
        aep_mwh[layout] = total(sum_mwh)


@helper
def _by_term(rows: Floats, arm: int, turbine: int, two: Two, apart_m: Vector) -> Vector:
    """The energy's derivative by a pair's term, which counts on both sides of an axis."""
    behind = _load(rows, arm, _BY_SUMS, two) + _twice(rows, _BY_SUMS + 1, turbine)[arm]
    ahead = _load(rows, arm, _BY_SUMS + 1, two) + _twice(rows, _BY_SUMS, turbine)[arm]
    return where(apart_m > 0.0, behind, where(apart_m < 0.0, ahead, 0.0))


@helper
def _spread_slopes(shape: GaussianShape, axes: Axes, farm: Farm, block: int, turbine: int) -> None:
    """From the derivatives by the sums, those by the places of this turbine and earlier ones."""
    rows, own_m, is_narrow = farm.rows, _twice(farm.rows, _ALONG, turbine), _is_narrow(axes, block)
    count = list_neighbours(axes, farm, block, turbine, turbine, True) if is_narrow else turbine
    own_first, own_second = zeros(rows), zeros(rows)
    for entry in range(0, count, 2):
        two = _two_at(farm, entry, is_narrow)
        apart_m = _apart_m(rows, own_m, two)
        along_m, across_m, is_first = _bearings(apart_m)
        first = _by_term(rows, 0, turbine, two, apart_m[0])
        second = _by_term(rows, 1, turbine, two, apart_m[1])
        slopes, by_term = shape.term_slopes(along_m, across_m), where(is_first, first, second)
        by_along, by_across = by_term * slopes[0], by_term * slopes[1]
        if _is_close(shape, along_m, across_m, count - entry):
            slopes, by_term = shape.term_slopes(across_m, along_m), where(is_first, second, first)
            by_along, by_across = by_along + by_term * slopes[1], by_across + by_term * slopes[0]
        first, second = where(is_first, by_along, by_across), where(is_first, by_across, by_along)
        first = where(apart_m[0] < 0.0, 0.0 - first, first)
        second = where(apart_m[1] < 0.0, 0.0 - second, second)
        _store(rows, 0, _BY_ALONG, two, _load(rows, 0, _BY_ALONG, two) + first)
        _store(rows, 1, _BY_ALONG, two, _load(rows, 1, _BY_ALONG, two) + second)
        own_first, own_second = own_first - first, own_second - second
    _store_block(rows, _BY_ALONG, turbine, halves_added(own_first, own_second))


@kernel
def _differentiate(
    shape: GaussianShape, axes: Axes, curve: CubicYield, farm: Farm, xy_m: Floats, gradient: Floats
) -> float:
    """Add to `gradient`, and return the AEP."""
    sum_mwh = zeros(xy_m)
    for block in range(len(axes.east)):
        _fill_block(shape, axes, farm, block, xy_m)
        for side in range(2):
            _take_roots(farm, side)
            for turbine in range(len(xy_m)):
                deficit, slope = load(farm.terms, LANES * turbine), zeros(xy_m)
                for speed in range(len(curve.speeds_ms)):
                    flow = load(curve.rated_mwh, (block, side, speed, 0)), curve.speeds_ms[speed]
                    energy_mwh, by_deficit = _energy_mwh(curve, *flow, deficit)
                    sum_mwh, slope = sum_mwh + energy_mwh, slope + by_deficit
                by_sum = where(deficit > 0.0, slope / (2.0 * deficit), 0.0)
                _store_block(farm.rows, _BY_SUMS + side, turbine, by_sum)
        for turbine in range(len(xy_m)):
            _spread_slopes(shape, axes, farm, block, turbine)
        for turbine in range(len(xy_m)):
            by_along = _load_block(farm.rows, _BY_ALONG, turbine)
            gradient[turbine, 0] += total(by_along * load(axes.east, (block, 0)))
            gradient[turbine, 1] += total(by_along * load(axes.north, (block, 0)))
    return total(sum_mwh)


class PairwiseModel:
    """See `exact.ExactModel`."""

    def __init__(self, shape: GaussianShape, curve: CubicPowerCurve, rose: WindRose) -> None:
        reach = shape.reach(exact=True)
        axes, self._slots = fold_directions(rose.directions_deg, reach, np.float64, crossed=True)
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
        self._farms = PerThread(partial(new_farm, axes, blocks=2))

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        farm, aep_mwh = self._farms.sized(layouts_m.shape[1]), np.empty(len(layouts_m))
        _evaluate(*self._model, farm, layouts_m, aep_mwh, _NO_NET)
        return aep_mwh

    def net_mwh(self, xy_m: Floats, workers: int | None = 1) -> Floats:
        block, side, lane = self._slots
        net_mwh = np.zeros((len(self._model[1].east), 2, len(xy_m) * LANES))
        _evaluate(*self._model, self._farms.sized(len(xy_m)), xy_m[None], np.empty(1), net_mwh)
        return np.ascontiguousarray(net_mwh.reshape(-1, 2, len(xy_m), LANES)[block, side, :, lane])

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        gradient = np.zeros(xy_m.shape)
        return _differentiate(*self._model, self._farms.sized(len(xy_m)), xy_m, gradient), gradient
