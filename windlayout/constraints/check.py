"""All the constraints of one problem, and the check that decides whether a layout is feasible."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from windlayout.constraints.forms import Curtailable, ForbiddenArea, Form, Load, PairDistance
from windlayout.constraints.kept import Kept
from windlayout.constraints.protocol import Check, CheckedLayout, Constraint, FarmContext
from windlayout.constraints.site import Site
from windlayout.constraints.spacing import Spacing, covering
from windlayout.constraints.violation import Violation
from windlayout.domain import layout as layouts
from windlayout.domain.fleet import Catalogue, Fleet
from windlayout.domain.layout import Layout
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

SomeForm = TypeVar("SomeForm", bound=Form)


@dataclass(frozen=True)
class Feasibility:
    """A layout's violations, worst first, and the figures of the built-in constraints.

    A margin is the tightest one, and is negative where the constraint is broken. It is None where
    there is no such constraint. What kept turbines break among themselves does not count.
    """

    boundary_margin_m: float
    spacing_margin_m: float | None
    exclusion_margin_m: float | None
    violations: tuple[Violation, ...]
    row_margin_m: float | None = None
    row_directions_deg: tuple[float, ...] | None = None
    noise_margin_db: float | None = None
    noise_db: tuple[float, ...] | None = None
    """The level at each dwelling, in dB(A)."""
    turbulence_ratio: tuple[float, ...] | None = None
    """Each turbine's effective turbulence over its class's limit, at the worst speed."""
    equivalent_turbulence_ratio: tuple[float, ...] | None = None
    """The same with both summed as fatigue over the site's wind speeds."""
    flicker_hours: tuple[float, ...] | None = None
    flicker_minutes: tuple[int, ...] | None = None
    """At each dwelling: hours of shadow flicker in a year, and minutes on its worst day."""
    elevation_m: tuple[float | None, ...] | None = None
    slope_deg: tuple[float | None, ...] | None = None
    """At each turbine, or None where the terrain has no data."""
    figures: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """Those of every constraint by their JSON keys, so that a new one needs no field here."""

    @property
    def feasible(self) -> bool:
        return not self.violations


def feasibility_of(checks: Sequence[Check]) -> Feasibility:
    figures = {name: value for check in checks for name, value in check.figures.items()}
    broken = (one for check in checks for one in check.violations)
    values = {entry.name: figures.get(entry.name) for entry in fields(Feasibility)}
    values["violations"] = tuple(sorted(broken, key=lambda one: (-one.metres, -one.amount)))
    values["figures"] = figures
    return Feasibility(**values)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class ConstraintSet:
    farm: FarmContext
    members: tuple[Constraint, ...]

    @cached_property
    def kept(self) -> Kept | None:
        return next((one for one in self.members if isinstance(one, Kept)), None)

    def checks(self, fleet: Fleet) -> list[Check]:
        new = np.flatnonzero(np.logical_not(fleet.layout.existing))
        if not len(new):
            return [replace(check, violations=()) for check in self.checks_as_new(fleet)]
        layout = CheckedLayout(self.farm, fleet, new)
        return [constraint.check(layout) for constraint in self.members]

    def checks_as_new(self, fleet: Fleet) -> list[Check]:
        """Check these turbines as if none were kept, and so with nothing excused."""
        return self._unkept.checks(replace(fleet, layout=replace(fleet.layout, existing=())))

    def searched(self, xy_m: Floats) -> Fleet:
        """A whole layout of the search, which has the kept turbines in their own rows."""
        return self.farm.cached(_searched_fleet, (self.kept, len(xy_m))).at(xy_m)

    def allows(self, xy_m: Floats) -> bool:
        """Whether a whole layout of the search is feasible."""
        return not any(check.violations for check in self.checks(self.searched(xy_m)))

    @cached_property
    def _unkept(self) -> "ConstraintSet":
        others = tuple(one for one in self.members if one is not self.kept)
        return ConstraintSet(replace(self.farm, fixed=self.farm.fixed.only([])), others)

    def without(self, *dropped: Constraint) -> "ConstraintSet":
        return replace(self, members=tuple(besides(self.members, dropped)))

    @cached_property
    def _forms(self) -> list[Sequence[Form]]:
        return [constraint.search_forms(self.farm) for constraint in self.members]

    def giving(self, *kinds: type[Form]) -> "ConstraintSet | None":
        """The constraints that give a form of these kinds, if any, with the kept turbines."""
        chosen = [
            one
            for one, forms in zip(self.members, self._forms, strict=True)
            if any(isinstance(form, kinds) for form in forms)
        ]
        members = *chosen, *filter(None, [self.kept])
        return replace(self, members=members) if chosen else None

    def forms(self, kind: type[SomeForm]) -> list[SomeForm]:
        return [form for forms in self._forms for form in forms if isinstance(form, kind)]

    def require_headroom(self, loads: Iterable[Load] = ()) -> None:
        """Refuse a limit that neither curtailment nor a new layout could meet."""
        for load in (*loads, *(form.load for form in self.forms(Curtailable))):
            for place in np.argwhere(load.headroom <= 0)[:1, 0].tolist():
                raise InputError(load.why_no_headroom(place))

    @cached_property
    def site(self) -> Site:
        """The site, less every forbidden area."""
        site = self.farm.site
        zones = [form.zone for form in self.forms(ForbiddenArea)]
        return replace(site, exclusions=(*site.exclusions, *zones)) if zones else site

    @cached_property
    def spacing(self) -> Spacing:
        """The spacing that meets every pair distance."""
        return covering([form.spacing for form in self.forms(PairDistance)])


def _searched_fleet(kept_and_count: tuple[Kept | None, int], farm: FarmContext) -> Fleet:
    kept, count = kept_and_count
    fixed = farm.fixed.layout
    layout = layouts.joined(fixed, Layout(np.zeros((count - len(fixed), 2))))
    slots = kept.slots(count) if kept else np.empty(0, np.int64)
    rows = np.concatenate([slots, np.delete(np.arange(count), slots)])
    return Catalogue(farm.conditions).fleet(layouts.only(layout, rows.argsort()))


def among(constraints: Iterable[Constraint], others: Iterable[Constraint]) -> list[Constraint]:
    """Those that are in `others`. They go by identity, since a user's may hold arrays."""
    wanted = set(map(id, others))
    return [one for one in constraints if id(one) in wanted]


def besides(constraints: Iterable[Constraint], others: Iterable[Constraint]) -> list[Constraint]:
    """Those that are not in `others`."""
    unwanted = set(map(id, others))
    return [one for one in constraints if id(one) not in unwanted]
