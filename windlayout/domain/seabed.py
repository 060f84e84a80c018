"""The depth of the water."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from windlayout.support.arrays import Bools, Floats, freeze_field
from windlayout.support.errors import InputError, require_number


@dataclass(frozen=True, eq=False)
class Seabed:
    """`depth_m[column, row]` is bilinear between even nodes. Beyond the grid, its edge holds."""

    name: str
    x_m: Floats
    y_m: Floats
    depth_m: Floats
    known: Bools
    """Which nodes have data, each for the cell about it. The others repeat the nearest that has."""
    min_depth_m: float = 0.0
    max_depth_m: float | None = None

    def __post_init__(self) -> None:
        nodes = tuple(
            len(freeze_field(self, axis, "a sea bed's axes", 1)) for axis in ("x_m", "y_m")
        )
        if min(nodes) < 2 or not self.depth_m.shape == self.known.shape == nodes:
            raise InputError(
                "a sea bed needs two nodes or more along each axis, and a depth at each"
            )
        require_number("the least depth", self.min_depth_m)
        if self.max_depth_m is not None:
            what = "--max-depth, in metres down from the surface,"
            require_number(what, self.max_depth_m, self.min_depth_m)

    @property
    def cell_m(self) -> Floats:
        return np.array([self.x_m[1] - self.x_m[0], self.y_m[1] - self.y_m[0]])

    def _nodes(self, xy_m: Floats) -> Floats:
        return np.asarray((xy_m - [self.x_m[0], self.y_m[0]]) / self.cell_m).T

    def at(self, xy_m: Floats) -> Floats:
        return np.asarray(
            map_coordinates(self.depth_m, self._nodes(xy_m), np.float64, 1, "nearest")
        )

    def covers(self, xy_m: Floats) -> Bools:
        return np.asarray(map_coordinates(self.known, self._nodes(xy_m), bool, 0, "grid-constant"))
