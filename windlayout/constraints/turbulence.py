"""The turbulence class of IEC 61400-1, as a limit on each turbine's effective turbulence."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.constraints.forms import Form, TurbineLoad
from windlayout.constraints.protocol import (
    Assessment,
    Check,
    CheckedLayout,
    Constraint,
    FarmContext,
    ScheduleColumn,
    TurbineColumn,
)
from windlayout.constraints.shapes import Curves, MapShape, Symbol
from windlayout.constraints.violation import Violation, format_amount, violation
from windlayout.domain.ambient import normal_sigma_ms
from windlayout.domain.conditions import Conditions
from windlayout.domain.effective_turbulence import (
    HALF_ANGLE_DEG,
    REACH_D,
    REFERENCE_INTENSITY,
    WOEHLER_EXPONENT,
    EffectiveTurbulence,
    added_damage,
    ambient_damage,
    ambient_shares,
    effective_turbulence,
    operating_speeds_ms,
    speed_limits_ms,
    varies_by_sector,
)
from windlayout.domain.fleet import Fleet
from windlayout.support.arrays import Axes, Floats, Ints, grid_points, refined_axes
from windlayout.support.errors import require_choice
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted

_KEPT_ALLOWANCE = 1.01
"""A kept turbine that is already over the limit may get this much more turbulence."""
_BINDING_RATIO = 0.995
_ROUNDING = 1e-9
_LISTED_TURBINES = 20
_SPECIAL_CLASS = "S"
_SAMPLED_PLACES = 400


class _Turbulence(NamedTuple):
    """By turbine, at its worst checked speed. A *reference* is the I_ref that would just do."""

    references: Floats
    speeds_ms: Floats
    main_sources: Ints
    equivalent_references: Floats
    worst_sigma_ms: Floats
    """The worst turbine's, at every operating speed."""
    by_speed: EffectiveTurbulence
    """At the operating speeds of all the types."""


def _turbulence_of(fleet: Fleet) -> _Turbulence:
    xy_m = fleet.xy_m
    speeds_ms, is_running, is_checked = operating_speeds_ms(fleet.turbines)
    by_speed = effective_turbulence(fleet.conditions, xy_m, speeds_ms)
    sigma_ms, frequency, sources, *_ = by_speed
    unit_ms = normal_sigma_ms(1, speeds_ms)
    worst = np.arange(len(xy_m)), (is_checked * sigma_ms / unit_ms).argmax(axis=1)
    damage, allowed = (
        (is_running * (frequency + 1e-200) * ms**WOEHLER_EXPONENT).sum(1)
        for ms in (sigma_ms, unit_ms)
    )
    references = (sigma_ms / unit_ms)[worst]
    equivalent = (damage / allowed) ** (1 / WOEHLER_EXPONENT)
    worst_ms = sigma_ms[references.argmax(), is_running[references.argmax()]]
    return _Turbulence(
        references, speeds_ms[worst[1]], sources[worst], equivalent, worst_ms, by_speed
    )


def _lowest_class(reference: float) -> str:
    fitting = [name for name, own in REFERENCE_INTENSITY.items() if reference <= own + _ROUNDING]
    return fitting[-1] if fitting else _SPECIAL_CLASS


