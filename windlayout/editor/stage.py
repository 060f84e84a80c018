"""What the options of one scenario give: its problem, or as much of one as there is."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Site
from windlayout.editor.choices import TypeChoices
from windlayout.editor.design import Design
from windlayout.editor.rasters import Bounds
from windlayout.editor.scoring import Scorer
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.options.project import Table
from windlayout.outputs.sections.inspection import Inspection
from windlayout.problem import Problem
from windlayout.search.settings import SearchSettings
from windlayout.support.errors import InputError
from windlayout.support.notices import Notice

if TYPE_CHECKING:
    from windlayout.editor.placement import Placer

_VIEW_MARGIN = 0.2
_AROUND_LAYOUT_D = 15


@dataclass(eq=False)
class Stage:
    key: str
    """Stands for the options."""
    table: Table
    site: Site
    """Without a site, this is only the part of the world that the map shows."""
    area: BaseGeometry
    """The site's outline, or the surroundings of a layout that has none."""
    problem: Problem | None = None
    """There is one as soon as there is a site, even if the count is still needed."""
    context: LoadContext | None = None
    """None for a run that is as it was opened."""
    inspection: Inspection | None = None
    notices: Sequence[Notice] = ()
    needs: Sequence[str] = ()
    """The keys without which there can be no layout."""
    error: str = ""
    settings: SearchSettings = field(default_factory=SearchSettings)
    references: Sequence[dict[str, Any]] = ()
    """The reference layers, as the page draws them."""
    opened: Design | None = None
    """The layout that the editor was opened on, whose own types can be given to any turbine."""

    def __post_init__(self) -> None:
        self.types = lru_cache(8)(self._types)
        self.fitted: dict[Design | None, Design] = {}
        self._placer: Placer | None = None
        self._building = threading.Lock()

    @property
    def is_whole(self) -> bool:
        return self.problem is not None and not self.needs

    @property
    def whole(self) -> Problem:
        if self.problem is None or self.needs:
            raise InputError(self.error or "the project is not finished; see what it still needs")
        return self.problem

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.whole)

    @cached_property
    def view(self) -> Bounds:
        low_m, high_m = np.reshape(self.area.bounds, (2, 2))
        margin_m = _VIEW_MARGIN * (high_m - low_m).max()
        return (*(low_m - margin_m).tolist(), *(high_m + margin_m).tolist())

    @property
    def placer(self) -> "Placer":
        from windlayout.editor.placement import Placer  # The kernels are slow to import.

        with self._building:
            self._placer = self._placer or Placer(self.whole, self.area)
        return self._placer

    def _types(self, design: Design) -> TypeChoices:
        return TypeChoices(self.whole, [one.layout for one in (self.opened, design) if one])


def area_of(site: Site, problem: Problem | None, opened: Design | None) -> BaseGeometry:
    if not (site.is_everywhere and problem and opened):
        return site.outline
    around_m = _AROUND_LAYOUT_D * problem.turbine.rotor_diameter_m
    xy_m = opened.xy_m
    return shapely.box(*(xy_m.min(axis=0) - around_m), *(xy_m.max(axis=0) + around_m))
