"""WAsP resource grids (`.wrg`) and resource files (`.rsf`).

A row has a name, x, y, the elevation, the height, A, k and power for all directions and the number
of sectors; and then for each sector its frequency x 1000, A x 10 and k x 100. Neither the columns
nor the spaces of that can be trusted alone: some programs shift a column, and full fields touch.

The file is read twice, so that only the sectors of rows near the site are ever held.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.wind.grid_nodes import wind_from_nodes
from windlayout.inputs.formats.wind.measured import (
    MeasuredWind,
    WindReader,
    WindRequest,
    nearest_of_heights,
)
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError, require_number
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import listed

_SECTOR_EDGES = (0, 4, 8, 13)
_SECTOR_WIDTH = 13
_HEAD_WIDTH = 72
_SCALES = np.array([[1000], [10], [100]])
_MOST_SECTORS = 360
_NOT_A_ROW = "is cut short, or is not in the columns of a WAsP resource file"


def _recognises(source: Source) -> bool:
    return source.suffix in (".wrg", ".rsf") or bool(re.match(r".*\nGridPoint ", source.opening))


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options()
    opening = next(source.blocks_of_lines(limits.MAX_GRID_BYTES), [])[:2]
    header = _header(opening[0]) if opening else None
    if len(opening) <= bool(header):
        raise InputError("is cut short: it has no rows")
    sectors = _sector_count(opening[bool(header)])
    blocks = partial(_blocks, source, bool(header))
    places = np.concatenate([_places(lines, first, sectors) for first, lines in blocks()])
    if header:
        _require_whole(header, places, notify)
    heights_m = np.unique(places[places[:, 2] > 0, 2]).tolist()
    # Where no row gives A for all directions, only that summary is missing.
    is_missing = (places[:, 3] < 0) & (places[:, 3] >= 0).any()

    def climates(rows: Ints) -> Iterator[Floats]:
        for first, lines in blocks():
            own = rows[slice(*rows.searchsorted([first, first + len(lines)]))]
            if len(own):
                climate = _sectors([lines[row] for row in own - first], own, sectors)
                yield np.where(is_missing[own, None, None], np.nan, climate)

    def read_at(height_m: float, notify: Notify) -> MeasuredWind:
        rows = np.flatnonzero((places[:, 2] == height_m) | (len(heights_m) < 2))
        return wind_from_nodes(places[rows, :2], sectors, climates(rows), request, notify)

    if not heights_m:
        return read_at(0, notify)
    nearest_m = min(heights_m, key=request.off_hub_m)
    # Only heights at the same places tell of the shear. Others are those of other turbines.
    own_m = places[places[:, 2] == nearest_m, :2]
    alike_m = (
        [
            m
            for m in heights_m
            if np.array_equal(_sorted(places[places[:, 2] == m, :2]), _sorted(own_m))
        ]
        if heights_m[1:]
        else heights_m
    )
    if len(alike_m) < len(heights_m):
        others = listed(f"{m:g}" for m in heights_m if m not in alike_m)
        line = f"its points at {others} m are left out, since they are not those at {nearest_m:g} m"
        notify(
            InputWarning(f"{line}; give --wind one height")
            if 2 * len(own_m) <= len(places)
            else line
        )
    return nearest_of_heights(alike_m, read_at, request.hub_height_m, notify)


def _sorted(xy: Floats) -> Floats:
    return np.sort(xy @ [1, 1j])


def _blocks(source: Source, has_header: bool) -> Iterator[tuple[int, list[bytes]]]:
    """Rows, with the index of the first."""
    first = 0
    for at, lines in enumerate(source.blocks_of_lines(limits.MAX_GRID_BYTES)):
        rows = lines[1:] if has_header and not at else lines
        yield first, rows
        first += len(rows)


def _header(line: bytes) -> list[float] | None:
    """A .wrg's counts of nodes along x and y, the first node, and the side of a cell."""
    with suppress(ValueError):
        if len(words := line.split()) == 5:
            return [require_number("its first line", float(word)) for word in words]
    return None


