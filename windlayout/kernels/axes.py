"""Wind directions folded into axes, and the sums of squared deficits along them.

Turbine i wakes j in wind from theta exactly as j wakes i in wind from theta + 180, so one
calculation per pair serves both *sides* of an axis. Axes go eight to a *block*, one per lane.
On a fine rose most blocks lie outside a pair's wake, and a cheap test skips them.
"""

from typing import Any, NamedTuple

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.kernels.simd import (
    LANES,
    Vector,
    absolute,
    bits,
    load,
    padded,
    store,
)
from windlayout.support.arrays import Floats, Ints

_IS_SET = (np.arange(2**LANES)[:, None] >> np.arange(LANES)) & 1
_SET_LANES = np.argsort(1 - _IS_SET, axis=1, kind="stable").astype(np.int32)
_SET_COUNT = _IS_SET.sum(axis=1)


class Axes(NamedTuple):
    """`east` and `north` hold each lane's downwind unit vector on side 0, by block."""

    east: Floats
    north: Floats
    band: Floats
    """Per block: its middle direction, then a, b, c of the test a |y| < b |x| + c."""


class Farm(NamedTuple):
    """Working memory of one thread: positions, and `squares[block, turbine, side, lane]`."""

    x_m: Floats
    y_m: Floats
    squares: Floats
    values: Floats
    """Shaped like `squares`: what each kernel derives from them."""
    neighbours: Ints
    terms: Floats


def fold_directions(
    directions_deg: Floats, reach: tuple[float, float], dtype: type
) -> tuple[Axes, tuple[Ints, Ints, Ints]]:
    """The axes, and the (block, side, lane) of each direction."""
    side = (directions_deg >= 180).astype(np.int64)
    folded_deg = directions_deg - 180 * side
    _, first, axis = np.unique(folded_deg.round(10), return_index=True, return_inverse=True)
    angles = np.radians(np.pad(folded_deg[first], (0, -len(first) % LANES), mode="edge"))
    angles = angles.reshape(-1, LANES)
    middle, half = (angles[:, -1] + angles[:, 0]) / 2, (angles[:, -1] - angles[:, 0]) / 2
    slope, offset_m = reach
    band = [
        -np.sin(middle),
        -np.cos(middle),
        np.cos(half) - slope * np.sin(half),
        np.sin(half) + slope * np.cos(half),
        np.full_like(half, offset_m),
    ]
    arrays = (-np.sin(angles), -np.cos(angles), np.column_stack(band))
    axes = Axes(*(aligned(array.shape, dtype, array) for array in arrays))
    return axes, (axis // LANES, side, axis % LANES)


def aligned(shape: tuple[int, ...], dtype: type, fill: Any = 0) -> Any:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    array: Any = raw[start : start + size].view(dtype).reshape(shape)
    array[...] = fill
    return array


def new_farm(axes: Axes, turbines: int) -> Farm:
    dtype, room = axes.east.dtype.type, padded(turbines) + LANES
    sums = (len(axes.east), turbines, 2, LANES)
    return Farm(
        aligned((room,), dtype),
        aligned((room,), dtype),
        aligned(sums, dtype),
        aligned(sums, dtype),
        aligned((room,), np.int32),
        aligned((room, LANES), dtype),
    )


@helper
def append_lanes(indices: Ints, count: int, first: int, chosen: int) -> int:
    """Append `first + lane` for each set bit of `chosen`, without a branch."""
    store(indices, count, load(_SET_LANES, (chosen, 0)) + first)
    return count + _SET_COUNT[chosen]


@helper
def list_neighbours(
    axes: Axes, farm: Farm, block: int, x_m: float, y_m: float, below: int, skipped: int
) -> int:
    """List the turbines before index `below` that share a wake with (x, y) in this block."""
    band = axes.band
    east, north = band[block, 0], band[block, 1]
    count = 0
    for first in range(0, below, LANES):
        dx_m, dy_m = load(farm.x_m, first) - x_m, load(farm.y_m, first) - y_m
        along_m = absolute(dx_m * east + dy_m * north)
        across_m = absolute(dx_m * north - dy_m * east)
        chosen = bits(across_m * band[block, 2] < along_m * band[block, 3] + band[block, 4])
        if below - first < LANES:
            chosen &= (1 << (below - first)) - 1
        if 0 <= skipped - first < LANES:
            chosen &= ~(1 << (skipped - first))
        count = append_lanes(farm.neighbours, count, first, chosen)
    return count


@helper
def offsets(east: Vector, north: Vector, dx_m: float, dy_m: float) -> tuple[Vector, Vector]:
    """Downwind and crosswind distance on side 0 of each axis."""
    return east * dx_m + north * dy_m, north * dx_m - east * dy_m


@helper
def place(farm: Farm, xy_m: Floats) -> None:
    for turbine in range(len(xy_m)):
        farm.x_m[turbine], farm.y_m[turbine] = xy_m[turbine, 0], xy_m[turbine, 1]
