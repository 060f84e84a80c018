"""The check that decides whether a layout is feasible."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windlayout.constraints.kept import Kept, check_kept
from windlayout.constraints.noise import Noise, NoiseRule, check_noise
from windlayout.constraints.rows import Rows, check_rows
from windlayout.constraints.rows.fit import RowFit
from windlayout.constraints.site import Site, check_boundary, check_exclusions
from windlayout.constraints.spacing import Spacing, check_apart, check_spacing
from windlayout.constraints.violation import Violation
from windlayout.domain.conditions import Conditions
from windlayout.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Feasibility:
    """The tightest margin of each kind, None where there is no such constraint.

    What kept turbines break among themselves does not count.
    """

    boundary_margin_m: float
    spacing_margin_m: float | None
    exclusion_margin_m: float | None
    violations: tuple[Violation, ...]
    """Worst first."""
    row_margin_m: float | None = None
    row_directions_deg: tuple[float, ...] | None = None
    noise_margin_db: float | None = None
    noise_db: tuple[float, ...] | None = None
    """At each dwelling, in dB(A)."""

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass(frozen=True, eq=False)
class Rules:
    """All that a layout must meet. `conditions` gives the neighbours and the hub height."""

    site: Site
    spacing: Spacing
    conditions: Conditions
    kept: Kept | None = None
    rows: Rows | None = None
    noise: Noise | None = None

    @property
    def kept_m(self) -> Floats:
        return self.kept.xy_m if self.kept else np.empty((0, 2))

    @cached_property
    def noise_rule(self) -> NoiseRule | None:
        hub_m, neighbours = self.conditions.turbine.hub_height_m, self.conditions.neighbours
        return NoiseRule(self.noise, hub_m, neighbours, self.kept_m) if self.noise else None

    @cached_property
    def kept_rows(self) -> RowFit | None:
        """The rows of the kept turbines, if they stand on any. New turbines then continue them."""
        if not (self.rows and self.kept):
            return None
        fit = self.rows.fit(self.kept_m, self.spacing.least_m)
        return None if check_rows(fit, np.arange(len(self.kept_m)), self.rows)[1] else fit

    def broken_by_kept(self, kept_m: Floats, slots: Ints) -> tuple[Violation, ...]:
        """What these turbines break among themselves, in these rows of a layout."""
        return _measured(kept_m, slots, kept_m[:0], replace(self, kept=None)).violations

    def row_fit(self, xy_m: Floats, kept_m: Floats) -> RowFit | None:
        """Of the new turbines, and after them the kept ones if those stand on rows."""
        in_rows_m = np.vstack([xy_m, kept_m]) if self.kept_rows else xy_m
        return self.rows.fit(in_rows_m, self.spacing.least_m) if self.rows else None

    def parted(self, xy_m: Floats) -> tuple[Ints, Ints, list[Violation]]:
        """The rows of the new turbines and of the kept ones, and the kept ones that are missing."""
        kept, missing = check_kept(xy_m, self.kept) if self.kept else (np.empty(0, np.int64), [])
        return np.setdiff1d(np.arange(len(xy_m)), kept), kept, missing


def check_layout(xy_m: Floats, rules: Rules) -> Feasibility:
    new, kept, missing = rules.parted(xy_m)
    if not len(new):
        return replace(_measured(xy_m, kept, xy_m[:0], replace(rules, kept=None)), violations=())
    found = _measured(xy_m[new], np.concatenate([new, kept]), xy_m[kept], rules)
    return replace(found, violations=(*missing, *found.violations))


def _measured(xy_m: Floats, indices: Ints, kept_m: Floats, rules: Rules) -> Feasibility:
    """`indices` has the layout's rows for the new turbines at `xy_m`, and then for the kept."""
    boundary_m, broken = check_boundary(xy_m, indices, rules.site)
    exclusion_m, excluded = check_exclusions(xy_m, indices, rules.site)
    spacings = [
        check_spacing(xy_m, indices, rules.spacing),
        check_apart(xy_m, indices, rules.conditions.neighbours_m, rules.spacing, "a neighbour"),
        check_apart(xy_m, indices, kept_m, rules.spacing, "a kept turbine"),
    ]
    spacing_m = min((margin_m for margin_m, _ in spacings if margin_m is not None), default=None)
    broken += excluded + [one for _, too_close in spacings for one in too_close]
    found = Feasibility(boundary_m, spacing_m, exclusion_m, ())
    if rules.rows and (fit := rules.row_fit(xy_m, kept_m)):
        row_m, astray = check_rows(fit, indices, rules.rows)
        found = replace(found, row_margin_m=row_m, row_directions_deg=fit.directions_deg)
        broken += astray
    if rule := rules.noise_rule:
        levels_db = rule.levels_db(np.vstack([xy_m, kept_m]))
        margin_db, too_loud = check_noise(xy_m, indices, levels_db, rule)
        found = replace(found, noise_margin_db=margin_db, noise_db=tuple(levels_db.tolist()))
        broken += too_loud
    broken.sort(key=lambda one: (-one.metres, -(one.decibels or 0)))
    return replace(found, violations=tuple(broken))
