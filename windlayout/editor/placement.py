"""What the farm would gain with one turbine at another place, on the search's surrogate model."""

import threading
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Site
from windlayout.editor.curtailing import MoveCosts
from windlayout.editor.design import Design
from windlayout.editor.forbidden import forbidden_areas
from windlayout.editor.rasters import pixel_centres_m
from windlayout.editor.scoring import Scorer
from windlayout.kernels.anneal import lift_turbine, try_places
from windlayout.kernels.axes import new_farm
from windlayout.kernels.surrogate import Surrogate
from windlayout.problem import Problem
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.support.arrays import Bools, Floats

_PAIRS_PER_MAP = 1.5e6
_MAP_PIXELS = (2_500, 40_000)
_TRIED_AS_BEST = 6
_FAR_M = 1e4


class _Lifted:
    """A farm without one of its turbines, which can then be tried anywhere in O(n) time."""

    def __init__(self, model: Surrogate, xy_m: Floats, row: int) -> None:
        self._model = model
        self._farm = new_farm(model.axes, len(xy_m))
        self._row = row
        self._lock = threading.Lock()
        self.own_loss_mwh = lift_turbine(model, self._farm, xy_m, row)

    def losses_mwh(self, places_m: Floats) -> Floats:
        losses_mwh = np.empty(len(places_m))
        for first in range(0, len(places_m), 256):  # A drag gets its turn while a map is made.
            part = slice(first, first + 256)
            with self._lock:
                try_places(self._model, self._farm, self._row, places_m[part], losses_mwh[part])
        return losses_mwh


class PlacementMap(NamedTuple):
    gains_mwh: Floats
    """By row from the north, and by column."""
    is_in_site: Bools
    is_allowed: Bools
    forbidden: dict[str, BaseGeometry]
    """By the first constraint that forbids each place."""
    best_m: Floats | None
    """The allowed place with the highest gain, unless the turbine `is_at_best` already."""
    is_at_best: bool


class Placer:
    """A turbine's number is None where it is about to be added."""

    def __init__(self, problem: Problem, area: BaseGeometry) -> None:
        """`area` is the site's outline, or the surroundings of a layout that has none."""
        # The surrogate does not depend on the constraints, which the user may change.
        bare = Problem(
            Site(area),
            problem.turbine,
            problem.rose,
            1,
            1.0,
            problem.wake,
            turbulence=problem.turbulence,
            neighbours=problem.neighbours,
            shear=problem.shear,
            grid=problem.grid,
        )
        local = LocalSearch(bare, FeasibleRegion(bare))
        self._model = local.model
        self._lone_mwh = local.lone_mwh
        self._origin_m = local.region.origin_m
        self._area = area
        self._lifted = lru_cache(4)(self._lift)
        self.costs = lru_cache(4)(partial(MoveCosts, area=area))
        _Lifted(self._model, np.zeros((1, 2)), 0).losses_mwh(np.zeros((1, 2)))  # To compile it.

    def _lift(self, design: Design, number: int | None) -> _Lifted:
        xy_m = design.xy_m - self._origin_m
        if number is None:
            return _Lifted(self._model, np.vstack([xy_m, xy_m.max(axis=0) + _FAR_M]), len(xy_m))
        return _Lifted(self._model, xy_m, design.row_of(number))

    def gains_mwh(self, design: Design, number: int | None, places_m: Floats) -> Floats:
        """At full power."""
        lifted = self._lifted(design, number)
        before_mwh = self._lone_mwh if number is None else lifted.own_loss_mwh
        return np.asarray(before_mwh - lifted.losses_mwh(places_m - self._origin_m))

    def map(self, scorer: Scorer, design: Design, number: int | None) -> PlacementMap:
        """A larger farm gets fewer pixels, so that its map takes no longer."""
        pixels = int(np.clip(_PAIRS_PER_MAP / len(design.layout), *_MAP_PIXELS))
        places_m = pixel_centres_m(self._area.bounds, pixels)
        gains_mwh = self.gains_mwh(design, number, places_m.reshape(-1, 2))
        costs = self.costs(scorer, design, number)
        gains_mwh -= costs.over_area_mwh(places_m.reshape(-1, 2))
        gains_mwh = gains_mwh.reshape(places_m.shape[:2])
        forbidden, allowed = forbidden_areas(scorer, design, number, self._area)
        shapely.prepare(allowed)
        is_allowed = shapely.contains_xy(allowed, places_m[..., 0], places_m[..., 1])
        ranked_m = places_m[is_allowed][np.argsort(-gains_mwh[is_allowed])[:_TRIED_AS_BEST]]
        is_locked = number is not None and design.is_locked(number)
        violations = scorer.violations(design)
        others = sum(number not in violation.turbines for violation in violations)
        best_m = None if is_locked else _first_feasible(scorer, design, number, ranked_m, others)
        is_in_site = shapely.contains_xy(self._area, places_m[..., 0], places_m[..., 1])
        is_at_best = False
        if number and not is_locked and not any(number in one.turbines for one in violations):
            is_at_best = best_m is None or (
                self.gains_mwh(design, number, best_m[None])[0] <= costs.at_mwh(best_m)
            )
        best_m = None if is_at_best else best_m
        return PlacementMap(gains_mwh, is_in_site, is_allowed, forbidden, best_m, bool(is_at_best))

    def prepare(self, scorer: Scorer, design: Design) -> None:
        forbidden_areas(scorer, design, design.layout.numbers[0], self._area)
        self.costs(scorer, design, design.layout.numbers[0]).over_area_mwh(design.xy_m)


def _first_feasible(
    scorer: Scorer, design: Design, number: int | None, places_m: Floats, others: int
) -> Floats | None:
    """The hatching is only close to the constraints, and some of them, such as rows, have none.

    `others` counts the violations that the turbine has no part in.
    """
    for place_m in places_m:
        trial = design.placed([number] if number else [], place_m)
        own = number or trial.layout.numbers[-1]
        after = scorer.trial_violations(design, trial)
        if len(after) <= others and not any(own in violation.turbines for violation in after):
            return np.asarray(place_m)
    return None
