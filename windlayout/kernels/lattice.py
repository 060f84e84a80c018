"""Layouts cut from sheared, rotated and shifted lattices, and their scores."""

import math

from windlayout.kernels.axes import Farm
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.region import CompiledRegion, count_too_close, project
from windlayout.kernels.surrogate import Surrogate, reset_farm
from windlayout.support.arrays import Floats

GENES = ANGLE, LOG_ASPECT, SHEAR, SHIFT_ALONG, SHIFT_ACROSS, LOG_PITCH = range(6)
"""The columns that describe one lattice. Its cells have the area exp(LOG_PITCH)^2."""


@helper
def _offer(xy_m: Floats, outside_m2: Floats, x_m: float, y_m: float, distance_m2: float) -> None:
    """Keep the points that lie least far outside the region, in a heap with the worst on top."""
    if distance_m2 >= outside_m2[0]:
        return
    slot = 0
    while 2 * slot + 1 < len(xy_m):
        child = 2 * slot + 1
        if child + 1 < len(xy_m) and outside_m2[child + 1] > outside_m2[child]:
            child += 1
        if outside_m2[child] <= distance_m2:
            break
        xy_m[slot, 0], xy_m[slot, 1] = xy_m[child, 0], xy_m[child, 1]
        outside_m2[slot], slot = outside_m2[child], child
    xy_m[slot, 0], xy_m[slot, 1], outside_m2[slot] = x_m, y_m, distance_m2


@helper
def _cut(
    region: CompiledRegion, extent_m: float, genes: Floats, xy_m: Floats, outside_m2: Floats
) -> bool:
    """Take the lattice points inside the region, and make up the count from those just outside."""
    pitch_m, stretch = math.exp(genes[LOG_PITCH]), math.exp(genes[LOG_ASPECT] / 2)
    along_m, across_m = pitch_m / stretch, pitch_m * stretch
    east, north = math.cos(genes[ANGLE]), math.sin(genes[ANGLE])
    reach_m = extent_m + 0.6 * pitch_m
    for turbine in range(len(xy_m)):
        outside_m2[turbine] = math.inf
    shift = genes[SHIFT_ACROSS]
    for row in range(math.ceil(-reach_m / across_m - shift), math.ceil(reach_m / across_m - shift)):
        v_m = (row + shift) * across_m
        half = math.sqrt(abs(reach_m * reach_m - v_m * v_m)) / along_m
        start = genes[SHIFT_ALONG] + row * genes[SHEAR]
        for column in range(math.ceil(-half - start), math.ceil(half - start)):
            u_m = (column + start) * along_m
            x_m, y_m = u_m * east - v_m * north, u_m * north + v_m * east
            on_x, on_y = project(region, x_m, y_m)
            _offer(xy_m, outside_m2, on_x, on_y, (on_x - x_m) ** 2 + (on_y - y_m) ** 2)
    if outside_m2[0] == math.inf:
        return False
    for turbine in range(len(xy_m)):
        if count_too_close(region, xy_m, turbine, xy_m[turbine, 0], xy_m[turbine, 1]):
            return False
    return True


@kernel
def score_lattices(
    model: Surrogate,
    region: CompiledRegion,
    farm: Farm,
    extent_m: float,
    genes: Floats,
    xy_m: Floats,
    outside_m2: Floats,
    loss_mwh: Floats,
) -> None:
    """Fill `loss_mwh`, with infinity for an infeasible lattice; leave the last one in `xy_m`."""
    for lattice in range(len(genes)):
        feasible = _cut(region, extent_m, genes[lattice], xy_m, outside_m2)
        loss_mwh[lattice] = reset_farm(model, farm, xy_m) if feasible else math.inf
