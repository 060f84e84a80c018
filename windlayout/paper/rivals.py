"""The paper's two rivals, over whole populations so that 300 runs take minutes.

Each takes a function of (variables, candidates), and returns the lowest value it found.
"""

from collections.abc import Callable

import numpy as np

from windlayout.engine.space import Box
from windlayout.support.arrays import Floats

Function = Callable[[Floats], Floats]

_PARTICLES = 50
_INERTIA = 0.7298
_PULL = 1.49618
_MEMORY = 6
_PBEST_SHARE = 0.11
_ARCHIVE_RATE = 2.6
_FIRST_SIZE_PER_VARIABLE = 18
_LAST_SIZE = 4


def particle_swarm(
    function: Function, box: Box, evaluations: int, rng: np.random.Generator
) -> float:
    """Global-best PSO with the constriction coefficients of Clerc and Kennedy (2002)."""
    positions = box.sample(rng, min(_PARTICLES, evaluations))
    velocities = (box.sample(rng, len(positions)) - positions) / 2
    bests = positions.copy()
    best_values = function(positions.T)
    for spent in range(len(positions), evaluations, len(positions)):
        own, social = _PULL * rng.random((2, *positions.shape))
        leader = bests[best_values.argmin()]
        velocities = (
            _INERTIA * velocities + own * (bests - positions) + social * (leader - positions)
        )
        moved = box.confine(positions + velocities, positions)
        positions, velocities = moved, np.where(moved == positions + velocities, velocities, 0)
        values = function(positions[: evaluations - spent].T)
        better = np.flatnonzero(values < best_values[: len(values)])
        bests[better], best_values[better] = positions[better], values[better]
    return float(best_values.min())


def l_shade(function: Function, box: Box, evaluations: int, rng: np.random.Generator) -> float:
    """Tanabe and Fukunaga 2014, doi:10.1109/CEC.2014.6900380, with that paper's parameters."""
    first_size = min(_FIRST_SIZE_PER_VARIABLE * len(box.lower), evaluations)
    population = box.sample(rng, first_size)
    values = function(population.T)
    spent = first_size
    archive = population[:0]
    scale_memory = np.full(_MEMORY, 0.5)
    rate_memory = np.full(_MEMORY, 0.5)
    slot = 0
    while spent < evaluations:
        size = round(first_size + (_LAST_SIZE - first_size) * spent / evaluations)
        survivors = np.argsort(values)[:size]
        population = population[survivors]
        values = values[survivors]
        if len(archive) > _ARCHIVE_RATE * size:
            archive = archive[rng.permutation(len(archive))[: round(_ARCHIVE_RATE * size)]]

        remembered = rng.integers(_MEMORY, size=size)
        # NaN is the terminal value of a memory slot, after which its crossover rate stays 0.
        rates = np.nan_to_num(
            np.clip(rate_memory[remembered] + 0.1 * rng.standard_normal(size), 0, 1)
        )
        scales = np.zeros(size)
        while (redraw := scales <= 0).any():
            scales[redraw] = scale_memory[remembered[redraw]] + 0.1 * rng.standard_cauchy(
                redraw.sum()
            )
        scales = np.minimum(scales, 1)

        own = np.arange(size)
        pool = np.vstack([population, archive])
        pbest = rng.integers(max(2, round(_PBEST_SHARE * size)), size=size)
        first = (own + rng.integers(1, size, size=size)) % size
        second = rng.integers(len(pool) - 2, size=size)
        second += second >= np.minimum(own, first)
        second += second >= np.maximum(own, first)
        steps = population[pbest] - population + population[first] - pool[second]
        mutants = box.confine(population + scales[:, None] * steps, population)
        crossed = box.crossover_mask(rng, population, rates[:, None])
        trials = np.where(crossed, mutants, population)[: evaluations - spent]
        trial_values = function(trials.T)
        gains = values[: len(trials)] - trial_values
        spent += len(trials)

        improved = np.flatnonzero(gains > 0)
        kept = np.flatnonzero(gains >= 0)
        archive = np.vstack([archive, population[improved]])
        population[kept], values[kept] = trials[kept], trial_values[kept]
        if len(improved):
            weights = gains[improved] / gains[improved].sum()
            scale_memory[slot] = _lehmer_mean(scales[improved], weights)
            terminal = np.isnan(rate_memory[slot]) or not weights @ rates[improved]
            rate_memory[slot] = np.nan if terminal else _lehmer_mean(rates[improved], weights)
            slot = (slot + 1) % _MEMORY
    return float(values.min())


def _lehmer_mean(values: Floats, weights: Floats) -> float:
    return float((weights @ values**2) / (weights @ values))
