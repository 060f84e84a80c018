"""A wind grid from one rose and a map of the mean wind speed."""

import math
import re

import numpy as np
from scipy.special import gamma

from windlayout.domain.energy import lone_turbine_mwh
from windlayout.domain.field import Field
from windlayout.domain.grid import FREQUENCY, LEAST_SCALE_MS, SCALE, SHAPE, WindGrid, WindMap
from windlayout.domain.rose import SectorWeibulls, WindRose
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.rasters.copying import whole_copy
from windlayout.inputs.assembly.rasters.site_raster import (
    SiteRaster,
    nodes_on_site,
    on_site,
    values_on_site,
)
from windlayout.inputs.assembly.rasters.tiles import RasterRequest
from windlayout.inputs.assembly.wind.at_hub import HubWind
from windlayout.inputs.formats.rasters.cells import Cells, RasterFile
from windlayout.inputs.formats.rasters.gdal import read_speeds
from windlayout.inputs.formats.wind.binning import wind_from_weibull
from windlayout.support import limits
from windlayout.support.errors import InputError, require_count, require_number
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice
from windlayout.support.wording import counted

_OTHER_LAYERS = re.compile(r"weibull|density|capacity|elevation|roughness|\brix", re.IGNORECASE)
_POSSIBLE_MEAN_MS = (0.5, 30)
_FAR_MEAN = 1.15
_FAR_HEIGHT = 1.3
_NOTABLE_MISFIT = 0.02
_FITTED_SECTORS = 36
_NEIGHBOURS_CELLS = 80
"""So many cells beyond the site are kept, for the wind at neighbouring farms."""
_REFERENCE_MEAN_MS = 9.0
"""At this mean speed, the flow cases lie 1 m/s apart. At most sites they then lie closer."""


def scaled_by_map(hub: HubWind, file: InputFile, context: LoadContext) -> HubWind:
    """At each place, all the rose's speeds are scaled by the map's mean over the rose's own."""
    if hub.grid:
        raise InputError("--wind-map scales a single rose, but --wind is a grid already")
    height_m = _height_m(file)
    notify = about(file.path, context.notify_about("wind"))
    hub_m = context.turbine.hub_height_m
    source = SiteRaster([file], RasterRequest("speeds", read_speeds, _NEIGHBOURS_CELLS), context)
    with naming(file.path):
        if layer := _OTHER_LAYERS.search(file.name):
            raise InputError(f"its name says {layer[0]}; give the layer of the mean wind speed")
        speeds = _possible(on_site(source.read(notify, _copy), context.site), context, notify)
        mean_ms = float(values_on_site(speeds, context).mean())
    if height_m is None:
        notify("gives no height, so it is taken to be at hub height; append one, such as @100")
    elif height_m != hub_m:
        line = f"extrapolated from {height_m:g} m to the hub at {hub_m:g} m"
        line += f" with a shear exponent of {hub.shear:g}"
        is_far = not 1 / _FAR_HEIGHT < hub_m / height_m < _FAR_HEIGHT
        notify(InputWarning(f"{line}; give a --wind-map nearer the hub") if is_far else line)
    to_hub = (hub_m / (height_m or hub_m)) ** hub.shear
    own_ms = hub.rose.mean_speed_ms
    line = f"its mean of {to_hub * mean_ms:.2f} m/s at the hub replaces the rose's {own_ms:.2f} m/s"
    is_far = not 1 / _FAR_MEAN < to_hub * mean_ms / own_ms < _FAR_MEAN
    notify(InputWarning(f"{line}; check its height, and --wind-height") if is_far else line)
    weibulls = _weibulls(hub.rose, context.turbine, notify)
    return hub._replace(grid=_grid(speeds, to_hub, own_ms, weibulls))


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


def _weibulls(rose: WindRose, turbine: Turbine, notify: Notify) -> SectorWeibulls:
    """In equal sectors: the file's own, or else fitted to each sector's mean speed and power."""
    own = rose.weibulls
    if own and np.allclose(np.diff(own.directions_deg) % 360, 360 / len(own.directions_deg)):
        return own
    if rose.frequency.any(axis=0).sum() < 5:
        raise InputError("--wind-map needs a --wind climate with a spread of speeds")
    count = len(rose.directions_deg)
    if not (
        1 < count <= _FITTED_SECTORS and np.allclose(np.diff(rose.directions_deg), 360 / count)
    ):
        rose = rose.resampled(_FITTED_SECTORS)
    shares = rose.direction_frequency
    shapes = np.geomspace(10, 1, 400)
    mean, cube = (rose.frequency @ rose.speeds_ms**n / np.maximum(shares, 1e-30) for n in (1, 3))
    mean = np.maximum(mean, 0.1)
    shape = np.interp(cube / mean**3, gamma(1 + 3 / shapes) / gamma(1 + 1 / shapes) ** 3, shapes)
    climate = rose.directions_deg, shares, mean / gamma(1 + 1 / shape), shape
    fitted = wind_from_weibull(*climate, ignore_notice, max(0.0, 1 - shares.sum())).rose
    change = lone_turbine_mwh(turbine, fitted) / max(lone_turbine_mwh(turbine, rose), 1e-9) - 1
    line = f"Weibull sectors were fitted to the rose, which changes its energy by {change:+.1%}"
    is_notable = abs(change) > _NOTABLE_MISFIT
    notify(
        InputWarning(f"{line}; give --wind as Weibull sectors to choose them")
        if is_notable
        else line
    )
    return SectorWeibulls(*climate)


def _grid(speeds: Field, to_hub: float, own_ms: float, weibulls: SectorWeibulls) -> WindGrid:
    """`own_ms` is the mean speed of the Weibull sectors."""
    climate = np.empty((3, len(weibulls.shares)))
    climate[FREQUENCY] = weibulls.shares
    climate[SCALE] = np.maximum(weibulls.scale_ms, LEAST_SCALE_MS) / own_ms
    climate[SHAPE] = weibulls.shape
    return WindMap(
        *speeds.axes_m,
        values=(to_hub * speeds.values).astype(np.float32),
        known=speeds.known,
        projection=speeds.projection,
        climate=climate,
        top_scale_ms=_REFERENCE_MEAN_MS * climate[SCALE],
        first_sector_deg=float(weibulls.directions_deg[0]),
    )
