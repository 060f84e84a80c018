"""The shadow flicker limits of the dwellings."""

import re

import numpy as np

from windlayout.constraints.flicker import Flicker
from windlayout.domain.sun import Location
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.constraints.dwellings import Dwellings
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.formats.points.attributes import columns_of
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.given import is_none
from windlayout.inputs.options.lengths import in_diameters, length_m
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted

_UNITS = (r"h(?:(?:ou)?rs?)?|std|stunden", r"min(?:ute[sn]?|s)?")
_PERIODS = (r"a|y(?:ea)?r?|jahr", r"d(?:ay)?|tag")
_AMOUNT = r"(\d+(?:[.,]\d+)?)"


def load_flicker(context: LoadContext, dwellings: Dwellings | None) -> Flicker | None:
    options = context.options
    notify = context.notify_about("dwellings")
    files = dwellings.files if dwellings else ()
    has_own = any(columns_of(points, "flicker limit") for _, points in files)
    if (given := options.flicker_limit) is None:
        if options.flicker_reach is not None:
            raise InputError("--flicker-reach needs a --flicker-limit, such as 30h,30min")
        if has_own:
            line = "the dwellings' own flicker limits are not checked; add --flicker-limit for that"
            notify(InputWarning(line, "flicker_limit"))
        return None
    has_noise = options.sound_power is not None or context.main_type.sound_power_db is not None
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
    reach = options.flicker_reach
    diameter_m = context.turbine.rotor_diameter_m
    north_deg = systems.true_north_deg(str(context.site.crs), centre)
    return Flicker(
        xy_m=dwellings.xy_m,
        limits_h=limits[:, 0],
        limits_min=limits[:, 1],
        location=Location(float(centre[0]), float(centre[1]), north_deg),
        reach_m=None if reach is None else length_m("--flicker-reach", reach, diameter_m),
        names=dwellings.names,
        reach_diameters=in_diameters(reach),
    )


def _limits(what: str, text: str, own_unit: int | None = None) -> Floats:
    """Hours a year and minutes a day, with NaN for one that the text leaves open.

    >>> _limits("it", "8 h/year, 30min").tolist(), _limits("it", "12,5", 0).tolist()
    ([8.0, 30.0], [12.5, nan])
    """
    limits = np.full(2, np.nan)
    rest = text.strip().lower()
    if rest in ("none", "no limit", "inf"):
        limits[own_unit if own_unit is not None else ...] = np.inf
        return limits
    if own_unit is not None and re.fullmatch(_AMOUNT, rest):
        rest += ("h", "min")[own_unit]
    for at, (unit, period) in enumerate(zip(_UNITS, _PERIODS, strict=True)):
        if found := re.search(rf"{_AMOUNT} ?(?:{unit})(?: ?(?:/|per|a) ?(?:{period}))?\b", rest):
            limits[at], rest = float(found[1].replace(",", ".")), rest.replace(found[0], "", 1)
    if np.isnan(limits).all() or not re.fullmatch(r"(and|[\s,;/+])*", rest):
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
        words = [*column.words, *re.findall("[a-z]+", column.unit)]
        named = [at for at, unit in enumerate(_UNITS) if any(re.fullmatch(unit, w) for w in words)]
        for row, cell in enumerate(cells):
            if cell.strip(" -").lower() not in ("", "na", "n/a", "nan", "null"):
                with naming(path):
                    what = f"the {column.label} of dwelling {row + 1}"
                    own = _limits(what, cell, named[0] if len(named) == 1 else None)
                limits[row] = np.fmin(limits[row], own)
    if count := int((~np.isnan(limits)).any(axis=1).sum()):
        took = f"took the flicker limit of {counted(count, 'dwelling')} from {' and '.join(used)}"
        about(path, notify)(took)
    return limits
