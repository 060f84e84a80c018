"""The feasible region, compiled: projection, spacing and repair."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.kernels.jit import helper, kernel
from windlayout.support.arrays import Floats, Ints


class CompiledRegion(NamedTuple):
    """A circle about the origin if `edges_m` is empty, otherwise polygons.

    Without `cells` nothing is inside, and only the edges themselves are allowed: rows.
    """

    radius_m: float
    edges_m: Floats
    """Rows of x, y, dx, dy, 1 / length^2, with the allowed region on the left.

    Those of polygons also have the end's own y. A rounded y + dy could differ from the next edge's
    start, and a ray level with that corner would then be miscounted.
    """
    boxes_m: Floats
    """A tree of bounding boxes (x, y low; x, y high) over the edges, each before its children."""
    links: Ints
    """Per box: the next box outside its subtree, and a leaf's first and past-last edge."""
    cells: Ints
    """A raster over the region: per cell, the first one eastward that no edge comes near, as twice
    its column, plus one if it is inside. The last column is always such a cell, and outside."""
    raster_m: tuple[float, float, float]
    """Its south-west corner, and the side of a cell."""
    anchors_m: Floats
    """Points spread over the region and along its edge, where jumps land."""
    spacing_m: float
    stretch: float
    """The spacing's long half-axis over its short one."""
    squeeze: tuple[float, float]
    """Along that axis, and of such a length that `apart_m2` makes the ellipse a circle."""


