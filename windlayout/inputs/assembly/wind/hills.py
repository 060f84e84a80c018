"""A wind grid from one mast and the terrain."""

import math
from dataclasses import replace

import numpy as np
import shapely

from windlayout.domain import flow
from windlayout.domain.field import Field
from windlayout.domain.hill_wind import HillWind
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.rasters import tiles
from windlayout.inputs.assembly.rasters.relief import Relief, has_relief, load_relief
from windlayout.inputs.assembly.rasters.site_raster import values_on_site
from windlayout.inputs.assembly.wind.at_hub import HubWind
from windlayout.inputs.assembly.wind.one_climate import one_climate
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import naming
from windlayout.support.notices import InputWarning, Notify, about

_MARGIN_M = 5000.0
_LEAST_MARGIN_M = 2000.0
_NEIGHBOURS_M = 1500.0
"""The grid goes so far beyond the site. Its edge holds for turbines that stand farther."""
_MOST_NODES = 150_000
_COARSE_CELL_M = 250.0
_SEA_ROUGHNESS_M = 0.0002
_MOST_ROUGHNESS_M = 3.0
_NOWHERE_M = np.empty((0, 2))


def over_hills(hub: HubWind, mast_m: Floats, turn_deg: float, context: LoadContext) -> HubWind:
    """`turn_deg` takes the rose's directions to the site's axes."""
    if hub.grid:
        raise InputError("--mast says where a single rose was measured, but --wind is a grid")
    if not context.options.terrain:
        raise InputError("--mast needs a --terrain or a --wind-map, to take the wind to the site")
    if not has_relief(context):
        raise InputError("the run does not hold the hills around the site; give --terrain again")
    hub_m = context.turbine.hub_height_m
    roughness_m = _roughness_m(context)
    notify = context.notify_about("mast")
    relief = load_relief(context, "hills", tiles.box_with(context, mast_m[None], _MARGIN_M), notify)
    tell = about(relief.path, notify)
    ground = relief.ground
    with naming(relief.path):
        _check_extent(relief, mast_m, context, tell)
        parts = replace(ground, values=flow.perturbations(ground, hub_m, roughness_m))
        _check_cliffs(parts, mast_m, context, tell)
    climate = one_climate(hub, "--mast", context.turbine, 1.0, notify)
    sectors = len(climate.top_scale_ms)
    directions_deg = climate.first_sector_deg + turn_deg + np.arange(sectors) * 360 / sectors
    near = _near_site(parts, hub_m, context)
    grid = HillWind(
        *near.axes_m,
        values=near.values,
        known=np.ones_like(near.known),
        **climate._asdict(),
        mast_m=mast_m,
        directions_deg=directions_deg,
        mast_speed_ups=flow.speed_ups(parts.at(mast_m[None]), directions_deg)[0],
        mast_ruggedness=float(flow.ruggedness(ground, mast_m[None])[0]),
        ground=ground.cropped(tiles.box_with(context, _NOWHERE_M, flow.RIX_RADIUS_M)),
        roughness_m=roughness_m,
    )
    notify(
        f"the mast stands at {ground.at(mast_m[None])[0]:,.0f} m, and a linear flow model takes "
        f"its wind over the hills; the roughness length is {roughness_m:g} m everywhere, though on "
        "flat land woods may matter more than the hills"
    )
    return hub._replace(grid=grid)


def _roughness_m(context: LoadContext) -> float:
    if (given := context.options.roughness_m) is None:
        return flow.OPEN_LAND_M
    most_m = min(_MOST_ROUGHNESS_M, context.turbine.hub_height_m / 3)
    return max(require_number("the roughness length in m", given, 0, most_m), _SEA_ROUGHNESS_M)


def _check_extent(relief: Relief, mast_m: Floats, context: LoadContext, notify: Notify) -> None:
    mast = shapely.Point(mast_m)
    if not relief.extent.intersects(mast):
        raise InputError(
            f"does not reach the --mast, which is {relief.extent.distance(mast):,.0f} m beyond its "
            "edge; give a larger terrain, or check the mast's x and y"
        )
    site = context.site.outline
    if context.site.is_everywhere:
        site = shapely.box(*(context.options.layout_bounds_m or mast.bounds))
    margins_m = {
        name: relief.extent.boundary.distance(shape) * relief.extent.covers(shape)
        for name, shape in (("site", site.convex_hull), ("mast", mast))
    }
    name = min(margins_m, key=margins_m.__getitem__)
    if margins_m[name] < _LEAST_MARGIN_M:
        line = f"reaches only {margins_m[name] / 1e3:.1f} km beyond the {name}, which can put the "
        line += "modelled wind off by several percent; give a --terrain with 5 km on all sides"
        notify(InputWarning(line))
    if relief.cell_m > _COARSE_CELL_M:
        line = f"its cells of {relief.cell_m:.0f} m hide hills from the flow model"
        notify(InputWarning(f"{line}; give a --terrain with cells of 100 m or less"))


def _check_cliffs(parts: Field, mast_m: Floats, context: LoadContext, notify: Notify) -> None:
    if flow.is_stalled(parts.at(mast_m[None])).any():
        raise InputError("the --mast stands below a cliff, where the flow model does not hold")
    if flow.is_stalled(values_on_site(parts, context)).any():
        notify(InputWarning("the site has cliffs, below which the modelled wind is meaningless"))


def _near_site(parts: Field, hub_m: float, context: LoadContext) -> Field:
    """On a large site it is thinned, since nothing at the hub is finer than its height."""
    box_m = tiles.box_with(context, _NOWHERE_M, _NEIGHBOURS_M)
    nodes = parts.cropped(box_m).known.size
    coarsest = hub_m / (parts.x_m[1] - parts.x_m[0])
    return parts.cropped(box_m, max(int(min(math.sqrt(nodes / _MOST_NODES) + 0.5, coarsest)), 1))
