"""The model that the search moves turbines on: wake loss in float32, updated in O(n).

With one Ct for all turbines a deficit does not depend on the wind speed, so all speeds of a
direction fold into one curve of energy lost against deficit. For a constant Ct that is the exact
model but for rounding. For a Ct curve it is an approximation, and the search ends on the exact one.
What a turbine loses by its place alone, to poor wind or to neighbours, comes from a raster.
Where cost counts it is in MWh too: in that raster, and as the length of a spanning tree.

With Gaussian wakes and a fine, smooth rose, the surrogate uses fewer directions and smooths its
curves. The step between directions is at most 1.6 standard deviations of the narrowest wake, which
is typically 3°. This makes a move about three times as fast.
"""

from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.energy import MWH_PER_WATT_YEAR, energy_at_stake
from windlayout.kernels.axes import Axes, Farm, fold_directions, list_neighbours, listed
from windlayout.kernels.field import NO_FIELD, CompiledField, value_at
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.lanes import gather_pairs, joined, like, load, load_like, parted, store
from windlayout.kernels.memory import aligned
from windlayout.kernels.simd import LANES, Vector, absolute, maximum, minimum, total, where, zeros
from windlayout.kernels.tree import CableEstimate, growth_mwh, span_others, tree_mwh
from windlayout.kernels.wakes import shape_of
from windlayout.support.arrays import Floats

_STEPS = 256
_DEGREE = 5
_POLYNOMIAL_RANGE = 0.55
_MISFIT, _SMOOTHING_MISFIT = 1e-3, 0.03
"""Allowed of a polynomial."""
_TYPICAL_DISTANCE_D = 7.0
_ASIDE_M, _BEYOND_M = 1.0, 8.0
"""The steps of the finite differences, across the wind and along it."""
_LANE_STARTS = (np.arange(LANES) * _STEPS).astype(np.float32)

_ALONG, _ACROSS, _SUMS, _LOSSES = 0, 1, 2, 4
"""The fields of `Farm.rows`: a turbine's place in the wind's frame, the sum of the terms of the
wakes on it, and its loss to them. The last two have a field for each side."""
_GROUP = 4
"""Turbines in one vector. Their 32 lanes fill any processor's registers, and hide its latencies."""
Group = tuple[int, int, int, int]


class Surrogate(NamedTuple):
    """The loss curves come as a table, or as polynomials where those fit: they are faster."""

    shape: Any
    axes: Axes
    table: Floats
    """[block, side, lane, step] -> intercept and slope, in MWh."""
    polynomial: Floats
    """[block, side, power - 1, lane], or empty."""
    place_loss_mwh: CompiledField
    kept_m: Floats = np.empty((0, 2))
    """Turbines that never move. A farm holds them after those of the layout."""
    cable_estimate: CableEstimate | None = None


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


def build_surrogate(
    conditions: Conditions,
    place_loss_mwh: CompiledField = NO_FIELD,
    smooth: bool = False,
    saturates: bool = False,
) -> Surrogate:
    """Every source stands in the free wind here.

    If it `saturates`, deep wakes count for less, as they do where waked sources recover sooner.
    A stronger saturation gives worse layouts on large farms.
    A `smooth` model rounds off the kinks that a power curve leaves at each of the rose's speeds.
    """
    deficits = np.linspace(0, 1, _STEPS + 1)
    # A wind of exactly cut-out speed would otherwise make the faintest wake look like a gain.
    felt = deficits / (1 + deficits) if saturates else deficits
    ct, loss_mwh = _loss_curves_mwh(conditions, np.maximum(felt, 1e-9))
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
    fits = misfit <= (_SMOOTHING_MISFIT if smooth else _MISFIT) * np.linalg.norm(wanted)
    single = type(shape)(*map(np.float32, shape))  # type: ignore[arg-type]
    return Surrogate(single, axes, table, polynomial if fits else polynomial[:0], place_loss_mwh)


