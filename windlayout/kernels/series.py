"""A farm's exact power in many winds, each with its own direction and speed.

Lanes are winds of nearly the same direction, which can share one order of the turbines.
"""

import math
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from windlayout.kernels.curves import look_up
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.lanes import load, store
from windlayout.kernels.simd import LANES, maximum, sqrt, where, zeros
from windlayout.kernels.sweep import (
    Fleet,
    Inflow,
    Sweep,
    cast_wake,
    list_sources,
    sort_downwind,
    store_flow,
    wake_of,
)
from windlayout.kernels.wakes import Cascade
from windlayout.support.arrays import Floats, Ints

_SPREAD_DEG = 1.0
_MOST_TURN = math.radians(_SPREAD_DEG / 2)
"""From the direction in which a vector's turbines are sorted, to that of any lane."""
_REACH_MARGIN = 1.05
_ABREAST_D = 6.0
"""No wake reaches so far to the side of its own rotor."""


def vectors_of(directions_deg: Floats, xy_m: Floats, diameter_m: float) -> Ints:
    """The winds' indices as [vector, lane], by direction. A vector is filled with its last wind.

    No vector spans a direction in which two close turbines swap their order.
    """
    pairs = KDTree(xy_m).query_pairs(_ABREAST_D * diameter_m, output_type="ndarray")
    abreast_deg = np.degrees(np.arctan2(*(xy_m[pairs[:, 0]] - xy_m[pairs[:, 1]]).T)) + 90
    edges_deg = [abreast_deg % 360, (abreast_deg + 180) % 360, np.arange(0, 360, _SPREAD_DEG)]
    order = (directions_deg % 360).argsort(kind="stable")
    cells = np.sort(np.concatenate(edges_deg)).searchsorted(directions_deg[order] % 360, "right")
    firsts = np.flatnonzero((np.arange(len(cells)) - cells.searchsorted(cells)) % LANES == 0)
    lasts = np.append(firsts[1:], len(cells)) - 1
    return order[np.minimum(firsts[:, None] + np.arange(LANES), lasts[:, None])]


@helper
def _gathered(model: Cascade, sweep: Sweep, places_m: Floats, rank: int) -> Any:
    """The sum of the wakes at a rotor, and the largest turbulence that they add."""
    summed, most = zeros(places_m), zeros(places_m)
    for entry in range(list_sources(model, sweep, rank)):
        source = sweep.sources[entry]
        along_m = load(places_m, (rank, 0, 0)) - load(places_m, (source, 0, 0))
        across_m = load(places_m, (rank, 1, 0)) - load(places_m, (source, 1, 0))
        is_downwind, along_m = along_m > 0.0, maximum(along_m, 1e-30)
        terms, scale, source_turbulence = wake_of(sweep, source)
        for image in range(model.images):
            up_m = sweep.hub_m[rank] + (sweep.hub_m[source] if image else -sweep.hub_m[source])
            offset_m = sqrt(across_m * across_m + up_m * up_m)
            pair = along_m, offset_m, sweep.radius_m[source], sweep.radius_m[rank]
            deficit, width_m = model.wake.pair_deficit(model.wake.lane_geometry(pair), terms)
            summed += where(is_downwind, model.superposition.summand(deficit * scale)[0], 0.0)
            if not image and model.turbulence.meets(pair, width_m):
                decay = model.turbulence.lane_decay(along_m)
                added = model.turbulence.added(pair, source_turbulence, width_m, decay)[0]
                most = maximum(where(is_downwind, added, 0.0), most)
    return summed, most


@kernel
def evaluate(
    model: Cascade,
    fleet: Fleet,
    inflow: Inflow,
    ours: int,
    winds: Floats,
    sweep: Sweep,
    places_m: Floats,
    power_w: Floats,
) -> None:
    """Fill `power_w[vector, lane]` from `winds[vector, (east, north, speed), lane]`.

    `places_m[rank, (along, across), lane]` is working memory.
    """
    for vector in range(len(winds)):
        own, xy_m = winds[vector], inflow.xy_m
        middle = own[0, 0] + own[0, -1], own[1, 0] + own[1, -1]
        length = math.hypot(middle[0], middle[1])
        sort_downwind(xy_m, middle[0] / length, middle[1] / length, sweep)
        east, north, farm_w = load(own, (0, 0)), load(own, (1, 0)), zeros(own)
        for rank in range(len(xy_m)):
            turbine = sweep.order[rank]
            kind, factor = inflow.kinds[turbine], inflow.factors[0, turbine]
            sweep.hub_m[rank], sweep.radius_m[rank] = (
                fleet.hubs_m[kind],
                0.5 * fleet.diameters_m[kind],
            )
            store(places_m, (rank, 0, 0), xy_m[turbine, 0] * east + xy_m[turbine, 1] * north)
            store(places_m, (rank, 1, 0), xy_m[turbine, 0] * north - xy_m[turbine, 1] * east)
            summed, added = _gathered(model, sweep, places_m, rank)
            waked_ms = model.superposition.waked(load(own, (2, 0)) * factor, summed)[0]
            found = look_up(fleet.curves, kind, waked_ms)
            if turbine < ours:
                farm_w += found[0]
            store_flow(sweep, rank, waked_ms, added, found[2])
            cast_wake(model, sweep, rank, own[2], factor)
            sweep.reach_slope[rank] = _REACH_MARGIN * (sweep.reach_slope[rank] + _MOST_TURN)
            sweep.reach_m[rank] *= _REACH_MARGIN
        store(power_w, (vector, 0), farm_w)
