"""The family of layouts on rows. The reef breeds their patterns, and the annealing fills each."""

import math
from copy import copy
from functools import cached_property, lru_cache

import numpy as np

from windlayout.engine.reef import Larvae
from windlayout.engine.space import Box
from windlayout.search.corals import Coral, Corals
from windlayout.search.family import Family, Start, drawn_heat
from windlayout.search.local.search import LocalSearch
from windlayout.search.population.space import LayoutSpace
from windlayout.search.region.packing import even_layout
from windlayout.search.rows.climbing import STEPS, GridClimber
from windlayout.search.rows.packing import OnRows, widest_rows
from windlayout.search.rows.patterns import DIRECTION, GENES, LOG_LANE, Patterns
from windlayout.search.rows.tracks import Tracks
from windlayout.search.tuning import Tuning
from windlayout.support.arrays import Bools, Floats

_PATTERN_WORK = 8e4
"""The work of laying a pattern over the region."""
_CLIMBING_SHARE = 0.75
_PLAIN_LANES, _FINEST_LANES = 0.7, 0.2
"""The narrowest that are tried, as shares of the widest: by default, and given a lane width."""


class RowSpace(Box):
    """A vector is a pattern and then its layout. Only the pattern is bred."""

    def __init__(self, layouts: LayoutSpace, families: int, pitch_m: float) -> None:
        spans = np.tile([20.0, 0.5, 2 * pitch_m], families)
        super().__init__(np.append(0 * spans, layouts.lower), np.append(spans, layouts.upper))
        self._layouts = layouts
        self.genes = len(spans)

    def confine(self, larvae: Floats, parents: Floats) -> Floats:
        """The box gives the genes their scale, and no bounds."""
        return np.hstack([larvae[:, : self.genes], parents[:, self.genes :]])

    def twin(self, larva: Floats, corals: Floats, occupied: Bools) -> int | None:
        return self._layouts.twin(larva[self.genes :], corals[:, self.genes :], occupied)


