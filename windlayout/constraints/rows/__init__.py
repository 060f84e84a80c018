"""Straight rows: parallel lines, or one parallelogram grid.

A layout does not say which rows it stands on, so the check looks for them. What it finds is
measured exactly, and so a layout that passes does meet the rule.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.forms import Form
from windlayout.constraints.protocol import Check, CheckedLayout, Constraint, FarmContext
from windlayout.constraints.rows.fit import RowFit, across
from windlayout.constraints.rows.grid import fit_grid
from windlayout.constraints.rows.lines import fit_lines
from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.support import limits
from windlayout.support.arrays import Floats, bearing
from windlayout.support.errors import InputError, require_count, require_number, require_positive
from windlayout.support.facts import Fact

ON_PLACE_M = 1e-3
"""Added to the tolerance, since no printed coordinate is exactly on a slanting line."""
LANES_PER_TOLERANCE = 5
"""Where turbines stray farther than this share of a lane, their rows are hard to tell."""


@dataclass(frozen=True)
class Rows(Constraint):
    """The constraint that turbines stand in straight rows.

    Args:
        directions: 1 for parallel rows, or 2 for a regular grid.
        direction_deg: The bearing of the rows, in degrees clockwise from north. By default it is
            optimized.
        lane_width_m: The minimum distance between rows, in metres.
        tolerance_m: How far a turbine may stand from its row or grid point, in metres.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), rows=wl.Rows(1, direction_deg=90))
        >>> problem.check([[0, 0], [500, 0], [200, 600]]).feasible
        True
    """

    name = "rows"
    flag = "--rows"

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
            require_positive("--lane-width", self.lane_width_m, limits.MAX_LENGTH_M)
            if 2 * self.tolerance_m >= self.lane_width_m:
                raise InputError(
                    f"a row tolerance of {self.tolerance_m:g} m is too large for rows "
                    f"{self.lane_width_m:g} m apart; it must be under half of --lane-width"
                )

    def least_lane_m(self, min_spacing_m: float) -> float:
        return self.lane_width_m or max(min_spacing_m, LANES_PER_TOLERANCE * self.tolerance_m)

    def fit(self, xy_m: Floats, min_spacing_m: float) -> RowFit:
        """The plainest rows that hold the layout, or else those that it comes nearest to."""
        # Neither the order of the turbines nor large coordinates may change what is found.
        order = np.lexsort(xy_m.T)
        centre_m = (xy_m.min(axis=0) + xy_m.max(axis=0)) / 2
        lane_m = self.least_lane_m(min_spacing_m)
        reach_m = self.tolerance_m + ON_PLACE_M
        find = fit_lines if self.directions == 1 else fit_grid
        fit = find(xy_m[order] - centre_m, lane_m, reach_m, self.direction_deg)
        back = np.argsort(order)
        return fit._replace(places_m=fit.places_m[back] + centre_m, off_m=fit.off_m[back])

    def check(self, layout: CheckedLayout) -> Check:
        fit = layout.farm.cached(Alignment, self).fit(
            layout.new_m, layout.xy_m[layout.existing_rows]
        )
        beyond_m = fit.off_m - self.tolerance_m
        place = "its row" if self.directions == 1 else "its place on the grid"
        text = (
            f"farther from {place} than {self.tolerance_m:g} m"
            if self.tolerance_m
            else f"off {place}"
        )
        # The fit has the new turbines first, and then any kept ones that stand on rows.
        rows = np.concatenate([layout.new, layout.existing_rows])
        broken = [
            self.violation_by(layout._replace(new=rows), [at], beyond_m[at], text)
            for at in np.flatnonzero(beyond_m > ON_PLACE_M).tolist()
        ]
        margin_m = -float(worst_m) if abs(worst_m := beyond_m.max()) > ON_PLACE_M else 0.0
        figures = {"row_margin_m": margin_m, "row_directions_deg": fit.directions_deg}
        return Check(self, layout, margin_m or None, broken, figures, fit)

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return [farm.cached(Alignment, self)]

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        parts = ["parallel rows" if self.directions == 1 else "a regular grid"]
        if self.direction_deg is not None:
            parts.append(f"along {self.direction_deg:g}°")
        parts.append(f"at least {self.least_lane_m(farm.min_spacing_m):g} m between rows")
        return [Fact("Alignment", ", ".join([*parts, f"tolerance {self.tolerance_m:g} m"]))]

    def result_facts(self, check: Check) -> list[Fact]:
        if check.figures["row_margin_m"] < 0:
            return []
        apart = " and ".join(f"{m:,.0f} m" for m in check.detail.lanes_m if np.isfinite(m))
        directions = " and ".join(f"{degrees:.1f}°" for degrees in check.detail.directions_deg)
        return [Fact("Rows", directions, f"{apart} apart" if apart else "a single row")]

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        if check is None:
            return []
        places_m = check.detail.places_m
        lines: list[Any] = []
        outline = [] if farm.site.is_everywhere else [farm.site.outline]
        area = shapely.GeometryCollection([*outline, shapely.MultiPoint(places_m)]).convex_hull
        area = area.buffer(0.007 * area.length + 1)
        for direction_deg in check.detail.directions_deg:
            offsets_m = (places_m - places_m[0]) @ across(direction_deg)
            through_m = places_m[np.unique(offsets_m.round(), return_index=True)[1]]
            ends_m = through_m[:, None] + area.length * np.outer([-1, 1], bearing(direction_deg))
            lines += list(shapely.intersection(shapely.linestrings(ends_m), area))
        return [MapShape("row", Symbol.LINE, shapely.MultiLineString(lines))]

    def why_binding(self, check: Check | None) -> str:
        return "the rows are the limit"

    def when_kept_break_it(self, farm: FarmContext) -> str:
        outcome = "so the new ones get rows of their own"
        most_m = self.least_lane_m(farm.min_spacing_m) / LANES_PER_TOLERANCE
        for enough_m in (0.2, 1, 2, 5, 10, 20, 50, 100):
            is_allowed = self.tolerance_m < enough_m <= most_m
            if is_allowed and Alignment(replace(self, tolerance_m=enough_m), farm).kept_fit:
                return f"{outcome}; with --row-tolerance {enough_m:g} they would continue these"
        return f"{outcome}; see --row-tolerance and --lane-width"


@dataclass(frozen=True, eq=False)
class Alignment(Form):
    """The form that asks for the search on rows."""

    rows: Rows
    farm: FarmContext

    @cached_property
    def kept_fit(self) -> RowFit | None:
        """The rows of the kept turbines, if they stand on any. New turbines then continue them."""
        if not len(self.farm.kept_m):
            return None
        fit = self.rows.fit(self.farm.kept_m, self.farm.min_spacing_m)
        return None if (fit.off_m - self.rows.tolerance_m > ON_PLACE_M).any() else fit

    def fit(self, new_m: Floats, kept_m: Floats) -> RowFit:
        xy_m = np.vstack([new_m, kept_m]) if self.kept_fit else new_m
        return self.rows.fit(xy_m, self.farm.min_spacing_m)
