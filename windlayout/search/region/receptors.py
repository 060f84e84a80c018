"""Loads on receptors for the search: look-up tables, and the receptors that could bind."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.optimize import nnls
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.forms import ReceptorLoad
from windlayout.kernels.receptors import HALFWAY_M, NO_RECEPTORS, STEPS, ReceptorTable
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

_TRUSTED = 1 - 5e-4
"""Stay this far within each headroom (0.002 dB), to cover the look-up table's error."""
_RELIEVED_LOAD, _MOST_RELIEVED = 1 - 1e-4, 30
_DISTANCES_M = HALFWAY_M * np.arange(STEPS) / (STEPS - np.arange(STEPS))


def receptor_table_of(
    forms: Sequence[ReceptorLoad], area: BaseGeometry, origin_m: Floats, turbines: int
) -> ReceptorTable:
    """Leave out the receptors that no layout in `area`, about the origin, could overload."""
    receptors, tables = [NO_RECEPTORS.receptors], [NO_RECEPTORS.by_distance]
    for index, form in enumerate(forms):
        for receptor in np.flatnonzero(form.headroom <= 0)[:1].tolist():
            raise InputError(form.why_no_headroom(receptor))
        by_distance, xy_m = np.append(form.load_at(_DISTANCES_M), 0.0), form.xy_m - origin_m
        nearest_m = shapely.distance(area.convex_hull, shapely.points(xy_m))
        from_there_on = np.maximum.accumulate(by_distance[::-1])[::-1]
        highest = turbines * from_there_on[_DISTANCES_M.searchsorted(nearest_m, "right") - 1]
        starts = np.full(len(xy_m), index * len(by_distance))
        rows = np.column_stack([xy_m, 1 / (_TRUSTED * form.headroom), starts])
        receptors.append(rows[highest > 0.9 * form.headroom])
        tables.append(by_distance)
    return ReceptorTable(np.ascontiguousarray(np.vstack(receptors)), np.concatenate(tables))


def overloaded_by_one(table: ReceptorTable) -> BaseGeometry:
    """The area in which a single turbine would break a limit."""
    up_to_there = -np.minimum.accumulate(table.by_distance.reshape(-1, STEPS + 1)[:, :-1], axis=1)
    steps = [
        up_to_there[int(start) // (STEPS + 1)].searchsorted(-1 / weight)
        for weight, start in table.receptors[:, 2:]
    ]
    radii_m = _DISTANCES_M[np.maximum(np.array(steps) - 1, 0)]
    discs = shapely.buffer(shapely.points(table.receptors[:, :2]), radii_m, quad_segs=4)
    return shapely.union_all(discs)


def loads_and_slopes(table: ReceptorTable, xy_m: Floats) -> tuple[Floats, Floats]:
    """Each turbine's load on each receptor, and its derivative by that turbine's x and y."""
    offsets_m = xy_m - table.receptors[:, None, :2]
    distance_m = np.maximum(np.hypot(offsets_m[..., 0], offsets_m[..., 1]), 1e-9)
    position = STEPS * distance_m / (distance_m + HALFWAY_M)
    step, weights = position.astype(np.int64), table.receptors[:, 2:3]
    entry = step + table.receptors[:, 3:].astype(np.int64)
    rise = weights * (table.by_distance[entry + 1] - table.by_distance[entry])
    per_m = rise * STEPS * HALFWAY_M / (distance_m + HALFWAY_M) ** 2
    loads = weights * table.by_distance[entry] + (position - step) * rise
    return loads, (per_m / distance_m)[..., None] * offsets_m


def relieving_step_m(table: ReceptorTable, xy_m: Floats) -> Floats | None:
    """The shortest move of the layout that ends all overloads to first order; None without any."""
    loads, per_m = loads_and_slopes(table, xy_m)
    total = loads.sum(axis=1)
    over = np.argsort(-total, kind="stable")[: min(np.count_nonzero(total > 1), _MOST_RELIEVED)]
    if not len(over):
        return None
    slopes = per_m[over].reshape(len(over), -1)
    # The dual of a least-distance problem. The ridge copes with receptors that stand together.
    gram = slopes @ slopes.T
    root = np.linalg.cholesky(gram + (1e-4 * gram.diagonal().max() + 1e-30) * np.eye(len(over)))
    forces = nnls(root.T, np.linalg.solve(root, total[over] - _RELIEVED_LOAD))[0]
    return np.asarray(-(forces @ slopes).reshape(-1, 2))
