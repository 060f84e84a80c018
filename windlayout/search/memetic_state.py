"""What the default search keeps between its steps."""

import math
from dataclasses import dataclass

from windlayout.search.lattices import Screening
from windlayout.search.local import Annealing
from windlayout.search.polish import Polishing
from windlayout.search.space import Pool
from windlayout.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Founders:
    annealing: Annealing
    lattices: int
    """So many of the first jobs started as lattices."""


@dataclass(frozen=True)
class Larvae:
    annealing: Annealing
    tags: Ints


Batch = Screening | Founders | Larvae | Polishing


@dataclass
class MemeticState:
    roughness_mwh: float
    lattices_lead: bool
    starts_m: Floats
    """The user's layout, until the first epoch has used it."""
    archive: Pool
    """The best corals of past epochs, and the lattices that have had their turn."""
    batch: Batch | None = None
    """The work in hand, whose type says which step the search is at."""
    epoch: int = 0
    stalled: int = 0
    """Generations since the last notable gain."""
    reunited: bool = False
    lowest_loss_mwh: float = math.inf
    lattice_mwh: float = math.nan
    """The exact AEP of the best lattice of the first epoch, as it was cut."""
