"""Stochastic gradient ascent on the real wake model, which mends what the surrogate gets wrong.

Each step takes its gradient from a sample of the flow cases, and the samples take turns. Quick et
al. 2023, doi:10.5194/wes-8-1235-2023, showed that this suits large farms.

A sample has about 36 wind directions. Without a wind grid, eight speeds stand for all. They are
weighted to lose the same power to a wake as all the speeds do. On a wind grid, the speeds take
turns too. A sample also ignores the faint edges of Gaussian wakes. Steps have momentum, and shrink
from 0.6 rotor diameters to a tenth of that or less. Among narrow or sharp wakes, and under flicker
or turbulence limits, they start at 0.12. After each step, the turbines move back inside the
constraints by the shortest way.

The ascent settles the details, so the surrogate can use directions up to 2.5 standard deviations
apart. Under `niayifar`, the surrogate's turbulence rises with the size of the farm, as wake-added
turbulence does. Its deep wakes also level off, since a waked turbine casts a weaker wake. An ascent
is dear, so the annealing before it is longer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from windlayout.search.local.search import STAGE_WORK, LocalSearch
from windlayout.search.region.feasible import SETTLING_PASSES, FeasibleRegion
from windlayout.support.arrays import Floats

_FIRST_STEP_D, _LAST_STEPS_D = 0.6, 2.5
"""The first step in rotor diameters; and the last, times the number of steps."""
_CAREFUL_STEP_D = 0.12
"""The first step among narrow or sharp wakes, or loads with steps. A longer one jumps over them."""
_MOMENTUM = 0.75, 0.9
_MOMENTUM_STEPS = 40, 120
"""A longer ascent can average over more samples, and so follow a long, shallow valley."""
_FORGETTING = 0.05
"""How fast the running mean square of the gradient, which sets its scale, forgets."""
_LEAST_STAGE_STEPS = 40
"""A stage starts from rest, so shorter ones would waste their steps."""
_LAST_NUDGES = 20
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Ascent:
    """A schedule of ever shorter steps."""

    steps: int
    before_step: Callable[[], None] = lambda: None
    """It may raise, to abandon a long stage."""

    def work(self, local: LocalSearch) -> float:
        return self.steps * local.sample_work

    def stages(self, local: LocalSearch) -> int:
        most = self.steps // _LEAST_STAGE_STEPS
        return max(1, min(most, math.ceil(self.work(local) / STAGE_WORK)))

    def stage(
        self, local: LocalSearch, start_m: Floats, stage: int, seed: int, stages: int
    ) -> Floats:
        """From a feasible layout to another, which is nearly always better."""
        region = local.region
        samples = local.samples
        # In this order, each sample's directions lie far from those of the last few.
        order = (np.arange(len(samples)) * _GOLDEN_SHARE % 1).argsort().argsort()
        is_smooth = local.is_smooth and not region.loads.has_steps
        first_d = _FIRST_STEP_D if is_smooth else _CAREFUL_STEP_D
        last_d = min(_LAST_STEPS_D / self.steps, first_d / 10)
        lengths_m = local.diameter_m * np.geomspace(first_d, last_d, self.steps)
        momentum = np.interp(self.steps, _MOMENTUM_STEPS, _MOMENTUM)
        xy_m = start_m.copy()
        spaced_m = start_m
        velocity = np.zeros_like(start_m)
        mean_square = 0.0
        steps = np.array_split(np.arange(self.steps), stages)[stage].tolist()
        for count, step in enumerate(steps, 1):
            self.before_step()
            gradient = samples[order[step % len(order)]].aep_and_gradient(xy_m)[1]
            velocity += (1 - momentum) * (gradient - velocity)
            mean_square += max(_FORGETTING, 1 / count) * (np.square(gradient).mean() - mean_square)
            if not mean_square > 0:
                break
            xy_m = xy_m + lengths_m[step] / math.sqrt(mean_square) * velocity
            # A row that is packed tight takes many nudges to part, and must not hold up the rest.
            if region.nudge(xy_m, seed ^ step, passes=1):
                spaced_m = xy_m
        if not any(region.nudge(xy_m, seed ^ at, SETTLING_PASSES) for at in range(_LAST_NUDGES)):
            _hold_back_crowded(region, xy_m, spaced_m)
            region.nudge(xy_m, seed, SETTLING_PASSES)
        return xy_m if region.repair(xy_m, seed) else start_m


def _hold_back_crowded(region: FeasibleRegion, xy_m: Floats, spaced_m: Floats) -> None:
    """Put those turbines that stand too close back where they are in a well spaced layout."""
    while True:
        tree = KDTree(region.spacing.squeezed(xy_m))
        crowded = tree.query_pairs(region.compiled.spacing_m, output_type="ndarray").ravel()
        if np.array_equal(xy_m[crowded], spaced_m[crowded]):
            return
        xy_m[crowded] = spaced_m[crowded]
