"""How a Gaussian wake widens. Each source has a *rate*, from which its spread downwind follows."""

import math
from typing import NamedTuple

from windlayout.domain.wakes.turbopark import FRANDSEN, LEAST_CT
from windlayout.kernels.functions import log
from windlayout.kernels.jit import helper, method
from windlayout.kernels.simd import Vector, maximum, sqrt, zeros

_TYPICAL_DISTANCE_D = 20.0


class LinearGrowth(NamedTuple):
    """The rate is the expansion, which may follow the turbulence at the source."""

    base: float
    per_turbulence: float = 0.0
    ambient: float = 1.0

    @method
    def rate(self, ct: Vector, added: Vector, diameter_m: float) -> tuple[Vector, Vector, Vector]:
        """With its derivatives by Ct and by the added turbulence."""
        if not self.per_turbulence:
            return zeros(ct) + self.base, zeros(ct), zeros(ct)
        turbulence = sqrt(self.ambient * self.ambient + added * added)
        by_added = self.per_turbulence * added / turbulence
        return self.base + self.per_turbulence * turbulence, zeros(ct), by_added

    @method
    def spread(self, rate: Vector, along_m: float) -> tuple[Vector, Vector, Vector]:
        """In m, with its derivatives by the distance and by the rate."""
        return rate * along_m, rate, zeros(rate) + along_m


class FrandsenGrowth(NamedTuple):
    """TurbOPark's. The rate is q / D, and `factor` is A times the ambient turbulence."""

    factor: float
    ambient: float

    @method
    def rate(self, ct: Vector, added: Vector, diameter_m: float) -> tuple[Vector, Vector, Vector]:
        used = maximum(ct, LEAST_CT)
        rate = (FRANDSEN[1] * self.ambient / diameter_m) / sqrt(used)
        return rate, -0.5 * rate / used, zeros(ct)

    @method
    def spread(self, rate: Vector, along_m: float) -> tuple[Vector, Vector, Vector]:
        p = FRANDSEN[0] * self.ambient
        t = p + rate * along_m
        m, n = sqrt(t * t + 1.0), math.sqrt(p * p + 1.0)
        spread_m = self.factor / rate * (m - n - log((m + 1.0) * p / ((n + 1.0) * t)))
        by_along = self.factor * m / t
        return spread_m, by_along, (by_along * along_m - spread_m) / rate


Growth = LinearGrowth | FrandsenGrowth


@helper
def spread_bound(growth: Growth, rate: Vector, diameter_m: float) -> tuple[Vector, Vector]:
    """The slope and offset in m of a tangent, which lies above a spread that never speeds up."""
    along_m = _TYPICAL_DISTANCE_D * diameter_m
    spread_m, slope, _ = growth.spread(rate, along_m)
    return slope, spread_m - slope * along_m
