"""Exact AEP and gradient for any farm: wakes cascade downwind, each with its source's own Ct.

Lanes are wind speeds. The gradient is one sweep back upwind (reverse-mode differentiation), and
includes how a turbine's waked speed and turbulence change its own wake.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windlayout.kernels.curves import CurveTable, look_up
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.lanes import load, padded, store
from windlayout.kernels.memory import aligned, append_lanes
from windlayout.kernels.simd import (
    LANES,
    Vector,
    absolute,
    bits,
    largest,
    maximum,
    total,
    where,
    zeros,
)
from windlayout.kernels.wakes import Cascade
from windlayout.support.arrays import Bools, Floats, Ints

# What `Sweep.state[turbine]` holds, one row of speeds each. The first five describe its wake.
_TERM, _SCALE, _SOURCE_TURBULENCE = 0, 3, 4
_BY = 5
"""Added to one of those five: the energy's derivative by it."""
_SUM, _ADDED, _WAKED, _CT, _CT_SLOPE, _POWER, _POWER_SLOPE, _BY_SUM, _BY_ADDED = range(10, 19)
_ADDED_BY = 19
"""The rank of the source that adds the most turbulence."""
_ROUNDING_M = 0.1
"""Covers the rounding of `Sweep.cones`."""


class Fleet(NamedTuple):
    """The turbine types. The first is our main one."""

    curves: CurveTable
    diameters_m: Floats
    hubs_m: Floats
    plateau_start_ms: Floats
    """The speed from which Ct no longer rises, and from which ours give rated power."""
    ours_cast_wakes: bool


class FlowCases(NamedTuple):
    """Per case: where the wind blows to, its direction and sector, and its row in `Inflow`."""

    east: Floats
    north: Floats
    direction: Ints
    sector: Ints
    row: Ints
    share: Floats
    """The case's share of that row."""
    speeds_ms: Floats
    """The last is repeated to fill a vector."""


class Inflow(NamedTuple):
    """Our turbines come first, and then the neighbours."""

    xy_m: Floats
    kinds: Ints
    factors: Floats
    """[sector, turbine] on the speeds."""
    mwh_per_watt: Floats
    """[row, turbine of ours, speed], or with one turbine that stands for all."""
    is_below_plateau: Bools
    """Set for each case in which wakes take the last speed below a turbine's `plateau_start_ms`."""


class Gradients(NamedTuple):
    """The energy's derivatives by `Inflow`. The last two are empty where the wind is even."""

    by_xy: Floats
    by_factors: Floats
    by_mwh_per_watt: Floats


class Sweep(NamedTuple):
    """Working memory of one thread. Everything but `order` is indexed by rank from upwind."""

    order: Ints
    along_m: Floats
    across_m: Floats
    hub_m: Floats
    radius_m: Floats
    reach_slope: Floats
    reach_m: Floats
    cones: Floats
    """[(across, slope, intercept), rank] in float32: the reach of each wake as a straight line in
    the distance along the wind. An intercept of minus infinity leaves a wake out."""
    sources: Ints
    state: Floats


def new_sweep(turbines: int, speeds: int, dtype: type = np.float64) -> Sweep:
    room = padded(turbines) + LANES
    state = aligned((turbines, _ADDED_BY + 1, speeds), dtype)
    cones = aligned((3, room), np.float32)
    sources = np.zeros(room, np.int32)
    return Sweep._make([np.arange(turbines), *np.zeros((6, room)), cones, sources, state])


def last_flow(sweep: Sweep) -> tuple[Floats, Floats]:
    """Each turbine's waked speed and added turbulence, at the first speed of the last case."""
    by_turbine = sweep.state[sweep.order.argsort()]
    return by_turbine[:, _WAKED, 0], by_turbine[:, _ADDED, 0]