def _require_whole(header: list[float], places: Floats, notify: Notify) -> None:
    columns, rows, west, south, cell = header
    if len(places) >= columns * rows:
        return
    promise = (
        f"{len(places):,} of the {columns:,.0f} × {rows:,.0f} rows that its first line promises"
    )
    corners = np.array([[west, south]]) + cell * np.array(
        [[columns - 1, rows - 1], [columns - 1, 0]]
    )
    if not all((np.abs(places[:, :2] - corner) < cell / 2).all(axis=1).any() for corner in corners):
        raise InputError(f"is cut short: it has {promise}")
    notify(f"has only {promise}")


def _sector_count(line: bytes) -> int:
    words = line.split()
    for count in range(1, _MOST_SECTORS + 1):
        head = line[: -count * _SECTOR_WIDTH]
        in_columns = abs(len(head) - _HEAD_WIDTH) < 6 and head[-3:].strip() == b"%d" % count
        if in_columns or (
            8 <= len(words) - 3 * count < 14 and words[-3 * count - 1] == b"%d" % count
        ):
            return count
    raise InputError(f"its first row {_NOT_A_ROW}")


def _places(lines: list[bytes], first: int, sectors: int) -> Floats:
    """Each row's x, y, height, and A for all directions."""
    count = b"%d" % sectors
    values = np.empty((len(lines), 4))
    for at, line in enumerate(lines):
        try:
            values[at] = _place(line, sectors, count)
        except ValueError:
            raise InputError(f"row {first + at + 1:,} {_NOT_A_ROW}") from None
    return values


def _place(line: bytes, sectors: int, count: bytes) -> tuple[float, ...]:
    is_standard = (
        len(line) == _HEAD_WIDTH + sectors * _SECTOR_WIDTH and line[69:72].strip() == count
    )
    if is_standard and b" " not in line[19:20] + line[29:30] + line[37:38] + line[42:43]:
        with suppress(ValueError):
            return float(line[10:20]), float(line[20:30]), float(line[38:43]), float(line[43:48])
    words = line[: -sectors * _SECTOR_WIDTH].split()
    if words[-1:] != [count] or not _is_in_columns(line, sectors):
        words = line.split()[: -3 * sectors]
    x, y, _, height_m, scale_ms, _, _, stated = words[-8:]
    if stated != count:
        raise ValueError(stated)
    return float(x), float(y), float(height_m), float(scale_ms)


def _is_in_columns(line: bytes, sectors: int) -> bool:
    """Whether every sector's fields end where they should."""
    tail = line[-sectors * _SECTOR_WIDTH :]
    return all(tail[edge - 1 :: _SECTOR_WIDTH].isdigit() for edge in _SECTOR_EDGES[1:])


def _sectors(lines: list[bytes], rows: Ints, sectors: int) -> Floats:
    """[row, quantity, sector]. Whole numbers in their columns are read together, as digits."""
    width = sectors * _SECTOR_WIDTH
    text = np.frombuffer(b"".join(line[-width:].rjust(width) for line in lines), np.uint8)
    text = text.reshape(len(lines), sectors, _SECTOR_WIDTH)
    is_digit = (text >= ord("0")) & (text <= ord("9"))
    is_space = text == ord(" ")
    digits = np.where(is_digit, text - ord("0"), 0)
    values = np.empty((len(lines), 3, sectors))
    is_plain = (is_digit | is_space).all(axis=(1, 2))
    for quantity, (start, end) in enumerate(pairwise(_SECTOR_EDGES)):
        values[:, quantity] = digits[..., start:end] @ 10.0 ** np.arange(end - start)[::-1]
        has_gap = is_digit[..., start : end - 1] & is_space[..., start + 1 : end]
        is_plain &= is_digit[..., end - 1].all(axis=1) & ~has_gap.any(axis=(1, 2))
    for at in np.flatnonzero(~is_plain):
        words = lines[at].replace(b"-", b" -").split()[-3 * sectors :]
        try:
            values[at] = np.reshape(list(map(float, words)), (sectors, 3)).T
        except ValueError:
            raise InputError(f"row {rows[at] + 1:,} {_NOT_A_ROW}") from None
    return np.asarray(values / _SCALES)


READER = WindReader(_recognises, _read)