@helper
def _loss_mwh(model: Surrogate, block: int, on_side_0: Vector, sums: Vector) -> Vector:
    deficit = model.shape.deficit_of(sums)
    if len(model.polynomial):
        deficit = minimum(deficit, _POLYNOMIAL_RANGE)
        loss_mwh = zeros(deficit)
        for power in range(_DEGREE - 1, -1, -1):
            side_0 = like(load(model.polynomial, (block, 0, power, 0)), sums)
            side_1 = like(load(model.polynomial, (block, 1, power, 0)), sums)
            loss_mwh = loss_mwh * deficit + where(on_side_0, side_0, side_1)
        return loss_mwh * deficit
    deficit = minimum(deficit, 0.999)
    starts = like(load(_LANE_STARTS, 0), sums)
    rows = deficit * _STEPS + where(on_side_0, starts, starts + LANES * _STEPS)
    intercept, slope = gather_pairs(model.table, (block, 0, 0, 0, 0), rows)
    return intercept + slope * deficit


@helper
def _own_loss_mwh(model: Surrogate, block: int, sum_0: Vector, sum_1: Vector) -> Vector:
    """Both sides, joined."""
    side = joined((zeros(sum_0), zeros(sum_0) + 1.0))
    return _loss_mwh(model, block, side < 0.5, joined((sum_0, sum_1)))


@helper
def _group_at(farm: Farm, entry: int) -> Group:
    """Where in a row the lanes of these listed turbines start."""
    a, b = LANES * listed(farm, entry), LANES * listed(farm, entry + 1)
    return a, b, LANES * listed(farm, entry + 2), LANES * listed(farm, entry + 3)


@helper
def _load(rows: Floats, field: int, group: Group) -> Vector:
    a, b = load(rows, (field, group[0])), load(rows, (field, group[1]))
    return joined((a, b, load(rows, (field, group[2])), load(rows, (field, group[3]))))


@helper
def _store(rows: Floats, field: int, group: Group, wide: Vector) -> None:
    parts = parted(wide)
    for member in range(_GROUP):
        store(rows, (field, group[member]), parts[member])


@helper
def _folded(wide: Vector) -> Vector:
    a, b, c, d = parted(wide)
    return (a + c) + (b + d)


@helper
def _place(axes: Axes, farm: Farm, turbine: int, x_m: float, y_m: float) -> None:
    farm.x_m[turbine], farm.y_m[turbine] = x_m, y_m
    for block in range(len(axes.east)):
        east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
        store(farm.rows, (block, _ALONG, LANES * turbine), east * x_m + north * y_m)
        store(farm.rows, (block, _ACROSS, LANES * turbine), north * x_m - east * y_m)


@helper
def _frame(rows: Floats, turbine: int) -> tuple[Vector, Vector]:
    """A turbine's place along the wind and across it, as wide as a group."""
    own = LANES * turbine
    return _load(rows, _ALONG, (own, own, own, own)), _load(rows, _ACROSS, (own, own, own, own))


@helper
def _terms(shape: Any, rows: Floats, frame: Any, group: Group) -> tuple[Vector, Vector]:
    """Those of the wakes between a turbine and a group: where the group is behind it, and ahead."""
    along_m = _load(rows, _ALONG, group) - frame[0]
    term = shape.term(absolute(along_m), _load(rows, _ACROSS, group) - frame[1])
    return where(along_m > 0.0, term, 0.0), where(along_m < 0.0, term, 0.0)


@helper
def _sum_terms(shape: Any, axes: Axes, farm: Farm, block: int, turbines: int) -> None:
    rows = farm.rows[block]
    for turbine in range(turbines):
        frame = _frame(rows, turbine)
        own_0, own_1 = zeros(frame[0]), zeros(frame[0])
        for entry in range(0, list_neighbours(axes, farm, block, turbine, turbine, False), _GROUP):
            group = _group_at(farm, entry)
            behind, ahead = _terms(shape, rows, frame, group)
            _store(rows, _SUMS, group, _load(rows, _SUMS, group) + behind)
            _store(rows, _SUMS + 1, group, _load(rows, _SUMS + 1, group) + ahead)
            own_0 += ahead
            own_1 += behind
        store(rows, (_SUMS, LANES * turbine), _folded(own_0))
        store(rows, (_SUMS + 1, LANES * turbine), _folded(own_1))


