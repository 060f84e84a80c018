"""The one tolerant table reader: finds the header, and gives columns by role, in SI units."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.tables.columns import Column, Vocabulary, describe, unit_named
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.inputs.formats.tables.raw import CellReader, RawTable, Row, count_numbers
from windlayout.inputs.formats.tables.renaming import renamed
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed

_MOST_TITLE_ROWS = 1000
_MOST_NUMERIC_TITLE_ROWS = 30
_ALSO_IN_TITLES = {"time zone", "unit"}
_UNIT_ROW_CELL = re.compile(r"[\[(].*[\])]|-|")
_PER_ENERGY = re.compile(r"^\D*/ ?[km]wh\W*$", re.IGNORECASE)
_FOOTER = re.compile(r"(total|sum|summe|mean|average|all)\b", re.IGNORECASE)


Words = Callable[[str], float | None]
"""Reads a cell that is not a plain number."""


def no_words(cell: str) -> None:
    return None


def _roles(cells: list[str], vocabulary: Vocabulary) -> dict[str, list[Column]]:
    roles: dict[str, list[Column]] = {}
    for position, cell in enumerate(cells[:2000]):
        if cell and (role := vocabulary(column := describe(position, cell))):
            roles.setdefault(role, []).append(column)
    return roles


def _first_data_row(raw: RawTable, vocabulary: Vocabulary) -> int:
    """After the row that names the most roles, or else the first row of numbers."""
    matches = []
    numeric = []
    for at, row in enumerate(raw.rows[:_MOST_TITLE_ROWS]):
        roles = _roles(renamed(row.cells, raw.names, vocabulary), vocabulary)
        matches.append(len(roles.keys() - _ALSO_IN_TITLES))
        numeric += [at] if count_numbers(row.cells) > 1 else []
        if len(numeric) > (2 if max(matches) > 2 else _MOST_NUMERIC_TITLE_ROWS):
            break
    if max(matches, default=0) > 1:
        return matches.index(max(matches)) + 1
    if not numeric:
        raise InputError("holds no table of numbers")
    return numeric[0]


def _is_unit_row(cells: list[str]) -> bool:
    if all(map(_UNIT_ROW_CELL.fullmatch, cells)):
        return True
    units = [cell for cell in cells if unit_named(cell) or _PER_ENERGY.search(cell)]
    is_plain = {*cells} - {*units} <= {"", "-"} and len(cells) > 1  # As in "-, -, m".
    return not count_numbers(cells) and any(is_plain or len(cell) > 1 for cell in units)


def with_units(header: list[str], units: list[str]) -> list[str]:
    padded = units + [""] * len(header)
    return [
        f"{name} [{unit.strip('[]()')}]" if unit.strip("-") else name
        for name, unit in zip(header, padded, strict=False)
    ]


class Table:
    """The data rows under a header, past any title, unit row, repeated header or footer.

    `others` knows further headings that --columns may give, and which do not mark a header.
    """

    def __init__(
        self,
        raw: RawTable,
        vocabulary: Vocabulary,
        notify: Notify,
        others: Vocabulary | None = None,
    ) -> None:
        self.raw = raw
        self._notify = notify
        self._cells = CellReader(raw, notify)
        first = _first_data_row(raw, vocabulary)
        has_header = first and len(raw.rows[first - 1].cells) > 1
        self.header = raw.rows[first - 1].cells if has_header else []
        self.title = "\n".join(" ".join(row.cells) for row in raw.rows[: max(first - 1, 0)])
        self.title_rows = [*raw.remarks, *(row.cells for row in raw.rows[: max(first - 1, 0)])]
        rows = [row for row in raw.rows[first:] if row.cells != self.header]
        if self.header and rows and _is_unit_row(rows[0].cells):
            self.header = with_units(self.header, rows.pop(0).cells)
        while rows and _is_footer(rows[-1]):
            notify(f"line {rows[-1].line} is not data and was skipped: {rows[-1].cells[0]:.40}")
            rows.pop()
        if not rows:
            raise InputError("has a header but no rows of data")
        self.rows = rows

        def any_role(column: Column) -> str | None:
            return vocabulary(column) or (others(column) if others else None)

        self.own_header = self.header
        """As the file has it, before --columns."""
        own = set(self.header)
        self.header = renamed(self.header, raw.names, any_role, notify, len(rows[0].cells))
        self.roles = _roles(self.header, vocabulary)
        self.named_roles = _roles([new for new in self.header if new not in own], vocabulary).keys()

    @property
    def found(self) -> str:
        """The headings, for an error message."""
        return f"found {', '.join(filter(None, self.header[:12])) or 'no header row'}"

    def heading_of(self, column: Column) -> str:
        """What --columns calls it, and then what the file does, so that no unit or zone is lost."""
        own = self.own_header[column.position : column.position + 1]
        return " ".join(dict.fromkeys([column.label, *own]))

    def column(self, role: str) -> Column:
        """The one column with this role."""
        if role not in self.roles:
            remedy = f"name it with {columns_flag(role, 'HEADING')}"
            if not self.header:
                remedy = f"add one, or number the columns, as in {columns_flag(role, '1,...')}"
            raise InputError(f"has no {role} column ({self.found}); {remedy}")
        columns = self.roles[role]
        if len(columns) > 1:
            labels = " and ".join(repr(column.label) for column in columns)
            raise InputError(f"has more than one {role} column, {labels}; --columns chooses one")
        return columns[0]

    def texts(self, column: Column) -> list[str]:
        at = column.position
        return [row.cells[at] if at < len(row.cells) else "" for row in self.rows]

    def require_aligned(self) -> None:
        for row in self.rows if self.roles else ():
            if len(row.cells) > len(self.header):
                raise InputError(
                    f"line {row.line} has {len(row.cells)} values under {len(self.header)} headings"
                )

    def factor(self, column: Column, units: Mapping[str, float]) -> float:
        """To SI units, by the column's unit in `units`."""
        if column.unit not in units:
            known = ", ".join(filter(None, units))
            raise InputError(f"the unit of column {column.label!r} is not one of {known}")
        if units[column.unit] != 1:
            self._notify(f"converted column {column.label!r} to SI units")
        return units[column.unit]

    def numbers(
        self,
        column: Column,
        units: Mapping[str, float] | None = None,
        words: Words = no_words,
    ) -> Floats:
        """A column in SI units."""
        factor = self.factor(column, units) if units else 1.0
        self.require_aligned()
        values = np.empty(len(self.rows))
        for at, (row, cell) in enumerate(zip(self.rows, self.texts(column), strict=True)):
            value = words(cell)
            values[at] = self._cells.number(row, cell, column.label) if value is None else value
        return values * factor

    def skip_faulty_rows(self, columns: list[Column], words: Words, only_empty: bool) -> None:
        """Leave out the rows that lack a number in these columns, unless most rows do."""
        sound = []
        causes = []
        for row, *cells in zip(self.rows, *map(self.texts, columns), strict=True):
            is_aligned = len(row.cells) <= len(self.header)
            is_sound = is_aligned and all(
                parse_number(c) is not None or words(c) is not None for c in cells
            )
            if is_sound or (only_empty and any(cells)):
                sound.append(row)
            elif not is_aligned:
                causes.append(f"line {row.line} has too many values")
            else:
                causes.append(f"line {row.line} has {listed(cells) if any(cells) else 'none'}")
        if causes and len(sound) >= len(causes):
            skipped = f"left out {counted(len(causes), 'row')} without usable coordinates"
            self._notify(InputWarning(f"{skipped} ({causes[0]}); mend the file if they count"))
            self.rows = sound

    def refuse_where(self, bad: np.ndarray, cause: str) -> None:
        """Name the first line where `bad` holds."""
        if bad.any():
            raise InputError(f"line {self.rows[int(bad.argmax())].line}: {cause}")


def _is_footer(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    is_remark = len(filled) == 1 and len(filled[0].split()) > 1 and filled[0][0].isalpha()
    return is_remark or bool(_FOOTER.match(filled[0]))
