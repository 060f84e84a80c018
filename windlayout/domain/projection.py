"""How a grid that keeps its file's own axes lies on the site."""

from dataclasses import dataclass

import numpy as np

from windlayout.support import crs as systems
from windlayout.support.arrays import Floats

_FAR = 1e12
"""Stands for a coordinate that a system cannot give, and lies beyond any grid."""


@dataclass(frozen=True, eq=False)
class Projection:
    site_crs: str | None
    crs: str | None
    """That of the file. If either system is None, the two are the same."""
    middle_x: float = 0.0
    """The file's longitudes lie around this one, as from 0 to 360."""
    turn: Floats | None = None
    """The matrix from the file's coordinates to its axes, if its rows do not run east."""

    def to_axes(self, xy_m: Floats) -> Floats:
        xy = self._transformed(xy_m, self.site_crs, self.crs)
        if systems.is_geographic(self.crs):
            xy = np.column_stack([systems.near_meridian(xy[:, 0], self.middle_x), xy[:, 1]])
        return xy if self.turn is None else xy @ self.turn.T

    def to_site(self, at: Floats) -> Floats:
        """A change of datum and its inverse differ by millimetres, which a second pass removes."""
        first_m = self._roughly_to_site(at)
        return 2 * first_m - self._roughly_to_site(self.to_axes(first_m))

    def _roughly_to_site(self, at: Floats) -> Floats:
        xy = at if self.turn is None else at @ np.linalg.inv(self.turn).T
        return self._transformed(xy, self.crs, self.site_crs)

    @staticmethod
    def _transformed(xy: Floats, source: str | None, target: str | None) -> Floats:
        if source is None or target in (None, source):
            return xy
        result = systems.transform_or_inf(xy, source, target)
        return np.where(np.isfinite(result), result, _FAR)


def projection_onto(
    site_crs: str | None, crs: str | None, middle_x: float = 0.0, turn: Floats | None = None
) -> Projection | None:
    """None where the file's axes are the site's."""
    is_alike = turn is None and (site_crs is None or crs in (None, site_crs))
    return None if is_alike else Projection(site_crs, crs, middle_x, turn)
