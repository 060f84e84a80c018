"""Reading the part of a raster that lies about the site, and laying it on the site's axes."""

from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.domain.field import NO_DATA_ON_SITE, Field
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.formats.rasters import gdal, netcdf, points
from windlayout.inputs.formats.rasters.grid import MOST_NODES, Locate, RasterFile
from windlayout.inputs.formats.source import Source, reader_of
from windlayout.support import crs as systems
from windlayout.support.arrays import Axes, Floats, even_axes, grid_points
from windlayout.support.errors import InputError
from windlayout.support.input_file import InputFile
from windlayout.support.notices import Notify

READERS = (gdal.READER, netcdf.READER, points.WINDIO)
_AROUND_LAYOUT_M = 40e3
_MARGIN = 0.1


def _box_m(site: Site) -> Floats:
    box_m = np.reshape(site.outline.bounds, (2, 2))
    if site.is_everywhere:
        box_m = site.origin_m + np.outer([-1, 1], [_AROUND_LAYOUT_M] * 2)
    return np.asarray(box_m + np.outer([-1, 1], [_MARGIN * np.ptp(box_m, axis=0).max()] * 2))


def locator(context: LoadContext, notify: Notify) -> Locate:
    site = context.site
    return partial(locating.locate_grid, site, context.options.crs, _box_m(site), notify)


def read_heights(file: InputFile, context: LoadContext, notify: Notify) -> RasterFile:
    """Depths or elevations, from any of the formats."""

    def read(tell: Notify) -> RasterFile:
        source = Source(file.readable(), context.names)
        reader: Callable[..., RasterFile] = reader_of(source, READERS) or points.read_table
        return reader(source, locator(context, tell), tell)

    return file.read(context.question("heights", RasterFile), read, notify)


def is_even(field: Field) -> bool:
    return all(np.ptp(step) < 0.01 * step.min() for step in map(np.diff, field.axes_m))


def on_site(field: Field, system: str | None, site: Site) -> Field:
    """The field on evenly spaced axes in the site's metres."""
    if system in (None, site.crs) and is_even(field):
        x_m, y_m = (np.linspace(axis[0], axis[-1], len(axis)) for axis in field.axes_m)
        return Field(x_m, y_m, field.values, field.known)
    axes_m = _finer_axes_m(field, system, _box_m(site))
    return Field(*axes_m, *locating.resampled(field, system, site, axes_m))


def _finer_axes_m(field: Field, system: str | None, box_m: Floats) -> Axes:
    cell = min(float(np.median(np.diff(axis))) for axis in field.axes_m)
    cell_m = cell * (systems.unit_m(system) if system else 1)
    step_m = max(cell_m / 4, np.sqrt(4 * np.ptp(box_m, axis=0).prod() / MOST_NODES))
    return even_axes(box_m[0], box_m[1], np.maximum(np.ptp(box_m, axis=0) // step_m, 50))


def values_on_site(field: Field, site: Site) -> Floats:
    """Those of the nodes inside the boundary that have data, or else of all that have."""
    outline = copy(site.outline)
    shapely.prepare(outline)  # Not the site's own, which threads share.
    inside = shapely.contains_xy(outline, *grid_points(field.axes_m).T).reshape(field.known.shape)
    chosen = field.known & inside if (field.known & inside).any() else field.known
    if not chosen.any():
        raise InputError(NO_DATA_ON_SITE)
    return np.asarray(field.values[chosen])
