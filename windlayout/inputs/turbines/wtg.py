"""WAsP turbine files (`.wtg`)."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from windlayout.domain.turbine import TabulatedCurve
from windlayout.inputs.documents import parse_xml
from windlayout.inputs.tables.numbers import parse_number
from windlayout.inputs.turbines.sheet import AIR_DENSITY_KG_M3, DataSheet, curve
from windlayout.support import limits
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike, read_bytes


def read_wtg(path: PathLike, notify: Notify) -> DataSheet:
    root = parse_xml(read_bytes(path, limits.MAX_DOCUMENT_BYTES))
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise InputError("has no PerformanceTable, so it is not a WAsP turbine file")
    densities = [_attribute(table, "AirDensity", AIR_DENSITY_KG_M3) for table in tables]
    chosen = int(np.abs(np.array(densities) - AIR_DENSITY_KG_M3).argmin())
    if len(tables) > 1 or densities[chosen] != AIR_DENSITY_KG_M3:
        which = f"of its {len(tables)} tables, used the one" if tables[1:] else "its table is"
        notify(f"{which} for air of {densities[chosen]:g} kg/m³")
    table = tables[chosen]
    speeds_ms, power_w, ct = (
        [_attribute(point, name) for point in table.findall(".//{*}DataPoint")]
        for name in ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    )
    power, thrust = curve(speeds_ms, power_w), curve(speeds_ms, ct)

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
        root.get("Description") or Path(path).stem,
        TabulatedCurve(running_ms, power(running_ms)),
        curve(
            [*below_ms, *running_ms, *above_ms],
            [still] * len(below_ms) + [*thrust(running_ms), still, still],
        ),
        _attribute(root, "RotorDiameter", 0.0) or None,
        None if height is None else parse_number(height.text or ""),
    )


def _attribute(element: Element, name: str, default: float | None = None) -> float:
    text = next((value for key, value in element.items() if key.lower() == name.lower()), None)
    value = default if not text else parse_number(text, "," if "," in text else ".")
    if value is None:
        raise InputError(f"a <{element.tag}> needs a number for {name}, not {text!r}")
    return value
