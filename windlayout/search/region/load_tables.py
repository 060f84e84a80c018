"""The look-up tables of each form of load, about the search's origin."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial.distance import cdist
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.forms import DirectionalLoad, Load, ReceptorLoad, TurbineLoad
from windlayout.kernels.field import compiled_field
from windlayout.kernels.lanes import padded
from windlayout.kernels.loads.by_bearing import BearingTable
from windlayout.kernels.loads.by_distance import HALFWAY_M, STEPS, ReceptorTable
from windlayout.kernels.loads.on_turbines import WakeTable
from windlayout.support.arrays import Floats, grid_points, refined_axes

_TRUSTED = 1 - 5e-4
"""Stay this far within each headroom, to cover a table's error. For noise that is 0.002 dB."""
_TRUSTED_ON_GRID = 1 - 5e-3
_DISTANCES_M = HALFWAY_M * np.arange(STEPS) / (STEPS - np.arange(STEPS))
_WAKE_STEPS, _FADING_STEPS = 500, 12
"""A wake fades beyond its reach, so that gradients can see the step."""
_SHARE_ENTRIES = 1.5e6


def _per_headroom(form: Load) -> Floats:
    """The editor shows a problem without headroom too. There, anything notable is too much."""
    return 1 / (_TRUSTED * np.maximum(form.headroom, 1e-30 + 0.01 * np.abs(form.headroom)))


def whole_vectors(by_case: Floats, dtype: type = np.float64) -> Floats:
    widths = [(0, 0)] * (by_case.ndim - 1) + [(0, padded(by_case.shape[-1]) - by_case.shape[-1])]
    return np.ascontiguousarray(np.pad(by_case, widths) if widths[-1][1] else by_case, dtype)


def by_distance_of(form: ReceptorLoad) -> Floats:
    return np.append(form.load_at(_DISTANCES_M), 0.0)


def highest_loads(
    form: ReceptorLoad, area: BaseGeometry, origin_m: Floats, turbines: int
) -> Floats:
    """No layout in `area` gives a receptor more."""
    nearest_m = shapely.distance(area.convex_hull, shapely.points(form.xy_m - origin_m))
    from_there_on = np.maximum.accumulate(by_distance_of(form)[::-1])[::-1]
    return np.asarray(turbines * from_there_on[_DISTANCES_M.searchsorted(nearest_m, "right") - 1])


def receptor_table(
    forms: Sequence[ReceptorLoad], area: BaseGeometry, origin_m: Floats, turbines: int
) -> ReceptorTable:
    """Leave out the receptors that no layout in `area` could overload."""
    receptors = [np.empty((0, 4))]
    tables = [np.empty(0)]
    factors = [np.empty((0, turbines))]
    for index, form in enumerate(forms):
        tables.append(by_distance_of(form))
        counts = highest_loads(form, area, origin_m, turbines) > 0.9 * form.headroom
        starts = np.full(len(counts), index * len(tables[-1]))
        rows = np.column_stack([form.xy_m - origin_m, _per_headroom(form), starts])
        receptors.append(rows[counts])
        own = 1.0 if form.factors is None else form.factors[counts]
        factors.append(np.broadcast_to(own, (counts.sum(), turbines)))
    rows = np.ascontiguousarray(np.vstack(receptors))
    return ReceptorTable(rows, np.concatenate(tables), np.vstack(factors))


