"""The edges of the feasible region, indexed for `kernels.region.CompiledRegion`."""

import numpy as np
import scipy  # It loads ndimage at first use, which keeps start-up short.
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.kernels.region import CompiledRegion
from windlayout.support.arrays import Floats, Ints

_EDGES_PER_LEAF = 12
_CELLS_ACROSS = (128, 1024)


def edges_of(polygons: BaseGeometry) -> Floats:
    rings = shapely.get_rings(shapely.get_parts(polygons))
    points_m, ring = shapely.get_coordinates(rings, return_index=True)
    starts_m = points_m[:-1]
    steps_m = np.diff(points_m, axis=0)
    squares_m2 = (steps_m**2).sum(axis=1)
    real = (squares_m2 > 0) & (np.diff(ring) == 0)
    return np.column_stack(
        [starts_m[real], steps_m[real], 1 / squares_m2[real], points_m[1:, 1][real]]
    )


def box_tree(edges_m: Floats) -> tuple[Floats, Floats, Ints]:
    """The edges in the order of the leaves, and the boxes and links of `CompiledRegion`."""
    ends_m = np.stack([edges_m[:, :2], edges_m[:, :2] + edges_m[:, 2:4]])
    low_m, high_m = ends_m.min(axis=0) - 1e-6, ends_m.max(axis=0) + 1e-6
    if not len(edges_m):
        return edges_m, np.empty((0, 4)), np.empty((0, 3), dtype=np.int64)
    # A whole level of the tree is halved at once, each run of edges along its longer side.
    order = np.arange(len(edges_m))
    starts = np.array([0])
    runs = [np.array([[0, len(order)]])]
    while (sizes := np.diff(starts, append=len(order))).max() > _EDGES_PER_LEAF:
        middles_m = (low_m + high_m)[order]
        least_m = np.minimum.reduceat(middles_m, starts)
        spans_m = np.maximum.reduceat(middles_m, starts) - least_m + 1
        run = np.repeat(np.arange(len(starts)), sizes)
        axis = spans_m.argmax(axis=1)[run]
        along = (middles_m[np.arange(len(run)), axis] - least_m[run, axis]) / spans_m[run, axis]
        order = order[np.argsort(run + along, kind="stable")]
        first = starts[sizes > _EDGES_PER_LEAF]
        size = sizes[sizes > _EDGES_PER_LEAF]
        half = first + size // 2
        runs += [np.column_stack([first, half]), np.column_stack([half, first + size])]
        starts = np.union1d(starts, half)
    nodes = np.vstack(runs)
    nodes = nodes[np.lexsort((-nodes[:, 1], nodes[:, 0]))]
    # reduceat runs from each start to its end, and from there to the next start, which is dropped.
    lows_m, highs_m = (np.vstack([m[order], [0, 0]]) for m in (low_m, high_m))
    corners_m = (
        np.minimum.reduceat(lows_m, nodes.ravel()),
        np.maximum.reduceat(highs_m, nodes.ravel()),
    )
    is_leaf = np.diff(nodes) <= _EDGES_PER_LEAF
    links = np.column_stack([nodes[:, 0].searchsorted(nodes[:, 1]), nodes * is_leaf])
    return edges_m[order], np.hstack(corners_m)[::2].copy(), links


def edges_near(compiled: CompiledRegion, point_m: Floats, reach_m: float) -> Floats:
    """The edges within reach of a point, and perhaps some more."""
    boxes_m = compiled.boxes_m
    near = (boxes_m[:, 0] <= point_m[0] + reach_m) & (boxes_m[:, 2] >= point_m[0] - reach_m)
    near &= (boxes_m[:, 1] <= point_m[1] + reach_m) & (boxes_m[:, 3] >= point_m[1] - reach_m)
    return compiled.edges_m[
        [edge for _, *run in compiled.links[near].tolist() for edge in range(*run)]
    ]


def side_raster(polygons: BaseGeometry, edges_m: Floats) -> tuple[Ints, tuple[float, float, float]]:
    """The `cells` and `raster_m` of a `CompiledRegion`, which keep its inside test short."""
    if not len(edges_m):  # A circle needs none.
        return np.empty((0, 0), np.int32), (0.0, 0.0, 1.0)
    low_m, high_m = np.reshape(polygons.bounds, (2, 2))
    side_m = float((high_m - low_m).max() / np.clip(4 * len(edges_m) ** 0.5, *_CELLS_ACROSS))
    low_m = low_m - 3 * side_m
    columns, rows = ((high_m - low_m) / side_m).astype(np.int64) + 4
    # Points at most a cell apart along each edge, and their cells' neighbours, cover the edge.
    counts = (edges_m[:, 4] ** -0.5 / side_m).astype(np.int64) + 2
    edge = np.repeat(np.arange(len(edges_m)), counts)
    shares = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / (counts[edge] - 1)
    points_m = edges_m[edge, :2] + shares[:, None] * edges_m[edge, 2:4]
    near = np.zeros((rows, columns), dtype=bool)
    near[*((points_m - low_m) / side_m).astype(np.int64).T[::-1]] = True
    patches, count = scipy.ndimage.label(~scipy.ndimage.maximum_filter(near, 3))
    sample = np.zeros(count + 1, dtype=np.int64)
    sample[patches.ravel()] = np.arange(patches.size)
    centres_m = low_m + (np.column_stack(np.divmod(sample, columns)[::-1]) + 0.5) * side_m
    shapely.prepare(polygons)
    inside = shapely.contains_xy(polygons, *centres_m.T)[patches]
    cells = np.where(patches > 0, 2 * np.arange(columns) + inside, 2 * (columns - 1))
    eastward = np.minimum.accumulate(cells[:, ::-1], axis=1)[:, ::-1]
    return np.ascontiguousarray(eastward, np.int32), (float(low_m[0]), float(low_m[1]), side_m)
