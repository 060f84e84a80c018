"""A layout snapped to each of many grids, and its scores."""

import math

from windlayout.kernels.axes import Farm
from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.loads.rows import Loads, add_loads, reset_loads, would_overload
from windlayout.kernels.placing import nearest_free
from windlayout.kernels.region import CompiledRegion, project
from windlayout.kernels.surrogate import Surrogate, reset_farm
from windlayout.support.arrays import Floats


@helper
def _places(region: CompiledRegion, grid: Floats, reach_m: float, places_m: Floats) -> int:
    """Fill `places_m`; return how many, or 0 if they do not all fit."""
    count = 0
    for first in range(int(grid[3, 0])):
        for second in range(int(grid[3, 1])):
            x_m = grid[0, 0] + first * grid[1, 0] + second * grid[2, 0]
            y_m = grid[0, 1] + first * grid[1, 1] + second * grid[2, 1]
            on_x, on_y = project(region, x_m, y_m)
            if (on_x - x_m) ** 2 + (on_y - y_m) ** 2 <= reach_m * reach_m:
                if count == len(places_m):
                    return 0
                places_m[count, 0], places_m[count, 1] = on_x, on_y
                count += 1
    return count


@helper
def _snap(
    region: CompiledRegion, places_m: Floats, template_m: Floats, xy_m: Floats, loads: Loads | None
) -> bool:
    reset_loads(loads, xy_m[:0])
    for turbine in range(len(xy_m)):
        x_m, y_m = template_m[turbine, 0], template_m[turbine, 1]
        place = nearest_free(region, places_m, xy_m[:turbine], x_m, y_m)
        if place < 0 or would_overload(loads, turbine, places_m[place, 0], places_m[place, 1]):
            return False
        xy_m[turbine, 0], xy_m[turbine, 1] = places_m[place, 0], places_m[place, 1]
        add_loads(loads, turbine, places_m[place, 0], places_m[place, 1], 1.0)
    return True


@kernel
def score_grids(
    model: Surrogate,
    region: CompiledRegion,
    farm: Farm,
    loads: Loads | None,
    grids: Floats,
    reach_m: float,
    template_m: Floats,
    places_m: Floats,
    layouts_m: Floats,
    loss_mwh: Floats,
) -> None:
    """Fill `layouts_m` and `loss_mwh`, with infinity where the template does not fit.

    A grid has four rows: a corner, its two steps, and how many of each cover the region.
    """
    for grid in range(len(grids)):
        count, xy_m = _places(region, grids[grid], reach_m, places_m), layouts_m[grid]
        is_snapped = count >= len(xy_m) and _snap(region, places_m[:count], template_m, xy_m, loads)
        loss_mwh[grid] = reset_farm(model, farm, xy_m) if is_snapped else math.inf
