"""The wind over hills: a mast's climate, sped up at each place and in each sector."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windlayout.domain import flow
from windlayout.domain.field import Field
from windlayout.domain.grid import SCALE, WindMap
from windlayout.support.arrays import Floats

RUGGED = 0.05
"""A ruggedness index above which, or a difference by which, the linear model is in doubt."""
_NODES_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False, kw_only=True)
class HillWind(WindMap):
    """`values` are those of `flow.perturbations`, and `climate` is the mast's."""

    directions_deg: Floats
    """The centres of the sectors, on the grid's own axes."""
    mast_speed_ups: Floats
    """By sector. The mast may stand beyond the grid."""
    mast_ruggedness: float
    ground: Field
    """Elevations, as far as the ruggedness of the site depends on them."""
    roughness_m: float

    def _factors(self, parts: Floats) -> Floats:
        return flow.speed_ups(parts, self.directions_deg) / self.mast_speed_ups

    def factors_at(self, xy_m: Floats) -> Floats:
        """The speed over that at the mast, by [point, sector]."""
        return self._factors(Field.at(self, xy_m))

    @cached_property
    def climates(self) -> Floats:
        nodes = self.values.reshape(-1, 3)
        extremes = []
        for part in np.array_split(nodes, 1 + len(nodes) // _NODES_AT_ONCE):
            factors = self._factors(part)
            extremes += [factors.min(axis=0), factors.max(axis=0)]
        return self._scaled(np.array([np.min(extremes, axis=0), np.max(extremes, axis=0)]))[None]

    def at(self, xy_m: Floats) -> Floats:
        return self._scaled(self.factors_at(xy_m))

    def scale_at(self, xy_m: Floats, sector: int) -> Floats:
        own = flow.speed_ups(Field.at(self, xy_m), self.directions_deg[[sector]])[:, 0]
        return np.asarray(own / self.mast_speed_ups[sector] * self.climate[SCALE, sector])

    def with_gradient_at(self, xy_m: Floats) -> tuple[Floats, Floats, Floats]:
        parts, *slopes = Field.with_gradient_at(self, xy_m)
        by_x, by_y = (
            flow.speed_up_slopes(parts, own, self.directions_deg) / self.mast_speed_ups
            for own in slopes
        )
        return self._scaled(self._factors(parts)), self._scaled(by_x, 0.0), self._scaled(by_y, 0.0)

    def ruggedness_at(self, xy_m: Floats) -> Floats:
        return flow.ruggedness(self.ground, self._on_axes(xy_m))
