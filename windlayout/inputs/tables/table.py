"""The one tolerant table reader: finds the header, and gives columns by role, in SI units."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from windlayout.inputs.tables.raw import CellReader, RawTable, Row, count_numbers
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify

Vocabulary = Mapping[str, str]
"""Role -> pattern for a column's name, in lower case without unit, spaces or punctuation."""

_HEADER_SEARCH_ROWS = 60
_BRACKETS = re.compile(r"[\[({]([^\])}]*)[\])}]")
_BARE_UNIT = (
    r"m/s|ms-1|m s-1|m_s|ms|mps|km/h|kmh|knots|kts?|mph|km|ft|m|[kmg]?w|deg(?:rees?)?|°|%|pct"
)
_TRAILING_UNIT = re.compile(rf"(?:[\s_,]+(?:in )?|\s*/\s*)({_BARE_UNIT})$")
_HEIGHT = re.compile(r"(?:at|@)?[\s_]*(\d+(?:\.\d+)?)[\s_]*m(?![a-z/])|(?<=[a-z])[\s_]?(\d{2,3})$")
_UNIT_ROW_CELL = re.compile(rf"[\[(].*[\])]|{_BARE_UNIT}|-|kn|", re.IGNORECASE)
_FOOTER = re.compile(r"(total|sum|summe|mean|average|all)\b", re.IGNORECASE)


class Column(NamedTuple):
    position: int
    label: str
    unit: str = ""
    height_m: float | None = None


def _describe(position: int, label: str) -> tuple[str, Column]:
    """A header cell's bare name, and its unit and measuring height where it gives them."""
    text = unicodedata.normalize("NFKC", label[:200]).lower().strip().replace("−", "-")
    height = _HEIGHT.search(text)
    text = _HEIGHT.sub("", text)
    units = [unit for unit in _BRACKETS.findall(text) if unit.strip(" -")]
    text = _BRACKETS.sub("", text).strip()
    if trailing := _TRAILING_UNIT.search(text):
        units, text = [trailing[1]], text[: trailing.start()]
    unit = re.sub(r"[\s_^]", "", units[-1]) if units else ""
    height_m = float(height[1] or height[2]) if height else None
    return re.sub(r"[\W_]", "", text), Column(position, label, unit, height_m)


def _roles(cells: list[str], vocabulary: Vocabulary) -> dict[str, list[Column]]:
    roles: dict[str, list[Column]] = {}
    for position, cell in enumerate(cells[:2000]):
        name, column = _describe(position, cell)
        role = next((role for role, names in vocabulary.items() if re.fullmatch(names, name)), None)
        if role:
            roles.setdefault(role, []).append(column)
    return roles


class Table:
    """The data rows under a header, past any title, unit row, repeated header or footer."""

    def __init__(self, raw: RawTable, vocabulary: Vocabulary, notify: Notify) -> None:
        self._notify, self._cells = notify, CellReader(raw, notify)
        top = raw.rows[:_HEADER_SEARCH_ROWS]
        first = next((at for at, row in enumerate(top) if count_numbers(row.cells) > 1), None)
        matches = [len(_roles(row.cells, vocabulary)) for row in top]
        self.header: list[str] = []
        if max(matches, default=0) > 1:
            first = matches.index(max(matches)) + 1
        elif first is None:
            raise InputError("holds no table of numbers")
        if first and len(raw.rows[first - 1].cells) > 1:
            self.header = raw.rows[first - 1].cells
        rows = [row for row in raw.rows[first:] if row.cells != self.header]
        if self.header and rows and all(map(_UNIT_ROW_CELL.fullmatch, rows[0].cells)):
            units = rows.pop(0).cells + [""] * len(self.header)
            self.header = [
                f"{name} [{unit.strip('[]()')}]" if unit else name
                for name, unit in zip(self.header, units, strict=False)
            ]
        while rows and _is_footer(rows[-1]):
            notify(f"line {rows[-1].line} is not data and was skipped: {rows[-1].cells[0]:.40}")
            rows.pop()
        if not rows:
            raise InputError("has a header but no rows of data")
        self.rows = rows
        self.roles = _roles(self.header, vocabulary)

    def column(self, role: str) -> Column:
        """The one column with this role."""
        if role not in self.roles:
            found = ", ".join(filter(None, self.header[:12])) or "no header row"
            raise InputError(f"has no {role} column (found {found})")
        columns = self.roles[role]
        if len(columns) > 1:
            labels = " and ".join(repr(column.label) for column in columns)
            raise InputError(f"has more than one {role} column, {labels}; keep one")
        return columns[0]

    def texts(self, column: Column) -> list[str]:
        at = column.position
        return [row.cells[at] if at < len(row.cells) else "" for row in self.rows]

    def numbers(
        self,
        column: Column,
        units: Mapping[str, float] | None = None,
        words: Mapping[str, float] | None = None,
    ) -> Floats:
        """A column, times its unit's factor in `units`. `words` are texts that stand for values."""
        if units is not None and column.unit not in units:
            known = ", ".join(filter(None, units))
            raise InputError(f"the unit of column {column.label!r} is not one of {known}")
        values = np.empty(len(self.rows))
        for at, (row, cell) in enumerate(zip(self.rows, self.texts(column), strict=True)):
            if self.roles and len(row.cells) > len(self.header):
                raise InputError(
                    f"line {row.line} has {len(row.cells)} values under {len(self.header)} headings"
                )
            value = words.get(cell.lower()) if words else None
            values[at] = self._cells.number(row, cell, column.label) if value is None else value
        factor = units[column.unit] if units else 1.0
        if factor != 1 and column.unit not in ("kw", "mw"):
            self._notify(f"converted column {column.label!r} to SI units")
        return values * factor

    def refuse_where(self, bad: np.ndarray, cause: str) -> None:
        """Name the first line where `bad` holds."""
        if bad.any():
            raise InputError(f"line {self.rows[int(bad.argmax())].line}: {cause}")


def _is_footer(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    is_remark = len(filled) == 1 and len(filled[0].split()) > 1 and filled[0][0].isalpha()
    return is_remark or bool(_FOOTER.match(filled[0]))
