"""Opening a raster with GDAL, so that it reads no file but the raster and its side files.

GDAL picks its driver by content, and some drivers follow links to other files and hosts. So it is
told the driver, and it never looks for overviews or masks, which it would open with any driver.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from uuid import uuid4

import numpy as np

from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.source import Source, member_of, only_member
from windlayout.support import limits
from windlayout.support.errors import InputError
from windlayout.support.files import decode, read_bytes, suffix_of

TIFF = rb"II[*+]\x00|MM\x00[*+]"
_DRIVERS = {TIFF: "GTiff", rb"DSAA\s": "GSAG", rb"DSBB": "GSBG", rb"DSRB": "GS7BG"}
_ZIPPED = (".hgt", ".tif", ".tiff", ".asc")
_ESRI_ENTRY = re.compile(r"\s*(n?[cr]o[lw]s|[xy]llc\w+|cellsize|d[xy]|nodata_value)\s+(\S+)", re.I)
_SRTM_CORNER = re.compile(r"[NS]\d\d[EW]\d{3}", re.IGNORECASE)
_SETTINGS = {
    "GDAL_CACHEMAX": 64 * 2**20,
    "GDAL_NUM_THREADS": "ALL_CPUS",
    "AAIGRID_DATATYPE": "Float64",
}


def _driver(suffix: str, head: bytes) -> str | None:
    if suffix == ".hgt":
        return "SRTMHGT"
    if driver := next((name for sign, name in _DRIVERS.items() if re.match(sign, head)), None):
        return driver
    try:
        return "AAIGrid" if _ESRI_ENTRY.match(decode(head)) else None
    except InputError:
        return None


def is_raster(source: Source) -> bool:
    return any(map(source.holds, _ZIPPED)) or _driver(source.suffix, source.head) is not None


@contextmanager
def _gdal(**settings: str) -> Iterator[None]:
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"), rasterio.Env(**_SETTINGS, **settings):
            yield
    except rasterio.errors.RasterioError as error:
        cause = str(error.__cause__ or error).rpartition(": ")[2]
        raise InputError(f"is a damaged or incomplete raster ({cause:.100})") from None


class GdalFile:
    """It is opened for each use, because an open file cannot be replaced on Windows."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._path = source.path.absolute()  # It may be read again from another folder.
        self._member = b""
        self._name = source.path.name.removesuffix(".gz").removesuffix(".GZ")
        if suffix := next(filter(source.holds, _ZIPPED), None):
            self._name, self._member = only_member(source, suffix)
        driver = _driver(suffix_of(self._name), self._member[: 2**14] or source.head)
        if driver is None:
            raise InputError(f"holds {self._name}, which is no raster")
        self.driver = driver

    @cached_property
    def is_in_memory(self) -> bool:
        path = self._path
        if self._member or not path.is_file() or path.suffix.lower() == ".gz":
            return True
        is_small = path.stat().st_size <= limits.MAX_FILE_BYTES
        return self.driver == "SRTMHGT" or (self.driver == "AAIGrid" and is_small)

    @cached_property
    def _data(self) -> bytes:
        data = self._member or self._source.data
        # GDAL takes neither UTF-16 nor a byte order mark.
        return (
            decode(data).replace(",", ".").lstrip().encode() if self.driver == "AAIGrid" else data
        )

    def side_file(self, suffix: str) -> tuple[str, bytes] | None:
        """The name and content of a file beside it, whose suffix follows or replaces its own."""
        stems = self._name, str(PurePosixPath(self._name).with_suffix(""))
        for name in (stem + spelling for stem in stems for spelling in (suffix, suffix.upper())):
            if name in self._source.members:
                return name, member_of(self._source, name)
            path = self._path.parent / name
            if not self._member and path.is_file() and path.stat().st_size:
                return name, read_bytes(path)
        return None

    @contextmanager
    def described(self) -> Iterator[Any]:
        """With its side files, for everything but its values and its mask."""
        with _gdal(), ExitStack() as stack:
            yield self._open(stack, (".aux.xml", ".tfw", ".wld"))

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """Without its side files, for its values."""
        with _gdal(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"), ExitStack() as stack:
            raster = self._open(stack, ())
            if raster.tags(ns="OVERVIEWS"):
                raise InputError("links to another file; save it again as a plain GeoTIFF")
            yield raster

    @contextmanager
    def opened_mask(self) -> Iterator[Any]:
        """The .msk file beside it, or None."""
        import rasterio

        if self._mask is None:
            yield None
            return
        with _gdal(), rasterio.MemoryFile(self._mask) as file, file.open("GTiff") as mask:
            yield mask

    @cached_property
    def _mask(self) -> bytes | None:
        name, data = self.side_file(".msk") or ("", None)
        if data is not None and not re.match(TIFF, data):
            raise InputError(f"its mask {name} is no TIFF; mend or remove it")
        return data

    def _open(self, stack: ExitStack, side_suffixes: tuple[str, ...]) -> Any:
        import rasterio

        if not self.is_in_memory:
            return stack.enter_context(rasterio.open(self._path.resolve(), driver=self.driver))
        folder = str(uuid4())
        name = self._plain_name()
        for suffix in side_suffixes:
            if found := self.side_file(suffix):
                beside = name + suffix if suffix == ".aux.xml" else Path(name).stem + suffix
                stack.enter_context(rasterio.MemoryFile(found[1], folder, beside))
        file = stack.enter_context(rasterio.MemoryFile(self._data, folder, name))
        return stack.enter_context(file.open(self.driver))

    def _plain_name(self) -> str:
        if self.driver != "SRTMHGT":
            return "grid.tif" if self.driver == "GTiff" else "grid.asc"
        corner = _SRTM_CORNER.search(Path(self._name).name)
        if corner is None:
            raise InputError("an SRTM tile says by its name where it lies, such as N50E010.hgt")
        return f"{corner[0].upper()}.hgt"

    def require_whole(self) -> None:
        """In an ESRI grid, GDAL reads what is no number as zero."""
        if self.driver != "AAIGrid" or not self.is_in_memory:
            return
        text = self._data.decode()
        header = {}
        end = 0
        while entry := _ESRI_ENTRY.match(text, end):
            header[entry[1].lower()] = entry[2]
            end = entry.end()
        with warnings.catch_warnings(action="ignore"), expecting("raster in ESRI ASCII"):
            columns, rows = int(float(header["ncols"])), int(float(header["nrows"]))
            count = len(np.fromstring(text[end:], np.float32, sep=" "))
        if count != columns * rows:
            raise InputError(f"has {count:,} values for {columns:,} × {rows:,} cells")
