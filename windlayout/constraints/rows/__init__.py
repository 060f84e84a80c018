"""Straight rows: parallel lines, or one parallelogram grid.

A layout does not say which rows it stands on, so the check looks for them. What it finds is
measured exactly, and so a layout that passes does meet the rule.
"""

from dataclasses import dataclass

import numpy as np

from windlayout.constraints.rows.fit import RowFit
from windlayout.constraints.rows.grid import fit_grid
from windlayout.constraints.rows.lines import fit_lines
from windlayout.constraints.violation import Violation, violation
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError, require_count, require_number, require_positive

ON_PLACE_M = 1e-3
"""Added to the tolerance, since no printed coordinate is exactly on a slanting line."""
LANES_PER_TOLERANCE = 5
"""Where turbines stray farther than this share of a lane, their rows are hard to tell."""


@dataclass(frozen=True)
class Rows:
    """Rows in one direction or in two. `direction_deg` fixes the first, clockwise from north.

    Lines are at least `lane_width_m` apart, and a turbine within `tolerance_m` of its place.
    """

    directions: int
    direction_deg: float | None = None
    lane_width_m: float | None = None
    tolerance_m: float = 0.0

    def __post_init__(self) -> None:
        require_count("--rows", self.directions, 1, 2)
        require_number("the row tolerance", self.tolerance_m, 0, limits.MAX_LENGTH_M)
        if self.direction_deg is not None:
            require_number("the row direction", self.direction_deg, 0, 360)
        if self.lane_width_m is not None:
            require_positive("the lane width", self.lane_width_m, limits.MAX_LENGTH_M)
            if 2 * self.tolerance_m >= self.lane_width_m:
                raise InputError(
                    f"a row tolerance of {self.tolerance_m:g} m leaves nothing of lanes "
                    f"{self.lane_width_m:g} m wide; it must be under half of --lane-width"
                )

    def least_lane_m(self, min_spacing_m: float) -> float:
        return self.lane_width_m or max(min_spacing_m, LANES_PER_TOLERANCE * self.tolerance_m)

    def fit(self, xy_m: Floats, min_spacing_m: float) -> RowFit:
        """The plainest rows that hold the layout, or else those that it comes nearest to."""
        # Neither the order of the turbines nor large coordinates may change what is found.
        order, centre_m = np.lexsort(xy_m.T), (xy_m.min(axis=0) + xy_m.max(axis=0)) / 2
        lane_m, reach_m = self.least_lane_m(min_spacing_m), self.tolerance_m + ON_PLACE_M
        find = fit_lines if self.directions == 1 else fit_grid
        fit = find(xy_m[order] - centre_m, lane_m, reach_m, self.direction_deg)
        back = np.argsort(order)
        return fit._replace(places_m=fit.places_m[back] + centre_m, off_m=fit.off_m[back])


def check_rows(fit: RowFit, indices: Ints, rows: Rows) -> tuple[float, list[Violation]]:
    beyond_m = fit.off_m - rows.tolerance_m
    place = "its row" if rows.directions == 1 else "its place on the grid"
    wording = (
        f"farther from {place} than {rows.tolerance_m:g} m" if rows.tolerance_m else f"off {place}"
    )
    worst_m = float(beyond_m.max())
    return -worst_m if abs(worst_m) > ON_PLACE_M else 0.0, [
        violation("rows", [indices[turbine]], beyond_m[turbine], wording)
        for turbine in np.flatnonzero(beyond_m > ON_PLACE_M)
    ]
