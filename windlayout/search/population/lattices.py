"""Seeding with lattices: large farms do best when their rows slip between the wind directions."""

import cmath
import math

import numpy as np

from windlayout.kernels import lattice
from windlayout.search.corals import Coral
from windlayout.search.local.search import LocalSearch
from windlayout.support.arrays import Floats

_MAX_POINTS_PER_TURBINE = 300
_CLIMBING_SHARE = 0.4
_CLIMBING_STEPS = 8
_MOST_STRETCH = 0.15
_SHIFT_SPREAD = 0.07


class Lattices:
    """Safe to share among threads."""

    def __init__(self, local: LocalSearch) -> None:
        self._local = local
        region = local.region
        points = math.pi * (region.extent_m / region.pitch_m + 0.6) ** 2
        self.applies = region.turbines > 1 and points < _MAX_POINTS_PER_TURBINE * region.turbines
        """False on scattered slivers of land, where nearly all lattice points fall outside."""
        self._work = local.evaluation_work + points * region.projection_work

    def warm_up(self) -> None:
        self._score(np.empty((0, len(lattice.GENES))))

    def screened(self, best: Coral, work: float, rng: np.random.Generator) -> Coral:
        """Draw random lattices, and then climb from the best by ever smaller changes."""
        count = work / self._work
        drawn = self._random_genes(rng, math.ceil((1 - _CLIMBING_SHARE) * count))
        best = self._best_of(best, drawn)
        climbed = math.ceil(_CLIMBING_SHARE * count / _CLIMBING_STEPS)
        for step in range(_CLIMBING_STEPS if math.isfinite(best.loss_mwh) else 0):
            scale = 0.1 ** (step / _CLIMBING_STEPS)
            best = self._best_of(best, self._nearby_genes(rng, best.genes, climbed, scale))
        return best

    def _best_of(self, best: Coral, genes: Floats) -> Coral:
        loss_mwh = self._score(genes)[0]
        if loss_mwh.min() >= best.loss_mwh:
            return best
        return self.cut(genes[loss_mwh.argmin()]) or best

    def cut(self, genes: Floats) -> Coral | None:
        """The lattice's layout, if it can be made feasible."""
        loss_mwh, xy_m = self._score(genes[None])
        is_feasible = math.isfinite(loss_mwh[0]) and self._local.region.repair_loads(xy_m, 0)
        return Coral(genes, xy_m, float(loss_mwh[0])) if is_feasible else None

    def shifted(
        self, genes: Floats, halves: tuple[int, int], rng: np.random.Generator
    ) -> Coral | None:
        """That lattice a little wider, and about so many half cells off the middle of the site.

        As cut it loses, since the rim must take the turbines left over. Bred on, it may win.
        """
        along, across = _shortest_steps(genes)
        along, across = np.exp(rng.uniform(0, _MOST_STRETCH, 2)) * [along, across]
        shear = (across / along).real
        aspect = (across / along).imag
        ahead, aside = rng.normal(np.divide(halves, 2), _SHIFT_SPREAD)
        shape = np.angle(along), np.log(aspect), shear
        log_pitch = np.log(abs(along) * aspect**0.5)
        return self.cut(np.array([*shape, ahead + shear * aside, aside, log_pitch]))

    def _random_genes(self, rng: np.random.Generator, count: int) -> Floats:
        pitch = math.log(self._local.region.pitch_m)
        low = [0, -0.15, 0, 0, 0, pitch - 0.08]
        high = [math.pi, 1.8, 1, 1, 1, pitch + 0.06]
        return rng.uniform(low, high, (count, len(low)))

    def _nearby_genes(
        self, rng: np.random.Generator, genes: Floats, count: int, scale: float
    ) -> Floats:
        """Half keep the lattice's shape, which decides its wakes, and only shift and scale it."""
        changes = rng.standard_normal((count, len(genes))) * scale
        changes *= [0.015, 0.03, 0.02, 0.4, 0.4, 0.02]
        changes[::2, : lattice.SHIFT_ALONG] = 0
        changes[1::2, lattice.SHIFT_ALONG : lattice.LOG_PITCH] *= 0.1
        return genes + changes

    def _score(self, genes: Floats) -> tuple[Floats, Floats]:
        local = self._local
        region = self._local.region
        loss_mwh = np.empty(len(genes))
        xy_m = np.empty((region.turbines, 2))
        lattice.score_lattices(
            local.model,
            region.compiled,
            local.farm,
            region.extent_m,
            genes,
            xy_m,
            np.empty(region.turbines),
            loss_mwh,
        )
        return loss_mwh, xy_m


def _shortest_steps(genes: Floats) -> tuple[complex, complex]:
    """A lattice's two shortest steps, as x + iy in m."""
    angle, log_aspect, shear, _, _, log_pitch = genes.tolist()
    along = cmath.rect(math.exp(log_pitch - log_aspect / 2), angle)
    across = (shear + 1j * math.exp(log_aspect)) * along
    while True:  # Gauss's reduction.
        across -= round((across / along).real) * along
        if abs(across) >= abs(along):
            return along, across if (across / along).imag > 0 else -across
        along, across = across, along
