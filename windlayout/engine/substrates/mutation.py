"""Mutations of a parent alone."""

from windlayout.engine.spawning import Spawning
from windlayout.support.arrays import Floats

_FIRST_SIGMA, _LAST_SIGMA = 0.2, 0.02
_NUDGE = 0.1


def gaussian(spawning: Spawning) -> Floats:
    """x + sigma N(0, 1), with sigma falling linearly from 0.2 to 0.02 of the domain."""
    sigma = (_FIRST_SIGMA + (_LAST_SIGMA - _FIRST_SIGMA) * spawning.progress) * spawning.space.span
    noise = spawning.rng.standard_normal(spawning.parents.shape)
    return spawning.vary(spawning.parents + sigma * noise)


def cauchy(spawning: Spawning) -> Floats:
    """x + eta delta, with delta drawn from equation 4 at t = 1."""
    eta = spawning.settings.cauchy_scale * spawning.space.span
    noise = spawning.rng.standard_cauchy(spawning.parents.shape)
    return spawning.vary(spawning.parents + eta * noise)


def nudge(spawning: Spawning) -> Floats:
    """The small perturbation of brooding and budding, which the paper leaves open.

    It is sized by the distance to a random coral, so it stays small as the reef converges.
    """
    parents = spawning.parents
    (mates,) = spawning.mates(1)
    noise = spawning.rng.standard_normal(parents.shape)
    return spawning.vary(parents + _NUDGE * (mates - parents) * noise)
