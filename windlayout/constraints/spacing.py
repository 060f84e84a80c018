"""The minimum distance between turbines: a circle, or an ellipse about each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.constraints.site import Exclusion, Site
from windlayout.support import limits
from windlayout.support.arrays import Floats, bearing
from windlayout.support.errors import require_number, require_positive

_CORNERS = 128


@dataclass(frozen=True)
class Ellipse:
    """An elliptical minimum spacing. Its short half-axis is the problem's `min_spacing_m`.

    Args:
        long_m: The long half-axis, in metres.
        direction_deg: The bearing of the long axis, in degrees clockwise from north.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), spacing_ellipse=wl.Ellipse(650, 90))
        >>> problem.check([[0, 0], [500, 0]]).spacing_margin_m
        -150.0
    """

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
        return " × ".join(f"{m:g} m" for m in dict.fromkeys([self.longest_m, self.least_m]))

    def scaled(self, factor: float) -> "Spacing":
        ellipse = self.ellipse and replace(self.ellipse, long_m=self.ellipse.long_m * factor)
        return Spacing(self.least_m * factor, ellipse)

    def squeezed(self, xy_m: Floats) -> Floats:
        """The points on a map that is shortened along the axis, where the ellipse is round."""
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
        """The area that turbines at these points forbid to others."""
        if self.ellipse is None:
            return Exclusion(shapely.MultiPoint(centres_m), self.least_m)
        angles = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
        east, north = self.axis
        # The polygon's sides touch the ellipse from outside.
        circle = np.column_stack([np.cos(angles), np.sin(angles)]) / np.cos(np.pi / _CORNERS)
        rim_m = (circle * [self.longest_m, self.least_m]) @ [[east, north], [-north, east]]
        return Exclusion(shapely.union_all(shapely.polygons(centres_m[:, None] + rim_m)))


def clear_of(site: Site, others_m: Floats, spacing: Spacing) -> Site:
    """The site, with an exclusion zone for the spacing around each of these turbines."""
    near = site.boundary_margins_m(others_m) > -2 * spacing.longest_m - site.setback_m
    if not near.any():
        return site
    return replace(site, exclusions=(*site.exclusions, spacing.zone(others_m[near])))


def covering(spacings: Sequence[Spacing]) -> Spacing:
    """One spacing that satisfies all of these."""
    longest_m = max(one.longest_m for one in spacings)
    least_m = max(one.least_m for one in spacings)
    ellipses = [one.ellipse for one in spacings if one.ellipse]
    if len({ellipse.direction_deg % 180 for ellipse in ellipses}) != 1:
        return Spacing(longest_m)
    return Spacing(least_m, replace(ellipses[0], long_m=longest_m))
