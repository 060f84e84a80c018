"""An input file, and telling its format from its content before any parser sees it."""

import gzip
import io
import re
import zipfile
import zlib
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from windlayout.inputs.formats.naming import ColumnNames
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import (
    ZIP_SIGNATURE,
    PathLike,
    decode,
    read_bytes,
    require_size,
    suffix_of,
)

Read = TypeVar("Read")
Window = Callable[[str | None], Floats | None]
"""The corners of the area that matters, in the coordinate system that a file names."""

_OPENING_BYTES = 2**14
_BLOCK_BYTES = 2**22
_LARGE_BYTES = 2**25
_ONLY_RASTERS = "which only --terrain, --depth and --wind-map take"
_SIGNATURES = {
    rb"\s*<VRTDataset": "a virtual raster (VRT), which may link to anything; give its tiles",
    rb"EHFA_HEADER_TAG|UHL1": "an ERDAS or DTED raster; save it as GeoTIFF",
    rb"LASF": "a lidar point cloud; make a GeoTIFF of its ground points",
    rb"%PDF": "a PDF; copy its figures into a table",
    rb"AC10\d\d": "an AutoCAD DWG drawing; save it as DXF",
    rb"GRIB": "GRIB; download or convert it as NetCDF",
    rb"\x89PNG|\xff\xd8\xff": "an image, which is not read",
    rb"II[*+]\x00|MM\x00[*+]": f"a TIFF image or GeoTIFF raster, {_ONLY_RASTERS}",
    rb"PAR1": "Parquet; save it as CSV",
    rb"Rar!|7z\xbc\xaf": "an archive; unpack it first",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or .csv",
    rb"CDF[\x01\x02\x05]|\x89HDF": "NetCDF or HDF5, which only --wind, --terrain and --depth take",
    rb"\x00\x00\x27\x0a|SQLite format 3": "GIS data, which is for a site or a layout",
    rb"(?i)ncols\s|DSAA\s|DSBB|DSRB": f"a raster grid, {_ONLY_RASTERS}",
    rb"(?i).*\s+nGridX\s": "bathymetry in MoorPy's format; save it as a table of x, y and depth",
    rb"(?s)LOCATION,.*\nDESIGN CONDITIONS,": "an EPW weather file, with a town's wind at 10 m; "
    "give a mast or a reanalysis",
    rb'"?turbine_type"?,"?0\.0"?,': "windpowerlib's table of one turbine a row; save your "
    "turbine's curve as the columns speed and power",
}
_SUFFIXES = {
    ".dbf .prj .cpg .shx .qix": "part of a shapefile; give its .shp",
    ".rld .rwd .ndf": "a raw logger file; export it as text with the logger's software",
    ".windog": "a Windographer document; export its data as text",
    ".wwh .omwc .owc .gwc .rwc": "a WAsP workspace or climate; export it as .tab or .lib",
    ".pow": "a turbine in the .pow format; save its curve as a table of speed, power and Ct",
    ".hgt": f"an SRTM tile, {_ONLY_RASTERS}",
    ".bil .bip .bsq .flt .adf .dem .jp2 .ecw": "a raster that is not read; save it as GeoTIFF",
    ".map": "a WAsP map of heights or roughness, which is not read",
    ".gml .gpx .mif .dgn .qgz": "a GIS format that is not read; save it as GeoPackage or GeoJSON",
}