@helper
def sort_downwind(xy_m: Floats, east: float, north: float, sweep: Sweep) -> None:
    """Insertion sort, because the last direction's order is nearly right.

    Turbines abreast go by their numbers, so that no result depends on the direction before.
    """
    order, along_m = sweep.order, sweep.along_m
    for rank in range(len(xy_m)):
        slot = np.uint32(rank)
        turbine = np.uint32(order[slot])
        key_m = xy_m[turbine, 0] * east + xy_m[turbine, 1] * north
        while slot > 0:
            before = np.uint32(slot - 1)
            if along_m[before] < key_m or (along_m[before] == key_m and order[before] < turbine):
                break
            along_m[slot], order[slot] = along_m[before], order[before]
            slot = before
        along_m[slot], order[slot] = key_m, turbine
    for rank in range(len(xy_m)):
        turbine = np.uint32(order[np.uint32(rank)])
        across_m = xy_m[turbine, 0] * north - xy_m[turbine, 1] * east
        sweep.across_m[np.uint32(rank)] = across_m
        sweep.cones[0, np.uint32(rank)] = across_m
    for first in range(0, len(xy_m), LANES):
        store(sweep.cones, (2, first), -math.inf)


@helper
def _listed_sources(model: Cascade, sweep: Sweep, rank: int) -> int:
    """Those in `cones`, which must end before the last rank, and that last one."""
    own = np.uint32(rank)
    along_m, across_m = sweep.along_m[own], sweep.across_m[own]
    rotor_m = model.rotor_share * sweep.radius_m[own]
    count = 0
    for first in range(0, rank - 1, LANES):
        aside_m = absolute(load(sweep.cones, (0, first)) - across_m) - rotor_m
        reach_m = load(sweep.cones, (1, first)) * along_m + load(sweep.cones, (2, first))
        count = append_lanes(sweep.sources, count, first, bits(aside_m < reach_m))
    if rank:
        last = np.uint32(rank - 1)
        reach_m = sweep.reach_slope[last] * (along_m - sweep.along_m[last]) + sweep.reach_m[last]
        if abs(across_m - sweep.across_m[last]) - rotor_m < reach_m:
            sweep.sources[np.uint32(count)] = last
            count += 1
    return count


@helper
def list_sources(model: Cascade, sweep: Sweep, rank: int) -> int:
    """List the earlier ranks whose wakes may reach this one. Call it for each rank in turn.

    A wake joins `cones` one rank late. The processor can then start on a turbine before it has
    finished the last, which is seldom among its sources.
    """
    count = _listed_sources(model, sweep, rank)
    if rank:
        last = np.uint32(rank - 1)
        slope = sweep.reach_slope[last]
        sweep.cones[1, last] = slope
        sweep.cones[2, last] = sweep.reach_m[last] - slope * sweep.along_m[last] + _ROUNDING_M
    return count


@helper
def _pair(sweep: Sweep, rank: int, source: int, image: int) -> Any:
    """A `Pair`, and the derivative of its distance off the axis by that across the wind."""
    own = np.uint32(rank)
    across_m = sweep.across_m[own] - sweep.across_m[source]
    up_m = sweep.hub_m[own] + (sweep.hub_m[source] if image else -sweep.hub_m[source])
    offset_m = math.sqrt(across_m * across_m + up_m * up_m) if up_m else abs(across_m)
    along_m = sweep.along_m[own] - sweep.along_m[source]
    pair = along_m, offset_m, sweep.radius_m[source], sweep.radius_m[own]
    return pair, across_m / offset_m if offset_m else 0.0


@helper
def _images(model: Cascade, sweep: Sweep, rank: int, source: int) -> int:
    """How many of a source and its image in the ground reach a rotor."""
    if model.images == 1:
        return 1
    along_m, offset_m, _, rotor_m = _pair(sweep, rank, source, 1)[0]
    return 1 + (offset_m - rotor_m < sweep.reach_slope[source] * along_m + sweep.reach_m[source])


@helper
def _terms(state: Floats, rank: int, row: int, first: int) -> Any:
    a, b = load(state, (rank, row, first)), load(state, (rank, row + 1, first))
    return a, b, load(state, (rank, row + 2, first))


@helper
def wake_of(sweep: Sweep, rank: int) -> Any:
    """In the first vector: a wake's terms, their scale, and the turbulence at its source."""
    state = sweep.state
    scale, turbulence = load(state, (rank, _SCALE, 0)), load(state, (rank, _SOURCE_TURBULENCE, 0))
    return _terms(state, rank, _TERM, 0), scale, turbulence


