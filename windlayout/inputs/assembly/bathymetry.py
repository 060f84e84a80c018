"""Bathymetry on the site's axes, from a file in any system and with either sign."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from windlayout.constraints.derived_zones import within_depths
from windlayout.constraints.site import Origin, Site
from windlayout.domain.costs import Costs
from windlayout.domain.seabed import Seabed
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.plant import Plant
from windlayout.inputs.assembly.rasters.copying import whole_copy
from windlayout.inputs.assembly.rasters.site_raster import (
    SiteRaster,
    on_site,
    own_part,
    values_on_site,
)
from windlayout.inputs.assembly.rasters.tiles import RasterRequest, locator, near_site
from windlayout.inputs.formats.rasters import points
from windlayout.inputs.formats.rasters.cells import RasterFile, Sign
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_choice
from windlayout.support.files import naming
from windlayout.support.input_file import entries_of
from windlayout.support.notices import (
    CHECKED_AGAIN,
    InputWarning,
    Notice,
    Notify,
    about,
    notes_and_warnings,
)
from windlayout.support.wording import small_share

_SIGNS = {"depth": 1, "elevation": -1}


def load_seabed(context: LoadContext, costs: Costs | None) -> Seabed | None:
    """A plant's own bathymetry is read only if depth matters."""
    options = context.options
    plant = context.plant
    notify = context.notify_about("depth")
    is_limited = (options.min_depth_m, options.max_depth_m) != (None, None)
    is_priced = costs is not None and len(costs.foundation_curve) > 1
    files = entries_of(options.depth)
    part = own_part(files, "depth", context.site)
    seabed = None
    if part:
        seabed = part.value(Seabed)
    elif files:
        request = RasterRequest(unit=options.depth_unit, unit_flag="--depth-unit")
        seabed = _read(SiteRaster(files, request, context), notify)
    elif plant and plant.bathymetry is not None and (is_limited or is_priced):
        seabed = _plant_seabed(plant, context, is_limited, about(plant.path, notify))
    elif plant and plant.bathymetry is not None:
        about(plant.path, notify)("its bathymetry is used only with --costs or a depth limit")
    if options.depth_sign and (seabed is None or part):
        raise InputError("--depth-sign describes a --depth file, or a plant's bathymetry in use")
    if options.depth_unit and (part or not files):
        raise InputError("--depth-unit describes a --depth file")
    if seabed is None:
        if is_limited:
            raise InputError("--min-depth and --max-depth need a --depth file")
        if costs and is_priced:
            line = f"every foundation is priced at a depth of {costs.assumed_depth_m:g} m"
            notify(Notice(f"costs: {line}; see --depth", CHECKED_AGAIN))
        return None
    return replace(seabed, min_depth_m=options.min_depth_m or 0.0, max_depth_m=options.max_depth_m)


def _plant_seabed(
    plant: Plant, context: LoadContext, is_needed: bool, notify: Notify
) -> Seabed | None:
    """The bathymetry of a windIO plant. The user did not name it, so a warning rules it out."""
    lines: list[str] = []
    with naming(plant.path):
        cells = points.from_windio(plant.bathymetry, locator(context, lines.append), lines.append)
        raster = whole_copy(near_site(cells, RasterRequest(), context, lines.append), lines.append)
        sign = _sign(raster, context, lines.append)
        seabed = _seabed(raster, sign, Path(plant.path).name, context.site)
    for warning in notes_and_warnings(lines)[1]:
        why = f"its bathymetry is not used, so give --depth. It would get this warning: {warning}"
        if is_needed:
            raise InputError(f"{plant.path}: {why}")
        notify(InputWarning(why))
        return None
    for line in lines:
        notify(f"bathymetry: {line}")
    return seabed


def _read(source: SiteRaster, notify: Notify) -> Seabed:
    site = source.context.site
    notify = about(source.path, notify)
    raster = source.read(notify)
    sign = _sign(raster, source.context, notify)
    seabed = _seabed(raster, sign, source.name, site)
    if raster.spread_m is None:
        return seabed
    fine = source.fine_cells(lambda patch, xy_m: _seabed(patch, sign, "", site).sampled(xy_m))
    return replace(seabed, fine=fine)


def _seabed(raster: RasterFile, sign: int, name: str, site: Site) -> Seabed:
    field = on_site(raster, site)
    return Seabed(
        *field.axes_m,
        values=(sign * field.values).astype(np.float32),
        known=field.known,
        name=name,
        spread_m=raster.spread_m,
        projection=field.projection,
    )


def _sign(raster: RasterFile, context: LoadContext, notify: Notify) -> int:
    """The factor from the file's values to depths."""
    field = on_site(raster, context.site)
    values = values_on_site(field, context)
    given = context.options.depth_sign
    if given:
        sign = _SIGNS[require_choice("depth sign", given, _SIGNS)]
        doubt = None
    else:
        sign, doubt = _likely_sign(raster.sign, values, field.values[field.known])
    kind = "elevations, negative under water" if sign < 0 else "depths, positive under water"
    if doubt:
        remedy = "settle that with --depth-sign depth or elevation"
        notify(InputWarning(f"{doubt}, and they are taken as {kind}; {remedy}"))
    low_m, high_m = sorted([sign * values.min(), sign * values.max()])
    notify(f"its values are taken as {kind}: the site is {low_m:z.1f} to {high_m:z.1f} m deep")
    return sign


def _likely_sign(own: Sign, on_site: Floats, around: Floats) -> tuple[int, str | None]:
    """1 for depths or -1 for elevations, and any reason to doubt it."""
    below, above = int((on_site < 0).sum()), int((on_site > 0).sum())
    has_both = bool((around < 0).any() and (around > 0).any())
    if own.is_stated and (own.down < 0 or has_both or not below):
        return own.down, None
    if own.is_stated:
        return -1, "it says that its values are depths, but none is above zero"
    if own.down < 0:
        return (-1, None) if (around < 0).any() else (1, "its elevations are all above the water")
    if not (has_both and above):
        return -1 if below else 1, None
    if (own.down > 0 and above > below) or 0 < below < 0.1 * above:
        return 1, None
    # Grids that hold both land and sea are nearly always elevations.
    return -1 if below else 1, "its values have both signs"


def site_within_depths(site: Site, seabed: Seabed | None, notify: Notify) -> Site:
    """Exclude what the bathymetry forbids, and warn of areas that the user may not expect."""
    site = within_depths(site, seabed)
    surprises = {
        Origin.NO_DEPTH_DATA: ("has no data", "a larger --depth file"),
        Origin.DRY_LAND: ("is dry", "a negative --min-depth to allow it, or check --depth-sign"),
    }
    for zone in () if site.is_everywhere else site.exclusions:
        if zone.origin in surprises:
            lost = small_share((zone.geometry & site.outline).area / site.outline.area)
            what, remedy = surprises[zone.origin]
            notify(
                InputWarning(f"depth: {lost} of the site {what}, and is left out; give {remedy}")
            )
    return site
