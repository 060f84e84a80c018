"""Which modes each turbine of a farm has, and the farm as it runs in some of them.

A turbine's *setting* is the index of its mode among its type's, or `STOP`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windlayout.domain.fleet import Fleet
from windlayout.domain.modes import Mode, Night
from windlayout.domain.noise import total_db
from windlayout.domain.turbine_type import TurbineType
from windlayout.support import limits
from windlayout.support.arrays import Bools, Floats, Ints
from windlayout.support.errors import InputError
from windlayout.support.records import are_equal
from windlayout.support.wording import listed

STOP = -1
STOPPED = "stopped"
NORMAL = "normal"
"""What the one mode of a type without any is called."""
STOP_WORDS = (STOPPED, "stop", "off", "aus", "abgeschaltet", "arrêt")
_SAME_DB = 0.06


class Running(NamedTuple):
    """The turbines that are not stopped, each with the curves and the sound power of its mode."""

    rows: Ints
    fleet: Fleet


@dataclass(frozen=True, eq=False)
class ModeTable:
    """What a farm needs to meet its noise limits by curtailment."""

    main: tuple[Mode, ...]
    """Those of the main type. There are none if only other types have modes."""
    night_limits_db: Floats
    """For each dwelling, and never above its limit for all hours."""
    night: Night = Night()  # noqa: RUF009

    @property
    def period_shares(self) -> tuple[float, float]:
        return 1 - self.night.share, self.night.share

    def of(self, own: TurbineType) -> tuple[Mode, ...]:
        return _suiting(own, own.modes or self.main)

    def names(self, fleet: Fleet, settings: Ints) -> tuple[str, ...]:
        pairs = zip(fleet.types, settings.tolist(), strict=True)
        return tuple(self._names(own)[setting] for own, setting in pairs)

    def _names(self, own: TurbineType) -> list[str]:
        return [*([mode.name for mode in self.of(own)] or [NORMAL]), STOPPED]

    def setting(self, fleet: Fleet, row: int, name: str) -> int:
        names = self._names(fleet.types[row])
        if name.casefold() in STOP_WORDS:
            return STOP
        if (found := mode_named(name, names[:STOP])) is None:
            raise InputError(
                f"turbine {fleet.layout.labels[row]} has no mode {name!r:.40}; its modes are "
                f"{listed(names, 12)}"
            )
        return found

    def allowed(self, fleet: Fleet, period: int) -> Bools:
        """By [turbine, setting]. A type without modes always runs, unless the layout stops it."""
        counts = np.array([len(self.of(own)) for own in fleet.types], np.int64)
        is_allowed = np.arange(counts.max(initial=1) + 1) < np.maximum(counts, 1)[:, None]
        is_allowed[:, STOP] = counts > 0
        for row, name in enumerate((fleet.layout.day_modes, fleet.layout.night_modes)[period]):
            if name:
                is_allowed[row] = False
                is_allowed[row, self.setting(fleet, row, name)] = True
        return is_allowed

    def running(self, fleet: Fleet, period: int) -> Running:
        """In the fleet's operation, or without one, as quietly as it may."""
        if fleet.operation:
            names = enumerate(fleet.operation.modes(period))
            settings = [self.setting(fleet, row, name) for row, name in names]
            return self.in_settings(fleet, np.array(settings))
        is_allowed = self.allowed(fleet, period)
        return self.in_settings(fleet, np.where(is_allowed[:, STOP], STOP, is_allowed.argmax(1)))

    def in_settings(self, fleet: Fleet, settings: Ints) -> Running:
        rows = np.flatnonzero(settings != STOP)
        running = fleet.only(rows)
        types = list(running.types)
        kinds = running.kinds
        others = list(fleet.conditions.other_types)
        for at in np.flatnonzero(settings[rows]).tolist():
            types[at] = in_mode(types[at], self.of(types[at])[settings[rows[at]]])
            if types[at] not in others:
                others.append(types[at])
            kinds[at] = 1 + others.index(types[at])
        if not others:
            return Running(rows, running)
        conditions = replace(fleet.conditions, other_types=(*others,), kinds=kinds)
        return Running(rows, Fleet(running.layout, types, conditions))


@lru_cache(4 * limits.MAX_TURBINE_TYPES)
def _suiting(own: TurbineType, modes: tuple[Mode, ...]) -> tuple[Mode, ...]:
    """Another hub height leaves a turbine its modes. Other curves or sound power do not."""
    if not (modes and are_equal(modes[0].power_curve, own.turbine.power_curve)):
        return ()
    if own.sound_power_db is None:
        return modes
    apart_db = total_db(own.sound_power_db) - total_db(modes[0].sound_power_db)
    return modes if abs(apart_db) < _SAME_DB else ()


@lru_cache(16 * limits.MAX_TURBINE_TYPES)
def in_mode(own: TurbineType, mode: Mode) -> TurbineType:
    turbine = replace(own.turbine, power_curve=mode.power_curve, ct_curve=mode.ct_curve)
    return TurbineType(turbine, sound_power_db=mode.sound_power_db)


def mode_named(name: str, names: Sequence[str]) -> int | None:
    """A bare number is the one in a mode's name, and never its place in the list.

    >>> mode_named("mode1", ["Mode 0", "Mode 1"]), mode_named("2.0", ["SO2", "SO3"])
    (1, 0)
    """
    found = [at for at, own in enumerate(names) if _folded(own) == _folded(name)]
    if not found and (number := re.fullmatch(r"(?i)(?:mode\W*)?(\d{1,9})([.,]0+)?", name.strip())):
        numbers = ([*map(int, re.findall(r"\d{1,9}", own))][:1] for own in names)
        found = [at for at, own in enumerate(numbers) if own == [int(number[1])]]
    return found[0] if len(found) == 1 else None


def _folded(name: str) -> str:
    return re.sub(r"[\s_]", "", name).casefold()