@helper
def store_flow(sweep: Sweep, rank: int, waked_ms: Vector, added: Vector, ct: Vector) -> None:
    """In the first vector: what `cast_wake` needs."""
    store(sweep.state, (rank, _WAKED, 0), waked_ms)
    store(sweep.state, (rank, _ADDED, 0), added)
    store(sweep.state, (rank, _CT, 0), ct)


@helper
def _add(state: Floats, rank: int, row: int, first: int, value: Vector) -> None:
    store(state, (rank, row, first), load(state, (rank, row, first)) + value)


@helper
def _gather_wakes(model: Cascade, sweep: Sweep, rank: int) -> None:
    """Sources come nearest first, so that most are seen at once to add less turbulence."""
    state, decay = sweep.state, math.inf
    for first in range(0, state.shape[2], LANES):
        store(state, (rank, _ADDED_BY, first), -1.0)
        store(state, (rank, _SUM, first), 0.0)
        store(state, (rank, _ADDED, first), 0.0)
    for entry in range(list_sources(model, sweep, rank) - 1, -1, -1):
        source: Any = np.uint32(sweep.sources[np.uint32(entry)])
        pair = _pair(sweep, rank, source, 0)[0]
        if pair[0] <= 0.0:
            continue
        geometry, images = model.wake.pair_geometry(pair), _images(model, sweep, rank, source)
        image_m = _pair(sweep, rank, source, images - 1)[0][1]
        for first in range(0, state.shape[2], LANES):
            terms, scale = _terms(state, source, _TERM, first), load(state, (source, _SCALE, first))
            deficit, width_m = model.wake.pair_deficit(geometry, terms)
            summand = model.superposition.summand(deficit * scale)[0]
            if images > 1:
                # The compiler sees that the image's wake is as wide, and works that out once.
                image = model.wake.pair_geometry((pair[0], image_m, pair[2], pair[3]))
                deficit = model.wake.pair_deficit(image, terms)[0]
                summand += model.superposition.summand(deficit * scale)[0]
            _add(state, rank, _SUM, first, summand)
            source_turbulence = load(state, (source, _SOURCE_TURBULENCE, first))
            most = load(state, (rank, _ADDED, first))
            if bits(source_turbulence * decay > most) & model.turbulence.meets(pair, width_m):
                decay = model.turbulence.decay(pair[0])
                added = model.turbulence.added(pair, source_turbulence, width_m, decay)[0]
                most_by = where(added > most, float(source), load(state, (rank, _ADDED_BY, first)))
                store(state, (rank, _ADDED_BY, first), most_by)
                store(state, (rank, _ADDED, first), maximum(added, most))


@helper
def cast_wake(model: Cascade, sweep: Sweep, rank: int, speeds_ms: Floats, factor: float) -> None:
    state, diameter_m = sweep.state, 2.0 * sweep.radius_m[rank]
    slope, reach_m = zeros(state), zeros(state)
    for first in range(0, state.shape[2], LANES):
        ct, added = load(state, (rank, _CT, first)), load(state, (rank, _ADDED, first))
        terms = model.wake.source_terms(ct, added, diameter_m)[0]
        for term in range(3):
            store(state, (rank, _TERM + term, first), terms[term])
        free_ms, waked_ms = load(speeds_ms, first) * factor, load(state, (rank, _WAKED, first))
        store(state, (rank, _SCALE, first), model.superposition.source_scale(free_ms, waked_ms)[0])
        store(
            state,
            (rank, _SOURCE_TURBULENCE, first),
            model.turbulence.source_turbulence(ct, diameter_m)[0],
        )
        own_slope, own_m = model.wake.source_reach(terms, diameter_m)
        slope, reach_m = maximum(slope, own_slope), maximum(reach_m, own_m)
    sweep.reach_slope[rank], sweep.reach_m[rank] = largest(slope), largest(reach_m)


