"""Cells from points: the nodes of a grid in any order, or scattered soundings."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree, QhullError

from windlayout.inputs.formats.lattice import grid_axes, nearest_nodes
from windlayout.inputs.formats.rasters.cells import (
    Cells,
    Locate,
    cells_of,
    corners,
    without_gap_marks,
)
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify
from windlayout.support.wording import counted

_MOST_SCATTERED = 200_000
_FEWEST_NODES = 400
"""Along the longer side of the points' extent."""
_MOST_NODES = 1_000_000
_NODES_PER_SPACING = 4
_WIDEST_GAP = 4
"""How far from a point there is data, in usual distances between points."""


def from_points(xy: Floats, values: Floats, locate: Locate, notify: Notify, **about: Any) -> Cells:
    """`about` has the other fields of the cells."""
    is_placed = np.isfinite(xy).all(axis=1)
    if is_placed.sum() < 3:
        raise InputError("needs at least three points with coordinates")
    xy = xy[is_placed]
    values = without_gap_marks(values, about.get("unit") or 1.0)[is_placed]
    about["crs"], box = locate(corners(*xy.T), about.get("crs"))
    in_degrees = systems.is_geographic(about["crs"])
    if in_degrees:  # The site may lie across the seam.
        xy[:, 0] = systems.near_meridian(xy[:, 0], box[:, 0].mean())
    # Any few points lie on some sparse grid.
    if axes := grid_axes(xy, 5 if len(xy) > 25 else 1, even=False):
        grid = np.full(list(map(len, axes)), np.nan)
        grid[*nearest_nodes(xy, axes).T] = values
        x, y = axes
    else:
        scale = np.array([np.cos(np.radians(xy[:, 1].mean())) if in_degrees else 1, 1])
        has_value = np.isfinite(values)
        x, y, grid = _gridded(xy[has_value] * scale, values[has_value], box * scale, notify)
        x = x / scale[0]
    return cells_of(x, y, lambda columns, rows: grid[columns, rows], **about)


def _gridded(
    xy: Floats, values: Floats, box: Floats, notify: Notify
) -> tuple[Floats, Floats, Floats]:
    """Linear between the points, and no data outside them or in a wide gap.

    The nodes follow from the points alone, so that a depth does not depend on the boundary.
    """
    from scipy.interpolate import LinearNDInterpolator  # Slow to import.

    if len(xy) < 3 or not np.ptp(xy, axis=0).all():
        raise InputError("its points span no area")
    origin = xy.min(axis=0)
    xy = xy - origin
    box = (box - origin).clip(0, xy.max(axis=0))
    chosen = np.arange(len(xy))
    if len(chosen) > _MOST_SCATTERED:
        size = np.ptp(box, axis=0).max()
        chosen = np.flatnonzero(((xy >= box[0] - size) & (xy <= box[1] + size)).all(axis=1))
    if len(chosen) > _MOST_SCATTERED:
        chosen = np.random.default_rng(0).permutation(chosen)[:_MOST_SCATTERED]
    notify(f"interpolated between {counted(len(chosen), 'scattered point')}")
    try:
        between = LinearNDInterpolator(xy[chosen], values[chosen])
    except (QhullError, ValueError):
        raise InputError("its points near the site span no area") from None
    triangles = xy[chosen][between.tri.simplices[:, [0, 1, 2, 0]]]
    spacing = np.median(np.linalg.norm(np.diff(triangles, axis=1), axis=2).max(axis=1))
    step = min(spacing / _NODES_PER_SPACING, xy.max() / _FEWEST_NODES)
    while (np.ptp(box, axis=0) / step).prod() > _MOST_NODES:
        step *= 2
    x, y = (step * np.arange(low // step - 2, high // step + 4) for low, high in box.T)
    nodes = grid_points([x, y])
    grid = between(nodes)
    apart, nearest = KDTree(xy[chosen]).query(nodes)
    grid[apart > _WIDEST_GAP * spacing] = np.nan
    grid = np.where(np.isnan(grid) & (apart < step), values[chosen][nearest], grid)
    return origin[0] + x, origin[1] + y, grid.reshape(len(x), -1)
