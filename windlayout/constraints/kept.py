"""Our own turbines that do not move."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windlayout.constraints.forms import Form
from windlayout.constraints.protocol import Check, CheckedLayout, Constraint, FarmContext
from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.constraints.violation import format_amount, violation
from windlayout.domain.layout import Layout, fixes_modes, only
from windlayout.support.arrays import Floats, Ints, freeze_points
from windlayout.support.errors import InputError, require_count
from windlayout.support.facts import Fact
from windlayout.support.records import LABEL

SAME_PLACE_M = 0.1
"""A printed table may round a kept turbine's place by this much."""


@dataclass(frozen=True, eq=False)
class Kept(Constraint):
    """Turbines of your own farm that must not move. They count toward `turbine_count`.

    Args:
        xy_m: Their coordinates in metres, of shape (turbines, 2).
        numbers: Their numbers in the layout. By default they are numbered from 1.
        names: Their names, if they have any.
        existing: Internal. For a search, which of them are built and not merely locked.
        day_modes: Internal. The noise mode that each must run in by day, as in `Layout`.
        night_modes: Internal. The same for the night.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), kept=wl.Kept([[100, 200]]))
        >>> wl.optimize(problem, evaluations=100).xy_m[0].tolist()
        [100.0, 200.0]
    """

    name = "keep"
    flag = "--keep"

    xy_m: Floats
    numbers: tuple[int, ...] = ()
    names: tuple[str, ...] = field(default=(), metadata=LABEL)
    existing: tuple[bool, ...] | None = None
    day_modes: tuple[str, ...] | None = None
    night_modes: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        count = len(freeze_points(self, "xy_m", "kept turbines"))
        numbers = tuple(require_count("a kept turbine's number", n) for n in self.numbers)
        object.__setattr__(self, "numbers", numbers)
        if numbers and not len(numbers) == len(set(numbers)) == count:
            raise InputError("each kept turbine needs a number of its own")
        object.__setattr__(self, "names", tuple(self.names))
        if len(self.names) not in (0, count):
            raise InputError(f"{count} kept turbines need as many names, or none")

    def slots(self, turbines: int) -> Ints:
        """Their rows in a layout. With a number beyond its count, they come first."""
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
        slots = self.slots(turbines)
        xy_m = np.empty((*new_m.shape[:-2], turbines, 2))
        xy_m[..., slots, :] = self.xy_m
        xy_m[..., np.delete(np.arange(turbines), slots), :] = new_m
        return xy_m

    def without(self, xy_m: Floats) -> Floats:
        """The reverse of `with_new`."""
        return np.delete(xy_m, self.slots(len(xy_m)), axis=0)

    def located(self, xy_m: Floats) -> tuple[Ints, Floats]:
        """The row of a layout that stands for each kept turbine, and how far off that is."""
        if len(xy_m) < len(self.xy_m):
            raise InputError(f"a layout of {len(xy_m)} cannot hold {len(self.xy_m)} kept turbines")
        rows = self.among(xy_m)
        return rows, np.linalg.norm(xy_m[rows] - self.xy_m, axis=1)

    def check(self, layout: CheckedLayout) -> Check:
        rows, off_m = self.located(layout.xy_m)
        missing = []
        for at in np.flatnonzero(off_m > SAME_PLACE_M).tolist():
            own = layout.farm.fixed.layout.labels[at]
            nearest = layout.labels[rows[at]]
            moved = f"turbine {nearest} is {format_amount(off_m[at])} from its place"
            text = f"kept turbine {own} is missing: {moved}"
            numbers = layout.numbers[rows[[at]]]
            missing.append(violation(self.name, numbers, off_m[at], self.unit, text))
        return Check(self, layout, None, missing)

    def search_forms(self, farm: FarmContext) -> list[Form]:
        """The search moves only the new turbines, so it needs none."""
        return []

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        return [Fact("Kept turbines", f"{len(self.xy_m):,} of the turbines, which do not move")]

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        return [MapShape("kept", Symbol.FIXED_TURBINE, shapely.MultiPoint(self.xy_m))]


def kept_without(kept: Kept, dropped: Collection[int]) -> Kept | None:
    """All but those with these indices, or None if none is left."""
    rows = [row for row in range(len(kept.xy_m)) if row not in dropped]
    if len(rows) in (0, len(kept.xy_m)):
        return kept if rows else None
    numbers = tuple(kept.numbers[row] if kept.numbers else row + 1 for row in rows)
    left = Kept(kept.xy_m[rows], numbers, tuple(kept.names[row] for row in rows if kept.names))
    return with_modes_of(only(layout_of(kept), rows), left)


def layout_of(kept: Kept) -> Layout:
    return Layout(
        kept.xy_m,
        kept.numbers,
        kept.names,
        existing=kept.existing or (True,) * len(kept.xy_m),
        day_modes=kept.day_modes or (),
        night_modes=kept.night_modes or (),
    )


def with_modes_of(layout: Layout, kept: Kept) -> Kept:
    """The layout has the same turbines in the same order."""
    if not fixes_modes(layout):
        return kept
    return replace(kept, day_modes=(*layout.day_modes,), night_modes=(*layout.night_modes,))
