"""Parallel work: independent jobs that advance in stages short enough to stop and save between."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.support.arrays import Bools, Floats, Ints


class Outcome(NamedTuple):
    """One job after one more stage."""

    values: Floats
    loss_mwh: float
    finished: bool


class Abandoned(Exception):  # noqa: N818 - not an error
    """Raised inside a long stage that has seen its worker pool halting."""


@dataclass(frozen=True, eq=False)
class Jobs:
    """One row per job. A stage depends only on its job's row, so workers cannot change results."""

    values: Floats
    seeds: Ints
    loss_mwh: Floats
    stages: Ints
    finished: Bools

    @classmethod
    def starting_at(cls, values: Floats, rng: np.random.Generator) -> "Jobs":
        count = len(values)
        return cls(
            np.array(values, dtype=np.float64),
            rng.integers(2**63, size=count),
            np.full(count, np.inf),
            np.zeros(count, dtype=np.int64),
            np.zeros(count, dtype=bool),
        )

    def record(self, job: int, outcome: Outcome) -> None:
        self.values[job], self.loss_mwh[job], self.finished[job] = outcome
        self.stages[job] += 1

    def stage_seed(self, job: int) -> int:
        """A seed of its own for the job's next stage."""
        entropy = [int(self.seeds[job]), int(self.stages[job])]
        return int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0])
