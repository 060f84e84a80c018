"""Depths or elevations as a file gives them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree, QhullError

from windlayout.inputs.formats.source import Reader, Source
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify
from windlayout.support.wording import counted

MOST_NODES = 1_000_000
_MOST_SCATTERED, _GRIDDED_NODES, _GAP = 200_000, 250_000, 8
"""The last is in usual distances between points."""

Locate = Callable[[Floats, str | None], tuple[str | None, Floats]]
"""From a file's corners and the system that it names: its system, and the site's box in that."""


class Soundings(NamedTuple):
    x: Floats
    y: Floats
    values: Floats
    """[column, row], with NaN for no data."""
    crs: str | None
    label: str = ""
    """What the file calls them."""


DepthReader = Reader[Callable[[Source, Locate, Notify], Soundings]]


def corners(x: Floats, y: Floats) -> Floats:
    return np.array([[x.min(), y.min()], [x.max(), y.max()]], dtype=np.float64)


def near(x: Floats, y: Floats, box: Floats, notify: Notify) -> tuple[slice, slice]:
    """The part of a grid that covers the box, thinned if it is very fine. Axes may fall."""
    spans = []
    for axis, (low, high) in zip((x, y), box.T, strict=True):
        if len(axis) < 2 or not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
            raise InputError("needs two coordinates or more along each axis, in order")
        reach = 2 * np.abs(np.diff(axis)).max()
        within = np.flatnonzero((axis >= low - reach) & (axis <= high + reach))
        spans.append((min(int(within[0]), len(axis) - 2), max(int(within[-1]) + 1, 2)))
    stride = int(np.ceil(np.sqrt(np.prod(np.diff(spans)) / MOST_NODES)))
    if stride > 1:
        notify(f"is very fine, so only one node in {stride} along each axis is used")
    return slice(*spans[0], stride), slice(*spans[1], stride)


def from_points(
    xy: Floats, values: Floats, crs: str | None, label: str, locate: Locate, notify: Notify
) -> Soundings:
    """The nodes of a grid in any order, or scattered points."""
    is_placed = np.isfinite(xy).all(axis=1)
    if is_placed.sum() < 3:
        raise InputError("needs at least three points with coordinates")
    xy, values = xy[is_placed], np.where(np.abs(values) < 9999, values, np.nan)[is_placed]
    crs, box = locate(corners(*xy.T), crs)
    (x, columns), (y, rows) = (np.unique(axis, return_inverse=True) for axis in xy.T)
    if (
        min(len(x), len(y)) > 1
        and len(x) * len(y) <= 5 * len(xy)
        and (len(xy) > 25 or len(x) * len(y) == len(xy))
    ):
        grid = np.full((len(x), len(y)), np.nan)
        grid[columns, rows] = values
        columns_near, rows_near = near(x, y, box, notify)
        return Soundings(x[columns_near], y[rows_near], grid[columns_near, rows_near], crs, label)
    return Soundings(
        *_gridded(xy[np.isfinite(values)], values[np.isfinite(values)], box, notify), crs, label
    )


def _gridded(
    xy: Floats, values: Floats, box: Floats, notify: Notify
) -> tuple[Floats, Floats, Floats]:
    """Linear between the points, and no data outside them or in a wide gap."""
    from scipy.interpolate import LinearNDInterpolator  # Slow to import.

    size = np.ptp(box, axis=0)
    chosen = np.flatnonzero(((xy > box[0] - size) & (xy < box[1] + size)).all(axis=1))
    chosen = np.arange(len(xy)) if len(xy) < 1000 else chosen
    chosen = np.random.default_rng(0).permutation(chosen)[:_MOST_SCATTERED]
    notify(f"interpolated between {counted(len(chosen), 'scattered point')}")
    # In these units the box is a square, whatever the file's are.
    points = (xy[chosen] - box[0]) / size
    axis = np.linspace(0, 1, int(np.clip(4 * len(chosen) ** 0.5, 200, _GRIDDED_NODES**0.5)))
    nodes = grid_points([axis, axis])
    try:
        between = LinearNDInterpolator(points, values[chosen])
    except (QhullError, ValueError):
        raise InputError("its points near the site span no area") from None
    grid, (apart, nearest) = between(nodes), KDTree(points).query(nodes)
    sides = np.linalg.norm(np.diff(points[between.tri.simplices[:, [0, 1, 2, 0]]], axis=1), axis=2)
    grid[apart > _GAP / 2 * np.median(sides.max(axis=1))] = np.nan
    grid = np.where(np.isnan(grid) & (apart < axis[1]), values[chosen][nearest], grid)
    return box[0, 0] + axis * size[0], box[0, 1] + axis * size[1], grid.reshape(len(axis), -1)
