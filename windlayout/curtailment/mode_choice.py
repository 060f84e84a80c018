"""The best noise modes for one layout in one period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windlayout.constraints.noise_model import UNHEARD_DB, NoiseModel
from windlayout.curtailment.knapsack import best_choices, load_of
from windlayout.curtailment.operated import running_mwh
from windlayout.domain.energy import gross_energy_mwh
from windlayout.domain.fleet import Fleet
from windlayout.domain.mode_table import STOP, ModeTable
from windlayout.domain.noise import decibels, intensity
from windlayout.support.arrays import Bools, Floats, Ints

_NEAR_DB = 3
"""A mode has another spectrum, and so may be heard a little more than full power."""
_TIE = 1e-8
_EXACT_WORK = 4e7
"""Pairs of turbines times flow cases, for all exact evaluations: about a twentieth of a second."""
_MODEL_WORK = 1e6
"""What any evaluation costs in Python."""


@dataclass(frozen=True, eq=False)
class ModeChoice:
    model: NoiseModel
    modes: ModeTable
    fleet: Fleet
    full_mwh: Floats
    """Each turbine's yield after wakes, with all at full power."""

    def best(self) -> Ints:
        """Each turbine's setting. The exact model decides among the best by an estimate."""
        loudest = self._with_stops(self._is_allowed.argmax(axis=1))
        if (load_of(self._loads, loudest) <= 1).all():
            return loudest
        conditions = self.fleet.conditions
        everyone = len(self.full_mwh) + len(conditions.neighbours_m)
        each_work = everyone**2 * conditions.rose.frequency.size + _MODEL_WORK
        choices = self._choices(self._loads, max(1, int(_EXACT_WORK / each_work)))
        return max(choices, key=self._score_mwh) if choices[1:] else choices[0]

    def estimated(self, loosening_db: float) -> Ints:
        """The best by the estimate alone, if each headroom were so much larger."""
        return self._choices(self._loads / intensity(loosening_db), 1)[0]

    def _choices(self, loads: Floats, count: int) -> list[Ints]:
        # The search's path depends on the order, and a layout's modes must not.
        order = np.lexsort(self.fleet.xy_m.round(1).T)
        values_mwh = np.where(self._is_allowed, self._estimates_mwh(), -np.inf)
        found = best_choices(values_mwh[order], loads[order], count)
        return [self._with_stops(one[order.argsort()]) for one in found]

    def _with_stops(self, settings: Ints) -> Ints:
        return np.where(settings == self._settings - 1, STOP, settings)

    @cached_property
    def _is_allowed(self) -> Bools:
        return self.modes.allowed(self.fleet, self.model.period)

    @property
    def _settings(self) -> int:
        return len(self._is_allowed[0])

    @cached_property
    def _loads(self) -> Floats:
        """What each setting adds to the quietest, as a share of what the quietest leave."""
        model = self.model
        full = self.modes.in_settings(self.fleet, np.zeros(len(self.full_mwh), np.int64)).fleet
        full_db = decibels(model.intensity_as_they_are(model.dwellings_m, full))
        near = np.flatnonzero(full_db > model.limits_db - _NEAR_DB)
        heard = model.intensity_of_each(self.fleet, near)
        least = np.where(self._is_allowed[..., None], heard, np.inf).min(axis=1, keepdims=True)
        headroom = model.own_headroom[near] - least.sum(axis=(0, 1))
        # Where fixed modes break a limit, the other turbines only stay well below it.
        unheard = intensity(model.limits_db[near] - UNHEARD_DB)
        loads = (heard - least) / np.where(headroom > 0, headroom, unheard)
        loads[~self._is_allowed] = 0
        return np.asarray(loads[..., loads.max(axis=1).sum(axis=0) > 1])

    def _estimates_mwh(self) -> Floats:
        """A mode takes the same share of a waked yield as of a free one.

        A stopped turbine gives the others back about as much as wakes took from it.
        """
        fleet = self.fleet
        gross_mwh = np.zeros(self._is_allowed.shape)
        for setting in range(self._settings - 1):
            settings = np.where(self._is_allowed[:, setting], setting, 0)
            conditions = self.modes.in_settings(fleet, settings).fleet.conditions
            gross_mwh[:, setting] = gross_energy_mwh(conditions, fleet.xy_m)
        free_mwh = np.maximum(gross_energy_mwh(fleet.conditions, fleet.xy_m), 1e-9)
        values_mwh = gross_mwh * (self.full_mwh / free_mwh)[:, None]
        values_mwh[:, STOP] = np.minimum(free_mwh - self.full_mwh, self.full_mwh / 4)
        return np.asarray(values_mwh)

    def _score_mwh(self, settings: Ints) -> float:
        """The AEP, except that of two choices with the same, the quieter is better."""
        running = self.modes.in_settings(self.fleet, settings).fleet
        aep_mwh = float(running_mwh(running, self.model.farm.site.origin_m).sum())
        return aep_mwh * (1 - _TIE * load_of(self._loads, settings).sum())
