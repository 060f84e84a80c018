"""windIO's Weibull resources that vary over the site, on a grid or by turbine."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from windlayout.domain.grid import FREQUENCY, SHAPE
from windlayout.inputs.formats.wind.grid_nodes import sample_nodes, wind_from_nodes
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest
from windlayout.support.arrays import Floats, Ints, grid_points
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

QUANTITIES = ("sector_probability", "weibull_a", "weibull_k")
_AT_ONCE = 50_000


def values_of(resource: Mapping[str, Any], name: str) -> Floats:
    entry = resource[name]
    return np.asarray(entry["data"] if isinstance(entry, dict) else entry, dtype=np.float64)


def dims_of(resource: Mapping[str, Any], name: str) -> list[str]:
    entry = resource.get(name)
    return list(entry.get("dims", [])) if isinstance(entry, dict) else []


def arranged(resource: Mapping[str, Any], name: str, sizes: dict[str, int]) -> Floats:
    """A `{data, dims}` entry, along `sizes` in their order, which may leave out a lone height."""
    data = values_of(resource, name)
    dims = list(resource[name].get("dims", []))
    if "height" in dims and "height" not in sizes:
        data = data.squeeze(dims.index("height"))
        dims.remove("height")
    if unknown := set(dims) - sizes.keys():
        raise InputError(f"{name} that depends on {', '.join(map(str, unknown))} is not modelled")
    if data.shape != tuple(sizes[dim] for dim in dims):
        raise InputError(f"{name} has shape {data.shape}, which does not match its dims {dims}")
    data = data.transpose([dims.index(dim) for dim in sizes if dim in dims])
    shaped = data.reshape([size if dim in dims else 1 for dim, size in sizes.items()])
    return np.broadcast_to(shaped, tuple(sizes.values()))


def gridded_wind(resource: Mapping[str, Any], request: WindRequest, notify: Notify) -> MeasuredWind:
    x, y, directions_deg = (values_of(resource, n).ravel() for n in ("x", "y", "wind_direction"))
    heights_m = values_of(resource, "height").ravel() if "height" in resource else np.zeros(1)
    if any("wind_turbine" in resource[name].get("dims", []) for name in QUANTITIES):
        xy = np.column_stack([x, y])
        places = {"wind_turbine": len(x)}
        heights_m = heights_m[:1] if not np.ptp(heights_m) else heights_m
    else:
        xy = grid_points([x, y])
        places = {"x": len(x), "y": len(y)}
    if len(heights_m) > 1 and not any("height" in resource[n].get("dims", []) for n in QUANTITIES):
        raise InputError("wind at a different height for each turbine is not modelled")
    sizes = places | {"height": len(heights_m), "wind_direction": len(directions_deg)}
    fields = [arranged(resource, name, sizes) for name in QUANTITIES]
    if len(directions_deg) > 2 and abs(directions_deg[-1] - directions_deg[0]) == 360:
        if not all(np.allclose(f[..., 0], f[..., -1], 1e-3, equal_nan=True) for f in fields):
            raise InputError("its first and last sectors are the same one, but their values differ")
        notify("its last sector repeats the first, and was counted once")
        directions_deg = directions_deg[:-1]
        fields = [field[..., :-1] for field in fields]
    first_deg, sectors, slots = _sectors(directions_deg, notify)
    weights, height_m = _height_weights(heights_m, request.hub_height_m, notify)

    def climates() -> Iterator[Floats]:
        used = weights[weights > 0]
        for points in np.array_split(np.arange(len(xy)), len(xy) // _AT_ONCE + 1):
            at = np.unravel_index(points, tuple(places.values()))
            shares, scale_ms, shape = (field[at][:, weights > 0] for field in fields)
            with np.errstate(divide="ignore", invalid="ignore"):
                given = np.stack([used @ shares, np.exp(used @ np.log(scale_ms)), used @ shape], 1)
            calm = np.maximum(1 - given[:, 0].sum(axis=1), 0) / max(sectors - len(slots), 1)
            climate = np.zeros((len(points), 3, sectors))
            climate[:, FREQUENCY], climate[:, SHAPE] = calm[:, None], 2
            climate[..., slots] = given
            yield climate

    wind = wind_from_nodes(xy, sectors, climates(), request, notify)
    if wind.grid is None:
        raise InputError("gives its wind by place, but at one place; leave x and y out of its dims")
    grid = replace(wind.grid, first_sector_deg=first_deg)
    rose = grid.mean_rose(sample_nodes(grid), "wind")
    return wind._replace(
        rose=rose, grid=grid, height_m=height_m or None, is_interpolated=len(heights_m) > 1
    )


def _sectors(directions_deg: Floats, notify: Notify) -> tuple[float, int, Ints]:
    """The first sector's centre, how many go all round, and which of them each direction is."""
    rising_deg = np.sort(directions_deg % 360)
    gaps_deg = np.diff(rising_deg, append=rising_deg[0] + 360)
    sectors = round(360 / max(float(gaps_deg.min()), 1))
    slots = (directions_deg % 360 - rising_deg[0]) * sectors / 360
    if np.abs(slots - slots.round()).max() > 0.02 or len(set(slots.round())) < len(slots):
        raise InputError("the sectors of a wind grid must be equally wide, and each listed once")
    if len(slots) < sectors:
        notify(
            InputWarning(
                f"lists {len(slots)} of {sectors} sectors, and the others are taken as calm"
            )
        )
    return float(rising_deg[0]), sectors, slots.round().astype(np.int64)


def _height_weights(heights_m: Floats, hub_m: float, notify: Notify) -> tuple[Floats, float]:
    """Between two heights A follows a power law. Beyond them the nearest is to be sheared."""
    if len(heights_m) == 1:
        return np.ones(1), float(heights_m[0])
    if heights_m.min() <= 0:
        raise InputError("its heights must be above zero")
    order = np.argsort(heights_m)
    height_m = float(np.clip(hub_m, heights_m.min(), heights_m.max()))
    if height_m not in heights_m:
        notify(f"interpolated between its heights to the hub at {hub_m:g} m")
    logarithms = np.log(heights_m[order])
    rows = np.eye(len(order))[:, order]
    return np.array([np.interp(np.log(height_m), logarithms, row) for row in rows]), height_m
