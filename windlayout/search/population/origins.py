"""Where the free founders of each epoch come from.

On a fine rose they start at random. On a coarse one, rows of turbines can slip between the wind
directions, so lattices and shifted lattices take their turns too. After the first, an epoch has one
origin, because among mixed founders the same lattice would win every time.
"""

from dataclasses import dataclass, field

import numpy as np

from windlayout.search.corals import Corals
from windlayout.search.family import Start
from windlayout.search.plan import Plan
from windlayout.search.population.free import FreeLayouts
from windlayout.support.arrays import Floats

_AT_RANDOM, _LATTICES, _SHIFTS = range(3)
_HALF_CELLS = (1, 1), (1, 0), (0, 1)
"""The shifts, in turn. A lattice is symmetric about these points, as many sites are."""


@dataclass
class Origins:
    turns: Floats = field(default_factory=lambda: np.array([0, 0, np.inf]))
    """The next epoch goes to the origin that has had the fewest. Infinity rules one out."""
    latest: int | None = None
    shifts: int = 0
    lattice: Corals | None = None
    """The best founder that was a lattice."""
    results_mwh: Floats = field(default_factory=lambda: np.empty(0))
    """The best loss of each past epoch."""

    @property
    def is_shifting(self) -> bool:
        return self.latest == _SHIFTS

    def founders(
        self, free: FreeLayouts, plan: Plan, work: float, best_m: Floats, rng: np.random.Generator
    ) -> list[Start]:
        """`best_m` is any feasible layout, which stands in where no start is found."""
        tuning = plan.tuning

        def at_random(work: float) -> list[Start]:
            count = plan.count(work, tuning.founder_sweeps)
            return [free.random_start(best_m, plan.founder_length, rng) for _ in range(count)]

        def lattices(work: float) -> list[Start]:
            count = plan.count(work, tuning.screening_sweeps + tuning.lattice_sweeps)
            return [free.lattice_start(best_m, plan.founder_length, rng) for _ in range(count)]

        def shifted(work: float) -> list[Start]:
            assert self.lattice
            genes = self.lattice.genes[0]
            halves = _HALF_CELLS[self.shifts % len(_HALF_CELLS)]
            self.shifts += 1
            count = plan.count(work, tuning.lattice_sweeps)
            starts = (
                free.shifted_start(genes, halves, plan.founder_length, rng) for _ in range(count)
            )
            return [start for start in starts if start] or lattices(work)

        if not (free.local.is_coarse and free.lattices.applies):
            return at_random(work)
        if self.latest is None:
            self.latest = _LATTICES
            return at_random(work / 2) + lattices(work / 2)
        self.latest = int(self.turns.argmin())
        return (at_random, lattices, shifted)[self.latest](work)

    def note_founders(self, founders: Corals, far_mwh: float) -> None:
        """Give up the kind that trails far behind at first. Shifts then replace random starts."""
        is_lattice = founders.genes.any(axis=1)
        if not is_lattice.any():
            return
        lattices = founders.rows(is_lattice).joined(self.lattice)
        self.lattice = lattices.rows([lattices.loss_mwh.argmin()])
        if not is_lattice.all() and not len(self.results_mwh):
            lead_mwh = float(founders.loss_mwh[~is_lattice].min()) - float(lattices.loss_mwh.min())
            if lead_mwh > far_mwh:
                self.turns = np.array([np.inf, 0, 0])
            elif lead_mwh < -far_mwh:
                self.turns[_LATTICES] = np.inf

    def note_result(self, loss_mwh: float, same_mwh: float) -> bool:
        """Whether random starts have confirmed the best result, by finding it again.

        Lattices confirm nothing, since the same one wins again and again. An epoch that only finds
        what is known doubles its origin's turns. Shifts are spared, since the next is another one.
        """
        is_known = bool((np.abs(self.results_mwh - loss_mwh) < same_mwh).any())
        origin = self.latest or _AT_RANDOM
        self.turns[origin] = (self.turns[origin] + 1) * (1 + (is_known and origin != _SHIFTS))
        self.results_mwh = np.append(self.results_mwh, loss_mwh)
        return is_known and origin == _AT_RANDOM and loss_mwh < self.results_mwh.min() + same_mwh
