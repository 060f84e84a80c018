"""Telling whether a file's points are the nodes of a grid, in any order."""

import numpy as np

from windlayout.support.arrays import Floats

_ON_NODE = 0.05
"""As a share of a cell. Files round their coordinates to the metre."""


def grid_axes(xy: Floats, most_nodes_per_point: int, even: bool) -> list[Floats] | None:
    """The x and y of the grid's columns and rows, or None if the points are scattered.

    Nodes may be missing. With `even`, such a grid must be evenly spaced, and its missing columns
    and rows are put back.
    """
    axes = [np.unique(values) for values in xy.T]
    if min(map(len, axes)) < 2:
        return None
    if len(axes[0]) * len(axes[1]) <= len(xy):
        return axes
    if even and max(map(len, axes)) >= 0.75 * len(xy):
        return None
    for at, axis in enumerate(axes if even else ()):
        if np.ptp(axis) / np.diff(axis).min() > 10 * len(axis):
            return None
        step = np.ptp(axis) / np.round(np.diff(axis) / np.quantile(np.diff(axis), 0.3)).sum()
        steps = (axis - axis[0]) / step
        if np.abs(steps - steps.round()).max() > _ON_NODE:
            return None
        axes[at] = np.linspace(axis[0], axis[-1], round(steps[-1]) + 1)
    return axes if len(axes[0]) * len(axes[1]) <= most_nodes_per_point * len(xy) else None


def nearest_nodes(xy: Floats, axes: list[Floats]) -> Floats:
    """The column and row of each point."""
    pairs = zip(axes, xy.T, strict=True)
    return np.column_stack([((axis[1:] + axis[:-1]) / 2).searchsorted(at) for axis, at in pairs])
