"""A quantity that varies over the site, such as the wind climate or the water depth."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy  # It loads ndimage at first use, which keeps start-up short.

from windlayout.domain.projection import Projection
from windlayout.support.arrays import Axes, Bools, Floats, even_axes, freeze_field, grid_points
from windlayout.support.errors import InputError

NO_DATA_ON_SITE = "has no data on the site; if it is elsewhere, check --crs"


@dataclass(frozen=True, eq=False)
class Field:
    """`values[column, row, ...]` at the nodes of a grid, and bilinear between them.

    Beyond the grid, the value at its edge holds. The axes need not be evenly spaced. They are in
    the site's metres, unless the field has a `projection`. Points are always in the site's metres.
    """

    x_m: Floats
    y_m: Floats
    values: Floats
    known: Bools
    """Which nodes have data. The others repeat the nearest node that has."""
    projection: Projection | None = field(default=None, kw_only=True)
    """With it a field keeps its file's own cells, which resampling would blur."""

    def __post_init__(self) -> None:
        axes_m = [freeze_field(self, name, "a grid's coordinates", 1) for name in ("x_m", "y_m")]
        if any(len(axis_m) < 2 or (np.diff(axis_m) <= 0).any() for axis_m in axes_m):
            raise InputError("a grid needs two rising coordinates or more along each axis")
        if not self.values.shape[:2] == self.known.shape == tuple(map(len, axes_m)):
            raise InputError("a grid's values do not match its coordinates")

    @classmethod
    def of(cls, x_m: Floats, y_m: Floats, values: Floats, **others: Any) -> Self:
        """Build a field from values in which NaN marks a node without data. It fills those in."""
        known = ~np.isnan(values.reshape(len(x_m), len(y_m), -1)[..., 0])
        if not known.any():
            raise InputError(NO_DATA_ON_SITE)
        if not known.all():
            nearest = scipy.ndimage.distance_transform_edt(
                ~known, return_distances=False, return_indices=True
            )
            values[~known] = values[tuple(nearest[:, ~known])]
        return cls(x_m, y_m, values, known, **others)

    @cached_property
    def cells(self) -> tuple[Floats, Floats, Bools]:
        """The edges of the cells along x and y, and which have data. A node has its own cell."""
        padded_m = (np.pad(axis_m, 1, "reflect", reflect_type="odd") for axis_m in self.axes_m)
        x_m, y_m = ((axis_m[1:] + axis_m[:-1]) / 2 for axis_m in padded_m)
        return x_m, y_m, self.known

    @property
    def axes_m(self) -> Axes:
        return self.x_m, self.y_m

    @cached_property
    def site_axes_m(self) -> Axes:
        """Axes in the site's metres that miss none of its detail."""
        if self.projection is None:
            return self.axes_m
        corners_m = self.to_site(grid_points([axis[[0, -1]] for axis in self.cells[:2]]))
        sides_m = np.hypot(*(corners_m[[2, 1]] - corners_m[0]).T)
        step_m = (sides_m / self.known.shape).min() / 2
        low_m, high_m = corners_m.min(axis=0), corners_m.max(axis=0)
        return even_axes(low_m, high_m, np.ceil((high_m - low_m) / step_m) + 1)

    def to_site(self, at: Floats) -> Floats:
        """Places on its axes in the site's metres."""
        return self.projection.to_site(at) if self.projection else at

    def _on_axes(self, xy_m: Floats) -> Floats:
        return self.projection.to_axes(xy_m) if self.projection else xy_m

    def cropped(self, box_m: Floats, stride: int = 1) -> Self:
        """The nodes that span a box on its axes."""
        spans = []
        for axis_m, (low_m, high_m) in zip(self.axes_m, box_m.T, strict=True):
            first = int(np.clip(axis_m.searchsorted(low_m) - 1, 0, len(axis_m) - 1 - stride))
            spans.append(slice(first, max(axis_m.searchsorted(high_m), first + 1) + stride, stride))
        x_m, y_m = (axis_m[span] for axis_m, span in zip(self.axes_m, spans, strict=True))
        values, known = (part[*spans].copy() for part in (self.values, self.known))
        return replace(self, x_m=x_m, y_m=y_m, values=values, known=known)

    def nearest(self, xy_m: Floats) -> Floats:
        """The value at the node nearest to each point, as a GIS reads a raster."""
        column, row = (
            ((axis_m[1:] + axis_m[:-1]) / 2).searchsorted(at_m)
            for axis_m, at_m in zip(self.axes_m, self._on_axes(xy_m).T, strict=True)
        )
        return np.asarray(self.values[column, row])

    def covers(self, xy_m: Floats) -> Bools:
        """Whether each point lies in a cell with data."""
        x_m, y_m, has_data = self.cells
        at = self._on_axes(xy_m)
        column, row = x_m.searchsorted(at[:, 0]) - 1, y_m.searchsorted(at[:, 1]) - 1
        is_inside = (column >= 0) & (row >= 0) & (column < len(x_m) - 1) & (row < len(y_m) - 1)
        return np.asarray(is_inside & has_data[column * is_inside, row * is_inside])

    def at(self, xy_m: Floats) -> Floats:
        """The value at each point."""
        return self.interpolated(self._on_axes(xy_m))

    def interpolated(self, at: Floats) -> Floats:
        """`values` at places on its own axes."""
        corners, (east, north), _ = self._corners(at)
        south_north = corners[0] + east * (corners[1] - corners[0])
        return np.asarray(south_north[0] + north * (south_north[1] - south_north[0]))

    def with_gradient_at(self, xy_m: Floats) -> tuple[Floats, Floats, Floats]:
        """The value at each point, and its derivatives by x and by y."""
        at = self._on_axes(xy_m)
        corners, (east, north), (east_per_m, north_per_m) = self._corners(at)
        rise = corners[1] - corners[0]
        south, northern = corners[0] + east * rise
        by_x = (rise[0] + north * (rise[1] - rise[0])) * east_per_m
        by_y = (northern - south) * north_per_m
        if self.projection:
            moves = [self.projection.to_axes(xy_m + one_m) - at for one_m in np.eye(2)]
            by_x, by_y = np.einsum("dpa,ap...->dp...", moves, [by_x, by_y])
        return south + north * (northern - south), by_x, by_y

    def _corners(self, at: Floats) -> tuple[Floats, Floats, Floats]:
        """The values around each point as [west or east, south or north, point, ...].

        Then, for each axis, how far the point is across its cell, and the derivative of that.
        """
        nodes = []
        shares = []
        slopes = []
        for axis_m, at_m in zip(self.axes_m, at.T, strict=True):
            node = axis_m[1:-1].searchsorted(at_m, "right")
            width_m = axis_m[node + 1] - axis_m[node]
            share = (at_m - axis_m[node]) / width_m
            nodes.append(np.array([node, node + 1]))
            shares.append(share.clip(0, 1))
            slopes.append((share == shares[-1]) / width_m)
        shape = 2, len(at), *[1] * (self.values.ndim - 2)
        corners = self.values[nodes[0][:, None], nodes[1]].astype(np.float64)
        return corners, np.reshape(shares, shape), np.reshape(slopes, shape)
