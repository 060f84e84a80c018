"""What the default search asks of a family of layouts: free ones, or those on rows."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from windlayout.engine.reef import Larvae
from windlayout.engine.space import Box
from windlayout.search.corals import Coral, Corals
from windlayout.search.local.search import LocalSearch
from windlayout.support.arrays import Bools, Floats


class Start(NamedTuple):
    """What a trial starts from, and what it does before the ending that all share."""

    genes: Floats
    xy_m: Floats
    """It must be feasible."""
    heat: float = 1.0
    sweeps: float = 0.0
    movable: Bools | bool = True
    screening_work: float = 0.0
    """For a choice among lattices or patterns, which then replaces the start."""
    transplants: int = 0
    is_new: bool = False
    """On rows, whether the screening draws new patterns, or only improves this one."""


def drawn_heat(heats: tuple[float, float], rng: np.random.Generator) -> float:
    """No one heat suits all sites, since layouts freeze at different shares of their scale."""
    return float(np.exp(rng.uniform(*np.log(heats))))


class Family(ABC):
    """A coral is a layout with the *genes* of the lattice or the rows that it came from."""

    local: LocalSearch
    space: Box
    """That of the reef."""
    coral_work: float = 0.0
    """What each trial costs here beyond its moves."""
    is_discrete = False
    """Whether turbines stand on single points, so that no gradient can move them."""
    has_area = True
    """Whether turbines can move in both directions, as a solver needs."""

    @abstractmethod
    def vectors(self, corals: Corals) -> Floats:
        """The corals as the reef holds them."""

    @abstractmethod
    def larvae(self, larvae: Larvae, length: float, rng: np.random.Generator) -> list[Start]:
        """Feasible starts from what the substrates made. `length` is a factor on their work."""

    @abstractmethod
    def screened(
        self,
        coral: Coral,
        is_new: bool,
        work: float,
        rng: np.random.Generator,
    ) -> Coral:
        """The best after one more part of a screening."""

    def plain(self, corals: Corals) -> Corals:
        """With the genes that the reef and the archive hold."""
        return corals

    def local_for(self, genes: Floats) -> LocalSearch:
        """The local search where a coral's turbines may stand."""
        return self.local
