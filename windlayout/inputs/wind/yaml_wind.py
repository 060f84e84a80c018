"""Wind resources in windIO and IEA37 YAML files."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windlayout.inputs.documents import expecting, read_yaml
from windlayout.inputs.source import Source
from windlayout.inputs.wind import binning
from windlayout.inputs.wind.measured import MeasuredWind, WindReader, WindRequest
from windlayout.inputs.wind.sensors import direction_sensor, speed_sensor
from windlayout.inputs.wind.series import wind_from_series
from windlayout.inputs.wind.times import times_from_texts
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, require_number
from windlayout.support.notices import Notify

_DIRECTION, _SPEED = "wind_direction", "wind_speed"
_PLACES = {"x", "y", "wind_turbine"}
_USED = {_DIRECTION, _SPEED, "probability", "sector_probability", "weibull_a", "weibull_k"}
_ALSO_READ = {"time", "height", "reference_height", "shear"}


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind:
    document = read_yaml(source.path)
    with expecting("windIO resource or IEA37 wind rose"):
        if "definitions" in document:
            inflow = document["definitions"]["wind_inflow"]["properties"]
            return _iea37_wind(inflow, request, notify)
        site = document.get("site", document)
        resource = site.get("energy_resource", site)
        is_bare = _DIRECTION in resource
        return windio_wind(resource if is_bare else resource["wind_resource"], request, notify)


def _iea37_wind(inflow: dict[str, Any], request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options()
    direction, speed = inflow["direction"], inflow["speed"]
    if "bins" in speed:
        speeds_ms, shares = speed["bins"], direction["frequency"]
        within = finite_array("speed frequencies", speed["frequency"])
    else:
        speeds_ms, shares, within = [speed["default"]], inflow["probability"]["default"], np.ones(1)
    frequency = finite_array("direction frequencies", shares)[:, None] * within
    axes = finite_array("directions", direction["bins"]), finite_array("speeds", speeds_ms)
    wind = binning.wind_from_matrix(*axes, frequency, notify, request.calms)
    return wind._replace(height_m=request.hub_height_m, north="grid")


def windio_wind(resource: Mapping[str, Any], request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options()
    for name in sorted(_USED & resource.keys()):
        dims = resource[name].get("dims", []) if isinstance(resource[name], dict) else []
        if varying := _PLACES & set(dims):
            raise InputError(
                f"wind that varies over the site is not modelled ({name} depends on "
                f"{', '.join(sorted(varying))})"
            )
    heights_m = np.unique(_values(resource, "height")) if "height" in resource else np.empty(0)
    if len(heights_m) > 1:
        raise InputError("wind given at several heights is not modelled; give it at one height")
    if "operating" in resource:
        raise InputError("turbines that stop at times ('operating') are not modelled")
    if unused := sorted(resource.keys() - _USED - _ALSO_READ):
        notify(f"no model here uses its {', '.join(unused)}")

    directions_deg = _values(resource, _DIRECTION).ravel()
    if "probability" in resource:
        speeds_ms = finite_array("wind speeds", _values(resource, _SPEED)).ravel()
        sizes = {_DIRECTION: len(directions_deg), _SPEED: len(speeds_ms)}
        frequency = _field(resource, "probability", sizes)
        if _SPEED not in resource["probability"].get("dims", []) and len(speeds_ms) > 1:
            raise InputError("its probability does not say how often each wind speed occurs")
        if "sector_probability" in resource:
            frequency = frequency * _field(resource, "sector_probability", sizes)
        wind = binning.wind_from_matrix(directions_deg, speeds_ms, frequency, notify, request.calms)
    elif "weibull_a" in resource:
        shares, scale_ms, shape = (
            _field(resource, name, {_DIRECTION: len(directions_deg)})
            for name in ("sector_probability", "weibull_a", "weibull_k")
        )
        wind = binning.wind_from_weibull(
            directions_deg, shares, scale_ms, shape, notify, request.calms
        )
    else:
        wind = _series(resource, directions_deg, request, notify)

    shear = resource.get("shear", {})
    height_m = resource.get(
        "reference_height", heights_m[0] if len(heights_m) else shear.get("h_ref")
    )
    alpha = shear.get("alpha")
    if isinstance(alpha, dict):
        notify("its shear varies, and the mean exponent is used")
        alpha = float(finite_array("shear exponents", alpha["data"]).mean())
    if height_m is not None:
        height_m = require_number("the reference height", height_m)
    return wind._replace(height_m=height_m, shear=alpha, north="grid")


def _series(
    resource: Mapping[str, Any], directions_deg: Floats, request: WindRequest, notify: Notify
) -> MeasuredWind:
    speeds_ms, stamps = _values(resource, _SPEED).ravel(), resource.get("time")
    if len(speeds_ms) != len(directions_deg):
        raise InputError(f"has {len(speeds_ms)} speeds but {len(directions_deg)} directions")
    times = None
    if isinstance(stamps, list) and len(stamps) == len(speeds_ms):
        times = times_from_texts(len(stamps), lambda rows: [str(stamps[row]) for row in rows])
    speed = speed_sensor(_SPEED, None, speeds_ms, 1.0)
    direction = direction_sensor(_DIRECTION, None, directions_deg, 1.0, notify)
    return wind_from_series([speed], [direction], times, request, notify)


def _values(resource: Mapping[str, Any], name: str) -> Floats:
    entry = resource[name]
    return np.array(entry["data"] if isinstance(entry, dict) else entry, dtype=np.float64)


def _field(resource: Mapping[str, Any], name: str, sizes: dict[str, int]) -> Floats:
    """A `{data, dims}` entry, arranged along `sizes` in their order."""
    data, dims = finite_array(name, _values(resource, name)), list(resource[name].get("dims", []))
    if "height" in dims:
        data = data.squeeze(dims.index("height"))
        dims.remove("height")
    if unknown := set(dims) - sizes.keys():
        raise InputError(f"{name} that depends on {', '.join(map(str, unknown))} is not modelled")
    if data.shape != tuple(sizes[dim] for dim in dims):
        raise InputError(f"{name} has shape {data.shape}, which does not match its dims {dims}")
    data = data.transpose([dims.index(dim) for dim in sizes if dim in dims])
    shaped = data.reshape([size if dim in dims else 1 for dim, size in sizes.items()])
    return np.broadcast_to(shaped, tuple(sizes.values()))


READER = WindReader(lambda source: source.is_yaml("wind_resource", "definitions"), _read)
