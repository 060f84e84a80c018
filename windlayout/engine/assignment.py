"""Which substrate each coral spawns with: section 3 of the paper."""

from typing import Any

import numpy as np

from windlayout.engine.settings import ReefSettings
from windlayout.support.arrays import Bools, Floats, Ints

_UPDATES_PER_RUN = 75
_REDUCE: dict[str, Any] = {"mean": np.mean, "best": np.max, "worst": np.min}


def normalized(metrics: Floats) -> Floats:
    """Metrics mapped to [0, 1], since raw values overflow the softmax or vanish in it.

    Minus infinity (only failed evaluations) maps to 0, and NaN (no larvae to judge by) to 0.5.
    """
    finite = np.isfinite(metrics)
    result = np.where(np.isnan(metrics), 0.5, metrics > 0)
    if finite.any():
        halves = metrics[finite] / 2  # Keeps the range of huge values from overflowing.
        spread = np.ptp(halves)
        result[finite] = (halves - halves.min()) / spread if spread > 0 else 0.5
    return result


def softmax_with_floor(metrics: Floats, tau: float, floor: float) -> Floats:
    """Equation 6 shares out what is left once every substrate has its floor."""
    weights = np.exp((metrics - metrics.max()) / tau)
    return np.asarray(floor + (1 - floor * len(metrics)) * weights / weights.sum())


class Assignment:
    """Tags for each generation, and the evidence that DPCRO-SL moves their probabilities by."""

    def __init__(self, settings: ReefSettings) -> None:
        self._settings = settings
        substrates = len(settings.active_substrates)
        self.probabilities: Floats = np.full(substrates, 1 / substrates)  # Equation 5.
        self.evidence: list[Floats] = []
        """Since the last update: arrays of tags (row 0) and their scores (row 1)."""
        self.updates = 0

    def tags(self, slots: Ints, rng: np.random.Generator) -> Ints:
        substrates = len(self.probabilities)
        if self._settings.variant in ("cro", "cro-sl"):
            return slots * substrates // self._settings.size
        return np.searchsorted(np.cumsum(self.probabilities)[:-1], rng.random(len(slots)), "right")

    def observe(self, tags: Ints, fitness: Floats, settled: Bools, previous_best: float) -> None:
        """Score a generation's larvae, higher being better."""
        if self._settings.variant != "dpcro-sl":
            return
        if self._settings.metric == "success":
            scores = settled.astype(np.float64)
        elif self._settings.metric == "improvement" and np.isfinite(previous_best):
            scores = previous_best - fitness
        else:
            scores = -fitness
        self.evidence.append(np.array([tags, scores]))

    def update_if_due(self, generation: int, progress: float) -> None:
        settings = self._settings
        if settings.update_period is None:
            due = int(progress * _UPDATES_PER_RUN)
        else:
            due = generation // settings.update_period
        if due <= self.updates or not self.evidence:
            return
        tags, scores = np.hstack(self.evidence)
        # A success rate is a mean; the best or worst of yes and no would say nothing.
        reduce: Any = np.mean if settings.metric == "success" else _REDUCE[settings.statistic]
        groups = [scores[tags == tag] for tag in range(len(self.probabilities))]
        with np.errstate(over="ignore", invalid="ignore"):
            metrics = np.array([reduce(group) if len(group) else np.nan for group in groups])
        self.probabilities = softmax_with_floor(normalized(metrics), settings.tau, settings.floor)
        self.evidence = []
        self.updates = due
