"""The search operators of the paper's sections 2.2 and 4.1."""

from collections.abc import Callable

from windlayout.engine.spawning import Spawning
from windlayout.engine.substrates import crossover, differential, firefly, mutation
from windlayout.support.arrays import Floats

Substrate = Callable[[Spawning], Floats]
"""Returns one larva for each row of `spawning.parents`."""

SUBSTRATES: dict[str, Substrate] = {
    "de/best/1": differential.best_1,
    "de/best/2": differential.best_2,
    "de/rand/2": differential.rand_2,
    "de/current-to-best/1": differential.current_to_best_1,
    "de/current-to-pbest/1": differential.current_to_pbest_1,
    "firefly": firefly.neighbourhood_firefly,
    "two-point": crossover.two_point,
    "blx": crossover.blx_alpha,
    "gaussian": mutation.gaussian,
    "cauchy": mutation.cauchy,
}
