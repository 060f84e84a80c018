"""The boundary with its setback, and the exclusion zones.

The search and every map start from the site itself, so these two need no forms and no shapes.
"""

from dataclasses import dataclass, replace

import numpy as np

from windlayout.constraints.derived_zones import DEPTH_ORIGINS
from windlayout.constraints.forms import Form
from windlayout.constraints.protocol import Check, CheckedLayout, Constraint, FarmContext
from windlayout.constraints.site import buffer_of, setback_of
from windlayout.constraints.violation import TOLERANCE_M
from windlayout.domain.seabed import Seabed


class Boundary(Constraint):
    name = "boundary"

    def check(self, layout: CheckedLayout) -> Check:
        site = layout.farm.site
        text = "beyond the setback line" if site.setback_m else "outside the boundary"
        margins_m = site.boundary_margins_m(layout.new_m)
        margins_m -= layout.more_than_main_m(setback_of(site))
        found = self.check_each(layout, margins_m, text)
        return replace(found, figures={"boundary_margin_m": found.margin})

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return []


@dataclass(frozen=True, eq=False)
class ExclusionZones(Constraint):
    name = "exclusion"

    seabed: Seabed | None = None
    """Its zones are a little too large, so a turbine at an allowed depth does not break them."""

    def check(self, layout: CheckedLayout) -> Check:
        site = layout.farm.site
        margins_m = site.exclusion_margins_m(layout.new_m)
        margins_m -= [layout.more_than_main_m(buffer_of(zone)) for zone in site.exclusions]
        of_depth = np.array([zone.origin in DEPTH_ORIGINS for zone in site.exclusions])
        if self.seabed and (margins_m[of_depth] < 0).any():
            is_excused = np.outer(of_depth, self.seabed.allows(layout.new_m))
            margins_m[is_excused] = margins_m[is_excused].clip(min=0)
        broken = []
        for row, at in np.argwhere(margins_m < -TOLERANCE_M).tolist():
            zone = site.exclusions[row]
            text = f"inside the exclusion {zone.name}"
            if zone.features:
                text += f", at {zone.features.nearest(layout.new_m[at])}"
            broken.append(self.violation_by(layout, [at], -margins_m[row, at], text))
        margin_m = float(margins_m.min())
        return Check(self, layout, margin_m, broken, {"exclusion_margin_m": margin_m})

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return []
