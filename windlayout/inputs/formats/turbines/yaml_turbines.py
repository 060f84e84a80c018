"""Turbines in FLORIS and windIO YAML files."""

import math
from typing import Any

import numpy as np

from windlayout.domain.turbine import STANDARD_AIR_KG_M3, CubicPowerCurve, TabulatedCurve
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.turbines.sheet import (
    DataSheet,
    TurbineReader,
    TurbineRequest,
    curve,
    refuse_curve_options,
)
from windlayout.support.errors import InputError, require_positive
from windlayout.support.notices import Notify


def _read(source: Source, request: TurbineRequest, notify: Notify) -> DataSheet:
    refuse_curve_options(request)
    document = read_yaml(source.path)
    if "power_thrust_table" in document:
        with expecting("FLORIS turbine"):
            return _floris_sheet(document)
    if document.keys() >= {"V", "POW"}:
        raise InputError("is an atlite turbine; save its V and POW as the columns speed and MW")
    if "definitions" in document:
        raise InputError("IEA37 turbines are built in: use iea37-3.35mw or iea37-10mw")
    with expecting("windIO plant turbine or FLORIS turbine"):
        return windio_sheet(document, notify)


def _floris_sheet(document: dict[str, Any]) -> DataSheet:
    table = document["power_thrust_table"]
    if document.get("multi_dimensional_cp_ct") or "power_thrust_data_file" in table:
        raise InputError(
            "curves that vary with waves or turbulence (multi-dimensional) are not modelled"
        )
    if "thrust_coefficient" not in table and "thrust" in table:
        raise InputError("is a FLORIS 3 turbine, whose 'power' is Cp; convert it to FLORIS 4")
    return DataSheet(
        str(document.get("turbine_type", "FLORIS turbine")),
        curve(table["wind_speed"], table["power"], 1e3),
        curve(table["wind_speed"], table["thrust_coefficient"]),
        document["rotor_diameter"],
        document["hub_height"],
        float(table.get("ref_air_density", STANDARD_AIR_KG_M3)),
    )


def windio_sheet(turbine: dict[str, Any], notify: Notify) -> DataSheet:
    performance = turbine["performance"]
    diameter_m = require_positive("the rotor diameter", turbine["rotor_diameter"])

    def table(name: str) -> TabulatedCurve:
        entry = performance[f"{name}_curve"]
        return curve(entry[f"{name}_wind_speeds"], entry[f"{name}_values"])

    power: CubicPowerCurve | TabulatedCurve
    if "power_curve" in performance:
        power = table("power")
    elif "Cp_curve" in performance:
        cp = table("Cp")
        efficiency = (turbine | performance).get("generator_efficiency", 1.0)
        wind_w = 0.5 * STANDARD_AIR_KG_M3 * math.pi * diameter_m**2 / 4 * cp.speeds_ms**3
        power_w = np.minimum(
            cp.values * wind_w * efficiency, performance.get("rated_power", np.inf)
        )
        power = TabulatedCurve(cp.speeds_ms, power_w)
        notify(
            f"power comes from Cp in air of {STANDARD_AIR_KG_M3} kg/m³ at a generator efficiency "
            f"of {efficiency:g}, and peaks at {power_w.max() / 1e6:.2f} MW"
        )
    else:
        names = ("rated_power", "cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
        power = CubicPowerCurve(*(performance[name] for name in names))
    if isinstance(power, TabulatedCurve):
        low_ms, high_ms = performance.get("cutin_wind_speed"), performance.get("cutout_wind_speed")
        running_ms = np.unique(np.clip(power.speeds_ms, low_ms or 0, high_ms))
        power = TabulatedCurve(running_ms, power(running_ms))
    ct = table("Ct") if "Ct_curve" in performance else None
    return DataSheet(
        str(turbine.get("name", "windIO turbine")), power, ct, diameter_m, turbine["hub_height"]
    )


READER = TurbineReader(lambda source: source.is_yaml("power_thrust_table", "performance"), _read)
