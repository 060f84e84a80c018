"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

_LOOK_ALIKES = str.maketrans({"−": "-", "–": "-", "’": "'"})
DECIBELS = re.compile(r"\s*db\s*(\(a\)|a)?", re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_ORDINARY = re.compile(r"-?[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,}))?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[ '.,])\d{3}(?:(?P=group)\d{3})*([.,]\d*)?")


def _tidy(cell: str) -> str:
    return (
        (cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_LOOK_ALIKES))
        .strip()
        .lstrip("'")
        .rstrip("%° ")
    )


def ambiguous_mark(cell: str) -> str | None:
    """The mark in `1,234` or `1.234`, which could part decimals or thousands."""
    match = _AMBIGUOUS.fullmatch(_tidy(cell))
    return match[1] if match else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for cell in map(_tidy, cells):
        if _AMBIGUOUS.fullmatch(cell):
            continue
        if _PLAIN.fullmatch(cell):
            marks |= set(cell) & {".", ","}
        elif grouped := _GROUPED.fullmatch(cell):
            mark = (grouped[2] or {".": ",", ",": "."}.get(grouped["group"], ""))[:1]
            marks |= set(mark)
    return marks


def parse_number(cell: str, decimal_mark: str = ".") -> float | None:
    """A finite number, or None. `decimal_mark` decides only what would be ambiguous."""
    if _ORDINARY.fullmatch(cell):  # Large registers hold little else.
        return float(cell)
    cell = _tidy(cell)
    ambiguous = _AMBIGUOUS.fullmatch(cell)
    if ambiguous and ambiguous[1] != decimal_mark:
        cell = cell.replace(ambiguous[1], "")
    elif not _PLAIN.fullmatch(cell):
        grouped = _GROUPED.fullmatch(cell)
        if not grouped or (grouped[2] or "").startswith(grouped["group"]):
            return None
        cell = cell.replace(grouped["group"], "")
    number = float(cell.replace(",", "."))
    return number if math.isfinite(number) else None


def parse_decimal(cell: str) -> float | None:
    """A number that is never in the thousands, so that either mark parts its decimals."""
    return parse_number(cell, "," if "," in cell else ".")


def numbers_in(text: str) -> list[float]:
    """Those of a text that is only a list of numbers, perhaps in decibels.

    >>> numbers_in("86, 93 97dB(A)"), numbers_in("2024.csv")
    ([86.0, 93.0, 97.0], [])
    """
    words = re.split(r"[\s,;]+", DECIBELS.sub(" ", text).strip(" []()"))
    numbers = [number for number in map(parse_number, words) if number is not None]
    return numbers if len(numbers) == len(words) else []


def parse_decibels(cell: str) -> float | None:
    return parse_decimal(DECIBELS.sub("", cell))
