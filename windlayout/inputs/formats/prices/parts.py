"""One table from the files, zipped files or sheets into which a market splits it."""

from collections.abc import Sequence

from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.source import Source, member_of
from windlayout.inputs.formats.tables.raw import (
    RawTable,
    count_numbers,
    read_raw_table,
    split_text,
    workbook_sheets,
)
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, decode, naming
from windlayout.support.notices import Notify


def read_parts(paths: Sequence[PathLike], names: ColumnNames, notify: Notify) -> RawTable:
    parts: list[RawTable] = []
    for path in paths:
        with naming(path):
            own = _parts(Source(path, names), len(paths) == 1, notify)
            if parts and _header(own[0]) != _header(parts[0]):
                raise InputError("has other headings than the first of the --prices")
            parts += own
    rows = [*parts[0].rows]
    for part in parts[1:]:
        rows += part.rows[_first_row(part) :]
    return parts[0]._replace(rows=rows, names=names)


def _first_row(part: RawTable) -> int:
    """That of the data, in which most cells begin with a digit."""
    for at, row in enumerate(part.rows):
        if len(row.cells) > 1 and (count_numbers(row.cells) or row.cells[0][:1].isdigit()):
            return at
    return 0


def _header(part: RawTable) -> list[str]:
    return part.rows[_first_row(part) - 1].cells if _first_row(part) else []


def _parts(source: Source, is_alone: bool, notify: Notify) -> list[RawTable]:
    if source.is_workbook:
        sheets = {name: RawTable(rows, None) for name, rows in workbook_sheets(source.data)}
        first = next(iter(sheets))
        alike = [sheet for sheet in sheets.values() if _header(sheet) == _header(sheets[first])]
        if len(sheets) > 1:
            more = f", and {len(alike) - 1} more with the same headings" if alike[1:] else ""
            notify(f"read the sheet {first!r}{more}")
        return alike
    if tables := sorted(name for name in source.members if name.lower().endswith(".csv")):
        members = [split_text(decode(member_of(source, name))) for name in tables]
        if any(_header(member) != _header(members[0]) for member in members):
            raise InputError("its tables have different headings; unpack those that count")
        return members
    return [read_raw_table(source, notify, opening_only=is_alone)]
