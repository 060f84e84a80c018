"""Wind in tables: a row per bin, sector Weibull, a time series, or a direction-speed matrix."""

import math
import re

import numpy as np

from windlayout.inputs.tables.numbers import parse_number
from windlayout.inputs.tables.raw import CellReader, RawTable, Row, read_raw_table
from windlayout.inputs.tables.table import Column, Table
from windlayout.inputs.wind import binning
from windlayout.inputs.wind.binning import MeasuredWind
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike

_MEAN = "(mean|avg|average)?"
_SPEED = "(wind)?(speeds?|spd|velocity|vel|geschwindigkeit)|ws|wsp|wspd|wind|u|v|ff"
SPEED_NAMES = f"{_MEAN}({_SPEED}){_MEAN}"
_VOCABULARY = {
    "direction": rf"{_MEAN}((wind)?(directions?|dir)|wd|wdir|dd|theta|angle|(wind)?richtung|"
    rf"sectorcent(re|er)){_MEAN}",
    "speed": SPEED_NAMES,
    "frequency": r"(sector|relative|rel)?(f|p|freq(uency|uencies|val)?|prob(ability)?|weights?|"
    r"share|percent(age)?|counts?|hours|occurrences?|häufigkeit)",
    "Weibull A": r"(weibull|wb)?(a|c|scale|lambda)",
    "Weibull k": r"(weibull|wb)?(k|shape)",
    "sector": r"sectors?",
    "time": r"(date)?time(stamp)?|date|datum|zeit",
}
SPEED_UNITS = dict.fromkeys(("", "m/s", "ms-1", "ms", "mps"), 1.0) | {
    **dict.fromkeys(("km/h", "kmh"), 1 / 3.6),
    **dict.fromkeys(("knots", "kt", "kts", "kn"), 1852 / 3600),
    "mph": 0.44704,
}
_DEGREES = dict.fromkeys(("", "°", "deg", "degree", "degrees", "°n", "grad"), 1.0) | {
    "rad": 180 / math.pi
}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}
_GAP_WORDS = "- -- na n/a nan inf -inf null none m vrb #n/a #div/0! #value! #num!"
_GAPS = dict.fromkeys(["", *_GAP_WORDS.split()], math.nan)


def read_wind_table(path: PathLike, hub_height_m: float, notify: Notify) -> MeasuredWind:
    raw = read_raw_table(path, notify)
    table = Table(raw, _VOCABULARY, notify)
    roles = table.roles
    if len(roles) < 2 and (matrix := _read_matrix(raw, notify)):
        return matrix
    if "Weibull A" in roles and "Weibull k" in roles:
        scale = table.column("Weibull A")
        rose = binning.rose_from_weibull(
            _directions_deg(table, notify),
            _frequency(table),
            table.numbers(scale, SPEED_UNITS),
            table.numbers(table.column("Weibull k")),
            notify,
        )
        return MeasuredWind(rose, scale.height_m)
    # In a series, a column named P or F is a pressure or a force.
    if "frequency" in roles and "time" not in roles:
        speed = table.column("speed")
        speeds_ms = table.numbers(speed, SPEED_UNITS)
        table.refuse_where(speeds_ms < 0, "a wind speed is negative")
        rose = binning.rose_from_bins(
            _directions_deg(table, notify), speeds_ms, _frequency(table), notify
        )
        return MeasuredWind(rose, speed.height_m)
    speed, direction = (
        _nearest_hub(table, role, hub_height_m, notify) for role in ("speed", "direction")
    )
    directions_deg = table.numbers(direction, _DEGREES, _GAPS | _COMPASS)
    speeds_ms = table.numbers(speed, SPEED_UNITS, _GAPS)
    if "time" not in roles and _is_full_grid(directions_deg, speeds_ms):
        raise InputError(
            "lists every direction and speed once, as a rose does, but has no column named "
            "frequency, probability or count"
        )
    notify(f"has no frequency column, so {speed.label!r} and {direction.label!r} are a time series")
    return MeasuredWind(
        binning.rose_from_samples(directions_deg, speeds_ms, notify), speed.height_m
    )


def _is_full_grid(directions_deg: Floats, speeds_ms: Floats) -> bool:
    directions, speeds = len(np.unique(directions_deg)), len(np.unique(speeds_ms))
    pairs = len(np.unique(directions_deg + 1j * speeds_ms))
    return directions > 3 and pairs == len(speeds_ms) == directions * speeds


def _nearest_hub(table: Table, role: str, hub_height_m: float, notify: Notify) -> Column:
    """A mast measures at several heights."""
    columns = table.roles.get(role, [])
    if len(columns) < 2 or any(column.height_m is None for column in columns):
        return table.column(role)
    nearest = min(columns, key=lambda column: abs((column.height_m or 0) - hub_height_m))
    notify(f"of its {len(columns)} {role} columns, {nearest.label!r} is nearest the hub")
    return nearest


def _frequency(table: Table) -> Floats:
    frequency = table.numbers(table.column("frequency"))
    table.refuse_where(frequency < 0, "a frequency is negative")
    return frequency


def _directions_deg(table: Table, notify: Notify) -> Floats:
    by_sector = "direction" not in table.roles and "sector" in table.roles
    values = table.numbers(table.column("sector" if by_sector else "direction"), _DEGREES, _COMPASS)
    labels = np.unique(values)
    if by_sector and labels[0] in (0, 1) and (np.diff(labels) == 1).all():
        notify(f"took its {len(labels)} numbered sectors as equal, the first centred on north")
        return np.asarray((values - labels[0]) * 360 / len(labels))
    table.refuse_where(np.abs(values) > 360, "a direction is beyond 360°")
    return values


def _axis_value(cell: str) -> float | None:
    """A heading such as 30, NNE, `8 m/s` or the range `4-6`."""
    text = re.sub(r"\s*(m/s|deg)$", "", cell.lower())
    if span := re.fullmatch(r"([\d.,]+)\s*[-–]\s*([\d.,]+)", text):
        low, high = (parse_number(end) for end in span.groups())
        if low is None or high is None:
            return None
        return (low + high + (360 if high < low else 0)) / 2 % 360
    return _COMPASS.get(text, parse_number(text, "," if "," in text else "."))


def _read_matrix(raw: RawTable, notify: Notify) -> MeasuredWind | None:
    def is_heading(row: Row) -> bool:
        values = [_axis_value(cell) for cell in row.cells]
        return len(values) > 2 and values[0] is None and None not in values[1:]

    top = next((at for at, row in enumerate(raw.rows[:60]) if is_heading(row)), None)
    if top is None or top + 1 == len(raw.rows):
        return None
    heading, *rows = raw.rows[top:]
    for row in rows:
        if len(row.cells) != len(heading.cells) or _axis_value(row.cells[0]) is None:
            raise InputError(
                f"line {row.line}: expected a direction or speed and {len(heading.cells) - 1} "
                "frequencies"
            )
    reader = CellReader(raw, notify)
    frequency = np.array(
        [[reader.number(row, c, "frequency") for c in row.cells[1:]] for row in rows]
    )
    down = np.array([_axis_value(row.cells[0]) for row in rows], dtype=np.float64)
    across = np.array([_axis_value(cell) for cell in heading.cells[1:]], dtype=np.float64)
    if (down.max() >= 90) == (across.max() >= 90):
        raise InputError("cannot tell its directions from its speeds; give one row per bin instead")
    if across.max() >= 90:
        down, across, frequency = across, down, frequency.T
    return MeasuredWind(binning.rose_from_matrix(down, across, frequency, notify))
