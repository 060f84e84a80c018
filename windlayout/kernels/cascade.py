"""Any problem's conditions as the arrays of `sweep`, and its results back."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.energy import MWH_PER_WATT_YEAR
from windlayout.domain.grid import SCALE
from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT
from windlayout.domain.wakes import Iea37Wake
from windlayout.kernels import series, sweep
from windlayout.kernels.curves import (
    Pieces,
    curve_table,
    falling_ct_ms,
    first_power_ms,
    idle_ms,
    pieces,
    plateau_ms,
)
from windlayout.kernels.grid_wind import GridWind, LocalWind
from windlayout.kernels.lanes import padded
from windlayout.kernels.memory import PerThread
from windlayout.kernels.simd import LANES
from windlayout.kernels.speeds import fewer_speeds
from windlayout.kernels.sweep import Fleet, FlowCases, Gradients, Inflow
from windlayout.kernels.wakes import cascade_of
from windlayout.support.arrays import Bools, Floats, Ints
from windlayout.support.cores import worker_count

_VECTORS_AT_ONCE = 200
_HEADROOM = 1.05
"""Speeds up to so many times rated always get wakes: few directions could skip them."""
_LEAST_SHARED_WORK = 2e7
"""From so many pairs times flow cases (about 10 ms), threads share the directions."""
_PARTS_PER_THREAD = 4
_SAMPLED_GRID_SPEEDS = 16


class _StrongWinds(NamedTuple):
    """Speeds so far above rated that in most directions even a waked turbine gives rated power.

    They need no wakes wherever that holds at the next slower speed, since no Ct is higher.
    """

    others: Ints
    """The other speeds, with that next slower one last."""
    rated_mwh: Floats
    """[direction, 1]"""
    speeds_ms: Floats
    mwh_per_watt: Floats


def _strong_winds(curves: Pieces, speeds_ms: Floats, mwh_per_watt: Floats) -> _StrongWinds | None:
    """As few as leave the other speeds in the fewest vectors."""
    rated_ms, end_ms, rated_w = plateau_ms(curves)
    order = np.argsort(speeds_ms, kind="stable")
    past_end, order = order[speeds_ms[order] >= end_ms], order[speeds_ms[order] < end_ms]
    needed = np.sum(speeds_ms < _HEADROOM * rated_ms) + 1
    cut = padded(len(past_end) + int(needed)) - len(past_end)
    if cut >= len(order):
        return None
    strong = order[cut:]
    return _StrongWinds(
        np.concatenate([past_end, order[:cut]]),
        rated_w * mwh_per_watt[..., strong].sum(axis=2),
        _filled(speeds_ms[strong], "edge"),
        _filled(mwh_per_watt[..., strong]),
    )


def _selected_cases(cases: FlowCases, chosen: Any) -> FlowCases:
    columns = (np.ascontiguousarray(column[chosen]) for column in cases[:-1])
    return FlowCases._make([*columns, cases.speeds_ms])


def _filled(by_speed: Floats, mode: Any = "constant") -> Floats:
    """Padded to whole vectors."""
    widths = [(0, 0)] * (by_speed.ndim - 1) + [(0, -by_speed.shape[-1] % LANES)]
    return np.ascontiguousarray(np.pad(by_speed, widths, mode))


class CascadeModel:
    """See `exact.ExactModel`."""

    def __init__(self, conditions: Conditions, origin_m: Floats, as_probes: bool = False) -> None:
        """With `as_probes` our turbines cast no wakes, so that each yields what it would alone."""
        rose = conditions.rose
        grid = conditions.grid
        self._origin_m = origin_m
        ours = conditions.own_types
        types = [*ours, *(group.turbine for group in conditions.neighbours)]
        curves = pieces(
            [(kind.power_curve, kind.ct_curve or IEA37_THRUST_COEFFICIENT) for kind in types]
        )
        self._curves = curves
        fleet = Fleet(
            curve_table(curves, np.float64),
            np.array([turbine.rotor_diameter_m for turbine in types], np.float64),
            np.array([turbine.hub_height_m for turbine in types], np.float64),
            np.array(
                [plateau_ms(curves)[0], *(falling_ct_ms(curves, k) for k in range(1, len(types)))]
            ),
            not as_probes,
        )
        # Wakes only slow the wind, so a speed below the curve's first power yields nothing.
        self._own_factors = np.array([*map(conditions.speed_factor, ours)])
        least_ms = min(first_power_ms(curves, k) / f for k, f in enumerate(self._own_factors))
        counts = [len(group.xy_m) for group in conditions.neighbours]
        self._their_m = conditions.neighbours_m - origin_m
        self._their_kinds = np.repeat(np.arange(len(ours), len(types)), counts)
        self._their_factors = np.repeat(
            [[*map(conditions.speed_factor, types[len(ours) :])]], counts, 1
        )
        direction: Ints
        where: tuple[Ints, Ints, Ints, Floats]
        self._strong: _StrongWinds | None = None
        self._wind: GridWind | None = None
        if grid is None:
            self._used = rose.frequency.any(axis=0) & (rose.speeds_ms >= least_ms)
            if not isinstance(conditions.wake, Iea37Wake):  # Idle rotors cast no wakes.
                self._used &= rose.speeds_ms < max(
                    idle_ms(curves, kind) / conditions.speed_factor(turbine)
                    for kind, turbine in enumerate(types)
                )
            speeds_ms, direction = rose.speeds_ms[self._used], np.arange(len(rose.frequency))
            where = direction, np.zeros_like(direction), direction, np.ones(len(direction))
            self._uniform = MWH_PER_WATT_YEAR * rose.frequency[:, None, self._used]
            if not ours[1:] and (strong := _strong_winds(curves, speeds_ms, self._uniform)):
                self._strong = strong
                speeds_ms, self._uniform = (
                    speeds_ms[strong.others],
                    self._uniform[..., strong.others],
                )
            self._uniform = _filled(self._uniform)
        else:
            used = np.flatnonzero(grid.speeds_ms * grid.highest_factor >= least_ms)
            self._wind = GridWind(grid, used)
            speeds_ms = grid.speeds_ms[used]
            direction, sector, share = (np.array(part) for part in grid.cases(rose))
            where = direction, sector, sector, share
            their_ms = grid.at(conditions.neighbours_m)[:, SCALE]
            self._their_factors = self._their_factors * (their_ms / grid.top_scale_ms).T
        angles = np.radians(rose.directions_deg[direction])
        self._cases = FlowCases._make(
            [-np.sin(angles), -np.cos(angles), *where, _filled(speeds_ms, "edge")]
        )
        self._model = cascade_of(conditions.wake, float(conditions.turbulence or 0)), fleet
        self._directions, self._conditions = len(rose.directions_deg), conditions
        self._memory = self._new_memory()

    def _new_memory(self) -> PerThread[sweep.Sweep]:
        speeds_ms = self._cases.speeds_ms
        dtype = speeds_ms.dtype.type
        return PerThread(partial(sweep.new_sweep, speeds=len(speeds_ms), dtype=dtype))

    def samples(self, count: int) -> list["CascadeModel"]:
        """Cheap models of every `count`-th direction, on fewer speeds, with rough wakes in float32.

        Their gradients average to nearly the exact one. Their energies mean nothing.
        """
        conditions, rough = self._conditions, copy(self)
        model = cascade_of(conditions.wake, float(conditions.turbulence or 0), is_rough=True)
        rough._model = model, self._model[1]._replace(curves=curve_table(self._curves, np.float32))
        rough._strong = None
        by_speeds = rough._on_fewer_speeds()
        memory = by_speeds[0]._new_memory()
        samples = []
        for first, whole in product(range(count), by_speeds):
            sample = copy(whole)
            cases = whole._cases._replace(share=count * whole._cases.share)
            sample._cases = _selected_cases(cases, np.s_[first::count])
            sample._memory = memory
            samples.append(sample)
        return samples

    def _on_fewer_speeds(self) -> list["CascadeModel"]:
        """In even wind, one vector of speeds stands for all. On a grid, the speeds take turns."""

        def on(speeds_ms: Floats, lanes: int) -> "CascadeModel":
            other = copy(self)
            speeds_ms = np.pad(speeds_ms, (0, lanes - len(speeds_ms)), "edge")
            other._cases = self._cases._replace(speeds_ms=speeds_ms.astype(np.float32))
            return other

        if (wind := self._wind) is None:
            rose = self._conditions.rose
            used = rose.speeds_ms[self._used], rose.frequency[:, self._used]
            speeds_ms, frequency = fewer_speeds(self._conditions.turbine, *used, LANES)
            model = on(speeds_ms, padded(len(speeds_ms)))
            model._uniform = _filled(MWH_PER_WATT_YEAR * frequency[:, None]).astype(np.float32)
            return [model]
        turns = max(1, math.ceil(len(wind.speeds) / _SAMPLED_GRID_SPEEDS))
        lanes = padded(math.ceil(len(wind.speeds) / turns))
        models = []
        for turn in range(turns):
            speeds = wind.speeds[turn::turns]
            models.append(on(wind.grid.speeds_ms[speeds], lanes))
            models[-1]._wind = GridWind(wind.grid, speeds, turns, lanes)
        return models

    def gradient_work(self, ours: int) -> float:
        """The rough cost of a sample's gradient, in the units of the search's `STAGE_WORK`."""
        turbines, cases = ours + len(self._their_m), self._cases
        vectors = len(cases.east) * len(cases.speeds_ms) / LANES * self._model[0].images
        return vectors * (turbines + ours) / 2 * (36 + 0.6 * turbines)

    def _inflow(self, xy_m: Floats, wind: LocalWind | None = None) -> Inflow:
        if self._wind and not wind:
            wind = self._wind.at(self._wind.grid.at(xy_m + self._origin_m))
        factors, mwh_per_watt = wind[:2] if wind else (np.ones((1, len(xy_m))), self._uniform)
        kinds = self._conditions.kinds_of(xy_m)
        return Inflow(
            np.concatenate([xy_m, self._their_m]),
            np.concatenate([kinds, self._their_kinds]),
            np.ascontiguousarray(
                np.concatenate([factors * self._own_factors[kinds], self._their_factors], axis=1)
            ),
            mwh_per_watt,
            np.empty(0, bool),
        )

    def _run(
        self, kernel: Callable[..., None], cases: FlowCases, inflow: Inflow, *results: Any
    ) -> None:
        """Add to `results`, of which the first is the energy by direction and turbine."""

        def cases_below_plateau(cases: FlowCases, mwh_per_watt: Floats) -> Bools:
            is_below_plateau = np.zeros(len(cases.east), bool)
            if len(cases.speeds_ms) and len(cases.east):
                dtype = cases.speeds_ms.dtype.type
                if cases.speeds_ms is self._cases.speeds_ms:
                    memory = self._memory.sized(len(inflow.kinds))
                else:
                    memory = sweep.new_sweep(len(inflow.kinds), len(cases.speeds_ms), dtype)
                mwh_per_watt = mwh_per_watt.astype(dtype, copy=False)
                own = inflow._replace(mwh_per_watt=mwh_per_watt, is_below_plateau=is_below_plateau)
                kernel(*self._model, cases, own, memory, *results)
            return is_below_plateau

        waked = cases_below_plateau(cases, inflow.mwh_per_watt)
        if strong := self._strong:
            results[0][cases.direction[~waked]] += strong.rated_mwh[cases.direction[~waked]]
            waked_cases = _selected_cases(cases, waked)._replace(speeds_ms=strong.speeds_ms)
            cases_below_plateau(waked_cases, strong.mwh_per_watt)

    def waked_flow(self, xy_m: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """In the first flow case: the speed and the added turbulence at ours and the neighbours.

        Each one's free speed is scaled by its factor.
        """
        inflow = self._inflow(xy_m)._replace(is_below_plateau=np.zeros(1, bool))
        inflow.factors[:] *= factors
        everyone, speeds = len(inflow.kinds), len(self._cases.speeds_ms)
        memory, net_mwh = sweep.new_sweep(everyone, speeds), np.zeros((self._directions, everyone))
        sweep.evaluate(*self._model, _selected_cases(self._cases, [0]), inflow, memory, net_mwh)
        return sweep.last_flow(memory)

    def series_mw(
        self, xy_m: Floats, directions_deg: Floats, speeds_ms: Floats, speed_ups: Floats
    ) -> Floats:
        """The farm's power in each of these winds. The model must be of uniform wind.

        `speed_ups` are factors on the speed, at our turbines and then the neighbours.
        """
        inflow, power_mw = self._inflow(xy_m), np.empty(len(speeds_ms))
        inflow.factors[:] *= speed_ups
        everyone = len(inflow.kinds)

        def run(steps: Ints) -> None:
            angles, power_w = np.radians(directions_deg[steps]), np.empty(steps.shape)
            winds = np.stack([-np.sin(angles), -np.cos(angles), speeds_ms[steps]], axis=1)
            memory = sweep.new_sweep(everyone, LANES), np.empty((everyone, 2, LANES))
            series.evaluate(*self._model, inflow, len(xy_m), winds, *memory, power_w)
            power_mw[steps] = power_w / 1e6

        vectors = series.vectors_of(directions_deg, inflow.xy_m, self._model[1].diameters_m.max())
        with ThreadPoolExecutor(worker_count(None)) as pool:
            list(pool.map(run, np.array_split(vectors, 1 + len(vectors) // _VECTORS_AT_ONCE)))
        return power_mw

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        return np.array([self.net_mwh(xy_m).sum() for xy_m in layouts_m])

    def net_mwh(self, xy_m: Floats, workers: int | None = 1) -> Floats:
        inflow, cases = self._inflow(xy_m), self._cases
        net_mwh = np.zeros((self._directions, len(xy_m)))

        def run(part: FlowCases) -> None:
            self._run(sweep.evaluate, part, inflow, net_mwh)

        threads = worker_count(workers)
        work = len(inflow.kinds) ** 2 * len(cases.east) * len(cases.speeds_ms)
        if threads == 1 or work < _LEAST_SHARED_WORK:
            run(cases)
        else:
            count = _PARTS_PER_THREAD * threads
            part_of = cases.direction * count // self._directions
            parts = [_selected_cases(cases, part_of == part) for part in range(count)]
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(run, parts))
        return net_mwh

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        wind = None
        if self._wind:
            climate, *climate_slopes = self._wind.grid.with_gradient_at(xy_m + self._origin_m)
            wind = self._wind.at(climate)
        inflow = self._inflow(xy_m, wind)
        shape = inflow.mwh_per_watt.shape if wind else (0, 0, 0)
        gradients = Gradients(np.zeros(xy_m.shape), np.zeros(shape[:2]), np.zeros(shape))
        net_mwh = np.zeros((self._directions, len(xy_m)))
        self._run(sweep.differentiate, self._cases, inflow, net_mwh, gradients)
        if wind:  # Part of the gradient comes from moving into other wind.
            by_factors = gradients.by_factors * self._own_factors[inflow.kinds[: len(xy_m)]]
            by_climate = wind.by_climate(by_factors, gradients.by_mwh_per_watt)
            gradients.by_xy[:] += np.einsum("qst,atqs->ta", by_climate, climate_slopes)
        return float(net_mwh.sum()), gradients.by_xy
