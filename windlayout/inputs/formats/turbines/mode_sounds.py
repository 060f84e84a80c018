"""The sound power of each mode, from a table with a row or a column for each."""

from typing import NamedTuple

import numpy as np

from windlayout.inputs.formats.sound_power import has_bands, is_unweighted, loudest_levels_db
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.numbers import parse_decibels
from windlayout.inputs.formats.tables.raw import RawTable, Row, read_raw_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.turbines.curve_table import curve_role, mode_in, rows_by_mode
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.notices import Notify, ignore_notice

_PLAUSIBLE_DB = (60, 130)
_BLANKS = ("", "-", "–", "0", "n/a", "na", "nan")


class ModeSounds(NamedTuple):
    levels_db: dict[str, Floats]
    """By mode, at its loudest: a total, or octave bands. A mode without any is left out."""
    has_curves: bool


def read_mode_sounds(source: Source, notify: Notify) -> ModeSounds:
    raw = read_raw_table(source, notify)
    if has_bands(raw.rows[0].cells):  # A mode's heading alone would not mark this header.
        raw = raw._replace(rows=[_with_total(row, at == 0) for at, row in enumerate(raw.rows)])
    table = Table(raw, curve_role, notify)
    table.require_aligned()
    if "mode" in table.roles:
        found = {}
        for name, rows in rows_by_mode(table).items():
            with naming(f"its mode {name!r:.40}"):
                found[name] = _of_rows(table, rows)
        has_curves = "power" in table.roles
    else:
        powers = table.roles.get("power", [])
        columns = [*table.roles.get("sound power", []), *(c for c in powers if _is_sound(table, c))]
        found = {mode_in(c): _loudest_db(c, table.rows) for c in columns if mode_in(c)}
        has_curves = any(mode_in(column) for column in powers if column not in columns)
    if not (found or has_curves):
        raise InputError(
            f"has no noise modes ({table.found}); it needs the columns mode and sound power, and "
            "for the curves, wind speed, power and Ct"
        )
    return ModeSounds({name: own for name, own in found.items() if len(own)}, has_curves)


def _with_total(row: Row, is_header: bool) -> Row:
    return row._replace(cells=[*row.cells, "LwA"]) if is_header else row


def _of_rows(table: Table, rows: list[Row]) -> Floats:
    if has_bands(table.header):
        return loudest_levels_db(RawTable([Row(0, table.header), *rows], ","), ignore_notice)
    if "sound power" not in table.roles:
        return np.empty(0)
    return _loudest_db(table.column("sound power"), rows)


def _is_sound(table: Table, column: Column) -> bool:
    """Under a heading that only names a mode, no power curve keeps to so narrow a range."""
    values = [parse_decibels(cell) or 0 for cell in table.texts(column) if cell not in _BLANKS]
    return bool(values) and _PLAUSIBLE_DB[0] < min(values) <= max(values) < _PLAUSIBLE_DB[1]


def _loudest_db(column: Column, rows: list[Row]) -> Floats:
    if is_unweighted(column.label):
        raise InputError(f"its {column.label!r} is unweighted; give dB(A), or octave bands")
    levels_db = []
    for row in rows:
        cell = "".join(row.cells[column.position : column.position + 1])
        level_db = parse_decibels(cell)
        if cell.lower() in _BLANKS or level_db == 0:
            continue
        if level_db is None or not _PLAUSIBLE_DB[0] < level_db < _PLAUSIBLE_DB[1]:
            raise InputError(f"line {row.line}: {cell!r:.30} is no sound power in dB(A)")
        levels_db.append(level_db)
    return np.sort(levels_db)[-1:]
