"""A wind grid from one rose and a map of the mean wind speed."""

import math
import re

import numpy as np

from windlayout.domain.field import Field
from windlayout.domain.grid import WindMap
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.rasters.copying import whole_copy
from windlayout.inputs.assembly.rasters.site_raster import (
    SiteRaster,
    nodes_on_site,
    on_site,
    values_on_site,
)
from windlayout.inputs.assembly.rasters.tiles import RasterRequest, box_with
from windlayout.inputs.assembly.wind.at_hub import HubWind
from windlayout.inputs.assembly.wind.one_climate import one_climate
from windlayout.inputs.formats.rasters.cells import Cells, RasterFile
from windlayout.inputs.formats.rasters.gdal import read_speeds
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count, require_number
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted

_OTHER_LAYERS = re.compile(r"weibull|density|capacity|elevation|roughness|\brix", re.IGNORECASE)
_POSSIBLE_MEAN_MS = (0.5, 30)
_FAR_MEAN = 1.15
_FAR_HEIGHT = 1.3
_NEIGHBOURS_CELLS = 80
"""So many cells beyond the site are kept, for the wind at neighbouring farms."""


def scaled_by_map(
    hub: HubWind, file: InputFile, mast_m: Floats | None, context: LoadContext
) -> HubWind:
    """At each place, the rose's speeds are scaled by the map's mean over that at the mast.

    Without a mast, they are scaled by the map's mean over the rose's own.
    """
    if hub.grid:
        raise InputError("--wind-map scales a single rose, but --wind is a grid already")
    height_m = _height_m(file)
    notify = about(file.path, context.notify_about("wind"))
    box_m = None if mast_m is None else box_with(context, mast_m[None])
    request = RasterRequest("speeds", read_speeds, _NEIGHBOURS_CELLS, box_m=box_m)
    source = SiteRaster([file], request, context)
    own_ms = hub.rose.mean_speed_ms
    with naming(file.path):
        if layer := _OTHER_LAYERS.search(file.name):
            raise InputError(f"its name says {layer[0]}; give the layer of the mean wind speed")
        speeds = _possible(on_site(source.read(notify, _copy), context.site), context, notify)
        mean_ms = float(values_on_site(speeds, context).mean())
        if mast_m is None:
            factor = _to_hub(height_m, mean_ms, hub, context.turbine.hub_height_m, notify)
        else:
            factor = own_ms / _at_mast_ms(speeds, mast_m, mean_ms, notify)
    if mast_m is not None and speeds.projection:
        mast_m = speeds.projection.to_axes(mast_m[None])[0]
    grid = WindMap(
        *speeds.axes_m,
        values=(factor * speeds.values).astype(np.float32),
        known=speeds.known,
        projection=speeds.projection,
        mast_m=mast_m,
        **one_climate(hub, "--wind-map", context.turbine, own_ms, notify)._asdict(),
    )
    return hub._replace(grid=grid)


def _at_mast_ms(speeds: Field, mast_m: Floats, mean_ms: float, notify: Notify) -> float:
    if not speeds.covers(mast_m[None])[0]:
        raise InputError("has no data at the --mast; give a larger map, or check the mast's place")
    mast_ms = float(speeds.at(mast_m[None])[0])
    change = f"the site's mean is {mean_ms / mast_ms - 1:+.1%} from that"
    notify(f"gives only the change from the mast's place, where it has {mast_ms:.2f} m/s; {change}")
    return mast_ms


def _to_hub(
    height_m: float | None, mean_ms: float, hub: HubWind, hub_m: float, notify: Notify
) -> float:
    if height_m is None:
        notify("gives no height, so it is taken to be at hub height; append one, such as @100")
    elif height_m != hub_m:
        line = f"extrapolated from {height_m:g} m to the hub at {hub_m:g} m"
        line += f" with a shear exponent of {hub.shear:g}"
        is_far = not 1 / _FAR_HEIGHT < hub_m / height_m < _FAR_HEIGHT
        notify(InputWarning(f"{line}; give a --wind-map nearer the hub") if is_far else line)
    to_hub = float((hub_m / (height_m or hub_m)) ** hub.shear)
    own_ms = hub.rose.mean_speed_ms
    line = f"its mean of {to_hub * mean_ms:.2f} m/s at the hub replaces the rose's {own_ms:.2f} m/s"
    remedy = "to keep a measured wind, give its place with --mast"
    if 1 / _FAR_MEAN < to_hub * mean_ms / own_ms < _FAR_MEAN:
        notify(f"{line}; {remedy}")
    else:
        notify(InputWarning(f"{line}; check its height, and --wind-height; {remedy}"))
    return to_hub


def _copy(cells: Cells, notify: Notify) -> RasterFile:
    count = math.prod(cells.shape)
    require_count("the number of its cells about the site", count, 4, limits.MAX_GRID_CLIMATES)
    return whole_copy(cells, notify)


def _possible(speeds: Field, context: LoadContext, notify: Notify) -> Field:
    """A cell whose value cannot be a mean wind speed has no data."""
    typical_ms = float(np.median(values_on_site(speeds, context)))
    require_number("its mean wind speed over the site, in m/s,", typical_ms, *_POSSIBLE_MEAN_MS)
    is_bad = speeds.known & ((speeds.values <= 0) | (speeds.values > _POSSIBLE_MEAN_MS[1]))
    if (on_site_ms := speeds.values[is_bad & nodes_on_site(speeds, context)]).size:
        line = f"{counted(on_site_ms.size, 'cell')} on the site cannot be a mean wind speed"
        notify(InputWarning(f"{line}, such as {on_site_ms[0]:g} m/s; mend the map if that counts"))
    values = np.where(speeds.known & ~is_bad, speeds.values, np.nan)
    return Field.of(*speeds.axes_m, values, projection=speeds.projection)


def _height_m(file: InputFile) -> float | None:
    """The height follows an @, or stands in the name, as in DEU_wind-speed_100m.tif."""
    if given := "@".join(file.suffixes):
        found = re.fullmatch(r"(\d+(?:\.\d+)?) ?m?", given)
        return require_number("the wind map's height", float(found[1]) if found else given, 1, 1000)
    # Other lengths in a name, such as 250m, are the size of its cells.
    heights_m = {float(n) for n in re.findall(r"(?<![\d.])(\d{2,3}) ?m(?![a-z])", file.name)}
    heights_m = {height_m for height_m in heights_m if 10 <= height_m <= 200}
    return heights_m.pop() if len(heights_m) == 1 else None
