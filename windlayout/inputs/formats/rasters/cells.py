"""What every raster reader gives: a file's cells, of which only those asked for are read."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from windlayout.domain.field import Field
from windlayout.inputs.formats.source import Reader, Source
from windlayout.inputs.formats.tables.columns import HEIGHT_UNITS_M, unit_named
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

_NO_DATA = 9999
_GAP_MARKS = (9999, 32767, 32768, 99999)
_UNEVEN = 0.01

ReadBlock = Callable[[slice, slice], Floats]
"""From columns and rows to `values[column, row]`, with NaN for no data."""
Locate = Callable[[Floats, str | None], tuple[str | None, Floats]]
"""From a file's corners and the system that it names: its system, and the site's box in that."""


class Sign(NamedTuple):
    """What a file says of its values: 1 for depths, -1 for elevations, and 0 for nothing."""

    down: int = 0
    is_stated: bool = False
    """Whether its metadata say so, and not only a name, which writers use loosely."""

    @classmethod
    def named(cls, name: str) -> "Sign":
        is_elevation = re.search("elev|altitude|topo|bed.?level", name.lower())
        return cls(-1 if is_elevation else 1 if re.search("depth|tiefe", name.lower()) else 0)


class Cells(NamedTuple):
    x: Floats
    y: Floats
    """The centres of the cells, rising."""
    read: ReadBlock
    crs: str | None = None
    sign: Sign = Sign()
    unit: float | None = None
    """The factor to metres or to metres per second, if the file names a unit."""
    turn: Floats | None = None
    """See `Projection`."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x), len(self.y)

    @property
    def steps(self) -> Floats:
        return np.array([np.ptp(axis) / (len(axis) - 1) for axis in (self.x, self.y)])

    @property
    def is_even(self) -> bool:
        return _is_even(self.x) and _is_even(self.y)

    def values(self) -> Floats:
        return self.read(slice(0, len(self.x)), slice(0, len(self.y)))

    def part(self, columns: slice, rows: slice) -> "Cells":
        def read(across: slice, up: slice) -> Floats:
            return self.read(_shifted(across, columns.start), _shifted(up, rows.start))

        return self._replace(x=self.x[columns], y=self.y[rows], read=read)

    def around(self, box: Floats, spare_cells: int) -> "Cells":
        """Those in a box on its axes, and so many more on each side."""
        spans = []
        for axis, (low, high) in zip((self.x, self.y), box.T, strict=True):
            start = np.clip(axis.searchsorted(low) - spare_cells, 0, len(axis) - 2)
            stop = np.clip(axis.searchsorted(high, "right") + spare_cells, start + 2, len(axis))
            spans.append(slice(int(start), int(stop)))
        return self.part(*spans)

    def in_unit(self, unit: float) -> "Cells":
        """In SI units, and without the values that only mark a gap."""

        def read(columns: slice, rows: slice) -> Floats:
            return without_gap_marks(np.asarray(self.read(columns, rows), np.float64), unit) * unit

        return self._replace(read=read, unit=1.0)


def without_gap_marks(values: Floats, unit: float) -> Floats:
    """NaN for the values that only mark a gap. In feet, some of those could pass for heights."""
    is_known = np.abs(values) < _NO_DATA / unit
    if unit < 1:
        is_known &= ~np.isin(np.abs(values), _GAP_MARKS)
    return np.where(is_known, values, np.nan)


def _shifted(span: slice, by: int) -> slice:
    return slice(span.start + by, span.stop + by)


def _is_even(axis: Floats) -> bool:
    return bool(np.ptp(np.diff(axis)) < _UNEVEN * np.diff(axis).min())


def cells_of(x: Floats, y: Floats, read: ReadBlock, **others: Any) -> Cells:
    """Take axes that rise or fall. Those that were rounded become even again."""
    for axis in (x, y):
        if len(axis) < 2 or not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
            raise InputError("needs two coordinates or more along each axis, in order")

    def own(span: slice, axis: Floats) -> slice:
        return span if axis[0] < axis[1] else slice(len(axis) - span.stop, len(axis) - span.start)

    def read_rising(columns: slice, rows: slice) -> Floats:
        values = np.asarray(read(own(columns, x), own(rows, y)))
        return values[:: 1 if x[0] < x[1] else -1, :: 1 if y[0] < y[1] else -1]

    x_up, y_up = (
        np.linspace(axis[0], axis[-1], len(axis)) if _is_even(axis) else axis
        for axis in (np.sort(x), np.sort(y))
    )
    return Cells(x_up, y_up, read_rising, **others)


class RasterFile(NamedTuple):
    """The cells around a site, as a run file keeps them."""

    field: Field
    """On the file's own axes, and with the file's own sign."""
    crs: str | None
    sign: Sign
    turn: Floats | None = None
    spread_m: Floats | None = None
    steepest_deg: Floats | None = None
    """The last two describe the file's own cells within each cell of a coarser copy."""


RasterReader = Reader[Callable[[Source, Locate, Notify], Cells]]


def metres_per_unit(unit: str, name: str) -> float | None:
    """Words may follow the unit, as in "m below LAT"."""
    word = re.split(r"[\s,]", unit.strip().lower())[0]
    known = unit_named(unit) or unit_named(word) or word
    if known not in HEIGHT_UNITS_M:
        raise InputError(f"its {name} is in {unit[:20]!r}, and not in metres or feet")
    return HEIGHT_UNITS_M[known] if known else None


def corners(x: Floats, y: Floats) -> Floats:
    return np.array([[x.min(), y.min()], [x.max(), y.max()]], dtype=np.float64)
