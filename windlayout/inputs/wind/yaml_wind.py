"""Wind resources in windIO and IEA37 YAML files."""

from typing import Any

import numpy as np

from windlayout.inputs.documents import expecting, read_yaml
from windlayout.inputs.wind import binning
from windlayout.inputs.wind.binning import MeasuredWind
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, Notify, require_number
from windlayout.support.files import PathLike

_DIRECTION, _SPEED = "wind_direction", "wind_speed"
_PLACES = {"x", "y", "wind_turbine"}
_USED = {_DIRECTION, _SPEED, "probability", "sector_probability", "weibull_a", "weibull_k"}
_ALSO_READ = {"time", "height", "reference_height", "shear"}


def read_yaml_wind(path: PathLike, hub_height_m: float, notify: Notify) -> MeasuredWind:
    document = read_yaml(path)
    with expecting("windIO resource or IEA37 wind rose"):
        if "definitions" in document:
            return _iea37_wind(
                document["definitions"]["wind_inflow"]["properties"], hub_height_m, notify
            )
        site = document.get("site", document)
        return windio_wind(site.get("energy_resource", site)["wind_resource"], notify)


def _iea37_wind(inflow: dict[str, Any], hub_height_m: float, notify: Notify) -> MeasuredWind:
    direction, speed = inflow["direction"], inflow["speed"]
    if "bins" in speed:
        speeds_ms, shares = speed["bins"], direction["frequency"]
        within = finite_array("speed frequencies", speed["frequency"])
    else:
        speeds_ms, shares, within = [speed["default"]], inflow["probability"]["default"], np.ones(1)
    frequency = finite_array("direction frequencies", shares)[:, None] * within
    axes = finite_array("directions", direction["bins"]), finite_array("speeds", speeds_ms)
    return MeasuredWind(binning.rose_from_matrix(*axes, frequency, notify), hub_height_m)


def windio_wind(resource: dict[str, Any], notify: Notify) -> MeasuredWind:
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
        rose = binning.rose_from_matrix(directions_deg, speeds_ms, frequency, notify)
    elif "weibull_a" in resource:
        shares, scale_ms, shape = (
            _field(resource, name, {_DIRECTION: len(directions_deg)})
            for name in ("sector_probability", "weibull_a", "weibull_k")
        )
        rose = binning.rose_from_weibull(directions_deg, shares, scale_ms, shape, notify)
    else:
        rose = binning.rose_from_samples(directions_deg, _values(resource, _SPEED).ravel(), notify)

    shear = resource.get("shear", {})
    height_m = resource.get(
        "reference_height", heights_m[0] if len(heights_m) else shear.get("h_ref")
    )
    return MeasuredWind(
        rose,
        None if height_m is None else require_number("the reference height", height_m),
        shear.get("alpha"),
    )


def _values(resource: dict[str, Any], name: str) -> Floats:
    entry = resource[name]
    return np.array(entry["data"] if isinstance(entry, dict) else entry, dtype=np.float64)


def _field(resource: dict[str, Any], name: str, sizes: dict[str, int]) -> Floats:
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
