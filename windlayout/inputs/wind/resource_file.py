"""WAsP resource files (`.wrg`, `.rsf`) that hold one point, as those for a mast do."""

import re

import numpy as np

from windlayout.inputs.source import Source
from windlayout.inputs.wind.binning import sector_centres_deg, wind_from_weibull
from windlayout.inputs.wind.measured import MeasuredWind, WindReader, WindRequest
from windlayout.support.errors import InputError
from windlayout.support.files import decode
from windlayout.support.notices import Notify

_SECTOR_FIELDS = (4, 4, 5)
"""Columns of frequency x 1000, A x 10 and k x 100. Full fields may touch."""
_SECTOR_WIDTH = sum(_SECTOR_FIELDS)


def _recognises(source: Source) -> bool:
    return source.suffix in (".wrg", ".rsf") or bool(re.match(r".*\nGridPoint ", source.opening))


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options()
    lines = [line.rstrip() for line in decode(source.data).split("\n") if line.strip()]
    points = [line for line in lines if len(line.split()) > 5]
    if len(points) != 1:
        raise InputError(
            f"is a wind resource at {len(points):,} points; wind that varies over the site is not "
            "modelled, so give the file of one point"
        )
    height_m, sectors = _point(points[0])
    shares, scale_ms, shape = (np.array(sectors).reshape(-1, 3) / [1000, 10, 100]).T
    directions_deg = sector_centres_deg(len(shares))
    shares = shares / (shares.sum() or 1)  # They are rounded.
    wind = wind_from_weibull(directions_deg, shares, scale_ms, shape, notify, request.calms)
    return wind._replace(height_m=height_m, north="grid")


def _point(line: str) -> tuple[float, list[float]]:
    """The height, and three numbers per sector. Files differ in the columns before those."""
    try:
        for count in range(1, len(line) // _SECTOR_WIDTH + 1):
            head, tail = line[: -count * _SECTOR_WIDTH], line[-count * _SECTOR_WIDTH :]
            if re.search(rf"\.\d*\s+{count}$|\s{count}$", head) and 55 <= len(head) <= 76:
                fields = re.findall(r"(.{4})(.{4})(.{5})", tail)
                shifted = len(head) != 72
                height = head.split()[-5] if shifted else head[38:43]
                return float(height), [float(field) for sector in fields for field in sector]
        words = line.split()
        count = next(
            n
            for n in range(1, len(words) // 3)
            if words[-3 * n - 1] == str(n) and len(words) - 3 * n < 12
        )
        return float(words[-3 * count - 5]), [float(word) for word in words[-3 * count :]]
    except (ValueError, IndexError, StopIteration):
        raise InputError(
            "its point is cut short, or is not in the columns of a WAsP resource"
        ) from None


READER = WindReader(_recognises, _read)
