"""The family of free layouts: founded at random or from lattices, and bred patch by patch."""

import numpy as np

from windlayout.engine.reef import NO_SUBSTRATE, Larvae
from windlayout.kernels.lattice import GENES
from windlayout.search.corals import Coral, Corals
from windlayout.search.family import Family, Start, drawn_heat
from windlayout.search.local.search import LocalSearch
from windlayout.search.population.lattices import Lattices
from windlayout.search.population.space import LayoutSpace
from windlayout.search.tuning import Tuning
from windlayout.support.arrays import Floats

NO_LATTICE = np.zeros(len(GENES))
_SAME_PLACE_D = 0.75


class FreeLayouts(Family):
    space: LayoutSpace

    def __init__(self, local: LocalSearch, tuning: Tuning) -> None:
        region = local.region
        low_m, high_m = np.reshape(region.polygons.bounds, (2, 2))
        self.local = local
        self.space = LayoutSpace(low_m, high_m, region.turbines, _SAME_PLACE_D * local.diameter_m)
        self.lattices = Lattices(local)
        self._tuning = tuning

    def vectors(self, corals: Corals) -> Floats:
        return corals.layouts_m.reshape(len(corals), -1)

    def random_start(self, feasible_m: Floats, length: float, rng: np.random.Generator) -> Start:
        """On a crowded site a scatter cannot be spaced out, and the feasible layout stands in."""
        xy_m = self.local.region.scatter(rng)
        if not self.local.region.repair(xy_m, int(rng.integers(2**63))):
            xy_m = feasible_m
        sweeps = length * self._tuning.founder_sweeps
        return Start(NO_LATTICE, xy_m, drawn_heat(self._tuning.founder_heats, rng), sweeps)

    def lattice_start(self, feasible_m: Floats, length: float, rng: np.random.Generator) -> Start:
        """A lattice to be found by screening."""
        tuning = self._tuning
        annealing = drawn_heat(tuning.lattice_heats, rng), length * tuning.lattice_sweeps
        work = length * tuning.screening_sweeps * self.local.sweep_work
        return Start(NO_LATTICE, feasible_m, *annealing, screening_work=work)

    def shifted_start(
        self, genes: Floats, halves: tuple[int, int], length: float, rng: np.random.Generator
    ) -> Start | None:
        if (copy := self.lattices.shifted(genes, halves, rng)) is None:
            return None
        heat = drawn_heat(self._tuning.lattice_heats, rng)
        return Start(copy.genes, copy.xy_m, heat, length * self._tuning.lattice_sweeps)

    def screened(
        self,
        coral: Coral,
        is_new: bool,
        work: float,
        rng: np.random.Generator,
    ) -> Coral:
        return self.lattices.screened(coral, work, rng)

    def partly_turned(self, larvae: Larvae, rng: np.random.Generator) -> Larvae:
        """On a round site, some larvae give way to their parents in a next best orientation.

        A layout is fitted to the orientation that it has, so a better one shows only after a trial.
        """
        if not self.local.can_turn:
            return larvae
        is_turned = rng.random(len(larvae.tags)) < self._tuning.turned_share
        vectors = larvae.vectors.copy()
        for row in np.flatnonzero(is_turned):
            rank = int(rng.integers(1, self._tuning.turned_ranks))
            vectors[row] = self.local.turned_m(larvae.parents[row].reshape(-1, 2), rank).ravel()
        return larvae._replace(vectors=vectors, tags=np.where(is_turned, NO_SUBSTRATE, larvae.tags))

    def larvae(self, larvae: Larvae, length: float, rng: np.random.Generator) -> list[Start]:
        tuning = self._tuning
        starts = []
        for vector, parent in zip(larvae.vectors, larvae.parents, strict=True):
            xy_m = vector.reshape(-1, 2)
            parent_m = parent.reshape(-1, 2)
            changed = (xy_m != parent_m).any(axis=1).argmax()
            nearness = np.hypot(*(parent_m - parent_m[changed]).T).argsort().argsort()
            if not self.local.region.repair(xy_m, int(rng.integers(2**63))):
                xy_m = parent_m
            heat = drawn_heat(tuning.larva_heats, rng)
            sweeps = length * tuning.larva_sweeps
            starts.append(Start(NO_LATTICE, xy_m, heat, sweeps, nearness < tuning.reheated))
        return starts
