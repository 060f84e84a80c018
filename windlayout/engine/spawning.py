"""What a substrate is given to make larvae from."""

from dataclasses import dataclass

import numpy as np

from windlayout.engine.operator_settings import OperatorSettings
from windlayout.engine.space import Box
from windlayout.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Spawning:
    """What a search operator (a substrate) is given, to make one new candidate for each parent.

    The optimizer builds it. Every method returns one row per parent.

    Args:
        parents: The candidates (corals) to vary, of shape (parents, variables).
        parent_ranks: Their rows in `corals`.
        corals: The whole population, best first.
        progress: From 0 at the start of the run to 1 at its end.
        rng: The random generator to draw from, so that a seed repeats.
        space: The bounds of the variables.
        settings: The operators' settings, such as `de_scale`.

    Example:
        >>> import windlayout as wl
        >>> def midpoint(spawning):
        ...     return (spawning.parents + spawning.mates(1)[0]) / 2
        >>> wl.minimize(sum, [(0, 1)], substrates=[midpoint], evaluations=500, seed=1).nfev
        500
    """

    parents: Floats
    parent_ranks: Ints
    corals: Floats
    progress: float
    rng: np.random.Generator
    space: Box
    settings: OperatorSettings

    def ranked(self, ranks: Ints) -> Floats:
        """The corals of these ranks, gene for gene with the parents."""
        return self.space.align(self.parents, self.corals[ranks])

    def best(self) -> Floats:
        return self.ranked(np.zeros_like(self.parent_ranks))

    def among_best(self, share: float) -> Floats:
        """A random coral from the best `share` of the reef."""
        elite = max(1, round(share * len(self.corals)))
        return self.ranked(self.rng.integers(elite, size=len(self.parents)))

    def mates(self, count: int) -> list[Floats]:
        """`count` random corals for each parent, all different if the reef is large enough."""
        corals = len(self.corals)
        parents = len(self.parents)
        if corals <= count:
            return [self.ranked(row) for row in self.rng.integers(corals, size=(count, parents))]
        draws = self.rng.random((parents, corals))
        rows = np.arange(parents)
        ranks = self.parent_ranks
        chosen = []
        for _ in range(count):
            draws[rows, ranks] = 2  # Rules out the parent, and then each mate in turn.
            ranks = draws.argmin(axis=1)
            chosen.append(self.ranked(ranks))
        return chosen

    def cross(self, mutants: Floats) -> Floats:
        """Equation 2: the trial vectors of differential evolution."""
        mask = self.space.crossover_mask(self.rng, self.parents, self.settings.crossover_rate)
        return np.where(mask, mutants, self.parents)

    def vary(self, variants: Floats) -> Floats:
        """The variants whole, or in part where the space prefers local changes."""
        return self.space.vary(self.rng, self.parents, variants)
