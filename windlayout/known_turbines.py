"""The border between layouts and the released ways to say where a turbine stands.

`Kept`, the places of a `TurbineType` and `turbine_numbers` describe turbines without a layout. Here
they are matched to a layout's rows, once. Beyond this file, no turbine goes by its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from windlayout.constraints.kept import SAME_PLACE_M, Kept, layout_of
from windlayout.domain import layout as layouts
from windlayout.domain.fleet import Catalogue, Fleet
from windlayout.domain.layout import Layout, OwnFigures, as_coordinates, layout_in, with_cells
from windlayout.domain.turbine_type import TurbineType, is_like, keyed
from windlayout.support.arrays import Bools, Floats
from windlayout.support.errors import InputError
from windlayout.support.wording import counted

_SAME_TURBINE_M = 1.0
"""A printed table may move a turbine by less than this."""


@dataclass(frozen=True, eq=False)
class KnownTurbines:
    """What a problem knows of its turbines before it is given a layout."""

    catalogue: Catalogue
    kept: Kept | None
    numbers: tuple[int, ...] | None

    @cached_property
    def has_placed_types(self) -> bool:
        return any(len(other.xy_m) for other in self.catalogue.others)

    @cached_property
    def types_by_key(self) -> dict[str, TurbineType]:
        """The other types, under the names by which a layout can choose them."""
        _, *others = keyed([self.catalogue.main, *self.catalogue.others]).items()
        return dict(others)

    @cached_property
    def fixed(self) -> Fleet:
        """The kept turbines, and then any others whose type has a place."""
        layout = layout_of(self.kept) if self.kept else Layout(np.empty((0, 2)))
        places_m = np.vstack([layout.xy_m[:0], *(one.xy_m for one in self.catalogue.others)])
        layout = layouts.joined(layout, Layout(places_m[is_elsewhere(places_m, layout.xy_m)]))
        return self.catalogue.fleet(self._typed(layout, self._keys_at(layout.xy_m)))

    def fleet(self, given: ArrayLike) -> Fleet:
        """A layout or bare coordinates, with all that the problem knows of these turbines."""
        layout = layout_in(given)
        is_bare = layout is None
        if layout is None or not len(layout):
            layout = Layout(as_coordinates(given))
        if self.numbers and len(self.numbers) == len(layout) and layouts.is_anonymous(layout):
            layout = replace(layout, numbers=self.numbers)
        if self.has_placed_types and not layouts.states_types(layout):
            layout = self._typed(layout, self._keys_at(layout.xy_m))
        layout = self._with_kept(layout)
        if is_bare and self.has_placed_types:
            self._require_placed_types(layout)
        return self.catalogue.fleet(layout)

    def _keys_at(self, xy_m: Floats) -> dict[int, str]:
        """The type of each row that stands at one of that type's places."""
        keys: dict[int, str] = {}
        for key, other in self.types_by_key.items():
            if len(other.xy_m) and len(xy_m):
                apart_m = cdist(other.xy_m, xy_m)
                rows = apart_m.argmin(axis=1)[apart_m.min(axis=1) <= _SAME_TURBINE_M]
                keys |= dict.fromkeys(rows.tolist(), key)
        return keys

    @cached_property
    def _definitions(self) -> dict[str, TurbineType]:
        return {key: replace(one, xy_m=one.xy_m[:0]) for key, one in self.types_by_key.items()}

    def _typed(self, layout: Layout, keys: dict[int, str]) -> Layout:
        """These rows get the problem's types, which the layout then holds in its own right."""
        if not keys:
            return layout
        layout = with_cells(layout, "figures", dict.fromkeys(keys, OwnFigures()))
        return replace(
            layout,
            types=[keys.get(row, own) for row, own in enumerate(layout.types)],
            definitions={
                **layout.definitions,
                **{key: self._definitions[key] for key in keys.values()},
            },
        )

    def _with_kept(self, layout: Layout) -> Layout:
        """A kept turbine a little off its place is still that turbine, and breaks --keep."""
        if self.kept is None or len(layout) < len(self.kept.xy_m):
            return replace(layout, existing=()) if any(layout.existing) else layout
        rows, off_m = self.kept.located(layout.xy_m)
        own = self.fixed.layout
        is_itself = off_m < self.fixed.rotors_m[: len(rows)]
        row_of = {at: int(rows[at]) for at in np.flatnonzero(is_itself).tolist()}
        layout = self._typed(
            layout, {row: own.types[at] for at, row in row_of.items() if own.types[at]}
        )
        for column in ("names", "day_modes", "night_modes"):
            given = getattr(layout, column)
            known = getattr(own, column)
            cells = {row: known[at] for at, row in row_of.items() if known[at] and not given[row]}
            layout = with_cells(layout, column, cells)
        existing = np.zeros(len(layout), bool)
        existing[rows] = (off_m <= SAME_PLACE_M) & own.existing[: len(rows)]
        return replace(layout, existing=existing.tolist())

    def _require_placed_types(self, layout: Layout) -> None:
        """A turbine that has left its place would silently turn into one of the main type."""
        for key, other in self.types_by_key.items():
            if (lacking := len(other.xy_m) - layout.types.count(key)) > 0:
                raise InputError(
                    f"the coordinates have no turbine at {counted(lacking, 'place')} where one of "
                    f"type {other.turbine.name} stands; to move such turbines, give a Layout"
                )


def is_elsewhere(xy_m: Floats, others_m: Floats) -> Bools:
    """Whether each turbine is another than any of those at these places."""
    return np.asarray(cdist(xy_m, others_m).min(axis=1, initial=np.inf) > _SAME_TURBINE_M)


def placed_types(listed: Sequence[TurbineType], fleet: Fleet) -> tuple[TurbineType, ...]:
    """The listed types and any more that the fleet has, each at its places in that fleet."""
    return at_places(listed, fleet.types, fleet.xy_m, TurbineType(fleet.conditions.turbine))


def at_places(
    listed: Sequence[TurbineType], each: Sequence[TurbineType], xy_m: Floats, main: TurbineType
) -> tuple[TurbineType, ...]:
    """The same from a type for `each` position. The main type, by any name, needs no places."""
    types = list(listed)
    rows: list[list[int]] = [[] for _ in types]
    for own in dict.fromkeys(each):
        if is_like(own, main):
            continue
        alike = (one.turbine.name == own.turbine.name and is_like(one, own) for one in types)
        at = next((at for at, is_same in enumerate(alike) if is_same), len(types))
        if at == len(types):
            types.append(own)
            rows.append([])
        rows[at] += [row for row, one in enumerate(each) if one is own]
    places_m = [xy_m[sorted(own_rows)] for own_rows in rows]
    return tuple(
        one if np.array_equal(one.xy_m, own_m) else one.at(own_m)
        for one, own_m in zip(types, places_m, strict=True)
    )
