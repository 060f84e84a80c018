"""Wind that varies over the site: a Weibull climate per sector at the nodes of a grid."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gamma

from windlayout.domain.field import Field
from windlayout.domain.rose import WindRose
from windlayout.support.arrays import Bools, Floats, Ints, freeze_field
from windlayout.support.errors import InputError, require_number

FREQUENCY, SCALE, SHAPE = range(3)
LEAST_SCALE_MS = 0.1
"""The Weibull A of a sector without wind."""
_FEWEST_SPEEDS = 35
_MOST_SPEEDS = 64
_TAIL_SCALES = 2.7
"""Beyond so many times A, a Weibull with k = 2 has under a thousandth of its time."""
HIGHEST_TOP_SCALE_MS = _MOST_SPEEDS / _TAIL_SCALES
"""Above it, the speeds would no longer reach the strong winds of any place."""
_TAIL_EXPONENT = 8.0
"""A Weibull has exp(-8) of its time beyond A times the k-th root of this."""


@dataclass(frozen=True, eq=False)
class WindGrid(Field):
    """`values[column, row, quantity, sector]` has frequency, Weibull A in m/s and k at the hub.

    In a flow case, each turbine's free wind speed is one of `speeds_ms`, times its own A over the
    sector's `top_scale_ms`. How often that speed occurs comes from the turbine's own Weibull
    distribution, between bin edges that are scaled alike.
    """

    top_scale_ms: Floats
    first_sector_deg: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        freeze_field(self, "top_scale_ms", "a wind grid's highest Weibull A", 1)
        if self.climates.shape[2:] != (3, self.sectors):
            raise InputError("a wind grid needs a frequency, A and k for each sector")
        require_number("a wind grid's lowest value", float(self.climates.min()), 0)

    @property
    def sectors(self) -> int:
        return len(self.top_scale_ms)

    @property
    def climates(self) -> Floats:
        """[column, row, quantity, sector], with the extremes of each quantity among them."""
        return self.values

    @cached_property
    def highest_factor(self) -> float:
        """The most by which any place multiplies `speeds_ms`, and at least 1."""
        factors = self.climates[:, :, SCALE].max(axis=(0, 1)) / self.top_scale_ms
        return max(round(float(factors.max()), 5), 1.0)

    def scale_at(self, xy_m: Floats, sector: int) -> Floats:
        """Weibull A in one sector, for more points than `at` has room for."""
        values = self.values[:, :, SCALE, sector]
        return Field(*self.axes_m, values, self.known, projection=self.projection).at(xy_m)

    @property
    def _tail_scales(self) -> float:
        return _TAIL_SCALES

    @cached_property
    def speeds_ms(self) -> Floats:
        count = math.ceil(self._tail_scales * self.top_scale_ms.max())
        return np.arange(1.0, min(max(count, _FEWEST_SPEEDS), _MOST_SPEEDS) + 1)

    @cached_property
    def cells(self) -> tuple[Floats, Floats, Bools]:
        """Wind changes quickly over hills, so a cell needs data at all four corners."""
        known = self.known
        return *self.axes_m, known[:-1, :-1] & known[1:, :-1] & known[:-1, 1:] & known[1:, 1:]

    @cached_property
    def log_edges(self) -> Floats:
        """ln(u / A) at the edges of the speed bins, by sector: the same at every point."""
        edges_ms = np.append(self.speeds_ms - 0.5, self.speeds_ms[-1] + 0.5)
        return np.asarray(np.log(edges_ms / self.top_scale_ms[:, None]))

    def flow(self, climate: Floats) -> tuple[Floats, Floats]:
        """For climates from `at`, the factor on `speeds_ms` by [point, sector], and the
        share of the year by [point, sector, speed]."""
        exceeded = np.exp(-np.exp(climate[:, SHAPE, :, None] * self.log_edges))
        shares = -np.diff(exceeded) * climate[:, FREQUENCY, :, None]
        return climate[:, SCALE] / self.top_scale_ms, shares

    def cases(self, rose: WindRose) -> tuple[Ints, Ints, Floats]:
        """Each direction of the rose with each sector that it overlaps, and its share of that."""
        width_deg = 360 / self.sectors
        starts_deg = (self.first_sector_deg + (np.arange(self.sectors) - 0.5) * width_deg) % 360
        low_deg, high_deg = (edge_deg[:, None] for edge_deg in rose.sector_edges_deg())
        overlap_deg = np.zeros((len(low_deg), self.sectors))
        for turn_deg in (-720, -360, 0, 360):
            start_deg = starts_deg + turn_deg
            both_deg = np.minimum(high_deg, start_deg + width_deg) - np.maximum(low_deg, start_deg)
            overlap_deg += np.where(both_deg > 1e-6, both_deg, 0)
        direction, sector = np.nonzero(overlap_deg)
        return direction, sector, overlap_deg[direction, sector] / overlap_deg.sum(axis=0)[sector]

    def mean_rose(self, xy_m: Floats, name: str) -> WindRose:
        """The wind of these points together, in bins of 1 m/s."""
        frequency, scale_ms, shape = self.at(xy_m).transpose(1, 0, 2)[..., None]
        edges_ms = np.arange(41.0)
        shares = (-np.diff(np.exp(-((edges_ms / scale_ms) ** shape))) * frequency).mean(axis=0)
        centres_deg = self.first_sector_deg + np.arange(self.sectors) * 360 / self.sectors
        centres_deg = (centres_deg % 360).round(9) % 360
        order = centres_deg.argsort()
        return WindRose(name, centres_deg[order], edges_ms[1:] - 0.5, shares[order])

    def sped_up(self, factor: float) -> "WindGrid":
        climate = self.values * np.array([[1], [factor], [1]], self.values.dtype)
        return replace(self, values=climate, top_scale_ms=self.top_scale_ms * factor)


@dataclass(frozen=True, eq=False, kw_only=True)
class WindMap(WindGrid):
    """One climate, whose speeds each place multiplies by `values[column, row]`.

    `top_scale_ms` does not come from the map, so that no cell has a bearing on distant turbines.
    """

    climate: Floats
    """[quantity, sector]"""
    mast_m: Floats | None = None
    """Where the climate was measured, on the grid's own axes, if the speeds are relative to it."""

    @cached_property
    def climates(self) -> Floats:
        return self._scaled(np.array([[self.values.min()], [self.values.max()]]))[None]

    @property
    def mast_on_site_m(self) -> Floats:
        """One point, or none."""
        return np.empty((0, 2)) if self.mast_m is None else self.to_site(self.mast_m[None])

    def _scaled(self, factors: Floats, others: float = 1.0) -> Floats:
        """`factors` are by [point, sector], or the same for all sectors."""
        by_quantity = np.full((len(factors), 3, factors.shape[1]), others)
        by_quantity[:, SCALE] = factors
        return np.asarray(by_quantity * self.climate)

    @property
    def _tail_scales(self) -> float:
        lowest_shape = self.climate[SHAPE, self.climate[FREQUENCY] > 0].min()
        return max(_TAIL_SCALES, float(_TAIL_EXPONENT ** (1 / lowest_shape)))

    @cached_property
    def cells(self) -> tuple[Floats, Floats, Bools]:
        return Field(*self.axes_m, self.values, self.known).cells

    def at(self, xy_m: Floats) -> Floats:
        return self._scaled(super().at(xy_m)[:, None])

    def scale_at(self, xy_m: Floats, sector: int) -> Floats:
        return np.asarray(super().at(xy_m) * self.climate[SCALE, sector])

    def with_gradient_at(self, xy_m: Floats) -> tuple[Floats, Floats, Floats]:
        factors, by_x, by_y = (part[:, None] for part in super().with_gradient_at(xy_m))
        return self._scaled(factors), self._scaled(by_x, 0.0), self._scaled(by_y, 0.0)

    def sped_up(self, factor: float) -> "WindMap":
        climate = self._scaled(np.array([[factor]]))[0]
        return replace(self, climate=climate, top_scale_ms=self.top_scale_ms * factor)


def mean_speed_ms(climate: Floats) -> Floats:
    """The mean speed of climates whose last two axes are quantity and sector."""
    frequency, scale_ms, shape = np.moveaxis(climate, -2, 0)
    return np.asarray((frequency * scale_ms * gamma(1 + 1 / shape)).sum(-1) / frequency.sum(-1))
