"""The ground far around the site, on square cells and without gaps, for the wind and shadows."""

import math
from typing import NamedTuple

import numpy as np
import scipy  # It loads ndimage at first use, which keeps start-up short.
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.derived_zones import covered_area
from windlayout.domain.field import Field
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.rasters import tiles
from windlayout.inputs.assembly.rasters.copying import whole_copy
from windlayout.inputs.assembly.rasters.site_raster import SiteRaster, on_site
from windlayout.inputs.assembly.rasters.slopes import middle_cell_m
from windlayout.inputs.formats.rasters.cells import Cells, RasterFile
from windlayout.support.arrays import Bools, Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.input_file import InputFile, entries_of
from windlayout.support.notices import InputWarning, Notify, about

_FINEST_M, _COARSEST_M = 20.0, 100.0
_MOST_NODES_ACROSS = 1000
_CELLS_AT_ONCE = 2_000_000
_MOST_CELLS = 1_000_000_000
_POINTS_AT_ONCE = 100_000
_SHORE_M = 10.0
"""A gap is sea if a tenth of the ground around it is lower than this."""
_LARGE_GAP_KM2 = 1.0
_ABOUT_GAPS = "around the site,"


class Relief(NamedTuple):
    ground: Field
    """It is `known` within the file's edges, and repeats those beyond them."""
    extent: BaseGeometry
    """The part of the file that was read."""
    cell_m: float
    """The size of the file's cells, or of the blocks that were made of them."""
    path: str


def has_relief(context: LoadContext) -> bool:
    """An older run holds its terrain only as far as the site goes."""
    files = entries_of(context.options.terrain)
    return bool(files) and all(isinstance(file, InputFile) for file in files)


def load_relief(context: LoadContext, purpose: str, box_m: Floats, notify: Notify) -> Relief:
    options = context.options
    request = tiles.RasterRequest(
        purpose, unit=options.terrain_unit, unit_flag="--terrain-unit", box_m=box_m
    )
    source = SiteRaster(entries_of(options.terrain), request, context)
    least_m = max(_FINEST_M, np.ptp(box_m, axis=0).max() / _MOST_NODES_ACROSS)
    lines: list[str] = []

    def copied(cells: Cells, tell: Notify) -> RasterFile:
        return _without_gaps(_in_blocks(cells, least_m), tell)

    raster = source.read(lines.append, copied)
    for line in lines:  # The terrain's own reading has said the rest.
        if line.startswith(_ABOUT_GAPS):
            about(source.path, notify)(line)
    field = on_site(raster, context.site)
    cell_m = float(middle_cell_m(field.axes_m, raster.crs, raster.turn).min())
    extent = covered_area(field)
    width_m, height_m = (float(axis_m[1] - axis_m[0]) for axis_m in field.axes_m)
    if field.projection is None and math.isclose(width_m, height_m, rel_tol=1e-6):
        cell_m = width_m  # So that its own nodes stay as they are.
    step_m = cell_m / math.ceil(cell_m / max(_COARSEST_M, least_m) - 1e-6)
    return Relief(_squared(field, extent, box_m, step_m, context), extent, cell_m, source.path)


