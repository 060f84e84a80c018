"""The shadow flicker limits of the dwellings."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.constraints.flicker import Flicker
from windlayout.domain.flicker import DEFAULT_REACH_D, lai_reach_m
from windlayout.domain.sun import MINUTES_PER_DAY, Location
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.constraints.dwellings import Dwellings
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.rasters import tiles
from windlayout.inputs.assembly.rasters.relief import has_relief, load_relief
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.points.attributes import columns_of
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.given import is_none
from windlayout.inputs.options.lengths import sized_length
from windlayout.inputs.options.shares import read_sunshine
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted

_MINUTES = {r"h(?:(?:ou)?rs?)?|std|stunden": 60, r"min(?:ute[sn]?|s)?": 1}
_FAR_BEYOND_M = 1000.0
_YEAR, _DAY = range(2)
_PERIODS = {
    _YEAR: r"a|y(?:ea)?r?|jahr|annum|annual(?:ly)?|yearly|jährlich",
    _DAY: r"d(?:ay)?|tag|daily|täglich",
}
_LIMIT = re.compile(
    rf"(?P<amount>\d+(?:[.,]\d+)?) ?(?:(?P<unit>{'|'.join(_MINUTES)})"
    rf"(?: ?(?:/|per|pro|a) ?(?P<period>{'|'.join(_PERIODS.values())}))?\b)?"
)
_OTHER_PERIOD = re.compile("month|week|monat|woche")
_MAY_BE_LIMIT = re.compile("(?=.*(flicker|shadow|schatten)).*(max|permit|thresh|cap|budget|zul)")


class _Unit(NamedTuple):
    """A field that is None is not said."""

    minutes: int | None = None
    period: int | None = None


def load_flicker(context: LoadContext, dwellings: Dwellings | None) -> Flicker | None:
    options = context.options
    notify = context.notify_about("dwellings")
    files = dwellings.files if dwellings else ()
    has_own = any(columns_of(points, "flicker limit") for _, points in files)
    if options.sunshine is not None and options.flicker_stop is None:
        raise InputError("--sunshine needs --flicker-stop")
    if (given := options.flicker_limit) is None:
        if options.flicker_stop:
            raise InputError("--flicker-stop needs a --flicker-limit, such as 30h,30min")
        if options.flicker_reach is not None:
            raise InputError("--flicker-reach needs a --flicker-limit, such as 30h,30min")
        if has_own:
            line = "the dwellings' own flicker limits are not checked; add --flicker-limit for that"
            notify(InputWarning(line, "flicker_limit"))
        return None
    sounds = options.sound_power, options.modes, context.main_type.sound_power_db
    has_noise = any(one is not None for one in sounds)
    if is_none(given) and not has_own and (has_noise or dwellings is None):
        return None
    if dwellings is None:
        raise InputError("--flicker-limit needs --dwellings")
    if (centre := locating.centre_lon_lat(context.site)) is None:
        raise InputError(
            "--flicker-limit needs to know where on Earth the site is; give it a coordinate system "
            "with --crs"
        )
    usual = _limits("--flicker-limit", str(given))
    limits = np.vstack([_own_limits(path, points, notify) for path, points in files])
    limits = np.nan_to_num(np.where(np.isnan(limits), usual, limits), nan=np.inf, posinf=np.inf)
    reach = sized_length("--flicker-reach", options.flicker_reach or 0)
    plus_m, diameters, tip_heights = reach.terms
    north_deg = systems.true_north_deg(str(context.site.crs), centre)
    flicker = Flicker(
        xy_m=dwellings.xy_m,
        limits_h=limits[:, 0],
        limits_min=limits[:, 1],
        location=Location(float(centre[0]), float(centre[1]), north_deg),
        reach_m=None if options.flicker_reach is None else reach.of(context.turbine),
        names=dwellings.names,
        reach_diameters=diameters,
        reach_tip_heights=tip_heights,
        reach_plus_m=plus_m,
        sunshine=read_sunshine(options.sunshine) if options.flicker_stop else None,
    )
    return _over_hills(flicker, context) if options.terrain else flicker


def _over_hills(flicker: Flicker, context: LoadContext) -> Flicker:
    """The ground is read as far as the dwellings in reach, and the neighbours that shade those."""
    notify = context.notify_about("flicker_limit")
    if not has_relief(context):
        line = "flicker: the run does not hold the hills around the site, so the ground is flat"
        notify(InputWarning(f"{line}; give --terrain again"))
        return flicker
    diameter_m = context.turbine.rotor_diameter_m
    usual_m = max(DEFAULT_REACH_D * diameter_m, lai_reach_m(diameter_m, 0))
    reach_m = flicker.reach_m or usual_m
    box_m = tiles.box_with(context, np.empty((0, 2)), 2 * reach_m)
    relief = load_relief(context, "shadows", box_m, notify)
    site = (
        shapely.box(*tiles.box_m(context).ravel())
        if context.site.is_everywhere
        else context.site.outline
    )
    points = shapely.points(flicker.xy_m)
    beyond_m = shapely.distance(relief.extent, points) * shapely.dwithin(site, points, reach_m)
    if count := np.count_nonzero(beyond_m):
        line = f"flicker: the terrain ends up to {beyond_m.max():,.0f} m short of "
        line += (
            f"{counted(int(count), 'dwelling')}, and the elevation at its edge stands for theirs"
        )
        is_far = beyond_m.max() > _FAR_BEYOND_M
        notify(InputWarning(f"{line}; give a larger --terrain") if is_far else line)
    return replace(flicker, ground=relief.ground)


def _unit_in(words: list[str]) -> _Unit:
    minutes = [n for unit, n in _MINUTES.items() if any(re.fullmatch(unit, w) for w in words)]
    periods = [n for n, period in _PERIODS.items() if any(re.fullmatch(period, w) for w in words)]
    return _Unit(*(found[0] if len(found) == 1 else None for found in (minutes, periods)))


def _limits(what: str, text: str, heading: str = "") -> Floats:
    """Hours a year and minutes a day, with NaN for one that the text leaves open.

    Where nothing names a period, hours are those of a year and minutes those of a day.

    >>> _limits("it", "8 h/year, 30min").tolist(), _limits("it", "480", "min/year").tolist()
    ([8.0, 30.0], [8.0, nan])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    stated = _unit_in(re.findall(r"[^\W\d_]+", re.sub(r"\ba (?=day)", "", spaced)))
    limits = np.full(2, np.nan)
    text = text.strip()

    def period_of(unit: _Unit) -> int:
        is_as_stated = unit.period is None and stated.minutes in (None, unit.minutes)
        named = stated.period if is_as_stated else unit.period
        return named if named is not None else _DAY if unit.minutes == 1 else _YEAR

    if text.lower() in ("none", "no limit", "inf"):
        limits[... if stated == _Unit() else period_of(stated)] = np.inf
        return limits
    is_read = bool(re.fullmatch(r"(and|[\s,;/+])*", _LIMIT.sub("", text.lower())))
    for found in _LIMIT.finditer(text.lower()):
        own = _unit_in([found["unit"] or "", found["period"] or ""])
        unit = own._replace(minutes=own.minutes or stated.minutes)
        period = period_of(unit)
        is_read &= bool(unit.minutes) and bool(np.isnan(limits[period]))
        minutes = float(found["amount"].replace(",", ".")) * (unit.minutes or 0)
        limits[period] = round(minutes / (60 if period == _YEAR else 1), 9)
    is_read &= not limits[_DAY] > MINUTES_PER_DAY
    if not is_read or np.isnan(limits).all() or _OTHER_PERIOD.search(spaced):
        raise InputError(
            f"{what} must be hours a year, minutes a day or both, such as 30h,30min, "
            f"not {text!r:.40}"
        )
    return limits


def _own_limits(path: PathLike, points: Points, notify: Notify) -> Floats:
    """By [dwelling, hours or minutes], and NaN where there is none."""
    limits = np.full((len(points.xy), 2), np.nan)
    used = []
    for column, cells in columns_of(points, "flicker limit"):
        used.append(repr(column.label))
        for row, cell in enumerate(cells):
            if cell.strip(" -").lower() not in ("", "na", "n/a", "nan", "null"):
                with naming(path):
                    what = f"the {column.label} of dwelling {row + 1}"
                    own = _limits(what, cell, column.label)
                limits[row] = np.fmin(limits[row], own)
    if count := int((~np.isnan(limits)).any(axis=1).sum()):
        took = f"took the flicker limit of {counted(count, 'dwelling')} from {' and '.join(used)}"
        about(path, notify)(took)
    for column, cells in () if used else points.attributes:
        if _MAY_BE_LIMIT.search(column.name) and any(cells):
            remedy = f"give {columns_flag('flicker limit', column.label)}"
            unused = f"{column.label!r} is not used; if it holds flicker limits, {remedy}"
            about(path, notify)(InputWarning(unused))
    return limits
