"""Bathymetry: the water depth over the site."""

from dataclasses import dataclass, field

import numpy as np

from windlayout.domain.field import Field
from windlayout.domain.fine_cells import FineCells
from windlayout.support.arrays import Bools, Floats
from windlayout.support.errors import require_number
from windlayout.support.records import LABEL


@dataclass(frozen=True, eq=False)
class Seabed(Field):
    """The values are depths in metres, positive under water. Turbines stay within the limits."""

    name: str = field(default="bathymetry", metadata=LABEL)
    min_depth_m: float = 0.0
    max_depth_m: float | None = None
    spread_m: Floats | None = None
    """In a coarser copy, how far the file's own cells lie above or below each value."""
    fine: FineCells | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("the minimum depth", self.min_depth_m)
        if self.max_depth_m is not None:
            what = "--max-depth, in metres down from the surface,"
            require_number(what, self.max_depth_m, self.min_depth_m)

    def under(self, xy_m: Floats) -> Floats:
        """The depth at turbines, between the file's own cells."""
        if self.fine is None:
            return self.at(xy_m)
        depth_m = self.sampled_under(xy_m)[:, 0]
        return np.where(np.isnan(depth_m), self.at(xy_m), depth_m)

    def sampled(self, xy_m: Floats) -> Floats:
        """At each point, the depth between the nodes and that of its cell, or NaN without data."""
        depths_m = np.column_stack([self.at(xy_m), self.nearest(xy_m)])
        return np.where(self.covers(xy_m)[:, None], depths_m, np.nan)

    def sampled_under(self, xy_m: Floats) -> Floats:
        """The same at turbines, from the file's own cells."""
        return self.fine.at(xy_m, self.sampled) if self.fine else self.sampled(xy_m)

    def allows(self, xy_m: Floats) -> Bools:
        """Whether both ways of reading the depth are within the limits."""
        depths_m = self.sampled_under(xy_m)
        # Many grids write all land as 0.
        is_within = depths_m >= self.min_depth_m if self.min_depth_m else depths_m > 0
        if self.max_depth_m is not None:
            is_within &= depths_m <= self.max_depth_m
        return np.asarray(is_within.all(axis=1))
