"""Turbines, and their power and thrust curves."""

from dataclasses import dataclass

import numpy as np

from windlayout.support import limits
from windlayout.support.arrays import Floats, freeze_field
from windlayout.support.errors import InputError, require_number, require_positive

IEA37_THRUST_COEFFICIENT = 8 / 9


@dataclass(frozen=True)
class CubicPowerCurve:
    """Equation 7 of Pérez-Aracil et al., each interval closed at its lower end."""

    rated_power_w: float
    cut_in_ms: float
    rated_ms: float
    cut_out_ms: float

    def __post_init__(self) -> None:
        require_positive("the rated power", self.rated_power_w)
        for speed_ms in (self.cut_in_ms, self.rated_ms, self.cut_out_ms):
            require_number("a power curve's speed", speed_ms, 0, limits.MAX_SPEED_MS)
        if not self.cut_in_ms < self.rated_ms <= self.cut_out_ms:
            raise InputError("a power curve's speeds must rise from cut-in to rated to cut-out")

    def __call__(self, speed_ms: Floats) -> Floats:
        ramp = np.clip((speed_ms - self.cut_in_ms) / (self.rated_ms - self.cut_in_ms), 0, 1)
        return np.where(speed_ms < self.cut_out_ms, self.rated_power_w * ramp**3, 0.0)


@dataclass(frozen=True, eq=False)
class TabulatedCurve:
    """Power in W, or Ct, against wind speed: linear between rows and zero outside them."""

    speeds_ms: Floats
    values: Floats

    def __post_init__(self) -> None:
        speeds_ms = freeze_field(self, "speeds_ms", "a curve's speeds", 1)
        values = freeze_field(self, "values", "a curve's values", 1)
        if len(speeds_ms) != len(values):
            raise InputError(f"a curve has {len(speeds_ms)} speeds but {len(values)} values")
        if not 2 <= len(values) <= limits.MAX_CURVE_POINTS:
            raise InputError(
                f"a curve needs 2 to {limits.MAX_CURVE_POINTS:,} points, not {len(values):,}"
            )
        require_number("a curve's lowest speed", speeds_ms.min(), 0)
        require_number("a curve's highest speed", speeds_ms.max(), high=limits.MAX_SPEED_MS)
        stalls = np.flatnonzero(np.diff(speeds_ms) <= 0)
        if len(stalls):
            raise InputError(
                f"a curve's speeds must rise, but {speeds_ms[stalls[0] + 1]:g} m/s "
                f"follows {speeds_ms[stalls[0]]:g} m/s"
            )

    def __call__(self, speed_ms: Floats) -> Floats:
        return np.interp(speed_ms, self.speeds_ms, self.values, left=0.0, right=0.0)


@dataclass(frozen=True, eq=False)
class Turbine:
    """One turbine type. Without a Ct curve its thrust coefficient is 8/9 at every speed."""

    name: str
    rotor_diameter_m: float
    hub_height_m: float
    power_curve: CubicPowerCurve | TabulatedCurve
    ct_curve: TabulatedCurve | None = None

    def __post_init__(self) -> None:
        require_number("the rotor diameter in m", self.rotor_diameter_m, 0.1, 1000)
        require_positive("the hub height in m", self.hub_height_m, 2000)
        require_positive("the turbine's highest power", self.rated_power_w)
        if self.ct_curve is not None:
            require_number("the lowest Ct", self.ct_curve.values.min(), 0)
            require_number("the highest Ct", self.ct_curve.values.max(), high=5)

    @property
    def rated_power_w(self) -> float:
        if isinstance(self.power_curve, CubicPowerCurve):
            return self.power_curve.rated_power_w
        return float(self.power_curve.values.max())

    def thrust_coefficient(self, speed_ms: Floats) -> Floats:
        if self.ct_curve is None:
            return np.full(np.shape(speed_ms), IEA37_THRUST_COEFFICIENT)
        return self.ct_curve(speed_ms)
