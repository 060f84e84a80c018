"""Stochastic gradient ascent on the real wake model, which mends what the surrogate gets wrong.

Each step takes its gradient from a sample of the flow cases, and the samples take turns. Quick et
al. 2023, doi:10.5194/wes-8-1235-2023, showed that this suits large farms.
"""

import math
from dataclasses import dataclass

import numpy as np

from windlayout.search.local.search import STAGE_WORK, LocalSearch
from windlayout.search.region.feasible import SETTLING_PASSES
from windlayout.support.arrays import Floats

_FIRST_STEP_D, _LAST_STEPS_D = 0.6, 2.5
"""The first step in rotor diameters; and the last, times the number of steps."""
_CAREFUL_STEP_D = 0.12
"""The first step among narrow or sharp wakes, or loads with steps. A longer one jumps over them."""
_MOMENTUM = 0.75
_FORGETTING = 0.05
"""How fast the running mean square of the gradient, which sets its scale, forgets."""
_LEAST_STAGE_STEPS = 20
"""A stage starts from rest, so shorter ones would waste their steps."""
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Ascent:
    """A schedule of ever shorter steps."""

    steps: int

    def work(self, local: LocalSearch) -> float:
        return self.steps * local.sample_work

    def stages(self, local: LocalSearch) -> int:
        most = self.steps // _LEAST_STAGE_STEPS
        return max(1, min(most, math.ceil(self.work(local) / STAGE_WORK)))

    def stage(self, local: LocalSearch, start_m: Floats, stage: int, seed: int) -> Floats:
        """From a feasible layout to another, which is nearly always better."""
        region = local.region
        samples = local.samples
        # In this order, each sample's directions lie far from those of the last few.
        order = (np.arange(len(samples)) * _GOLDEN_SHARE % 1).argsort().argsort()
        is_smooth = local.is_thinned and not region.loads.has_steps
        first_d = _FIRST_STEP_D if is_smooth else _CAREFUL_STEP_D
        last_d = min(_LAST_STEPS_D / self.steps, first_d / 10)
        lengths_m = local.diameter_m * np.geomspace(first_d, last_d, self.steps)
        xy_m = start_m.copy()
        velocity = np.zeros_like(start_m)
        mean_square = 0.0
        steps = np.array_split(np.arange(self.steps), self.stages(local))[stage].tolist()
        for count, step in enumerate(steps, 1):
            gradient = samples[order[step % len(order)]].aep_and_gradient(xy_m)[1]
            velocity += (1 - _MOMENTUM) * (gradient - velocity)
            mean_square += max(_FORGETTING, 1 / count) * (np.square(gradient).mean() - mean_square)
            if not mean_square > 0:
                break
            moved_m = xy_m + lengths_m[step] / math.sqrt(mean_square) * velocity
            if region.nudge(moved_m, seed ^ step, passes=1):
                xy_m = moved_m
        region.nudge(xy_m, seed, SETTLING_PASSES)
        return xy_m if region.repair(xy_m, seed) else start_m
