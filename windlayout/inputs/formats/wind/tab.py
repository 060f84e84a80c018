"""WAsP observed wind climates (`.tab`)."""

import re

import numpy as np

from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.wind.binning import sector_centres_deg, wind_from_matrix
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindReader, WindRequest
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_positive
from windlayout.support.files import decode
from windlayout.support.notices import InputWarning, Notify

_OTHER_REGION_M = 1000e3


def _recognises(source: Source) -> bool:
    lines = [line.replace(";", " ") for line in source.opening.split("\n")[1:5]]
    if len(lines) == 4 and all(map(_is_numeric, lines)):
        place, layout, shares, first_bin = (line.split() for line in lines)
        if len(place) == 3 and len(layout) in (3, 4):
            sectors = parse_decimal(layout[0])
            if sectors == len(shares) == len(first_bin) - 1:
                return True
    # Other programs give tab-separated tables the same ending.
    has_headings = re.search(r"(?i)\t.*(speed|spd|ws).*\t", source.opening)
    is_table = has_headings and lines and not _is_numeric(lines[0])
    return source.suffix == ".tab" and not is_table


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options(unit_too=False)
    # The first line is free text, and may be blank.
    lines = [
        (at, line) for at, line in enumerate(decode(source.data).split("\n"), 1) if line.strip()
    ]
    if (lines and lines[0][0] == 1) or not _is_numeric(lines[0][1]):
        lines = lines[1:]
    if len(lines) < 4:
        raise InputError("is too short for a WAsP .tab file")
    lat, lon, height_m = _values(*lines[0], (3,), "latitude, longitude and height")
    _check_place(lon, lat, request, notify)
    sectors, factor, offset_deg, *kind = _values(*lines[1], (3, 4), "sectors, factor and offset")
    if kind and kind[0] != 0:
        raise InputError(
            f"line {lines[1][0]}: its type flag is {kind[0]:g}, and only type 0, with sector "
            "shares and speeds per mille, is read"
        )
    if sectors != int(sectors) or sectors < 1:
        raise InputError(f"line {lines[1][0]}: {sectors:g} is not a number of sectors")
    count = int(sectors)
    percent = _values(*lines[2], (count,), "one share per sector")
    bins = np.array(
        [_values(*line, (count + 1,), "a speed and each sector's share") for line in lines[3:]]
    )
    factor = request.speed_unit_ms or _speed_factor(factor, bins[:, 0], notify)
    edges_ms = np.append(0, bins[:, 0]) * factor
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
    if not total > 0:
        raise InputError("its frequencies are all zero")
    if not any(abs(total / whole - 1) < 0.03 for whole in (1, 100, 1000)) and request.calms is None:
        notify(
            InputWarning(
                f"its sector shares sum to {total:.4g}, and were scaled to the whole year; "
                "--calms gives the part that is calm"
            )
        )
    wind = wind_from_matrix(
        (sector_centres_deg(count) + offset_deg) % 360,
        (edges_ms[:-1] + edges_ms[1:]) / 2,
        (bins[:, 1:] / np.where(per_mille > 0, per_mille, 1) * percent).T / total,
        notify,
        request.calms,
        np.diff(edges_ms),
    )
    return wind._replace(height_m=float(height_m) if height_m > 0 else None)


def _check_place(lon: float, lat: float, request: WindRequest, notify: Notify) -> None:
    """Programs write the two in either order, and people lend a climate to sites in its region."""
    apart_m = min(request.distance_m(lon, lat), request.distance_m(lat, lon) or np.inf)
    if apart_m > _OTHER_REGION_M:
        request.check_place(lon, lat, notify)
    elif apart_m > _OTHER_REGION_M / 10:
        notify(f"its mast stands {apart_m / 1e3:,.0f} km from the site")


def _speed_factor(factor: float, limits: Floats, notify: Notify) -> float:
    """WAsP defines a factor on the speeds. Some programs write the bins' width in its place."""
    require_positive("the speed factor", factor)
    if factor == 1 or len(limits) < 4 or not np.allclose(np.diff(limits)[1:-1], factor):
        return factor
    notify(
        InputWarning(
            f"its speed factor {factor:g} equals the width of its bins, so it is taken as that "
            f"and not applied; --wind-unit m/s confirms this, and --wind-unit {factor:g} applies it"
        )
    )
    return 1.0


def _is_numeric(line: str) -> bool:
    return all(parse_decimal(word) is not None for word in line.split())


def _values(number: int, line: str, counts: tuple[int, ...], meaning: str) -> Floats:
    words = line.replace(";", " ").split()
    values = [parse_decimal(word) for word in words]
    if len(values) not in counts or None in values:
        raise InputError(
            f"line {number}: expected {counts[0]} numbers ({meaning}), not {line.strip()[:50]!r}"
        )
    return np.array(values, dtype=np.float64)


READER = WindReader(_recognises, _read)
