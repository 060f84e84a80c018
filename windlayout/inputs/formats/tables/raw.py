"""A text file or workbook as rows of cells, before any meaning is given to them."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.angles import parse_angle
from windlayout.inputs.formats.tables.numbers import ambiguous_mark, decimal_marks, parse_number
from windlayout.support import limits
from windlayout.support.errors import InputError
from windlayout.support.files import decode
from windlayout.support.notices import Notify

_SAMPLE_LINES = 200
_FEW_ROWS = 20
OPENING_BYTES = 2**17
WHITESPACE = " "
_RULE = re.compile(r"[-=:+ ]{3,}")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?,;\t])")  # Not a cell such as #N/A.
_WORD_WITH_UNIT = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]{0,20}[\])])?|\S+")


class Row(NamedTuple):
    line: int
    cells: list[str]


class RawTable(NamedTuple):
    """Rows that hold something, each without its trailing empty cells."""

    rows: list[Row]
    delimiter: str | None
    whole: bytes | None = None
    """The file as text in one-byte units, if it is long and `rows` are only its first."""
    names: ColumnNames = ColumnNames()
    remarks: tuple[list[str], ...] = ()
    """The opening comments, and any rows of a title that are not among `rows`."""

    def transposed(self) -> "RawTable":
        columns = zip_longest(*(row.cells for row in self.rows), fillvalue="")
        rows = _kept(Row(at, list(cells)) for at, cells in enumerate(columns, 1))
        return self._replace(rows=rows, whole=None)


class CellReader:
    """Reads cells as numbers. The rest of the table decides what `1,234` means."""

    def __init__(self, raw: RawTable, notify: Notify) -> None:
        self._raw = raw
        self._notify = notify

    def number(self, row: Row, cell: str, label: str) -> float:
        mark = ambiguous_mark(cell)
        value = parse_number(cell, self._decimal_mark(row, cell, mark) if mark else ".")
        if value is None:
            problem = f"{cell[:40]!r} is not a finite number" if cell else "the value is missing"
            raise InputError(f"line {row.line}, {label}: {problem}")
        return value

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for row in self._raw.rows[:5000] for cell in row.cells)

    def _decimal_mark(self, row: Row, cell: str, mark: str) -> str:
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if not self._marks and self._raw.delimiter == ";":
            self._notify(f"line {row.line}: took the {mark!r} in {cell} as the decimal mark")
            self._marks.add(mark)
            return mark
        if mark == "." and not self._marks:
            return mark
        raise InputError(
            f"line {row.line}: {cell} could have a decimal mark or a thousands separator; "
            "write numbers with one kind of decimal mark and no separators"
        )


def count_numbers(cells: list[str]) -> int:
    return sum(parse_number(cell) is not None for cell in cells)


def read_raw_table(source: Source, notify: Notify, opening_only: bool = False) -> RawTable:
    source.require_table()
    return _raw_table(source, notify, opening_only)._replace(names=source.names)


def _raw_table(source: Source, notify: Notify, opening_only: bool) -> RawTable:
    data = source.data
    if source.is_workbook:
        return RawTable(_workbook_rows(source, notify), None)
    if not opening_only or len(data) <= OPENING_BYTES:
        return split_text(decode(data))
    if 0 in data or b"\n" not in data[:OPENING_BYTES]:
        data = decode(data).encode()
    end = data.find(b"\n", OPENING_BYTES // 2) + 1 or len(data)
    return split_text(decode(data[:end]))._replace(whole=data)


def split_text(text: str) -> RawTable:
    if sum(map(text.count, "\n,;\t|")) > limits.MAX_TABLE_CELLS:
        raise _too_many_cells()
    lines = text.split("\n")
    headings = _commented_headings(lines[:_SAMPLE_LINES])
    remarks = []
    # A comment is dropped, unless it may be the header.
    for index, line in enumerate(lines):
        if line.startswith("```"):
            lines[index] = ""
        elif _COMMENT.match(line):
            is_header = index in headings or _may_be_header(lines, index)
            lines[index] = line.lstrip("# \t") if is_header else ""
            if not is_header and index < _SAMPLE_LINES:
                remarks.append([line.lstrip("# \t")])
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        filled = list(islice(filter(str.strip, lines), 5 * _SAMPLE_LINES))
        half = _SAMPLE_LINES // 2  # A logger's title may run to hundreds of lines.
        delimiter = _delimiter(filled[:half] + filled[half:][-half:])
    return RawTable(_kept(_split(lines, delimiter)), delimiter, remarks=tuple(remarks))


def _may_be_header(lines: list[str], index: int) -> bool:
    if index > _SAMPLE_LINES or index + 1 == len(lines):
        return False
    return (
        not any(lines[:index])
        and not lines[index + 1].lstrip().startswith("#")
        and (parse_number(re.split(r"[\s,;]+", lines[index].lstrip("# \t"))[-1]) is None)
    )


def _commented_headings(lines: list[str]) -> list[int]:
    """The comments just above the data that have a word for each column, if no other line has."""

    def cells(line: str) -> list[str]:
        return re.split(r"[,;\t]" if re.search(r"[,;\t]", line) else r"\s+", line.strip("# \t"))

    def is_data(line: str) -> bool:
        return "#" not in line[:3] and 2 * count_numbers(cells(line)) > len(cells(line))

    first = next((at for at, line in enumerate(lines) if is_data(line)), 0)
    width = len(cells(lines[first]))
    found: list[int] = []
    for at in (at for at in reversed(range(first)) if lines[at].strip("# \t")):
        fits = len(cells(lines[at])) == width > 2 and not count_numbers(cells(lines[at]))
        if not (fits and lines[at].lstrip().startswith("#")):
            break
        found.append(at)
    above = (line for line in lines[:first] if not line.lstrip().startswith("#"))
    return [] if any(len(cells(line)) == width for line in above) else found


def _too_many_cells() -> InputError:
    return InputError(f"holds more than the limit of {limits.MAX_TABLE_CELLS:,} cells")


def _split_at_spaces(lines: list[str]) -> Iterator[Row]:
    """Names may hold single spaces where wider gaps part the columns, as the next row shows."""
    words = [_WORD_WITH_UNIT.findall(line) for line in lines]
    for at, line in enumerate(lines):
        by_gaps = re.split(r"\s{2,}|\t", line.strip())
        is_header = len(by_gaps) > 1 and not any(cell[:1] in "+-.0123456789" for cell in by_gaps)
        below = next(filter(count_numbers, words[at + 1 : at + 4]), []) if is_header else []
        yield Row(at + 1, by_gaps if is_header and len(below) != len(words[at]) else words[at])


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == WHITESPACE:
        yield from _split_at_spaces(list(lines))
        return
    reader = csv.reader((f"{text}\n" for text in lines), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            if reader.line_num > line + 1:  # A quoted heading may run over several lines.
                cells = [cell.replace("\n", " ") for cell in cells]
            yield Row(line := reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _kept(rows: Iterable[Row]) -> list[Row]:
    kept = []
    count = 0
    for line, raw in rows:
        count += len(raw)
        if count > limits.MAX_TABLE_CELLS:
            raise _too_many_cells()
        cells = [cell.strip(" \t\n\xa0\u200b\ufeff") for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (cells[-1][-1] in "-=:+" and _RULE.fullmatch("".join(cells))):
            kept.append(Row(line, cells))
    return kept


def _is_value(cell: str) -> bool:
    is_marked = re.search("[°NSEW]", cell) and parse_angle(cell) is not None
    return bool(is_marked) or parse_number(cell) is not None


def _delimiter(sample: list[str]) -> str:
    def numbers_per_row(delimiter: str) -> list[float]:
        """For each row that splits and holds a number, the share of its cells that are numbers."""
        shares: list[float] = []
        if delimiter != WHITESPACE and not any(delimiter in line for line in sample):
            return shares
        for _, cells in _split((line[:20_000] for line in sample), delimiter):
            numbers = [_is_value(cell) for cell in cells if cell.strip()]
            if len(numbers) > 1 and any(numbers):
                shares.append(sum(numbers) / len(numbers))
        return shares

    found = {
        delimiter: numbers_per_row(delimiter) for delimiter in ("\t", ";", "|", ",", WHITESPACE)
    }
    most = max(map(len, found.values()))
    # These three occur in no number, so one that splits the rows is the delimiter.
    for delimiter in "\t;|":
        if found[delimiter] and 2 * len(found[delimiter]) >= most:
            return delimiter
    return "," if sum(found[","]) >= sum(found[WHITESPACE]) else WHITESPACE


def _holds_data(rows: list[Row]) -> bool:
    """A row has two numbers; or most rows have one beside a text, such as a time."""
    counts = [count_numbers(row.cells) for row in rows if len(row.cells) > 1]
    return any(count > 1 for count in counts) or sum(counts) > max(_FEW_ROWS, 0.9 * len(rows))


def _workbook_rows(source: Source, notify: Notify) -> list[Row]:
    name, rows = next(workbook_sheets(source.data))
    if sum(bool(re.fullmatch(r"xl/worksheets/[^/]+xml", one)) for one in source.members) > 1:
        notify(f"read the sheet {name!r}, the first that holds numbers")
    return rows


def workbook_sheets(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    """Those that hold numbers, and at least one. openpyxl refuses XML entities by defusedxml."""
    import openpyxl

    def text(value: object) -> str:
        # An exponent keeps a stored 1.234 from being taken for a thousand and more.
        return "" if value is None else f"{value:.17e}" if isinstance(value, float) else str(value)

    has_any = False
    with _reading_workbook():
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        with _reading_workbook():
            sheet.reset_dimensions()
            values = enumerate(sheet.iter_rows(values_only=True), 1)
            rows = _kept(Row(line, [text(value) for value in row]) for line, row in values)
        if _holds_data(rows[:_SAMPLE_LINES]):
            has_any = True
            yield sheet.title, rows
    if not has_any:
        raise InputError("has no sheet with rows of numbers")


@contextmanager
def _reading_workbook() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parts do.
        raise InputError(f"is not a readable .xlsx workbook ({error})") from None