@helper
def uniform(state: Ints) -> float:
    """A draw from (0, 1) by SplitMix64. `state` holds one uint64, seeded by the caller."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


def random_state(seed: int) -> Ints:
    return np.array([seed], dtype=np.uint64)


@helper
def _is_inside(region: CompiledRegion, x_m: float, y_m: float) -> bool:
    """Counts the edges that a ray to the east crosses, as far as a cell whose side is known."""
    edges, boxes, links, cells = region.edges_m, region.boxes_m, region.links, region.cells
    west_m, south_m, side_m = region.raster_m
    column, row = (x_m - west_m) / side_m, (y_m - south_m) / side_m
    if not (0.0 <= row < cells.shape[0] and 0.0 <= column < cells.shape[1]):
        return False
    known = cells[int(row), int(column)]
    inside, box = known % 2 == 1, 0
    if known // 2 == int(column):
        return inside
    end_m = west_m + (known // 2 + 0.5) * side_m
    while box < len(boxes):
        spans = boxes[box, 1] <= y_m <= boxes[box, 3]
        if not (spans and x_m <= boxes[box, 2] and boxes[box, 0] <= end_m):
            box = links[box, 0]
            continue
        for edge in range(links[box, 1], links[box, 2]):
            if (y_m >= edges[edge, 1]) != (y_m >= edges[edge, 5]):
                above_m = y_m - edges[edge, 1]
                crossing_m = edges[edge, 0] + above_m * edges[edge, 2] / edges[edge, 3]
                inside ^= x_m < crossing_m < end_m
        box += 1
    return inside


@helper
def _box_distance_m2(boxes: Floats, box: int, x_m: float, y_m: float) -> float:
    dx_m = np.maximum(np.maximum(boxes[box, 0] - x_m, x_m - boxes[box, 2]), 0.0)
    dy_m = np.maximum(np.maximum(boxes[box, 1] - y_m, y_m - boxes[box, 3]), 0.0)
    return dx_m * dx_m + dy_m * dy_m


@kernel
def project(region: CompiledRegion, x_m: float, y_m: float) -> tuple[float, float]:
    """The nearest allowed point."""
    edges, boxes, links = region.edges_m, region.boxes_m, region.links
    if len(edges) == 0:
        distance_m2 = x_m * x_m + y_m * y_m
        if distance_m2 <= region.radius_m * region.radius_m:
            return x_m, y_m
        shrink = region.radius_m / math.sqrt(distance_m2)
        return x_m * shrink, y_m * shrink
    if _is_inside(region, x_m, y_m):
        return x_m, y_m
    # A corner in a nearby leaf bounds the distance, so that most boxes can be skipped.
    box = 0
    while links[box, 1] == links[box, 2]:
        first, second = box + 1, links[box + 1, 0]
        nearer = _box_distance_m2(boxes, first, x_m, y_m) <= _box_distance_m2(
            boxes, second, x_m, y_m
        )
        box = first if nearer else second
    best_x, best_y = edges[links[box, 1], 0], edges[links[box, 1], 1]
    best_m2, box = (best_x - x_m) ** 2 + (best_y - y_m) ** 2, 0
    while box < len(boxes):
        if _box_distance_m2(boxes, box, x_m, y_m) >= best_m2:
            box = links[box, 0]
            continue
        for edge in range(links[box, 1], links[box, 2]):
            dx_m, dy_m = x_m - edges[edge, 0], y_m - edges[edge, 1]
            share = (dx_m * edges[edge, 2] + dy_m * edges[edge, 3]) * edges[edge, 4]
            share = 0.0 if share < 0.0 else 1.0 if share > 1.0 else share
            dx_m, dy_m = dx_m - share * edges[edge, 2], dy_m - share * edges[edge, 3]
            if dx_m * dx_m + dy_m * dy_m < best_m2:
                best_x, best_y, best_m2 = x_m - dx_m, y_m - dy_m, dx_m * dx_m + dy_m * dy_m
        box += 1
    return best_x, best_y


@helper
def apart_m2(region: CompiledRegion, dx_m: float, dy_m: float) -> float:
    along_m = dx_m * region.squeeze[0] + dy_m * region.squeeze[1]
    return dx_m * dx_m + dy_m * dy_m - along_m * along_m


@helper
def count_too_close(
    region: CompiledRegion, xy_m: Floats, turbine: int, x_m: float, y_m: float
) -> int:
    """How many turbines other than `turbine` stand too close to (x, y)."""
    limit_m2, count = region.spacing_m * region.spacing_m, 0
    for other in range(len(xy_m)):
        dx_m, dy_m = xy_m[other, 0] - x_m, xy_m[other, 1] - y_m
        count += (apart_m2(region, dx_m, dy_m) < limit_m2) & (other != turbine)
    return count


@helper
def _move_to_emptier_place(region: CompiledRegion, xy_m: Floats, turbine: int, state: Ints) -> None:
    fewest = len(xy_m)
    for _ in range(64):
        anchor = int(uniform(state) * len(region.anchors_m))
        x_m, y_m = region.anchors_m[anchor, 0], region.anchors_m[anchor, 1]
        count = count_too_close(region, xy_m, turbine, x_m, y_m)
        if count < fewest:
            xy_m[turbine, 0], xy_m[turbine, 1], fewest = x_m, y_m, count
        if count == 0:
            return


@kernel
def repair(region: CompiledRegion, xy_m: Floats, rounds: int, state: Ints) -> bool:
    """Move turbines into the region and push close pairs apart; say whether that succeeded."""
    for turbine in range(len(xy_m)):
        xy_m[turbine, 0], xy_m[turbine, 1] = project(region, xy_m[turbine, 0], xy_m[turbine, 1])
    next_jump = 8
    for attempt in range(rounds):
        crowded, stuck = 0, 0
        for turbine in range(len(xy_m)):
            if count_too_close(region, xy_m, turbine, xy_m[turbine, 0], xy_m[turbine, 1]) == 0:
                continue
            crowded += 1
            if uniform(state) * crowded < 1.0:
                stuck = turbine
            for other in range(len(xy_m)):
                dx_m, dy_m = xy_m[other, 0] - xy_m[turbine, 0], xy_m[other, 1] - xy_m[turbine, 1]
                if other == turbine or apart_m2(region, dx_m, dy_m) >= region.spacing_m**2:
                    continue
                # A little noise parts turbines that coincide, or that line up along an edge.
                dx_m += (uniform(state) - 0.5) * 1e-3 * region.spacing_m
                dy_m += (uniform(state) - 0.5) * 1e-3 * region.spacing_m
                push = 0.7 * (
                    1.001 * region.spacing_m / math.sqrt(apart_m2(region, dx_m, dy_m)) - 1
                )
                for moved, sign in ((turbine, -push), (other, push)):
                    xy_m[moved, 0], xy_m[moved, 1] = project(
                        region, xy_m[moved, 0] + sign * dx_m, xy_m[moved, 1] + sign * dy_m
                    )
        if crowded == 0:
            return True
        # Pushing cannot empty an overfull parcel. Jumps grow rarer, to let a tight packing settle.
        if attempt >= next_jump:
            _move_to_emptier_place(region, xy_m, stuck, state)
            next_jump += 1 + attempt // 16
    return False
