"""One state of the layout on the screen, and the edits that lead from one state to the next."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.kept import SAME_PLACE_M, Kept, kept_without
from windlayout.constraints.site import Exclusion, Origin
from windlayout.domain import layout as layouts
from windlayout.domain.layout import Layout, with_cells
from windlayout.domain.network import Network
from windlayout.editor.choices import TypeChoices
from windlayout.inputs.assembly.edits import edited
from windlayout.problem import Problem, fleet_of, inputs_of, routing_key
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import checksum

_LEAST_ZONE_M2 = 1.0


@dataclass(frozen=True, eq=False)
class Design:
    """What the user has made of a problem. Turbines go by their numbers, never their rows."""

    layout: Layout
    released: frozenset[int] = frozenset()
    """The problem's kept turbines that are kept no longer, by their index among those."""
    drawn: tuple[Exclusion, ...] = ()
    removed: frozenset[str] = frozenset()
    """The keys of the problem's own exclusion zones that no longer apply."""
    network: Network | None = None
    """The cables as they were last routed, which may have been for earlier positions."""
    routing_key: str = ""
    """Stands for the substations and cable types that they were routed with."""
    label: str = "Open"
    """The edit that made it."""

    @classmethod
    def of(cls, problem: Problem, layout: Layout, network: Network | None = None) -> "Design":
        return cls(fleet_of(problem, layout).layout).routed(network, problem)

    @property
    def xy_m(self) -> Floats:
        return self.layout.xy_m

    def row_of(self, number: int) -> int:
        if number not in self.layout.numbers:
            raise InputError(f"there is no turbine {number}")
        return self.layout.numbers.index(number)

    def called(self, number: int) -> str:
        return f"turbine {self.layout.labels[self.row_of(number)]}"

    def is_locked(self, number: int) -> bool:
        row = self.row_of(number)
        return self.layout.locked[row] or self.layout.existing[row]

    def _unlocked_row(self, number: int) -> int:
        if self.is_locked(number):
            raise InputError(f"{self.called(number)} is locked")
        return self.row_of(number)

    def at(self, xy_m: Floats, label: str) -> "Design":
        return replace(self, layout=replace(self.layout, xy_m=xy_m), label=label)

    def moved(self, number: int, to_m: Floats) -> "Design":
        xy_m = self.xy_m.copy()
        xy_m[self._unlocked_row(number)] = to_m
        return self.at(xy_m, f"Move {self.called(number)}")

    def added(self, at_m: Floats) -> "Design":
        layout = layouts.joined(self.layout, Layout(np.array([at_m])))
        return replace(self, layout=layout, label=f"Add turbine {layout.numbers[-1]}")

    def placed(self, number: int | None, at_m: Floats) -> "Design":
        """With this turbine moved there, or a new one if it has no number."""
        return self.added(at_m) if number is None else self.moved(number, at_m)

    def deleted(self, number: int) -> "Design":
        rows = np.delete(np.arange(len(self.layout)), self._unlocked_row(number))
        if not len(rows):
            raise InputError("a farm needs at least one turbine")
        layout = layouts.only(self.layout, rows)
        return replace(self, layout=layout, label=f"Delete {self.called(number)}")

    def with_type(
        self, number: int, index: int, choices: TypeChoices, problem: Problem
    ) -> "Design":
        """The cables go, since they were sized for the former type.

        A kept turbine stays locked, but it is no longer the one that was built.
        """
        design = self.with_lock(number, False, problem).with_lock(
            number, self.is_locked(number), problem
        )
        layout = choices.given(design.layout, self.row_of(number), index)
        label = f"Change {self.called(number)}'s type"
        return replace(design, layout=layout, network=None, label=label)

    def with_lock(self, number: int, is_locked: bool, problem: Problem) -> "Design":
        row = self.row_of(number)
        layout = with_cells(self.layout, "locked", {row: is_locked})
        if is_locked:
            return replace(self, layout=layout, label=f"Lock {self.called(number)}")
        released = self.released
        if problem.kept and layout.existing[row]:
            apart_m = np.hypot(*(problem.kept.xy_m - self.xy_m[row]).T)
            released |= set(np.flatnonzero(apart_m <= SAME_PLACE_M).tolist())
        layout = with_cells(layout, "existing", {row: False})
        return replace(
            self, layout=layout, released=released, label=f"Unlock {self.called(number)}"
        )

    def routed(self, network: Network | None, problem: Problem) -> "Design":
        """With these cables, if there are any."""
        if network is None:
            return self
        key = routing_key(problem, fleet_of(problem, self.layout))
        return replace(self, network=network, routing_key=key)

    def with_zone(self, corners_m: Floats, problem: Problem) -> "Design":
        """An outline that crosses itself is split there."""
        area = shapely.make_valid(
            shapely.Polygon(corners_m), method="structure", keep_collapsed=False
        )
        if area.area < _LEAST_ZONE_M2:
            raise InputError("an exclusion zone needs three corners that enclose an area")
        zones = self.zones(problem)
        names = (f"zone {count}" for count in range(1, len(zones) + 2))
        zone = Exclusion(area, 0.0, next(n for n in names if all(z.name != n for z in zones)))
        return replace(self, drawn=(*self.drawn, zone), label=f"Draw {zone.name}")

    def without_zone(self, key: str, problem: Problem) -> "Design":
        zone = next((zone for zone in self.zones(problem) if key_of(zone) == key), None)
        if zone is None or zone.origin is not Origin.USER:
            raise InputError("there is no such exclusion zone to remove")
        drawn = tuple(other for other in self.drawn if other is not zone)
        removed = self.removed | {key} if len(drawn) == len(self.drawn) else self.removed
        return replace(self, drawn=drawn, removed=removed, label=f"Remove {zone.name}")

    def zones(self, problem: Problem) -> tuple[Exclusion, ...]:
        own = problem.site.exclusions
        left = (zone for zone in own if not self.removed or key_of(zone) not in self.removed)
        return (*left, *self.drawn)

    def kept(self, problem: Problem) -> Kept | None:
        """Those of the problem's kept turbines that still are."""
        return problem.kept and kept_without(problem.kept, self.released)

    def inputs(self, problem: Problem) -> dict[str, Any] | None:
        """The problem's own, with the zones and the kept turbines as they are now."""
        if (inputs := inputs_of(problem)) is None:
            return None
        own = [zone for zone in problem.site.exclusions if zone.origin is Origin.USER]
        lifted = [
            at for at, zone in enumerate(own) if self.removed and key_of(zone) in self.removed
        ]
        return edited(inputs, problem, lifted, self.drawn, self.released)


def key_of(zone: Exclusion) -> str:
    """Names an exclusion zone by its content, so that the name outlives the server."""
    return checksum(zone.geometry.wkb + repr((zone.buffer_m + 0.0, zone.name)).encode())
