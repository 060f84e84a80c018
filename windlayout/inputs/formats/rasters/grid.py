"""What the bathymetry readers share: cutting a grid to the site, and gridding points."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree, QhullError

from windlayout.domain.field import Field
from windlayout.inputs.formats.lattice import grid_axes, nearest_nodes
from windlayout.inputs.formats.source import Reader, Source
from windlayout.inputs.formats.tables.columns import HEIGHT_UNITS_M, unit_named
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

MOST_NODES = 1_000_000
_NO_DATA = 9999
_MOST_SCATTERED, _GRIDDED_NODES, _GAP = 200_000, 250_000, 8
"""The last is in usual distances between points."""

ReadBlock = Callable[[slice, slice], tuple[Floats, Floats, Floats]]
"""From columns and rows: their x, their y, and `values[column, row]`."""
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


class RasterFile(NamedTuple):
    field: Field
    """In the file's own coordinates, and with the file's own sign."""
    crs: str | None
    sign: Sign


RasterReader = Reader[Callable[[Source, Locate, Notify], RasterFile]]


def metres_per_unit(unit: str, name: str) -> float:
    """Words may follow the unit, as in "m below LAT"."""
    word = re.split(r"[\s,]", unit.strip().lower())[0]
    known = unit_named(unit) or unit_named(word) or word
    if known not in HEIGHT_UNITS_M:
        raise InputError(f"its {name} is in {unit[:20]!r}, and not in metres or feet")
    return HEIGHT_UNITS_M[known]


def corners(x: Floats, y: Floats) -> Floats:
    return np.array([[x.min(), y.min()], [x.max(), y.max()]], dtype=np.float64)


def near_site(
    x: Floats, y: Floats, read: ReadBlock, crs: str | None, locate: Locate, notify: Notify
) -> tuple[Floats, Floats, Floats, str | None]:
    """The part of a grid around the site, and its system. It is thinned if it is very fine.

    Axes may fall. A site across the seam of a grid in degrees takes a part from either end.
    """
    for axis in (x, y):
        if len(axis) < 2 or not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
            raise InputError("needs two coordinates or more along each axis, in order")
    crs, box = locate(corners(x, y), crs)
    turns = (0, -360, 360) if systems.is_geographic(crs) else (0,)
    spans = {turn: span for turn in turns if (span := _span(x + turn, *box[:, 0]))}
    rows = _span(y, *box[:, 1]) or range(2)
    stride = int(np.ceil(np.sqrt(sum(map(len, spans.values())) * len(rows) / MOST_NODES)))
    if stride > 1:
        notify(f"is very fine, so only one node in {stride} along each axis is used")
    blocks = {
        turn: read(*(slice(span.start, span.stop, stride) for span in (columns, rows)))
        for turn, columns in spans.items()
    }
    x = np.concatenate([block[0] + turn for turn, block in blocks.items()])
    columns = np.unique(x.round(7), return_index=True)[1]
    values = np.concatenate([block[2] for block in blocks.values()])
    return x[columns], next(iter(blocks.values()))[1], values[columns], crs


def _span(axis: Floats, low: float, high: float) -> range | None:
    reach = 2 * np.abs(np.diff(axis)).max()
    if not len(within := np.flatnonzero((axis >= low - reach) & (axis <= high + reach))):
        return None
    return range(min(int(within[0]), len(axis) - 2), max(int(within[-1]) + 1, 2))


def blocks_of(x: Floats, y: Floats, values: Any) -> ReadBlock:
    """For `values[column, row]` that can be sliced, and may be read only then."""
    return lambda columns, rows: (x[columns], y[rows], np.asarray(values[columns, rows]))


def from_grid(
    x: Floats, y: Floats, values: Floats, crs: str | None, sign: Sign, notify: Notify
) -> RasterFile:
    """Take `values[column, row]` on axes that rise or fall, less those that only mark a gap."""
    columns, rows = np.argsort(x), np.argsort(y)
    values = np.asarray(values, np.float64)[columns][:, rows]
    values[~(np.abs(values) < _NO_DATA)] = np.nan
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    for end, inner in ((0, 1), (-1, -2)) if len(levels) > 8 else ():
        is_apart = abs(levels[end] - levels[inner]) > 0.3 * np.ptp(levels)
        if is_apart and counts[end] > 0.01 * values.size and levels[end]:
            values[values == levels[end]] = np.nan
            notify(
                InputWarning(
                    f"much of it is exactly {levels[end]:g}, far from any other value, which is "
                    "taken as no data; check its axes too, with `windlayout inspect --out map.html`"
                )
            )
    return RasterFile(Field.of(x[columns], y[rows], values), crs, sign)


def from_points(
    xy: Floats, values: Floats, crs: str | None, sign: Sign, locate: Locate, notify: Notify
) -> RasterFile:
    """Take the nodes of a grid in any order, or scattered points."""
    is_placed = np.isfinite(xy).all(axis=1)
    if is_placed.sum() < 3:
        raise InputError("needs at least three points with coordinates")
    xy = xy[is_placed]
    values = np.where(np.abs(values) < _NO_DATA, values, np.nan)[is_placed]
    crs, box = locate(corners(*xy.T), crs)
    if systems.is_geographic(crs):  # The site may lie across the seam.
        xy[:, 0] -= 360 * ((xy[:, 0] - box[:, 0].mean()) / 360).round()
    # Any few points lie on some sparse grid.
    if axes := grid_axes(xy, 5 if len(xy) > 25 else 1, even=False):
        x, y = axes
        grid = np.full(list(map(len, axes)), np.nan)
        grid[*nearest_nodes(xy, axes).T] = values
        near = near_site(x, y, blocks_of(x, y, grid), crs, lambda *_: (crs, box), notify)
        return from_grid(*near, sign, notify)
    has_value = np.isfinite(values)
    return from_grid(*_gridded(xy[has_value], values[has_value], box, notify), crs, sign, notify)


def _gridded(
    xy: Floats, values: Floats, box: Floats, notify: Notify
) -> tuple[Floats, Floats, Floats]:
    """Linear between the points, and no data outside them or in a wide gap."""
    from scipy.interpolate import LinearNDInterpolator  # Slow to import.

    size = np.ptp(box, axis=0)
    chosen = np.flatnonzero(((xy > box[0] - size) & (xy < box[1] + size)).all(axis=1))
    chosen = np.arange(len(xy)) if len(xy) < 1000 else chosen
    chosen = np.random.default_rng(0).permutation(chosen)[:_MOST_SCATTERED]
    notify(f"interpolated between {counted(len(chosen), 'scattered point')}")
    # In these units the box is a square, whatever the file's are.
    points = (xy[chosen] - box[0]) / size
    axis = np.linspace(0, 1, int(np.clip(4 * len(chosen) ** 0.5, 200, _GRIDDED_NODES**0.5)))
    nodes = grid_points([axis, axis])
    try:
        between = LinearNDInterpolator(points, values[chosen])
    except (QhullError, ValueError):
        raise InputError("its points near the site span no area") from None
    grid = between(nodes)
    apart, nearest = KDTree(points).query(nodes)
    sides = np.linalg.norm(np.diff(points[between.tri.simplices[:, [0, 1, 2, 0]]], axis=1), axis=2)
    grid[apart > _GAP / 2 * np.median(sides.max(axis=1))] = np.nan
    grid = np.where(np.isnan(grid) & (apart < axis[1]), values[chosen][nearest], grid)
    return box[0, 0] + axis * size[0], box[0, 1] + axis * size[1], grid.reshape(len(axis), -1)
