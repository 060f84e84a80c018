"""Limits on the noise at dwellings."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windlayout.constraints.dwellings import AtDwellings, Exposure, span_of
from windlayout.constraints.forms import Form, ReceptorLoad
from windlayout.constraints.protocol import (
    Assessment,
    Check,
    CheckedLayout,
    FarmContext,
    ScheduleColumn,
)
from windlayout.constraints.shapes import Contours, MapShape, Symbol
from windlayout.constraints.violation import format_amount, violation
from windlayout.domain.fleet import Fleet
from windlayout.domain.noise import (
    RECEIVER_HEIGHT_M,
    decibels,
    intensity,
    octave_bands_db,
    received_intensity,
    total_db,
    total_intensity,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_number
from windlayout.support.facts import Fact
from windlayout.support.records import LABEL
from windlayout.support.wording import counted

_TOLERANCE_DB = 1e-9
BINDING_DB = 0.05
"""A dwelling this near its limit is said to bind."""
UNHEARD_DB = 10
"""Where kept turbines already break a limit, the new ones together stay this far below them."""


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

    def __post_init__(self) -> None:
        self._freeze_dwellings("limits_db")
        require_number("the ground factor", self.ground_factor, 0, 1)
        for limit_db in np.unique(self.limits_db[self.limits_db != np.inf]):
            require_number("a noise limit in dB(A)", limit_db, 1, 120)
        object.__setattr__(self, "sound_power_db", octave_bands_db(self.sound_power_db))

    def check(self, layout: CheckedLayout) -> Check:
        model = layout.farm.cached(NoiseModel, self)
        levels_db = model.levels_db(layout.fleet)
        found = []
        margins_db = model.limits_db - levels_db
        over = np.flatnonzero(margins_db < -_TOLERANCE_DB)
        for at in over.tolist():
            loudest = model.loudest(layout, self.xy_m[at])
            text = (
                f"{self.label(at)} is {format_amount(-margins_db[at], self.unit)} over its limit "
                f"of {model.limits_db[at]:.4g} dB(A), most of all from turbine "
                f"{layout.labels[loudest]}"
            )
            found.append(
                violation(self.name, layout.numbers[[loudest]], -margins_db[at], self.unit, text)
            )
        margin_db = float(margins_db.min()) if np.isfinite(margins_db).any() else None
        figures = {"noise_margin_db": margin_db, "noise_db": tuple(levels_db.tolist())}
        return Check(self, layout, margin_db, found, figures, margins_db, self.xy_m[over])

    def search_forms(self, farm: FarmContext) -> list[Form]:
        model = farm.cached(NoiseModel, self)

        def why_no_headroom(at: int) -> str:
            return (
                f"the neighbours alone give {model.standing_db[at]:.1f} dB(A) at {self.label(at)}, "
                f"whose limit is {model.limits_db[at]:g}; raise its limit, or leave out their "
                "sound power"
            )

        return [ReceptorLoad(self.xy_m, model.headroom, why_no_headroom, model.intensity_of_one)]

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        span = span_of(self.limits_db, "dB(A)") or "no limit"
        limits = f"{counted(len(self.xy_m), 'dwelling')}, {span}"
        heard = f"receptor height {RECEIVER_HEIGHT_M:g} m, ground factor {self.ground_factor:g}"
        bands = "by octave from 63 Hz " + ", ".join(f"{db:.1f}" for db in self.sound_power_db)
        return [
            Fact("Noise limits", f"{limits}; {heard}"),
            Fact("Sound power", f"{total_db(self.sound_power_db):.1f} dB(A); {bands}"),
        ]

    def result_facts(self, check: Check) -> list[Fact]:
        """The loudest dwelling may have a higher limit than those that bind."""
        at = int(np.argmax(check.figures["noise_db"]))
        limit_db = self.limits_db[at]
        own = f"whose limit is {limit_db:g}" if limit_db < np.inf else "which has no limit"
        remark = f"a screening figure at {self.label(at)}, {own}"
        binds = check.detail < BINDING_DB
        binds[at] = False
        if binds.any():
            remark += f"; elsewhere, {self._where_reached(binds)}"
        return [Fact("Loudest dwelling", f"{check.figures['noise_db'][at]:.1f} dB(A)", remark)]

    def assessment(self, check: Check) -> Assessment:
        model = check.layout.farm.cached(NoiseModel, self)
        levels_db = np.array(check.figures["noise_db"])
        margins_db = check.detail
        columns = levels_db, model.limits_db, margins_db
        table = self._table(
            check.layout.xy_m,
            np.lexsort((-levels_db, margins_db.round(2))),
            margins_db < BINDING_DB,
            ("dB(A)", "Limit", "Margin"),
            lambda at: [f"{db[at]:z.2f}" if np.isfinite(db[at]) else "–" for db in columns],
            "These are screening figures by ISO 9613-2:1996. They assume flat ground, no barriers "
            "and every dwelling downwind, with no allowance for tones or uncertainty.",
        )
        contours = Contours(
            "Sound pressure level, dB(A)",
            self.unit,
            lambda points_m: decibels(model.intensity_of_all(points_m, check.layout.fleet)),
            range(30, 60, 5),
            self.limits_db,
            self.xy_m,
            margins_db,
        )
        return Assessment("Noise at the dwellings", table, contours)

    def exposures(self, check: Check) -> list[Exposure]:
        columns = check.figures["noise_db"], self.limits_db.tolist(), check.detail.tolist()
        return [
            Exposure(
                f"{level_db:.1f} dB(A), "
                + (f"limit {limit_db:g}" if limit_db < np.inf else "no limit"),
                margin_db < BINDING_DB,
                margin_db < -_TOLERANCE_DB,
            )
            for level_db, limit_db, margin_db in zip(*columns, strict=True)
        ]

    def dwelling_columns(self, check: Check) -> list[ScheduleColumn]:
        return [
            ScheduleColumn("noise (dB(A))", 2, check.figures["noise_db"]),
            ScheduleColumn("noise limit (dB(A))", 2, self.limits_db),
        ]

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        return self._shapes(check.detail < BINDING_DB if check else None, Symbol.RECEPTOR_AT_LIMIT)

    def why_binding(self, check: Check | None) -> str:
        where = f", most of all at {self.label(int(check.detail.argmin()))}" if check else ""
        return f"noise is the limit{where}"

    def when_kept_break_it(self, farm: FarmContext) -> str:
        return f"so there the new ones together stay {UNHEARD_DB} dB below them"


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """The sound levels and limits on one farm, among the turbines that stand already."""

    noise: Noise
    farm: FarmContext

    def intensity_of_one(self, distance_m: Floats) -> Floats:
        """The intensity of one of our turbines."""
        noise = self.noise
        return received_intensity(
            distance_m,
            noise.sound_power_db,
            self.farm.conditions.turbine.hub_height_m,
            noise.ground_factor,
        )

    def intensity_of_all(self, points_m: Floats, fleet: Fleet) -> Floats:
        """The intensity at these points, from our turbines and the neighbours."""
        conditions = fleet.conditions
        usual_db = self.noise.sound_power_db
        sources = [(fleet.xy_m[fleet.kinds == 0], usual_db, conditions.turbine.hub_height_m)]
        for kind, other in enumerate(conditions.other_types, 1):
            own_db = usual_db if other.sound_power_db is None else other.sound_power_db
            sources.append((fleet.xy_m[fleet.kinds == kind], own_db, other.turbine.hub_height_m))
        sources += [
            (group.xy_m, group.sound_power_db, group.turbine.hub_height_m)
            for group in conditions.neighbours
            if group.sound_power_db is not None
        ]
        parts = [total_intensity(points_m, *source, self.noise.ground_factor) for source in sources]
        return np.asarray(np.sum(parts, axis=0))

    def loudest(self, layout: CheckedLayout, point_m: Floats) -> int:
        """The row of the new turbine that is heard most. Of each kind, that is the nearest."""
        rows = layout.new[np.hypot(*(layout.new_m - point_m).T).argsort(kind="stable")]
        rows = rows[np.unique(layout.fleet.kinds[rows], return_index=True)[1]]
        if len(rows) == 1:
            return int(rows[0])
        heard = [self.intensity_of_all(point_m[None], layout.fleet.only([row]))[0] for row in rows]
        return int(rows[np.argmax(heard)])

    def levels_db(self, fleet: Fleet) -> Floats:
        return decibels(self.intensity_of_all(self.noise.xy_m, fleet))

    @cached_property
    def standing_db(self) -> Floats:
        """The level at each dwelling from the kept turbines and the neighbours."""
        return self.levels_db(self.farm.fixed)

    @cached_property
    def limits_db(self) -> Floats:
        """The limits as given, but raised where the existing turbines already break one."""
        given_db = self.noise.limits_db
        existing_db = self.levels_db(self.farm.existing)
        is_ours = (existing_db > given_db) & (self.levels_db(self.farm.fixed.only([])) < given_db)
        return np.where(is_ours, existing_db + decibels(1 + intensity(-UNHEARD_DB)), given_db)

    @property
    def headroom(self) -> Floats:
        """The intensity that new turbines may add at each dwelling."""
        return np.asarray(intensity(self.limits_db) - intensity(self.standing_db))
