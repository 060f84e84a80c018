"""The loads that a problem's constraints limit, as the search measures and relieves them."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy.optimize import nnls
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.check import ConstraintSet
from windlayout.constraints.forms import DirectionalLoad, ReceptorLoad, TurbineLoad
from windlayout.kernels.loads import rows
from windlayout.kernels.loads.on_turbines import SOURCE_COLUMNS
from windlayout.kernels.loads.rows import Loads
from windlayout.kernels.memory import PerThread
from windlayout.search.region import load_tables
from windlayout.support.arrays import Floats, Ints

_RELIEVED_LOAD = 1 - 1e-4
_MOST_RELIEVED = 30
RECEPTOR_WORK, BEARING_WORK, _WAKE_WORK = 0.1, 0.4, 0.5
"""What a row adds to a move, in the units of `local.STAGE_WORK`. The last is by wake."""


class LoadModel:
    """Layouts here are those of a `FeasibleRegion`. Safe to share among threads.

    It is false if there is no load that a layout in the area could bring to its limit.
    """

    def __init__(
        self,
        constraints: ConstraintSet,
        area: BaseGeometry,
        origin_m: Floats,
        turbines: int,
        further: Sequence[ReceptorLoad] = (),
    ) -> None:
        forms = constraints.forms
        receptor_loads = [*forms(ReceptorLoad), *further]
        self._turbines = turbines
        self.by_distance = load_tables.receptor_table(receptor_loads, area, origin_m, turbines)
        self._by_bearing = load_tables.bearing_table(forms(DirectionalLoad), origin_m)
        self._on_turbines = wakes = load_tables.wake_table(
            forms(TurbineLoad), area, origin_m, constraints.spacing.least_m
        )
        self._memory = PerThread(self._new_memory)
        self.has_steps = bool(forms(DirectionalLoad) or forms(TurbineLoad))
        """Whether some loads end abruptly at a reach."""
        receptors = len(self.by_distance.receptors), len(self._by_bearing.receptors_m)
        sources = min(turbines, turbines * np.pi * wakes.widest_m**2 / area.envelope.area)
        self.move_work = RECEPTOR_WORK * receptors[0] + BEARING_WORK * receptors[1]
        self.move_work += _WAKE_WORK * sources * (sources + turbines / 20)

    def __bool__(self) -> bool:
        return bool(self.move_work)

    def tightened(self, share: float) -> "LoadModel":
        """The same with this share of the headroom, for the loads whose tables may err."""
        other = copy(self)
        parts = (self._by_bearing, self._on_turbines)
        other._by_bearing, other._on_turbines = (  # type: ignore[assignment]
            part._replace(per_headroom=part.per_headroom / share) for part in parts
        )
        other._memory = PerThread(other._new_memory)
        return other

    def memory(self, turbines: int = 0) -> Loads:
        """The tables and this thread's memory, for the usual count of turbines or more."""
        return self._memory.sized(max(turbines, self._turbines))

    def _new_memory(self, turbines: int) -> Loads:
        more = (0, 0), (0, turbines - self._turbines)
        factors = np.ascontiguousarray(np.pad(self.by_distance.factors, more, constant_values=1))
        by_distance = self.by_distance._replace(factors=factors, sums=np.zeros(len(factors)))
        by_bearing = self._by_bearing._replace(sums=np.zeros_like(self._by_bearing.per_headroom))
        if (wakes := self._on_turbines).widest_m:
            wakes = wakes._replace(
                per_headroom=wakes.per_headroom[
                    [-1] * turbines + [*range(len(wakes.per_headroom) - 1)]
                ],
                kinds=np.pad(wakes.kinds, (turbines, 0)),
                placed_m=np.pad(wakes.placed_m, [(turbines, 0), (0, 0)]),
                sources=np.empty((turbines + len(wakes.kinds), SOURCE_COLUMNS)),
            )
        count = len(by_distance.sums) + len(by_bearing.sums) + len(wakes.per_headroom)
        return Loads(by_distance, by_bearing, wakes, turbines, np.zeros((2, count)))

    def measured(self, xy_m: Floats, spare: int = 0) -> Loads:
        """The memory with a layout placed in it, and room for `spare` more turbines."""
        loads = self.memory(len(xy_m) + spare)
        rows.measure(loads, xy_m)
        return loads

    def levels(self, xy_m: Floats) -> Floats:
        """Each row's load, as a share of its limit."""
        return np.array(self.measured(xy_m).levels[0])

    def highest(self, xy_m: Floats, above: float, most: int) -> Ints:
        """The rows with the highest loads above a level."""
        return _highest(self.levels(xy_m), above, most)

    def levels_and_slopes(self, xy_m: Floats, chosen: Ints) -> tuple[Floats, Floats]:
        """The loads of these rows, and their derivatives by [row, coordinate]."""
        return _levels_and_slopes(self.measured(xy_m), xy_m, chosen)

    def with_one_more(self, xy_m: Floats, places_m: Floats) -> Floats:
        """The highest load that one more turbine would cause at each place."""
        worst = np.zeros(len(places_m))
        rows.try_loads(self.measured(xy_m, 1), len(xy_m), np.ascontiguousarray(places_m), worst)
        return worst

    def relieving_step_m(self, xy_m: Floats) -> Floats | None:
        """The shortest move that ends all overloads to first order; None without any."""
        loads = self.measured(xy_m)
        if not len(over := _highest(loads.levels[0], 1, _MOST_RELIEVED)):
            return None
        levels, slopes = _levels_and_slopes(loads, xy_m, over)
        # The dual of a least-distance problem. The ridge copes with receptors that stand together.
        norms = np.maximum(np.linalg.norm(slopes, axis=1), 1e-6)
        slopes /= norms[:, None]
        root = np.linalg.cholesky(slopes @ slopes.T + 1e-4 * np.eye(len(over)))
        forces = nnls(root.T, np.linalg.solve(root, (levels - _RELIEVED_LOAD) / norms))[0]
        return np.asarray(-(forces @ slopes).reshape(-1, 2))


def _highest(levels: Floats, above: float, most: int) -> Ints:
    return np.argsort(-levels, kind="stable")[: min(np.count_nonzero(levels > above), most)]


def _levels_and_slopes(loads: Loads, xy_m: Floats, chosen: Ints) -> tuple[Floats, Floats]:
    slopes = np.zeros((len(chosen), *xy_m.shape))
    rows.measure_slopes(loads, xy_m, chosen, slopes)
    return loads.levels[0, chosen], slopes.reshape(len(chosen), xy_m.size)
