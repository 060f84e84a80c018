"""Wind in NetCDF: series as from ERA5 and the New European Wind Atlas, or a windIO resource."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from windlayout.domain.production import Times
from windlayout.inputs.formats.cf import axis_role, axis_scale, grid_mapping, map_axes, stated_place
from windlayout.inputs.formats.documents import expecting
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.netcdf import NetcdfContent, is_netcdf, open_netcdf
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column, describe, unit_named
from windlayout.inputs.formats.tables.renaming import renamed
from windlayout.inputs.formats.time.times import on_given_clock, times_from_seconds
from windlayout.inputs.formats.wind.measured import (
    ANGLE_UNITS,
    SPEED_UNITS,
    MeasuredWind,
    WindRequest,
)
from windlayout.inputs.formats.wind.sensors import (
    Sensor,
    direction_sensor,
    from_components,
    speed_sensor,
    warn_of_flags,
    where_available,
)
from windlayout.inputs.formats.wind.series import Series, SeriesReader
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation
from windlayout.inputs.formats.wind.vocabulary import is_called, is_toward, wind_role
from windlayout.inputs.formats.wind.yaml_wind import windio_wind
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import listed

_MOST_HEIGHTS = 8
_MEASURED = ("speed", "direction", "u", "v")
_CF_ROLES = {
    "wind_speed": "speed",
    "wind_from_direction": "direction",
    "wind_to_direction": "direction",
    "eastward_wind": "u",
    "northward_wind": "v",
    "x_wind": "u",
    "y_wind": "v",
    "height": "height",
    "time": "time",
}
_RELEASES = "expver"
"""ERA5 has its final and its preliminary data in turn along this dimension."""


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind | Series:
    with open_netcdf(source.path) as dataset:
        if not {"probability", "weibull_a"} & dataset.variables.keys():
            return _series(dataset, source.names, request, notify)
    with expecting("windIO resource"):
        return windio_wind(NetcdfContent(source.path), request, notify)


def _stated_role(variable: Any, column: Column) -> str | None:
    """What CF's attributes say of a variable comes before its name."""
    standard, *modifier = str(variable.attrs.get("standard_name", "")).split() or [""]
    if modifier or "flag_values" in variable.attrs or "flag_masks" in variable.attrs:
        return "flag" if modifier in ([], ["status_flag"]) else None
    methods = str(variable.attrs.get("cell_methods", ""))
    role = _CF_ROLES.get(standard)
    if re.search("standard_dev|variance|maximum|minimum", methods):
        return "deviation" if role == "speed" and "standard_dev" in methods else None
    own = wind_role(column)
    if role == "speed" and own in ("deviation", "intensity"):
        return own  # Writers give a speed's statistics its standard name too.
    if standard and not role and own in ("speed", "direction", "u", "v", "height"):
        return None if re.search("sea_|wave|gust|pressure|level_number|altitude", standard) else own
    described = (
        wind_role(describe(-1, str(variable.attrs.get("long_name", "")))) if not own else None
    )
    return role or axis_role(variable) or own or (described if described in _MEASURED else None)


def _is_toward(variable: Any, name: str) -> bool:
    standard = variable.attrs.get("standard_name")
    if standard in ("wind_to_direction", "wind_from_direction"):
        return bool(standard == "wind_to_direction")
    texts = (variable.attrs.get(key, "") for key in ("long_name", "description", "comment"))
    return any(map(is_toward, (name, *map(str, texts))))


def _roles(
    dataset: Any, chosen: Any, names: ColumnNames, notify: Notify
) -> dict[str, list[Column]]:
    roles: dict[str, list[Column]] = {}
    own = list(map(str, dataset.variables))
    for name, heading in zip(own, renamed(own, names, wind_role, notify), strict=True):
        column = describe(-1, heading)._replace(label=name)
        variable = dataset.variables[name]
        unit = str(variable.attrs.get("units", ""))
        role = wind_role(column) if heading != name else _stated_role(variable, column)
        column = column._replace(unit=unit_named(unit) or unit or column.unit)
        if heading != name and role == "direction":
            variable.attrs = {"long_name": heading}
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
    kept = {role: c for role, c in roles.items() if role not in _MEASURED}
    return kept | dict(zip(kinds, picked, strict=True))


