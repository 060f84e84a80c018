"""A turbine type's noise modes, from files with their curves and their sound powers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.mode_table import STOP_WORDS, mode_named
from windlayout.domain.modes import Mode
from windlayout.domain.noise import octave_bands_db, total_db
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.turbine import read_sheet
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.turbines import wtg
from windlayout.inputs.formats.turbines.mode_sounds import read_mode_sounds
from windlayout.inputs.formats.turbines.modes import typical_yield
from windlayout.inputs.formats.turbines.sheet import TurbineRequest
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice, only_warnings
from windlayout.support.wording import counted, listed

_SAME_POWER = 0.03
"""As a share of the rated power, at any speed."""
_SAME_CT = 0.1
_SAME_DB = 0.06
_SPEEDS_MS = np.arange(5.0, 18)
"""Tables of one turbine differ in how they begin and end."""


class ModeOwner(NamedTuple):
    turbine: Turbine
    file: Any
    """That of the turbine, which has the modes' curves if their own files do not."""
    sound_power_db: Floats | None
    """Its shape is given to each mode that has only a total."""


def load_modes(
    files: Sequence[InputFile | Resolved], owner: ModeOwner, names: ColumnNames, notify: Notify
) -> tuple[Mode, ...]:
    """The first is the turbine as it is. The others are quieter, and follow by their yield."""
    if isinstance(files[0], Resolved):
        if files[1:]:
            raise InputError("the run does not hold the files of its modes; give them all")
        with naming(files[0].name):
            stored: tuple[Mode, ...] = files[0].part.value(tuple[Mode, ...])
            return _from_full_power(stored, owner, notify)
    curves: dict[str, Turbine] = {}
    sounds_db: dict[str, Floats] = {}
    for file in files:
        assert isinstance(file, InputFile)
        with naming(file.path):
            source = Source(file.readable(), names)
            tell = about(file.path, notify)
            has_curves = True
            if not wtg.READER.recognises(source):
                own_db, has_curves = read_mode_sounds(source, tell)
                sounds_db = _joined(sounds_db, own_db)
            if has_curves:
                curves = _joined(curves, _curves(source, owner.turbine, tell))
    if not curves and isinstance(owner.file, InputFile):
        with naming(owner.file.path):
            curves = _curves(Source(owner.file.readable(), names), owner.turbine, ignore_notice)
    with naming(" and ".join(map(str, files))):
        tell = about(str(files[0]), notify)
        modes = [
            Mode(name, turbine.power_curve, turbine.ct_curve, _bands_db(sounds_db[name], owner))
            for name, turbine in _by_sound_names(curves, list(sounds_db)).items()
        ]
        return _from_full_power(modes, owner, tell)


