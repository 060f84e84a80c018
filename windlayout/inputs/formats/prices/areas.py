"""Choosing one price area, from a table that has several in its rows or in its columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from windlayout.inputs.formats.naming import is_called
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.support.arrays import Bools
from windlayout.support.errors import InputError
from windlayout.support.wording import listed, quoted

Labels = Mapping[Column, Any]
"""The cells of the columns that hold neither times nor prices."""


def called(name: str, texts: Sequence[str]) -> list[str]:
    """Those that are this name, or else those that have it as a word, as BZN|DK1 has DK1."""
    word = re.compile(rf"(?<![^\W_]){re.escape(name.strip())}(?![^\W_])", re.IGNORECASE)
    return [text for text in texts if is_called(text, name)] or [
        text
        for text in texts
        if word.search(text) or word.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", text))
    ]


def rows_of_area(name: str, labels: Labels) -> tuple[Bools, str] | None:
    """The rows that a column gives this name, and the name as it has it."""
    for cells in labels.values():
        found = called(name, list(dict.fromkeys(cells)))
        if len(found) > 1:
            raise InputError(f"--price-area {name} fits {listed(found)}; give one of them in full")
        if found:
            return cells == found[0], found[0]
    return None


def choices(labels: Labels, times: Sequence[Any]) -> tuple[str, list[str]] | None:
    """The heading and the values of the column that best tells rows of the same time apart."""
    frame = pd.DataFrame(dict(enumerate(times)))
    if 4 * (repeats := frame.duplicated().sum()) < len(frame):
        return None
    ranked = []
    for column, cells in labels.items():
        names = list(dict.fromkeys(cells))
        left = frame.assign(label=cells).duplicated().sum()
        is_number = parse_number(names[0]) is not None
        if left <= 0.6 * repeats and 2 * len(names) <= len(cells):
            ranked.append((is_number, left, column.position, column.label, names))
    return min(ranked)[3:] if ranked else None


def require_one_area(labels: Labels, times: Sequence[Any], rows: Bools) -> None:
    own = {column: cells[rows] for column, cells in labels.items()}
    if found := choices(own, [np.asarray(cells)[rows] for cells in times]):
        heading, names = found
        raise InputError(
            f"has a price for each of {len(names):,} values of {heading!r}: {listed(names, 20)}; "
            f"choose one, as in --price-area {quoted(names[0])}"
        )