@dataclass(frozen=True)
class TurbulenceClass(Constraint):
    """Without a class it limits nothing, and only reports which class each turbine needs."""

    name = "turbulence"
    unit = "%"
    flag = "--turbulence-class"
    caveat = "Effective turbulence is a screening figure, and not the maker's load assessment."

    letter: str | None = None

    def __post_init__(self) -> None:
        if self.letter is not None:
            require_choice("turbulence class", self.letter, REFERENCE_INTENSITY)

    def _allowed_references(self, fleet: Fleet) -> Floats:
        """What each turbine is allowed: the class's, or more for an existing one over it."""
        limit = REFERENCE_INTENSITY[str(self.letter)]
        allowed = np.full(len(fleet.xy_m), limit)
        if len(rows := np.flatnonzero(fleet.layout.existing)):
            standing = _turbulence_of(fleet.only(rows)).references
            allowed[rows] = np.where(standing > limit, _KEPT_ALLOWANCE * standing, limit)
        return allowed

    def check(self, layout: CheckedLayout) -> Check:
        found = _turbulence_of(layout.fleet)
        figures = {"lowest_turbulence_class": tuple(map(_lowest_class, found.references))}
        if self.letter is None:
            return Check(self, layout, None, [], figures, found)
        limit = REFERENCE_INTENSITY[self.letter]
        limits = np.full(len(layout.xy_m), limit)
        if (found.references[layout.existing_rows] > limit).any():
            limits = self._allowed_references(layout.fleet)
        margins = 100 * (1 - found.references / limits)
        over = np.flatnonzero(found.references > limits + _ROUNDING).tolist()
        broken = [self._violation(layout, found, at, -margins[at]) for at in over]
        ratios = {
            "turbulence_ratio": tuple((found.references / limit).tolist()),
            "equivalent_turbulence_ratio": tuple((found.equivalent_references / limit).tolist()),
        }
        return Check(self, layout, float(margins.min()), broken, figures | ratios, found)

    def _violation(
        self, layout: CheckedLayout, found: _Turbulence, at: int, excess: float
    ) -> Violation:
        """A kept turbine's excess is the fault of the nearest new one."""
        blamed = layout.new[np.hypot(*(layout.new_m - layout.xy_m[at]).T).argmin()]
        source = _source_text(layout, int(found.main_sources[at]))
        text = (
            f"turbine {layout.labels[at]} has {format_amount(excess, self.unit)} more turbulence "
            f"at {found.speeds_ms[at]:g} m/s than class {self.letter} allows, "
            + (f"most of all from {source}" if source else "without any wake")
        )
        return violation(self.name, [layout.numbers[blamed]], excess, self.unit, text)

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return list(farm.cached(TurbulenceClass._forms, self)) if self.letter else []

    def _forms(self, farm: FarmContext) -> list[Form]:
        """The cases are the checked speeds, and the loads are damages."""
        conditions = farm.conditions
        limit = REFERENCE_INTENSITY[str(self.letter)]
        speeds_ms, _, is_checked = operating_speeds_ms([*farm.fixed.turbines, conditions.turbine])
        speeds_ms = speeds_ms[is_checked.any(axis=0)]
        is_checked = is_checked[:, is_checked.any(axis=0)]
        axes_m = _axes_m(conditions)
        damage_at = partial(ambient_damage, conditions, speeds_ms=speeds_ms)
        least = damage_at(_places_on_site_m(farm, axes_m)).min(axis=0)
        ambient_ms = least ** (1 / WOEHLER_EXPONENT)
        unit_ms = normal_sigma_ms(1, speeds_ms)
        limits = np.append(self._allowed_references(farm.fixed), limit + _ROUNDING / 2)
        headroom = np.outer(limits, unit_ms) ** WOEHLER_EXPONENT
        headroom[:-1] -= damage_at(farm.kept_m)
        headroom[-1] -= least
        headroom[~is_checked] = np.inf
        standing_m, standing = farm.fixed.conditions.everyone(farm.kept_m)
        types = list(dict.fromkeys([conditions.turbine, *standing]))
        cts = np.array([[turbine.thrust_coefficient(speeds_ms)] for turbine in types])

        def why_no_headroom(_: int) -> str:
            at = (is_checked[-1] * ambient_ms / unit_ms).round(12).argmax()
            needed = _lowest_class(ambient_ms[at] / unit_ms[at])
            remedy = "no class fits" if needed == _SPECIAL_CLASS else f"it needs class {needed}"
            return (
                f"the ambient turbulence alone is {ambient_ms[at] / speeds_ms[at]:.1%} at "
                f"{speeds_ms[at]:g} m/s, where class {self.letter} allows "
                f"{limit * unit_ms[at] / speeds_ms[at]:.1%}; {remedy} even without wakes"
            )

        form = TurbineLoad(
            standing_m,
            headroom,
            why_no_headroom,
            np.array([types.index(turbine) for turbine in standing], np.int64),
            REACH_D * np.array([turbine.rotor_diameter_m for turbine in types]),
            lambda shares: added_damage(conditions, speeds_ms, cts, REACH_D * shares[:, None]),
            HALF_ANGLE_DEG,
            partial(ambient_shares, conditions, speeds_ms=speeds_ms),
            axes_m,
            (lambda xy_m: damage_at(xy_m) - least) if varies_by_sector(conditions) else None,
        )
        return [form]

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        return [Fact("Turbulence class", f"{self.letter}; {_assumptions(farm.fixed.conditions)}")]

    def result_facts(self, check: Check) -> list[Fact]:
        worst = check.detail.references.argmax()
        needed = _lowest_class(reference := check.detail.references[worst])
        remark = f"a screening figure; the worst is turbine {check.layout.labels[worst]}"
        if self.letter is None:
            value = "above class A+" if needed == _SPECIAL_CLASS else f"needs class {needed}"
            return [Fact("Turbulence", value, remark)]
        ratio = reference / REFERENCE_INTENSITY[self.letter]
        return [Fact("Turbulence", f"{ratio:.1%} of class {self.letter}", remark)]

    def _reference_class(self, check: Check) -> str:
        """The class that ratios refer to: the one asked for, or else the one that is needed."""
        needed = _lowest_class(check.detail.references.max())
        return self.letter or ("A+" if needed == _SPECIAL_CLASS else needed)

    def assessment(self, check: Check) -> Assessment:
        found = check.detail
        layout = check.layout
        letter = self._reference_class(check)
        limit = REFERENCE_INTENSITY[letter]
        classes = check.figures["lowest_turbulence_class"]
        order = np.argsort(-found.references, kind="stable")
        binding = len(self._binding(check))
        rows = [
            [
                layout.labels[at],
                classes[at],
                f"{found.references[at] / limit:.3f}",
                f"{found.speeds_ms[at]:g}",
                f"{found.equivalent_references[at] / limit:.3f}",
                _source_text(layout, found.main_sources[at]) or "none",
            ]
            for at in order[: max(_LISTED_TURBINES, binding)].tolist()
        ]
        remark = (
            "These are screening figures by IEC 61400-1: the method of edition 3, with the wake "
            f"formula of later editions. Here {_assumptions(layout.fleet.conditions)}. "
            f"The ratio is to the limit of class {letter} at the worst speed. The equivalent ratio "
            "sums fatigue over all speeds. Class S is above A+."
        )
        for needed in dict.fromkeys(classes[at] for at in order[len(rows) :]):
            unlisted = [at for at in order[len(rows) :] if classes[at] == needed]
            labels = [layout.labels[at] for at in sorted(unlisted, key=layout.numbers.__getitem__)]
            others = f"{counted(len(labels), 'more turbine')}: {', '.join(labels)}"
            remark += f" Class {needed} is the lowest for {others}."
        header = "Turbine", "Lowest class", "Ratio", "At (m/s)", "Equivalent", "Main wake"
        table = Table(header, rows, range(2, 5), range(binding), remark, is_wide=False)
        return Assessment("Effective turbulence", table, chart=_curves(check, int(order[0])))

    def turbine_columns(self, check: Check) -> list[TurbineColumn]:
        letter = self._reference_class(check)
        percent = 100 * check.detail.references / REFERENCE_INTENSITY[letter]
        return [TurbineColumn("Turbulence", f"% of class {letter}", 1, percent)]

    def schedule_columns(self, check: Check) -> list[ScheduleColumn]:
        return [ScheduleColumn("turbulence ratio", 3, check.figures["turbulence_ratio"])]

    def _binding(self, check: Check) -> Ints:
        return np.flatnonzero(np.array(check.figures.get("turbulence_ratio", ())) > _BINDING_RATIO)

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        """Join each turbine at the limit to the source of its most damaging wake."""
        if check is None:
            return []
        everyone_m = np.vstack([check.layout.xy_m, farm.conditions.neighbours_m])
        sources = check.detail.main_sources
        lines = [everyone_m[[at, sources[at]]] for at in self._binding(check) if sources[at] >= 0]
        shape = MapShape("wake at turbulence limit", Symbol.LINK, shapely.MultiLineString(lines))
        return [shape] if lines else []

    def why_binding(self, check: Check | None) -> str:
        if check is None:
            return f"the neighbours alone break turbulence class {self.letter} all over the site"
        return f"turbulence class {self.letter} is the limit"

    def when_kept_break_it(self, farm: FarmContext) -> str:
        return f"so the new ones may add at most {_KEPT_ALLOWANCE - 1:.0%} to theirs"


