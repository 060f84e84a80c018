"""The dwellings at which noise and shadow flicker are limited."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.points import load_points
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.tables.points import Points
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved, entries_of

_NAMES = ("name", "address", "label", "dwelling", "house", "receptor", "id")


class Dwellings(NamedTuple):
    xy_m: Floats
    names: tuple[str, ...]
    files: Sequence[tuple[str, Points]]
    """Each file's path, with its dwellings and their columns."""


def load_dwellings(context: LoadContext) -> Dwellings | None:
    entries = entries_of(context.options.dwellings)
    if context.options.dwellings_where and not any(isinstance(e, InputFile) for e in entries):
        raise InputError("--dwellings-where chooses among the features of a --dwellings file")
    if not entries:
        return None
    files = [(str(entry), _points(entry, context)) for entry in entries]
    xy_m = np.vstack([points.xy for _, points in files])
    names = tuple(name for _, points in files for name in _names(points))
    with naming(" and ".join(map(str, entries))):
        require_count("the number of dwellings", len(xy_m), 1, limits.MAX_DWELLINGS)
    return Dwellings(xy_m, names if any(names) else (), files)


def _points(entry: InputFile | Resolved, context: LoadContext) -> Points:
    if isinstance(entry, InputFile):
        return load_points(entry, Use.DWELLINGS, context, context.notify_about("dwellings"))
    points: Points = entry.part.value(Points)
    return points._replace(xy=context.on_site(points.xy, entry.crs))


def _names(points: Points) -> tuple[str, ...]:
    named = {column.name: cells for column, cells in points.attributes if any(cells)}
    names = next((named[name] for name in _NAMES if name in named), [""] * len(points.xy))
    return tuple(" ".join(name.split())[:60] for name in names)
