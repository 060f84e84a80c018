"""The cells that lie about the site, from one raster or from several tiles."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.formats.rasters import gdal, netcdf, points
from windlayout.inputs.formats.rasters.cells import Cells, Locate, corners
from windlayout.inputs.formats.rasters.mosaic import mosaic
from windlayout.inputs.formats.source import Reader, Source, reader_of
from windlayout.inputs.formats.tables.columns import FOOT_M
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import require_choice
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile
from windlayout.support.notices import InputWarning, Notify, ignore_notice

_READERS: Sequence[Reader[Any]] = (gdal.READER, netcdf.READER, points.WINDIO)
_UNITS_M = {"m": 1.0, "ft": FOOT_M}
_MARGIN = 0.1
_WITHOUT_LAYOUT_M = 40e3
_LEAST_MARGIN_M = 1e3
"""Around a layout that has no site."""
_SPARE_WITHOUT_SITE = 200


def read_heights(source: Source, locate: Locate, notify: Notify) -> Cells:
    """Depths or elevations, from any of the formats."""
    reader = reader_of(source, _READERS)
    return reader(source, locate, notify) if reader else points.read_table(source, locate, notify)


class RasterRequest(NamedTuple):
    purpose: str = "heights"
    reader: Callable[[Source, Locate, Notify], Cells] = read_heights
    spare_cells: int = 2
    """How many are kept beyond the site's margin."""
    unit: str | None = None
    unit_flag: str = ""
    """The option that gave `unit`."""
    box_m: Floats | None = None
    """The area to read, if not that of the site."""


def box_m(context: LoadContext) -> Floats:
    """The site's bounds with a margin, or those of the layout if it has no site."""
    site = context.site
    bounds_m = np.reshape(site.outline.bounds, (2, 2))
    margin_m = 0.0
    if site.is_everywhere and context.options.layout_bounds_m:
        bounds_m = np.reshape(context.options.layout_bounds_m, (2, 2))
        margin_m = _LEAST_MARGIN_M
    elif site.is_everywhere:
        bounds_m = site.origin_m + np.outer([-1, 1], [_WITHOUT_LAYOUT_M] * 2)
    margin_m = max(margin_m, _MARGIN * np.ptp(bounds_m, axis=0).max())
    return np.asarray(bounds_m + np.outer([-1, 1], [margin_m] * 2))


def locator(context: LoadContext, notify: Notify, own_box_m: Floats | None = None) -> Locate:
    wanted_m = box_m(context) if own_box_m is None else own_box_m
    return partial(locating.locate_grid, context.site, context.options.crs, wanted_m, notify)


def box_with(context: LoadContext, points_m: Floats, margin_m: float = 0.0) -> Floats:
    """`box_m`, or more where the site and these points need it to have this margin."""
    inner_m = box_m(context)
    core_m = (
        inner_m if context.site.is_everywhere else np.reshape(context.site.outline.bounds, (2, 2))
    )
    core_m = np.vstack([core_m, points_m])
    return corners(*np.vstack([inner_m, core_m - margin_m, core_m + margin_m]).T)


def cells_of_files(
    files: Sequence[InputFile], request: RasterRequest, context: LoadContext, notify: Notify
) -> Cells:
    """In SI units. A tile that does not reach the site is passed over."""
    lines: list[str] = []
    tiles = []
    elsewhere = []
    for file in files:
        try:
            with naming(file.path):
                source = Source(file.readable(), context.names)
                locate = locator(context, lines.append, request.box_m)
                cells = request.reader(source, locate, lines.append)
                tiles.append(_named(near_site(cells, request, context, lines.append), file))
        except locating.ElsewhereError as error:
            elsewhere.append(error)
    if not tiles:
        raise elsewhere[0]
    for line in dict.fromkeys(lines):
        notify(line)
    if elsewhere:
        notify(f"the site lies on {len(tiles):,} of the {len(files):,} tiles")
    return mosaic(tiles, notify)


def _named(cells: Cells, file: InputFile) -> Cells:
    def read(columns: slice, rows: slice) -> Floats:
        with naming(file.path):
            return cells.read(columns, rows)

    return cells._replace(read=read)


def near_site(cells: Cells, request: RasterRequest, context: LoadContext, notify: Notify) -> Cells:
    """A site across the seam of a grid in degrees takes a part from either end."""
    turn = np.eye(2) if cells.turn is None else cells.turn
    reach = corners(cells.x, cells.y) + np.outer([-2, 2], cells.steps)
    reach = _turned(reach, np.linalg.inv(turn))
    crs, box = locator(context, notify, request.box_m)(reach, cells.crs)
    cells = cells._replace(crs=crs)
    cells = cells.in_unit(_unit(cells, request, notify))
    spare = max(request.spare_cells, _SPARE_WITHOUT_SITE if context.site.is_everywhere else 0)
    parts = [cells.around(_turned(box, turn), spare)]
    for degrees in (-360, 360) if systems.is_geographic(crs) else ():
        if reach[0, 0] + degrees < box[1, 0] and reach[1, 0] + degrees > box[0, 0]:
            parts.append(cells._replace(x=cells.x + degrees).around(box, spare))
    return mosaic(parts, ignore_notice)


def _turned(box: Floats, turn: Floats) -> Floats:
    return corners(*(grid_points(list(box.T)) @ turn.T).T)


def _unit(cells: Cells, request: RasterRequest, notify: Notify) -> float:
    """Where a map is in feet, its heights mostly are too."""
    if request.unit:
        given = _UNITS_M[require_choice("unit", request.unit, _UNITS_M)]
        if cells.unit and abs(cells.unit / given - 1) > 1e-3:
            notify(InputWarning(f"{request.unit_flag} overrules the unit that it names itself"))
        return given
    if cells.unit or abs(systems.unit_m(cells.crs) - FOOT_M) > 1e-3:
        return cells.unit or 1.0
    notify(
        InputWarning(
            "names no unit for its values, and they are taken as feet, because its coordinates "
            f"are; settle that with {request.unit_flag} ft or m"
        )
    )
    return FOOT_M
