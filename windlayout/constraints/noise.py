"""Limits on the noise at dwellings."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from windlayout.constraints.dwellings import AtDwellings, Exposure, span_of
from windlayout.constraints.forms import Form, QuietableLoad, ReceptorLoad
from windlayout.constraints.noise_model import UNHEARD_DB, NoiseModel
from windlayout.constraints.protocol import (
    Assessment,
    Check,
    CheckedLayout,
    FarmContext,
    ScheduleColumn,
)
from windlayout.constraints.shapes import Contours, MapShape, Symbol
from windlayout.constraints.violation import format_amount, violation
from windlayout.domain.mode_table import STOPPED, ModeTable
from windlayout.domain.noise import (
    RECEIVER_HEIGHT_M,
    decibels,
    octave_bands_db,
    total_db,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number
from windlayout.support.facts import Fact
from windlayout.support.records import LABEL
from windlayout.support.wording import counted, listed

_TOLERANCE_DB = 1e-9
BINDING_DB = 0.05
"""A dwelling this near its limit is said to bind."""
_PERIODS = ("by day", "at night")
_SILENT_DB = 200
"""Where all turbines stand still, a level and its margin are beyond this."""


class _Levels(NamedTuple):
    """By [period, dwelling]."""

    levels_db: Floats
    limits_db: Floats

    @property
    def margins_db(self) -> Floats:
        return np.asarray(self.limits_db - self.levels_db)

    @property
    def least_db(self) -> Floats:
        """Each dwelling's smaller margin."""
        return np.asarray(self.margins_db.min(axis=0))


