"""How much more the farm would lose to curtailment with one turbine at another place."""

from functools import lru_cache

import numpy as np
from shapely.geometry.base import BaseGeometry

from windlayout.domain.field import Field
from windlayout.editor.design import Design
from windlayout.editor.forbidden import Tables
from windlayout.editor.others import others_of
from windlayout.editor.scoring import Scorer
from windlayout.problem import constraints_of, curtailment_of
from windlayout.search.local.curtailing import CurtailmentEstimate
from windlayout.support.arrays import Floats, even_axes, grid_points

_NODES = (24, 80)
_MAP_WORK = 1.2e6
"""Nodes times turbines times the work of a move: about a tenth of a second."""
_FAR_M = 1e5


class MoveCosts:
    """The turbine's number is None where it is about to be added."""

    def __init__(
        self, scorer: Scorer, design: Design, number: int | None, area: BaseGeometry
    ) -> None:
        self._area = area
        self._estimate = None
        if not curtailment_of(scorer.base):
            return
        others = others_of(scorer, design, number)
        self._new_m = others.new_m
        count = len(others.new_m) + 1
        self._estimate = _estimate(Tables(others.key, area, count, constraints_of(others.problem)))
        from_m = design.xy_m[design.row_of(number)] if number else design.xy_m[0] + _FAR_M
        self._before_mwh = 0.0
        self._before_mwh = self.at_mwh(from_m)

    def at_mwh(self, place_m: Floats) -> float:
        if not self._estimate:
            return 0.0
        return self._estimate.mwh(np.vstack([self._new_m, place_m])) - self._before_mwh

    def over_area_mwh(self, places_m: Floats) -> Floats:
        """The same for very many places, from a coarser raster."""
        if not self._estimate:
            return np.zeros(len(places_m))
        each_work = (len(self._new_m) + 1) * self._estimate.move_work
        nodes = int(np.clip((_MAP_WORK / each_work) ** 0.5, *_NODES))
        low_m, high_m = np.reshape(self._area.bounds, (2, 2))
        axes_m = even_axes(low_m, high_m, np.full(2, nodes))
        path = np.arange(nodes**2).reshape(nodes, nodes)
        path[1::2] = path[1::2, ::-1]  # There and back, so that each node is beside the last.
        costs_mwh = np.empty(nodes**2)
        path_m = grid_points(axes_m)[path.ravel()]
        costs_mwh[path.ravel()] = self._estimate.with_one_more_mwh(self._new_m, path_m)
        costs = Field.of(*axes_m, costs_mwh.reshape(nodes, nodes))
        return np.asarray(costs.at(places_m) - self._before_mwh)


@lru_cache(4)
def _estimate(tables: Tables) -> CurtailmentEstimate:
    rose = tables.constraints.farm.conditions.rose
    return CurtailmentEstimate(tables.constraints, tables.area, np.zeros(2), tables.turbines, rose)
