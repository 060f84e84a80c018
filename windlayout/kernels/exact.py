"""The exact model of a problem, on the faster of the two kernels that can compute it."""

from dataclasses import replace
from typing import NamedTuple, Protocol, cast

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.energy import waked_flow
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT, CubicPowerCurve
from windlayout.domain.wakes import BastankhahWake, Iea37Wake
from windlayout.kernels.cascade import CascadeModel
from windlayout.kernels.pairwise import PairwiseModel
from windlayout.kernels.wakes import shape_of
from windlayout.kernels.wakes.shapes import GaussianShape
from windlayout.support.arrays import Floats


class Objective(Protocol):
    """Takes contiguous float64 coordinates about its origin. Safe to share among threads."""

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        """(layouts, turbines, 2) -> (layouts,)"""

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        """AEP in MWh, and its derivative by each coordinate in MWh/m."""


class ExactModel(Objective, Protocol):
    def net_mwh(self, xy_m: Floats, workers: int | None = 1) -> Floats:
        """(turbines, 2) -> (directions, turbines). A large farm may use so many threads."""


class _WithKept(NamedTuple):
    """The model of a farm in which the turbines at `kept_m` stand beside those of each layout."""

    farm: Objective
    kept_m: Floats

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        kept_m = np.broadcast_to(self.kept_m, (len(layouts_m), *self.kept_m.shape))
        return self.farm.aep_mwh(np.ascontiguousarray(np.hstack([layouts_m, kept_m])))

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        aep_mwh, gradient = self.farm.aep_and_gradient(np.vstack([xy_m, self.kept_m]))
        return aep_mwh, gradient[: len(xy_m)]


def with_kept(farm: Objective, kept_m: Floats) -> Objective:
    return _WithKept(farm, kept_m) if len(kept_m) else farm


def is_pairwise(conditions: Conditions) -> bool:
    """Whether every wake has one Gaussian shape, the wind is even and the power curve the cubic."""
    turbine, wake = conditions.turbine, conditions.wake
    return (
        (isinstance(wake, Iea37Wake) or (isinstance(wake, BastankhahWake) and not turbine.ct_curve))
        and isinstance(turbine.power_curve, CubicPowerCurve)
        and not (conditions.grid or conditions.neighbours or conditions.other_types)
    )


def exact_model(conditions: Conditions, origin_m: Floats) -> ExactModel:
    if not is_pairwise(conditions):
        return CascadeModel(conditions, origin_m)
    turbine = conditions.turbine
    shape = shape_of(conditions.wake, IEA37_THRUST_COEFFICIENT, float(turbine.rotor_diameter_m), 0)
    curve = cast(CubicPowerCurve, turbine.power_curve)
    return PairwiseModel(cast(GaussianShape, shape), curve, conditions.rose)


def flow_at_turbines(
    conditions: Conditions, xy_m: Floats, direction_deg: float, free_ms: float, factors: Floats
) -> tuple[Floats, Floats]:
    """As `energy.waked_flow`, for one wind whose speed has a factor at each turbine."""
    # The pairwise kernel keeps no speeds, and the other skips those that yield nothing.
    if is_pairwise(conditions) or conditions.turbine.power_curve(np.array(free_ms)) <= 0:
        speeds_ms, turbulence = waked_flow(
            conditions, xy_m, direction_deg, free_ms * factors[:, None]
        )
        return speeds_ms[:, 0], turbulence[:, 0]
    rose = WindRose(
        "one wind", np.array([direction_deg % 360]), np.array([free_ms]), np.ones((1, 1))
    )
    model = CascadeModel(replace(conditions, rose=rose, grid=None), xy_m[0])
    speeds_ms, added = model.waked_flow(xy_m - xy_m[0], factors)
    return speeds_ms, np.hypot(conditions.turbulence or 0, added)


def relative_cost(conditions: Conditions, turbines: int) -> float:
    """The rough cost of an exact evaluation, in evaluations of the surrogate."""
    grid, power = conditions.grid, conditions.turbine.power_curve
    speeds = len(grid.speeds_ms) if grid else np.count_nonzero(power(conditions.rose.speeds_ms))
    if is_pairwise(conditions):
        return float(3 + speeds / 10)
    wake = conditions.wake
    over_rotor = (4 if wake.needs_turbulence else 1) * (1 + wake.is_mirrored / 2)
    crowd = 1 + len(conditions.neighbours_m) / turbines
    return float((8 + 2 * speeds) * over_rotor * crowd**1.6)
