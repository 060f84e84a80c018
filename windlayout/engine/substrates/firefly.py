"""The neighbourhood attraction firefly operator."""

import numpy as np

from windlayout.engine.spawning import Spawning
from windlayout.support.arrays import Floats


def neighbourhood_firefly(spawning: Spawning) -> Floats:
    """Equation 3, towards the brightest of a random neighbourhood, if that is the brighter one.

    r is the root mean square distance in units of the domain, so that gamma has no unit. The
    noise alpha falls to zero over the run.
    """
    parents = spawning.parents
    settings = spawning.settings
    rng = spawning.rng
    span = spawning.space.span
    neighbours = rng.integers(
        len(spawning.corals), size=(len(parents), settings.firefly_neighbours)
    )
    towards = spawning.ranked(np.minimum(neighbours.min(axis=1), spawning.parent_ranks)) - parents
    squared_distance = np.mean((towards / np.where(span > 0, span, 1)) ** 2, axis=1, keepdims=True)
    attraction = settings.firefly_beta * np.exp(-settings.firefly_gamma * squared_distance)
    alpha = settings.firefly_alpha * (1 - spawning.progress) * span
    noise = rng.uniform(-0.5, 0.5, parents.shape)
    return spawning.vary(parents + attraction * towards + alpha * noise)
