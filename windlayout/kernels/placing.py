"""Ways to make a layout feasible where pushing turbines apart is not enough."""

import math

from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.loads.rows import Loads, add_loads, reset_loads, would_overload
from windlayout.kernels.region import CompiledRegion, count_too_close, project
from windlayout.support.arrays import Floats


@kernel
def first_fit(region: CompiledRegion, places_m: Floats, xy_m: Floats, loads: Loads | None) -> int:
    """Fill `xy_m` with each place in turn that the constraints still allow; return how many."""
    count = 0
    reset_loads(loads, xy_m[:0])
    for place in range(len(places_m)):
        x_m, y_m = places_m[place, 0], places_m[place, 1]
        if count == len(xy_m):
            break
        if count_too_close(region, xy_m[:count], -1, x_m, y_m) or would_overload(
            loads, count, x_m, y_m
        ):
            continue
        add_loads(loads, count, x_m, y_m, 1.0)
        xy_m[count, 0], xy_m[count, 1] = x_m, y_m
        count += 1
    return count


@helper
def nearest_free(
    region: CompiledRegion, places_m: Floats, placed_m: Floats, x_m: float, y_m: float
) -> int:
    """The place nearest to (x, y) that is clear of those placed, or -1."""
    nearest, least_m2 = -1, math.inf
    for place in range(len(places_m)):
        at_x, at_y = places_m[place, 0], places_m[place, 1]
        way_m2 = (at_x - x_m) ** 2 + (at_y - y_m) ** 2
        if way_m2 < least_m2 and not count_too_close(region, placed_m, -1, at_x, at_y):
            nearest, least_m2 = place, way_m2
    return nearest


@kernel
def snap_to_region(region: CompiledRegion, xy_m: Floats) -> bool:
    """Move each turbine to the nearest allowed point, or if that is taken to a free anchor."""
    anchors_m = region.anchors_m
    for turbine in range(len(xy_m)):
        from_x, from_y = xy_m[turbine, 0], xy_m[turbine, 1]
        x_m, y_m = project(region, from_x, from_y)
        if count_too_close(region, xy_m[:turbine], -1, x_m, y_m):
            anchor = nearest_free(region, anchors_m, xy_m[:turbine], from_x, from_y)
            if anchor < 0:
                return False
            x_m, y_m = anchors_m[anchor, 0], anchors_m[anchor, 1]
        xy_m[turbine, 0], xy_m[turbine, 1] = x_m, y_m
    return True


@kernel
def project_each(region: CompiledRegion, points_m: Floats, allowed_m: Floats) -> None:
    for point in range(len(points_m)):
        x_m, y_m = project(region, points_m[point, 0], points_m[point, 1])
        allowed_m[point, 0], allowed_m[point, 1] = x_m, y_m
