"""The shortest tree through turbines and substations, and how it grows by one turbine, in O(n).

A lifted turbine's nearest `WINDOW` are spanned exactly. All others count as part of the root.
Where the estimate is None, numba compiles none of this.
"""

import math
from typing import NamedTuple

from windlayout.kernels.axes import TREE_ROWS, Farm
from windlayout.kernels.jit import helper
from windlayout.support.arrays import Floats

WINDOW = 96
_FAR_M = 1e7
"""To the root, where there is no substation."""
_X, _Y, _LENGTH, _TURBINE, _PARENT, _BOTTLENECK = range(TREE_ROWS)
"""The rows of `Farm.tree`. Its columns are the spanned turbines, each after its parent, and then
the others. The last column's `_PARENT` says how many are spanned."""


class CableEstimate(NamedTuple):
    substations_m: Floats
    mwh_per_m: float
    """What a metre of the tree costs."""


@helper
def _to_root_m2(
    cable_estimate: CableEstimate, tree: Floats, first: int, end: int, x_m: float, y_m: float
) -> float:
    least_m2 = _FAR_M * _FAR_M
    for at in range(len(cable_estimate.substations_m)):
        dx_m, dy_m = (
            cable_estimate.substations_m[at, 0] - x_m,
            cable_estimate.substations_m[at, 1] - y_m,
        )
        least_m2 = min(least_m2, dx_m * dx_m + dy_m * dy_m)
    for at in range(first, end):
        least_m2 = min(least_m2, (tree[_X, at] - x_m) ** 2 + (tree[_Y, at] - y_m) ** 2)
    return least_m2


@helper
def _swap(tree: Floats, one: int, other: int) -> None:
    for row in range(_PARENT + 1):
        tree[row, one], tree[row, other] = tree[row, other], tree[row, one]


@helper
def _span(cable_estimate: CableEstimate, tree: Floats, count: int, end: int) -> float:
    """Prim's method on the first `count` columns; return the length."""
    for at in range(count):
        tree[_LENGTH, at] = _to_root_m2(
            cable_estimate, tree, count, end, tree[_X, at], tree[_Y, at]
        )
        tree[_PARENT, at] = -1.0
    length_m = 0.0
    for done in range(count):
        nearest, least_m2 = done, math.inf
        for at in range(done, count):
            if done:
                dx_m, dy_m = tree[_X, at] - tree[_X, done - 1], tree[_Y, at] - tree[_Y, done - 1]
                if dx_m * dx_m + dy_m * dy_m < tree[_LENGTH, at]:
                    tree[_LENGTH, at], tree[_PARENT, at] = dx_m * dx_m + dy_m * dy_m, done - 1
            if tree[_LENGTH, at] < least_m2:
                nearest, least_m2 = at, tree[_LENGTH, at]
        _swap(tree, done, nearest)
        tree[_LENGTH, done] = math.sqrt(least_m2)
        length_m += tree[_LENGTH, done]
    return length_m


@helper
def tree_mwh(cable_estimate: CableEstimate | None, x_m: Floats, y_m: Floats, tree: Floats) -> float:
    """The cost of the whole farm's spanning tree, in MWh."""
    if cable_estimate is None:
        return 0.0
    turbines = tree.shape[1]
    for at in range(turbines):
        tree[_X, at] = x_m[at]
        tree[_Y, at] = y_m[at]
        tree[_TURBINE, at] = at
    length_m = _span(cable_estimate, tree, turbines, turbines)
    return cable_estimate.mwh_per_m * (length_m - _FAR_M * (len(cable_estimate.substations_m) == 0))


@helper
def add_tree_slopes(cable_estimate: CableEstimate | None, tree: Floats, slopes: Floats) -> None:
    """Add the derivatives of `tree_mwh`, which must come first, to `slopes[turbine, x or y]`."""
    if cable_estimate is None:
        return
    roots_m = cable_estimate.substations_m
    for at in range(tree.shape[1]):
        x_m, y_m = tree[_X, at], tree[_Y, at]
        parent = int(tree[_PARENT, at])
        dx_m, dy_m = 0.0, 0.0
        if parent >= 0:
            dx_m, dy_m = x_m - tree[_X, parent], y_m - tree[_Y, parent]
        for root in range(len(roots_m) if parent < 0 else 0):
            if (
                math.hypot(x_m - roots_m[root, 0], y_m - roots_m[root, 1])
                < tree[_LENGTH, at] + 1e-3
            ):
                dx_m, dy_m = x_m - roots_m[root, 0], y_m - roots_m[root, 1]
        pull = cable_estimate.mwh_per_m / max(tree[_LENGTH, at], 1e-9)
        slopes[int(tree[_TURBINE, at]), 0] += pull * dx_m
        slopes[int(tree[_TURBINE, at]), 1] += pull * dy_m
        if parent >= 0:
            slopes[int(tree[_TURBINE, parent]), 0] -= pull * dx_m
            slopes[int(tree[_TURBINE, parent]), 1] -= pull * dy_m


@helper
def span_others(
    cable_estimate: CableEstimate | None, farm: Farm, turbine: int, x_m: float, y_m: float
) -> None:
    """Prepare `growth_mwh` for the turbine that was lifted from (x, y)."""
    if cable_estimate is None:
        return
    tree, count, reach_m2 = farm.tree, farm.turbines - 1, 0.0
    for at in range(count):
        other = at + (at >= turbine)
        tree[_X, at], tree[_Y, at] = farm.x_m[other], farm.y_m[other]
        tree[_LENGTH, at] = (tree[_X, at] - x_m) ** 2 + (tree[_Y, at] - y_m) ** 2
        reach_m2 = max(reach_m2, tree[_LENGTH, at])
    while count > WINDOW:
        reach_m2, within = reach_m2 * max(0.5, 0.95 * WINDOW / count), 0
        for at in range(count):
            if tree[_LENGTH, at] < reach_m2:
                _swap(tree, within, at)
                within += 1
        count = within
    _span(cable_estimate, tree, count, farm.turbines - 1)
    tree[_PARENT, farm.turbines - 1] = count


@helper
def growth_mwh(cable_estimate: CableEstimate | None, farm: Farm, x_m: float, y_m: float) -> float:
    """What the lifted turbine adds at (x, y), by Chin and Houck's insertion (1978).

    It is linked to all, and each cycle that this closes loses its longest link.
    """
    if cable_estimate is None:
        return 0.0
    tree, count = farm.tree, int(farm.tree[_PARENT, farm.turbines - 1])
    root_m = growth_m = math.sqrt(
        _to_root_m2(cable_estimate, tree, count, farm.turbines - 1, x_m, y_m)
    )
    for at in range(count):
        tree[_BOTTLENECK, at] = math.sqrt((tree[_X, at] - x_m) ** 2 + (tree[_Y, at] - y_m) ** 2)
        growth_m += tree[_BOTTLENECK, at]
    for at in range(count - 1, -1, -1):
        below_m, parent = max(tree[_BOTTLENECK, at], tree[_LENGTH, at]), int(tree[_PARENT, at])
        if parent < 0:
            growth_m, root_m = growth_m - max(below_m, root_m), min(below_m, root_m)
        else:
            growth_m -= max(below_m, tree[_BOTTLENECK, parent])
            tree[_BOTTLENECK, parent] = min(below_m, tree[_BOTTLENECK, parent])
    return cable_estimate.mwh_per_m * growth_m
