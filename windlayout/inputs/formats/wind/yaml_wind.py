"""Wind resources in windIO and IEA37 YAML files."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.time.times import WrittenTimes, times_of
from windlayout.inputs.formats.wind import binning
from windlayout.inputs.formats.wind.measured import (
    MeasuredWind,
    WindReader,
    WindRequest,
)
from windlayout.inputs.formats.wind.sensors import direction_sensor, speed_sensor
from windlayout.inputs.formats.wind.series import Series, wind_from_series
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation
from windlayout.inputs.formats.wind.windio_grid import (
    QUANTITIES,
    arranged,
    dims_of,
    gridded_wind,
    values_of,
)
from windlayout.inputs.formats.wind.windio_turbulence import INTENSITY, windio_turbulence
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, require_number
from windlayout.support.notices import InputWarning, Notify

_DIRECTION = "wind_direction"
_SPEED = "wind_speed"
_PLACES = {"x", "y", "wind_turbine"}
_USED = {_DIRECTION, _SPEED, "probability", "sector_probability", "weibull_a", "weibull_k"}
_ALSO_READ = {*_PLACES, INTENSITY, "time", "height", "reference_height", "shear"}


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
    direction = inflow["direction"]
    speed = inflow["speed"]
    if "bins" in speed:
        speeds_ms = speed["bins"]
        shares = direction["frequency"]
        within = finite_array("speed frequencies", speed["frequency"])
    else:
        speeds_ms = [speed["default"]]
        shares = inflow["probability"]["default"]
        within = np.ones(1)
    frequency = finite_array("direction frequencies", shares)[:, None] * within
    axes = finite_array("directions", direction["bins"]), finite_array("speeds", speeds_ms)
    wind = binning.wind_from_matrix(*axes, frequency, notify, request.calms)
    return wind._replace(height_m=request.hub_height_m, north="grid")


def windio_wind(resource: Mapping[str, Any], request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options()
    if "operating" in resource:
        raise InputError("turbines that stop at times ('operating') are not modelled")
    if unused := sorted(resource.keys() - _USED - _ALSO_READ):
        advice = "; --air-density sets one" * ("density" in unused)
        notify(f"no model here uses its {', '.join(unused)}{advice}")
    varying = [
        name for name in sorted(_USED & resource.keys()) if _PLACES & {*dims_of(resource, name)}
    ]
    if not varying:
        wind = _uniform_wind(resource, request, notify)
    elif resource.keys() >= {*QUANTITIES, "x", "y"}:
        wind = gridded_wind(resource, request, notify)
    else:
        raise InputError(
            f"its {varying[0]} varies over the site, which is modelled only for sector Weibulls "
            "with x and y"
        )
    shear = resource.get("shear", {})
    height_m = wind.height_m or shear.get("h_ref")
    if "height" not in dims_of(resource, "weibull_a"):
        height_m = resource.get("reference_height", height_m)
    alpha = shear.get("alpha")
    if isinstance(alpha, dict):
        notify("its shear varies, and the mean exponent is used")
        alpha = float(finite_array("shear exponents", alpha["data"]).mean())
    if height_m is not None:
        height_m = require_number("the reference height", height_m)
    if request.wants_turbulence and INTENSITY in resource and wind.turbulence is None:
        wind = wind._replace(turbulence=windio_turbulence(resource, request))
    has_turbulence = INTENSITY in resource
    return wind._replace(
        height_m=height_m, shear=alpha, north="grid", has_turbulence=has_turbulence
    )


def _uniform_wind(
    resource: Mapping[str, Any], request: WindRequest, notify: Notify
) -> MeasuredWind:
    heights_m = np.unique(values_of(resource, "height")) if "height" in resource else np.empty(0)
    if len(heights_m) > 1:
        raise InputError("wind given at several heights is not modelled; give it at one height")
    directions_deg = values_of(resource, _DIRECTION).ravel()
    if "probability" in resource:
        speeds_ms = finite_array("wind speeds", values_of(resource, _SPEED)).ravel()
        sizes = {_DIRECTION: len(directions_deg), _SPEED: len(speeds_ms)}
        frequency = _field(resource, "probability", sizes)
        if _SPEED not in dims_of(resource, "probability") and len(speeds_ms) > 1:
            raise InputError("its probability does not say how often each wind speed occurs")
        if "sector_probability" in resource:
            frequency = _by_sector(frequency, _field(resource, "sector_probability", sizes), notify)
        wind = binning.wind_from_matrix(directions_deg, speeds_ms, frequency, notify, request.calms)
    elif "weibull_a" in resource:
        shares, scale_ms, shape = (
            _field(resource, name, {_DIRECTION: len(directions_deg)}) for name in QUANTITIES
        )
        wind = binning.wind_from_weibull(
            directions_deg, shares, scale_ms, shape, notify, request.calms
        )
    else:
        wind = _series(resource, directions_deg, request, notify)
    return wind._replace(height_m=float(heights_m[0]) if len(heights_m) else None)


def _by_sector(frequency: Floats, shares: Floats, notify: Notify) -> Floats:
    """Beside sector shares, rows are usually each sector's own. But some files give the whole."""
    sums = frequency.sum(axis=1)
    is_joint = len(sums) > 1 and any(0.5 < sums.sum() / whole < 1.02 for whole in (1, 100))
    if not is_joint or np.isclose(sums[sums > 0], 1, rtol=0.02).all():
        return frequency * shares
    if np.abs(sums / sums.sum() - shares[:, 0] / (shares[:, 0].sum() or 1)).max() > 0.005:
        whole = "its probability is a whole rose, and is used"
        notify(InputWarning(f"{whole}, but its sector_probability differs; mend one of them"))
    return frequency


def _series(
    resource: Mapping[str, Any], directions_deg: Floats, request: WindRequest, notify: Notify
) -> MeasuredWind:
    speeds_ms = values_of(resource, _SPEED).ravel()
    stamps = resource.get("time")
    if len(speeds_ms) != len(directions_deg):
        raise InputError(f"has {len(speeds_ms)} speeds but {len(directions_deg)} directions")
    times = None
    if isinstance(stamps, list) and len(stamps) == len(speeds_ms):
        times = times_of(WrittenTimes([list(map(str, stamps))]), request.clock)
    speed = speed_sensor(_SPEED, None, speeds_ms, 1.0)
    direction = direction_sensor(_DIRECTION, None, directions_deg, 1.0, False)
    deviation = []
    if request.wants_turbulence and dims_of(resource, INTENSITY) == ["time"]:
        deviation = [SpeedDeviation(INTENSITY, None, values_of(resource, INTENSITY), True)]
    return wind_from_series(Series([speed], [direction], times, (), deviation), request, notify)


def _field(resource: Mapping[str, Any], name: str, sizes: dict[str, int]) -> Floats:
    return finite_array(name, arranged(resource, name, sizes))


READER = WindReader(lambda source: source.is_yaml("wind_resource", "definitions"), _read)
