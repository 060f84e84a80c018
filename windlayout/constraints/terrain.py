"""The terrain under the turbines, and a limit on its slope."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.derived_zones import cells_as_area, without_data, zone_on_site
from windlayout.constraints.forms import ForbiddenArea, Form
from windlayout.constraints.protocol import (
    Check,
    CheckedLayout,
    Constraint,
    FarmContext,
    ScheduleColumn,
    TurbineColumn,
)
from windlayout.constraints.site import Origin
from windlayout.constraints.violation import violation
from windlayout.domain.field import Field
from windlayout.domain.fine_cells import FineCells
from windlayout.domain.terrain import SLOPE, elevation_and_slope
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number
from windlayout.support.facts import Fact
from windlayout.support.records import LABEL


@dataclass(frozen=True, eq=False)
class Terrain(Constraint):
    """Turbines stand where the terrain is known, and no steeper than `max_slope_deg`."""

    name = "terrain"
    unit = "°"
    flag = "--terrain"
    caveat = "Wakes and noise assume flat ground."

    ground: Field
    """Elevation and slope. A turbine has the slope of the cell in which it stands."""
    max_slope_deg: float | None = None
    source: str = field(default="terrain", metadata=LABEL)
    fine: FineCells | None = None
    """With it, `ground` is a coarser copy, whose cells have the steepest of the slopes in them."""

    def __post_init__(self) -> None:
        if self.max_slope_deg is not None:
            require_number("the maximum slope in degrees", self.max_slope_deg, 0, 90)

    def sampled(self, xy_m: Floats) -> Floats:
        return elevation_and_slope(self.ground, xy_m)

    def sampled_under(self, xy_m: Floats) -> Floats:
        """The elevation and the slope at turbines, from the file's own cells."""
        return self.fine.at(xy_m, self.sampled) if self.fine else self.sampled(xy_m)

    def check(self, layout: CheckedLayout) -> Check:
        elevations_m, slopes_deg = self.sampled_under(layout.xy_m).T
        new_deg = slopes_deg[layout.new]
        margin_deg = None
        broken = []
        for row in layout.new[np.isnan(new_deg)].tolist():
            text = f"turbine {layout.labels[row]} stands where the terrain has no data"
            broken.append(violation(self.name, layout.numbers[[row]], 0, self.unit, text))
        if self.max_slope_deg is not None and not np.isnan(new_deg).all():
            margins_deg = np.nan_to_num(self.max_slope_deg - new_deg, nan=np.inf)
            found = self.check_each(
                layout, margins_deg, f"over the slope limit of {self.max_slope_deg:g}°"
            )
            margin_deg = None if broken else found.margin
            broken += found.violations
        figures = {"elevation_m": _or_none(elevations_m), "slope_deg": _or_none(slopes_deg)}
        return Check(self, layout, margin_deg, broken, figures, (elevations_m, slopes_deg))

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return list(farm.cached(Terrain._forms, self))

    def _forms(self, farm: FarmContext) -> list[Form]:
        zones = without_data(farm.site, self.ground, "area without terrain data", Origin.USER)
        if self.max_slope_deg is not None:
            name = f"slope over {self.max_slope_deg:g}°"
            zones += zone_on_site(farm.site, self._steep_area, name, Origin.USER)
        return list(map(ForbiddenArea, zones))

    @cached_property
    def _steep_area(self) -> BaseGeometry:
        x, y, known = self.ground.cells
        is_steep = self.ground.values[..., SLOPE] > np.float64(self.max_slope_deg)
        return cells_as_area(known & is_steep, x, y, self.ground)

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        limit = "" if self.max_slope_deg is None else f", slopes up to {self.max_slope_deg:g}°"
        return [Fact("Terrain", f"{self.source}{limit}; wakes and noise assume flat ground")]

    def result_facts(self, check: Check) -> list[Fact]:
        elevations_m, slopes_deg = check.detail
        if np.isnan(slopes_deg).all():
            return []
        low_m, high_m = np.nanmin(elevations_m), np.nanmax(elevations_m)
        heights = f"the turbines stand at {low_m:z,.0f} to {high_m:z,.0f} m"
        return [
            Fact(
                "Steepest slope", f"{np.nanmax(slopes_deg):.1f}°", f"a screening figure; {heights}"
            )
        ]

    def turbine_columns(self, check: Check) -> list[TurbineColumn]:
        elevations_m, slopes_deg = check.detail
        return [
            TurbineColumn("Elevation", "m", 0, elevations_m),
            TurbineColumn("Slope", "°", 1, slopes_deg),
        ]

    def schedule_columns(self, check: Check) -> list[ScheduleColumn]:
        return [ScheduleColumn("elevation (m)", 1, check.figures["elevation_m"], is_of_place=True)]

    def why_binding(self, check: Check | None) -> str:
        return (
            "the terrain's data is the limit"
            if self.max_slope_deg is None
            else "the slope is the limit"
        )


def _or_none(values: Floats) -> tuple[float | None, ...]:
    return tuple(None if np.isnan(value) else value for value in values.tolist())
