"""The budget and plan of a search whose surrogate is approximate.

Each of its layouts ends with an ascent, and competes at its true local optimum. That takes far
fewer layouts than the surrogate would, so the budget is a number of *trials*: an annealing from a
random start, with its ascent.
"""

import numpy as np

from windlayout.search.local.ascent import Ascent
from windlayout.search.plan import (
    MOST_GRADIENTS,
    WORK_PER_CORE_SECOND,
    Plan,
    PolishSize,
)
from windlayout.search.polish.polisher import solver_work
from windlayout.search.settings import EFFORTS, SearchSettings

_TRIAL_SWEEPS = 150
_TRIAL_STEPS = (30, 60)
_TRIALS = 50
_FEWEST_TRIALS = 8
_LARGE_FARM_WORK = 42 * WORK_PER_CORE_SECOND
"""A farm whose trials would cost more than this gets fewer."""
_QUICK_SHARE = 0.25
"""A tenth of so few trials would leave too much to luck."""
_FOUNDING_SHARE = 0.4
_MOST_FOUNDERS = 32
_FEWEST_STEPS = 10
_POLISH_STEPS = (40, 400)
_SWEEPS_PER_TRANSPLANT = 5
_FINALISTS = 2


class AscentPlan(Plan):
    HEAT = 3.0
    """Hotter annealing finds better patterns of rows, and the ascent then finds their details."""
    REVISION = 102

    @property
    def _trial_steps(self) -> int:
        """A longer row of turbines takes more steps to settle."""
        return int(np.clip(0.8 * self.local.region.turbines, *_TRIAL_STEPS))

    def work_limit(self, settings: SearchSettings) -> float:
        usual = super().work_limit(settings)
        local = self.local
        if settings.evaluations is not None:
            return usual
        trial = _TRIAL_SWEEPS * self.sweep_work + Ascent(self._trial_steps).work(local)
        trial += local.exact_work
        normal = min(_TRIALS * trial, max(_LARGE_FARM_WORK, _FEWEST_TRIALS * trial))
        return min(usual, max(EFFORTS[settings.effort or "normal"], _QUICK_SHARE) * normal)

    @property
    def polish(self) -> PolishSize:
        steps = self.work / Ascent(1).work(self.local)
        ascent = Ascent(int(np.clip(0.04 * steps, *_POLISH_STEPS)))
        gradients = min(0.06 * self.work / self.gradient_work, MOST_GRADIENTS)
        # After an ascent, only SLSQP still gains, and only with a few gradients to learn from.
        is_worthwhile = gradients >= 8 and solver_work(self.local.region.turbines)
        return PolishSize(_FINALISTS, int(gradients) if is_worthwhile else 0, ascent)

    @property
    def ascent(self) -> Ascent | None:
        steps = int(min(self._trial_steps, self.work / 40 / Ascent(1).work(self.local)))
        return Ascent(steps) if steps >= _FEWEST_STEPS else None

    @property
    def ending_sweeps(self) -> float:
        ascent_work = self.ascent.work(self.local) if self.ascent else 0
        return self.quench_sweeps + ascent_work / self.sweep_work

    @property
    def tries_lattices(self) -> bool:
        return self.lattices_lead

    @property
    def may_confirm(self) -> bool:
        return True

    def transplants(self, walk_share: float, left: float) -> int:
        return min(super().transplants(walk_share, left), int(left / 4 / _SWEEPS_PER_TRANSPLANT))

    def annealing_sweeps(self, epoch: int, left: float) -> float:
        return min(_FOUNDING_SHARE * left, _MOST_FOUNDERS * (_TRIAL_SWEEPS + self.ending_sweeps))

    def random_starts(self, usual: int, sweeps: float) -> int:
        """Many short annealings end in more different places. Two cores share an even number."""
        return 2 * max(1, round(sweeps / (_TRIAL_SWEEPS + self.ending_sweeps) / 2))
