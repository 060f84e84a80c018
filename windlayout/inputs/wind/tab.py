"""WAsP observed wind climates (`.tab`)."""

import numpy as np

from windlayout.inputs.tables.numbers import parse_number
from windlayout.inputs.wind.binning import MeasuredWind, rose_from_matrix
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify, require_positive
from windlayout.support.files import PathLike, read_text


def read_tab(path: PathLike, hub_height_m: float, notify: Notify) -> MeasuredWind:
    # The first line is free text, and may be blank.
    lines = [(at, line) for at, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
    if (lines and lines[0][0] == 1) or not _is_numeric(lines[0][1]):
        lines = lines[1:]
    if len(lines) < 4:
        raise InputError("is too short for a WAsP .tab file")
    height_m = _values(*lines[0], (3,), "latitude, longitude and height")[2]
    sectors, factor, offset_deg = _values(*lines[1], (3, 4), "sectors, factor and offset")[:3]
    if sectors != int(sectors) or sectors < 1:
        raise InputError(f"line {lines[1][0]}: {sectors:g} is not a number of sectors")
    count = int(sectors)
    percent = _values(*lines[2], (count,), "one share per sector")
    bins = np.array(
        [_values(*line, (count + 1,), "a speed and each sector's share") for line in lines[3:]]
    )
    edges_ms = np.append(0, bins[:, 0]) * require_positive("the speed factor", factor)
    for (number, _), width_ms, row in zip(lines[3:], np.diff(edges_ms), bins, strict=True):
        if width_ms < 0 or (width_ms == 0 and row[0] > 0) or (row < 0).any():
            raise InputError(f"line {number}: speeds must rise and shares may not be negative")

    per_mille = bins[:, 1:].sum(axis=0)
    if (empty := (per_mille == 0) & (percent > 0)).any():
        raise InputError(f"sector {empty.argmax() + 1} has a share of the time but no speeds")
    if (np.abs(per_mille[per_mille > 0] - 1000) > 10).any():
        notify("its sectors do not each sum to 1000 per mille, and were rescaled to")
    if factor != 1 or offset_deg:
        notify(f"applied its speed factor {factor:g} and direction offset {offset_deg:g}°")
    total = percent.sum()
    frequency = (bins[:, 1:] / np.where(per_mille > 0, per_mille, 1) * percent).T
    rose = rose_from_matrix(
        (np.arange(count) * 360 / count + offset_deg) % 360,
        (edges_ms[:-1] + edges_ms[1:]) / 2,
        frequency / total if abs(total - 100) < 0.5 else frequency,  # Percentages are rounded.
        notify,
    )
    return MeasuredWind(rose, float(height_m) if height_m > 0 else None)


def _is_numeric(line: str) -> bool:
    return all(parse_number(word) is not None for word in line.split())


def _values(number: int, line: str, counts: tuple[int, ...], meaning: str) -> Floats:
    words = line.replace(";", " ").split()
    values = [parse_number(word, "," if "," in word else ".") for word in words]
    if len(values) not in counts or None in values:
        raise InputError(
            f"line {number}: expected {counts[0]} numbers ({meaning}), not {line.strip()[:50]!r}"
        )
    return np.array(values, dtype=np.float64)
