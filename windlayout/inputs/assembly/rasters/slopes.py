"""The slope of each of a raster's own cells."""

import numpy as np

from windlayout.domain.terrain import horn_gradient, slope_deg
from windlayout.support import crs as systems
from windlayout.support.arrays import Axes, Floats


def cell_sizes_m(axes: Axes, crs: str | None, turn: Floats | None) -> Floats:
    """The true width and height of each [column, row], which a file's own units may distort.

    The scale is taken along the middle column. It varies far more with the latitude.
    """
    x, y = axes
    widths, heights = np.gradient(x), np.gradient(y)
    back = np.eye(2) if turn is None else np.linalg.inv(turn).T
    centres = np.column_stack([np.full(len(y), x.mean()), y])
    scales = [
        systems.ground_lengths_m((centres - half) @ back, (centres + half) @ back, crs) / step
        for step, half in zip(
            (widths[0], heights[0]), np.diag([widths[0], heights[0]]) / 2, strict=True
        )
    ]
    return np.array(np.broadcast_arrays(np.outer(widths, scales[0]), heights * scales[1]))


def slopes_deg(heights_m: Floats, axes: Axes, crs: str | None, turn: Floats | None) -> Floats:
    """The slope of each cell, as a GIS shows it."""
    return slope_deg(horn_gradient(heights_m, *cell_sizes_m(axes, crs, turn)))


def middle_cell_m(axes: Axes, crs: str | None, turn: Floats | None) -> Floats:
    """The true width and height of the cell in the middle."""
    x, y = (axis[len(axis) // 2 - 1 :][:2] for axis in axes)
    return cell_sizes_m((x, y), crs, turn)[:, 0, 0]
