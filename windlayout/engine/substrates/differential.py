"""Differential evolution: a mutant V, crossed with its parent by equation 2."""

from windlayout.engine.spawning import Spawning
from windlayout.support.arrays import Floats


def best_1(spawning: Spawning) -> Floats:
    """Equation 1: V = X_best + F (X_r1 - X_r2)."""
    r1, r2 = spawning.mates(2)
    return spawning.cross(spawning.best() + spawning.settings.de_scale * (r1 - r2))


def best_2(spawning: Spawning) -> Floats:
    """V = X_best + F (X_r1 - X_r2) + F (X_r3 - X_r4)."""
    r1, r2, r3, r4 = spawning.mates(4)
    return spawning.cross(spawning.best() + spawning.settings.de_scale * (r1 - r2 + (r3 - r4)))


def rand_2(spawning: Spawning) -> Floats:
    """V = X_r1 + F (X_r2 - X_r3) + F (X_r4 - X_r5)."""
    r1, r2, r3, r4, r5 = spawning.mates(5)
    return spawning.cross(r1 + spawning.settings.de_scale * (r2 - r3 + (r4 - r5)))


def current_to_best_1(spawning: Spawning) -> Floats:
    """V = X + U (X_best - X) + F (X_r1 - X_r2), with one U in [0, 1) per larva."""
    parents = spawning.parents
    r1, r2 = spawning.mates(2)
    pull = spawning.rng.random((len(parents), 1)) * (spawning.best() - parents)
    return spawning.cross(parents + pull + spawning.settings.de_scale * (r1 - r2))


def current_to_pbest_1(spawning: Spawning) -> Floats:
    """V = X + F (X_pbest - X) + F (X_r1 - X_r2)."""
    parents = spawning.parents
    r1, r2 = spawning.mates(2)
    pull = spawning.among_best(spawning.settings.pbest_share) - parents
    return spawning.cross(parents + spawning.settings.de_scale * (pull + (r1 - r2)))
