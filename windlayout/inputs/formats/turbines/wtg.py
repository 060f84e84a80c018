"""WAsP turbine files (`.wtg`)."""

from xml.etree.ElementTree import Element

import numpy as np

from windlayout.domain.turbine import STANDARD_AIR_KG_M3, TabulatedCurve
from windlayout.inputs.formats.documents import parse_xml
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.turbines.modes import Variant, chosen_variant, modes_beside
from windlayout.inputs.formats.turbines.sheet import (
    DataSheet,
    TurbineReader,
    TurbineRequest,
    curve,
    refuse_curve_options,
)
from windlayout.support import limits
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify


def _read(source: Source, request: TurbineRequest, notify: Notify) -> DataSheet:
    refuse_curve_options(request, has_modes=True)
    root = parse_xml(source.data)
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise InputError("has no PerformanceTable, so it is not a WAsP turbine file")
    variants = [
        Variant(
            " ".join((table.findtext("{*}Comments") or table.get("Description") or "").split()),
            _attribute(table, "AirDensity", STANDARD_AIR_KG_M3),
            _curve(table, "PowerOutput"),
        )
        for table in tables
    ]
    chosen = chosen_variant(variants, request, notify)
    table = tables[chosen]
    power = _curve(table, "PowerOutput")
    thrust = _curve(table, "ThrustCoEfficient")

    strategy = table.find("{*}StartStopStrategy")
    first_ms, last_ms = power.speeds_ms[[0, -1]]
    if strategy is not None:
        first_ms = max(first_ms, _attribute(strategy, "LowSpeedCutIn", first_ms))
        last_ms = min(last_ms, _attribute(strategy, "HighSpeedCutOut", last_ms) or last_ms)
    running_ms = np.unique(np.clip(power.speeds_ms, first_ms, last_ms))
    # A rotor that stands still keeps a little thrust.
    still = _attribute(table, "StationaryThrustCoEfficient", 0.0)
    below_ms = [0, first_ms - 1e-6] if first_ms > 1e-3 else []
    above_ms = [last_ms + 1e-6, limits.MAX_SPEED_MS]
    height = root.find(".//{*}SuggestedHeights/{*}Height")
    return DataSheet(
        root.get("Description") or source.path.stem,
        TabulatedCurve(running_ms, power(running_ms)),
        curve(
            [*below_ms, *running_ms, *above_ms],
            [still] * len(below_ms) + [*thrust(running_ms), still, still],
        ),
        _attribute(root, "RotorDiameter", 0.0) or None,
        None if height is None else parse_decimal(height.text or ""),
        variants[chosen].density_kg_m3,
        modes_beside(variants, chosen),
    )


def _curve(table: Element, name: str) -> TabulatedCurve:
    points = table.findall(".//{*}DataPoint")
    speeds_ms = [_attribute(point, "WindSpeed") for point in points]
    return curve(speeds_ms, [_attribute(point, name) for point in points])


def _attribute(element: Element, name: str, default: float | None = None) -> float:
    text = next((value for key, value in element.items() if key.lower() == name.lower()), None)
    value = default if not text else parse_decimal(text)
    if value is None:
        raise InputError(f"a <{element.tag}> needs a number for {name}, not {text!r}")
    return value


READER = TurbineReader(lambda s: s.xml_root == "WindTurbineGenerator" or s.suffix == ".wtg", _read)