def _axes_m(conditions: Conditions) -> Axes | None:
    """The nodes between which the wind or its turbulence varies, if either does."""
    measured = conditions.turbulence_by_speed
    field = conditions.grid or (measured and measured.by_place)
    return field.site_axes_m if field else None


def _places_on_site_m(farm: FarmContext, axes_m: Axes | None) -> Floats:
    outline = farm.site.outline
    inner_m = shapely.get_coordinates(outline.representative_point())
    if not (axes_m and varies_by_sector(farm.conditions)):
        return inner_m
    low_m, high_m = np.reshape(outline.bounds, (2, 2))
    nodes_m = grid_points(refined_axes(axes_m, low_m, high_m, _SAMPLED_PLACES, _SAMPLED_PLACES))
    return np.vstack([inner_m, nodes_m[shapely.intersects_xy(outline, *nodes_m.T)]])


def _source_text(layout: CheckedLayout, source: int) -> str | None:
    if source < 0:
        return None
    return f"turbine {layout.labels[source]}" if source < len(layout.xy_m) else "a neighbour"


def _assumptions(conditions: Conditions) -> str:
    _, first_ms, last_ms = speed_limits_ms(conditions.turbine)
    ambient = f"the ambient {conditions.turbulence or 0:.1%} is taken to hold at 15 m/s"
    if measured := conditions.turbulence_by_speed:
        has_sectors = measured.sector_mean is not None and len(measured.sector_mean) > 1
        further = ["direction"] * has_sectors + ["place"] * bool(measured.by_place)
        ambient = (
            f"the ambient turbulence is as measured at each {' and '.join(['speed', *further])}"
        )
    others = " for the main type" if conditions.other_types else ""
    if any(turbine.ct_curve is None for turbine in conditions.own_types):
        ambient += "; without a thrust curve, Ct is 8/9 even in strong wind, which overstates it"
    return f"speeds of {first_ms} to {last_ms} m/s are checked{others}, and {ambient}"


def _curves(check: Check, worst: int) -> Curves:
    speeds_ms, is_running, _ = operating_speeds_ms(check.layout.fleet.turbines)
    speeds_ms = speeds_ms[is_running[worst]]
    results_ms = {
        f"turbine {check.layout.labels[worst]}": check.detail.worst_sigma_ms,
        "ambient": check.detail.by_speed.ambient_ms[worst, is_running[worst]],
    }
    return Curves(
        "Effective turbulence at the worst turbine",
        "Wind speed (m/s)",
        "Turbulence intensity (%)",
        speeds_ms,
        {label: 100 * sigma_ms / speeds_ms for label, sigma_ms in results_ms.items()},
        {
            f"class {letter}": 100 * normal_sigma_ms(reference, speeds_ms) / speeds_ms
            for letter, reference in REFERENCE_INTENSITY.items()
        },
        speed_limits_ms(check.layout.fleet.turbines[worst])[1:],
    )
