"""NetCDF grids, as from GEBCO and EMODnet. Only the part near the site is read."""

import re
from typing import Any

import numpy as np

from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.depth.grid import (
    DepthFile,
    DepthReader,
    Locate,
    corners,
    from_grid,
    from_points,
    near,
)
from windlayout.inputs.formats.netcdf import is_netcdf, open_netcdf
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import FOOT_M, unit_named
from windlayout.support import limits
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import Notify
from windlayout.support.wording import listed

_VALUES = "(water_?)?depth|elevation|bathy(metry)?|z|band1|topo|altitude|height"
_AXES = "lon(gitude)?|x|easting", "lat(itude)?|y|northing"


def _named(dataset: Any, pattern: str) -> str | None:
    return next((n for n in dataset.variables if re.fullmatch(pattern, str(n).lower())), None)


def _read(source: Source, locate: Locate, notify: Notify) -> DepthFile:
    with open_netcdf(source.path) as dataset:
        planes = [name for name, data in dataset.data_vars.items() if data.squeeze().ndim == 2]
        name = _named(dataset, _VALUES) or (planes[0] if len(planes) == 1 else None)
        x_name, y_name = (_named(dataset, pattern) for pattern in _AXES)
        if not (name and x_name and y_name):
            raise InputError(
                "needs depth or elevation, by lon and lat or x and y; it has "
                f"{listed(dataset.variables)}"
            )
        data, x, y = dataset[name].squeeze(), dataset[x_name], dataset[y_name]
        unit = str(data.attrs.get("units", "m"))
        if unit_named(unit) not in ("m", "ft"):
            raise InputError(f"its {name} is in {unit[:20]!r}, and not in metres or feet")
        scale, crs = FOOT_M if unit_named(unit) == "ft" else 1.0, _system(dataset, data, x_name)
        if x.ndim == y.ndim == 1 and {*data.dims} == {*x.dims, *y.dims} and x.dims != y.dims:
            crs, box = locate(corners(x.values, y.values), crs)
            columns, rows = near(x.values, y.values, box, notify)
            values = data.transpose(*x.dims, *y.dims)[columns, rows].values * scale
            return from_grid(x.values[columns], y.values[rows], values, crs, name, notify)
        if not x.dims == y.dims == data.dims:
            raise InputError(f"its {name} is not one value for each {x_name} and {y_name}")
        require_count("the number of its points", data.size, 3, limits.MAX_TABLE_CELLS)
        xy = np.column_stack([x.values.ravel(), y.values.ravel()])
        return from_points(xy, data.values.ravel() * scale, crs, name, locate, notify)


def _system(dataset: Any, data: Any, x_name: str) -> str | None:
    if x_name.lower().startswith("lon"):
        return systems.LONGITUDE_LATITUDE
    mapping = dataset.variables.get(data.attrs.get("grid_mapping"))
    said = mapping.attrs if mapping is not None else dataset.attrs
    return next((str(said[key]) for key in ("crs_wkt", "spatial_ref", "crs") if key in said), None)


READER = DepthReader(lambda source: is_netcdf(source.head), _read)
