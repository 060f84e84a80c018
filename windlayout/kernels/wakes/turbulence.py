"""The turbulence that a wake adds at a rotor. Of several wakes', the largest counts."""

from typing import NamedTuple

from windlayout.domain.wakes.niayifar import CRESPO_HERNANDEZ, LEAST_INDUCTION
from windlayout.kernels.functions import exp_negative, log
from windlayout.kernels.jit import method
from windlayout.kernels.simd import Vector, bits, maximum, sqrt, where, zeros
from windlayout.kernels.wakes.rotor import covered_share

_, _OF_INDUCTION, _, _OF_DISTANCE = CRESPO_HERNANDEZ

Pair = tuple[float, float, float, float]
"""In m: the distance downwind and off the axis, and the radius of the source and of the rotor."""


class NoTurbulence(NamedTuple):
    factor: float = 0.0

    @method
    def source_turbulence(self, ct: Vector, diameter_m: float) -> tuple[Vector, Vector]:
        """What the source adds at a distance of 1 m, and its derivative by Ct."""
        return zeros(ct), zeros(ct)

    @method
    def meets(self, pair: Pair, width_m: Vector) -> int:
        """A bit for each speed at which the source adds any at the rotor."""
        return 0

    @method
    def decay(self, along_m: float) -> float:
        """The share that is left so far downwind."""
        return 0.0

    @method
    def lane_decay(self, along_m: Vector) -> Vector:
        """The same, where each lane has its own distance."""
        return zeros(along_m)

    @method
    def added(
        self, pair: Pair, source_turbulence: Vector, width_m: Vector, decay: float
    ) -> tuple[Vector, ...]:
        """The added turbulence, and its derivatives by both distances, the source and the width."""
        nothing = zeros(source_turbulence)
        return nothing, nothing, nothing, nothing, nothing


class CrespoHernandez(NamedTuple):
    factor: float
    """The model's factor, times the part that the ambient turbulence contributes."""

    @method
    def source_turbulence(self, ct: Vector, diameter_m: float) -> tuple[Vector, Vector]:
        root = sqrt(maximum(1.0 - ct, 0.0))
        induction = maximum(0.5 - 0.5 * root, LEAST_INDUCTION)
        value = exp_negative(-_OF_INDUCTION * log(induction))
        value = value * (self.factor * diameter_m**-_OF_DISTANCE)
        return value, where(root > 0.0, 0.25 * _OF_INDUCTION * value / (induction * root), 0.0)

    @method
    def meets(self, pair: Pair, width_m: Vector) -> int:
        return int(bits(2.0 * width_m > pair[1] - pair[3]))

    @method
    def decay(self, along_m: float) -> float:
        return float(along_m**_OF_DISTANCE)

    @method
    def lane_decay(self, along_m: Vector) -> Vector:
        return exp_negative(-_OF_DISTANCE * log(along_m))

    @method
    def added(
        self, pair: Pair, source_turbulence: Vector, width_m: Vector, decay: float
    ) -> tuple[Vector, ...]:
        along_m, offset_m, _, rotor_m = pair
        covered, by_offset, by_wake = covered_share(2.0 * width_m, offset_m, rotor_m)
        in_wake = source_turbulence * decay
        value = in_wake * covered
        by_along = value * (_OF_DISTANCE / along_m)
        return value, by_along, in_wake * by_offset, decay * covered, 2.0 * in_wake * by_wake