def _joined(known: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    for name in known.keys() & more.keys():
        raise InputError(f"gives the mode {name!r:.40} again")
    return known | more


def _curves(source: Source, turbine: Turbine, notify: Notify) -> dict[str, Turbine]:
    """The turbine in each mode of the file, and in the same air."""
    request = TurbineRequest(None, None, turbine.rotor_diameter_m, turbine.air_density_kg_m3)
    names = read_sheet(source, request, ignore_notice).modes
    require_count("the number of modes", len(names), 0, limits.MAX_MODES)
    found = {}
    for number, name in enumerate(names, 1):
        name = name if name and names.count(name) == 1 else str(number)
        sheet = read_sheet(source, request._replace(turbine_mode=name), only_warnings(notify))
        with naming(f"its mode {name!r:.40}"):
            own = sheet.turbine(turbine.rotor_diameter_m, turbine.hub_height_m, ignore_notice)
        found[name] = own.in_air(turbine.air_density_kg_m3)
    return found


def _by_sound_names(curves: dict[str, Turbine], sound_names: list[str]) -> dict[str, Turbine]:
    """A .wtg file describes a mode in a whole phrase, of which the sound table has a part."""
    long_names = list(curves)
    found = {}
    for name in sound_names:
        word = re.compile(rf"(?<![\w.]){re.escape(name)}(?!\w|\.\d)", re.IGNORECASE)
        holding = [at for at, own in enumerate(long_names) if word.search(own)]
        at = mode_named(name, long_names)
        at = holding[0] if at is None and len(holding) == 1 else at
        if at is None:
            remedy = "add its curves to the table, or give --modes their file too"
            if len(curves) > 1:
                remedy = f"the curves are those of {listed(long_names, 12)}"
            raise InputError(f"the mode {name!r:.40} has no power curve of its own; {remedy}")
        found[at] = name
    if len(found) < len(sound_names):
        raise InputError(f"two of the modes {listed(sound_names, 12)} fit the same power curve")
    if lacking := [name for at, name in enumerate(long_names) if at not in found]:
        raise InputError(
            f"there is no sound power for {counted(len(lacking), 'mode')}, {listed(lacking)}; add "
            "a column sound power, or give --modes a second table of mode and sound power"
        )
    for name in sound_names:
        if name.casefold() in STOP_WORDS:
            raise InputError(f"a mode cannot be called {name!r}; a stop is always a choice")
    return {name: curves[long_names[at]] for at, name in found.items()}


def _bands_db(levels_db: Floats, owner: ModeOwner) -> Floats:
    if len(levels_db) > 1 or owner.sound_power_db is None:
        return octave_bands_db(levels_db)
    return np.asarray(owner.sound_power_db - total_db(owner.sound_power_db) + levels_db)


def _from_full_power(modes: Sequence[Mode], owner: ModeOwner, notify: Notify) -> tuple[Mode, ...]:
    turbine = owner.turbine
    modes = sorted(modes, key=lambda mode: -typical_yield(mode.power_curve))

    def mismatch(mode: Mode) -> float:
        apart_w = mode.power_curve(_SPEEDS_MS) - turbine.power_curve(_SPEEDS_MS)
        return float(np.abs(apart_w).max() / turbine.rated_power_w)

    full = min(modes, key=mismatch)
    if mismatch(full) > _SAME_POWER:
        raise InputError(
            f"no mode has the power curve of {turbine.name}: the nearest, {full.name!r}, is up to "
            f"{mismatch(full):.0%} of the rated power off; check that the modes are this "
            "turbine's, and that its full power is among them"
        )
    if full.ct_curve and turbine.ct_curve:
        apart = np.abs(full.ct_curve(_SPEEDS_MS) - turbine.ct_curve(_SPEEDS_MS)).max()
        if apart > _SAME_CT:
            raise InputError(
                f"the Ct of the mode {full.name!r} is up to {apart:.2f} off that of "
                f"{turbine.name}; check that the modes are this turbine's"
            )
    full_db = total_db(full.sound_power_db)
    quieter = [
        mode
        for mode in modes[modes.index(full) + 1 :]
        if total_db(mode.sound_power_db) < full_db + _SAME_DB
    ]
    if unused := [mode.name for mode in modes if mode is not full and mode not in quieter]:
        line = f"{turbine.name} runs in {full.name!r}, so {listed(unused)} would be stronger"
        notify(InputWarning(f"{line} or louder, and are left out; check --turbine-mode"))
    if turbine.ct_curve and any(mode.ct_curve is None for mode in quieter):
        notify(f"a mode without Ct casts the wake of {turbine.name} at full power")
    if owner.sound_power_db is not None:
        given_db = total_db(owner.sound_power_db)
        if abs(given_db - full_db) >= _SAME_DB:
            line = f"its {full.name!r} has {full_db:.1f} dB(A), which counts"
            notify(InputWarning(f"{line} in place of {given_db:.1f}; check --sound-power"))
    return (
        replace(full, power_curve=turbine.power_curve, ct_curve=turbine.ct_curve),
        *(
            replace(m, ct_curve=turbine.ct_curve and (m.ct_curve or turbine.ct_curve))
            for m in quieter
        ),
    )
