"""The exact model of a problem, on the faster of the two kernels that can compute it."""

from typing import Protocol, cast

from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT, CubicPowerCurve, Turbine
from windlayout.domain.wakes import Wake
from windlayout.kernels.cascade import CascadeModel
from windlayout.kernels.pairwise import PairwiseModel
from windlayout.kernels.wakes import CASCADES
from windlayout.kernels.wakes.gaussian import GaussianCascade
from windlayout.support.arrays import Floats


class ExactModel(Protocol):
    """Takes contiguous float64 coordinates about a nearby origin. Safe to share among threads."""

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        """(layouts, turbines, 2) -> (layouts,)"""

    def net_mwh(self, xy_m: Floats) -> Floats:
        """(turbines, 2) -> (directions, turbines)"""

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        """AEP in MWh, and its derivative by each coordinate in MWh/m."""


def is_pairwise(turbine: Turbine, wake: Wake) -> bool:
    """Whether every wake has one Gaussian shape, and the power curve is the cubic."""
    cascade = CASCADES[wake.name](wake, float(turbine.rotor_diameter_m))
    return (
        isinstance(cascade, GaussianCascade)
        and (cascade.fixed_ct > 0 or turbine.ct_curve is None)
        and isinstance(turbine.power_curve, CubicPowerCurve)
    )


def exact_model(turbine: Turbine, rose: WindRose, wake: Wake) -> ExactModel:
    cascade = CASCADES[wake.name](wake, float(turbine.rotor_diameter_m))
    if is_pairwise(turbine, wake):
        shape = cast(GaussianCascade, cascade).shape(IEA37_THRUST_COEFFICIENT)
        return PairwiseModel(shape, cast(CubicPowerCurve, turbine.power_curve), rose)
    return CascadeModel(cascade, turbine, rose)
