"""The top-hat wake, compiled exactly. See `GaussianCascade` for what each method gives."""

import math
from typing import Any, NamedTuple

from windlayout.kernels.functions import arccos
from windlayout.kernels.jit import method
from windlayout.kernels.lanes import lane_of, pair_of
from windlayout.kernels.simd import Vector, maximum, sqrt, where, zeros
from windlayout.kernels.wakes.gaussian import Terms
from windlayout.kernels.wakes.rotor import covered_share
from windlayout.kernels.wakes.turbulence import Pair

Geometry = tuple[float, float, float]


class TopHatCascade(NamedTuple):
    """A source's only term is 1 - sqrt(1 - Ct)."""

    expansion: float

    @method
    def source_terms(self, ct: Vector, added: Vector, diameter_m: float) -> tuple[Terms, ...]:
        root, nothing = sqrt(maximum(1.0 - ct, 0.0)), zeros(ct)
        by_ct = where(root > 0.0, 0.5 / root, 0.0), nothing, nothing
        return (1.0 - root, nothing, nothing), by_ct, (nothing, nothing, nothing)

    @method
    def source_reach(self, terms: Terms, diameter_m: float) -> tuple[Vector, Vector]:
        return zeros(terms[0]) + self.expansion, zeros(terms[0]) + 0.5 * diameter_m

    @method
    def pair_geometry(self, pair: Pair) -> Geometry:
        """Covered share x dilution, and its derivatives by the pair's two distances."""
        along_m, apart_m, source_m, rotor_m = pair
        wake_m, disc_m2 = source_m + self.expansion * along_m, math.pi * rotor_m * rotor_m
        covered, by_wake, by_apart = 1.0, 0.0, 0.0
        if apart_m >= wake_m + rotor_m:
            covered = 0.0
        elif apart_m <= rotor_m - wake_m:
            covered = (wake_m / rotor_m) ** 2
            by_wake = 2.0 * covered / wake_m
        elif apart_m > wake_m - rotor_m:
            to_chord_m = (apart_m * apart_m + wake_m * wake_m - rotor_m * rotor_m) / (2 * apart_m)
            half_chord_m = math.sqrt(abs(wake_m * wake_m - to_chord_m * to_chord_m))
            angles = arccos(pair_of(to_chord_m, apart_m - to_chord_m) / pair_of(wake_m, rotor_m))
            wake_angle, rotor_angle = lane_of(angles, 0), lane_of(angles, 1)
            sectors_m2 = wake_m * wake_m * wake_angle + rotor_m * rotor_m * rotor_angle
            covered = (sectors_m2 - apart_m * half_chord_m) / disc_m2
            by_wake = 2.0 * wake_m * wake_angle / disc_m2
            by_apart = -2.0 * half_chord_m / disc_m2
        dilution = source_m * source_m / (wake_m * wake_m)
        by_along = dilution * self.expansion * (by_wake - 2.0 * covered / wake_m)
        return covered * dilution, by_along, dilution * by_apart

    @method
    def lane_geometry(self, pair: Pair) -> tuple[Vector]:
        along_m, apart_m, source_m, rotor_m = pair
        wake_m = source_m + self.expansion * along_m
        return (
            covered_share(wake_m, apart_m, rotor_m)[0] * (source_m * source_m) / (wake_m * wake_m),
        )

    @method
    def pair_deficit(self, geometry: Geometry, terms: Terms) -> tuple[Vector, Vector]:
        return geometry[0] * terms[0], zeros(terms[0])

    @method
    def pair_slopes(
        self, geometry: Geometry, terms: Terms, by_deficit: Vector, by_width: Vector
    ) -> Any:
        by_geometry, nothing = by_deficit * terms[0], zeros(by_deficit)
        by_terms = by_deficit * geometry[0], nothing, nothing
        return by_geometry * geometry[1], by_geometry * geometry[2], by_terms
