"""Array types, and conversion of what callers pass."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windlayout.support import limits
from windlayout.support.errors import InputError, require_number

Floats = NDArray[Any]
"""float64, except in the surrogate's float32 kernels."""
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Axes = tuple[Floats, Floats]
"""The x and the y of a grid's nodes."""


def float_array(what: str, values: ArrayLike) -> Floats:
    """A contiguous float64 copy of `values`."""
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a regular array of numbers") from None


def finite_array(what: str, values: ArrayLike) -> Floats:
    """A float64 copy of `values`, which must all be finite."""
    array = float_array(what, values)
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite numbers, without NaN or infinity")
    return array


def even_axes(low: Floats, high: Floats, counts: Floats) -> Axes:
    """Evenly spaced axes from one corner to the other, with so many nodes along x and y."""
    x, y = map(np.linspace, low, high, counts.astype(int))
    return x, y


def refined_axes(axes: Axes, low: Floats, high: Floats, nodes: float, most_nodes: float) -> Axes:
    """Even axes over a box. They pass through the nodes of a grid, where its ridges are, and
    between them if that gives fewer than `nodes`."""
    spans = []
    for axis, first, last in zip(axes, low, high, strict=True):
        start = int(np.clip(axis.searchsorted(first) - 1, 0, len(axis) - 2))
        spans.append(axis[start : max(int(axis.searchsorted(last, "right")) + 1, start + 2)])
    cells = math.prod(len(span) - 1 for span in spans)
    parts = min(max(math.isqrt(int(nodes) // cells), 1), math.sqrt(most_nodes / cells))
    x, y = (np.linspace(a[0], a[-1], math.ceil(parts * (len(a) - 1)) + 1) for a in spans)
    return x, y


def grid_points(axes: Sequence[Floats]) -> Floats:
    """The nodes on these x and y as (nodes, 2), one column of the grid after another."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)


def freeze_field(owner: object, field: str, what: str, dimensions: int) -> Floats:
    """Replace a frozen dataclass's field by a checked, read-only array, and return it."""
    array = finite_array(what, getattr(owner, field))
    if array.ndim != dimensions or array.size == 0:
        raise InputError(f"{what} must be a non-empty {dimensions}-D array, not {array.shape}")
    array.flags.writeable = False
    object.__setattr__(owner, field, array)
    return array


def freeze_points(owner: object, field: str, what: str) -> Floats:
    """`freeze_field` for an array of (x, y) coordinates."""
    xy_m = freeze_field(owner, field, f"the coordinates of the {what}", 2)
    if xy_m.shape[1] != 2:
        raise InputError(f"the {what} must have shape (points, 2), not {xy_m.shape}")
    require_number(f"a coordinate of the {what}", np.abs(xy_m).max(), 0, limits.MAX_COORDINATE_M)
    return xy_m


def bearing(direction_deg: float) -> Floats:
    """The unit vector (east, north) of a direction that is clockwise from north."""
    return np.array([np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))])
