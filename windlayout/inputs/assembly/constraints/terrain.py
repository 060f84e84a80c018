"""The terrain's elevation and slope on the site's axes."""

from dataclasses import replace

import numpy as np

from windlayout.constraints.derived_zones import covered_area
from windlayout.constraints.site import Site
from windlayout.constraints.terrain import Terrain
from windlayout.domain.field import Field
from windlayout.domain.terrain import ELEVATION, SLOPE, elevation_and_slope
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.rasters.site_raster import (
    SiteRaster,
    on_site,
    own_part,
    values_on_site,
)
from windlayout.inputs.assembly.rasters.slopes import middle_cell_m, slopes_deg
from windlayout.inputs.assembly.rasters.tiles import RasterRequest
from windlayout.inputs.formats.rasters.cells import RasterFile
from windlayout.support.errors import InputError
from windlayout.support.input_file import entries_of
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, about
from windlayout.support.wording import small_share

_COARSE_CELL_M = 100
_IMPLAUSIBLE_SLOPE_DEG = 45
_IMPLAUSIBLE_HEIGHT_M = 5500


def load_terrain(context: LoadContext) -> Terrain | None:
    site = context.site
    options = context.options
    limit_deg = options.max_slope_deg
    files = entries_of(options.terrain)
    part = own_part(files, "terrain", site)
    if options.terrain_unit and (part or not files):
        raise InputError("--terrain-unit describes a --terrain file")
    if part:
        terrain = part.value(Terrain)
    elif files:
        request = RasterRequest(unit=options.terrain_unit, unit_flag="--terrain-unit")
        terrain = _read(SiteRaster(files, request, context))
    elif limit_deg is not None:
        raise InputError("--max-slope needs a --terrain file")
    else:
        return None
    lost = (site.outline - covered_area(terrain.ground)).area / site.outline.area
    if lost > 1e-6 and not site.is_everywhere:
        line = f"terrain: {small_share(lost)} of the site has no data, and is left out"
        context.notify(InputWarning(f"{line}; give a larger --terrain file", CHECKED_AGAIN))
    return replace(terrain, max_slope_deg=limit_deg)


def _read(source: SiteRaster) -> Terrain:
    context = source.context
    site = context.site
    notify = about(source.path, context.notify_about("terrain"))
    raster = source.read(notify)
    if raster.sign.down > 0:
        notify(InputWarning("it holds depths, which are taken as negative elevations; see --depth"))
    ground = _ground(raster, site)
    elevations_m, slopes = values_on_site(ground, context)[:, [ELEVATION, SLOPE]].T
    heights = f"{elevations_m.min():z,.0f} to {elevations_m.max():z,.0f} m high"
    cell_m = middle_cell_m(ground.axes_m, raster.crs, raster.turn)
    is_copy = raster.steepest_deg is not None
    cells = "its own cells" if is_copy else f"cells of {cell_m[0]:.3g} × {cell_m[1]:.3g} m"
    notify(f"the site is {heights}, with slopes of up to {slopes.max():.1f}° on {cells}")
    remedy = "if its values are in feet, add --terrain-unit ft"
    if np.median(slopes) > _IMPLAUSIBLE_SLOPE_DEG:
        notify(InputWarning(f"most of it is a cliff; check --crs, and {remedy}"))
    elif np.median(elevations_m) > _IMPLAUSIBLE_HEIGHT_M and not source.request.unit:
        notify(InputWarning(f"it is higher than any wind farm; {remedy}"))
    elif (
        context.options.max_slope_deg is not None and not is_copy and cell_m.min() > _COARSE_CELL_M
    ):
        notify(InputWarning(f"{cells} hide steep ground from --max-slope; give a finer --terrain"))
    fine = None
    if is_copy:
        fine = source.fine_cells(
            lambda patch, xy_m: elevation_and_slope(_ground(patch, site), xy_m)
        )
    return Terrain(ground, source=source.name, fine=fine)


def _ground(raster: RasterFile, site: Site) -> Field:
    field = on_site(raster, site)
    elevation_m = field.values * (-1 if raster.sign.down > 0 else 1)
    slopes = raster.steepest_deg
    if slopes is None:
        slopes = slopes_deg(elevation_m, field.axes_m, raster.crs, raster.turn)
    return replace(field, values=np.dstack([elevation_m, slopes]).astype(np.float32))
