"""The minimum distance between turbines: a circle, or an ellipse about each."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from windlayout.constraints.site import Exclusion, Site
from windlayout.constraints.violation import TOLERANCE_M, Verdict, violation
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints, bearing
from windlayout.support.errors import require_number, require_positive

_MAX_LISTED_PAIRS = 10_000
_CORNERS = 128
_NEAREST = 8
"""The turbine that is nearest in metres to an ellipse is among so many nearest in its own scale."""


@dataclass(frozen=True)
class Ellipse:
    """Makes the minimum spacing longer along one direction, clockwise from the map's north."""

    long_m: float
    direction_deg: float

    def __post_init__(self) -> None:
        require_positive("the minimum spacing", self.long_m, limits.MAX_LENGTH_M)
        require_number("the spacing's direction", self.direction_deg, 0, 360)


class Spacing(NamedTuple):
    least_m: float
    ellipse: Ellipse | None = None

    @property
    def longest_m(self) -> float:
        return self.ellipse.long_m if self.ellipse else self.least_m

    @property
    def axis(self) -> Floats:
        return bearing(self.ellipse.direction_deg if self.ellipse else 0)

    def __str__(self) -> str:
        return f"{self.longest_m:g} m × " * bool(self.ellipse) + f"{self.least_m:g} m"

    def squeezed(self, xy_m: Floats) -> Floats:
        """On a map that is shortened along the axis, so that the ellipse becomes a circle."""
        if self.ellipse is None:
            return xy_m
        along_m = (xy_m @ self.axis)[..., None] * self.axis
        return np.asarray(xy_m - (1 - self.least_m / self.longest_m) * along_m)

    def shortfall_m(self, offsets_m: Floats) -> Floats:
        """How much farther apart two turbines would have to be, on the line between them."""
        apart_m, scaled_m = (
            np.linalg.norm(m, axis=-1) for m in (offsets_m, self.squeezed(offsets_m))
        )
        stretch = np.divide(apart_m, scaled_m, out=np.ones_like(apart_m), where=scaled_m > 0)
        return np.asarray(self.least_m * stretch - apart_m)

    def zone(self, centres_m: Floats) -> Exclusion:
        """The ground that turbines at these points take from others."""
        if self.ellipse is None:
            return Exclusion(shapely.MultiPoint(centres_m), self.least_m)
        angles, (east, north) = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False), self.axis
        # The polygon's sides touch the ellipse from outside.
        circle = np.column_stack([np.cos(angles), np.sin(angles)]) / np.cos(np.pi / _CORNERS)
        rim_m = (circle * [self.longest_m, self.least_m]) @ [[east, north], [-north, east]]
        return Exclusion(shapely.union_all(shapely.polygons(centres_m[:, None] + rim_m)))


def _worst_shortfall_m(xy_m: Floats, others_m: Floats, spacing: Spacing, first: int) -> Floats:
    """Of each point, among the others from its `first` nearest on."""
    last = min(len(others_m), first + (_NEAREST if spacing.ellipse else 0))
    tree, ranks = KDTree(spacing.squeezed(others_m)), list(range(first, last + 1))
    nearest = tree.query(spacing.squeezed(xy_m), ranks)[1]
    return np.asarray(spacing.shortfall_m(others_m[nearest] - xy_m[:, None]).max(axis=1))


def check_spacing(xy_m: Floats, indices: Ints, spacing: Spacing) -> Verdict:
    if len(xy_m) < 2:
        return None, []
    pairs = KDTree(spacing.squeezed(xy_m)).query_pairs(spacing.least_m, output_type="ndarray")
    short_m = spacing.shortfall_m(xy_m[pairs[:, 0]] - xy_m[pairs[:, 1]])
    too_close = f"closer than the minimum spacing of {spacing}"
    return float(-_worst_shortfall_m(xy_m, xy_m, spacing, 2).max()), [
        violation("spacing", indices[pairs[pair]], short_m[pair], too_close)
        for pair in np.argsort(-short_m, kind="stable")[:_MAX_LISTED_PAIRS]
        if short_m[pair] > TOLERANCE_M
    ]


def check_apart(
    xy_m: Floats, indices: Ints, others_m: Floats, spacing: Spacing, whom: str
) -> Verdict:
    """From turbines that stand already. How those stand among themselves is their own affair."""
    if not len(others_m):
        return None, []
    short_m = _worst_shortfall_m(xy_m, others_m, spacing, 1)
    too_close = f"closer to {whom} than the minimum spacing of {spacing}"
    return float(-short_m.max()), [
        violation("spacing", [indices[turbine]], short_m[turbine], too_close)
        for turbine in np.flatnonzero(short_m > TOLERANCE_M)
    ]


def clear_of(site: Site, others_m: Floats, spacing: Spacing) -> Site:
    """The same rule as ground to keep out of, which is how the search obeys it."""
    near = site.boundary_margins_m(others_m) > -2 * spacing.longest_m - site.setback_m
    if not near.any():
        return site
    return replace(site, exclusions=(*site.exclusions, spacing.zone(others_m[near])))
