"""How each turbine of a layout gets its type. No other file decides that."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from windlayout.domain import layout as layouts
from windlayout.domain.conditions import Conditions
from windlayout.domain.layout import MAIN_TYPE, Layout, OwnFigures
from windlayout.domain.operation import Operation
from windlayout.domain.turbine import Turbine, resized
from windlayout.domain.turbine_type import TurbineType, is_like
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError, require_count
from windlayout.support.wording import listed

STAND_IN = re.compile(r"stand-in for (\d+(?:\.\d+)?) MW, (\d+(?:\.\d+)?) m")
"""The name of a type that is another one, scaled to this rated power and rotor diameter."""
_SAME_SIZE = 0.02
_SAME_HUB_M = 0.05


@dataclass(frozen=True, eq=False)
class Fleet:
    """A layout, with each turbine's type looked up."""

    layout: Layout
    types: Sequence[TurbineType]
    """One for each turbine, under its own name even if it is the main type in all else."""
    conditions: Conditions
    """What the energy of just this layout depends on."""
    operation: Operation | None = None
    """Its modes and stops, where the problem curtails and they have been chosen."""

    @property
    def xy_m(self) -> Floats:
        return self.layout.xy_m

    @property
    def turbines(self) -> list[Turbine]:
        return [one.turbine for one in self.types]

    @property
    def kinds(self) -> Ints:
        """For each turbine, 0 for the main type, or else 1 plus its index in the other types."""
        return self.conditions.kinds_of(self.xy_m)

    @property
    def is_mixed(self) -> bool:
        return bool(self.conditions.other_types)

    @property
    def rotors_m(self) -> Floats:
        return np.array([one.turbine.rotor_diameter_m for one in self.types], np.float64)

    @property
    def fixed_rows(self) -> Ints:
        """The turbines that a search leaves: locked ones, existing ones and other types."""
        is_held = np.logical_or(self.layout.locked, self.layout.existing)
        return np.flatnonzero(is_held | (self.kinds > 0))

    def only(self, rows: Sequence[int] | Ints) -> "Fleet":
        """These rows, in this order."""
        conditions = self.conditions
        if self.is_mixed:
            conditions = replace(conditions, kinds=self.kinds[np.asarray(rows, np.int64)])
        return Fleet(layouts.only(self.layout, rows), [self.types[row] for row in rows], conditions)

    def at(self, xy_m: Floats) -> "Fleet":
        """The same turbines in other places."""
        return replace(self, layout=replace(self.layout, xy_m=xy_m), operation=None)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The turbine types of a problem, by name."""

    conditions: Conditions
    """Those of a farm that has only the main type."""
    others: Sequence[TurbineType] = ()

    @cached_property
    def main(self) -> TurbineType:
        return TurbineType(self.conditions.turbine)

    def named(self, name: str) -> TurbineType | None:
        return self.main if name == MAIN_TYPE else type_named(name, [self.main, *self.others])

    def fleet(self, layout: Layout) -> Fleet:
        choices = list(zip(layout.types, layout.figures, strict=True))
        distinct = dict.fromkeys(choices)
        require_count(
            "the number of different turbines", len(distinct), 0, limits.MAX_TURBINE_TYPES
        )
        found = {choice: self._type_of(layout, *choice) for choice in distinct}
        types = [found[choice] for choice in choices]
        others = [one for one in dict.fromkeys(found.values()) if not _is_like(one, self.main)]
        if not others:
            return Fleet(layout, types, self.conditions)
        kind_of = {one: kind for kind, one in enumerate(others, 1)}
        kinds = np.array([kind_of.get(one, 0) for one in types], np.int64)
        return Fleet(layout, types, replace(self.conditions, other_types=(*others,), kinds=kinds))

    def _type_of(self, layout: Layout, name: str, figures: OwnFigures) -> TurbineType:
        found = layout.definitions.get(name) or self.named(name)
        if found is None:
            known = listed(one.turbine.name for one in (self.main, *self.others))
            raise InputError(f"the layout has the unknown type {name!r:.60}; the types are {known}")
        return with_figures(found, figures, may_resize=name == MAIN_TYPE)


_is_like = lru_cache(4 * limits.MAX_TURBINE_TYPES)(is_like)


def type_named(name: object, types: Sequence[TurbineType]) -> TurbineType | None:
    folded = _folded(str(name))
    return next((one for one in types if _folded(one.turbine.name) == folded), None)


def _folded(name: str) -> str:
    """Systems differ in how they write an accent, and nobody can see it."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def is_other_size(turbine: Turbine, figures: OwnFigures) -> bool:
    """Registers round their rotors and rated powers, so a near figure counts as the same."""
    pairs = (
        (figures.rotor_diameter_m, turbine.rotor_diameter_m),
        (figures.rated_power_w, turbine.rated_power_w),
    )
    return any(own and abs(own / usual - 1) > _SAME_SIZE for own, usual in pairs)


def is_other_hub(turbine: Turbine, figures: OwnFigures) -> bool:
    return abs((figures.hub_height_m or turbine.hub_height_m) - turbine.hub_height_m) > _SAME_HUB_M


def stand_in(turbine: Turbine, figures: OwnFigures) -> Turbine:
    """The turbine at another size. A missing figure follows from its power per swept area."""
    per_m2 = turbine.rated_power_w / turbine.rotor_diameter_m**2
    rated_w = figures.rated_power_w or per_m2 * (figures.rotor_diameter_m or 0) ** 2
    rotor_m = figures.rotor_diameter_m or round((rated_w / per_m2) ** 0.5)
    name = f"stand-in for {rated_w / 1e6:.3g} MW, {rotor_m:g} m"
    return replace(resized(turbine, rotor_m, rated_w), name=name)


@lru_cache(4 * limits.MAX_TURBINE_TYPES)
def with_figures(start: TurbineType, figures: OwnFigures, may_resize: bool) -> TurbineType:
    """A type with one turbine's own figures. A type that is chosen by name keeps its size."""
    turbine = start.turbine
    if may_resize and is_other_size(turbine, figures):
        turbine = stand_in(turbine, figures)
    if figures.hub_height_m and is_other_hub(turbine, figures):
        turbine = replace(turbine, hub_height_m=figures.hub_height_m)
    if figures.sound_power_db:
        return replace(start, turbine=turbine, sound_power_db=np.array([figures.sound_power_db]))
    return start if turbine is start.turbine else replace(start, turbine=turbine)
