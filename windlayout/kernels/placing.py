"""Ways to make a layout feasible where pushing turbines apart is not enough."""

import math

from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.receptors import add_loads, load_at, reset_loads, would_overload
from windlayout.kernels.region import CompiledRegion, count_too_close, project, uniform
from windlayout.support.arrays import Floats, Ints

_FULL = 1 + 1e-9
"""Loads are summed in another order here than in the annealing."""
_NEARLY_FULL = 0.99
"""A load above this is in the way, so that the repair aims below the limit and not at it."""


@helper
def _overloaded_receptor(loads: Floats, state: Ints) -> int:
    """A random receptor that is over its limit, or -1."""
    chosen, count = -1, 0
    for receptor in range(len(loads)):
        if loads[receptor] > _FULL:
            count += 1
            if uniform(state) * count < 1.0:
                chosen = receptor
    return chosen


@helper
def _pick_source(region: CompiledRegion, xy_m: Floats, receptor: int, share: float) -> int:
    """The turbine at which the sum of the loads on a receptor passes `share`."""
    for turbine in range(len(xy_m)):
        share -= load_at(region.receptor_table, receptor, xy_m[turbine, 0], xy_m[turbine, 1])
        if share < 0.0:
            return turbine
    return len(xy_m) - 1


@kernel
def repair_loads(
    region: CompiledRegion, xy_m: Floats, loads: Floats, moves: int, state: Ints
) -> bool:
    """Move a spaced layout's turbines until no receptor is overloaded; say whether that succeeded.

    The first moves are about as short as will do. Later ones may jump, and take any turbine.
    """
    receptor_table, anchors_m = region.receptor_table, region.anchors_m
    reset_loads(receptor_table, loads, xy_m)
    for move in range(moves):
        receptor = _overloaded_receptor(loads, state)
        if receptor < 0:
            return True
        boldness = min(0.3, 0.05 * move / len(xy_m))
        turbine = _pick_source(region, xy_m, receptor, uniform(state) * loads[receptor])
        if uniform(state) < boldness:
            turbine = int(uniform(state) * len(xy_m))
        x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        if uniform(state) < boldness:
            anchor = int(uniform(state) * len(anchors_m))
            new_x, new_y = anchors_m[anchor, 0], anchors_m[anchor, 1]
        else:
            excess = (loads[receptor] - 0.9999) / load_at(receptor_table, receptor, x_m, y_m)
            away = min(0.3, excess) * 0.2 / uniform(state)
            aside = away * (4.0 * uniform(state) - 2.0)
            dx_m, dy_m = (
                x_m - receptor_table.receptors[receptor, 0],
                y_m - receptor_table.receptors[receptor, 1],
            )
            new_x, new_y = project(
                region, x_m + away * dx_m - aside * dy_m, y_m + away * dy_m + aside * dx_m
            )
        if count_too_close(region, xy_m, turbine, new_x, new_y):
            continue
        rise = 0.0
        for other in range(len(loads)):
            change = load_at(receptor_table, other, new_x, new_y) - load_at(
                receptor_table, other, x_m, y_m
            )
            rise += (
                max(0.0, loads[other] + change - _NEARLY_FULL) ** 2
                - max(0.0, loads[other] - _NEARLY_FULL) ** 2
            )
        if rise < 0.0:
            add_loads(receptor_table, loads, x_m, y_m, -1.0)
            add_loads(receptor_table, loads, new_x, new_y, 1.0)
            xy_m[turbine, 0], xy_m[turbine, 1] = new_x, new_y
    return _overloaded_receptor(loads, state) < 0


@kernel
def first_fit(region: CompiledRegion, places_m: Floats, xy_m: Floats, loads: Floats) -> int:
    """Fill `xy_m` with each place in turn that the constraints still allow; return how many."""
    count = 0
    reset_loads(region.receptor_table, loads, xy_m[:0])
    for place in range(len(places_m)):
        x_m, y_m = places_m[place, 0], places_m[place, 1]
        if count == len(xy_m):
            break
        if count_too_close(region, xy_m[:count], -1, x_m, y_m) or would_overload(
            region.receptor_table, loads, x_m, y_m
        ):
            continue
        add_loads(region.receptor_table, loads, x_m, y_m, 1.0)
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
