"""GeoTIFF, ESRI ASCII and Surfer grids, through rasterio. Only the part near the site is read."""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from uuid import uuid4

import numpy as np

from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.rasters.grid import (
    Locate,
    RasterFile,
    RasterReader,
    Sign,
    from_grid,
    metres_per_unit,
    near_site,
)
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import unit_named
from windlayout.inputs.formats.wind.measured import SPEED_UNITS
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import decode, read_text
from windlayout.support.notices import InputWarning, Notify

# GDAL picks its driver by content, and some drivers follow links to other files and hosts. So it
# is told the driver, and is shown no file beside the raster while it reads the values.
_DRIVERS = {
    rb"II[*+]\x00|MM\x00[*+]": "GTiff",
    rb"DSAA\s": "GSAG",
    rb"DSBB": "GSBG",
    rb"DSRB": "GS7BG",
}
_ESRI_ENTRY = re.compile(r"\s*(n?[cr]o[lw]s|[xy]llc\w+|cellsize|d[xy]|nodata_value)\s+(\S+)", re.I)
_SETTINGS = {
    "GDAL_CACHEMAX": 64 * 2**20,
    "GDAL_NUM_THREADS": "ALL_CPUS",
    "AAIGRID_DATATYPE": "Float64",
}


def _driver(source: Source) -> str | None:
    if _ESRI_ENTRY.match(source.opening):
        return "AAIGrid"
    return next((name for sign, name in _DRIVERS.items() if re.match(sign, source.head)), None)


def _read(source: Source, locate: Locate, notify: Notify, is_speed: bool = False) -> RasterFile:
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"), rasterio.Env(**_SETTINGS):
            transform, crs = _georeference(source, notify)
            with _opened(source) as raster:
                return _from_raster(raster, transform, crs, locate, notify, is_speed)
    except rasterio.errors.RasterioError as error:
        cause = str(error.__cause__ or error).rpartition(": ")[2]
        raise InputError(f"is a damaged or incomplete raster ({cause:.100})") from None


@contextmanager
def _opened(source: Source, with_sidecars: bool = False) -> Iterator[Any]:
    import rasterio

    driver = _driver(source)
    path = source.path
    with ExitStack() as stack:
        if not with_sidecars:
            stack.enter_context(rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"))
        is_small_text = driver == "AAIGrid" and path.stat().st_size <= limits.MAX_FILE_BYTES
        if is_small_text or not path.is_file() or path.suffix.lower() == ".gz":
            data = _plain_esri(source) if driver == "AAIGrid" else source.data
            yield stack.enter_context(stack.enter_context(rasterio.MemoryFile(data)).open(driver))
        else:
            yield stack.enter_context(rasterio.open(path.resolve(), driver=driver))


def _plain_esri(source: Source) -> bytes:
    """GDAL takes neither UTF-16 nor a byte order mark, and reads what is no number as zero."""
    text = decode(source.data).replace(",", ".")
    header = {}
    end = 0
    while entry := _ESRI_ENTRY.match(text, end):
        header[entry[1].lower()], end = entry[2], entry.end()
    with expecting("raster in ESRI ASCII"):
        columns, rows = int(float(header["ncols"])), int(float(header["nrows"]))
        count = len(np.fromstring(text[end:], np.float32, sep=" "))
    if count != columns * rows:
        raise InputError(f"has {count:,} values for {columns:,} × {rows:,} cells")
    return text.lstrip().encode()


def _georeference(source: Source, notify: Notify) -> tuple[Any, Any]:
    """The raster's own, or else that of the world file and the .prj beside it."""
    with _opened(source, with_sidecars=True) as raster:
        transform = raster.transform
        crs = raster.crs
    if transform.is_identity:
        raise InputError("is an image that does not say where it lies; save it as a GeoTIFF")
    beside = [p for s in (".prj", ".PRJ") if (p := source.path.with_suffix(s)).is_file()]
    if not crs and beside and not (crs := _system_in(read_text(beside[0]).strip())):
        notify(InputWarning(f"{beside[0].name} is not understood; name the system with --crs"))
    return transform, crs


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


def _from_raster(
    raster: Any, transform: Any, crs: Any, locate: Locate, notify: Notify, is_speed: bool
) -> RasterFile:
    from rasterio.vrt import WarpedVRT
    from rasterio.windows import Window

    if raster.colorinterp[0].name in ("red", "palette"):
        raise InputError("is a picture in colours, and holds no values; export those instead")
    if raster.count > 1:
        notify(f"used the first of its {raster.count} bands")
    factor, sign = (_speed_unit_ms(raster), Sign()) if is_speed else _vertical(raster, crs)
    scale = raster.scales[0]
    offset = raster.offsets[0]
    if transform.b or transform.d:  # Its rows do not run east.
        plain = crs or "EPSG:3857"
        raster = WarpedVRT(
            raster, plain, plain, src_transform=transform, nodata=np.nan, dtype="float32"
        )
        transform = raster.transform

    def read(columns: slice, rows: slice) -> tuple[Floats, Floats, Floats]:
        spans = [(span.start, span.stop) for span in (rows, columns)]
        shape = [len(range(span.start, span.stop, span.step)) for span in (rows, columns)]
        values = raster.read(1, window=Window.from_slices(*spans), out_shape=(*shape,), masked=True)
        down, across = (np.linspace(*s, 2 * n + 1)[1::2] for s, n in zip(spans, shape, strict=True))
        x, y = transform.c + transform.a * across, transform.f + transform.e * down
        return x, y, values.astype(np.float64).filled(np.nan).T

    x = transform.c + transform.a * (np.arange(raster.width) + 0.5)
    y = transform.f + transform.e * (np.arange(raster.height) + 0.5)
    is_on_map = crs and (crs.is_geographic or crs.is_projected)
    x, y, values, system = near_site(
        x, y, read, crs.to_wkt() if is_on_map else None, locate, notify
    )
    return from_grid(x, y, (values * scale + offset) * factor, system, sign, notify)


def _vertical(raster: Any, crs: Any) -> tuple[float, Sign]:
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


def read_speeds(source: Source, locate: Locate, notify: Notify) -> RasterFile:
    """A raster of wind speeds, in m/s."""
    if _driver(source) is None:
        raise InputError("is no raster that a wind map may be: GeoTIFF, ESRI ASCII or Surfer")
    return _read(source, locate, notify, is_speed=True)


READER = RasterReader(lambda source: _driver(source) is not None, _read)
