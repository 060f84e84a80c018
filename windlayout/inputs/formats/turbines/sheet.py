"""What a turbine file says, which may be less than a whole turbine."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windlayout.domain.turbine import (
    AIR_RANGE_KG_M3,
    STANDARD_AIR_KG_M3,
    CubicPowerCurve,
    TabulatedCurve,
    Turbine,
)
from windlayout.inputs.formats.source import Reader, Source
from windlayout.support.arrays import finite_array
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

_PLAUSIBLE_W_PER_M2 = (20, 5000)


class TurbineRequest(NamedTuple):
    """What a turbine reader is told. Each field replaces a guess."""

    turbine_mode: str | int | None = None
    rated_power: float | str | None = None
    rotor_diameter_m: float | None = None
    air_density_kg_m3: float | None = None


class MissingSizeError(InputError):
    """The file does not give the turbine's rotor diameter or hub height."""


class DataSheet(NamedTuple):
    name: str
    power_curve: CubicPowerCurve | TabulatedCurve
    ct_curve: TabulatedCurve | None
    rotor_diameter_m: float | None = None
    hub_height_m: float | None = None
    air_density_kg_m3: float = STANDARD_AIR_KG_M3
    modes: Sequence[str] = ()
    """What the file calls all its modes, of which this is one."""

    def turbine(
        self, rotor_diameter_m: float | None, hub_height_m: float | None, notify: Notify
    ) -> Turbine:
        diameter_m = self.rotor_diameter_m if rotor_diameter_m is None else rotor_diameter_m
        height_m = self.hub_height_m if hub_height_m is None else hub_height_m
        if diameter_m is None or height_m is None:
            missing = {"--rotor-diameter": diameter_m, "--hub-height": height_m}
            flags = " and ".join(option for option, value in missing.items() if value is None)
            raise MissingSizeError(f"does not give the turbine's size; add {flags}, in metres")
        density_kg_m3 = self.air_density_kg_m3
        if not AIR_RANGE_KG_M3[0] <= density_kg_m3 <= AIR_RANGE_KG_M3[1]:
            notify(f"its air density of {density_kg_m3:g} is taken as {STANDARD_AIR_KG_M3} kg/m³")
            density_kg_m3 = STANDARD_AIR_KG_M3
        curves = self.power_curve, self.ct_curve
        turbine = Turbine(self.name, diameter_m, height_m, *curves, density_kg_m3)
        remedy = (
            "check the units of power and diameter, or give --rated-power if the curve is "
            "normalized"
        )
        require_plausible_size(turbine.rated_power_w, diameter_m, remedy)
        if isinstance(self.power_curve, TabulatedCurve):
            last_ms = self.power_curve.speeds_ms[-1]
            values = self.power_curve.values
            if values.min() < 0:
                notify("its negative power values are kept, as the turbine's own consumption")
            if values[-1] > 0 and last_ms < 20:
                notify(f"its power curve ends at {last_ms:g} m/s, which is taken as cut-out")
        return turbine


TurbineReader = Reader[Callable[[Source, TurbineRequest, Notify], DataSheet]]


def require_plausible_size(rated_power_w: float, diameter_m: float, remedy: str) -> None:
    w_per_m2 = rated_power_w / (math.pi * diameter_m**2 / 4)
    if not _PLAUSIBLE_W_PER_M2[0] < w_per_m2 < _PLAUSIBLE_W_PER_M2[1]:
        raise InputError(
            f"{rated_power_w / 1e3:g} kW from a {diameter_m:g} m rotor is {w_per_m2:.3g} W/m², "
            f"which no turbine has; {remedy}"
        )


def refuse_curve_options(request: TurbineRequest, has_modes: bool = False) -> None:
    if request.rated_power is not None:
        raise InputError("--rated-power is for a generic turbine, or for a normalized power curve")
    if request.turbine_mode is not None and not has_modes:
        raise InputError("--turbine-mode is for a .wtg file or a table with several power curves")


def curve(speeds_ms: ArrayLike, values: ArrayLike, factor: float = 1.0) -> TabulatedCurve:
    """A curve from rows in any order. A speed listed twice is a step, as at cut-out."""
    speeds = finite_array("speeds", speeds_ms)
    scaled = finite_array("curve values", values) * factor
    if speeds.ndim != 1 or speeds.shape != scaled.shape:
        raise InputError(f"a curve has {speeds.size} speeds but {scaled.size} values")
    if len(speeds) and speeds[0] > speeds[-1]:
        speeds = speeds[::-1]
        scaled = scaled[::-1]
    order = np.argsort(speeds, kind="stable")
    speeds = speeds[order]
    scaled = scaled[order]
    fresh = np.ones(len(speeds), dtype=bool)
    fresh[1:] = (np.diff(speeds) > 0) | (np.diff(scaled) != 0)
    speeds = speeds[fresh]
    scaled = scaled[fresh]
    for step in np.flatnonzero(np.diff(speeds) == 0):
        if scaled[step] == 0 and speeds[step] > 0:
            speeds[step] -= 1e-6
        elif scaled[step + 1] == 0:
            speeds[step + 1] += 1e-6
        else:
            raise InputError(f"a curve has two different values at {speeds[step]:g} m/s")
    return TabulatedCurve(speeds, scaled)
