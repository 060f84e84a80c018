"""The compiled side of each wake model in `domain.wakes`.

A model has two forms, made of NamedTuples whose methods the kernels inline:

- its *cascade* is exact, takes each source's own Ct, and has one lane per wind speed;
- its *shape* is the wake at one fixed Ct, and has one lane per wind direction.
"""

import math
from typing import Any, NamedTuple

from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT
from windlayout.domain.wakes import (
    BastankhahWake,
    Iea37Wake,
    JensenWake,
    NiayifarWake,
    Park2Wake,
    TurboparkWake,
    Wake,
    turbopark,
)
from windlayout.domain.wakes.bastankhah import MAX_CT_FOR_WIDTH
from windlayout.domain.wakes.iea37 import EQUIVALENT_CEPS
from windlayout.domain.wakes.niayifar import CRESPO_HERNANDEZ
from windlayout.kernels.wakes.gaussian import GaussianCascade
from windlayout.kernels.wakes.growth import FrandsenGrowth, LinearGrowth
from windlayout.kernels.wakes.rotor import AtHub, OverRotor
from windlayout.kernels.wakes.shapes import AveragedShape, GaussianShape, Shape, TopHatShape
from windlayout.kernels.wakes.superposition import CompiledSuperposition
from windlayout.kernels.wakes.top_hat import TopHatCascade
from windlayout.kernels.wakes.turbulence import CrespoHernandez, NoTurbulence

_ROUGH_HUB = AtHub(sigmas=3.5)
_ROUGH_DISC = OverRotor(sigmas=3.0, least_term=1e-2, largest_offset=45.0, largest_disc=20.0)
"""Its limits keep the series within the range of float32."""


class Cascade(NamedTuple):
    wake: Any
    """A `GaussianCascade`, or a class with the same methods."""
    turbulence: NoTurbulence | CrespoHernandez
    superposition: CompiledSuperposition
    images: int
    """The number of images of each source, itself included."""
    rotor_share: float
    """The share of a rotor's radius that a wake can meet: none where only the hub counts."""


def cascade_of(wake: Wake, ambient: float, is_rough: bool = False) -> Cascade:
    """A rough one ignores the faint edges of Gaussian wakes. Only gradients may come from it."""
    hub = _ROUGH_HUB if is_rough else AtHub()
    disc = _ROUGH_DISC if is_rough else OverRotor()
    form: GaussianCascade | TopHatCascade
    added_turbulence: NoTurbulence | CrespoHernandez = NoTurbulence()
    match wake:
        case Iea37Wake():
            growth, ct = LinearGrowth(float(wake.expansion)), IEA37_THRUST_COEFFICIENT
            form = GaussianCascade(growth, hub, EQUIVALENT_CEPS, MAX_CT_FOR_WIDTH, ct)
        case BastankhahWake():
            growth = LinearGrowth(float(wake.expansion))
            form = GaussianCascade(growth, hub, float(wake.ceps), MAX_CT_FOR_WIDTH)
        case JensenWake() | Park2Wake():
            form = TopHatCascade(float(wake.expansion))
        case NiayifarWake():
            rates = float(wake.base_expansion), float(wake.expansion_per_turbulence)
            growth = LinearGrowth(*rates, ambient)
            form = GaussianCascade(growth, disc, float(wake.ceps), MAX_CT_FOR_WIDTH)
            added_turbulence = CrespoHernandez(CRESPO_HERNANDEZ[0] * ambient ** CRESPO_HERNANDEZ[2])
        case TurboparkWake():
            slowing = FrandsenGrowth(wake.expansion * ambient, ambient)
            form = GaussianCascade(slowing, disc, turbopark.CEPS, turbopark.MAX_CT_FOR_WIDTH)
    at_hub = isinstance(form, GaussianCascade) and isinstance(form.rotor, AtHub)
    superposition = CompiledSuperposition.of(wake.superposition)
    return Cascade(form, added_turbulence, superposition, 1 + wake.is_mirrored, float(not at_hub))


def shape_of(wake: Wake, ct: float, diameter_m: float, turbulence: float) -> Shape:
    match wake:
        case Iea37Wake():
            ct = IEA37_THRUST_COEFFICIENT
            return GaussianShape.of(wake.expansion, EQUIVALENT_CEPS, ct, diameter_m)
        case BastankhahWake():
            return GaussianShape.of(wake.expansion, wake.ceps, ct, diameter_m)
        case JensenWake() | Park2Wake():
            power, deficit = wake.superposition.power, 1 - math.sqrt(1 - min(ct, 1))
            return TopHatShape(wake.expansion, diameter_m / 2, deficit**power, power)
        case NiayifarWake() | TurboparkWake():
            return AveragedShape.of(wake, ct, diameter_m, turbulence)
