"""What a NetCDF file says of its own coordinates, by the Climate and Forecast (CF) conventions."""

import re
from contextlib import suppress
from typing import Any

from windlayout.support import crs as systems
from windlayout.support.errors import InputError

_STANDARD_AXES = {
    "longitude": "longitude",
    "latitude": "latitude",
    "projection_x_coordinate": "x",
    "projection_y_coordinate": "y",
    "grid_longitude": "x",
    "grid_latitude": "y",
}
_AXIS_NAMES = {
    "x": "x|easting",
    "y": "y|northing",
    "longitude": "lon(gitude)?",
    "latitude": "lat(itude)?",
}


def axis_role(variable: Any) -> str | None:
    """One of x, y, longitude and latitude, if the attributes say so."""
    said = variable.attrs
    if role := _STANDARD_AXES.get(str(said.get("standard_name"))):
        return role
    if found := re.fullmatch(r"degrees?_?(e(?:ast)?|n(?:orth)?)", str(said.get("units")).lower()):
        # Some writers give a wind direction the unit of a latitude.
        is_direction = "dir" in f"{said.get('standard_name')} {said.get('long_name')}".lower()
        return None if is_direction else "longitude" if found[1][0] == "e" else "latitude"
    return {"X": "x", "Y": "y"}.get(str(said.get("axis")))


def axes_by_role(dataset: Any) -> dict[str, str]:
    """The variable for each of those roles, by its attributes or else by its name."""
    names = list(map(str, dataset.variables))
    stated = {axis_role(dataset.variables[name]): name for name in reversed(names)}
    found: dict[str, str] = {}
    for role, pattern in _AXIS_NAMES.items():
        named = (n for n in names if re.fullmatch(pattern, n.lower()) and n not in found.values())
        name = stated.get(role) or next(
            (n for n in named if n not in stated.values() or role[0] == "l"), None
        )
        found |= {role: name} if name else {}
    return found


def map_axes(dataset: Any) -> tuple[str, str] | None:
    found = axes_by_role(dataset)
    return (found["x"], found["y"]) if found.keys() >= {"x", "y"} else None


def grid_mapping(dataset: Any, variable: Any) -> str | None:
    """The coordinate system that a variable or its file names."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    name = re.split(r"[:\s]", str(variable.attrs.get("grid_mapping", "")).strip())[0]
    lone = [
        v for v in dataset.variables.values() if v.attrs.keys() & {"grid_mapping_name", "crs_wkt"}
    ]
    mapping = dataset.variables.get(name, lone[0] if len(lone) == 1 else dataset)
    for key in ("crs_wkt", "spatial_ref", "crs", "epsg_code"):
        if key in mapping.attrs:
            return str(mapping.attrs[key])
    if "grid_mapping_name" not in mapping.attrs:
        return next(
            (str(mapping.attrs[k]) for k in ("proj4", "proj4text") if k in mapping.attrs), None
        )
    try:
        return str(CRS.from_cf(dict(mapping.attrs)).to_wkt())
    except (CRSError, KeyError, TypeError) as error:
        raise InputError(f"its grid mapping cannot be used ({error!s:.80})") from None


def axis_scale(axis: Any, crs: str | None) -> float:
    """The factor from an axis's values to the unit of its coordinate system."""
    in_km = re.fullmatch(r"km|kilomet(er|re)s?", str(axis.attrs.get("units")).lower())
    return 1000 / (systems.unit_m(crs) if crs else 1) if in_km else 1.0


def stated_place(dataset: Any) -> tuple[float, float] | None:
    """The longitude and latitude in the file's own attributes."""
    said = {key.lower(): value for key, value in dataset.attrs.items()}
    for keys in (
        ("longitude", "latitude"),
        ("lon", "lat"),
        ("geospatial_lon_min", "geospatial_lat_min"),
    ):
        with suppress(KeyError, TypeError, ValueError):
            return float(said[keys[0]]), float(said[keys[1]])
    return None
