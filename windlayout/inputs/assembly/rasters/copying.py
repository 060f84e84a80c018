"""What a problem holds of a raster: the cells about the site, or a coarser copy of them."""

import math

import numpy as np

from windlayout.domain.field import Field
from windlayout.inputs.assembly.rasters.slopes import slopes_deg
from windlayout.inputs.formats.rasters.cells import Cells, RasterFile
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

MOST_OWN_CELLS = 2_000_000
_COARSE_CELLS = 500_000
_MOST_CELLS = 1_000_000_000
_CELLS_AT_ONCE = 2_000_000
_SLOPE_ROUNDING = 1.001


def whole_copy(cells: Cells, notify: Notify) -> RasterFile:
    """Less the values that only mark a gap."""
    values = cells.values()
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
    return RasterFile(Field.of(cells.x, cells.y, values), cells.crs, cells.sign, cells.turn)


def heights_copy(cells: Cells, notify: Notify) -> RasterFile:
    """A coarse cell has the mean of the cells in it, and data only where all of them have."""
    count = math.prod(cells.shape)
    if count <= MOST_OWN_CELLS:
        return whole_copy(cells, notify)
    if count > _MOST_CELLS:
        raise InputError(f"has {count:,} cells about the site; give a coarser one")
    side = min(math.ceil(math.sqrt(count / _COARSE_CELLS)), min(cells.shape) // 2)
    notify(
        f"is very fine, so the search and the pictures use blocks of {side} × {side} cells; "
        "each turbine is checked on the file's own cells"
    )
    x, y = (
        axis[: len(axis) // side * side].reshape(-1, side).mean(axis=1)
        for axis in (cells.x, cells.y)
    )
    step = max(_CELLS_AT_ONCE // (side * len(cells.x)), 1)
    bands = [
        _blocks(cells, side, first * side, min(first + step, len(y)) * side)
        for first in range(0, len(y), step)
    ]
    mean_m, spread_m, steepest_deg = np.concatenate(bands, axis=2)
    mean_m[np.isnan(spread_m + steepest_deg)] = np.nan
    return RasterFile(
        field=Field.of(x, y, mean_m),
        crs=cells.crs,
        sign=cells.sign,
        turn=cells.turn,
        spread_m=np.nan_to_num(spread_m).astype(np.float32),
        steepest_deg=np.nan_to_num(_SLOPE_ROUNDING * steepest_deg).astype(np.float32),
    )


def _blocks(cells: Cells, side: int, start: int, stop: int) -> Floats:
    """The mean, the spread and the steepest slope of each block in these rows."""
    rows = slice(max(start - 1, 0), min(stop + 1, len(cells.y)))
    band = cells.part(slice(0, len(cells.x)), rows)
    heights_m = band.values()
    own = np.s_[: len(cells.x) // side * side, start - rows.start : stop - rows.start]

    def over_blocks(combine: np.ufunc, values: Floats) -> Floats:
        columns = combine.reduce(values[own].reshape(-1, side, stop - start), axis=1)
        return np.asarray(combine.reduce(columns.reshape(len(columns), -1, side), axis=2))

    def with_neighbours(combine: np.ufunc) -> Floats:
        """Near its edge, a cell's value is interpolated toward theirs."""
        padded_m = np.pad(heights_m, 1, "edge")
        across_m = combine(combine(padded_m[:-2], padded_m[1:-1]), padded_m[2:])
        return over_blocks(
            combine, combine(combine(across_m[:, :-2], across_m[:, 1:-1]), across_m[:, 2:])
        )

    mean_m = over_blocks(np.add, heights_m) / side**2
    above_m = with_neighbours(np.maximum) - mean_m
    below_m = mean_m - with_neighbours(np.minimum)
    slopes = slopes_deg(heights_m, (band.x, band.y), cells.crs, cells.turn)
    return np.array([mean_m, np.maximum(above_m, below_m), over_blocks(np.maximum, slopes)])