class Source:
    """Read once, so that a pipe works too. A large file is read only as far as it is asked for.

    With a `window`, the reader of a very large file may leave out the points beyond it. With a
    `layer`, it may leave out the others.
    """

    def __init__(
        self,
        path: PathLike,
        names: ColumnNames | None = None,
        window: Window | None = None,
        layer: str = "",
    ) -> None:
        self.names = names or ColumnNames()
        self.window = window
        self.layer = layer
        self.path = Path(path)
        self.suffix = suffix_of(path)
        self._is_large = self.path.is_file() and (
            self.path.stat().st_size > _LARGE_BYTES or self.path.suffix.lower() == ".gz"
        )
        with self._stream() as stream:
            self.head = stream.read(_OPENING_BYTES)

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @contextmanager
    def _stream(self) -> Iterator[io.BufferedIOBase]:
        if not self._is_large:
            yield io.BytesIO(self.data)
            return
        try:
            with open(self.path, "rb") as file:
                yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"is a damaged archive ({error})") from None

    def blocks_of_lines(self, most_bytes: int) -> Iterator[list[bytes]]:
        """The lines of an ASCII text, in blocks, without blank lines and trailing spaces."""
        if b"\x00" in self.head or b"\n" not in self.head:
            blocks: Iterable[bytes] = [decode(self.data).encode("latin-1", "replace")]
        else:
            blocks = self._blocks(most_bytes)
        for block in blocks:
            lines = (
                line.rstrip(b" \t\r\x1a") for line in block.removeprefix(BOM_UTF8).split(b"\n")
            )
            yield [line for line in lines if line]

    def _blocks(self, most_bytes: int) -> Iterator[bytes]:
        with self._stream() as stream:
            while block := stream.read(_BLOCK_BYTES) + stream.readline(_BLOCK_BYTES):
                require_size(stream.tell(), most_bytes)
                yield block

    @cached_property
    def opening(self) -> str:
        """The first lines, or nothing if the file is not text."""
        try:
            return decode(self.head)
        except InputError:
            return ""

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive."""
        if not self.head.startswith(ZIP_SIGNATURE):
            return []
        names = zipfile.ZipFile(io.BytesIO(self.data)).namelist()
        return [name for name in names if "__MACOSX" not in name]

    def holds(self, suffix: str) -> bool:
        return any(name.lower().endswith(suffix) for name in self.members)

    @property
    def is_workbook(self) -> bool:
        return any(name.startswith("xl/") for name in self.members)

    @property
    def xml_root(self) -> str:
        """The name of the first element, or nothing if the file is not XML."""
        text = re.sub(r"<!--.*?-->", "", self.opening, flags=re.DOTALL).lstrip()
        found = text.startswith("<") and re.search(r"<(?:\w+:)?(\w+)", text)
        return found[1] if found else ""

    def is_yaml(self, *keys: str) -> bool:
        """Tell by its name, or by one of the keys that its kind has."""
        pattern = rf"^\s*({'|'.join(keys)}): *($|[!{{])"
        return self.suffix in (".yaml", ".yml") or bool(re.search(pattern, self.opening, re.M))

    def require_table(self) -> None:
        """Refuse by name what no reader knew, if it is plainly no table."""
        known = [what for sign, what in _SIGNATURES.items() if re.match(sign, self.head)]
        known += [what for names, what in _SUFFIXES.items() if self.suffix in names.split()]
        if self.members and not self.is_workbook:
            known.append("a zip archive or an OpenDocument file; unpack it, or save it as .csv")
        if self.xml_root.lower() == "html":
            known.append("a web page; download the file itself")
        elif self.xml_root and self.opening.rstrip().count("<") > 2:
            known.append(f"XML with the root <{self.xml_root}>, which is not read here")
        if re.match(r'\s*[{\[]\s*["{]', self.opening):
            known.append("JSON, which is not read here; save it as CSV")
        if self.opening.startswith("version https://git-lfs"):
            known.append("a Git LFS pointer; download the file itself")
        if known:
            raise InputError(f"is {known[0]}")


def only_member(source: Source, suffix: str) -> tuple[str, bytes]:
    names = [name for name in source.members if name.lower().endswith(suffix)]
    if len(names) != 1:
        raise InputError(f"must hold one {suffix} file, not {len(names)}")
    return names[0], member_of(source, names[0])


def member_of(source: Source, name: str) -> bytes:
    try:
        return zipfile.ZipFile(io.BytesIO(source.data)).read(name)
    except Exception as error:  # Each compression method raises errors of its own.
        raise InputError(f"is a damaged or encrypted archive ({error})") from None


class Reader(NamedTuple, Generic[Read]):
    recognises: Callable[[Source], bool]
    read: Read


def reader_of(source: Source, readers: Iterable[Reader[Read]]) -> Read | None:
    return next((reader.read for reader in readers if reader.recognises(source)), None)
