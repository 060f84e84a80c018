"""The check that decides whether a layout is feasible."""

from dataclasses import dataclass

from windlayout.constraints.site import Site, check_boundary, check_exclusions
from windlayout.constraints.spacing import check_neighbours, check_spacing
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


def check_layout(
    xy_m: Floats, site: Site, min_spacing_m: float, neighbours_m: Floats
) -> Feasibility:
    boundary_m, outside = check_boundary(xy_m, site)
    exclusion_m, excluded = check_exclusions(xy_m, site)
    spacing_m, too_close = check_spacing(xy_m, min_spacing_m)
    apart_m, too_near = check_neighbours(xy_m, neighbours_m, min_spacing_m)
    if apart_m is not None:
        spacing_m = apart_m if spacing_m is None else min(spacing_m, apart_m)
    broken = sorted(outside + excluded + too_close + too_near, key=lambda one: -one.metres)
    return Feasibility(boundary_m, spacing_m, exclusion_m, tuple(broken))
