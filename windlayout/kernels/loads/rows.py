"""All the loads of a problem as one list of *rows*, so that the search need not tell them apart.

The rows are the receptors by distance, those by bearing, and then the turbines. A turbine is moved
by lifting it out, trying places for it, and setting it down. Where the loads are None, numba
compiles none of this.
"""

from typing import NamedTuple

from windlayout.kernels.jit import helper, kernel
from windlayout.kernels.loads.by_bearing import BearingTable, is_within_reach, worst_case
from windlayout.kernels.loads.by_distance import ReceptorTable, load_at
from windlayout.kernels.loads.on_turbines import WakeTable, wake_load
from windlayout.support.arrays import Floats, Ints

NOWHERE_M = 1e9
"""Both coordinates of a lifted turbine."""
_SLOPE_STEP_M = 0.05
_NOTABLE = 0.01


class Loads(NamedTuple):
    """The tables, with one thread's working memory."""

    by_distance: ReceptorTable
    by_bearing: BearingTable
    on_turbines: WakeTable
    movable: int
    levels: Floats
    """[2, row]: each row's load as `measure` left it, and room for a trial."""


@helper
def place_of(loads: Loads, row: int) -> tuple[float, float]:
    places_m = loads.by_distance.receptors
    if row >= len(places_m):
        row, places_m = row - len(places_m), loads.by_bearing.receptors_m
        if row >= len(places_m):
            row, places_m = row - len(places_m), loads.on_turbines.placed_m
    return places_m[row, 0], places_m[row, 1]


@helper
def reaches(loads: Loads, row: int, turbine: int, x_m: float, y_m: float) -> bool:
    """Whether this turbine could bear on the row from (x, y)."""
    row -= len(loads.by_distance.sums)
    if row < 0:
        return True
    if row < len(loads.by_bearing.sums):
        return is_within_reach(loads.by_bearing, row, x_m, y_m)
    row, wakes = row - len(loads.by_bearing.sums), loads.on_turbines
    dx_m, dy_m = x_m - wakes.placed_m[row, 0], y_m - wakes.placed_m[row, 1]
    return bool(row == turbine or dx_m * dx_m + dy_m * dy_m < wakes.widest_m * wakes.widest_m)


@helper
def _heard(loads: Loads, row: int, turbine: int, x_m: float, y_m: float) -> float:
    table = loads.by_distance
    return float(table.factors[row, max(turbine, 0)] * load_at(table, row, x_m, y_m))


@helper
def load_with(loads: Loads, row: int, turbine: int, x_m: float, y_m: float) -> float:
    """A row's load if the lifted turbine stood at (x, y). A turbine of -1 is none."""
    if row < len(loads.by_distance.sums):
        return float(loads.by_distance.sums[row] + _heard(loads, row, turbine, x_m, y_m))
    row -= len(loads.by_distance.sums)
    if row < len(loads.by_bearing.sums):
        return worst_case(loads.by_bearing, row, x_m, y_m, 0.0)
    row, placed_m = row - len(loads.by_bearing.sums), loads.on_turbines.placed_m
    if turbine >= 0:
        placed_m[turbine, 0], placed_m[turbine, 1] = x_m, y_m
    level = wake_load(loads.on_turbines, row) if placed_m[row, 0] < NOWHERE_M else 0.0
    if turbine >= 0:
        placed_m[turbine, 0], placed_m[turbine, 1] = NOWHERE_M, NOWHERE_M
    return level


@helper
def add_loads(loads: Loads | None, turbine: int, x_m: float, y_m: float, sign: float) -> None:
    """Set a turbine down (sign 1), or lift it out (-1)."""
    if loads is None:
        return
    for row in range(len(loads.by_distance.sums)):
        loads.by_distance.sums[row] += sign * _heard(loads, row, turbine, x_m, y_m)
    for row in range(len(loads.by_bearing.sums)):
        worst_case(loads.by_bearing, row, x_m, y_m, sign)
    placed_m = loads.on_turbines.placed_m
    if len(placed_m):
        placed_m[turbine, 0] = x_m if sign > 0.0 else NOWHERE_M
        placed_m[turbine, 1] = y_m if sign > 0.0 else NOWHERE_M


@helper
def reset_loads(loads: Loads | None, xy_m: Floats) -> None:
    """Place these turbines, and leave any further ones lifted."""
    if loads is None:
        return
    sums, placed_m = loads.by_bearing.sums, loads.on_turbines.placed_m
    for row in range(len(loads.by_distance.sums)):
        loads.by_distance.sums[row] = 0.0
    for row in range(len(sums)):
        for case in range(sums.shape[1]):
            sums[row, case] = 0.0
    for turbine in range(min(loads.movable, len(placed_m))):
        placed_m[turbine, 0], placed_m[turbine, 1] = NOWHERE_M, NOWHERE_M
    for turbine in range(len(xy_m)):
        add_loads(loads, turbine, xy_m[turbine, 0], xy_m[turbine, 1], 1.0)


@helper
def would_overload(loads: Loads | None, turbine: int, x_m: float, y_m: float) -> bool:
    """Whether the lifted turbine would break a limit at (x, y)."""
    if loads is None:
        return False
    for row in range(loads.levels.shape[1]):
        if (
            reaches(loads, row, turbine, x_m, y_m)
            and load_with(loads, row, turbine, x_m, y_m) > 1.0
        ):
            return True
    return False


@kernel
def measure(loads: Loads, xy_m: Floats) -> None:
    """Place a layout, and fill the first row of `levels`."""
    reset_loads(loads, xy_m)
    for row in range(loads.levels.shape[1]):
        loads.levels[0, row] = load_with(loads, row, -1, NOWHERE_M, NOWHERE_M)


@kernel
def measure_slopes(loads: Loads, xy_m: Floats, rows: Ints, slopes: Floats) -> None:
    """Add these rows' derivatives to `slopes[row, turbine, x or y]`. It needs `measure` first."""
    for turbine in range(len(xy_m)):
        x_m, y_m = xy_m[turbine, 0], xy_m[turbine, 1]
        add_loads(loads, turbine, x_m, y_m, -1.0)
        for at in range(len(rows)):
            for side in range(4 * reaches(loads, rows[at], turbine, x_m, y_m)):
                step_m, axis = _SLOPE_STEP_M * (2 * (side & 1) - 1), side >> 1
                level = load_with(
                    loads, rows[at], turbine, x_m + step_m * (1 - axis), y_m + step_m * axis
                )
                slopes[at, turbine, axis] += level / (2 * step_m)
        add_loads(loads, turbine, x_m, y_m, 1.0)


@kernel
def try_loads(loads: Loads, turbine: int, places_m: Floats, worst: Floats) -> None:
    """Raise `worst` to the highest load that one more turbine would cause at each place.

    It needs `measure` first. A row that is overloaded already counts as just under its limit.
    """
    for place in range(len(places_m)):
        x_m, y_m = places_m[place, 0], places_m[place, 1]
        for row in range(loads.levels.shape[1]):
            if reaches(loads, row, turbine, x_m, y_m):
                limit = 1.0 if loads.levels[0, row] <= 1.0 else loads.levels[0, row] + _NOTABLE
                worst[place] = max(worst[place], load_with(loads, row, turbine, x_m, y_m) / limit)
