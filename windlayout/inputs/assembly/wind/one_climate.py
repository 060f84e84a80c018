"""A rose as the one climate that a wind map or the hills then scale."""

from typing import NamedTuple

import numpy as np

from windlayout.domain import weibull
from windlayout.domain.energy import lone_turbine_mwh
from windlayout.domain.grid import FREQUENCY, LEAST_SCALE_MS, SCALE, SHAPE
from windlayout.domain.rose import SectorWeibulls, WindRose
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.wind.at_hub import HubWind
from windlayout.inputs.formats.wind.binning import wind_from_weibull
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice

_NOTABLE_MISFIT = 0.02
_FITTED_SECTORS = 36
_REFERENCE_MEAN_MS = 9.0
"""At this mean speed, the flow cases lie 1 m/s apart. At most sites they then lie closer."""


class OneClimate(NamedTuple):
    """See `WindMap`."""

    climate: Floats
    top_scale_ms: Floats
    first_sector_deg: float


def one_climate(
    hub: HubWind, flag: str, turbine: Turbine, unit_ms: float, notify: Notify
) -> OneClimate:
    """Its speeds are in units of `unit_ms`. `flag` is the option that needs it."""
    weibulls = weibull.own_weibulls(hub.rose) or _fitted(hub.rose, flag, turbine, notify)
    scale_ms = np.maximum(weibulls.scale_ms, LEAST_SCALE_MS)
    climate = np.empty((3, len(scale_ms)))
    climate[FREQUENCY] = weibulls.shares
    climate[SCALE] = scale_ms / unit_ms
    climate[SHAPE] = weibulls.shape
    top_ms = _REFERENCE_MEAN_MS * (scale_ms / hub.rose.mean_speed_ms)
    return OneClimate(climate, top_ms, float(weibulls.directions_deg[0]))


def _fitted(rose: WindRose, flag: str, turbine: Turbine, notify: Notify) -> SectorWeibulls:
    if not weibull.has_spread_of_speeds(rose):
        raise InputError(f"{flag} needs a --wind climate with a spread of speeds")
    count = len(rose.directions_deg)
    if not (
        1 < count <= _FITTED_SECTORS and np.allclose(np.diff(rose.directions_deg), 360 / count)
    ):
        rose = rose.resampled(_FITTED_SECTORS)
    own = weibull.fitted_weibulls(rose)
    calms = max(0.0, 1 - own.shares.sum())
    climate = own.directions_deg, own.shares, own.scale_ms, own.shape
    fitted = wind_from_weibull(*climate, ignore_notice, calms).rose
    change = lone_turbine_mwh(turbine, fitted) / max(lone_turbine_mwh(turbine, rose), 1e-9) - 1
    line = f"Weibull sectors were fitted to the rose, which changes its energy by {change:+z.1%}"
    is_notable = abs(change) > _NOTABLE_MISFIT
    notify(
        InputWarning(f"{line}; give --wind as Weibull sectors to choose them")
        if is_notable
        else line
    )
    return own
