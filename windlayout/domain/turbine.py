"""Turbines, and their power and thrust curves."""

from dataclasses import dataclass, field, replace

import numpy as np

from windlayout.support import limits
from windlayout.support.arrays import Floats, freeze_field
from windlayout.support.errors import InputError, require_number, require_positive
from windlayout.support.records import LABEL

IEA37_THRUST_COEFFICIENT = 8 / 9
STANDARD_AIR_KG_M3 = 1.225
AIR_RANGE_KG_M3 = (0.5, 1.7)


@dataclass(frozen=True)
class CubicPowerCurve:
    """A power curve that rises with the cube of the speed from cut-in to rated.

    It is equation 7 of Pérez-Aracil et al. Calling it with speeds in m/s gives the power in W.

    Args:
        rated_power_w: The rated power in W.
        cut_in_ms: The cut-in speed in m/s.
        rated_ms: The rated speed in m/s.
        cut_out_ms: The cut-out speed in m/s. At this speed the power is already zero.

    Raises:
        InputError: If the speeds do not rise in that order.

    Example:
        >>> import windlayout as wl
        >>> import numpy as np
        >>> wl.CubicPowerCurve(3e6, 4, 12, 25)(np.array([8, 15, 25])).tolist()
        [375000.0, 3000000.0, 0.0]
    """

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
    """A power or thrust curve from a table: linear between rows, and zero outside them.

    Calling it with speeds in m/s gives its values there.

    Args:
        speeds_ms: Rising wind speeds in m/s.
        values: The power in W, or the thrust coefficient Ct, at each speed.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> wl.TabulatedCurve([3, 11, 25], [0, 4e6, 4e6])([7, 26]).tolist()
        [2000000.0, 0.0]
    """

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
    """A turbine type.

    Args:
        name: What reports call it.
        rotor_diameter_m: The rotor diameter in metres.
        hub_height_m: The hub height in metres.
        power_curve: The power in W by wind speed.
        ct_curve: The thrust coefficient by wind speed. Without it, Ct is 8/9 at every speed.
        air_density_kg_m3: The air density that the curves are for, in kg/m³.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> wl.Turbine("My 3 MW", 120, 100, wl.CubicPowerCurve(3e6, 4, 11, 25)).rated_power_w
        3000000.0
    """

    name: str = field(metadata=LABEL)
    rotor_diameter_m: float
    hub_height_m: float
    power_curve: CubicPowerCurve | TabulatedCurve
    ct_curve: TabulatedCurve | None = None
    air_density_kg_m3: float = STANDARD_AIR_KG_M3

    def __post_init__(self) -> None:
        require_number("the rotor diameter in m", self.rotor_diameter_m, 0.1, 1000)
        require_positive("the hub height in m", self.hub_height_m, 2000)
        require_positive("the turbine's highest power", self.rated_power_w)
        _require_density(self.air_density_kg_m3)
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

    def in_air(self, density_kg_m3: float) -> "Turbine":
        """Correct the curves to another air density, by the rule of IEC 61400-12-1.

        They are read at u (density / their own density)^(1/3). The cut-out speed stays.

        Args:
            density_kg_m3: The air density at the site, in kg/m³.

        Returns:
            The turbine with the corrected curves.
        """
        stretch = (self.air_density_kg_m3 / _require_density(density_kg_m3)) ** (1 / 3)
        return (
            self
            if stretch == 1
            else replace(_slowed(self, stretch), air_density_kg_m3=density_kg_m3)
        )


def resized(turbine: Turbine, rotor_diameter_m: float, rated_power_w: float) -> Turbine:
    """A stand-in for a turbine of another size, with the same power coefficient below rated."""
    factor = rated_power_w / turbine.rated_power_w
    power = turbine.power_curve
    if isinstance(power, CubicPowerCurve):
        power = replace(power, rated_power_w=rated_power_w)
    else:
        power = replace(power, values=factor * power.values)
    stretch = (factor * (turbine.rotor_diameter_m / rotor_diameter_m) ** 2) ** (1 / 3)
    return _slowed(replace(turbine, rotor_diameter_m=rotor_diameter_m, power_curve=power), stretch)


def _slowed(turbine: Turbine, stretch: float) -> Turbine:
    """Its curves reach each value at so many times the speed. The cut-out speed stays."""
    power = turbine.power_curve
    ct = turbine.ct_curve
    if isinstance(power, CubicPowerCurve):
        cut_out_ms = power.cut_out_ms
        rated_ms = min(power.rated_ms * stretch, cut_out_ms)
        power = replace(power, cut_in_ms=power.cut_in_ms * stretch, rated_ms=rated_ms)
    else:
        cut_out_ms = float(power.speeds_ms[power.values > 0][-1])
        power = _stretched(power, stretch, cut_out_ms)
    return replace(turbine, power_curve=power, ct_curve=ct and _stretched(ct, stretch, cut_out_ms))


def _require_density(density_kg_m3: float) -> float:
    return require_number("the air density in kg/m³", density_kg_m3, *AIR_RANGE_KG_M3)


def _stretched(curve: TabulatedCurve, stretch: float, cut_out_ms: float) -> TabulatedCurve:
    speeds_ms = curve.speeds_ms
    end_ms = min(cut_out_ms, curve.speeds_ms[-1])
    running = (speeds_ms <= end_ms) & (speeds_ms * stretch < end_ms)
    stopped = speeds_ms > end_ms
    at_end = curve(np.array([min(end_ms, end_ms / stretch)]))
    return TabulatedCurve(
        np.concatenate([speeds_ms[running] * stretch, [end_ms], speeds_ms[stopped]]),
        np.concatenate([curve.values[running], at_end, curve.values[stopped]]),
    )
