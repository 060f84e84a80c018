"""Estimated power and thrust curves, for a study that has no maker's turbine yet."""

import math

import numpy as np

from windlayout.domain.turbine import STANDARD_AIR_KG_M3, TabulatedCurve, Turbine
from windlayout.support.arrays import Floats

POWER_COEFFICIENT = 0.44
THRUST_COEFFICIENT = 0.8
"""Both hold below the rated power."""
_SPEED_DEVIATION = 0.1
"""The wind varies within ten minutes, by this share of its mean, which rounds off both curves."""
_SPEEDS_MS = np.linspace(3.0, 25.0, 89)


def generic_turbine(rated_power_w: float, rotor_diameter_m: float, hub_height_m: float) -> Turbine:
    """P = min(rated, ½ rho A Cp V³) from 3 to 25 m/s, averaged over the gusts."""
    deviates = np.linspace(-4, 4, 161)
    weights = np.exp(-(deviates**2) / 2)
    weights /= weights.sum()
    gusts_ms = np.outer(_SPEEDS_MS, 1 + _SPEED_DEVIATION * deviates)
    area_m2 = math.pi * rotor_diameter_m**2 / 4
    available_w = 0.5 * STANDARD_AIR_KG_M3 * area_m2 * POWER_COEFFICIENT * gusts_ms**3
    power_w = np.minimum(available_w, rated_power_w)
    mean_power_w = np.minimum(power_w @ weights, rated_power_w)
    return Turbine(
        name=f"generic {rated_power_w / 1e6:.4g} MW (estimated curves)",
        rotor_diameter_m=rotor_diameter_m,
        hub_height_m=hub_height_m,
        # The last speed has the rated power exactly, since the capacity is counted from it.
        power_curve=TabulatedCurve(_SPEEDS_MS, np.append(mean_power_w[:-1], rated_power_w)),
        ct_curve=TabulatedCurve(_SPEEDS_MS, _thrust_coefficient(power_w / available_w) @ weights),
    )


def _thrust_coefficient(share_taken: Floats) -> Floats:
    """By momentum theory, Ct = 4a(1 - a), and the power goes as a(1 - a)² for an induction a."""
    induction = np.linspace(0, (1 - math.sqrt(1 - THRUST_COEFFICIENT)) / 2, 200)
    power = induction * (1 - induction) ** 2
    return np.interp(share_taken, power / power[-1], 4 * induction * (1 - induction))
