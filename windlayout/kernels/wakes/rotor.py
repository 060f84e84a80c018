"""How a wake meets a rotor.

For a Gaussian wake, `offset` is r^2 / 2 sigma^2 for the hub's distance r from the axis, and `disc`
is R^2 / 2 sigma^2 for the rotor's radius R.
"""

import math
from typing import NamedTuple

from windlayout.kernels.functions import arccos, exp_negative
from windlayout.kernels.jit import helper, method
from windlayout.kernels.simd import Vector, bits, maximum, minimum, sqrt, zeros


@helper
def covered_share(
    wake_m: Vector, offset_m: Vector, rotor_m: float
) -> tuple[Vector, Vector, Vector]:
    """A rotor's share within a wake of this radius, and its derivatives by offset and radius."""
    nothing = zeros(wake_m)
    if not bits(wake_m < offset_m + rotor_m):
        return nothing + 1.0, nothing, nothing
    apart_m, disc_m2 = offset_m + 1e-30, math.pi * rotor_m * rotor_m
    to_chord_m = (wake_m * wake_m + (apart_m * apart_m - rotor_m * rotor_m)) * (0.5 / apart_m)
    half_chord_m = sqrt(maximum(wake_m * wake_m - to_chord_m * to_chord_m, 0.0))
    arc_m = wake_m * arccos(to_chord_m / wake_m)
    own_m2 = rotor_m * rotor_m * arccos((apart_m - to_chord_m) * (1.0 / rotor_m))
    covered = (wake_m * arc_m + own_m2 - apart_m * half_chord_m) * (1.0 / disc_m2)
    return covered, half_chord_m * (-2.0 / disc_m2), arc_m * (2.0 / disc_m2)


class AtHub(NamedTuple):
    sigmas: float = 7.0
    """Beyond so many, a deficit is below 3e-11 of its centre value."""

    @method
    def rotor_mean(self, offset: Vector, disc: Vector) -> tuple[Vector, Vector, Vector]:
        """With its derivative by `offset`, and `disc` times its derivative by that."""
        value = exp_negative(offset)
        return value, 0.0 - value, zeros(value)


class OverRotor(NamedTuple):
    sigmas: float = 6.2
    """From the rotor's edge, at which the wake is stronger than anywhere else on it."""
    least_term: float = 1e-9
    """The series ends at a term this small. The rest is under a tenth of that term."""
    largest_offset: float = 290.0
    largest_disc: float = 120.0
    """Within the range of `exp_negative`. Only a small turbine beside a large one comes near."""

    @method
    def rotor_mean(self, offset: Vector, disc: Vector) -> tuple[Vector, Vector, Vector]:
        """The sum over m of disc^m / (m + 1)! times the first m + 1 terms of exp(offset).

        That is the non-central chi-square distribution with its two series interchanged, so that it
        converges by the disc alone: in about ten terms.
        """
        offset = minimum(offset, self.largest_offset)
        disc = minimum(disc, self.largest_disc)
        one = zeros(offset) + 1.0
        of_disc, of_offset, partial = one, one, one
        mean, diagonal, bessel = one, one, one
        order, inverse = 1.0, 1.0
        root = exp_negative(0.5 * (offset + disc))
        while True:
            for _ in range(2):
                of_offset = of_offset * (offset * inverse)
                order += 1.0
                inverse = 1.0 / order
                of_disc = of_disc * (disc * inverse)
                partial += of_offset
                mean += of_disc * partial
                diagonal += of_disc * of_offset
                bessel += order * (of_disc * of_offset)
            if not bits(of_disc * disc > self.least_term):
                break
        scale = root * root
        return scale * mean, 0.0 - scale * diagonal, scale * (bessel - mean)
