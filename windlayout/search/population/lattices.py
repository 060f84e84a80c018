"""Seeding with lattices: large farms do best when their rows slip between the wind directions."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from windlayout.kernels import lattice
from windlayout.search.local.search import STAGE_WORK, LocalSearch
from windlayout.search.scheduling.jobs import Jobs, Outcome
from windlayout.support.arrays import Floats

_MAX_POINTS_PER_TURBINE = 300
_CLIMBING_SHARE = 0.4
_CLIMBING_ROUNDS = 8
_PERTURBED_SHIFT = 0.1
_PERTURBED_STRETCH = (0.0, 0.12)
_NARROW_PERTURBATION = 0.3


@dataclass(frozen=True)
class Screening:
    """Jobs whose values are a lattice's genes."""

    jobs: Jobs
    work: float
    rounds: int
    """The rounds of screening, and as many again of climbing."""
    screened: int
    """Lattices in a round of screening."""
    climbed: int
    """Lattices in each step of a round of climbing."""


class LatticeSearch:
    """Each job screens random lattices, then climbs from its best by ever smaller changes."""

    def __init__(self, local: LocalSearch) -> None:
        self._local = local
        region = local.region
        points = math.pi * (region.extent_m / region.pitch_m + 0.6) ** 2
        self.applies = region.turbines > 1 and points < _MAX_POINTS_PER_TURBINE * region.turbines
        """False on scattered slivers of land, where nearly all lattice points fall outside."""
        self.work = local.evaluation_work + points * region.projection_work
        """The work of scoring one lattice."""

    def screening(self, jobs: int, work: float, rng: np.random.Generator) -> Screening:
        each = work / jobs / self.work
        rounds = max(1, math.ceil(work / jobs / STAGE_WORK))
        return Screening(
            Jobs.starting_at(np.zeros((jobs, len(lattice.GENES))), rng),
            work=work,
            rounds=rounds,
            screened=math.ceil((1 - _CLIMBING_SHARE) * each / rounds),
            climbed=math.ceil(_CLIMBING_SHARE * each / rounds / _CLIMBING_ROUNDS),
        )

    def stage(self, batch: Screening, job: int) -> Outcome:
        rng = np.random.default_rng(batch.jobs.stage_seed(job))
        best = batch.jobs.values[job]
        best_mwh = float(batch.jobs.loss_mwh[job])
        stage = int(batch.jobs.stages[job])
        rounds = batch.rounds

        def consider(genes: Floats) -> None:
            nonlocal best, best_mwh
            loss_mwh = self._score(genes)[0]
            if loss_mwh.min() < best_mwh:
                best = genes[loss_mwh.argmin()]
                best_mwh = float(loss_mwh.min())

        if stage < rounds:
            consider(self._random_genes(rng, batch.screened))
        elif math.isfinite(best_mwh):
            for step in range(_CLIMBING_ROUNDS):
                scale = 0.1 ** ((stage - rounds + step / _CLIMBING_ROUNDS) / rounds)
                consider(self._nearby_genes(rng, best, batch.climbed, scale))
        return Outcome(best, best_mwh, stage + 1 == 2 * rounds)

    def pilot_loss_mwh(self) -> float:
        """The lowest wake loss among a moment's worth of random lattices."""
        count = int(np.clip(2 * STAGE_WORK / self.work, 10, 3000))
        return float(self._score(self._random_genes(np.random.default_rng(0), count))[0].min())

    def warm_up(self) -> None:
        self._score(np.empty((0, len(lattice.GENES))))

    def cut(self, batch: Screening) -> list[Floats]:
        """The layouts of the lattices that were found, best first."""
        order = np.argsort(batch.jobs.loss_mwh, kind="stable")
        found = order[np.isfinite(batch.jobs.loss_mwh[order])]
        return self._within_load_limits(
            [self._score(genes[None])[1] for genes in batch.jobs.values[found]]
        )

    def _within_load_limits(self, layouts_m: list[Floats]) -> list[Floats]:
        """Repair the loads on receptors, which are ignored when a lattice is cut."""
        return [xy_m for xy_m in layouts_m if self._local.region.repair_loads(xy_m, 0)]

    def perturbed(
        self, genes: Floats, turn: int, count: int, rng: np.random.Generator
    ) -> list[Floats]:
        """That lattice shifted by about half a cell, in one of three ways by `turn`, and looser.

        As cut these lose, since the rim must take the turbines left over. Annealed they may win.
        """
        along, across, origin = _basis(genes)
        changes = np.hstack(
            [
                rng.normal(0, _PERTURBED_SHIFT, (count, 2)),
                rng.uniform(*_PERTURBED_STRETCH, (count, 2)),
            ]
        )
        if turn > 3:  # From a wide choice the same lattices would win each time.
            changes = changes[0] + _NARROW_PERTURBATION * (changes - changes.mean(axis=0))
        halves = np.array(divmod(turn % 3 + 1, 2)) / 2 + changes[:, :2]
        stretches = np.exp(changes[:, 2:])
        shifts = np.linalg.solve(
            [[along.real, across.real], [along.imag, across.imag]], [origin.real, origin.imag]
        )
        cells = stretches * [along, across]
        origins = (((shifts + halves + 0.5) % 1 - 0.5) * cells).sum(axis=1)
        cuts = [self._score(row[None]) for row in _genes(cells[:, 0], cells[:, 1], origins)]
        return self._within_load_limits(
            [xy_m for loss_mwh, xy_m in cuts if np.isfinite(loss_mwh[0])]
        )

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


def _basis(genes: Floats) -> tuple[complex, complex, complex]:
    """A lattice's two shortest steps and one of its points, as x + iy in m."""
    angle, log_aspect, shear, shift_along, shift_across, log_pitch = genes.tolist()
    along = cmath.rect(math.exp(log_pitch - log_aspect / 2), angle)
    aside = 1j * math.exp(log_aspect) * along
    origin = shift_along * along + shift_across * aside
    across = shear * along + aside
    while True:  # Gauss's reduction.
        across -= round((across / along).real) * along
        if abs(across) >= abs(along):
            return along, across if (across / along).imag > 0 else -across, origin
        along, across = across, along


def _genes(along: Any, across: Any, origin: Any) -> Floats:
    """The reverse of `_basis`, for arrays."""
    aspect = (across / along).imag
    place = origin / along
    shape = [np.angle(along), np.log(aspect), (across / along).real]
    return np.column_stack(
        [*shape, place.real, place.imag / aspect, np.log(abs(along) * aspect**0.5)]
    )
