"""What the default search keeps between its steps."""

import math
from dataclasses import dataclass

from windlayout.search.polish.polisher import Polishing
from windlayout.search.population.epochs import Epochs
from windlayout.search.population.free import FIRST_WALK
from windlayout.search.population.lattices import Screening
from windlayout.search.population.space import ScoredLayouts
from windlayout.search.trials import Annealing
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
    buds: int
    """So many of the first jobs are the best corals, on a walk of transplants."""


Batch = Screening | Founders | Larvae | Polishing


@dataclass
class MemeticState:
    temperature_scale_mwh: float
    lattices_lead: bool
    starts_m: Floats
    """The user's layout, until the first epoch has used it."""
    archive: ScoredLayouts
    """The best corals of past epochs, and the lattices that have had their turn."""
    leaders: ScoredLayouts
    """The best layouts so far, however alike. Only the polish can tell which of them is best."""
    epochs: Epochs
    lattice_genes: Floats
    """The parameters of the first epoch's best lattice."""
    batch: Batch | None = None
    """The work in hand, whose type says which step the search is at."""
    walk_share: float = FIRST_WALK
    reunited: bool = False
    lowest_loss_mwh: float = math.inf
    lattice_mwh: float = math.nan
    """The exact AEP of the best lattice of the first epoch, as it was cut."""
