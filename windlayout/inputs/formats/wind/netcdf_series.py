"""Wind in NetCDF: series as from ERA5 and the New European Wind Atlas, or a windIO resource."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.netcdf import NetcdfContent, is_netcdf, open_netcdf
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column, describe, unit_named
from windlayout.inputs.formats.wind.measured import (
    ANGLE_UNITS,
    SPEED_UNITS,
    MeasuredWind,
    WindReader,
    WindRequest,
)
from windlayout.inputs.formats.wind.sensors import (
    Sensor,
    direction_sensor,
    from_components,
    speed_sensor,
)
from windlayout.inputs.formats.wind.series import wind_from_series
from windlayout.inputs.formats.wind.times import Times, times_from_seconds
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation
from windlayout.inputs.formats.wind.vocabulary import is_called, wind_role
from windlayout.inputs.formats.wind.yaml_wind import windio_wind
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import Notify
from windlayout.support.wording import listed

_MOST_HEIGHTS = 8
_RELEASES = "expver"
"""ERA5 has its final and its preliminary data in turn along this dimension."""


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind:
    with open_netcdf(source.path) as dataset:
        if not {"probability", "weibull_a"} & dataset.variables.keys():
            return _series(dataset, request, notify)
    with expecting("windIO resource"):
        return windio_wind(NetcdfContent(source.path), request, notify)


def _roles(dataset: Any, chosen: Any) -> dict[str, list[Column]]:
    roles: dict[str, list[Column]] = {}
    for name, variable in dataset.variables.items():
        column = describe(-1, str(name))
        standard = describe(-1, str(variable.attrs.get("standard_name", "")))
        unit = str(variable.attrs.get("units", ""))
        role = wind_role(column) or (wind_role(standard) if standard.words else None)
        column = column._replace(unit=unit_named(unit) or unit or column.unit)
        roles.setdefault(role or "", []).append(column)
    if not chosen:
        return roles
    everything = [column for columns in roles.values() for column in columns]
    picked = []
    for name in chosen:
        if not (found := [column for column in everything if is_called(column, name)]):
            raise InputError(f"has no variable {name!r}; it has {listed(dataset.data_vars, 12)}")
        picked.append(found[:1])
    kinds = (
        ("u", "v")
        if picked[0][0] in roles.get("u", []) and picked[1][0] in roles.get("v", [])
        else ("speed", "direction")
    )
    kept = {role: c for role, c in roles.items() if role not in ("speed", "direction", "u", "v")}
    return kept | dict(zip(kinds, picked, strict=True))


def _series(dataset: Any, request: WindRequest, notify: Notify) -> MeasuredWind:
    roles = _roles(dataset, request.columns)
    pairs = [
        (u, v) for u in roles.get("u", []) for v in roles.get("v", []) if u.height_m == v.height_m
    ]
    if not pairs and not (roles.get("speed") and roles.get("direction")):
        raise InputError(
            f"has no speed and direction, nor u and v (found {listed(dataset.data_vars, 12)}); "
            "name them with --wind-columns"
        )
    dataset = _at_one_place(dataset, roles, request, notify)
    first = dataset[(roles.get("speed") or pairs[0])[0].label]
    named = [d for d in first.dims if wind_role(describe(-1, str(d))) in ("time", "date")]
    if not first.dims:
        raise InputError("holds one wind speed, and no series")
    time = named[0] if named else max(first.dims, key=first.sizes.get)

    def levels(column: Column) -> Iterator[tuple[str, float | None, Floats]]:
        return _levels(dataset, column, time, roles.get("height", []), request)

    def unit_ms(column: Column) -> float:
        if not request.speed_unit_ms and column.unit not in SPEED_UNITS:
            raise InputError(f"the unit of {column.label!r} is not known; give it with --wind-unit")
        return request.speed_unit_ms or SPEED_UNITS[column.unit]

    speeds = [
        speed_sensor(*level, unit_ms(c)) for c in roles.get("speed", []) for level in levels(c)
    ]
    directions: list[Sensor] = []
    for column in roles.get("direction", []):
        unit_deg = request.angle_unit_deg or ANGLE_UNITS.get(column.unit or "none")
        directions += [direction_sensor(*level, unit_deg, notify) for level in levels(column)]
    for east, north in pairs:
        for (u_name, height_m, u), (v_name, _, v) in zip(levels(east), levels(north), strict=True):
            made = from_components(
                (u_name, v_name), height_m, u * unit_ms(east), v * unit_ms(north)
            )
            speeds.append(made[0])
            directions.append(made[1])
    offered = [(c, role) for role in ("deviation", "intensity") for c in roles.get(role, [])]
    deviation = [
        SpeedDeviation(*level, role == "intensity")
        for column, role in offered * request.wants_turbulence
        for level in levels(column)
    ]
    wind = wind_from_series(
        speeds, directions, _times(dataset, time), request, notify, (), deviation
    )
    return wind._replace(has_turbulence=bool(offered))


def _at_one_place(
    dataset: Any, roles: dict[str, list[Column]], request: WindRequest, notify: Notify
) -> Any:
    if "longitude" not in roles or "latitude" not in roles:
        return dataset
    import xarray

    lon, lat = (dataset[roles[role][0].label] for role in ("longitude", "latitude"))
    require_count(
        "the number of its places",
        lon.size * (1 if lon.dims == lat.dims else lat.size),
        1,
        limits.MAX_TABLE_CELLS,
    )
    lon, lat = xarray.broadcast(lon, lat)
    in_time = {d: 0 for d in lon.dims if wind_role(describe(-1, str(d))) == "time"}
    lon, lat = lon.isel(in_time), lat.isel(in_time)
    if lon.size == 1:
        return dataset
    nearest = request.nearest_place(lon.values.ravel(), lat.values.ravel(), notify)
    return dataset.isel(dict(zip(lon.dims, np.unravel_index(nearest, lon.shape), strict=True)))


def _levels(
    dataset: Any, column: Column, time: str, heights: list[Column], request: WindRequest
) -> Iterator[tuple[str, float | None, Floats]]:
    """A variable's series at each of its heights."""
    variable = dataset[column.label]
    if time not in variable.dims:
        return
    require_count(f"the size of {column.label}", variable.size, 1, limits.MAX_TABLE_CELLS)
    if _RELEASES in variable.dims:
        variable = variable.mean(_RELEASES)
    in_metres = [h.label for h in heights if h.unit in ("", "m") and dataset[h.label].ndim <= 1]
    own = [dataset[h] for h in in_metres if set(dataset[h].dims) <= set(variable.dims) - {time}]
    height = next((h for h in own if h.ndim), own[0] if own and not column.height_m else None)
    known = {time, *(() if height is None else height.dims)}
    if varying := [dim for dim, size in variable.sizes.items() if size > 1 and dim not in known]:
        raise InputError(
            f"{column.label} varies with {listed(varying)}, which is neither a height in metres "
            "nor a place in longitude and latitude; keep one of each"
        )
    heights_m = [column.height_m] if height is None else np.atleast_1d(height.values).tolist()
    values = variable.transpose(time, ...).values.reshape(variable.sizes[time], len(heights_m))
    for at in sorted(range(len(heights_m)), key=lambda at: request.off_hub_m(heights_m[at]))[
        :_MOST_HEIGHTS
    ]:
        label = column.label + (f" at {heights_m[at]:g} m" if len(heights_m) > 1 else "")
        yield label, heights_m[at] or None, values[:, at].astype(np.float64)


def _times(dataset: Any, time: str) -> Times | None:
    import xarray

    if time not in dataset.variables:
        return None
    try:
        stamps = xarray.decode_cf(
            xarray.Dataset({"t": dataset.variables[time].to_base_variable()})
        )["t"].values
    except (ValueError, OverflowError):
        return None
    if stamps.dtype.kind != "M":
        return None
    return times_from_seconds(stamps.astype("datetime64[s]").astype(np.float64))


READER = WindReader(lambda source: is_netcdf(source.head), _read)
