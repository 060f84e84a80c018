"""What every constraint does. The search, the run file, JSON and the reports know only this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from windlayout.constraints.forms import ForbiddenArea, Form
from windlayout.constraints.shapes import Calendar, Contours, Curves, MapShape, Symbol
from windlayout.constraints.site import Site
from windlayout.constraints.violation import TOLERANCE_M, Violation, format_amount, violation
from windlayout.domain.conditions import Conditions
from windlayout.domain.fleet import Fleet
from windlayout.domain.length import SizedLength
from windlayout.support.arrays import Floats, Ints
from windlayout.support.facts import Fact, Table

Cached = TypeVar("Cached")


@dataclass(frozen=True, eq=False)
class FarmContext:
    """What a constraint may know of the problem, beside its own fields."""

    site: Site
    conditions: Conditions
    min_spacing_m: float
    fixed: Fleet
    """The turbines that a search leaves where they are."""
    _cache: dict[Any, Any] = field(default_factory=dict, init=False)

    @property
    def kept_m(self) -> Floats:
        return self.fixed.xy_m

    @cached_property
    def existing(self) -> Fleet:
        """Those of them that are built, and whose own faults are excused."""
        return self.fixed.only(np.flatnonzero(self.fixed.layout.existing))

    def cached(self, build: Callable[[Any, "FarmContext"], Cached], constraint: Any) -> Cached:
        """`build(constraint, self)`, worked out once."""
        if (key := (build, constraint)) not in self._cache:
            self._cache[key] = build(constraint, self)
        value: Cached = self._cache[key]
        return value


class CheckedLayout(NamedTuple):
    """A layout under check. Only its `new` turbines can be at fault, and not the existing ones."""

    farm: FarmContext
    fleet: Fleet
    new: Ints
    """Rows of the layout."""

    @property
    def xy_m(self) -> Floats:
        return self.fleet.xy_m

    @property
    def numbers(self) -> Ints:
        return np.array(self.fleet.layout.numbers)

    @property
    def labels(self) -> Sequence[str]:
        """What messages call each turbine."""
        return self.fleet.layout.labels

    @property
    def new_m(self) -> Floats:
        return self.xy_m[self.new]

    @property
    def existing_rows(self) -> Ints:
        return np.delete(np.arange(len(self.xy_m)), self.new)

    def more_than_main_m(self, length: SizedLength) -> Floats:
        """By how much this length of each new turbine exceeds that of the main type."""
        if not (self.fleet.is_mixed and length.follows_size):
            return np.zeros(len(self.new))
        own_m = np.array([length.of(self.fleet.types[row].turbine) for row in self.new])
        return own_m - length.of(self.farm.conditions.turbine)


@dataclass(frozen=True, eq=False)
class Check:
    """How one layout does under one constraint."""

    constraint: "Constraint"
    layout: CheckedLayout
    margin: float | None
    """The tightest, in the constraint's unit, and negative if broken. None if nothing is near."""
    violations: Sequence[Violation]
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Further results, by their JSON keys."""
    detail: Any = None
    """Whatever the constraint wants to keep for its facts and shapes."""
    places_m: Floats | None = None
    """Where each violation is felt, if that is not at its turbines."""


class Assessment(NamedTuple):
    """A constraint's own section of the report."""

    title: str
    table: Table
    contours: Contours | None = None
    chart: Curves | Calendar | None = None


class TurbineColumn(NamedTuple):
    """A figure for each turbine of a layout."""

    label: str
    unit: str
    decimals: int
    values: Floats


class ScheduleColumn(NamedTuple):
    """A column of the workbook, with a figure for each turbine or for each dwelling."""

    heading: str
    decimals: int | None
    """None for whole numbers."""
    values: Sequence[float | None] | Floats
    is_of_place: bool = False
    """Whether it describes the ground, and so stands beside the coordinates."""


class Constraint(ABC):
    """A subclass is a frozen dataclass, so that a run file can hold it.

    It must define `name`, `check` and `search_forms`. Everything else has a default.
    """

    name: ClassVar[str]
    unit: ClassVar[str] = "m"
    at_limit: ClassVar[float] = 0.1
    """A smaller margin is reported as "at the limit"."""
    flag: ClassVar[str | None] = None
    """The option that switches it on, if one does."""
    caveat: ClassVar[str | None] = None
    """A sentence for the report's limits of the model."""

    @abstractmethod
    def check(self, layout: CheckedLayout) -> Check:
        """Check a layout exactly. This alone decides what is feasible.

        A fleet that has no operation yet passes if any curtailment would let it.
        """

    @abstractmethod
    def search_forms(self, farm: FarmContext) -> Sequence[Form]:
        """Restate the constraint for the search. A layout that meets them must pass the check."""

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        """Say what the constraint asks for."""
        return []

    def result_facts(self, check: Check) -> list[Fact]:
        """Give headline figures, beside the margin."""
        return []

    def warnings(self, check: Check) -> list[str]:
        """Say what is no violation, but could change the verdict."""
        return []

    def assessment(self, check: Check) -> Assessment | None:
        return None

    def turbine_columns(self, check: Check) -> list[TurbineColumn]:
        return []

    def schedule_columns(self, check: Check) -> list[ScheduleColumn]:
        """Give the columns that the constraint adds to the turbine schedule."""
        return []

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        """Give what to draw; `check` is None on a map without a layout."""
        areas = [form for form in self.search_forms(farm) if isinstance(form, ForbiddenArea)]
        return [MapShape(form.zone.name, Symbol.AREA, form.zone.area) for form in areas]

    def why_binding(self, check: Check | None) -> str:
        """Say that this is why the turbines do not fit. `check` is of the fullest layout found."""
        return f"the {self.name} constraint is the limit"

    def when_kept_break_it(self, farm: FarmContext) -> str:
        """Say what follows if the kept turbines already break the constraint."""
        return "and they stay so; see --keep"

    def violation_by(
        self, layout: CheckedLayout, new: Sequence[int], amount: float, text: str
    ) -> Violation:
        """Blame one or two new turbines. `text` follows the amount, as "outside the boundary"."""
        rows = layout.new[new].tolist()
        labels = " and ".join(layout.labels[row] for row in rows)
        who = f"turbine {labels} is" if len(rows) == 1 else f"turbines {labels} are"
        numbers = [layout.fleet.layout.numbers[row] for row in rows]
        message = f"{who} {format_amount(amount, self.unit)} {text}"
        return violation(self.name, numbers, amount, self.unit, message)

    def check_each(self, layout: CheckedLayout, margins: Floats, text: str) -> Check:
        """Build the check from one margin for each new turbine."""
        broken = np.flatnonzero(margins < -TOLERANCE_M).tolist()
        found = [self.violation_by(layout, [at], -margins[at], text) for at in broken]
        return Check(self, layout, float(margins.min()), found)
