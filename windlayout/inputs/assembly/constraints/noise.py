"""Dwellings and their noise limits."""

import re

import numpy as np
from scipy.spatial import KDTree

from windlayout.constraints.noise import Noise
from windlayout.domain.mode_table import ModeTable
from windlayout.domain.modes import Mode, Night
from windlayout.domain.noise import RECEIVER_HEIGHT_M
from windlayout.domain.operation import DAY
from windlayout.inputs.assembly.constraints.dwellings import Dwellings
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.modes import ModeOwner, load_modes
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.points.attributes import columns_of, lengths_m
from windlayout.inputs.formats.sound_power import load_sound_power
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.numbers import parse_decibels
from windlayout.inputs.formats.tables.points import Points, coordinate_role
from windlayout.inputs.options.night import night_of
from windlayout.inputs.options.turbine_types import type_tables
from windlayout.problem import Problem
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import PathLike, naming
from windlayout.support.input_file import entries_of
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted

_OTHER = re.compile(r"^(z|no|nr|number)$|id$|height|elev|alti|höhe|flicker|shadow|schatten")
_ROLES = {"limit": "noise limit", "night limit": "night's noise limit"}
"""The columns of a dwelling's own limits by period, and what notes call them."""
_USUAL_LIMITS_DB = (25, 65)
_EARSHOT_M = 3000


def load_noise(context: LoadContext, dwellings: Dwellings | None) -> Noise | None:
    options = context.options
    notify = context.notify_about("dwellings")
    given = options.noise_limit_db, options.sound_power, options.ground_factor
    of_night = options.modes, options.night_limit_db, options.night
    is_asked_for = any(value is not None for value in (*given, *of_night))
    if dwellings is None:
        if any(value is not None for value in of_night):
            raise InputError("--modes, --night-limit and --night need --dwellings")
        if is_asked_for:
            raise InputError("--noise-limit, --sound-power and --ground-factor need --dwellings")
        return None
    bands_db, modes = _main_sound(context)
    if bands_db is None:
        if options.flicker_limit is None or is_asked_for:
            other = "" if is_asked_for else ", or a --flicker-limit"
            raise InputError(
                f"--dwellings needs the turbine's --sound-power, such as 105 for dB(A){other}"
            )
        if any(columns_of(points, *_ROLES) for _, points in dwellings.files):
            line = "noise: the dwellings' own limits are not checked; add --sound-power for that"
            notify(InputWarning(line, "sound_power"))
        return None
    own_db = np.hstack([_read(path, points, notify) for path, points in dwellings.files])
    ground = Noise.ground_factor if options.ground_factor is None else options.ground_factor
    night = Night() if options.night is None else night_of(options.night)
    usual_db = [_limit_db(options.noise_limit_db), _limit_db(options.night_limit_db)]
    day_db, night_db = np.where(np.isnan(own_db), np.c_[usual_db], own_db)
    if modes or any(one.modes for one in context.types):
        context.notify_about("modes")("the night is taken to have the same wind as the day")
        table = ModeTable(modes, np.minimum(day_db, night_db), night)
        return Noise(dwellings.xy_m, day_db, bands_db, ground, dwellings.names, table)
    # A dwelling that has only a night limit of its own has that at all hours.
    limits_db = np.minimum(np.where(np.isnan(own_db[DAY]), np.inf, day_db), night_db)
    limits_db = np.where(np.isnan(own_db).all(axis=0), min(usual_db), limits_db)
    if apart := int(np.count_nonzero((night_db < day_db) & np.isfinite(day_db))):
        line = f"noise: the night's limit is the lower one at {counted(apart, 'dwelling')}"
        remedy = "give --modes, so that turbines can run more quietly at night"
        notify(InputWarning(f"{line}, and it is kept at all hours; {remedy}", "modes"))
    elif options.night is not None:
        notify("--night has no effect without --modes")
    return Noise(dwellings.xy_m, limits_db, bands_db, ground, dwellings.names)


def _limit_db(given: float | None) -> float:
    return np.inf if given is None else require_number("a noise limit in dB(A)", given, 1, 120)


