"""The directions and speeds that label a rose's rows or columns."""

import re

import numpy as np

from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.wind.vocabulary import COMPASS
from windlayout.support.arrays import Floats
from windlayout.support.notices import Notify

_USUAL_SECTORS = (4, 6, 8, 12, 16, 18, 24, 32, 36, 72)
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_UNIT = r"\s*(?:m/s|km/h|knots?|kts?|kn|mph|deg|°)"


def is_calm(cell: str) -> bool:
    return bool(re.match(r"calms?\b|windstill", cell.lower()))


def is_total(cell: str) -> bool:
    return bool(re.match(r"(totals?|sum|summe|all|gesamt|σ)\b", cell.lower()))


def span(cell: str) -> tuple[float, float] | None:
    """The ends of a label such as 30, NNE, `8 m/s`, `4-6`, `[4, 6)`, `<1` or `25+`."""
    text = re.sub(_UNIT, "", cell.lower()).strip()
    if text in COMPASS:
        return COMPASS[text], COMPASS[text]
    interval = re.fullmatch(r"[\[(]\s*(-?[\d.]+)\s*[,;:]\s*([\d.]+|inf)\s*[\])]", text)
    if found := interval or re.fullmatch(rf"{_NUMBER}\s*(?:-|–|to|\.\.)\s*{_NUMBER}", text):
        low, high = parse_decimal(found[1]), parse_decimal(found[2].replace("inf", found[1]))
        return None if low is None or high is None else (low, high)
    value = parse_decimal(text.strip("<>≤≥=+ ") if re.search(r"^[<>≤≥]|\+$", text) else text)
    return None if value is None else (0.0 if text[0] in "<≤" else value, value)


def middle(cell: str) -> float | None:
    """A range of directions may reach across north."""
    if (ends := span(cell)) is None:
        return None
    low, high = ends
    return (low + high) / 2 if low <= high else (low + high + 360) / 2 % 360


def are_sector_numbers(values: Floats, any_count: bool = False) -> bool:
    labels = np.unique(values)
    counts = labels[0] in (0, 1) and (np.diff(labels) == 1).all()
    return bool(counts and (any_count or len(labels) in _USUAL_SECTORS))


def from_sector_numbers(values: Floats, notify: Notify) -> Floats:
    count = len(np.unique(values))
    notify(f"took its {count} numbered sectors as equal, the first centred on north")
    return np.asarray((values - values.min()) * 360 / count)
