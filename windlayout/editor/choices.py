"""The types that a turbine can be given in the editor."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from windlayout.domain.layout import MAIN_TYPE, Layout, OwnFigures, with_cells
from windlayout.domain.turbine_type import TurbineType, is_like, label_of
from windlayout.problem import Problem, turbines_of


class Choice(NamedTuple):
    """What a layout writes for such a turbine, and the type that this stands for."""

    name: str
    figures: OwnFigures
    type: TurbineType


class TypeChoices:
    """The problem's types, the main one first, and any more that these layouts have."""

    def __init__(self, problem: Problem, layouts: Sequence[Layout] = ()) -> None:
        known = turbines_of(problem)
        self._catalogue = known.catalogue
        self.listed = [Choice(MAIN_TYPE, OwnFigures(), known.catalogue.main)]
        self.listed += [Choice(key, OwnFigures(), one) for key, one in known.types_by_key.items()]
        self.definitions = {
            key: one.at(one.xy_m[:0])
            for key, one in known.types_by_key.items()
            if len(one.xy_m) or known.catalogue.named(key) is not one
        }
        """The types that no option names, and that a layout must therefore hold itself."""
        for layout in (one for one in layouts if not self.lacking(one)):
            self.definitions |= layout.definitions
            types = known.catalogue.fleet(layout).types
            for own in dict.fromkeys(map(Choice, layout.types, layout.figures, types)):
                if self._index(own.type) is None:
                    self.listed.append(own)
        self._known_index = lru_cache(256)(self._index)

    def _index(self, own: TurbineType) -> int | None:
        for at, (_, _, one) in enumerate(self.listed):
            if one.turbine.name == own.turbine.name and is_like(one, own):
                return at
        return None

    @property
    def labels(self) -> list[str]:
        turbines = [choice.type.turbine for choice in self.listed]
        return [label_of(turbine, turbines) for turbine in turbines]

    def indices(self, layout: Layout) -> list[int]:
        return [self._known_index(one) or 0 for one in self._catalogue.fleet(layout).types]

    def lacking(self, layout: Layout) -> set[str]:
        """The types of a layout that are not to be had."""
        names = set(layout.types) - layout.definitions.keys()
        return {name for name in names if self._catalogue.named(name) is None}

    def given(self, layout: Layout, row: int, index: int) -> Layout:
        """The layout with one of these types in a row."""
        name, figures, _ = self.listed[index]
        types = [name if at == row else own for at, own in enumerate(layout.types)]
        layout = replace(
            layout, types=types, definitions={**self.definitions, **layout.definitions}
        )
        return with_cells(layout, "figures", {row: figures})