def _main_sound(context: LoadContext) -> tuple[Floats | None, tuple[Mode, ...]]:
    """The main type's sound power, and its modes."""
    options = context.options
    main = context.main_type
    notify = context.notify_about("dwellings")
    files = entries_of(options.modes)
    bands_db = main.sound_power_db
    if bands_db is not None and options.sound_power is not None:
        notify(f"type {main.turbine.name} has its own sound power, so --sound-power is not used")
    elif options.sound_power is not None:
        bands_db = load_sound_power(options.sound_power, context.notify_about("sound_power"))
    if main.modes and files:
        notify(f"type {main.turbine.name} has its own modes, so --modes is not used")
    if main.modes or not files:
        return bands_db, main.modes or ()
    table = type_tables(options.types).get(main.turbine.name)
    owner = ModeOwner(main.turbine, table["turbine"] if table else options.turbine_type, bands_db)
    modes = load_modes(files, owner, context.names, context.notify_about("modes"))
    return modes[0].sound_power_db, modes


def _read(path: PathLike, points: Points, notify: Notify) -> Floats:
    """The limits of one file's dwellings, by [period, dwelling]."""
    notify = about(path, notify)
    with naming(path):
        limits_db = np.array([_own_limits_db(points, role, notify) for role in _ROLES])
    for column, cells in points.attributes if np.isnan(limits_db).all() else ():
        if _could_be_limits(column, cells):
            which = repr(column.label) if column.label else f"column {column.position + 1}"
            remedy = f"give {columns_flag('limit', column.label or column.position + 1)}"
            notify(InputWarning(f"{which} is not used; if it holds noise limits, {remedy}"))
    if (np.abs(lengths_m(points, "receptor height") - RECEIVER_HEIGHT_M) > 0.1).any():
        height = f"its receptor heights are not used, and all are {RECEIVER_HEIGHT_M:g} m"
        notify(InputWarning(f"{height}; {columns_flag('receptor height', 'none')} accepts that"))
    return limits_db


def _own_limits_db(points: Points, role: str, notify: Notify) -> Floats:
    """NaN where there is none. Of several, as for the day and the evening, the lowest counts."""
    limits_db = np.full(len(points.xy), np.nan)
    used = []
    for column, cells in columns_of(points, role):
        used.append(repr(column.label))
        for at, cell in enumerate(cells):
            if cell.strip(" -").lower() in ("", "0", "na", "n/a", "nan", "null", "none"):
                continue
            if (limit_db := parse_decibels(cell)) is None:
                raise InputError(
                    f"the {column.label} of dwelling {at + 1}, {cell[:30]!r}, is no number"
                )
            limits_db[at] = np.fmin(limits_db[at], limit_db)
    if own := np.count_nonzero(~np.isnan(limits_db)):
        source = f"the lowest of {' and '.join(used)}" if used[1:] else used[0]
        notify(f"took the {_ROLES[role]} of {counted(int(own), 'dwelling')} from {source}")
    return limits_db


def _could_be_limits(column: Column, cells: list[str]) -> bool:
    levels_db = [parse_decibels(cell) or 0.0 for cell in cells if cell.strip()]
    low_db, high_db = _USUAL_LIMITS_DB
    is_known = coordinate_role(column) or column.unit in ("m", "ft") or _OTHER.search(column.name)
    return (
        bool(levels_db) and low_db <= min(levels_db) <= max(levels_db) <= high_db and not is_known
    )


def warn_of_noise(problem: Problem, notify: Notify) -> None:
    if (noise := problem.noise) is None:
        return
    lowest_db = noise.modes.night_limits_db if noise.modes else noise.limits_db
    if unlimited := int(np.isinf(lowest_db).sum()):
        without = f"there is no limit for {counted(unlimited, 'dwelling')}"
        notify(InputWarning(f"noise: {without}, so only the level is given; add --noise-limit"))
    for other in problem.other_types:
        if (
            len(other.xy_m)
            and other.sound_power_db is None
            and other.turbine.name != problem.turbine.name
        ):
            line = f"noise: {other.turbine.name} is given the sound power of {problem.turbine.name}"
            notify(InputWarning(f"{line}; append its own, as in --types or --keep FILE@105dB"))
    silent_m = [group.xy_m for group in problem.neighbours if group.sound_power_db is None]
    if silent_m and (near := (KDTree(noise.xy_m).query(np.vstack(silent_m))[0] < _EARSHOT_M).sum()):
        left_out = f"{counted(int(near), 'neighbour')} within {_EARSHOT_M / 1e3:g} km of a dwelling"
        remedy = "give their sound power, as --neighbours FILE@105dB"
        notify(InputWarning(f"noise: the levels leave out {left_out}; {remedy}"))