@helper
def _sweep_downwind(
    model: Cascade,
    fleet: Fleet,
    cases: FlowCases,
    inflow: Inflow,
    sweep: Sweep,
    case: int,
    net: Any,
) -> int:
    """Add to `net`. Returns how many ranks it took to pass the last of our turbines."""
    sort_downwind(inflow.xy_m, cases.east[case], cases.north[case], sweep)
    state, ours, passed, rank = sweep.state, net.shape[1], 0, 0
    while passed < ours:
        turbine = np.uint32(sweep.order[np.uint32(rank)])
        kind: Any = np.uint32(inflow.kinds[turbine])
        factor = inflow.factors[np.uint32(cases.sector[case]), turbine]
        sweep.hub_m[rank], sweep.radius_m[rank] = fleet.hubs_m[kind], 0.5 * fleet.diameters_m[kind]
        _gather_wakes(model, sweep, rank)
        own = state[np.uint32(rank)]
        weights = inflow.mwh_per_watt[
            np.uint32(cases.row[case]), np.uint32(min(turbine, inflow.mwh_per_watt.shape[1] - 1))
        ]
        energy_mwh = zeros(state)
        for first in range(0, state.shape[2], LANES):
            free_ms = load(cases.speeds_ms, first) * factor
            waked_ms = model.superposition.waked(free_ms, load(own, (_SUM, first)))[0]
            found = look_up(fleet.curves, kind, waked_ms)
            store(own, (_WAKED, first), waked_ms)
            store(own, (_POWER, first), found[0])
            store(own, (_POWER_SLOPE, first), found[1] * load(weights, first))
            store(own, (_CT, first), found[2])
            store(own, (_CT_SLOPE, first), found[3])
            energy_mwh += found[0] * load(weights, first)
        if turbine < ours:
            net[cases.direction[case], turbine] += cases.share[case] * total(energy_mwh)
            passed += 1
        inflow.is_below_plateau[case] |= own[_WAKED, -1] < fleet.plateau_start_ms[kind]
        if kind or fleet.ours_cast_wakes:
            cast_wake(model, sweep, rank, cases.speeds_ms, factor)
        else:
            sweep.reach_m[rank] = -math.inf
        rank += 1
    return rank


@helper
def _uncast_wake(
    model: Cascade, sweep: Sweep, rank: int, speeds_ms: Floats, factor: float, share: float
) -> float:
    """From the derivatives by a turbine's wake and power, those by what it stands in.

    Returns that by its factor on the speeds.
    """
    state, diameter_m, by_factor = sweep.state, 2.0 * sweep.radius_m[rank], zeros(speeds_ms)
    for first in range(0, state.shape[2], LANES):
        ct, added = load(state, (rank, _CT, first)), load(state, (rank, _ADDED, first))
        _, terms_by_ct, terms_by_added = model.wake.source_terms(ct, added, diameter_m)
        by_terms = _terms(state, rank, _BY + _TERM, first)
        by_source_turbulence = load(state, (rank, _BY + _SOURCE_TURBULENCE, first))
        by_ct, by_added = (
            by_source_turbulence * model.turbulence.source_turbulence(ct, diameter_m)[1],
            zeros(ct),
        )
        for term in range(3):
            by_ct += by_terms[term] * terms_by_ct[term]
            by_added += by_terms[term] * terms_by_added[term]
        free_ms, summed = load(speeds_ms, first) * factor, load(state, (rank, _SUM, first))
        waked_ms, waked_by_free, waked_by_sum = model.superposition.waked(free_ms, summed)
        _, scale_by_free, scale_by_waked = model.superposition.source_scale(free_ms, waked_ms)
        by_scale = load(state, (rank, _BY + _SCALE, first))
        by_waked = by_scale * scale_by_waked + by_ct * load(state, (rank, _CT_SLOPE, first))
        by_waked += share * load(state, (rank, _POWER_SLOPE, first))
        by_factor += (by_waked * waked_by_free + by_scale * scale_by_free) * load(speeds_ms, first)
        store(state, (rank, _BY_SUM, first), by_waked * waked_by_sum)
        store(state, (rank, _BY_ADDED, first), by_added)
    return total(by_factor)


