"""What the places and the cables of a whole layout cost, and the gradient of that."""

from windlayout.kernels.field import CompiledField, value_at
from windlayout.kernels.jit import kernel
from windlayout.kernels.tree import CableEstimate, add_tree_slopes, tree_mwh
from windlayout.support.arrays import Floats

_STEP_M = 0.01


@kernel
def price_mwh(
    places: CompiledField,
    cable_estimate: CableEstimate | None,
    xy_m: Floats,
    tree: Floats,
    slopes: Floats,
) -> float:
    """The derivatives go to `slopes[turbine, x or y]`."""
    total_mwh = tree_mwh(cable_estimate, xy_m[:, 0], xy_m[:, 1], tree)
    for turbine in range(len(xy_m)):
        x_m = xy_m[turbine, 0]
        y_m = xy_m[turbine, 1]
        here_mwh = value_at(places, x_m, y_m)
        slopes[turbine, 0] = (value_at(places, x_m + _STEP_M, y_m) - here_mwh) / _STEP_M
        slopes[turbine, 1] = (value_at(places, x_m, y_m + _STEP_M) - here_mwh) / _STEP_M
        total_mwh += here_mwh
    add_tree_slopes(cable_estimate, tree, slopes)
    return total_mwh
