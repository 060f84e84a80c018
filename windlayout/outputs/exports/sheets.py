"""Tables as the sheets of an Excel workbook."""

import io
from collections.abc import Mapping, Sequence
from copy import copy
from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np

from windlayout.outputs.exports.tables import UNPRINTABLE, Columns

_MOST_LETTERS = 80
_REMARK_LETTERS = 100
_LINE_POINTS = 14


class Part(NamedTuple):
    """One of the tables that stand below each other on a sheet."""

    columns: Columns
    title: str = ""
    remarks: Sequence[str] = ()


def book_bytes(sheets: Mapping[str, Sequence[Part]]) -> bytes:
    """A sheet without any columns is left out."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, parts in sheets.items():
        if parts := [part for part in parts if part.columns]:
            _Writer(book.create_sheet(title)).write(parts)
    book.save(data := io.BytesIO())
    return data.getvalue()


class _Writer:
    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._styles: dict[object, Any] = {}

    def write(self, parts: Sequence[Part]) -> None:
        sheet = self._sheet
        # Headings that stayed in view would stand over the columns of another table.
        sheet.freeze_panes = "B1" if parts[1:] else "B2"
        sheet.page_setup.orientation = "landscape"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
        letters: dict[int, int] = {}
        for part in parts:
            for column, (heading, values) in enumerate(part.columns.items(), 1):
                own = max(len(str(value)) for value in (*heading.split(), *values))
                letters[column] = min(max(own, letters.get(column, 0)), _MOST_LETTERS)
        row = 1
        for columns, title, remarks in parts:
            if title:
                self._cell(row, 1, title, "left", is_bold=True)
                row += 1
            for column, (heading, values) in enumerate(columns.items(), 1):
                self._column(row, column, heading, values, letters[column])
            row += 1 + max(map(len, columns.values()))
            for line in (line for remark in remarks for line in wrap(remark, _REMARK_LETTERS)):
                row += 1
                self._cell(row, 1, line, "left")
            row += 1 + bool(remarks)

    def _column(
        self, top: int, column: int, heading: str, values: Sequence[Any], letters: int
    ) -> None:
        """Rows get their heights here, since not every program fits them to wrapped text."""
        decimals = max(map(_decimals, set(values)))
        side = "left" if any(isinstance(value, str) for value in values) else "right"
        cell = self._cell(top, column, heading, side, is_bold=True, wraps=True)
        self._sheet.column_dimensions[cell.column_letter].width = letters + 4
        for row, value in enumerate([heading, *values], top):
            is_text = isinstance(value, str)
            if row > top and value is not None:
                self._cell(row, column, value, side, wraps=is_text, decimals=decimals)
            if is_text and (row == top or len(value) > letters + 2):
                size = self._sheet.row_dimensions[row]
                size.height = max(size.height or 0, _LINE_POINTS * len(wrap(value, letters + 2)))

    def _cell(
        self,
        row: int,
        column: int,
        value: Any,
        side: str,
        is_bold: bool = False,
        wraps: bool = False,
        decimals: int = 0,
    ) -> Any:
        is_text = isinstance(value, str)
        cell = self._sheet.cell(row, column, UNPRINTABLE.sub(" ", value) if is_text else value)
        if is_text:
            cell.data_type = "s"
        key = side, is_bold, wraps, None if is_text else decimals
        if key in self._styles:  # Looking a style up anew takes most of the time of a long table.
            cell._style = copy(self._styles[key])
            return cell
        from openpyxl.styles import Alignment, Font

        upright = "bottom" if is_bold else "top"
        cell.alignment = Alignment(side, upright, wrap_text=wraps, indent=int(side == "left"))
        cell.font = Font("Arial", 10, bold=is_bold)
        if not is_text:
            cell.number_format = f"0.{'0' * decimals}".rstrip(".")
        self._styles[key] = cell._style
        return cell


def _decimals(value: Any) -> int:
    if not isinstance(value, float):
        return 0
    return len(np.format_float_positional(value, trim=".").partition(".")[2])
