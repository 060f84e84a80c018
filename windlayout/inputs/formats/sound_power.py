"""A turbine's sound power, as a number, a list of octave bands, or a maker's table."""

import re
from typing import Any

import numpy as np

from windlayout.domain.noise import BANDS_HZ, decibels, intensity, octave_bands_db, total_db
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import numbers_in, parse_decibels
from windlayout.inputs.formats.tables.raw import RawTable, read_raw_table
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile
from windlayout.support.notices import InputWarning, Notify, about

_A_WEIGHTS_DB = np.array([-26.2, -16.1, -8.6, -3.2, 0.0, 1.2, 1.0, -1.1])
"""The A-weighting of the octave bands, by IEC 61672-1."""
_MOST_DB = 140
_THIRDS = np.arange(-1, 23)
"""Counted from 63 Hz, so that every third one is an octave's centre."""
_FREQUENCY = re.compile(r"(?:[a-z_ ]*?)(\d+(?:[.,]\d+)?) ?(k)? ?(?:hz)?(?: ?[\[(].*)?")
_WEIGHTED = re.compile(r"db ?\(?a\b|l_?wa|a[- ]weighted|a[- ]bewertet")
_UNWEIGHTED = re.compile(r"db ?\(?(z|lin)\b|l_?wz|unweighted|unbewertet|linear")
_TOTAL = re.compile(r"l_?wa?\b|l_?wa|sound|schall|noise|\bdb")


def load_sound_power(given: Any, notify: Notify) -> Floats:
    """From a file, or from one level or several."""
    if isinstance(given, InputFile):
        of_file = about(given.path, notify)
        with naming(given.path):
            table = read_raw_table(Source(given.readable()), of_file)
            return _spectrum_db(loudest_levels_db(table, of_file), notify)
    levels_db: Any = numbers_in(given) if isinstance(given, str) else given
    return _spectrum_db(finite_array("the sound power", levels_db).ravel(), notify)


def _spectrum_db(levels_db: Floats, notify: Notify) -> Floats:
    bands_db = octave_bands_db(levels_db)
    if len(levels_db) == 1:
        notify(
            f"sound power: {levels_db[0]:g} dB(A) is spread over a generic spectrum; "
            "--sound-power also takes the maker's octave bands"
        )
    elif bands_db[0] > bands_db[4]:
        notify(
            InputWarning(
                "sound power: it is higher at 63 Hz than at 1 kHz, as unweighted levels are; "
                "--sound-power takes dB(A), or a table headed dB(Z)"
            )
        )
    return bands_db


def _third(cell: str) -> int | None:
    """The third-octave band that a heading names."""
    found = _FREQUENCY.fullmatch(
        re.sub(r"(?<=\d)[., ](?=\d{3}(?!\d| ?k))", "", cell.lower().strip())
    )
    hertz = found and float(found[1].replace(",", ".")) * (1000 if found[2] else 1)
    if not hertz:
        return None
    thirds = 10 * np.log10(hertz / 1000) + 12
    return round(thirds) if abs(thirds - round(thirds)) < 0.1 else None


def loudest_levels_db(raw: RawTable, notify: Notify) -> Floats:
    """Bands may run along a row or down a column. Of several spectra the loudest counts."""
    text = " ".join(cell for row in raw.rows for cell in row.cells).lower()
    if len(bare_db := numbers_in(text)) in (1, len(BANDS_HZ)):
        return np.array(bare_db)
    spectra_db = _spectra_db(raw, notify) or _spectra_db(raw.transposed(), notify)
    if not spectra_db:
        spectra_db = _totals_db(raw)
    elif _UNWEIGHTED.search(text):
        if _WEIGHTED.search(text):
            raise InputError("has both A-weighted and unweighted levels; keep one kind")
        notify("its levels are unweighted, so the A-weighting is added")
        spectra_db = [bands_db + _A_WEIGHTS_DB for bands_db in spectra_db]
    loudest_db = max(spectra_db, key=total_db)
    if len(spectra_db) > 1:
        notify(
            f"took the loudest of its {len(spectra_db)} entries, {total_db(loudest_db):.1f} dB(A)"
        )
    return loudest_db


def has_bands(headings: list[str]) -> bool:
    return {*map(_third, headings)} >= {*_THIRDS[1::3].tolist()}


def is_unweighted(heading: str) -> bool:
    return bool(_UNWEIGHTED.search(heading.lower()))


def _spectra_db(raw: RawTable, notify: Notify) -> list[Floats]:
    for at, row in enumerate(raw.rows[:100]):
        if not has_bands(row.cells):
            continue
        places = {_third(cell): place for place, cell in enumerate(row.cells)}
        is_fine = len(places.keys() & {*_THIRDS.tolist()}) > 2 * len(BANDS_HZ)
        used = [places.get(third) for third in (_THIRDS if is_fine else _THIRDS[1::3]).tolist()]
        spectra_db = []
        for other in raw.rows[at + 1 :] + raw.rows[:at]:
            cells = other.cells + [""] * len(row.cells)
            levels_db = [-np.inf if p is None else parse_decibels(cells[p]) for p in used]
            is_level = other.line > row.line or max(db or 0 for db in levels_db) < _MOST_DB
            if None not in levels_db and is_level:
                spectra_db.append(
                    decibels(intensity(np.array(levels_db).reshape(8, -1)).sum(axis=1))
                )
            elif other.line > row.line and levels_db.count(None) < len(used) / 2:
                raise InputError("one of its spectra lacks a level in some band")
        if is_fine and spectra_db:
            notify("summed its third-octave bands into octaves")
        return spectra_db
    return []


def _totals_db(raw: RawTable) -> list[Floats]:
    """A total for each wind speed or mode."""
    headings = " ".join(cell for row in raw.rows[:20] for cell in row.cells).lower()
    totals_db = [
        np.array([level_db])
        for column in raw.transposed().rows
        if any(_TOTAL.search(cell.lower()) for cell in column.cells)
        for level_db in map(parse_decibels, column.cells)
        if level_db and level_db > 40
    ]
    if not totals_db or re.search("hz|freq|band|octave", headings):
        bands = ", ".join(map(str, BANDS_HZ))
        raise InputError(f"needs a level for each of {bands} Hz, or a column of totals named LwA")
    return totals_db
