"""ESRI ASCII grids, with the .prj beside them if there is one."""

import re
import warnings

import numpy as np

from windlayout.inputs.formats.depth.grid import (
    DepthFile,
    DepthReader,
    Locate,
    corners,
    from_grid,
    near,
)
from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.source import Source
from windlayout.support.errors import InputError, require_count, require_positive
from windlayout.support.files import decode, read_text
from windlayout.support.notices import Notify

_ENTRY = re.compile(r"\s*(n?[cr]o[lw]s|[xy]llc\w+|cellsize|d[xy]|nodata_value)\s+(\S+)", re.I)


def _read(source: Source, locate: Locate, notify: Notify) -> DepthFile:
    text, header, end = decode(source.data).replace(",", "."), {}, 0
    with expecting("raster in ESRI ASCII"):
        while entry := _ENTRY.match(text, end):
            header[entry[1].lower()], end = float(entry[2]), entry.end()
        counts = [require_count(name, int(header[name]), 2, 10**6) for name in ("ncols", "nrows")]
        axes = []
        for axis, count in zip("xy", counts, strict=True):
            cell = require_positive("its cell size", header.get(f"d{axis}") or header["cellsize"])
            first = header.get(f"{axis}llcenter")
            first = header[f"{axis}llcorner"] + cell / 2 if first is None else first
            axes.append(first + cell * np.arange(count))
        with warnings.catch_warnings(action="ignore"):
            values = np.fromstring(text[end:], sep=" ")
    if len(values) != counts[0] * counts[1]:
        raise InputError(f"has {len(values):,} values for {counts[0]:,} × {counts[1]:,} cells")
    values[values == header.get("nodata_value")] = np.nan
    beside = source.path.with_suffix(".prj")
    crs, box = locate(corners(*axes), read_text(beside).strip() if beside.is_file() else None)
    columns, rows = near(axes[0], axes[1], box, notify)
    grid = values.reshape(counts[::-1])[::-1].T
    return from_grid(axes[0][columns], axes[1][rows], grid[columns, rows], crs, "", notify)


READER = DepthReader(lambda source: bool(_ENTRY.match(source.opening)), _read)
