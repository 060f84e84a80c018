"""Wakes at one fixed Ct and between like turbines, with one lane per wind direction.

A shape gives the *term* that adds up at a rotor, and the deficit that a sum of terms comes to.
"""

import math
from typing import NamedTuple

import numpy as np

from windlayout.domain.wakes import NiayifarWake, TurboparkWake
from windlayout.domain.wakes.bastankhah import MAX_CT_FOR_WIDTH
from windlayout.kernels.functions import LOG2_E, exp_negative
from windlayout.kernels.jit import method
from windlayout.kernels.simd import Vector, absolute, exp2, maximum, minimum, sqrt, where
from windlayout.kernels.wakes.rotor import AtHub

SEARCH_SIGMAS = 3.8
"""Beyond this many a deficit is below 1e-3 of its centre value, which no move's fate depends on."""
_FITTED_D = np.geomspace(2, 100, 30)
_TYPICAL_D = 15.0


class GaussianShape(NamedTuple):
    """At the hub and exact: sigma = expansion x + width_m, and thrust_m2 = Ct D^2 / 8."""

    expansion: float
    width_m: float
    thrust_m2: float

    @classmethod
    def of(cls, expansion: float, ceps: float, ct: float, diameter_m: float) -> "GaussianShape":
        beta = 0.5 + 0.5 / math.sqrt(1.0 - min(ct, MAX_CT_FOR_WIDTH))
        return cls(float(expansion), ceps * diameter_m * math.sqrt(beta), ct * (diameter_m**2 / 8))

    def reach(self, exact: bool) -> tuple[float, float]:
        """The wake counts where |y| < slope x + offset_m."""
        sigmas = AtHub().sigmas if exact else SEARCH_SIGMAS
        return sigmas * self.expansion, sigmas * self.width_m

    @method
    def term(self, along_m: Vector, across_m: Vector) -> Vector:
        sigma_m = self.expansion * along_m + self.width_m
        scaled = -LOG2_E / (sigma_m * sigma_m)
        centre = 1.0 - sqrt(maximum(1.0 + self.thrust_m2 / LOG2_E * scaled, 0.0))
        return centre * centre * exp2(across_m * across_m * scaled)

    @method
    def term_slopes(self, along_m: Vector, across_m: Vector) -> tuple[Vector, Vector]:
        per_sigma = 1.0 / (self.expansion * along_m + self.width_m)
        inverse = per_sigma * per_sigma
        root = sqrt(maximum(1.0 - self.thrust_m2 * inverse, 0.0))
        spread = across_m * across_m * inverse
        shared = (1.0 - root) * exp_negative(spread)
        squared = shared * (1.0 - root)
        by_thrust = where(root > 1e-6, shared * inverse / root, 0.0)
        by_sigma = 2.0 * per_sigma * (squared * spread - by_thrust * self.thrust_m2)
        return self.expansion * by_sigma, -2.0 * squared * across_m * inverse

    @method
    def deficit_of(self, summed: Vector) -> Vector:
        return sqrt(summed)


class AveragedShape(NamedTuple):
    """For the search only: sigma = width_m + curve sqrt(x) + expansion x, and a Gaussian that is
    widened by R^2 / 4 stands in for the mean over the rotor."""

    width_m: float
    curve: float
    expansion: float
    thrust_m2: float
    widening_m2: float
    power: float

    @classmethod
    def of(
        cls, wake: NiayifarWake | TurboparkWake, ct: float, diameter_m: float, turbulence: float
    ) -> "AveragedShape":
        along_m = _FITTED_D * diameter_m
        sigma_m = wake.width_m(along_m, np.array(ct), diameter_m, turbulence)
        powers = along_m[:, None] ** [0, 0.5, 1] / sigma_m[:, None]
        fit = np.linalg.lstsq(powers, np.ones(len(along_m)))[0].tolist()
        sizes_m2 = ct * diameter_m**2 / 8, diameter_m**2 / 16
        return cls._make([*fit, *sizes_m2, wake.superposition.power])

    def reach(self, exact: bool) -> tuple[float, float]:
        root = math.sqrt(_TYPICAL_D * 4 * math.sqrt(self.widening_m2))
        slope = self.expansion + self.curve / (2 * root)
        offset_m = math.hypot(self.width_m + self.curve * root / 2, math.sqrt(self.widening_m2))
        return SEARCH_SIGMAS * slope, SEARCH_SIGMAS * offset_m

    @method
    def term(self, along_m: Vector, across_m: Vector) -> Vector:
        sigma_m = self.width_m + self.curve * sqrt(along_m) + self.expansion * along_m
        square_m2 = sigma_m * sigma_m
        inverse = 1.0 / (square_m2 + self.widening_m2)
        centre_m2 = square_m2 - sqrt(maximum(square_m2 * (square_m2 - self.thrust_m2), 0.0))
        deficit = centre_m2 * inverse * exp2(-0.5 * LOG2_E * across_m * across_m * inverse)
        return deficit if self.power == 1 else deficit * deficit

    @method
    def deficit_of(self, summed: Vector) -> Vector:
        return summed if self.power == 1 else sqrt(summed)


class TopHatShape(NamedTuple):
    """For the search only: a cubic stands in for the arc cosines of the rotor's covered share."""

    expansion: float
    rotor_m: float
    strength: float
    """1 - sqrt(1 - Ct), to the `power` in which deficits add."""
    power: float

    def reach(self, exact: bool) -> tuple[float, float]:
        return self.expansion, 2 * self.rotor_m

    @method
    def term(self, along_m: Vector, across_m: Vector) -> Vector:
        wake_m = self.expansion * along_m + self.rotor_m
        narrowness = self.rotor_m / wake_m
        depth = (wake_m + self.rotor_m - absolute(across_m)) * (0.5 / self.rotor_m)
        depth = minimum(maximum(depth, 0.0), 1.0)
        # Fitted to the lens area: a straight edge, less what a narrow wake's curvature misses.
        bend = 0.63 * (2.0 * depth - 1.0) - 0.43 * narrowness
        covered = depth + depth * (1.0 - depth) * bend
        deficit = covered * narrowness * narrowness
        return self.strength * deficit if self.power == 1 else self.strength * deficit * deficit

    @method
    def deficit_of(self, summed: Vector) -> Vector:
        return summed if self.power == 1 else sqrt(summed)


Shape = GaussianShape | AveragedShape | TopHatShape
