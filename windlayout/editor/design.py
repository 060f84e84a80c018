"""One layout with its cables and its origin, and the edits that lead from one to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windlayout.domain import layout as layouts
from windlayout.domain.layout import Layout, with_cells
from windlayout.domain.network import Network
from windlayout.editor.choices import TypeChoices
from windlayout.evaluation import Evaluation
from windlayout.outputs.sections.search import origin_of
from windlayout.problem import Problem, fleet_of, routing_key
from windlayout.run import Run, search_of
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.wording import counted

_MOST_NAME_LETTERS = 60


class Origin(NamedTuple):
    """What a report may truly say of how a layout was made."""

    text: str = "The layout was given to windlayout."
    is_edited: bool = False
    found_mwh: float = 0.0
    """Its AEP when a search found it. Another AEP shows that the inputs have changed."""
    caution: str = ""
    """The search's warning that its gain comes from a coarse rose."""
    spread_for: str = ""
    """Stands for the site and the count, if the turbines were only spread evenly."""

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Origin":
        if run := search_of(evaluation):
            return cls(origin_of(run), False, run.aep_mwh, run.coarse_rose_warning or "")
        return cls(origin_of(evaluation))


@dataclass(frozen=True, eq=False)
class Design:
    """Turbines go by their numbers, never their rows."""

    layout: Layout
    crs: str | None
    """That of the layout's metres."""
    count: int
    """How many turbines the inputs asked for. The user may have added or deleted some since."""
    network: Network | None = None
    """The cables as they were last routed, which may have been for earlier positions."""
    routing_key: str = ""
    """Stands for the substations and cable types that they were routed with."""
    origin: Origin = Origin()  # noqa: RUF009
    run: Run | None = None
    """The search that found it. The journal keeps only the `origin`."""
    label: str = "Open"
    """The edit that made it."""

    @classmethod
    def of(cls, problem: Problem, layout: Layout) -> "Design":
        return cls(fleet_of(problem, layout).layout, problem.site.crs, problem.turbine_count)

    @classmethod
    def of_run(cls, run: Run) -> "Design":
        design = cls(run.layout, run.problem.site.crs, len(run.layout), origin=Origin.of(run))
        is_whole = run.finished and search_of(run)
        return replace(design, run=run if is_whole else None).routed(run.network, run.problem)

    @property
    def xy_m(self) -> Floats:
        return self.layout.xy_m

    def row_of(self, number: int) -> int:
        if number not in self.layout.numbers:
            raise InputError(f"there is no turbine {number}")
        return self.layout.numbers.index(number)

    def called(self, *numbers: int) -> str:
        if len(numbers) > 1:
            return counted(len(numbers), "turbine")
        return f"turbine {self.layout.labels[self.row_of(numbers[0])]}"

    def is_locked(self, number: int) -> bool:
        row = self.row_of(number)
        return self.layout.locked[row] or self.layout.existing[row]

    def _unlocked_rows(self, numbers: Sequence[int]) -> list[int]:
        for number in filter(self.is_locked, numbers):
            raise InputError(f"{self.called(number)} is locked")
        return list(map(self.row_of, numbers))

    def _by_hand(self, layout: Layout, label: str) -> "Design":
        origin = self.origin._replace(is_edited=True, spread_for="")
        return replace(self, layout=layout, origin=origin, run=None, label=label)

    def _marked(self, layout: Layout, label: str) -> "Design":
        """The turbines stand as they stood, but the layout is now the user's to keep."""
        return replace(self, layout=layout, origin=self.origin._replace(spread_for=""), label=label)

    def moved(self, numbers: Sequence[int], to_m: Floats) -> "Design":
        """The first goes there, and the others keep their places around it."""
        rows = self._unlocked_rows(numbers)
        xy_m = self.xy_m.copy()
        xy_m[rows] = to_m + (xy_m[rows] - xy_m[rows[0]])
        layout = layouts.with_free_modes(replace(self.layout, xy_m=xy_m), rows)
        return self._by_hand(layout, f"Move {self.called(*numbers)}")

    def added(self, at_m: Floats) -> "Design":
        layout = layouts.joined(self.layout, Layout(np.array([at_m])))
        return self._by_hand(layout, f"Add turbine {layout.numbers[-1]}")

    def placed(self, numbers: Sequence[int], at_m: Floats) -> "Design":
        """With these turbines moved there, or a new one if there are none."""
        return self.moved(numbers, at_m) if numbers else self.added(at_m)

    def deleted(self, numbers: Sequence[int]) -> "Design":
        rows = np.delete(np.arange(len(self.layout)), self._unlocked_rows(numbers))
        if not len(rows):
            raise InputError("a farm needs at least one turbine")
        return self._by_hand(layouts.only(self.layout, rows), f"Delete {self.called(*numbers)}")

    def renamed(self, number: int, name: str) -> "Design":
        row = self.row_of(number)
        name = " ".join(name.split())
        if len(name) > _MOST_NAME_LETTERS or not name.isprintable():
            raise InputError(f"a name has at most {_MOST_NAME_LETTERS} letters, on one line")
        if name in (label for at, label in enumerate(self.layout.labels) if at != row):
            raise InputError(f"another turbine is called {name}")
        layout = with_cells(self.layout, "names", {row: name})
        return self._marked(layout, f"Rename {self.called(number)}")

    def with_type(self, numbers: Sequence[int], index: int, choices: TypeChoices) -> "Design":
        """The cables go, since they were sized for the former type.

        A kept turbine stays locked, but it is no longer the one that was built.
        """
        locks = {self.row_of(number): self.is_locked(number) for number in numbers}
        layout = with_cells(self.layout, "locked", locks)
        layout = with_cells(layout, "existing", dict.fromkeys(locks, False))
        layout = layouts.with_free_modes(layout, locks)
        for row in locks:
            layout = choices.given(layout, row, index)
        label = f"Change the type of {self.called(*numbers)}"
        return replace(self._by_hand(layout, label), network=None)

    def with_lock(self, numbers: Sequence[int], is_locked: bool) -> "Design":
        cells = dict.fromkeys(map(self.row_of, numbers), is_locked)
        layout = with_cells(self.layout, "locked", cells)
        if not is_locked:
            layout = with_cells(layout, "existing", cells)
        return self._marked(layout, f"{'Lock' if is_locked else 'Unlock'} {self.called(*numbers)}")

    def routed(self, network: Network | None, problem: Problem) -> "Design":
        """With these cables, if there are any."""
        if network is None:
            return self
        key = routing_key(problem, fleet_of(problem, self.layout))
        return replace(self, network=network, routing_key=key)
