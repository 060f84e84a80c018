"""Wind directions folded into axes, and the turbines that share a wake along them.

Turbine i wakes j in wind from theta exactly as j wakes i in wind from theta + 180, so one
calculation per pair serves both *sides* of an axis. Axes go eight to a *block*, one per lane.
On a fine rose most blocks lie outside a pair's wake, and a cheap test skips them.
"""

from typing import NamedTuple

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import load, padded, store
from windlayout.kernels.memory import aligned, append_lanes
from windlayout.kernels.simd import LANES, absolute, bits, maximum, minimum
from windlayout.support.arrays import Floats, Ints


class Axes(NamedTuple):
    """`east` and `north` hold each lane's downwind unit vector on side 0, by block."""

    east: Floats
    north: Floats
    band: Floats
    """Per block: its middle direction, then a, b, c of the test a |y| < b |x| + c."""


class Farm(NamedTuple):
    """Working memory of one thread. Each kernel names its own fields of `rows`."""

    turbines: int
    x_m: Floats
    y_m: Floats
    rows: Floats
    """[block, field, turbine * LANES + lane]. A spare turbine keeps rows from lying a power of two
    apart, where they would crowd the same places in the processor's cache."""
    neighbours: Ints
    close: Ints
    """Some entries of `neighbours`."""
    terms: Floats
    tree: Floats


_FIELDS = 6
TREE_ROWS = 6


def fold_directions(
    directions_deg: Floats, reach: tuple[float, float], dtype: type, crossed: bool = False
) -> tuple[Axes, tuple[Ints, Ints, Ints]]:
    """The axes, and the (block, side, lane) of each direction.

    In a `crossed` block the last four axes are at right angles to the first four.
    """
    arms = 1 + crossed
    width, period_deg = LANES // arms, 180 // arms
    turns = (directions_deg // period_deg).astype(np.int64)
    folded_deg = directions_deg - period_deg * turns
    _, first, axis = np.unique(folded_deg.round(10), return_index=True, return_inverse=True)
    angles = np.radians(np.pad(folded_deg[first], (0, -len(first) % width), mode="edge"))
    angles = angles.reshape(-1, width)
    middle, half = (angles[:, -1] + angles[:, 0]) / 2, (angles[:, -1] - angles[:, 0]) / 2
    slope, offset_m = reach
    band = [
        -np.sin(middle),
        -np.cos(middle),
        np.cos(half) - slope * np.sin(half),
        np.sin(half) + slope * np.cos(half),
        np.full_like(half, offset_m),
    ]
    east, north = -np.sin(angles), -np.cos(angles)
    if crossed:
        east, north = np.hstack([east, north]), np.hstack([north, -east])
    axes = Axes(
        *(aligned(part.shape, dtype, part) for part in (east, north, np.column_stack(band)))
    )
    return axes, (axis // width, turns // arms, axis % width + turns % arms * width)


def new_tree(turbines: int) -> Floats:
    """The working memory of `kernels.tree`."""
    return np.empty((TREE_ROWS, turbines))


def new_farm(axes: Axes, turbines: int, blocks: int | None = None) -> Farm:
    """With rows for so many blocks at a time, by default for all."""
    dtype, room = axes.east.dtype.type, padded(turbines) + LANES
    return Farm(
        turbines,
        aligned((room,), dtype),
        aligned((room,), dtype),
        aligned((blocks or len(axes.east), _FIELDS, (turbines + 1) * LANES), dtype),
        aligned((room,), np.int32),
        aligned((room,), np.int32),
        aligned((2 * room * LANES,), dtype),
        new_tree(turbines),
    )


@helper
def among(chosen: int, first: int, own: int, below: int) -> int:
    """Keep the bits of the turbines from `first` up to `below`, except that of `own`."""
    if below - first < LANES:
        chosen &= (1 << (below - first)) - 1
    if np.uint64(own - first) < np.uint64(LANES):
        chosen &= ~(1 << (own - first))
    return chosen


@helper
def list_neighbours(axes: Axes, farm: Farm, block: int, own: int, below: int, crossed: bool) -> int:
    """List the turbines before index `below` that share a wake with `own` in this block.

    `own` pads the list, and is harmless there: a turbine is neither ahead of itself nor behind.
    """
    band, x_m, y_m = axes.band, farm.x_m[np.uint32(own)], farm.y_m[np.uint32(own)]
    east, north = band[block, 0], band[block, 1]
    count = 0
    for first in range(0, below, LANES):
        dx_m, dy_m = load(farm.x_m, first) - x_m, load(farm.y_m, first) - y_m
        along_m = absolute(dx_m * east + dy_m * north)
        across_m = absolute(dx_m * north - dy_m * east)
        if crossed:
            along_m, across_m = maximum(along_m, across_m), minimum(along_m, across_m)
        chosen = bits(across_m * band[block, 2] < along_m * band[block, 3] + band[block, 4])
        count = append_lanes(farm.neighbours, count, first, among(chosen, first, own, below))
    store(farm.neighbours, count, own)
    return count


@helper
def listed(farm: Farm, entry: int) -> int:
    """An unsigned index spares numba's test for one that counts from the end."""
    return farm.neighbours[np.uint32(entry)]
