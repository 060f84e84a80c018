"""The Jensen wake, compiled. Every method gives the deficit squared, which is what adds up."""

import math
from typing import NamedTuple

from windlayout.domain.wakes import JensenWake
from windlayout.kernels.jit import method
from windlayout.kernels.simd import Vector, absolute, maximum, minimum, zeros

Geometry = tuple[float, float, float]


class TopHatShape(NamedTuple):
    """For the search only: a cubic stands in for the arc cosines of the rotor's covered share."""

    expansion: float
    rotor_m: float
    strength: float

    def reach(self, exact: bool) -> tuple[float, float]:
        """The wake counts where |y| < slope x + offset_m."""
        return self.expansion, 2 * self.rotor_m

    @method
    def squared_deficit(self, along_m: Vector, across_m: Vector) -> Vector:
        wake_m = self.expansion * along_m + self.rotor_m
        narrowness = self.rotor_m / wake_m
        depth = (wake_m + self.rotor_m - absolute(across_m)) * (0.5 / self.rotor_m)
        depth = minimum(maximum(depth, 0.0), 1.0)
        # Fitted to the lens area: a straight edge, less what a narrow wake's curvature misses.
        bend = 0.63 * (2.0 * depth - 1.0) - 0.43 * narrowness
        covered = depth + depth * (1.0 - depth) * bend
        deficit = covered * narrowness * narrowness
        return self.strength * deficit * deficit


class TopHatCascade(NamedTuple):
    """A source is described by (1 - sqrt(1 - Ct))^2 alone; the second term is unused."""

    expansion: float
    rotor_m: float

    @classmethod
    def of_jensen(cls, wake: JensenWake, diameter_m: float) -> "TopHatCascade":
        return cls(float(wake.expansion), diameter_m / 2)

    def shape(self, ct: float) -> TopHatShape:
        return TopHatShape(self.expansion, self.rotor_m, self.source_terms(ct)[0])

    @method
    def source_terms(self, ct: float) -> tuple[float, float, float, float]:
        """The two terms, then their derivatives by Ct."""
        if ct >= 1.0:
            return 1.0, 0.0, 0.0, 0.0
        root = math.sqrt(1.0 - ct)
        return (1.0 - root) * (1.0 - root), 0.0, (1.0 - root) / root, 0.0

    @method
    def pair_geometry(self, along_m: float, across_m: float) -> Geometry:
        """(covered share x dilution)^2, and its derivatives by downwind and crosswind distance."""
        rotor_m, apart_m = self.rotor_m, abs(across_m)
        wake_m = rotor_m + self.expansion * along_m
        covered, by_wake, by_apart = 1.0, 0.0, 0.0
        if apart_m >= wake_m + rotor_m:
            covered = 0.0
        elif apart_m > wake_m - rotor_m:
            disc_m2 = math.pi * rotor_m * rotor_m
            to_chord_m = (apart_m * apart_m + wake_m * wake_m - rotor_m * rotor_m) / (2 * apart_m)
            half_chord_m = math.sqrt(abs(wake_m * wake_m - to_chord_m * to_chord_m))
            wake_angle = math.atan2(half_chord_m, to_chord_m)
            rotor_angle = math.atan2(half_chord_m, apart_m - to_chord_m)
            sectors_m2 = wake_m * wake_m * wake_angle + rotor_m * rotor_m * rotor_angle
            covered = (sectors_m2 - apart_m * half_chord_m) / disc_m2
            by_wake = 2.0 * wake_m * wake_angle / disc_m2
            by_apart = -2.0 * half_chord_m / disc_m2
        dilution = rotor_m * rotor_m / (wake_m * wake_m)
        twice = 2.0 * covered * dilution * dilution
        return (
            0.5 * twice * covered,
            twice * self.expansion * (by_wake - 2.0 * covered / wake_m),
            twice * (by_apart if across_m > 0 else -by_apart),
        )

    @method
    def pair_squared(self, geometry: Geometry, strength: Vector, unused: Vector) -> Vector:
        return geometry[0] * strength

    @method
    def pair_slopes(
        self, geometry: Geometry, strength: Vector, unused: Vector
    ) -> tuple[Vector, Vector, Vector, Vector]:
        """Derivatives by downwind distance, crosswind offset and the two source terms."""
        nothing = zeros(strength)
        return geometry[1] * strength, geometry[2] * strength, nothing + geometry[0], nothing