@dataclass(frozen=True, eq=False)
class Noise(AtDwellings):
    """Noise limits at dwellings, checked by ISO 9613-2:1996 as a screening figure.

    Args:
        xy_m: The coordinates of the dwellings (receptors) in metres, of shape (dwellings, 2).
        limits_db: The limit in dB(A): one for all dwellings, or one each. Infinity means no limit.
        sound_power_db: The sound power level of one turbine in dB(A): a total, or eight octave
            bands from 63 Hz.
        ground_factor: From 0 for hard ground to 1 for porous ground.
        names: What reports call the dwellings.
        modes: Internal. The noise modes and the night's limits, from `load_problem`.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> problem = replace(wl.load_case("iea37-16"), noise=wl.Noise([[600, 0]], 40, 105))
        >>> round(problem.check([[0, 0]]).noise_db[0], 1)
        37.5
    """

    name = "noise"
    unit = "dB"
    at_limit = 0.01
    flag = "--dwellings"
    caveat = "Noise levels are for screening, and do not replace a noise assessment."

    xy_m: Floats
    limits_db: Floats
    sound_power_db: Floats
    ground_factor: float = 0.5
    names: tuple[str, ...] = field(default=(), metadata=LABEL)
    modes: ModeTable | None = None

    def __post_init__(self) -> None:
        self._freeze_dwellings("limits_db")
        require_number("the ground factor", self.ground_factor, 0, 1)
        limits_db = np.append(self.limits_db, self.modes.night_limits_db if self.modes else [])
        for limit_db in np.unique(limits_db[limits_db != np.inf]):
            require_number("a noise limit in dB(A)", limit_db, 1, 120)
        object.__setattr__(self, "sound_power_db", octave_bands_db(self.sound_power_db))

    def models(self, farm: FarmContext) -> list[NoiseModel]:
        """One for all hours, or with modes, one for each period."""
        return farm.cached(Noise._models, self)

    def _models(self, farm: FarmContext) -> list[NoiseModel]:
        limits_db = [self.limits_db, *([self.modes.night_limits_db] if self.modes else [])]
        sound = self.sound_power_db, self.ground_factor, self.modes
        return [
            NoiseModel(farm, self.xy_m, own_db, *sound, period)
            for period, own_db in enumerate(limits_db)
        ]

    def _when(self, period: int) -> str:
        """To follow a level or a limit."""
        return f" {_PERIODS[period]}" if self.modes else ""

    def check(self, layout: CheckedLayout) -> Check:
        models = self.models(layout.farm)
        levels_db = np.array([model.levels_db(layout.fleet) for model in models])
        levels = _Levels(levels_db, np.array([model.limits_db for model in models]))
        over = np.argwhere(levels.margins_db < -_TOLERANCE_DB)
        found = []
        for period, at in over.tolist():
            loudest = models[period].loudest(layout, self.xy_m[at])
            excess_db = -levels.margins_db[period, at]
            text = (
                f"{self.label(at)} is {format_amount(excess_db, self.unit)} over its limit of "
                f"{levels.limits_db[period, at]:.4g} dB(A){self._when(period)}, most of all from "
                f"turbine {layout.labels[loudest]}"
            )
            numbers = layout.numbers[[loudest]]
            found.append(violation(self.name, numbers, excess_db, self.unit, text))
        margin_db = float(levels.least_db.min()) if np.isfinite(levels.least_db).any() else None
        figures: dict[str, Any] = {"noise_margin_db": margin_db}
        figures |= zip(("noise_db", "night_noise_db"), map(tuple, levels_db.tolist()), strict=False)
        return Check(self, layout, margin_db, found, figures, levels, self.xy_m[over[:, 1]])

    def search_forms(self, farm: FarmContext) -> list[Form]:
        models = self.models(farm)
        headrooms = np.array([model.headroom for model in models])

        def why_no_headroom(at: int) -> str:
            model = models[headrooms[:, at].argmin()]
            return (
                f"the neighbours alone give {model.standing_db[at]:.1f} dB(A) at {self.label(at)}, "
                f"whose limit is {model.limits_db[at]:g}{self._when(model.period)}; raise its "
                "limit, or leave out their sound power"
            )

        day = models[0]
        load = ReceptorLoad(self.xy_m, headrooms.min(axis=0), why_no_headroom, day.intensity_of_one)
        if self.modes is None:
            return [load]
        shared = replace(load, headroom=np.column_stack([one.own_headroom for one in models]))
        quietable = QuietableLoad(shared, self.modes, day.intensity_of_each)
        return [quietable] if self.modes.main else [quietable, load]

    def warnings(self, check: Check) -> list[str]:
        fleet = check.layout.fleet
        if not (self.modes and fleet.operation):
            return []
        modes = fleet.operation.day_modes, fleet.operation.night_modes
        rows = zip(fleet.layout.labels, *modes, strict=True)
        if idle := [label for label, day, night in rows if day == night == STOPPED]:
            return [
                f"noise: {counted(len(idle), 'turbine')} must stand still by day and by night "
                f"({listed(idle)}); fewer turbines would yield as much"
            ]
        return []

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        span = span_of(self.limits_db, "dB(A)") or "no limit"
        if self.modes:
            night = span_of(self.modes.night_limits_db, "dB(A)") or "no limit"
            span += f" by day, and {night} from {self.modes.night}"
        limits = f"{counted(len(self.xy_m), 'dwelling')}, {span}"
        heard = f"receptor height {RECEIVER_HEIGHT_M:g} m, ground factor {self.ground_factor:g}"
        bands = "by octave from 63 Hz " + ", ".join(f"{db:.1f}" for db in self.sound_power_db)
        facts = [
            Fact("Noise limits", f"{limits}; {heard}"),
            Fact("Sound power", f"{total_db(self.sound_power_db):.1f} dB(A); {bands}"),
        ]
        if self.modes and self.modes.main:
            each = (f"{m.name} {total_db(m.sound_power_db):.1f}" for m in self.modes.main)
            facts.append(Fact("Noise modes", f"{', '.join(each)} dB(A)"))
        return facts

    def result_facts(self, check: Check) -> list[Fact]:
        """The loudest dwelling may have a higher limit than those that bind."""
        facts = []
        for period, model in enumerate(self.models(check.layout.farm)):
            levels_db = check.detail.levels_db[period]
            at = int(levels_db.argmax())
            limit_db = model.given_limits_db[at]
            own = f"whose limit is {limit_db:g}" if limit_db < np.inf else "which has no limit"
            remark = f"a screening figure at {self.label(at)}, {own}"
            binds = check.detail.margins_db[period] < BINDING_DB
            binds[at] = False
            if binds.any():
                remark += f"; elsewhere, {self._where_reached(binds)}"
            label = f"Loudest{self._when(period) or ' dwelling'}"
            facts.append(Fact(label, f"{levels_db[at]:.1f} dB(A)", remark))
        return facts

    def assessment(self, check: Check) -> Assessment:
        model = self.models(check.layout.farm)[-1]
        levels: _Levels = check.detail
        margins_db = levels.least_db
        pairs = zip(levels.levels_db, levels.limits_db, strict=True)
        columns = *(own_db for pair in pairs for own_db in pair), margins_db
        headings = ("Day", "Limit", "Night", "Limit") if self.modes else ("dB(A)", "Limit")
        table = self._table(
            check.layout.xy_m,
            np.lexsort((-levels.levels_db[-1], margins_db.round(2))),
            margins_db < BINDING_DB,
            (*headings, "Margin"),
            lambda at: [f"{db[at]:z.2f}" if abs(db[at]) < _SILENT_DB else "–" for db in columns],
            "These are screening figures in dB(A), by ISO 9613-2:1996. They assume flat ground, no "
            "barriers and every dwelling downwind, with no allowance for tones or uncertainty.",
        )
        contours = Contours(
            f"Sound pressure level{self._when(model.period)}, dB(A)",
            self.unit,
            lambda points_m: decibels(model.intensity_of_all(points_m, check.layout.fleet)),
            range(30, 60, 5),
            model.given_limits_db,
            self.xy_m,
            margins_db,
        )
        return Assessment("Noise at the dwellings", table, contours)

    def exposures(self, check: Check) -> list[Exposure]:
        models = self.models(check.layout.farm)

        def text(model: NoiseModel, at: int) -> str:
            limit_db = model.given_limits_db[at]
            limit = f"limit {limit_db:g}" if limit_db < np.inf else "no limit"
            level_db = check.detail.levels_db[model.period, at]
            return f"{level_db:.1f} dB(A){self._when(model.period)}, {limit}"

        return [
            Exposure(
                "; ".join(text(model, at) for model in models),
                margin_db < BINDING_DB,
                margin_db < -_TOLERANCE_DB,
            )
            for at, margin_db in enumerate(check.detail.least_db.tolist())
        ]

    def dwelling_columns(self, check: Check) -> list[ScheduleColumn]:
        columns = []
        for model in self.models(check.layout.farm):
            name = ("noise", "night noise")[model.period]
            columns += [
                ScheduleColumn(f"{name} (dB(A))", 2, check.detail.levels_db[model.period]),
                ScheduleColumn(f"{name} limit (dB(A))", 2, model.given_limits_db),
            ]
        return columns

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        binds = check.detail.least_db < BINDING_DB if check else None
        return self._shapes(binds, Symbol.RECEPTOR_AT_LIMIT)

    def why_binding(self, check: Check | None) -> str:
        if check is None:
            return "noise is the limit"
        return (
            f"noise is the limit, most of all at {self.label(int(check.detail.least_db.argmin()))}"
        )

    def when_kept_break_it(self, farm: FarmContext) -> str:
        return f"so there the new ones together stay {UNHEARD_DB} dB below them"
