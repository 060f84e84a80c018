"""The wind climate: how often the wind blows from each direction at each speed."""

from dataclasses import dataclass, field, replace

import numpy as np

from windlayout.support import limits
from windlayout.support.arrays import Floats, freeze_field
from windlayout.support.errors import InputError, require_count, require_number
from windlayout.support.records import LABEL

FINE_DIRECTIONS = 360


@dataclass(frozen=True, eq=False)
class SectorWeibulls:
    """A wind climate as each sector's share of the year, Weibull A and Weibull k."""

    directions_deg: Floats
    shares: Floats
    scale_ms: Floats
    shape: Floats


@dataclass(frozen=True, eq=False)
class WindRose:
    """The wind climate at hub height, as a frequency table by direction and speed.

    Args:
        name: What reports call it.
        directions_deg: Where the wind comes from, in degrees clockwise from north. They must rise,
            from 0 up to but not including 360.
        speeds_ms: The wind speeds in m/s.
        frequency: The share of the year in each bin, of shape (directions, speeds). The shares are
            used as given, and may sum to less than one.
        weibulls: The distributions that the table was made from, if any. Only exports use them.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> rose = wl.WindRose("mast", [90, 270], [6, 10], [[0.25, 0.125], [0.25, 0.375]])
        >>> rose.mean_speed_ms, len(rose.resampled(360).directions_deg)
        (8.0, 360)
    """

    name: str = field(metadata=LABEL)
    directions_deg: Floats
    speeds_ms: Floats
    frequency: Floats
    weibulls: SectorWeibulls | None = field(default=None, metadata=LABEL, repr=False)

    def __post_init__(self) -> None:
        directions_deg = freeze_field(self, "directions_deg", "wind directions", 1)
        speeds_ms = freeze_field(self, "speeds_ms", "wind speeds", 1)
        frequency = freeze_field(self, "frequency", "wind frequencies", 2)
        require_bins(len(directions_deg), len(speeds_ms))
        if frequency.shape != (len(directions_deg), len(speeds_ms)):
            raise InputError(
                f"wind frequencies have shape {frequency.shape}, for {len(directions_deg)} "
                f"directions and {len(speeds_ms)} speeds"
            )
        in_range = directions_deg[0] >= 0 and directions_deg[-1] < 360
        if not in_range or (np.diff(directions_deg) <= 0).any():
            raise InputError("wind directions must rise, from 0 up to but not including 360")
        require_number("the lowest wind speed", speeds_ms.min(), 0)
        require_number("the highest wind speed", speeds_ms.max(), high=limits.MAX_SPEED_MS)
        require_number("the lowest wind frequency", frequency.min(), 0)
        require_number("the sum of the wind frequencies", frequency.sum(), 1e-9, 1.02)

    @property
    def direction_frequency(self) -> Floats:
        return np.asarray(self.frequency.sum(axis=1))

    @property
    def is_fine(self) -> bool:
        return len(self.directions_deg) >= FINE_DIRECTIONS

    @property
    def mean_speed_ms(self) -> float:
        return float((self.frequency @ self.speeds_ms).sum() / self.frequency.sum())

    def sector_edges_deg(self) -> tuple[Floats, Floats]:
        """Where each sector starts and ends.

        Directions on a regular grid are one step wide even where rows are left out, so a rose
        that lists only its windy sectors does not spread into the calm ones. Otherwise sectors
        meet halfway. A lone direction has no known width and is taken as one degree.
        """
        centres_deg = self.directions_deg
        if len(centres_deg) == 1:
            return centres_deg - 0.5, centres_deg + 0.5
        gaps_deg = np.diff(centres_deg, append=centres_deg[0] + 360)
        steps = gaps_deg / gaps_deg.min()
        if steps.max() > 1.5 and np.allclose(steps, np.round(steps), rtol=0, atol=0.01):
            gaps_deg = np.full_like(gaps_deg, gaps_deg.min())
        return centres_deg - np.roll(gaps_deg, 1) / 2, centres_deg + gaps_deg / 2

    def resampled(self, directions: int) -> "WindRose":
        """Spread each sector evenly over its width onto equal bins, the first centred on north."""
        require_bins(directions, len(self.speeds_ms))
        centres_deg = np.arange(directions) * 360 / directions
        if np.array_equal(centres_deg, self.directions_deg):
            return self
        return self._spread(centres_deg, (np.arange(directions + 1) - 0.5) * 360 / directions)

    def onto(self, other: "WindRose") -> "WindRose":
        """Spread each sector evenly onto the directions of a rose that goes all round."""
        starts_deg, ends_deg = other.sector_edges_deg()
        return self._spread(other.directions_deg, np.append(starts_deg, ends_deg[-1]))

    def _spread(self, centres_deg: Floats, edges_deg: Floats) -> "WindRose":
        frequency = np.zeros((len(centres_deg), len(self.speeds_ms)))
        for start, end, row in zip(*self.sector_edges_deg(), self.frequency, strict=True):
            # A sector may reach across north, so it is also laid down a turn early and late.
            share = sum(np.diff(np.clip(edges_deg + turn, start, end)) for turn in (-360, 0, 360))
            touched = np.flatnonzero(share)
            frequency[touched] += np.outer(np.asarray(share)[touched] / (end - start), row)
        return replace(self, directions_deg=centres_deg, frequency=frequency)


def turned(rose: WindRose, angle_deg: float) -> WindRose:
    if not angle_deg:
        return rose
    directions_deg = ((rose.directions_deg + angle_deg) % 360).round(9) % 360
    order = np.argsort(directions_deg)
    own = rose.weibulls
    own = own and replace(own, directions_deg=(own.directions_deg + angle_deg).round(9) % 360)
    return replace(
        rose, directions_deg=directions_deg[order], frequency=rose.frequency[order], weibulls=own
    )


def sped_up(rose: WindRose, factor: float) -> WindRose:
    own = rose.weibulls and replace(rose.weibulls, scale_ms=rose.weibulls.scale_ms * factor)
    return replace(rose, speeds_ms=rose.speeds_ms * factor, weibulls=own)


def require_bins(directions: int, speeds: int) -> None:
    """Refuse a rose beyond the limits, before its table is allocated."""
    require_count("the number of wind directions", directions, 1, limits.MAX_DIRECTIONS)
    require_count("the number of wind speeds", speeds, 1, limits.MAX_SPEEDS)
    require_count("directions times speeds", directions * speeds, 1, limits.MAX_ROSE_BINS)
