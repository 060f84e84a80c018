"""Crossovers of a parent with a mate from anywhere in the reef."""

import numpy as np

from windlayout.engine.spawning import Spawning
from windlayout.support.arrays import Floats


def two_point(spawning: Spawning) -> Floats:
    """The mate's genes between two different cut points, and the parent's outside them."""
    parents = spawning.parents
    (mates,) = spawning.mates(1)
    count, genes = parents.shape
    first = spawning.rng.integers(genes + 1, size=(count, 1))
    second = (first + spawning.rng.integers(1, genes + 1, size=(count, 1))) % (genes + 1)
    between = (np.arange(genes) >= first) != (np.arange(genes) >= second)
    return np.where(between, mates, parents)


def blx_alpha(spawning: Spawning) -> Floats:
    """Each gene uniform in [x_min - I alpha, x_max + I alpha], where I = x_max - x_min."""
    parents = spawning.parents
    (mates,) = spawning.mates(1)
    alpha = spawning.settings.blx_alpha
    share = spawning.rng.uniform(-alpha, 1 + alpha, parents.shape)
    return spawning.vary(parents + share * (mates - parents))