class RowLayouts(Family):
    """Its genes are a pattern, row after row."""

    space: RowSpace
    coral_work = 2 * _PATTERN_WORK
    has_area = False

    def __init__(self, local: LocalSearch, tuning: Tuning, layouts: LayoutSpace) -> None:
        self.local = local
        self.template_m = np.empty((0, 2))
        """A good layout without rows, which shows where turbines want to stand."""
        self._tuning = tuning
        self._patterns = Patterns(local.region)
        self._tracks = Tracks(self._patterns)
        self._is_grid = self._patterns.rows.directions == 2
        self.is_discrete = self._is_grid
        self.space = RowSpace(layouts, self._patterns.rows.directions, local.region.pitch_m)
        reach_m = self._tracks.snapping_reach_m * self._is_grid
        self._climber = GridClimber(local, self._patterns, reach_m)
        self._local_for = lru_cache(64)(self._on_tracks)

    def warm_up(self) -> None:
        self._tracks.warm_up()
        if self._climber.applies:
            self._climber.scored(np.empty((0, 2, len(GENES))), np.empty((1, 2)))

    def within_tolerance(self) -> "RowLayouts":
        """The family in which turbines may stand beside their rows, if the rule allows that."""
        if not self._tracks.reach_m:
            return self
        other = copy(self)
        other.is_discrete = False
        other.has_area = True
        other._local_for = lru_cache(64)(self._in_corridors)
        return other

    def local_for(self, genes: Floats) -> LocalSearch:
        return self._local_for(tuple(genes.tolist()))

    def _on_tracks(self, genes: tuple[float, ...]) -> LocalSearch:
        """On a grid, a step shorter than a cell would only come back to its place."""
        pattern = _pattern(genes)
        region = self._tracks.region(pattern)
        assert region
        return self.local.on(region, self._is_grid * math.exp(pattern[:, LOG_LANE].mean()))

    def _in_corridors(self, genes: tuple[float, ...]) -> LocalSearch:
        return self.local.on(self._tracks.corridors(_pattern(genes)))

    @cached_property
    def widest(self) -> OnRows:
        return widest_rows(self._patterns, self._tracks, even_layout(self.local.region))

    @cached_property
    def _lanes_m(self) -> tuple[float, float]:
        """The narrowest lanes to try, and about the widest that hold the turbines."""
        least_m = self._patterns.least_lane_m
        even_m = max(math.exp(self.widest.pattern[:, LOG_LANE].mean()), least_m)
        share = _FINEST_LANES if self._patterns.rows.lane_width_m else _PLAIN_LANES
        return max(least_m, share * min(even_m, self.local.region.pitch_m)), even_m

    def nearest(self, xy_m: Floats) -> OnRows | None:
        """A layout on the pattern that it comes nearest to."""
        region = self.local.region
        patterns = self._patterns
        fit = patterns.alignment.fit(xy_m + region.origin_m, region.constraints.farm.kept_m)
        lanes_m = np.where(np.isfinite(fit.lanes_m), fit.lanes_m, self._lanes_m[1])
        pattern = patterns.conformed(patterns.dividing(fit, lanes_m), patterns.least_lane_m)
        snapped_m = self._tracks.snapped(pattern, xy_m, 0)
        return None if pattern is None or snapped_m is None else OnRows(pattern, snapped_m)

    def vectors(self, corals: Corals) -> Floats:
        return np.hstack([corals.genes, corals.layouts_m.reshape(len(corals), -1)])

    def founder(self, length: float) -> Start:
        """A pattern to be found by screening. The widest rows stand in if none is."""
        tuning = self._tuning
        work = length * tuning.row_screening_sweeps * self.local.sweep_work
        annealing = tuning.row_heats[1], length * tuning.row_sweeps
        pattern, xy_m = self.widest
        return Start(pattern.ravel(), xy_m, *annealing, screening_work=work, is_new=True)

    def larvae(self, larvae: Larvae, length: float, rng: np.random.Generator) -> list[Start]:
        """Each takes some of its new genes, by a share that spans every scale."""
        tuning = self._tuning
        work = self._is_grid * length * tuning.grid_climbing_sweeps * self.local.sweep_work
        starts = []
        for vector, parent in zip(larvae.vectors, larvae.parents, strict=True):
            genes = parent[: self.space.genes]
            xy_m = parent[self.space.genes :].reshape(-1, 2)
            change = _pattern(vector[: len(genes)] - genes)
            change[:, DIRECTION] = (change[:, DIRECTION] + 90) % 180 - 90
            change *= (rng.random(change.shape) < 0.5) * tuning.row_spread ** rng.random()
            pattern, xy_m = self._changed(OnRows(_pattern(genes), xy_m), change, rng)
            heat = drawn_heat(tuning.row_heats, rng)
            sweeps = length * tuning.row_sweeps
            starts.append(Start(pattern.ravel(), xy_m, heat, sweeps, screening_work=work))
        return starts

    def _changed(self, parent: OnRows, change: Floats, rng: np.random.Generator) -> OnRows:
        """If the turbines do not fit, the rows keep their direction, or else stay as they are."""
        for kept_course in (1, [0, 1, 1]):
            pattern = self._patterns.conformed(
                parent.pattern + change * kept_course, self._lanes_m[0]
            )
            xy_m = self._tracks.snapped(pattern, parent.xy_m, int(rng.integers(2**63)))
            if pattern is not None and xy_m is not None:
                return OnRows(pattern, xy_m)
        return parent

    def screened(
        self,
        coral: Coral,
        is_new: bool,
        work: float,
        rng: np.random.Generator,
    ) -> Coral:
        """A founder draws patterns and lays the template on each. Then the best grid climbs."""
        low_m, even_m = self._lanes_m
        best = OnRows(_pattern(coral.genes), coral.xy_m)
        best_mwh = coral.loss_mwh
        climbs = self._climber.applies and (self._is_grid or rng.random() < 0.5)
        climbing_work = climbs * work * (_CLIMBING_SHARE if is_new else 1)
        drawn = (work - climbing_work) / (_PATTERN_WORK + self.local.evaluation_work)
        for _ in range(math.ceil(drawn) if is_new else 0):
            pattern = self._patterns.sample(rng, low_m, even_m)
            xy_m = self._tracks.snapped(pattern, self.template_m, int(rng.integers(2**63)))
            if pattern is None or xy_m is None:
                continue
            if (loss_mwh := self.local.loss_mwh(xy_m)) < best_mwh:
                best = OnRows(pattern, xy_m)
                best_mwh = loss_mwh
        if climbs:
            count = math.ceil(climbing_work / STEPS / self._climber.work(low_m))
            template_m = self.template_m if is_new else best.xy_m
            scales = (1.0, 0.03) if is_new else (0.1, 0.003)
            best, best_mwh = self._climber.climbed(best, template_m, scales, count, low_m, rng)
        return Coral(best.pattern.ravel(), best.xy_m, best_mwh)


def _pattern(genes: Floats | tuple[float, ...]) -> Floats:
    return np.reshape(genes, (-1, len(GENES)))
