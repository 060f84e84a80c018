"""NetCDF grids, as from GEBCO and EMODnet. Only the part near the site is read."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from windlayout.inputs.formats import cf
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.netcdf import is_netcdf, open_netcdf
from windlayout.inputs.formats.rasters.cells import (
    Cells,
    Locate,
    RasterReader,
    Sign,
    cells_of,
    metres_per_unit,
)
from windlayout.inputs.formats.rasters.gridding import from_points
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import by_name
from windlayout.inputs.formats.tables.renaming import LEFT_OUT, renamed
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import Notify
from windlayout.support.wording import listed

_VALUES = "(water_?)?depth|elevation|bathy(metry)?|z|band1|topo|altitude|height"
_STANDARD = re.compile(r"sea_floor_depth\w*|depth|(surface_|bedrock_)?altitude|height_above_\w+")


def _read(source: Source, locate: Locate, notify: Notify) -> Cells:
    with open_netcdf(source.path) as dataset:
        axes = cf.axes_by_role(dataset)
        name = _variable(dataset, set(axes.values()), source.names, notify)
        crs = cf.grid_mapping(dataset, dataset[name]) if name else None
        roles = ("x", "y") if crs and axes.keys() >= {"x", "y"} else ("longitude", "latitude")
        roles = roles if axes.keys() >= {*roles} else ("x", "y")
        if not (name and axes.keys() >= {*roles}):
            raise InputError(
                "needs depth or elevation, by lon and lat or x and y; it has "
                f"{listed(dataset.variables)}, and --columns depth=NAME chooses among them"
            )
        if "longitude" in roles and not systems.is_geographic(crs):
            crs = systems.LONGITUDE_LATITUDE
        data, x, y = dataset[name].squeeze(), *(dataset[axes[role]] for role in roles)
        unit_m = metres_per_unit(str(data.attrs.get("units", "")), name)
        about = {"crs": crs, "sign": _sign(data), "unit": unit_m}
        x_at, y_at = (axis.values.astype(np.float64) * cf.axis_scale(axis, crs) for axis in (x, y))
        if x.ndim == y.ndim == 1 and {*data.dims} == {*x.dims, *y.dims} and x.dims != y.dims:
            x_at = np.unwrap(x_at, period=360) if "longitude" in roles else x_at
            read = partial(_block, source.path.absolute(), name, (*x.dims, *y.dims))
            return cells_of(x_at, y_at, read, **about)
        if not x.dims == y.dims == data.dims:
            raise InputError(f"its {name} is not one value for each {x.name} and {y.name}")
        require_count("the number of its points", data.size, 3, limits.MAX_TABLE_CELLS)
        xy = np.column_stack([x_at.ravel(), y_at.ravel()])
        return from_points(xy, data.values.ravel(), locate, notify, **about)


def _block(path: Path, name: str, dims: tuple[Any, ...], columns: slice, rows: slice) -> Floats:
    with open_netcdf(path) as dataset:
        return np.asarray(dataset[name].squeeze().transpose(*dims)[columns, rows])


def _variable(dataset: Any, axes: set[str], names: ColumnNames, notify: Notify) -> str | None:
    """The one that --columns names, or else by its standard name, its name, or being the only."""
    own = [str(name) for name in dataset.variables if name not in {*axes, *dataset.dims}]
    headings = renamed(own, names, by_name({"depth": _VALUES}), notify)
    pairs = [(name, new) for name, new in zip(own, headings, strict=True) if new != LEFT_OUT]
    found = [name for name, new in pairs if new != name]
    named = [name for name, _ in pairs if re.fullmatch(_VALUES, name.lower())]
    for name in (*named, *(name for name, _ in pairs)):
        found += (
            [name] if _STANDARD.fullmatch(str(dataset[name].attrs.get("standard_name"))) else []
        )
    found += named
    planes = [name for name, _ in pairs if dataset[name].squeeze().ndim == 2]
    return next(iter(found), planes[0] if len(planes) == 1 else None)


def _sign(data: Any) -> Sign:
    positive, standard = (
        str(data.attrs.get(key, "")).lower() for key in ("positive", "standard_name")
    )
    if positive in ("up", "down"):
        return Sign(1 if positive == "down" else -1, True)
    if _STANDARD.fullmatch(standard):
        return Sign(1 if "depth" in standard else -1, True)
    named = Sign.named(str(data.name))
    return named if named.down else Sign.named(str(data.attrs.get("long_name", "")))


READER = RasterReader(lambda source: is_netcdf(source.head), _read)
