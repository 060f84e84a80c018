"""How a farm is run to keep within its limits: each turbine's modes, and its stops for flicker."""

from dataclasses import dataclass, field

import numpy as np

from windlayout.domain.sun import DAYS, MINUTES_PER_DAY
from windlayout.support.arrays import Bools, Floats, Ints

DAY, NIGHT = range(2)
"""The two *periods*, each of which has its own modes and noise limits."""
MINUTES_PER_YEAR = DAYS * MINUTES_PER_DAY


@dataclass(frozen=True, eq=False)
class Stops:
    """A calendar of stops, by turbine and then by time. No two of one turbine touch."""

    rows: Ints = field(default_factory=lambda: np.arange(0))
    """Each stop's turbine, as a row of the layout."""
    first_minutes: Ints = field(default_factory=lambda: np.arange(0))
    """Counted from the start of the year, in mean solar time."""
    lengths_min: Ints = field(default_factory=lambda: np.arange(0))

    @classmethod
    def of_minutes(cls, rows: Ints, minutes: Ints) -> "Stops":
        """Join single minutes into stops."""
        keys = np.unique(_keys(rows, minutes))
        firsts = np.flatnonzero(np.diff(keys, prepend=-2) > 1)
        own_rows, first_minutes = np.divmod(keys[firsts], MINUTES_PER_YEAR + 1)
        return cls(own_rows, first_minutes, np.diff(firsts, append=len(keys)))

    def holds(self, rows: Ints, minutes: Ints) -> Bools:
        """Whether each of these turbines stands still in its minute."""
        firsts = _keys(self.rows, self.first_minutes)
        edges = np.column_stack([firsts, firsts + self.lengths_min]).ravel()
        return np.asarray(edges.searchsorted(_keys(rows, minutes), "right") % 2 == 1)

    def hours(self, turbines: int) -> Floats:
        """For each turbine, in a year."""
        return np.asarray(np.bincount(self.rows, self.lengths_min, turbines) / 60)

    def minutes_until(self, row: int, minutes: Floats) -> Floats:
        """How long one turbine has stood still by these minutes, which may be of later years."""
        is_own = self.rows == row
        firsts = self.first_minutes[is_own]
        lengths_min = self.lengths_min[is_own]
        edges = np.column_stack([firsts, firsts + lengths_min]).ravel()
        so_far_min = np.append(0, lengths_min.cumsum()).repeat(2)[1:-1]
        years, within = np.divmod(minutes, MINUTES_PER_YEAR)
        return np.asarray(years * lengths_min.sum() + np.interp(within, edges, so_far_min))


def _keys(rows: Ints, minutes: Ints) -> Ints:
    """A gap between two turbines' years keeps their stops apart."""
    return np.asarray(rows, np.int64) * (MINUTES_PER_YEAR + 1) + minutes


@dataclass(frozen=True, eq=False)
class Operation:
    day_modes: tuple[str, ...] = ()
    night_modes: tuple[str, ...] = ()
    """The name of each turbine's mode. Both are empty where the problem has no modes."""
    stops: Stops = field(default_factory=Stops)

    def modes(self, period: int) -> tuple[str, ...]:
        return (self.day_modes, self.night_modes)[period]
