"""Limits on the shadow flicker at dwellings."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from windlayout.constraints import flicker_tables
from windlayout.constraints.dwellings import AtDwellings, Exposure, span_of
from windlayout.constraints.flicker_tables import LAYERS
from windlayout.constraints.forms import DirectionalLoad, Form, StoppableLoad
from windlayout.constraints.protocol import (
    Assessment,
    Check,
    CheckedLayout,
    FarmContext,
    ScheduleColumn,
    TurbineColumn,
)
from windlayout.constraints.shapes import Calendar, Contours, MapShape, Symbol
from windlayout.constraints.violation import Violation, format_amount, violation
from windlayout.domain.field import Field
from windlayout.domain.fleet import Fleet
from windlayout.domain.flicker import (
    DEFAULT_REACH_D,
    RECEPTOR_HEIGHT_M,
    Rotor,
    lai_reach_m,
    layer_shares,
    minutes_by_day,
    shaded_minutes,
    shadows_on,
)
from windlayout.domain.flicker_stops import chosen_stops
from windlayout.domain.length import SizedLength
from windlayout.domain.operation import Operation, Stops
from windlayout.domain.sun import DAYS, Location
from windlayout.domain.turbine import Turbine
from windlayout.support.arrays import Bools, Floats, Ints, grid_points
from windlayout.support.errors import require_number
from windlayout.support.facts import Fact
from windlayout.support.records import LABEL
from windlayout.support.wording import counted

_SPARE_H, _SPARE_MIN = 0.35, 0.25
"""The search stays this far below each limit, to cover the look-up table's error."""
_NEXT_TO_NOTHING = 1e-3
_BINDING_H = 1.0
_BINDING_MIN = 1
_MOST_SAMPLED = 40_000


class _Shadows(NamedTuple):
    hours: Floats
    minutes: Ints
    binds: Bools
    shares: Floats
    """How much of its tighter limit each dwelling has used."""


