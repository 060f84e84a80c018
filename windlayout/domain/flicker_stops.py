"""Choosing the minutes in which turbines stand still, so that each dwelling keeps its limits.

The choice is greedy. It first cuts each day that is too long, since those minutes count for the
year too. Then it takes out whole spells of shadow, which keeps the stops few.
"""

import math
from collections.abc import Sequence

import numpy as np

from windlayout.domain.flicker import Shadows, minutes_by_day
from windlayout.domain.operation import MINUTES_PER_YEAR, Stops
from windlayout.domain.sun import MINUTES_PER_DAY
from windlayout.support.arrays import Bools, Floats, Ints


def chosen_stops(
    shadows: Sequence[Shadows], limits_h: Floats, limits_min: Floats, prices: Floats
) -> Stops:
    """The first three are by dwelling. `prices` says what a minute costs each of our turbines.

    Any further sources are neighbours, which cannot be stopped.
    """
    over = [
        at
        for at, own in enumerate(shadows)
        if _is_over(np.unique(own.minutes), limits_h[at], limits_min[at])
    ]
    if not over:
        return Stops()
    over.sort(key=lambda at: -len(shadows[at].minutes))
    choice = _Choice([shadows[at] for at in over], prices)
    for dwelling, at in enumerate(over):
        choice.cut_days(dwelling, limits_min[at])
    for dwelling, at in enumerate(over):
        choice.cut_year(dwelling, limits_h[at])
    return choice.stops


def _is_over(minutes: Ints, limit_h: float, limit_min: float) -> bool:
    return bool(len(minutes) / 60 > limit_h or minutes_by_day(minutes).max() > limit_min)


class _Choice:
    """A *slot* is one minute of one turbine, in which it shades at least one of the dwellings."""

    def __init__(self, shadows: Sequence[Shadows], prices: Floats) -> None:
        keys = [own.sources * MINUTES_PER_YEAR + own.minutes for own in shadows]
        distinct, slots = np.unique(np.concatenate(keys), return_inverse=True)
        self._sources, self._minutes = np.divmod(distinct, MINUTES_PER_YEAR)
        self._slots = np.split(slots, np.cumsum([len(own) for own in keys[:-1]], dtype=np.int64))
        self._prices = np.append(prices, np.inf)[np.minimum(self._sources, len(prices))]
        self._helped = np.bincount(slots)
        """How many dwellings that are yet to be mended share each slot."""
        self._is_stopped = np.zeros(len(distinct), bool)

    @property
    def stops(self) -> Stops:
        return Stops.of_minutes(self._sources[self._is_stopped], self._minutes[self._is_stopped])

    def _shaded(self, dwelling: int) -> tuple[Ints, Floats]:
        """The minutes that still have shadow, and this dwelling's part of what each would cost."""
        slots = self._slots[dwelling]
        slots = slots[~self._is_stopped[slots]]
        minutes, owners = np.unique(self._minutes[slots], return_inverse=True)
        return minutes, np.bincount(owners, self._prices[slots] / self._helped[slots])

    def _stop(self, dwelling: int, minutes: Ints) -> None:
        slots = self._slots[dwelling]
        self._is_stopped[slots[np.isin(self._minutes[slots], minutes)]] = True

    def cut_days(self, dwelling: int, limit_min: float) -> None:
        minutes, costs = self._shaded(dwelling)
        days = minutes // MINUTES_PER_DAY
        order = np.lexsort((costs, days))
        rank_in_day = np.arange(len(days)) - days.searchsorted(days)
        is_cut: Bools = rank_in_day < minutes_by_day(minutes)[days] - limit_min
        self._stop(dwelling, minutes[order][is_cut & np.isfinite(costs[order])])

    def cut_year(self, dwelling: int, limit_h: float) -> None:
        minutes, costs = self._shaded(dwelling)
        excess_min = len(minutes) - 60 * limit_h
        if excess_min > 0:
            minutes = minutes[np.isfinite(costs)]
            costs = costs[np.isfinite(costs)]
            spells = np.cumsum(np.diff(minutes, prepend=-2) > 1) - 1
            lengths_min = np.bincount(spells)
            means = (np.bincount(spells, costs) / lengths_min).astype(np.float32)
            order = np.lexsort((-lengths_min[spells], means[spells]))
            self._stop(dwelling, minutes[order[: math.ceil(excess_min + 1e-9)]])
        self._helped[self._slots[dwelling]] -= 1
