"""The check that decides whether a layout is feasible."""

from dataclasses import dataclass

from windlayout.constraints.site import Site, check_boundary, check_exclusions
from windlayout.constraints.spacing import check_spacing
from windlayout.constraints.violation import Violation
from windlayout.support.arrays import Floats


@dataclass(frozen=True)
class Feasibility:
    """The tightest margin of each kind, None where there is no such constraint."""

    boundary_margin_m: float
    spacing_margin_m: float | None
    exclusion_margin_m: float | None
    violations: tuple[Violation, ...]
    """Worst first."""

    @property
    def feasible(self) -> bool:
        return not self.violations


def check_layout(xy_m: Floats, site: Site, min_spacing_m: float) -> Feasibility:
    boundary_m, outside = check_boundary(xy_m, site)
    exclusion_m, excluded = check_exclusions(xy_m, site)
    spacing_m, too_close = check_spacing(xy_m, min_spacing_m)
    worst_first = sorted(outside + excluded + too_close, key=lambda broken: -broken.metres)
    return Feasibility(boundary_m, spacing_m, exclusion_m, tuple(worst_first))