@kernel
def reset_farm(model: Surrogate, farm: Farm, xy_m: Floats) -> float:
    """Load a layout into `farm`; return its loss in MWh."""
    total_mwh = 0.0
    for turbine in range(farm.turbines):
        if turbine < len(xy_m):
            x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        else:
            x_m, y_m = model.kept_m[turbine - len(xy_m), 0], model.kept_m[turbine - len(xy_m), 1]
        _place(model.axes, farm, turbine, x_m, y_m)
        total_mwh += value_at(model.place_loss_mwh, x_m, y_m)
    for block in range(len(model.axes.east)):
        _sum_terms(model.shape, model.axes, farm, block, farm.turbines)
        rows = farm.rows[block]
        for own in range(0, LANES * farm.turbines, LANES):
            sum_0, sum_1 = load(rows, (_SUMS, own)), load(rows, (_SUMS + 1, own))
            loss_mwh = _own_loss_mwh(model, block, sum_0, sum_1)
            for side in range(2):
                store(rows, (_LOSSES + side, own), parted(loss_mwh)[side])
            total_mwh += total(loss_mwh)
    return total_mwh + tree_mwh(model.cable_estimate, farm.x_m, farm.y_m, farm.tree)


@helper
def _replace_sums_by_slopes(model: Surrogate, farm: Farm, block: int) -> None:
    rows = farm.rows[block]
    for own in range(0, LANES * farm.turbines, LANES):
        sums = load(rows, (_SUMS, own)), load(rows, (_SUMS + 1, own))
        steps = sums[0] * 0.02 + 1e-8, sums[1] * 0.02 + 1e-8
        more_mwh = parted(_own_loss_mwh(model, block, sums[0] + steps[0], sums[1] + steps[1]))
        for side in range(2):
            rise_mwh = more_mwh[side] - load(rows, (_LOSSES + side, own))
            store(rows, (_SUMS + side, own), rise_mwh / steps[side])


@helper
def wake_slopes(model: Surrogate, farm: Farm, slopes: Floats) -> None:
    """Fill `slopes[turbine, x or y]` with the wake loss's derivatives, in MWh/m.

    It needs `reset_farm` first, and spoils the farm: `_SUMS` then holds the derivatives by the
    sums, and `_LOSSES` those along and across the wind. Finite differences suit every shape.
    """
    axes = model.axes
    for turbine in range(farm.turbines):
        slopes[turbine, 0], slopes[turbine, 1] = 0.0, 0.0
    for block in range(len(axes.east)):
        _replace_sums_by_slopes(model, farm, block)
        rows = farm.rows[block]
        for turbine in range(farm.turbines):
            frame = _frame(rows, turbine)
            own = (LANES * turbine, LANES * turbine, LANES * turbine, LANES * turbine)
            own_along, own_across = zeros(frame[0]), zeros(frame[0])
            count = list_neighbours(axes, farm, block, turbine, turbine, False)
            for entry in range(0, count, _GROUP):
                group = _group_at(farm, entry)
                along_m = _load(rows, _ALONG, group) - frame[0]
                across_m = _load(rows, _ACROSS, group) - frame[1]
                if_behind = _load(rows, _SUMS, group) + _load(rows, _SUMS + 1, own)
                if_ahead = _load(rows, _SUMS + 1, group) + _load(rows, _SUMS, own)
                by_term = where(along_m > 0.0, if_behind, where(along_m < 0.0, if_ahead, 0.0))
                left = model.shape.term(absolute(along_m), across_m - _ASIDE_M)
                right = model.shape.term(absolute(along_m), across_m + _ASIDE_M)
                beyond = model.shape.term(absolute(along_m) + _BEYOND_M, across_m + _ASIDE_M)
                by_distance = by_term * (beyond - right) * (1 / _BEYOND_M)
                by_along = where(along_m > 0.0, by_distance, 0.0 - by_distance)
                by_across = by_term * (right - left) * (0.5 / _ASIDE_M)
                _store(rows, _LOSSES, group, _load(rows, _LOSSES, group) + by_along)
                _store(rows, _LOSSES + 1, group, _load(rows, _LOSSES + 1, group) + by_across)
                own_along = own_along - by_along
                own_across = own_across - by_across
            store(rows, (_LOSSES, own[0]), _folded(own_along))
            store(rows, (_LOSSES + 1, own[0]), _folded(own_across))
        east, north = load(axes.east, (block, 0)), load(axes.north, (block, 0))
        for turbine in range(farm.turbines):
            along = load(rows, (_LOSSES, LANES * turbine))
            across = load(rows, (_LOSSES + 1, LANES * turbine))
            slopes[turbine, 0] += total(along * east + across * north)
            slopes[turbine, 1] += total(along * north - across * east)


