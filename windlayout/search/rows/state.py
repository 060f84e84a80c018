"""What the search on rows keeps between its steps."""

from dataclasses import dataclass

import numpy as np

from windlayout.engine.space import Box
from windlayout.search.polish.polisher import Polishing
from windlayout.search.population.epochs import Epochs
from windlayout.search.population.space import LayoutSpace
from windlayout.search.rows.patterns import GENES
from windlayout.search.scheduling.jobs import Jobs
from windlayout.search.trials import Annealing
from windlayout.support.arrays import Bools, Floats, Ints


class RowSpace(Box):
    """A coral is a pattern and then its layout. Only the pattern is bred."""

    def __init__(self, layouts: LayoutSpace, families: int, pitch_m: float) -> None:
        spans = np.tile([20.0, 0.5, 2 * pitch_m], families)
        super().__init__(np.append(0 * spans, layouts.lower), np.append(spans, layouts.upper))
        self._layouts = layouts
        self._genes = len(spans)

    def confine(self, larvae: Floats, parents: Floats) -> Floats:
        """The box gives the genes their scale, and no bounds."""
        return np.hstack([larvae[:, : self._genes], parents[:, self._genes :]])

    def twin(self, larva: Floats, corals: Floats, occupied: Bools) -> int | None:
        return self._layouts.twin(larva[self._genes :], corals[:, self._genes :], occupied)

    def parted(self, vectors: Floats) -> tuple[Floats, Floats]:
        patterns = vectors[:, : self._genes].reshape(len(vectors), -1, len(GENES))
        return patterns, vectors[:, self._genes :].reshape(len(vectors), -1, 2)

    @staticmethod
    def joined(patterns: Floats, layouts_m: Floats) -> Floats:
        return np.hstack([part.reshape(len(part), -1) for part in (patterns, layouts_m)])


@dataclass(frozen=True)
class Unconstrained:
    """The search without rows is still under way."""


@dataclass(frozen=True)
class Sampling:
    """Jobs whose values are corals. Each round draws patterns, and climbs from the best."""

    jobs: Jobs
    rounds: int
    drawn: int
    climbed: int
    """Grids in each step of a climb."""
    tags: Ints
    """Empty for founders."""


@dataclass(frozen=True)
class Snapped:
    annealing: Annealing
    patterns: Floats
    tags: Ints


@dataclass(frozen=True)
class Relaxed:
    """The finalists, annealed within the tolerance."""

    annealing: Annealing
    patterns: Floats


@dataclass(frozen=True)
class Finishing:
    polishing: Polishing
    patterns: Floats


@dataclass
class RowState:
    temperature_scale_mwh: float
    low_lane_m: float
    even_lane_m: float
    """About the widest lanes that hold the turbines."""
    starts: Floats
    """Corals that join the next founders: the first layout, and the user's."""
    free_m: Floats
    leaders: Floats
    """The best corals of all epochs, best first."""
    leaders_loss_mwh: Floats
    epochs: Epochs
    batch: Unconstrained | Sampling | Snapped | Relaxed | Finishing
    reunited: bool = False