@dataclass(frozen=True, eq=False)
class Flicker(AtDwellings):
    """Limits on the worst-case shadow flicker. A limit of infinity is none."""

    name = "flicker"
    unit = "%"
    at_limit = 4.0
    flag = "--flicker-limit"
    caveat = "Shadow flicker is a screening figure for a cloudless sky, and not a permit study."

    xy_m: Floats
    limits_h: Floats
    """In a year."""
    limits_min: Floats
    """On any day."""
    location: Location
    reach_m: float | None = None
    """By default, a shadow reaches ten of its own rotor's diameters."""
    names: tuple[str, ...] = field(default=(), metadata=LABEL)
    reach_diameters: float | None = None
    """If it is given, it holds for each rotor, and `reach_m` is that of the main type."""
    sunshine: float | None = None
    """If it is given, turbines stop to meet the limits, and lose this share of those minutes."""
    reach_tip_heights: float | None = None
    reach_plus_m: float | None = None
    """These two add to `reach_diameters`."""
    ground: Field | None = None
    """The elevation under the turbines and the dwellings. Without it the ground is flat."""

    def __post_init__(self) -> None:
        self._freeze_dwellings("limits_h", "limits_min")
        for unit, limits, most in (
            ("hours", self.limits_h, 8760),
            ("minutes", self.limits_min, 1440),
        ):
            for limit in np.unique(limits[limits != np.inf]):
                require_number(f"a flicker limit in {unit}", limit, 0, most)
        if self.reach_m is not None:
            require_number("the flicker reach in metres", self.reach_m, 50, 5000)
        if self.sunshine is not None:
            require_number("the share of sunshine", self.sunshine, 0, 1)

    @property
    def given_reach(self) -> SizedLength:
        """Zero if none was given."""
        terms = self.reach_plus_m, self.reach_diameters, self.reach_tip_heights
        return SizedLength.stored(self.reach_m, *terms)

    @property
    def _reach(self) -> SizedLength:
        return self.given_reach if any(self.given_reach) else SizedLength(diameters=DEFAULT_REACH_D)

    @property
    def may_stop(self) -> bool:
        return self.sunshine is not None

    def stops_for(self, fleet: Fleet, yields_mwh: Floats) -> Stops:
        """The calendar holds for a more precise model of the sun too."""
        everyone_m, types = fleet.conditions.everyone(fleet.xy_m)
        rotors = list(map(self._rotor, types))
        rows = np.flatnonzero(np.isfinite(np.minimum(self.limits_h, self.limits_min)))
        places_m = self._on_ground(self.xy_m[rows]), self._on_ground(everyone_m)
        shadows = shadows_on(self.location, *places_m, rotors, is_cautious=True)
        return chosen_stops(list(shadows), self.limits_h[rows], self.limits_min[rows], yields_mwh)

    def _on_ground(self, xy_m: Floats) -> Floats:
        """These places, with their elevations as a third column."""
        return np.column_stack([xy_m, self.ground.at(xy_m) if self.ground else np.zeros(len(xy_m))])

    def _rotor(self, turbine: Turbine) -> Rotor:
        above_m = turbine.hub_height_m - RECEPTOR_HEIGHT_M
        return Rotor(turbine.rotor_diameter_m / 2, above_m, self._reach.of(turbine))

    def _lai_rotor(self, turbine: Turbine) -> Rotor:
        rotor = self._rotor(turbine)
        reach_m = lai_reach_m(turbine.rotor_diameter_m, turbine.hub_height_m)
        return rotor._replace(reach_m=max(rotor.reach_m, reach_m))

    def _shaded(self, fleet: Fleet, receptors_m: Floats, as_lai: bool = False) -> list[Ints]:
        """Each receptor's minutes of shadow, from our turbines and the neighbours."""
        stops = fleet.operation.stops if fleet.operation else None
        if self.may_stop and stops is None:  # Any shadow of ours could be stopped.
            fleet = fleet.only([])
        everyone_m, types = fleet.conditions.everyone(fleet.xy_m)
        rotors = list(map(self._lai_rotor if as_lai else self._rotor, types))
        places_m = self._on_ground(receptors_m), self._on_ground(everyone_m)
        return list(shaded_minutes(self.location, *places_m, rotors, stops))

    def _totals(self, fleet: Fleet, receptors_m: Floats, as_lai: bool = False) -> Floats:
        """Hours in a year, and minutes on the worst day, by [receptor, 2]."""
        shaded = self._shaded(fleet, receptors_m, as_lai)
        totals = [(len(one) / 60, minutes_by_day(one).max()) for one in shaded]
        return np.reshape(totals, (-1, 2))

    def _limits(self, existing: Fleet, rows: Ints) -> Floats:
        """The limits of these dwellings, raised to what the existing turbines already give."""
        given = np.column_stack([self.limits_h, self.limits_min])[rows]
        if not len(existing.xy_m):
            return given
        standing = self._totals(existing, self.xy_m[rows])
        theirs = self._totals(existing.only([]), self.xy_m[rows])
        return np.where(theirs <= given, np.maximum(given, standing), given)

    def check(self, layout: CheckedLayout) -> Check:
        totals = self._totals(layout.fleet, self.xy_m)
        limits = np.column_stack([self.limits_h, self.limits_min])
        over = np.flatnonzero((totals > limits).any(axis=1))
        limits[over] = self._limits(layout.fleet.only(layout.existing_rows), over)
        found = [
            self._violation(layout, at, totals[at, period], limits[at, period], period)
            for at, period in np.argwhere(totals > limits).tolist()
        ]
        shares = np.where(limits > 0, totals / np.maximum(limits, 1e-9), 1 + totals).max(axis=1)
        binds = ((totals >= limits - [_BINDING_H, _BINDING_MIN]) & (totals > 0)).any(axis=1)
        hours = totals[:, 0]
        minutes = totals[:, 1].astype(np.int64)
        figures = {
            "flicker_hours": tuple(hours.tolist()),
            "flicker_minutes": tuple(minutes.tolist()),
        }
        margin = 100 * float(1 - shares.max()) if np.isfinite(limits).any() else None
        detail = _Shadows(hours, minutes, binds, shares)
        places_m = self.xy_m[np.argwhere(totals > limits)[:, 0]]
        return Check(self, layout, margin, found, figures, detail, places_m)

    def warnings(self, check: Check) -> list[str]:
        """The default reach is shorter than the LAI's. One that the user chose is not doubted."""
        if any(self.given_reach):
            return []
        fleet = check.layout.fleet
        limits = np.column_stack([self.limits_h, self.limits_min])
        now = np.column_stack([check.detail.hours, check.detail.minutes])
        rows = np.flatnonzero((now <= limits).all(axis=1) & np.isfinite(limits).any(axis=1))
        totals = self._totals(fleet, self.xy_m[rows], as_lai=True)
        is_over = (totals > limits[rows]).any(axis=1)
        if not is_over.any():
            return []
        worst = np.where(is_over, totals[:, 0], -1).argmax()
        reach_m = round(self._lai_rotor(fleet.conditions.turbine).reach_m, -1)
        return [
            f"flicker: shadows count up to {DEFAULT_REACH_D:g} rotor diameters, but Germany's LAI "
            f"guideline follows them to about {reach_m:,.0f} m, which would break the limit of "
            f"{counted(int(is_over.sum()), 'dwelling')}: {self.label(rows[worst])} would get "
            f"{totals[worst, 0]:.1f} h a year and {totals[worst, 1]:.0f} min a day; choose with "
            f"--flicker-reach {reach_m:.0f} or {DEFAULT_REACH_D:g}D"
        ]

    def _violation(
        self, layout: CheckedLayout, at: int, total: float, limit: float, period: int
    ) -> Violation:
        """Blame the new turbine that casts the most shadow on the dwelling."""
        rotors = [self._rotor(layout.fleet.types[row].turbine) for row in layout.new]
        dwelling_m = self._on_ground(self.xy_m[[at]])
        own = [
            len(next(shaded_minutes(self.location, dwelling_m, place_m[None], [rotor])))
            for place_m, rotor in zip(self._on_ground(layout.new_m), rotors, strict=True)
        ]
        own = [0] if self.may_stop else own
        row = layout.new[np.argmax(own)]
        unit, when = (("h", "a year"), ("min", "a day"))[period]
        source = (
            f"most of all from turbine {layout.labels[row]}" if any(own) else "all from neighbours"
        )
        text = (
            f"{self.label(at)} gets {format_amount(total - limit, unit)} more shadow flicker than "
            f"its limit of {limit:.4g} {unit} {when}, {source}"
        )
        numbers = [layout.numbers[row]] if any(own) else []
        return violation(self.name, numbers, total - limit, unit, text)

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return list(farm.cached(Flicker._forms, self))

    def _forms(self, farm: FarmContext) -> list[Form]:
        """The first case is the year, and the others are days, by the sun's declination.

        Shadows that overlap count twice here, which errs on the safe side.
        """
        rotor = self._rotor(farm.conditions.turbine)
        is_near = shapely.dwithin(farm.site.outline, shapely.points(self.xy_m), rotor.reach_m)
        rows = np.flatnonzero(is_near & np.isfinite(np.minimum(self.limits_h, self.limits_min)))
        if not len(rows):
            return []
        is_in_layer = layer_shares(self.location, LAYERS) > 0
        shaded = self._shaded(replace(farm.fixed, operation=Operation()), self.xy_m[rows])
        limits = self._limits(farm.existing, rows)
        left_h = limits[:, :1] - [[len(one) / 60] for one in shaded]
        by_day = np.reshape([minutes_by_day(one) for one in shaded], (-1, DAYS))
        left_min = np.floor(limits[:, 1:]) - [(one[:, None] * is_in_layer).max(0) for one in by_day]
        is_full = (left_h < 2 * _SPARE_H) | (left_min < 1)
        headroom = np.hstack([left_h - _SPARE_H, np.where(is_full, 0, left_min + 1 - _SPARE_MIN)])
        is_over = (left_h < 0) | (left_min < 0).any(axis=1, keepdims=True)
        if self.may_stop:  # Then only the neighbours can use up a limit.
            is_over = (self._totals(farm.fixed, self.xy_m[rows]) > limits).any(1, keepdims=True)

        def why_no_headroom(at: int) -> str:
            hours, minutes = self._totals(farm.fixed.only([]), self.xy_m[rows[[at]]])[0]
            return (
                f"the neighbours alone give {self.label(rows[at])} {hours:.1f} hours of shadow "
                f"flicker a year and up to {minutes:g} minutes a day, which breaks its limit; "
                "raise its limit, or shorten --flicker-reach"
            )

        headroom = np.where(is_over, -1, np.maximum(headroom, _NEXT_TO_NOTHING))
        levels_m = flicker_tables.levels_m(rotor, *self._rises_m(farm, rows, rotor.reach_m))
        table = partial(flicker_tables.search_table, self.location, rotor, levels_m)
        sizes = self.location.north_deg, rotor.reach_m, rotor.radius_m
        load = DirectionalLoad(
            self.xy_m[rows], headroom, why_no_headroom, table, *sizes, self.ground, levels_m
        )
        if self.sunshine is None:
            return [load]
        days = layer_shares(self.location, LAYERS).sum(axis=0)
        return [StoppableLoad(load, np.append(1, days / 60), self.sunshine)]

    def _rises_m(self, farm: FarmContext, rows: Ints, reach_m: float) -> tuple[float, float]:
        """The least and the most by which a tower in reach can stand above one of these."""
        if self.ground is None:
            return 0.0, 0.0
        outline = farm.site.outline
        stride = 1 + math.isqrt(self.ground.known.size // _MOST_SAMPLED)
        nodes_m = grid_points([axis_m[::stride] for axis_m in self.ground.axes_m])
        rim_m = shapely.get_coordinates(shapely.segmentize(outline, outline.length / 1000))
        places_m = np.vstack([nodes_m[shapely.contains_xy(outline, *nodes_m.T)], rim_m])
        towers_m = self.ground.at(places_m)
        nearby = KDTree(places_m).query_ball_point(self.xy_m[rows], reach_m)
        rises_m = [
            extreme(towers_m[near]) - own_m
            for near, own_m in zip(nearby, self.ground.at(self.xy_m[rows]), strict=True)
            for extreme in (np.min, np.max)
            if near
        ]
        return float(min(rises_m, default=0)), float(max(rises_m, default=0))

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        spans = span_of(self.limits_h, "hours a year"), span_of(self.limits_min, "minutes a day")
        limits = " and ".join(filter(None, spans)) or "no limit"
        reach = self._reach.in_words
        dwellings = counted(len(self.xy_m), "dwelling")
        facts = [Fact("Flicker limits", f"{dwellings}, {limits}; shadows reach {reach}")]
        if self.sunshine is not None:
            facts.append(Fact("Flicker stops", f"with sunshine in {self.sunshine:.0%} of them"))
        return facts

    def result_facts(self, check: Check) -> list[Fact]:
        hours, minutes, binds, _ = check.detail
        most = f"{hours.max():.1f} h a year, {minutes.max()} min a day"
        return [Fact("Most flicker", most, f"a screening figure; {self._where_reached(binds)}")]

    def assessment(self, check: Check) -> Assessment:
        hours, minutes, binds, shares = check.detail
        fleet = check.layout.fleet
        order = np.lexsort((-hours, -shares, ~binds))

        def cells(at: int) -> list[str]:
            limits = [
                f"{n[at]:g}" if n[at] < np.inf else "–" for n in (self.limits_h, self.limits_min)
            ]
            return [f"{hours[at]:.1f}", limits[0], str(minutes[at]), limits[1]]

        ground = "hills that cast no shadow of their own" if self.ground else "flat ground"
        remark = (
            "These are screening figures for the worst case: no clouds, rotors that always turn "
            f"and face the sun, {ground}, and the sun above 3°. "
            "The map is an estimate, in which overlapping shadows count twice."
        )
        if self.may_stop:
            remark += " The table is after the stops, and the map is before them."
        header = "h/year", "Limit", "min/day", "Limit"
        table = self._table(fleet.xy_m, order, binds, header, cells, remark)
        hours_at = partial(self._estimated_hours, fleet)
        bands = (1, *range(10, 110, 10))
        contours = Contours(
            "Shadow flicker, hours a year", "h", hours_at, bands, self.limits_h, self.xy_m, -shares
        )
        (shaded,) = self._shaded(fleet, self.xy_m[order[:1]])
        (unstopped,) = self._shaded(replace(fleet, operation=Operation()), self.xy_m[order[:1]])
        prevented = np.setdiff1d(unstopped, shaded) if self.may_stop else None
        title = f"Flicker at {self.label(order[0])}"
        calendar = Calendar(title, shaded, prevented) if len(unstopped) else None
        return Assessment("Shadow flicker at the dwellings", table, contours, calendar)

    def _estimated_hours(self, fleet: Fleet, points_m: Floats) -> Floats:
        everyone_m, types = fleet.conditions.everyone(fleet.xy_m)
        rotors = list(map(self._rotor, types))
        sources_m, points_m = self._on_ground(everyone_m), self._on_ground(points_m)
        return flicker_tables.estimated_hours(self.location, sources_m, rotors, points_m)

    def exposures(self, check: Check) -> list[Exposure]:
        def against(amount: str, limit: float) -> str:
            return f"{amount}, limit {limit:g}" if limit < np.inf else amount

        hours, minutes, binds, shares = check.detail
        return [
            Exposure(
                f"{against(f'{hours[at]:.1f} h a year', self.limits_h[at])}; "
                f"{against(f'{minutes[at]} min a day', self.limits_min[at])}",
                bool(binds[at]),
                bool(shares[at] > 1 and hours[at]),
            )
            for at in range(len(self.xy_m))
        ]

    def dwelling_columns(self, check: Check) -> list[ScheduleColumn]:
        return [
            ScheduleColumn("flicker (h/year)", 1, check.figures["flicker_hours"]),
            ScheduleColumn("flicker limit (h/year)", 1, self.limits_h),
            ScheduleColumn("flicker (min/day)", None, check.figures["flicker_minutes"]),
            ScheduleColumn("flicker limit (min/day)", 1, self.limits_min),
        ]

    def turbine_columns(self, check: Check) -> list[TurbineColumn]:
        fleet = check.layout.fleet
        if not (self.may_stop and fleet.operation):
            return []
        hours = fleet.operation.stops.hours(len(fleet.xy_m))
        return [TurbineColumn("Flicker stops", "h a year", 1, hours)]

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        return self._shapes(check.detail.binds if check else None, Symbol.SHADED_RECEPTOR)

    def why_binding(self, check: Check | None) -> str:
        where = f", most of all at {self.label(int(check.detail.shares.argmax()))}" if check else ""
        return f"shadow flicker is the limit{where}"

    def when_kept_break_it(self, farm: FarmContext) -> str:
        return "so there the new ones must not make it worse"
