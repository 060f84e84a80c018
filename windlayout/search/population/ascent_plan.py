"""The budget and plan of a search whose surrogate is approximate.

Each of its layouts ends with an ascent, and competes at its true local optimum. That takes far
fewer layouts than the surrogate would, so the budget is a number of *trials*: an annealing from a
random start, with its ascent.
"""

from dataclasses import dataclass

import numpy as np

from windlayout.search.local.ascent import Ascent
from windlayout.search.local.search import LocalSearch
from windlayout.search.polish.polisher import solver_work
from windlayout.search.population import plan
from windlayout.search.settings import EFFORTS, SearchSettings

HEAT = 3.0
"""A factor on the temperature scale. Hotter annealing finds better patterns of rows, and the ascent
makes up for what it leaves unsettled."""
_TRIAL_SWEEPS, _TRIAL_STEPS = 150, (30, 60)
_TRIALS, _FEWEST_TRIALS = 50, 8
_LARGE_FARM_WORK = 42 * plan.WORK_PER_CORE_SECOND
"""A farm whose trials would cost more than this gets fewer."""
_QUICK_SHARE = 0.25
"""A tenth of so few trials would leave too much to luck."""
_FOUNDING_SHARE, _MOST_FOUNDERS = 0.4, 32
_FEWEST_STEPS, _POLISH_STEPS = 10, (40, 400)
_SWEEPS_PER_TRANSPLANT = 5
_FINALISTS = 2


def trial_steps(local: LocalSearch) -> int:
    """A longer row of turbines takes more steps to settle."""
    return int(np.clip(0.8 * local.region.turbines, *_TRIAL_STEPS))


def work_limit(local: LocalSearch, settings: SearchSettings) -> float:
    usual = plan.work_limit(local, settings)
    if settings.evaluations is not None:
        return usual
    sweep_work = local.region.turbines * local.lift_work
    trial = _TRIAL_SWEEPS * sweep_work + trial_steps(local) * local.sample_work + local.exact_work
    normal = min(_TRIALS * trial, max(_LARGE_FARM_WORK, _FEWEST_TRIALS * trial))
    return min(usual, max(EFFORTS[settings.effort or "normal"], _QUICK_SHARE) * normal)


def polish_size(local: LocalSearch, planned_work: float) -> tuple[int, int, Ascent]:
    """How many layouts to polish, how many exact gradients each may have, and its ascent."""
    steps = planned_work / local.sample_work
    ascent = Ascent(int(np.clip(0.04 * steps, *_POLISH_STEPS)))
    gradients = min(0.06 * planned_work / plan.gradient_work(local), plan.MOST_GRADIENTS)
    # After an ascent, only SLSQP still gains, and only with a few gradients to learn from.
    is_worthwhile = gradients >= 8 and solver_work(local.region.turbines)
    return _FINALISTS, int(gradients) if is_worthwhile else 0, ascent


def polish_work(local: LocalSearch, planned_work: float) -> float:
    layouts, gradients, ascent = polish_size(local, planned_work)
    each = gradients * plan.gradient_work(local) + ascent.work(local)
    return layouts * (each + local.exact_work)


@dataclass(frozen=True)
class AscentPlan(plan.Plan):
    steps: int
    """Of each layout's ascent, if the budget allows."""
    step_sweeps: float
    """What one step costs."""

    @property
    def ascent(self) -> Ascent | None:
        steps = int(min(self.steps, self.sweeps / 40 / self.step_sweeps))
        return Ascent(steps) if steps >= _FEWEST_STEPS else None

    @property
    def ending_sweeps(self) -> float:
        return self.quench_sweeps + (self.ascent.steps * self.step_sweeps if self.ascent else 0)

    @property
    def tries_lattices(self) -> bool:
        return self.lattices_lead

    def transplants(self, walk_share: float, left: float) -> int:
        return min(super().transplants(walk_share, left), int(left / 4 / _SWEEPS_PER_TRANSPLANT))

    def annealing_sweeps(self, epoch: int, left: float) -> float:
        return min(_FOUNDING_SHARE * left, _MOST_FOUNDERS * (_TRIAL_SWEEPS + self.ending_sweeps))

    def random_starts(self, usual: int, sweeps: float) -> int:
        """Many short annealings end in more different places. Two cores share an even number."""
        return 2 * max(1, round(sweeps / (_TRIAL_SWEEPS + self.ending_sweeps) / 2))
