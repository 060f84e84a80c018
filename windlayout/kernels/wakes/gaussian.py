"""Gaussian wakes, compiled exactly."""

from typing import Any, NamedTuple

from windlayout.kernels.jit import method
from windlayout.kernels.simd import Vector, maximum, minimum, sqrt, where, zeros
from windlayout.kernels.wakes.growth import Growth, spread_bound
from windlayout.kernels.wakes.rotor import AtHub, OverRotor
from windlayout.kernels.wakes.turbulence import Pair

Terms = tuple[Vector, Vector, Vector]
"""What a source's wake depends on, at each of eight speeds."""


class GaussianCascade(NamedTuple):
    """A source's terms are its initial width in m, Ct D^2 / 8, and its rate of growth."""

    growth: Growth
    rotor: AtHub | OverRotor
    ceps: float
    highest_ct: float
    """For the width."""
    fixed_ct: float = 0.0
    """Zero where the turbine's own Ct applies."""

    @method
    def source_terms(self, ct: Vector, added: Vector, diameter_m: float) -> tuple[Terms, ...]:
        """The terms, their derivatives by Ct, and those by the turbulence added at the source."""
        nothing, follows = zeros(ct), 0.0 if self.fixed_ct else 1.0
        used = ct * follows + self.fixed_ct
        root = sqrt(1.0 - minimum(used, self.highest_ct))
        beta = 0.5 + 0.5 / root
        width_m, area_m2 = self.ceps * diameter_m * sqrt(beta), diameter_m * diameter_m / 8.0
        widening = where(used < self.highest_ct, width_m / (8.0 * beta * root * root * root), 0.0)
        rate, rate_by_ct, rate_by_added = self.growth.rate(used, added, diameter_m)
        by_ct = follows * widening, nothing + follows * area_m2, follows * rate_by_ct
        return (width_m, used * area_m2, rate), by_ct, (nothing, nothing, rate_by_added)

    @method
    def source_reach(self, terms: Terms, diameter_m: float) -> tuple[Vector, Vector]:
        """The wake counts on rotors that come within slope x + offset_m of its axis."""
        slope, offset_m = spread_bound(self.growth, terms[2], diameter_m)
        return self.rotor.sigmas * slope, self.rotor.sigmas * (offset_m + terms[0])

    @method
    def pair_geometry(self, pair: Pair) -> Any:
        """What a pair of turbines contributes at every speed alike."""
        return pair

    @method
    def lane_geometry(self, pair: Pair) -> Any:
        """The same without derivatives, where each lane has its own two distances."""
        return pair

    @method
    def pair_deficit(self, pair: Pair, terms: Terms) -> tuple[Vector, Vector]:
        """With the wake's width there, in m."""
        sigma_m = terms[0] + self.growth.spread(terms[2], pair[0])[0]
        inverse = 1.0 / (sigma_m * sigma_m)
        centre = 1.0 - sqrt(maximum(1.0 - terms[1] * inverse, 0.0))
        offset = 0.5 * (pair[1] * pair[1]) * inverse
        mean = self.rotor.rotor_mean(offset, 0.5 * pair[3] ** 2 * inverse)
        return centre * mean[0], sigma_m

    @method
    def pair_slopes(self, pair: Pair, terms: Terms, by_deficit: Vector, by_width: Vector) -> Any:
        """From the energy's derivatives by those two: its derivatives by the distance downwind, by
        that off the axis, and by the terms."""
        spread_m, spread_by_along, spread_by_rate = self.growth.spread(terms[2], pair[0])
        per_sigma = 1.0 / (terms[0] + spread_m)
        inverse = per_sigma * per_sigma
        root = sqrt(maximum(1.0 - terms[1] * inverse, 0.0))
        offset = 0.5 * pair[1] ** 2 * inverse
        mean, mean_by_offset, of_disc = self.rotor.rotor_mean(offset, 0.5 * pair[3] ** 2 * inverse)
        by_mean = by_deficit * (1.0 - root)
        by_thrust = where(root > 1e-6, 0.5 * by_deficit * mean * inverse / root, 0.0)
        by_narrowness = by_mean * (offset * mean_by_offset + of_disc) + by_thrust * terms[1]
        by_sigma = by_width - 2.0 * per_sigma * by_narrowness
        by_offset = by_mean * mean_by_offset * inverse * pair[1]
        return (
            by_sigma * spread_by_along,
            by_offset,
            (by_sigma, by_thrust, by_sigma * spread_by_rate),
        )
