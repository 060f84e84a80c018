"""The turbulence intensity of a windIO resource, by speed, direction and place."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from windlayout.domain.field import Field
from windlayout.inputs.formats.wind.measured import Turbulence, WindRequest
from windlayout.inputs.formats.wind.turbulence import as_fractions
from windlayout.inputs.formats.wind.windio_grid import arranged, dims_of, values_of
from windlayout.support.arrays import Floats, Ints, even_axes, grid_points
from windlayout.support.errors import require_number

INTENSITY = "turbulence_intensity"
_DIRECTION = "wind_direction"
_SPEED = "wind_speed"
_TURBINE = "wind_turbine"
_UNEVEN_SECTORS = 72
_SCATTERED_NODES = 200


def windio_turbulence(resource: Mapping[str, Any], request: WindRequest) -> Turbulence:
    dims = dims_of(resource, INTENSITY)
    overall = _by_speed(resource, dims)
    has_places = resource.keys() >= {"x", "y"} and bool({"x", "y", _TURBINE} & {*dims})
    if not (has_places or _DIRECTION in dims):
        return overall
    values = _table(resource, dims, has_places, request.hub_height_m)
    require_number("its lowest turbulence intensity", float(np.nanmin(values)), 0)
    if _SPEED in dims:
        values = values[..., values_of(resource, _SPEED).ravel().argsort()]
    first_deg = 0.0
    if _DIRECTION in dims:
        first_deg, nearest = _equal_sectors(values_of(resource, _DIRECTION).ravel())
        values = values[:, nearest]
    is_known = np.isfinite(values)
    if not np.ptp(np.where(is_known, values, values[is_known][0]), axis=(0, 1)).any():
        return overall
    counts = is_known.sum(axis=0)
    means = np.where(counts, np.nansum(values, axis=0) / np.maximum(counts, 1), overall.intensity)
    found = overall._replace(sector_intensity=means, first_sector_deg=first_deg)
    if len(values) == 1:
        return found
    factors = values.sum(axis=2) / np.maximum(means.sum(axis=1), 1e-9)
    factors[np.isnan(factors).any(axis=1)] = np.nan
    return found._replace(by_place=_field(resource, factors, _TURBINE in dims))


def _by_speed(resource: Mapping[str, Any], dims: list[str]) -> Turbulence:
    """The mean over all but the speed, with directions by how often they occur."""
    values = as_fractions(values_of(resource, INTENSITY))
    if _DIRECTION in dims and dims_of(resource, "sector_probability") == [_DIRECTION]:
        shares = values_of(resource, "sector_probability")
        values = np.average(values, dims.index(_DIRECTION), shares, keepdims=True)
    if _SPEED not in dims:
        return Turbulence(INTENSITY, np.zeros(1), np.array([np.nanmean(values)]))
    speeds_ms = values_of(resource, _SPEED).ravel()
    by_speed = np.moveaxis(values, dims.index(_SPEED), 0).reshape(len(speeds_ms), -1)
    order = speeds_ms.argsort()
    return Turbulence(INTENSITY, speeds_ms[order], np.nanmean(by_speed, axis=1)[order])


def _table(resource: Mapping[str, Any], dims: list[str], has_places: bool, hub_m: float) -> Floats:
    """[place, direction, speed], at the height nearest to the hub, and as a mean over the rest."""
    values = as_fractions(values_of(resource, INTENSITY))
    places = [_TURBINE] if _TURBINE in dims else ["x", "y"]
    wanted = [*places * has_places, _DIRECTION, _SPEED]
    for dim in [dim for dim in dims if dim not in wanted]:
        if dim == "height" and dim in resource:
            nearest = np.abs(values_of(resource, dim).ravel() - hub_m).argmin()
            values = values.take(nearest, dims.index(dim))
        else:
            values = values.mean(axis=dims.index(dim))
        dims = [other for other in dims if other != dim]
    sizes = {
        dim: values_of(resource, "x" if dim == _TURBINE else dim).size
        if dim in dims or dim in places
        else 1
        for dim in wanted
    }
    table = arranged({INTENSITY: {"data": values, "dims": dims}}, INTENSITY, sizes)
    return table.reshape(-1, sizes[_DIRECTION], sizes[_SPEED])


def _equal_sectors(directions_deg: Floats) -> tuple[float, Ints]:
    """The centre of the first, and which of these directions is the nearest to each."""
    rising_deg = np.unique(directions_deg % 360)
    is_even = np.allclose(np.diff(rising_deg), 360 / len(rising_deg))
    count = len(rising_deg) if is_even else _UNEVEN_SECTORS
    centres_deg = rising_deg[0] + np.arange(count) * 360 / count
    apart_deg = np.abs((centres_deg[:, None] - directions_deg + 180) % 360 - 180)
    return float(rising_deg[0]), apart_deg.argmin(axis=1)


def _field(resource: Mapping[str, Any], factors: Floats, is_scattered: bool) -> Field:
    """A scattered point stands for the area nearest to it, and a lone row for all others."""
    x, y = (values_of(resource, name).ravel() for name in ("x", "y"))
    if not is_scattered and min(len(x), len(y)) > 1:
        on_grid = factors.reshape(len(x), len(y), -1)[x.argsort()][:, y.argsort()]
        return Field.of(np.sort(x), np.sort(y), on_grid)
    xy = np.column_stack([x, y]) if is_scattered else grid_points([x, y])
    axes = even_axes(xy.min(axis=0) - 1, xy.max(axis=0) + 1, np.full(2, _SCATTERED_NODES))
    nearest = KDTree(xy).query(grid_points(axes))[1]
    return Field.of(*axes, factors[nearest].reshape(*map(len, axes), -1).astype(np.float32))
