"""Several tiles as the cells of one raster."""

from collections.abc import Sequence

import numpy as np

from windlayout.domain.field import Field
from windlayout.domain.projection import Projection
from windlayout.inputs.formats.rasters.cells import Cells, corners
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify
from windlayout.support.wording import counted

_OFF_CENTRE = 0.02
"""Tiles share their cells if the centres agree to this share of a cell."""


def mosaic(tiles: Sequence[Cells], notify: Notify) -> Cells:
    """On the cells of the finest. Where tiles with those cells overlap, the first counts."""
    if len(tiles) == 1:
        return tiles[0]
    if any(tile.turn is not None for tile in tiles):
        raise InputError("a rotated raster cannot be one of several tiles; merge them in a GIS")
    if len({tile.sign.down for tile in tiles} - {0}) > 1:
        raise InputError("some of the tiles hold depths, and some elevations")
    finest = min(tiles, key=_cell_area_m2)
    origin = np.array([finest.x[0], finest.y[0]])
    steps = finest.steps
    spans = [(_box_in(finest, tile) - origin) / steps for tile in tiles]
    first = np.min([span[0] for span in spans], axis=0).round()
    last = np.max([span[1] for span in spans], axis=0).round()
    x, y = (origin[at] + steps[at] * np.arange(first[at], last[at] + 1) for at in range(2))
    aligned = []
    others = []
    for tile, span in zip(tiles, spans, strict=True):
        is_on_centres = np.abs(span - span.round()).max() < _OFF_CENTRE
        has_as_many = (np.ptp(span.round(), axis=0) + 1 == tile.shape).all()
        if tile.crs == finest.crs and tile.is_even and is_on_centres and has_as_many:
            aligned.append((tile, (span[0].round() - first).astype(int)))
        else:
            others.append(tile)
    if others:
        notify(f"{counted(len(others), 'tile')} with other cells had to be resampled to the finest")

    def read(columns: slice, rows: slice) -> Floats:
        low = np.array([columns.start, rows.start])
        high = np.array([columns.stop, rows.stop])
        values = np.full(high - low, np.nan)
        for tile, corner in aligned:
            start, stop = np.maximum(low, corner), np.minimum(high, corner + tile.shape)
            if (start < stop).all():
                place = values[*map(slice, start - low, stop - low)]
                own = tile.read(*map(slice, (start - corner).tolist(), (stop - corner).tolist()))
                np.copyto(place, own, where=np.isnan(place))
        for tile in others:
            if len(gaps := np.argwhere(np.isnan(values))):
                nodes = np.column_stack([x[columns][gaps[:, 0]], y[rows][gaps[:, 1]]])
                values[*gaps.T] = _resampled(tile, _between(finest, tile).to_axes(nodes))
        return values

    sign = max((tile.sign for tile in tiles), key=lambda sign: (sign.is_stated, abs(sign.down)))
    return Cells(x, y, read, finest.crs, sign, finest.unit)


def _cell_area_m2(tile: Cells) -> float:
    """It is rounded, so that the first of several equal tiles is the finest."""
    return float(f"{tile.steps.prod() * systems.unit_m(tile.crs) ** 2:.3g}")


def _between(source: Cells, target: Cells) -> Projection:
    return Projection(source.crs, target.crs, float(target.x.mean()))


def _box_in(finest: Cells, tile: Cells) -> Floats:
    own = corners(tile.x, tile.y)
    return corners(*_between(tile, finest).to_axes(grid_points(list(own.T))).T)


def _resampled(tile: Cells, at: Floats) -> Floats:
    part = tile.around(corners(*at.T), 2)
    values = part.values()
    if np.isnan(values).all():
        return np.full(len(at), np.nan)
    field = Field.of(part.x, part.y, values)
    return np.where(field.covers(at), field.at(at), np.nan)
