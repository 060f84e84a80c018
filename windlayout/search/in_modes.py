"""The family that is polished where there are noise modes.

Until the polish, the search lets a turbine run between two modes. Here each finalist gets real
ones, and its turbines then move to use up every limit exactly.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from windlayout.constraints.forms import QuietableLoad
from windlayout.engine.reef import Larvae
from windlayout.search.corals import Coral, Corals
from windlayout.search.family import Family, Start
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.feasible import SETTLING_PASSES
from windlayout.support.arrays import Floats


class InModes(Family):
    """Its genes are the other family's, the finalist's layout, and a loosening of the limits."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self.local = family.local
        self.space = family.space
        self.coral_work = family.coral_work
        self.has_area = family.has_area
        self._own_genes = 2 * self.local.region.turbines + 1
        self._local_for = lru_cache(16)(self._in_modes)

    def start(self, plain: Start, loosening_db: float) -> Start:
        """Modes that are chosen for looser limits make the turbines give way instead."""
        genes = np.concatenate([plain.genes, plain.xy_m.ravel(), [loosening_db]])
        return plain._replace(genes=genes, screening_work=self.local.exact_work)

    def plain(self, corals: Corals) -> Corals:
        return Corals(corals.genes[:, : -self._own_genes], corals.layouts_m, corals.loss_mwh)

    def local_for(self, genes: Floats) -> LocalSearch:
        return self._local_for(tuple(genes.tolist()))

    def _in_modes(self, genes: tuple[float, ...]) -> LocalSearch:
        local = self._family.local_for(np.array(genes[: -self._own_genes]))
        region = local.region
        (form,) = region.constraints.forms(QuietableLoad)
        choices = local.mode_choices(np.reshape(genes[-self._own_genes : -1], (-1, 2)))
        heard = form.loads_of(choices[0].fleet, np.arange(len(form.load.xy_m)))
        kept = region.constraints.kept
        is_kept = np.isin(range(len(heard)), kept.slots(len(heard)) if kept else [])
        loads = []
        for period, choice in enumerate(choices):
            own = heard[np.arange(len(heard)), choice.estimated(genes[-1])]
            headroom = form.load.headroom[:, period] - own[is_kept].sum(axis=0)
            factors = own[~is_kept] / np.maximum(heard[~is_kept, 0], 1e-300)
            loads.append(replace(form.load, headroom=headroom, factors=factors.T))
        return local.in_modes(loads)

    def screened(self, coral: Coral, is_new: bool, work: float, rng: np.random.Generator) -> Coral:
        """Where the turbines cannot meet the limits in these modes, they stay as they are."""
        region = self.local_for(coral.genes).region
        xy_m = coral.xy_m.copy()
        region.nudge(xy_m, 0, SETTLING_PASSES)
        return coral._replace(xy_m=xy_m) if region.repair(xy_m, 0) else coral

    def vectors(self, corals: Corals) -> Floats:
        return self._family.vectors(self.plain(corals))

    def larvae(self, larvae: Larvae, length: float, rng: np.random.Generator) -> list[Start]:
        return [self.start(one, 0.0) for one in self._family.larvae(larvae, length, rng)]
