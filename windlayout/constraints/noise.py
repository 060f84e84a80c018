"""Limits on the noise at dwellings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windlayout.constraints.violation import Violation
from windlayout.domain.conditions import Neighbours
from windlayout.domain.noise import (
    decibels,
    intensity,
    octave_bands_db,
    received_intensity,
    total_intensity,
)
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints, float_array, freeze_points
from windlayout.support.errors import InputError, require_count, require_number
from windlayout.support.records import LABEL

BINDING_DB = 0.05
"""A dwelling this near its limit is said to bind."""
UNHEARD_DB = 10
"""Where kept turbines already break a limit, the new ones together stay this far below them."""


@dataclass(frozen=True, eq=False)
class Noise:
    """Dwellings at `xy_m`, each with a limit in dB(A): one for all, or infinity for none.

    Our turbine's `sound_power_db` is a total in dB(A), or eight octave bands from 63 Hz.
    `ground_factor` runs from 0 for hard ground to 1 for porous.
    """

    xy_m: Floats
    limits_db: Floats
    sound_power_db: Floats
    ground_factor: float = 0.5
    names: tuple[str, ...] = field(default=(), metadata=LABEL)

    def __post_init__(self) -> None:
        count = len(freeze_points(self, "xy_m", "dwellings"))
        require_count("the number of dwellings", count, 1, limits.MAX_DWELLINGS)
        require_number("the ground factor", self.ground_factor, 0, 1)
        limits_db = float_array("the noise limits", self.limits_db).ravel()
        if len(limits_db) not in (1, count) or len(self.names) not in (0, count):
            raise InputError(f"{count} dwellings need as many limits, and as many names or none")
        for limit_db in np.unique(limits_db[limits_db != np.inf]):
            require_number("a noise limit in dB(A)", limit_db, 1, 120)
        object.__setattr__(self, "limits_db", np.resize(limits_db, count))
        object.__setattr__(self, "sound_power_db", octave_bands_db(self.sound_power_db))
        object.__setattr__(self, "names", tuple(self.names))

    def label(self, dwelling: int) -> str:
        name = self.names[dwelling] if self.names else ""
        return f"dwelling {dwelling + 1}" + f" ({name})" * bool(name)


@dataclass(frozen=True, eq=False)
class NoiseRule:
    """The limits, among the turbines that stand already."""

    noise: Noise
    hub_height_m: float
    neighbours: Sequence[Neighbours]
    kept_m: Floats

    def of_one(self, distance_m: Floats) -> Floats:
        """The intensity of one of our turbines."""
        noise = self.noise
        return received_intensity(
            distance_m, noise.sound_power_db, self.hub_height_m, noise.ground_factor
        )

    def of_all(self, points_m: Floats, xy_m: Floats) -> Floats:
        """The intensity at these points, from ours at `xy_m` and the neighbours."""
        sources = [(xy_m, self.noise.sound_power_db, self.hub_height_m)] + [
            (group.xy_m, group.sound_power_db, group.turbine.hub_height_m)
            for group in self.neighbours
            if group.sound_power_db is not None
        ]
        parts = [total_intensity(points_m, *source, self.noise.ground_factor) for source in sources]
        return np.asarray(np.sum(parts, axis=0))

    def levels_db(self, xy_m: Floats) -> Floats:
        return decibels(self.of_all(self.noise.xy_m, xy_m))

    @cached_property
    def standing_db(self) -> Floats:
        """From the kept turbines and the neighbours."""
        return self.levels_db(self.kept_m)

    @cached_property
    def limits_db(self) -> Floats:
        """As given, except where it is the kept turbines that break one."""
        given_db, standing_db = self.noise.limits_db, self.standing_db
        is_ours = (standing_db > given_db) & (self.levels_db(self.kept_m[:0]) < given_db)
        return np.where(is_ours, standing_db + decibels(1 + intensity(-UNHEARD_DB)), given_db)

    @property
    def room(self) -> Floats:
        """The intensity that new turbines may add at each dwelling."""
        return np.asarray(intensity(self.limits_db) - intensity(self.standing_db))


def check_noise(
    xy_m: Floats, indices: Ints, levels_db: Floats, rule: NoiseRule
) -> tuple[float | None, list[Violation]]:
    """The tightest margin in decibels. `xy_m` holds the turbines that can be blamed."""
    over_db, found = levels_db - rule.limits_db, []
    for dwelling in np.flatnonzero(over_db > 1e-9).tolist():
        loudest = int(indices[np.hypot(*(xy_m - rule.noise.xy_m[dwelling]).T).argmin()]) + 1
        excess_db = float(over_db[dwelling])
        message = (
            f"{rule.noise.label(dwelling)} is {format_decibels(excess_db)} over its limit of "
            f"{rule.limits_db[dwelling]:.4g} dB(A), most of all from turbine {loudest}"
        )
        found.append(Violation("noise", (loudest,), 0.0, message, excess_db))
    return (float(-over_db.max()) if np.isfinite(over_db).any() else None), found


def format_decibels(level_db: float) -> str:
    """A small excess never reads as zero."""
    if abs(level_db) >= 0.1:
        return f"{level_db:.2f} dB"
    return f"{np.format_float_positional(level_db, 2, fractional=False, trim='-')} dB"
