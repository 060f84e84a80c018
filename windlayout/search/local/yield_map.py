"""What each place is worth to a lone turbine: its wind, less the neighbours' wakes."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy  # It loads ndimage at first use, which keeps start-up short.

from windlayout.domain.conditions import Conditions, Neighbours
from windlayout.domain.energy import MWH_PER_WATT_YEAR, gross_energy_mwh, lone_turbine_mwh
from windlayout.domain.field import Field
from windlayout.domain.fleet import Fleet
from windlayout.domain.grid import FREQUENCY, SCALE, SHAPE
from windlayout.domain.rose import sped_up
from windlayout.kernels.cascade import CascadeModel
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.support import limits
from windlayout.support.arrays import Axes, Floats, even_axes, grid_points, refined_axes

_NODES = 60_000
_MOST_NODES = 400_000
_AT_ONCE = 20_000
_TABLE_STEPS = (400, 24)
_WINDIEST_SHARE = 0.1
_PROBE_WORK = 1e9
"""The work allowed, in flow cases times speeds times neighbours: about half a second."""
_PROBES_AT_ONCE = 512
_PAIR_NODES = 50


class YieldMap(NamedTuple):
    loss_mwh: Field | None
    """What a lone turbine loses against the best place; None where all places are alike."""
    best_mwh: float
    conditions: Conditions
    """The conditions, with the wind rose of the windiest places, which turbines will seek."""


def yield_map_of(fixed: Fleet, region: FeasibleRegion) -> YieldMap:
    """Our turbines of other types count as neighbours here, and what they lose counts too."""
    conditions = fixed.conditions
    grid = conditions.grid
    turbine = conditions.turbine
    others = [
        Neighbours(fixed.xy_m[fixed.kinds == kind], other.turbine)
        for kind, other in enumerate(conditions.other_types, 1)
    ]
    standing = (*conditions.neighbours, *others)
    conditions = replace(conditions, other_types=(), kinds=None, neighbours=standing)
    if grid is None and not conditions.neighbours:
        return YieldMap(None, lone_turbine_mwh(turbine, conditions.rose), conditions)
    low_m, high_m = np.reshape(region.polygons.bounds, (2, 2)) + region.origin_m
    probe_axes_m = _probe_axes_m(conditions, low_m, high_m)
    axes_m = (
        probe_axes_m
        if grid is None
        else refined_axes(grid.site_axes_m, low_m, high_m, _NODES, _MOST_NODES)
    )
    points_m = grid_points(axes_m)
    yields_mwh = _lone_yields_mwh(conditions, points_m)
    if conditions.neighbours:
        lost_mwh = _lost_to_neighbours_mwh(conditions, grid_points(probe_axes_m), region.origin_m)
        for other in others:
            lost_mwh += _taken_from_mwh(conditions, other, grid_points(probe_axes_m))
        # `Field.at` would round differently, and so change the layout that a seed gives.
        shape = np.array([len(axis_m) for axis_m in probe_axes_m])
        at = (points_m - low_m) / (high_m - low_m) * (shape - 1)
        yields_mwh -= scipy.ndimage.map_coordinates(
            lost_mwh.reshape(shape), at.T, order=1, mode="nearest"
        )
    loss_mwh = Field.of(*axes_m, (yields_mwh.max() - yields_mwh).reshape(len(axes_m[0]), -1))
    if grid is not None:
        allowed_m = region.compiled.anchors_m[::4] + region.origin_m
        windy = np.argsort(-gross_energy_mwh(conditions, allowed_m), kind="stable")
        rose = grid.mean_rose(allowed_m[windy[: math.ceil(_WINDIEST_SHARE * len(windy))]], "windy")
        conditions = replace(conditions, rose=rose.onto(conditions.rose))
    return YieldMap(loss_mwh, float(yields_mwh.max()), conditions)


def _probe_axes_m(conditions: Conditions, low_m: Floats, high_m: Floats) -> Axes:
    probes = _PROBE_WORK / conditions.rose.frequency.size / (len(conditions.neighbours_m) + 40)
    step_m = math.sqrt((high_m - low_m).prod() / np.clip(probes, 100, _NODES))
    counts = np.clip(
        (high_m - low_m) / max(step_m, conditions.turbine.rotor_diameter_m / 4), 2, 500
    )
    return even_axes(low_m, high_m, counts)


def _lone_yields_mwh(conditions: Conditions, points_m: Floats) -> Floats:
    """Gross yields. On a wind grid, a table by Weibull A and k spares a sum over speeds."""
    grid = conditions.grid
    if grid is None:
        return gross_energy_mwh(conditions, points_m)
    shapes = grid.climates[:, :, SHAPE]
    low = float(shapes.min())
    span = float(np.ptp(shapes)) + 0.01
    factors = np.linspace(0, grid.highest_factor, _TABLE_STEPS[0])
    steps = np.linspace(0, 1, _TABLE_STEPS[1])
    climates = np.ones((len(steps), 3, grid.sectors))
    climates[:, SHAPE] = (low + span * steps)[:, None]
    power_w = conditions.turbine.power_curve(factors[:, None] * grid.speeds_ms)
    tables_mwh = MWH_PER_WATT_YEAR * np.einsum("au,ksu->sak", power_w, grid.flow(climates)[1])
    yields_mwh = np.zeros(len(points_m))
    for first in range(0, len(points_m), _AT_ONCE):
        for sector, climate in enumerate(grid.at(points_m[first : first + _AT_ONCE]).T):
            top_ms = grid.highest_factor * grid.top_scale_ms[sector]
            shares = [climate[SCALE] / top_ms, (climate[SHAPE] - low) / span]
            at = shares * (np.array(_TABLE_STEPS)[:, None] - 1)
            whole_mwh = scipy.ndimage.map_coordinates(
                tables_mwh[sector], at, order=1, mode="nearest"
            )
            yields_mwh[first : first + _AT_ONCE] += climate[FREQUENCY] * whole_mwh
    return yields_mwh


def _taken_from_mwh(conditions: Conditions, other: Neighbours, points_m: Floats) -> Floats:
    """What a turbine at each point takes from those of another type, each as if it stood alone."""
    factor = conditions.speed_factor(other.turbine)
    source = Neighbours(np.zeros((1, 2)), conditions.turbine)
    rose = sped_up(
        conditions.rose, min(factor, limits.MAX_SPEED_MS / conditions.rose.speeds_ms.max())
    )
    pair = replace(conditions, turbine=other.turbine, rose=rose, grid=None, neighbours=(source,))
    # The nodes lie closer together near the source, where its wake changes fastest.
    axis_m = conditions.turbine.rotor_diameter_m * np.sinh(np.linspace(-4.6, 4.6, _PAIR_NODES))
    lost_mwh = _lost_to_neighbours_mwh(pair, grid_points([axis_m, axis_m]), np.zeros(2))
    by_offset = Field.of(axis_m, axis_m, lost_mwh.reshape(_PAIR_NODES, -1))
    return np.asarray(sum(by_offset.at(place_m - points_m) for place_m in other.xy_m))


def _lost_to_neighbours_mwh(conditions: Conditions, points_m: Floats, origin_m: Floats) -> Floats:
    model = CascadeModel(conditions, origin_m, as_probes=True)
    parts_m = np.array_split(points_m, math.ceil(len(points_m) / _PROBES_AT_ONCE))
    return np.concatenate(
        [
            gross_energy_mwh(conditions, xy_m) - model.net_mwh(xy_m - origin_m, None).sum(axis=0)
            for xy_m in parts_m
        ]
    )
