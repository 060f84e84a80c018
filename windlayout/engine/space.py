"""The search space. A problem with more structure than a box overrides these methods."""

import numpy as np

from windlayout.support.arrays import Bools, Floats


class Box:
    """Vectors between `lower` and `upper`, whose genes mean the same in every coral."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self.lower, self.upper = lower, upper

    @property
    def span(self) -> Floats:
        """The paper's A - B, which mutations scale with."""
        return self.upper - self.lower

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.uniform(self.lower, self.upper, (count, len(self.lower)))

    def align(self, parents: Floats, mates: Floats) -> Floats:
        """Each mate, with its genes in the order that corresponds to its parent's."""
        return mates

    def crossover_mask(self, rng: np.random.Generator, parents: Floats, rate: float) -> Bools:
        """Equation 2: each gene with probability `rate`, and one gene, j_rand, for certain."""
        mask = rng.random(parents.shape) < rate
        mask[np.arange(len(mask)), rng.integers(mask.shape[1], size=len(mask))] = True
        return mask

    def vary(self, rng: np.random.Generator, parents: Floats, variants: Floats) -> Floats:
        """What a larva takes of a variant that changes every gene. In a box, all of it."""
        return variants

    def confine(self, larvae: Floats, parents: Floats) -> Floats:
        """A gene that left the box goes halfway from its parent to the wall it crossed."""
        larvae = np.where(larvae < self.lower, (parents + self.lower) / 2, larvae)
        return np.where(larvae > self.upper, (parents + self.upper) / 2, larvae)

    def twin(self, larva: Floats, corals: Floats, occupied: Bools) -> int | None:
        """The slot of a coral that is nearly this larva, which then competes only with it."""
        return None
