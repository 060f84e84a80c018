"""The reef of section 2.1, behind an ask/tell interface. Lower fitness is better."""

from typing import Any, NamedTuple

import numpy as np

from windlayout.engine.assignment import Assignment
from windlayout.engine.settings import ReefSettings, substrate_name
from windlayout.engine.space import Box
from windlayout.engine.spawning import Spawning
from windlayout.engine.substrates import SUBSTRATES, Substrate
from windlayout.engine.substrates.mutation import nudge
from windlayout.support.arrays import Bools, Floats, Ints
from windlayout.support.errors import InputError

NO_SUBSTRATE = -1
"""The tag of a larva from brooding or budding."""


class Larvae(NamedTuple):
    vectors: Floats
    tags: Ints
    parents: Floats


class Reef:
    """One population. The caller evaluates, and may improve larvae before telling.

    >>> rng, box = np.random.default_rng(1), Box(np.full(3, -5.0), np.full(3, 5.0))
    >>> reef = Reef(box, ReefSettings(size=30), rng)
    >>> founders = box.sample(rng, reef.settings.founders)
    >>> reef.found(founders, (founders**2).sum(axis=1))
    >>> for generation in range(100):
    ...     larvae = reef.ask(generation / 100)
    ...     reef.tell(larvae.vectors, larvae.tags, (larvae.vectors**2).sum(axis=1))
    >>> reef.best_fitness < 1e-9
    True
    """

    def __init__(self, space: Box, settings: ReefSettings, rng: np.random.Generator) -> None:
        self.space = space
        self.settings = settings
        self.rng = rng
        self.corals: Floats = np.zeros((settings.size, len(space.lower)))
        self.fitness: Floats = np.full(settings.size, np.inf)
        self.occupied: Bools = np.zeros(settings.size, dtype=bool)
        self.assignment = Assignment(settings)
        self.generation = 0

    def ranking(self) -> Ints:
        """Occupied slots, best first."""
        slots = np.flatnonzero(self.occupied)
        return slots[np.argsort(self.fitness[slots], kind="stable")]

    @property
    def best_fitness(self) -> float:
        return float(self.fitness.min())

    def found(self, founders: Floats, fitness: Floats) -> None:
        """Step 1: clear the reef, and put the founders in random slots."""
        self.occupied[:], self.fitness[:] = False, np.inf
        slots = self.rng.permutation(self.settings.size)[: len(founders)]
        self.corals[slots], self.fitness[slots] = founders, _nan_as_worst(fitness)
        self.occupied[slots] = True

    def ask(self, progress: float) -> Larvae:
        """Steps 2a and 2c: one larva from every coral, then buds from the best."""
        settings = self.settings
        slots = self.ranking()
        self.assignment.update_if_due(self.generation, progress)
        corals = self.corals[slots]
        broadcasting = self.rng.random(len(slots)) < settings.broadcast_share
        tags = np.where(broadcasting, self.assignment.tags(slots, self.rng), NO_SUBSTRATE)
        buds = int(settings.budding_share * len(slots) + self.rng.random())
        ranks = np.concatenate([np.arange(len(slots)), np.arange(buds)])
        tags = np.concatenate([tags, np.full(buds, NO_SUBSTRATE)])
        parents = corals[ranks]
        larvae = np.empty_like(parents)
        for tag, substrate in enumerate((nudge, *settings.active_substrates), NO_SUBSTRATE):
            rows = np.flatnonzero(tags == tag)
            if len(rows):
                spawning = Spawning(
                    parents[rows], ranks[rows], corals, progress, self.rng, self.space, settings
                )
                larvae[rows] = _spawn(substrate, spawning)
        return Larvae(self.space.confine(larvae, parents), tags, parents)

    def tell(self, larvae: Floats, tags: Ints, fitness: Floats) -> None:
        """Steps 2b and 2d: larvae try to settle, and the worst corals may be eaten."""
        fitness = _nan_as_worst(fitness)
        previous_best = self.best_fitness
        settled = self._settle(larvae, fitness)
        self.assignment.observe(tags, fitness, settled, previous_best)
        self._depredate()
        self.generation += 1

    def _settle(self, larvae: Floats, fitness: Floats) -> Bools:
        """In turn, since each larva meets the reef that those before it have left."""
        tries = self.rng.integers(self.settings.size, size=(len(larvae), self.settings.attempts))
        settled = np.zeros(len(larvae), dtype=bool)
        health = self.fitness.tolist()
        taken = self.occupied.tolist()
        order = self.rng.permutation(len(larvae))
        for larva, value, slots in zip(
            order.tolist(), fitness[order].tolist(), tries.tolist(), strict=True
        ):
            twin = self.space.twin(larvae[larva], self.corals, self.occupied)
            for slot in slots if twin is None else (twin,):
                if not taken[slot] or value < health[slot]:
                    self.corals[slot], health[slot] = larvae[larva], value
                    self.occupied[slot] = taken[slot] = settled[larva] = True
                    break
        self.fitness[:] = health
        return settled

    def _depredate(self) -> None:
        slots = self.ranking()
        exposed = int(self.settings.depredation_share * len(slots) + self.rng.random())
        worst = slots[max(2, len(slots) - exposed) :]
        eaten = worst[self.rng.random(len(worst)) < self.settings.depredation_probability]
        self.occupied[eaten], self.fitness[eaten] = False, np.inf

    def state(self) -> dict[str, Any]:
        """A copy of everything that `restore` needs, the random generator included."""
        return {
            "corals": self.corals.copy(),
            "fitness": self.fitness.copy(),
            "occupied": self.occupied.copy(),
            "generation": self.generation,
            "probabilities": self.assignment.probabilities.copy(),
            "evidence": np.hstack([np.empty((2, 0)), *self.assignment.evidence]),
            "updates": self.assignment.updates,
            "random_generator": self.rng.bit_generator.state,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.corals[:], self.fitness[:] = state["corals"], state["fitness"]
        self.occupied[:], self.generation = state["occupied"], state["generation"]
        self.assignment.probabilities = state["probabilities"]
        self.assignment.evidence = [state["evidence"]] if state["evidence"].size else []
        self.assignment.updates = state["updates"]
        self.rng.bit_generator.state = state["random_generator"]


def _nan_as_worst(fitness: Floats) -> Floats:
    return np.where(np.isnan(fitness), np.inf, fitness)


def _spawn(substrate: str | Substrate, spawning: Spawning) -> Floats:
    if isinstance(substrate, str):
        return SUBSTRATES[substrate](spawning)
    larvae = np.asarray(substrate(spawning), dtype=np.float64)
    if larvae.shape != spawning.parents.shape or np.isnan(larvae).any():
        raise InputError(
            f"the substrate {substrate_name(substrate)} must return an array of shape "
            f"{spawning.parents.shape} without NaN, not one of shape {larvae.shape}"
        )
    return larvae
