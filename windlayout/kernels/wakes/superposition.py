"""How deficits add up at a rotor. See `domain.wakes.parts.Superposition`."""

from typing import NamedTuple

from windlayout.domain.wakes.parts import Superposition
from windlayout.kernels.jit import method
from windlayout.kernels.simd import Vector, maximum, sqrt, where, zeros


class CompiledSuperposition(NamedTuple):
    is_linear: bool
    is_at_rotor: bool

    @classmethod
    def of(cls, kind: Superposition) -> "CompiledSuperposition":
        return cls(kind is Superposition.LINEAR, kind is Superposition.SQUARES_AT_ROTOR)

    @method
    def source_scale(self, free_ms: Vector, waked_ms: Vector) -> tuple[Vector, Vector, Vector]:
        """What a source's deficits are multiplied by, and its derivatives by the two speeds."""
        nothing = zeros(free_ms)
        if self.is_linear:
            return maximum(waked_ms, 0.0), nothing, where(waked_ms > 0.0, nothing + 1.0, 0.0)
        if self.is_at_rotor:
            return nothing + 1.0, nothing, nothing
        return free_ms, nothing + 1.0, nothing

    @method
    def summand(self, scaled: Vector) -> tuple[Vector, Vector]:
        """The value, and its derivative."""
        if self.is_linear:
            return scaled, zeros(scaled) + 1.0
        return scaled * scaled, 2.0 * scaled

    @method
    def waked(self, free_ms: Vector, summed: Vector) -> tuple[Vector, Vector, Vector]:
        """The speed at the rotor, and its derivatives by the free speed and the sum."""
        one = zeros(free_ms) + 1.0
        if self.is_linear:
            return free_ms - summed, one, 0.0 - one
        root = sqrt(summed)
        by_sum = where(root > 0.0, -0.5 / root, 0.0)
        if self.is_at_rotor:
            return free_ms * (1.0 - root), 1.0 - root, free_ms * by_sum
        return free_ms - root, one, by_sum
