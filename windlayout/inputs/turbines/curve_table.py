"""Power curves as tables, with or without Ct."""

from pathlib import Path

from windlayout.inputs.tables.raw import read_raw_table
from windlayout.inputs.tables.table import Table
from windlayout.inputs.turbines.sheet import DataSheet, curve
from windlayout.inputs.wind.tables import SPEED_NAMES, SPEED_UNITS
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike

_VOCABULARY = {
    "speed": SPEED_NAMES,
    "power": r"(electric(al)?|net|active)?(p|pwr|power(output)?|output|leistung|puissance)|kw|mw",
    "Ct": r"ct|thrustcoef(f|ficient)?(ct)?",
}
_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6}


def read_curve_table(path: PathLike, notify: Notify) -> DataSheet:
    table = Table(read_raw_table(path, notify), _VOCABULARY, notify)
    speeds_ms = table.numbers(table.column("speed"), SPEED_UNITS)
    column = table.column("power")
    unit, power = column.unit or column.label.lower(), table.numbers(column)
    if unit not in _WATTS:
        if column.unit:
            raise InputError(f"the unit of column {column.label!r} is not W, kW or MW")
        # Utility turbines are rated from 0.1 to 30 MW, so only one unit can fit.
        unit = "MW" if power.max() < 50 else "kW" if power.max() < 50_000 else "W"
        notify(f"its power column names no unit; a peak of {power.max():g} is taken as {unit}")
    ct_curve = curve(speeds_ms, table.numbers(table.column("Ct"))) if "Ct" in table.roles else None
    return DataSheet(Path(path).stem, curve(speeds_ms, power, _WATTS[unit.lower()]), ct_curve)
