"""How the default search divides its budget. A *sweep* lifts every turbine once."""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from windlayout.search.local.ascent import Ascent
from windlayout.search.local.search import LocalSearch
from windlayout.search.polish.polisher import solver_work
from windlayout.search.settings import EFFORTS, SearchSettings

WORK_PER_CORE_SECOND = 7.5e7
"""The speed of a slow core. It turns no budget into time; it only names their sizes."""

_POLISH_SHARE = 0.08
_APPROXIMATE_POLISH_SHARE = 0.16
_GRADIENT_COST = 2.5
"""The cost of one gradient, in evaluations of the exact model."""
MOST_GRADIENTS = 600

_NORMAL_SWEEPS = 80_000
_NORMAL_WORK_RANGE = (0.5 * WORK_PER_CORE_SECOND, 110 * WORK_PER_CORE_SECOND)
_THINNED_CAP = 0.85
"""What a thinned rose saves goes mostly to more moves, and partly to an earlier answer."""
_SMALL_FARM_WORK_PER_TURBINE = 0.5 * WORK_PER_CORE_SECOND


class PolishSize(NamedTuple):
    layouts: int
    gradients: int
    """The exact gradients that each layout may have."""
    ascent: Ascent | None = None


@dataclass(frozen=True)
class Plan:
    """The sizes of a search that may spend `work` in all."""

    HEAT: ClassVar[float] = 1.0
    """A factor on the temperature scale."""
    REVISION: ClassVar[int] = 2
    """Each kind of plan gives a search's stored state another meaning."""

    local: LocalSearch
    work: float
    lattices_lead: bool = True
    """Whether a pilot sample of lattices beat a short descent. If not, they get less."""

    def work_limit(self, settings: SearchSettings) -> float:
        """The work that the user's effort or count of evaluations stands for."""
        local = self.local
        if settings.evaluations is not None:
            return settings.evaluations * local.exact_work
        small_farm = _SMALL_FARM_WORK_PER_TURBINE * local.region.turbines
        normal = max(_NORMAL_SWEEPS * local.region.turbines * local.lift_work, small_farm)
        low, high = _NORMAL_WORK_RANGE
        high *= _THINNED_CAP if local.is_thinned else 1
        return EFFORTS[settings.effort or "normal"] * min(max(normal, low), high)

    @property
    def sweep_work(self) -> float:
        return self.local.region.turbines * self.local.lift_work

    @property
    def sweeps(self) -> float:
        return self.work / self.sweep_work

    @property
    def gradient_work(self) -> float:
        return _GRADIENT_COST * self.local.exact_work + solver_work(self.local.region.turbines)

    @property
    def polish(self) -> PolishSize:
        share = _APPROXIMATE_POLISH_SHARE if self.local.is_approximate else _POLISH_SHARE
        gradients = share * self.work / self.gradient_work
        layouts = 4 if gradients > 1200 else 2
        # The polish then gains more than the finalists differ, so more of them get their turn.
        if self.local.is_approximate:
            layouts = 2 * int(min(4, max(1, gradients / 400)))
        return PolishSize(layouts, int(min(MOST_GRADIENTS, max(8, gradients / layouts))))

    @property
    def polish_work(self) -> float:
        layouts, gradients, ascent = self.polish
        ascent_work = ascent.work(self.local) + self.local.exact_work if ascent else 0
        return layouts * (gradients * self.gradient_work + ascent_work)

    @property
    def may_confirm(self) -> bool:
        """Whether epochs that agree may end the search.

        Layouts that an approximate surrogate finds equal may end far apart once polished.
        """
        return not self.local.is_approximate

    @property
    def ascent(self) -> Ascent | None:
        """What every annealed layout ends with."""
        return None

    @property
    def ending_sweeps(self) -> float:
        """What every annealed layout costs after its cooling."""
        return self.quench_sweeps

    @property
    def reef_size(self) -> int:
        """A budget too thin to go round is better spent on few corals."""
        return int(min(16, max(3, self.sweeps / 800)))

    @property
    def quench_sweeps(self) -> float:
        return min(8.0, max(0.25, self.sweeps / 1000))

    @property
    def larva_sweeps(self) -> float:
        return min(40.0, max(1.0, self.sweeps / 80))

    def transplants(self, walk_share: float, left: float) -> int:
        """The length of a walk that has this share of the longest."""
        return round(walk_share * 4 * self.larva_sweeps)

    @property
    def tries_lattices(self) -> bool:
        return True

    def lattice_sweeps(self, epoch: int, left: float) -> float:
        """The sweeps for screening lattices and trying the best."""
        share = 0.06 if epoch else 0.02
        sweeps = min(0.3 * left, max(5000, share * self.sweeps))
        return sweeps if self.lattices_lead else sweeps / 5

    @staticmethod
    def screening_share(epoch: int) -> float:
        """The first epoch looks for the best lattices as cut; later ones try a wider choice."""
        return 0.08 if epoch else 0.5

    def lattice_trial_sweeps(self, epoch: int) -> float:
        return self.larva_sweeps * (2 if epoch else 0.5)

    def annealing_sweeps(self, epoch: int, left: float) -> float:
        """The sweeps for all of an epoch's random starts. Later epochs cool more slowly."""
        least = 0 if self.lattices_lead else 3000
        return min(0.3 * left, max(least, 0.04 * self.sweeps * math.sqrt(1 + epoch)))

    def random_starts(self, usual: int, sweeps: float) -> int:
        """Among how many random starts an epoch shares these sweeps."""
        return usual

    @staticmethod
    def patience(turbines: int, fruitful: int) -> int:
        """Generations without a gain before a reef is given up.

        More for a large farm, which has more patches, and the more generations have been fruitful.
        """
        return min(3 + turbines // 16 + fruitful, 8 + turbines // 4)
