"""Whole columns of a table that may be millions of rows long. What is no number is a gap."""

import io
import math
import re
import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.numbers import decimal_marks, parse_decimal, parse_number
from windlayout.inputs.formats.tables.raw import WHITESPACE
from windlayout.inputs.formats.tables.table import Table
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError


class BulkColumns:
    """Only the columns that are asked for are parsed."""

    def __init__(self, table: Table, numbers: Iterable[Column], texts: Iterable[Column]) -> None:
        table.require_aligned()
        numbers = list(numbers)
        texts = list(texts)
        marks = decimal_marks(cell for column in numbers for cell in table.texts(column)[:50])
        self.decimal_mark = marks.pop() if len(marks) == 1 else None
        """The one that the numbers prove to be in use."""
        if table.raw.whole is None:
            frame = pd.DataFrame(
                {c.position: table.texts(c) for c in numbers + texts}, dtype=object
            )
        else:
            frame = _read_whole(table, table.raw.whole, numbers, texts, self.decimal_mark)
        self._frame = frame
        self.rows = len(frame)

    def texts(self, column: Column) -> Any:
        return self._frame[column.position].to_numpy(dtype=object, na_value="")

    def numbers(
        self,
        column: Column,
        words: Mapping[str, float] | None = None,
        decimal_mark: str | None = None,
    ) -> Floats:
        """`words` are texts that stand for values. Without a `decimal_mark`, 1,234 is a decimal."""
        values = self._frame[column.position]
        if values.dtype.kind in "fiub":
            return np.asarray(values, dtype=np.float64)

        def read(cell: object) -> float:
            text = str(cell).strip()
            number = parse_number(text, decimal_mark) if decimal_mark else parse_decimal(text)
            number = (words or {}).get(text.lower(), number)
            return math.nan if number is None else number

        codes, distinct = pd.factorize(values)
        return np.array([*map(read, distinct), math.nan])[codes]


def _read_whole(
    table: Table, data: bytes, numbers: list[Column], texts: list[Column], decimal_mark: str | None
) -> Any:
    stream = io.BytesIO(data)
    positions = sorted({c.position for c in numbers + texts})
    for line_end in islice(re.finditer(rb"\r\n?|\n", data), table.rows[0].line - 1):
        stream.seek(line_end.end())
    delimiter = table.raw.delimiter
    width = max(positions[-1] + 1, len(table.rows[0].cells))
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if delimiter == WHITESPACE else delimiter,
                decimal="," if decimal_mark == "," and delimiter != "," else ".",
                names=range(width),
                usecols=positions,
                index_col=False,
                dtype={column.position: object for column in texts},
                skipinitialspace=True,
                encoding_errors="replace",
            )
    except ValueError as error:
        raise InputError(f"cannot be read as a table: {str(error).strip():.120}") from None
    return frame
