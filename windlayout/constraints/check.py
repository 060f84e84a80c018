"""The check that decides whether a layout is feasible."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from windlayout.constraints.site import Site
from windlayout.support.arrays import Floats

TOLERANCE_M = 1e-8
"""Rounding noise in a coordinate of millions of metres. Our own layouts never need it."""
_MAX_LISTED_PAIRS = 10_000


@dataclass(frozen=True)
class Violation:
    """One broken constraint. Turbines are numbered from 1."""

    constraint: str
    turbines: tuple[int, ...]
    metres: float
    message: str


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


def format_metres(metres: float) -> str:
    """Three significant digits for small lengths, so that a millimetre never reads as zero."""
    if abs(metres) >= 10:
        return f"{metres:,.1f} m"
    return f"{np.format_float_positional(metres, 3, fractional=False, trim='-')} m"


def check_layout(xy_m: Floats, site: Site, min_spacing_m: float) -> Feasibility:
    violations = []

    def add(constraint: str, indices: tuple[int, ...], metres: float, wording: str) -> None:
        numbers = tuple(int(index) + 1 for index in indices)
        who = ("turbine {} is" if len(numbers) == 1 else "turbines {} and {} are").format(*numbers)
        message = f"{who} {format_metres(metres)} {wording}"
        violations.append(Violation(constraint, numbers, float(metres), message))

    boundary_m = site.boundary_margins_m(xy_m)
    beyond = "beyond the setback line" if site.setback_m else "outside the boundary"
    for turbine in np.flatnonzero(boundary_m < -TOLERANCE_M):
        add("boundary", (int(turbine),), -boundary_m[turbine], beyond)

    exclusion_m = site.exclusion_margins_m(xy_m)
    for zone, turbine in np.argwhere(exclusion_m < -TOLERANCE_M):
        inside = f"inside the exclusion {site.exclusions[zone].name}"
        add("exclusion", (int(turbine),), -exclusion_m[zone, turbine], inside)

    tree = KDTree(xy_m)
    pairs = tree.query_pairs(min_spacing_m, output_type="ndarray")
    short_m = min_spacing_m - np.hypot(*(xy_m[pairs[:, 0]] - xy_m[pairs[:, 1]]).T)
    for pair in np.argsort(-short_m, kind="stable")[:_MAX_LISTED_PAIRS]:
        if short_m[pair] > TOLERANCE_M:
            too_close = f"closer than the minimum spacing of {min_spacing_m:g} m"
            add("spacing", tuple(pairs[pair]), short_m[pair], too_close)

    closest_m = tree.query(xy_m, k=2)[0][:, 1].min()
    return Feasibility(
        float(boundary_m.min()),
        float(closest_m - min_spacing_m) if len(xy_m) > 1 else None,
        float(exclusion_m.min()) if site.exclusions else None,
        tuple(sorted(violations, key=lambda violation: -violation.metres)),
    )
