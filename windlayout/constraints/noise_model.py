"""The sound levels and the limits on one farm, by day or by night."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from windlayout.constraints.protocol import CheckedLayout, FarmContext
from windlayout.domain.fleet import Fleet
from windlayout.domain.mode_table import ModeTable
from windlayout.domain.noise import (
    attenuation_db,
    decibels,
    intensity,
    received_intensity,
    total_intensity,
)
from windlayout.domain.operation import DAY
from windlayout.support.arrays import Floats, Ints

UNHEARD_DB = 10
"""Where kept turbines already break a limit, the new ones together stay this far below them."""


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """See `Noise` for the fields. Without modes, the day stands for all hours."""

    farm: FarmContext
    dwellings_m: Floats
    given_limits_db: Floats
    sound_power_db: Floats
    ground_factor: float
    modes: ModeTable | None
    period: int = DAY

    def intensity_of_one(self, distance_m: Floats) -> Floats:
        """The intensity of one of our turbines at full power."""
        hub_m = self.farm.conditions.turbine.hub_height_m
        return received_intensity(distance_m, self.sound_power_db, hub_m, self.ground_factor)

    def intensity_of_all(self, points_m: Floats, fleet: Fleet) -> Floats:
        """The intensity at these points, from our turbines and the neighbours."""
        if self.modes:
            fleet = self.modes.running(fleet, self.period).fleet
        return self.intensity_as_they_are(points_m, fleet)

    def intensity_as_they_are(self, points_m: Floats, fleet: Fleet) -> Floats:
        """The same with the sound power that each turbine's type has."""
        conditions = fleet.conditions
        usual_db = self.sound_power_db
        sources = [(fleet.xy_m[fleet.kinds == 0], usual_db, conditions.turbine.hub_height_m)]
        for kind, other in enumerate(conditions.other_types, 1):
            own_db = usual_db if other.sound_power_db is None else other.sound_power_db
            sources.append((fleet.xy_m[fleet.kinds == kind], own_db, other.turbine.hub_height_m))
        sources += [
            (group.xy_m, group.sound_power_db, group.turbine.hub_height_m)
            for group in conditions.neighbours
            if group.sound_power_db is not None
        ]
        parts = [total_intensity(points_m, *source, self.ground_factor) for source in sources]
        return np.asarray(np.sum(parts, axis=0))

    def intensity_of_each(self, fleet: Fleet, dwellings: Ints) -> Floats:
        """By [turbine, setting, dwelling], and zero for a setting that a turbine does not have."""
        assert self.modes
        settings = self.modes.allowed(fleet, self.period).shape[1]
        heard = np.zeros((len(fleet.xy_m), settings, len(dwellings)))
        distances_m = cdist(fleet.xy_m, self.dwellings_m[dwellings])
        for row, own in enumerate(fleet.types):
            full_db = self.sound_power_db if own.sound_power_db is None else own.sound_power_db
            powers = intensity([full_db, *(m.sound_power_db for m in self.modes.of(own)[1:])])
            lost_db = attenuation_db(distances_m[row], own.turbine.hub_height_m, self.ground_factor)
            heard[row, : len(powers)] = powers @ intensity(-lost_db).T
        return heard

    def loudest(self, layout: CheckedLayout, point_m: Floats) -> int:
        """The row of the new turbine that is heard most."""
        rows = layout.new[np.hypot(*(layout.new_m - point_m).T).argsort(kind="stable")]
        if not self.modes:  # Of each kind, it is the nearest.
            rows = rows[np.unique(layout.fleet.kinds[rows], return_index=True)[1]]
        if len(rows) == 1:
            return int(rows[0])
        heard = [self.intensity_of_all(point_m[None], layout.fleet.only([row]))[0] for row in rows]
        return int(rows[np.argmax(heard)])

    def levels_db(self, fleet: Fleet) -> Floats:
        return decibels(self.intensity_of_all(self.dwellings_m, fleet))

    @cached_property
    def neighbours_db(self) -> Floats:
        return self.levels_db(self.farm.fixed.only([]))

    @cached_property
    def standing_db(self) -> Floats:
        """The level at each dwelling from the kept turbines and the neighbours."""
        return self.levels_db(self.farm.fixed)

    @cached_property
    def limits_db(self) -> Floats:
        """The limits as given, but raised where the existing turbines already break one."""
        given_db = self.given_limits_db
        existing_db = self.levels_db(self.farm.existing)
        is_ours = (existing_db > given_db) & (self.neighbours_db < given_db)
        return np.where(is_ours, existing_db + decibels(1 + intensity(-UNHEARD_DB)), given_db)

    @property
    def headroom(self) -> Floats:
        """The intensity that new turbines may add at each dwelling."""
        return np.asarray(intensity(self.limits_db) - intensity(self.standing_db))

    @property
    def own_headroom(self) -> Floats:
        """The intensity that all of our turbines may add."""
        return np.asarray(intensity(self.limits_db) - intensity(self.neighbours_db))