@helper
def _visit(
    model: Surrogate, farm: Farm, turbine: int, x_m: float, y_m: float, sign: float, keep: bool
) -> float:
    """Add (sign 1) or take out (-1) a turbine's wakes at (x, y); return their loss."""
    axes, turbines, nothing = model.axes, farm.turbines, zeros(farm.rows)
    _place(axes, farm, turbine, x_m, y_m)
    own_mwh, caused_mwh = joined((nothing, nothing)), joined((nothing, nothing, nothing, nothing))
    for block in range(len(axes.east)):
        rows = farm.rows[block]
        frame, count = (
            _frame(rows, turbine),
            list_neighbours(axes, farm, block, turbine, turbines, False),
        )
        own_0, own_1 = zeros(caused_mwh), zeros(caused_mwh)
        # Two short loops overlap in the processor better than one long chain of latencies.
        # The sign of a stored term says on which side the other turbine is the waked one.
        for entry in range(0, count, _GROUP):
            behind, ahead = _terms(model.shape, rows, frame, _group_at(farm, entry))
            own_0 += ahead
            own_1 += behind
            store(farm.terms, LANES * entry, behind - ahead)
        for entry in range(0, count, _GROUP):
            group, term = _group_at(farm, entry), load_like(farm.terms, LANES * entry, own_0)
            behind = term > 0.0
            sum_0, sum_1 = _load(rows, _SUMS, group), _load(rows, _SUMS + 1, group)
            old_0, old_1 = _load(rows, _LOSSES, group), _load(rows, _LOSSES + 1, group)
            summed = where(behind, sum_0, sum_1) + sign * absolute(term)
            if keep:
                summed = maximum(summed, 0.0)
            loss_mwh = _loss_mwh(model, block, behind, summed)
            caused_mwh += loss_mwh - where(behind, old_0, old_1)
            if keep:
                _store(rows, _SUMS, group, where(behind, summed, sum_0))
                _store(rows, _SUMS + 1, group, where(behind, sum_1, summed))
                _store(rows, _LOSSES, group, where(behind, loss_mwh, old_0))
                _store(rows, _LOSSES + 1, group, where(behind, old_1, loss_mwh))
        sums = _folded(own_0), _folded(own_1)
        loss_mwh = _own_loss_mwh(model, block, *sums)
        own_mwh += loss_mwh
        for side in range(2 * keep):
            store(rows, (_SUMS + side, LANES * turbine), sums[side])
            store(rows, (_LOSSES + side, LANES * turbine), parted(loss_mwh)[side])
    return total(own_mwh) + sign * total(caused_mwh) + value_at(model.place_loss_mwh, x_m, y_m)


@helper
def commit_turbine(
    model: Surrogate, farm: Farm, turbine: int, x_m: float, y_m: float, sign: float
) -> float:
    """Lift a turbine out of the farm (sign -1) or set it down (1); return its loss there."""
    loss_mwh = _visit(model, farm, turbine, x_m, y_m, sign, True)
    if sign > 0.0:
        return loss_mwh
    span_others(model.cable_estimate, farm, turbine, x_m, y_m)
    return loss_mwh + growth_mwh(model.cable_estimate, farm, x_m, y_m)


@helper
def try_turbine(model: Surrogate, farm: Farm, turbine: int, x_m: float, y_m: float) -> float:
    """The loss that a lifted turbine would suffer and cause at (x, y)."""
    loss_mwh = _visit(model, farm, turbine, x_m, y_m, 1.0, False)
    return loss_mwh + growth_mwh(model.cable_estimate, farm, x_m, y_m)
