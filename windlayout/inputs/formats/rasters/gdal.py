"""GeoTIFF, ESRI ASCII, SRTM and Surfer grids, through rasterio."""

from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np

from windlayout.inputs.formats.rasters.cells import (
    Cells,
    Locate,
    RasterReader,
    ReadBlock,
    Sign,
    cells_of,
    metres_per_unit,
)
from windlayout.inputs.formats.rasters.gdal_files import GdalFile, is_raster
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import unit_named
from windlayout.inputs.formats.wind.measured import SPEED_UNITS
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import decode
from windlayout.support.notices import InputWarning, Notify


class _Band(NamedTuple):
    """How the stored numbers are meant, which a side file may say."""

    scale: float
    offset: float
    no_data: float | None


def _read(source: Source, locate: Locate, notify: Notify, is_speed: bool = False) -> Cells:
    file = GdalFile(source)
    try:
        with file.described() as raster:
            return _cells(file, raster, notify, is_speed)
    except InputError:
        file.require_whole()  # It names the cause better than GDAL does.
        raise


def _cells(file: GdalFile, raster: Any, notify: Notify, is_speed: bool) -> Cells:
    if raster.transform.is_identity:
        raise InputError("is an image that does not say where it lies; save it as a GeoTIFF")
    if raster.colorinterp[0].name in ("red", "palette"):
        raise InputError("is a picture in colours, and holds no values; export those instead")
    if raster.count > 1:
        notify(f"used the first of its {raster.count} bands")
    crs = raster.crs or _system_beside(file, notify)
    unit, sign = (_speed_unit_ms(raster), Sign()) if is_speed else _vertical(raster, crs)
    read: ReadBlock = partial(
        _block, file, _Band(raster.scales[0], raster.offsets[0], raster.nodata)
    )
    if file.is_in_memory and file.driver == "AAIGrid":
        read = _read_once(file, read, raster.width, raster.height)
    x, y, turn = _axes(raster)
    is_on_map = crs and (crs.is_geographic or crs.is_projected)
    system = crs.to_wkt() if is_on_map else None
    return cells_of(x, y, read, crs=system, sign=sign, unit=unit, turn=turn)


def _axes(raster: Any) -> tuple[Floats, Floats, Floats | None]:
    """If its rows do not run east, its axes are turned with them."""
    transform = raster.transform
    per_cell = np.array([[transform.a, transform.b], [transform.d, transform.e]])
    corner = np.array([transform.c, transform.f])
    steps = per_cell.diagonal()
    turn = None
    if transform.b or transform.d:
        if not np.linalg.det(per_cell):
            raise InputError("its cells have no area")
        steps = np.hypot(*per_cell) * [1, -1]
        turn = np.linalg.inv(per_cell / steps)
        corner = turn @ corner
    x = corner[0] + steps[0] * (np.arange(raster.width) + 0.5)
    return x, corner[1] + steps[1] * (np.arange(raster.height) + 0.5), turn


def _block(file: GdalFile, band: _Band, columns: slice, rows: slice) -> Floats:
    from rasterio.windows import Window

    window = Window.from_slices(rows, columns)
    with file.opened() as raster, file.opened_mask() as mask:
        stored = raster.read(1, window=window, masked=True)
        is_gap = np.ma.getmaskarray(stored)
        if mask and mask.shape != raster.shape:
            raise InputError("the .msk file beside it has another size; mend or remove it")
        if mask:
            is_gap |= mask.read(1, window=window) == 0
    if band.no_data is not None:
        is_gap |= stored.data == band.no_data
    return np.where(is_gap, np.nan, stored.data * np.float64(band.scale) + band.offset).T


def _read_once(file: GdalFile, read: ReadBlock, width: int, height: int) -> ReadBlock:
    """Text has to be parsed from its start for any block."""

    @cache
    def whole() -> Floats:
        file.require_whole()
        return read(slice(0, width), slice(0, height))

    return lambda columns, rows: whole()[columns, rows]


def _system_beside(file: GdalFile, notify: Notify) -> Any:
    name, data = file.side_file(".prj") or ("", b"")
    crs = _system_in(decode(data).strip()) if data else None
    if data and not crs:
        notify(InputWarning(f"{name} is not understood; name the system with --crs"))
    return crs


def _system_in(prj: str) -> Any:
    """Arc/Info's own form of .prj is read by GDAL only beside a grid, so it gets a tiny one."""
    import rasterio

    with suppress(InputError):
        return rasterio.CRS.from_user_input(prj if "VERT" in prj else systems.canonical(prj))
    grid = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"
    folder = str(uuid4())
    with (
        rasterio.MemoryFile(prj.encode(), folder, "grid.prj"),
        rasterio.MemoryFile(grid, folder, "grid.asc") as file,
        file.open("AAIGrid") as raster,
    ):
        return raster.crs


def _vertical(raster: Any, crs: Any) -> tuple[float | None, Sign]:
    """The values' unit and sign, from a vertical datum, or else from the band's own tags."""
    from pyproj import CRS

    for axis in CRS(crs.to_wkt()).axis_info[2:] if crs else ():
        return axis.unit_conversion_factor, Sign(1 if axis.direction == "down" else -1, True)
    tags = {key.lower(): value.lower() for key, value in (raster.tags() | raster.tags(1)).items()}
    unit_m = metres_per_unit(raster.units[0] or tags.get("units", ""), "first band")
    if (positive := tags.get("positive")) in ("up", "down"):
        return unit_m, Sign(1 if positive == "down" else -1, True)
    return unit_m, Sign.named(raster.descriptions[0] or "")


def _speed_unit_ms(raster: Any) -> float:
    unit = raster.units[0] or raster.tags(1).get("units", "")
    if unit and unit_named(unit) not in SPEED_UNITS:
        raise InputError(f"its first band is in {unit[:20]!r}, which is no wind speed")
    return SPEED_UNITS[unit_named(unit) or "m/s"]


def read_speeds(source: Source, locate: Locate, notify: Notify) -> Cells:
    """A raster of wind speeds, in m/s."""
    if not is_raster(source):
        raise InputError("is no raster that a wind map may be: GeoTIFF, ESRI ASCII or Surfer")
    return _read(source, locate, notify, is_speed=True)


READER = RasterReader(is_raster, _read)
