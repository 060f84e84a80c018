"""The terrain's elevation and slope on the site's axes."""

from dataclasses import replace
from itertools import product

import numpy as np

from windlayout.constraints.derived_zones import covered_area
from windlayout.constraints.site import Site
from windlayout.constraints.terrain import Terrain
from windlayout.domain.field import Field
from windlayout.domain.terrain import ELEVATION, SLOPE, horn_gradient, slope_deg
from windlayout.inputs.assembly import locating, rasters
from windlayout.inputs.assembly.context import LoadContext
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notify, about
from windlayout.support.wording import small_share

_COARSE_CELL_M = 100
_IMPLAUSIBLE_SLOPE_DEG = 45


def load_terrain(context: LoadContext) -> Terrain | None:
    site = context.site
    limit_deg = context.options.max_slope_deg
    file: object = context.options.terrain
    if isinstance(file, InputFile):
        notify = about(file.path, context.notify_about("terrain"))
        with naming(file.path):
            terrain = Terrain(_read(file, context, limit_deg, notify), source=file.name)
    elif isinstance(file, Resolved):
        if file.crs != site.crs:
            raise InputError(
                "the run's terrain is in another coordinate system; give --terrain again"
            )
        terrain = file.part.value(Terrain)
    elif limit_deg is not None:
        raise InputError("--max-slope needs a --terrain file")
    else:
        return None
    lost = (site.outline - covered_area(terrain.ground)).area / site.outline.area
    if lost > 1e-6 and not site.is_everywhere:
        line = f"terrain: {small_share(lost)} of the site has no data, and is left out"
        context.notify(InputWarning(f"{line}; give a larger --terrain file", CHECKED_AGAIN))
    return replace(terrain, max_slope_deg=limit_deg)


def _read(file: InputFile, context: LoadContext, limit_deg: float | None, notify: Notify) -> Field:
    """Slopes come from the file's own cells, so that they are the ones that a GIS shows."""
    site = context.site
    field, system, sign = rasters.read_heights(file, context, notify)
    if sign.down > 0:
        notify(InputWarning("it holds depths, which are taken as negative elevations; see --depth"))
    if not rasters.is_even(field):
        field = rasters.on_site(field, system, site)
        system = site.crs
    cell_m = _cell_m(field, system, site)
    elevation_m = field.values * (-1 if sign.down > 0 else 1)
    values = np.dstack([elevation_m, slope_deg(horn_gradient(elevation_m, *cell_m))])
    own = replace(field, values=values.astype(np.float32))
    ground = rasters.on_site(own, system, site)
    if system not in (None, site.crs):
        ground.values[..., SLOPE] = _steepest_beneath(ground, own, system, site)
    on_site = rasters.values_on_site(ground, site)
    heights = f"{on_site[:, ELEVATION].min():z,.0f} to {on_site[:, ELEVATION].max():z,.0f} m high"
    cells = f"cells of {cell_m[0]:.3g} × {cell_m[1]:.3g} m"
    notify(f"the site is {heights}, with slopes of up to {on_site[:, SLOPE].max():.1f}° on {cells}")
    if np.median(on_site[:, SLOPE]) > _IMPLAUSIBLE_SLOPE_DEG:
        notify(
            InputWarning(
                "most of it is a cliff; check that it holds elevations in metres, and --crs"
            )
        )
    elif limit_deg is not None and cell_m.min() > _COARSE_CELL_M:
        notify(InputWarning(f"{cells} hide steep ground from --max-slope; give a finer --terrain"))
    return ground


def _cell_m(field: Field, system: str | None, site: Site) -> Floats:
    """The true width and height of a cell at the site, which a file's own units may distort."""
    steps = np.array([np.diff(axis).mean() for axis in field.axes_m])
    if system in (None, site.crs):
        return steps
    around_m = site.origin_m + np.array([[0, 0], [1, 0], [0, 1]])
    at = locating.from_site(site, around_m, system, field.x_m.mean())
    return np.asarray(steps * np.hypot(*np.linalg.inv(at[1:] - at[0]).T))


def _steepest_beneath(ground: Field, own: Field, system: str | None, site: Site) -> Floats:
    """For each new cell, the highest slope among the file's cells under its corners."""
    x_m, y_m, _ = ground.cells
    corners = locating.from_site(site, grid_points([x_m, y_m]), system, own.x_m.mean())
    slopes_deg = own.nearest(corners)[:, SLOPE].reshape(len(x_m), len(y_m))
    sides = np.s_[1:], np.s_[:-1]
    return np.asarray(np.max([slopes_deg[corner] for corner in product(sides, sides)], axis=0))