def _in_blocks(cells: Cells, least_m: float) -> Cells:
    """Elevations, as the means of blocks of cells. The sea bed counts as a gap."""
    if (count := math.prod(cells.shape)) > _MOST_CELLS:
        raise InputError(f"has {count:,} cells about the site; give a coarser one")
    sizes_m = middle_cell_m((cells.x, cells.y), cells.crs, cells.turn)
    sides = np.ceil(least_m / sizes_m - 0.05).clip(1, np.array(cells.shape) // 2).astype(int)
    across, up = sides.tolist()
    x, y = (
        axis[: len(axis) // side * side].reshape(-1, side).mean(axis=1)
        for axis, side in ((cells.x, across), (cells.y, up))
    )
    means_m = np.empty((len(x), len(y)))
    step = max(_CELLS_AT_ONCE // (len(cells.x) * up), 1)
    for first in range(0, len(y), step):
        last = min(first + step, len(y))
        heights_m = cells.read(slice(0, len(x) * across), slice(first * up, last * up))
        heights_m = heights_m.reshape(len(x), across, -1, up) * (-1 if cells.sign.down > 0 else 1)
        is_land = heights_m >= 0
        sums_m = np.where(is_land, heights_m, 0).sum(axis=(1, 3))
        with np.errstate(invalid="ignore"):
            means_m[:, first:last] = sums_m / is_land.sum(axis=(1, 3))
    return cells._replace(x=x, y=y, read=lambda columns, rows: means_m[columns, rows])


def _without_gaps(cells: Cells, notify: Notify) -> RasterFile:
    everywhere = np.ones(cells.shape, bool)
    if np.isnan(cells.values()).all():
        notify(InputWarning(f"{_ABOUT_GAPS} none of it is above sea level, so it is taken as flat"))
        field = Field(cells.x, cells.y, np.zeros(cells.shape, np.float32), everywhere)
        return RasterFile(field, cells.crs, cells.sign, cells.turn)
    raster = whole_copy(cells, notify)
    heights_m = raster.field.values.astype(np.float32)
    is_gap = ~raster.field.known
    is_sea = _sea(heights_m, is_gap)
    heights_m[is_sea] = 0
    cell_km2 = middle_cell_m((cells.x, cells.y), cells.crs, cells.turn).prod() / 1e6
    if is_sea.any():
        area = f"{is_sea.sum() * cell_km2:.3g} km²"
        notify(f"{_ABOUT_GAPS} {area} below 0 m or without data are taken as sea, at 0 m")
    if (is_void := is_gap & ~is_sea).any():
        from rasterio.fill import fillnodata

        heights_m = fillnodata(heights_m, ~is_void, max_search_distance=max(cells.shape))
        line = (
            f"{_ABOUT_GAPS} gaps of {is_void.sum() * cell_km2:.3g} km² are filled from their rims"
        )
        is_large = is_void.sum() * cell_km2 > _LARGE_GAP_KM2
        notify(InputWarning(f"{line}; give a --terrain without them") if is_large else line)
    return raster._replace(field=Field(cells.x, cells.y, heights_m, everywhere))


def _sea(heights_m: Floats, is_gap: Bools) -> Bools:
    """A gap's cells hold the height of the nearest known one, so its edge has those of its rim."""
    gaps, count = scipy.ndimage.label(is_gap)
    is_edge = is_gap & scipy.ndimage.binary_dilation(~is_gap)
    edges = np.bincount(gaps[is_edge], minlength=count + 1)
    shores = np.bincount(gaps[is_edge], heights_m[is_edge] < _SHORE_M, count + 1)
    return np.asarray(is_gap & (shores >= 0.1 * edges)[gaps])


def _squared(
    field: Field, extent: BaseGeometry, box_m: Floats, step_m: float, context: LoadContext
) -> Field:
    """On the site's axes. It goes beyond the file's edges only where the site does."""
    low_m, high_m = np.reshape(extent.bounds, (2, 2)) + np.outer([1, -1], [step_m / 2] * 2)
    inner_m = tiles.box_m(context)
    low_m = np.minimum(np.maximum(low_m, box_m[0]), inner_m[0])
    high_m = np.maximum(np.minimum(high_m, box_m[1]), inner_m[1])
    node_m = field.to_site(np.array([[field.x_m[0], field.y_m[0]]]))[0]
    first = np.floor((low_m - node_m) / step_m + 1e-6)
    last = np.ceil((high_m - node_m) / step_m - 1e-6)
    x_m, y_m = (node_m[at] + step_m * np.arange(first[at], last[at] + 1) for at in range(2))
    nodes_m = grid_points([x_m, y_m])
    parts_m = np.array_split(nodes_m, 1 + len(nodes_m) // _POINTS_AT_ONCE)
    heights_m = np.concatenate([field.at(part_m).astype(np.float32) for part_m in parts_m])
    shapely.prepare(extent)
    known = shapely.intersects_xy(extent, x_m[:, None], y_m)
    return Field(x_m, y_m, heights_m.reshape(known.shape), known)
