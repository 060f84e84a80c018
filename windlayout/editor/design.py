"""One state of the layout on the screen, and the edits that lead from one state to the next."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.kept import Kept
from windlayout.constraints.site import Exclusion, Origin
from windlayout.domain.network import Network
from windlayout.domain.turbine_type import TurbineType, kinds_of
from windlayout.problem import Problem, as_layout, constraints_of
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

_LEAST_ZONE_M2 = 1.0
_NETWORK = [entry.name for entry in fields(Network)]


@dataclass(frozen=True, eq=False)
class Design:
    """What the user has made of a problem. Turbines go by their numbers, never their rows."""

    xy_m: Floats
    numbers: tuple[int, ...]
    locked: frozenset[int] = frozenset()
    kept: frozenset[int] = frozenset()
    """The locked turbines that the problem itself keeps, and whose faults do not count."""
    drawn: tuple[Exclusion, ...] = ()
    removed: frozenset[str] = frozenset()
    """The keys of the problem's own exclusion zones that no longer apply."""
    network: Network | None = None
    """The cables as they were last routed, which may have been for an earlier layout."""
    label: str = "Open"
    """The edit that made it."""
    kinds: Mapping[int, int] = field(default_factory=dict)
    """For each turbine that is not of the main type, 1 plus its index in `Problem.other_types`."""

    @classmethod
    def of(cls, problem: Problem, xy_m: Floats, network: Network | None = None) -> "Design":
        constraints = constraints_of(problem)
        numbers = constraints.farm.numbers(len(xy_m))
        kept = frozenset(numbers[constraints.kept_rows(xy_m)].tolist())
        pairs = zip(numbers.tolist(), kinds_of(problem.other_types, xy_m).tolist(), strict=True)
        kinds = {number: kind for number, kind in pairs if kind}
        return cls(xy_m, tuple(numbers.tolist()), kept, kept, network=network, kinds=kinds)

    def row_of(self, number: int) -> int:
        if number not in self.numbers:
            raise InputError(f"there is no turbine {number}")
        return self.numbers.index(number)

    def _unlocked_row(self, number: int) -> int:
        if number in self.locked:
            raise InputError(f"turbine {number} is locked")
        return self.row_of(number)

    def moved(self, number: int, to_m: Floats) -> "Design":
        xy_m = self.xy_m.copy()
        xy_m[self._unlocked_row(number)] = to_m
        return replace(self, xy_m=xy_m, label=f"Move turbine {number}")

    def added(self, at_m: Floats) -> "Design":
        xy_m, number = as_layout(np.vstack([self.xy_m, at_m])), max(self.numbers) + 1
        label = f"Add turbine {number}"
        return replace(self, xy_m=xy_m, numbers=(*self.numbers, number), label=label)

    def placed(self, number: int | None, at_m: Floats) -> "Design":
        """With this turbine moved there, or a new one if it has no number."""
        return self.added(at_m) if number is None else self.moved(number, at_m)

    def deleted(self, number: int) -> "Design":
        xy_m = np.delete(self.xy_m, self._unlocked_row(number), axis=0)
        if not len(xy_m):
            raise InputError("a farm needs at least one turbine")
        numbers = tuple(other for other in self.numbers if other != number)
        left = replace(self.with_kind(number, 0), network=self.network)
        return replace(left, xy_m=xy_m, numbers=numbers, label=f"Delete turbine {number}")

    def with_kind(self, number: int, kind: int) -> "Design":
        """The cables go, since they were sized for the former type."""
        self.row_of(number)
        kinds = {n: own for n, own in {**self.kinds, number: kind}.items() if own}
        return replace(self, kinds=kinds, network=None, label=f"Change turbine {number}'s type")

    def other_types(self, problem: Problem) -> tuple[TurbineType, ...]:
        kinds = np.array([self.kinds.get(number, 0) for number in self.numbers])
        return tuple(
            one.at(self.xy_m[kinds == at]) for at, one in enumerate(problem.other_types, 1)
        )

    def with_lock(self, number: int, is_locked: bool) -> "Design":
        self.row_of(number)
        if is_locked:
            return replace(self, locked=self.locked | {number}, label=f"Lock turbine {number}")
        locked, kept = self.locked - {number}, self.kept - {number}
        return replace(self, locked=locked, kept=kept, label=f"Unlock turbine {number}")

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

    def as_kept(self, numbers: frozenset[int]) -> Kept | None:
        rows = sorted(map(self.row_of, numbers))
        return Kept(self.xy_m[rows], tuple(row + 1 for row in rows)) if rows else None

    @property
    def current_network(self) -> Network | None:
        is_current = self.network and np.array_equal(self.network.starts_m, self.xy_m)
        return self.network if is_current else None

    def as_json(self) -> dict[str, Any]:
        plain = {name: sorted(getattr(self, name)) for name in ("locked", "kept", "removed")}
        return plain | {
            "xy_m": self.xy_m.tolist(),
            "numbers": self.numbers,
            "drawn": [(zone.name, zone.buffer_m, zone.geometry.wkb_hex) for zone in self.drawn],
            "network": self.network and {k: getattr(self.network, k).tolist() for k in _NETWORK},
            "label": self.label,
            "kinds": list(self.kinds.items()),
        }

    @classmethod
    def from_json(cls, plain: dict[str, Any]) -> "Design":
        network, zones = plain["network"], plain["drawn"]
        return cls(
            as_layout(plain["xy_m"]),
            tuple(plain["numbers"]),
            frozenset(plain["locked"]),
            frozenset(plain["kept"]),
            tuple(Exclusion(shapely.from_wkb(wkb), m, name) for name, m, wkb in zones),
            frozenset(plain["removed"]),
            network and Network(*(np.array(network[key]) for key in _NETWORK)),
            plain["label"],
            dict(plain.get("kinds", ())),
        )


def key_of(zone: Exclusion) -> str:
    """Names an exclusion zone by its content, so that the name outlives the server."""
    return f"{zlib.crc32(zone.geometry.wkb + repr((zone.buffer_m + 0.0, zone.name)).encode()):08x}"