@helper
def _ungather_wake(model: Cascade, sweep: Sweep, rank: int, source: int, pair: Any) -> Any:
    """Add to the derivatives by the source's wake, and return those by the pair's two distances."""
    state, geometry = sweep.state, model.wake.pair_geometry(pair)
    by_along, by_offset = zeros(state), zeros(state)
    for first in range(0, state.shape[2], LANES):
        terms, scale = _terms(state, source, _TERM, first), load(state, (source, _SCALE, first))
        deficit, width_m = model.wake.pair_deficit(geometry, terms)
        by_scaled = (
            load(state, (rank, _BY_SUM, first)) * model.superposition.summand(deficit * scale)[1]
        )
        _add(state, source, _BY + _SCALE, first, by_scaled * deficit)
        by_width = zeros(state)
        is_largest = absolute(load(state, (rank, _ADDED_BY, first)) - source) < 0.5
        if bits(is_largest):
            source_turbulence = load(state, (source, _SOURCE_TURBULENCE, first))
            decay = model.turbulence.decay(pair[0])
            added = model.turbulence.added(pair, source_turbulence, width_m, decay)
            by_added = where(is_largest, load(state, (rank, _BY_ADDED, first)), 0.0)
            by_along += by_added * added[1]
            by_offset += by_added * added[2]
            _add(state, source, _BY + _SOURCE_TURBULENCE, first, by_added * added[3])
            by_width = by_added * added[4]
        gradients = model.wake.pair_slopes(geometry, terms, by_scaled * scale, by_width)
        by_along += gradients[0]
        by_offset += gradients[1]
        for term in range(3):
            _add(state, source, _BY + _TERM + term, first, gradients[2][term])
    return total(by_along), total(by_offset)


@helper
def _sweep_upwind(
    model: Cascade,
    cases: FlowCases,
    inflow: Inflow,
    sweep: Sweep,
    case: int,
    ranks: int,
    out: Gradients,
) -> None:
    state, east, north = sweep.state, cases.east[case], cases.north[case]
    for rank in range(ranks):
        for row in range(_BY, 2 * _BY):
            for first in range(0, state.shape[2], LANES):
                store(state, (rank, row, first), 0.0)
    first_ours = 0  # Nothing that we move bears on the neighbours upwind of it.
    while sweep.order[first_ours] >= len(out.by_xy):
        first_ours += 1
    for rank in range(ranks - 1, first_ours - 1, -1):
        turbine, sector = sweep.order[rank], cases.sector[case]
        share = cases.share[case] if turbine < len(out.by_xy) else 0.0
        factor = inflow.factors[sector, turbine]
        by_factor = _uncast_wake(model, sweep, rank, cases.speeds_ms, factor, share)
        if share and len(out.by_factors):
            out.by_factors[sector, turbine] += by_factor
            for speed in range(len(cases.speeds_ms)):
                out.by_mwh_per_watt[sector, turbine, speed] += share * state[rank, _POWER, speed]
        sweep.cones[2, max(rank - 1, 0)] = -math.inf
        for entry in range(_listed_sources(model, sweep, rank)):
            source: Any = np.uint32(sweep.sources[entry])
            if sweep.along_m[source] >= sweep.along_m[rank]:
                continue
            for image in range(_images(model, sweep, rank, source)):
                pair, offset_by_across = _pair(sweep, rank, source, image)
                by_along, by_offset = _ungather_wake(model, sweep, rank, source, pair)
                by_across = by_offset * offset_by_across
                for moved, sign in ((turbine, 1.0), (sweep.order[source], -1.0)):
                    if moved < len(out.by_xy):
                        out.by_xy[moved, 0] += sign * (by_along * east + by_across * north)
                        out.by_xy[moved, 1] += sign * (by_along * north - by_across * east)


@kernel
def evaluate(
    model: Cascade, fleet: Fleet, cases: FlowCases, inflow: Inflow, sweep: Sweep, net_mwh: Floats
) -> None:
    """Add to `net_mwh[direction, turbine of ours]`."""
    for case in range(len(cases.east)):
        _sweep_downwind(model, fleet, cases, inflow, sweep, case, net_mwh)


@kernel
def differentiate(
    model: Cascade,
    fleet: Fleet,
    cases: FlowCases,
    inflow: Inflow,
    sweep: Sweep,
    net_mwh: Floats,
    gradients: Gradients,
) -> None:
    """As `evaluate`, and add to `gradients`."""
    for case in range(len(cases.east)):
        ranks = _sweep_downwind(model, fleet, cases, inflow, sweep, case, net_mwh)
        _sweep_upwind(model, cases, inflow, sweep, case, ranks, gradients)
