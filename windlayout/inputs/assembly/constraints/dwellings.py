"""The dwellings at which noise and shadow flicker are limited."""

from typing import NamedTuple

import numpy as np

from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.points import load_points
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.declaration import paths_of
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import require_count
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import CHECKED_AGAIN, Notice

_NAMES = ("name", "address", "label", "dwelling", "house", "receptor", "id")


class Dwellings(NamedTuple):
    xy_m: Floats
    names: tuple[str, ...]
    files: dict[PathLike, Points]
    """Empty if they are those of the base problem."""


def load_dwellings(context: LoadContext) -> Dwellings | None:
    notify, base = context.notify_about("dwellings"), context.base
    start = (base.noise or base.flicker) if base else None
    if not (paths := paths_of(context.options.dwellings)):
        return Dwellings(context.from_base(start.xy_m), start.names, {}) if start else None
    if start:
        notify(Notice("--dwellings replaces those of the run", CHECKED_AGAIN))
    files = {path: load_points(path, Use.DWELLINGS, context, notify) for path in paths}
    xy_m, names = (
        np.vstack([one.xy for one in files.values()]),
        sum(map(_names, files.values()), ()),
    )
    with naming(" and ".join(map(str, paths))):
        require_count("the number of dwellings", len(xy_m), 1, limits.MAX_DWELLINGS)
    return Dwellings(xy_m, names * any(names), files)


def _names(points: Points) -> tuple[str, ...]:
    named = {column.name: cells for column, cells in points.attributes if any(cells)}
    names = next((named[name] for name in _NAMES if name in named), [""] * len(points.xy))
    return tuple(" ".join(name.split())[:60] for name in names)
