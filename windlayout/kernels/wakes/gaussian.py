"""Gaussian wakes, compiled. Every method gives the deficit squared, which is what adds up."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT
from windlayout.domain.wakes import BastankhahWake, Iea37Wake
from windlayout.domain.wakes.bastankhah import MAX_CT_FOR_WIDTH
from windlayout.domain.wakes.iea37 import EQUIVALENT_CEPS
from windlayout.kernels.jit import helper, method
from windlayout.kernels.simd import Vector, exp_negative, maximum, sqrt, where

EXACT_SIGMAS = 7.5
"""Beyond this many sigmas a deficit is below 1e-12 of its centre value."""
SEARCH_SIGMAS = 3.8
"""Beyond this many it is below 1e-3, which no move's fate depends on."""

Geometry = tuple[float, float, float]


@helper
def _squared(sigma_m: Vector, across_m: Vector, thrust_m2: Vector) -> Vector:
    inverse = 1.0 / (sigma_m * sigma_m)
    centre = 1.0 - sqrt(maximum(1.0 - thrust_m2 * inverse, 0.0))
    return centre * centre * exp_negative(across_m * across_m * inverse)


@helper
def _slopes(sigma_m: Vector, across_m: Vector, thrust_m2: Vector) -> tuple[Vector, Vector, Vector]:
    """Derivatives of `_squared` by each of its arguments."""
    per_sigma = 1.0 / sigma_m
    inverse = per_sigma * per_sigma
    root = sqrt(maximum(1.0 - thrust_m2 * inverse, 0.0))
    spread = across_m * across_m * inverse
    shared = (1.0 - root) * exp_negative(spread)
    squared = shared * (1.0 - root)
    by_thrust = where(root > 1e-6, shared * inverse / root, 0.0)
    by_sigma = 2.0 * per_sigma * (squared * spread - by_thrust * thrust_m2)
    return by_sigma, -2.0 * squared * across_m * inverse, by_thrust


class GaussianShape(NamedTuple):
    """sigma = expansion x + width_m, and thrust_m2 = Ct D^2 / 8."""

    expansion: float
    width_m: float
    thrust_m2: float

    def reach(self, exact: bool) -> tuple[float, float]:
        """The wake counts where |y| < slope x + offset_m."""
        sigmas = EXACT_SIGMAS if exact else SEARCH_SIGMAS
        return sigmas * self.expansion, sigmas * self.width_m

    @method
    def squared_deficit(self, along_m: Vector, across_m: Vector) -> Vector:
        return _squared(self.expansion * along_m + self.width_m, across_m, self.thrust_m2)

    @method
    def squared_deficit_slopes(self, along_m: Vector, across_m: Vector) -> tuple[Vector, Vector]:
        sigma_m = self.expansion * along_m + self.width_m
        by_sigma, by_across, _ = _slopes(sigma_m, across_m, self.thrust_m2)
        return self.expansion * by_sigma, by_across


class GaussianCascade(NamedTuple):
    """A source is described by its initial width in m and by Ct D^2 / 8."""

    expansion: float
    ceps: float
    diameter_m: float
    fixed_ct: float
    """Zero where the turbine's own Ct applies."""

    @classmethod
    def of_iea37(cls, wake: Iea37Wake, diameter_m: float) -> "GaussianCascade":
        return cls(float(wake.expansion), EQUIVALENT_CEPS, diameter_m, IEA37_THRUST_COEFFICIENT)

    @classmethod
    def of_bastankhah(cls, wake: BastankhahWake, diameter_m: float) -> "GaussianCascade":
        return cls(float(wake.expansion), float(wake.ceps), diameter_m, 0.0)

    def shape(self, ct: float) -> GaussianShape:
        width_m, thrust_m2, _, _ = self.source_terms(ct)
        return GaussianShape(self.expansion, float(width_m), float(thrust_m2))

    @method
    def source_terms(self, ct: float) -> tuple[float, float, float, float]:
        """The two terms, then their derivatives by Ct."""
        varies = self.fixed_ct == 0.0
        used = ct if varies else self.fixed_ct
        root = math.sqrt(1.0 - np.minimum(used, MAX_CT_FOR_WIDTH))
        beta = 0.5 + 0.5 / root
        width_m = self.ceps * self.diameter_m * math.sqrt(beta)
        area_m2 = self.diameter_m * self.diameter_m / 8.0
        widens = varies and used < MAX_CT_FOR_WIDTH
        width_slope = width_m / (8.0 * beta * root * root * root) if widens else 0.0
        return width_m, used * area_m2, width_slope, area_m2 if varies else 0.0

    @method
    def pair_geometry(self, along_m: float, across_m: float) -> Geometry:
        """What a pair of turbines contributes at every speed alike."""
        return self.expansion * along_m, across_m, 0.0

    @method
    def pair_squared(self, geometry: Geometry, width_m: Vector, thrust_m2: Vector) -> Vector:
        return _squared(geometry[0] + width_m, geometry[1], thrust_m2)

    @method
    def pair_slopes(
        self, geometry: Geometry, width_m: Vector, thrust_m2: Vector
    ) -> tuple[Vector, Vector, Vector, Vector]:
        """Derivatives by downwind distance, crosswind offset and the two source terms."""
        by_sigma, by_across, by_thrust = _slopes(geometry[0] + width_m, geometry[1], thrust_m2)
        return self.expansion * by_sigma, by_across, by_sigma, by_thrust