def _series(dataset: Any, names: ColumnNames, request: WindRequest, notify: Notify) -> Series:
    roles = _roles(dataset, request.columns, names, notify)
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
    stamps = {column.label for column in roles.get("time", [])}
    named = [
        d for d in first.dims if d in stamps or wind_role(describe(-1, str(d))) in ("time", "date")
    ]
    if not first.dims:
        raise InputError("holds one wind speed, and no series")
    time = named[0] if named else max(first.dims, key=first.sizes.get)

    heights = [column for column in roles.get("height", []) if _is_in_metres(dataset, column)]

    def levels(column: Column) -> Iterator[tuple[str, float | None, Floats]]:
        return _levels(dataset, column, time, heights, request)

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
        toward = _is_toward(dataset[column.label], column.label)
        directions += [direction_sensor(*level, unit_deg, toward) for level in levels(column)]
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
    if not (speeds and directions):
        raise InputError(f"its wind speed and direction do not both vary with {time}")
    available = [Sensor(*level) for c in roles.get("availability", []) for level in levels(c)]
    for flag in (dataset[column.label] for column in roles.get("flag", [])):
        if time in flag.dims:
            warn_of_flags(flag.name, flag.fillna(-1).transpose(time, ...).values, notify)
    if not any(speed.height_m for speed in speeds) and (level := _level_of(first)):
        doubt = f"its wind is at a {level!r}, which is not a height in metres"
        notify(InputWarning(f"{doubt}; give the height with --wind-height"))
    speeds = [where_available(speed, available) for speed in speeds]
    times = on_given_clock(_times(dataset, time), request.clock)
    return Series(speeds, directions, times, (), deviation, bool(offered))


def _is_in_metres(dataset: Any, column: Column) -> bool:
    """Without a unit, only what calls itself a height is one. A level is numbered."""
    said = f"{column.name} {dataset[column.label].attrs.get('long_name', '')}".lower()
    is_height = column.unit == "m" or (not column.unit and not re.search(r"lev|hybrid|sigma", said))
    return is_height and dataset[column.label].ndim <= 1


def _level_of(variable: Any) -> str | None:
    levels = (str(name) for name in variable.coords if re.search("lev|hybrid|isobaric", str(name)))
    return next(levels, None)


def _at_one_place(
    dataset: Any, roles: dict[str, list[Column]], request: WindRequest, notify: Notify
) -> Any:
    import xarray

    first = dataset[next(roles[role][0].label for role in _MEASURED if roles.get(role))]
    if "longitude" in roles and "latitude" in roles:
        lon, lat = (dataset[roles[role][0].label] for role in ("longitude", "latitude"))
    elif (axes := map_axes(dataset)) and (crs := grid_mapping(dataset, first)):
        lon, lat = xarray.broadcast(
            *(dataset[name] * axis_scale(dataset[name], crs) for name in axes)
        )
        xy = np.column_stack([lon.values.ravel(), lat.values.ravel()])
        lon_lat = systems.transform(xy, crs, systems.LONGITUDE_LATITUDE).T
        lon, lat = (lon.copy(data=values.reshape(lon.shape)) for values in lon_lat)
    else:
        if place := stated_place(dataset):
            request.check_place(*place, notify)
        return dataset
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
        request.check_place(lon.item(), lat.item(), notify)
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
    in_metres = [height.label for height in heights]
    own = [dataset[h] for h in in_metres if set(dataset[h].dims) <= set(variable.dims) - {time}]
    height = next((h for h in own if h.ndim), own[0] if own and not column.height_m else None)
    known = {time, *(() if height is None else height.dims)}
    if varying := [dim for dim, size in variable.sizes.items() if size > 1 and dim not in known]:
        raise InputError(
            f"{column.label} varies with {listed(varying)}, which is neither a height in metres "
            "nor a place in longitude and latitude; keep one of each, and for a model's level give "
            "its height with --wind-height"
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
    seconds = stamps.astype("datetime64[s]").astype(np.float64)
    return times_from_seconds(np.where(np.isnat(stamps), np.nan, seconds), zone_s=0.0)


READER = SeriesReader(lambda source: is_netcdf(source.head), _read)