def overloaded_by_one(table: ReceptorTable) -> BaseGeometry:
    """The area in which a single turbine would break a limit."""
    if not len(table.receptors):
        return shapely.Polygon()
    up_to_there = -np.minimum.accumulate(table.by_distance.reshape(-1, STEPS + 1)[:, :-1], axis=1)
    steps = [
        up_to_there[int(start) // (STEPS + 1)].searchsorted(-1 / weight)
        for weight, start in table.receptors[:, 2:]
    ]
    radii_m = _DISTANCES_M[np.maximum(np.array(steps) - 1, 0)]
    discs = shapely.buffer(shapely.points(table.receptors[:, :2]), radii_m, quad_segs=4)
    return shapely.union_all(discs)


def bearing_table(forms: Sequence[DirectionalLoad], origin_m: Floats) -> BearingTable:
    if not forms:
        none = np.empty((0, 0), np.float32)
        return BearingTable(np.empty((0, 2)), none, none[None, None], none > 0, 0.0, 1.0, 1.0)
    (form,) = forms
    at_node = np.asarray((table := form.table()).any(axis=(0, 3)))
    flat = BearingTable(
        form.xy_m - origin_m,
        whole_vectors(_per_headroom(form), np.float32),
        whole_vectors(table, np.float32),
        at_node[1:, 1:] | at_node[1:, :-1] | at_node[:-1, 1:] | at_node[:-1, :-1],
        math.radians((form.axis_deg + 180) % 360 - 180),
        float(form.reach_m),
        float(form.core_m),
    )
    if form.ground is None or len(form.levels_m) == 1:
        return flat
    step_m = form.levels_m[1] - form.levels_m[0]
    steps = replace(form.ground, values=np.ascontiguousarray(form.ground.values, float) / step_m)
    first_levels = (form.ground.at(form.xy_m) + form.levels_m[0]) / step_m
    return flat._replace(ground=compiled_field(steps, origin_m), first_levels=first_levels)


def wake_table(
    forms: Sequence[TurbineLoad], area: BaseGeometry, origin_m: Floats, spacing_m: float
) -> WakeTable:
    """It holds only the standing turbines, with one last row of headroom for any new one."""
    if not forms:
        none = np.empty((0, 0))
        raster_m = (0.0, 0.0, 1.0, 1.0)
        kinds = np.empty(0, np.int64)
        wind = none[None, None], raster_m, 0.0, 0.0
        return WakeTable(none[None], np.empty(0), 0.0, *wind, none, none[None], 0, kinds, none)
    (form,) = forms
    steps = np.arange(_WAKE_STEPS + _FADING_STEPS + 2)
    kept = len(form.headroom) - 1
    fade = np.minimum(1, (steps[-1] - steps) / _FADING_STEPS)[:, None]
    by_distance = fade * form.load_at(np.minimum(steps / _WAKE_STEPS, 1))
    per_headroom = _per_headroom(form)
    terms = by_distance.shape[-1] // per_headroom.shape[1]
    standing_m = form.xy_m - origin_m
    widest_m = float(form.reaches_m.max() * steps[-1] / _WAKE_STEPS)
    box_m = np.vstack([np.reshape(area.bounds, (2, 2)), standing_m[:kept]]) + origin_m
    axes_m = (origin_m[:1], origin_m[1:])
    raster_m = (0.0, 0.0, 1.0, 1.0)
    if form.grid_axes_m:
        nodes = _SHARE_ENTRIES * math.sqrt(terms) / form.shares_at(origin_m[None]).cumulative.size
        axes_m = refined_axes(form.grid_axes_m, box_m.min(axis=0), box_m.max(axis=0), nodes, nodes)
        per_headroom = per_headroom / _TRUSTED_ON_GRID
        west_m, south_m = (
            float(axis_m[0] - at_m) for axis_m, at_m in zip(axes_m, origin_m, strict=True)
        )
        raster_m = (
            west_m,
            south_m,
            float(1 / np.diff(axes_m[0])[0]),
            float(1 / np.diff(axes_m[1])[0]),
        )
    shares = form.shares_at(grid_points(axes_m))
    possible = by_distance[:, min(int(_WAKE_STEPS * spacing_m / widest_m), _WAKE_STEPS) : -1]
    base = np.zeros((len(shares.cumulative), per_headroom.shape[1]))
    if form.base_at:
        base += form.base_at(grid_points(axes_m))
        cases = list(range(per_headroom.shape[1]))
    else:
        cases = _deciding_cases(possible, np.diff(shares.cumulative, axis=1), per_headroom)

    def chosen(by_term: Floats) -> Floats:
        by_case = by_term.reshape(*by_term.shape[:-1], terms, -1)[..., cases]
        return whole_vectors(by_case).reshape(*by_term.shape[:-1], -1)

    sectors = shares.cumulative.shape[1] - 1
    counts = shapely.dwithin(area.envelope, shapely.points(standing_m), widest_m)
    counts |= (cdist(standing_m, standing_m[:kept]) < widest_m).any(axis=1)
    return WakeTable(
        chosen(by_distance),
        _WAKE_STEPS / form.reaches_m,
        widest_m,
        chosen(shares.cumulative).reshape(*map(len, axes_m), sectors + 1, -1),
        raster_m,
        shares.first_edge_deg * sectors / 360,
        2 * form.half_angle_deg * sectors / 360,
        whole_vectors(per_headroom[:, cases]),
        whole_vectors(base[:, cases]).reshape(*map(len, axes_m), -1),
        kept,
        form.kinds[counts],
        standing_m[counts],
    )


def _deciding_cases(by_distance: Floats, by_sector: Floats, per_headroom: Floats) -> list[int]:
    """Leave out each case that some other exceeds at every distance, place and bearing."""
    factors = [
        part.reshape(-1, part.shape[-1]) + 1e-100 for part in (by_distance, by_sector, per_headroom)
    ]
    left = np.argsort(-math.prod(f.mean(axis=0) for f in factors))
    chosen = []
    while len(left):
        chosen.append(int(left[0]))
        most = math.prod((part[:, left] / part[:, left[:1]]).max(axis=0) for part in factors)
        left = left[np.asarray(most) > 1]
    return chosen
