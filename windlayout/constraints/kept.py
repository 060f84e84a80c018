"""Our own turbines that do not move."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windlayout.constraints.violation import Violation, format_metres
from windlayout.support.arrays import Floats, Ints, freeze_points
from windlayout.support.errors import InputError, require_count

SAME_PLACE_M = 0.1
"""A printed table may round a kept turbine's place by this much."""


@dataclass(frozen=True, eq=False)
class Kept:
    """Turbines that stay at `xy_m`. They are numbered from 1, unless they have `numbers`."""

    xy_m: Floats
    numbers: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        count = len(freeze_points(self, "xy_m", "kept turbines"))
        numbers = tuple(require_count("a kept turbine's number", n) for n in self.numbers)
        object.__setattr__(self, "numbers", numbers)
        if numbers and not len(numbers) == len(set(numbers)) == count:
            raise InputError("each kept turbine needs a number of its own")

    def slots(self, turbines: int) -> Ints:
        """Their rows in a layout. Numbers beyond its count give way to their order."""
        if self.numbers and max(self.numbers) <= turbines:
            return np.array(self.numbers) - 1
        return np.arange(len(self.xy_m))

    def among(self, xy_m: Floats) -> Ints:
        """The row that stands for each of them, in a layout of any order."""
        # The root makes a turbine in its own place outweigh any chain of near misses.
        return np.asarray(linear_sum_assignment(np.sqrt(cdist(self.xy_m, xy_m)))[1])

    def with_new(self, new_m: Floats) -> Floats:
        """The whole of one layout or of many, from their other turbines."""
        turbines = new_m.shape[-2] + len(self.xy_m)
        xy_m, slots = np.empty((*new_m.shape[:-2], turbines, 2)), self.slots(turbines)
        xy_m[..., slots, :], xy_m[..., np.delete(np.arange(turbines), slots), :] = self.xy_m, new_m
        return xy_m

    def without(self, xy_m: Floats) -> Floats:
        return np.delete(xy_m, self.among(xy_m), axis=0)


def check_kept(xy_m: Floats, kept: Kept) -> tuple[Ints, list[Violation]]:
    """The rows of the layout that are kept turbines, and the kept turbines that it lacks."""
    if len(xy_m) < len(kept.xy_m):
        raise InputError(f"a layout of {len(xy_m)} cannot hold the {len(kept.xy_m)} kept turbines")
    rows = kept.among(xy_m)
    moved_m = np.linalg.norm(xy_m[rows] - kept.xy_m, axis=1)
    has_moved = moved_m > SAME_PLACE_M
    return rows[~has_moved], [
        Violation(
            "keep",
            (row + 1,),
            metres,
            f"kept turbine {slot + 1} is missing: turbine {row + 1} is {format_metres(metres)} "
            "from its place",
        )
        for slot, row, metres in zip(
            *(values[has_moved].tolist() for values in (kept.slots(len(xy_m)), rows, moved_m)),
            strict=True,
        )
    ]
