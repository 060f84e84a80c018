"""A quantity that varies over the site, such as the wind climate or the water depth."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.ndimage import distance_transform_edt

from windlayout.support.arrays import Axes, Bools, Floats, freeze_field
from windlayout.support.errors import InputError

NO_DATA_ON_SITE = "has no data on the site; if it is elsewhere, check --crs"


@dataclass(frozen=True, eq=False)
class Field:
    """`values[column, row, ...]` at the nodes of a grid, and bilinear between them.

    Beyond the grid, the value at its edge holds. The axes need not be evenly spaced. A reader
    returns a field in its file's coordinates, and the assembly moves it to the site's metres.
    """

    x_m: Floats
    y_m: Floats
    values: Floats
    known: Bools
    """Which nodes have data. The others repeat the nearest node that has."""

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
            nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)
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

    def nearest(self, xy_m: Floats) -> Floats:
        """The value at the node nearest to each point, as a GIS reads a raster."""
        column, row = (
            ((axis_m[1:] + axis_m[:-1]) / 2).searchsorted(at_m)
            for axis_m, at_m in zip(self.axes_m, xy_m.T, strict=True)
        )
        return np.asarray(self.values[column, row])

    def covers(self, xy_m: Floats) -> Bools:
        """Whether each point lies in a cell with data."""
        x_m, y_m, has_data = self.cells
        column, row = x_m.searchsorted(xy_m[:, 0]), y_m.searchsorted(xy_m[:, 1])
        return np.asarray(np.pad(has_data, 1)[column, row])

    def at(self, xy_m: Floats) -> Floats:
        """The value at each point."""
        corners, (east, north), _ = self._corners(xy_m)
        south_north = corners[0] + east * (corners[1] - corners[0])
        return np.asarray(south_north[0] + north * (south_north[1] - south_north[0]))

    def with_gradient_at(self, xy_m: Floats) -> tuple[Floats, Floats, Floats]:
        """The value at each point, and its derivatives by x and by y."""
        corners, (east, north), (east_per_m, north_per_m) = self._corners(xy_m)
        rise = corners[1] - corners[0]
        south, northern = corners[0] + east * rise
        by_x = (rise[0] + north * (rise[1] - rise[0])) * east_per_m
        return south + north * (northern - south), by_x, (northern - south) * north_per_m

    def _corners(self, xy_m: Floats) -> tuple[Floats, Floats, Floats]:
        """The values around each point as [west or east, south or north, point, ...].

        Then, for each axis, how far the point is across its cell, and the derivative of that.
        """
        nodes = []
        shares = []
        slopes = []
        for axis_m, at_m in zip(self.axes_m, xy_m.T, strict=True):
            node = axis_m[1:-1].searchsorted(at_m, "right")
            width_m = axis_m[node + 1] - axis_m[node]
            share = (at_m - axis_m[node]) / width_m
            nodes.append(np.array([node, node + 1]))
            shares.append(share.clip(0, 1))
            slopes.append((share == shares[-1]) / width_m)
        shape = 2, len(xy_m), *[1] * (self.values.ndim - 2)
        corners = self.values[nodes[0][:, None], nodes[1]].astype(np.float64)
        return corners, np.reshape(shares, shape), np.reshape(slopes, shape)
