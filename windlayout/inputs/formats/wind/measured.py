"""What a wind reader is asked for, and what it gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from windlayout.domain.field import Field
from windlayout.domain.grid import WindGrid
from windlayout.domain.production import WindSeries
from windlayout.domain.rose import WindRose
from windlayout.inputs.formats.source import Reader, Source
from windlayout.inputs.formats.time.clock import Clock
from windlayout.support.arrays import Floats, Ints
from windlayout.support.crs import could_be_degrees, great_circle_m, place
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice

SPEED_UNITS = {"": 1.0, "m/s": 1.0, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704}
ANGLE_UNITS = {"": 1.0, "deg": 1.0, "rad": 180 / math.pi}
_FAR_M = 100e3
FEWEST_SAMPLES = 10
"""For the turbulence of a bin to count."""


class WindRequest(NamedTuple):
    """Each optional field replaces a guess."""

    hub_height_m: float
    columns: Sequence[str] = ()
    speed_unit_ms: float | None = None
    angle_unit_deg: float | None = None
    roughness_m: float | None = None
    calms: float | None = None
    site_lon_lat: Floats | None = None
    site_box: Floats | None = None
    """Its south-west and north-east corner, in the coordinates that a wind grid would have."""
    wants_turbulence: bool = False
    clock: Clock = Clock()
    has_flow_model: bool = False
    """If so, a roughness is of use with any file."""

    def off_hub_m(self, height_m: float | None) -> float:
        return math.inf if height_m is None else abs(height_m - self.hub_height_m)

    def refuse_table_options(self, unit_too: bool = True) -> None:
        if self.columns or (unit_too and (self.speed_unit_ms or self.angle_unit_deg)):
            raise InputError("its format fixes what --wind-columns and --wind-unit would say")

    def nearest_place(self, lon: Floats, lat: Floats, notify: Notify) -> int:
        """Choose the file's place that is nearest to the site, or else its middle one."""
        wanted = self.site_lon_lat
        if wanted is None:
            wanted = np.array([np.nanmedian(lon), np.nanmedian(lat)])
        apart_m = great_circle_m(lon, lat, wanted)
        at = int(np.nanargmin(apart_m))
        where = place(np.round([lon[at], lat[at]], 3))
        used = f"of its {len(lon):,} places, used {where}" if len(lon) > 1 else f"is for {where}"
        if len(lon) == 1 and apart_m[at] <= _FAR_M:
            return at
        if self.site_lon_lat is None:
            notify(
                InputWarning(
                    f"{used}, in the middle; a --boundary on the map would choose the nearest"
                )
            )
        elif apart_m[at] > _FAR_M:
            notify(
                InputWarning(
                    f"{used}, which is {apart_m[at] / 1e3:,.0f} km from the site; check --wind"
                )
            )
        else:
            notify(f"{used}, the nearest to the site")
        return at

    def check_place(self, lon: float, lat: float, notify: Notify) -> None:
        """Warn if the one place that a file gives is far from the site."""
        if self.distance_m(lon, lat) > _FAR_M:
            self.nearest_place(np.array([lon]), np.array([lat]), notify)

    def distance_m(self, lon: float, lat: float) -> float:
        """From the site, or 0 if either place is unknown. Files write zeros for that."""
        is_place = (lon or lat) and could_be_degrees(np.array([lon, lat]))
        if self.site_lon_lat is None or not is_place:
            return 0.0
        return float(great_circle_m(lon, lat, self.site_lon_lat))


class Coverage(NamedTuple):
    """How much of the time a series has valid samples for. Dates are None without a time column."""

    rows: int
    samples: int
    first: str | None = None
    last: str | None = None
    step_s: float | None = None
    share: float | None = None
    by_month: Mapping[str, float] = MappingProxyType({})


class Turbulence(NamedTuple):
    """The mean intensity by wind speed, and what it was taken from."""

    source: str
    speeds_ms: Floats
    intensity: Floats
    deviation: Floats | None = None
    """The standard deviation of the intensity, where it comes from a series."""
    samples: Ints | None = None
    sector_intensity: Floats | None = None
    sector_deviation: Floats | None = None
    """These two are by [sector, speed], in equal sectors."""
    first_sector_deg: float | None = None
    by_place: Field | None = None
    """Factors on the intensity by [column, row, sector], in the file's coordinates."""


class MeasuredWind(NamedTuple):
    rose: WindRose
    height_m: float | None = None
    widths_ms: Floats | None = None
    """The widths of the bins that the rose's speeds are the middles of, if they are."""
    shear: float | None = None
    """The exponent that the file states."""
    measured_shear: float | None = None
    """The exponent between its several heights."""
    north: str = "true"
    columns: Mapping[str, str] = MappingProxyType({})
    coverage: Coverage | None = None
    turbulence: Turbulence | None = None
    has_turbulence: bool = False
    """Even if it was not asked for."""
    grid: WindGrid | None = None
    """In the file's coordinates and at its height. `rose` is then its mean."""
    series: WindSeries | None = None
    """The samples that the rose was made from, if there were any."""
    is_interpolated: bool = False
    """Whether it was made from several heights, for one hub."""


WindReader = Reader[Callable[[Source, WindRequest, Notify], MeasuredWind]]


def nearest_of_heights(
    heights_m: Sequence[float],
    read_at: Callable[[float, Notify], MeasuredWind],
    hub_m: float,
    notify: Notify,
) -> MeasuredWind:
    """The climate nearest to the hub, with the shear to the next height on the hub's side.

    Between two heights that shear interpolates, so it counts as the file's own.
    """
    nearest_m, *others_m = sorted(set(heights_m), key=lambda height_m: abs(height_m - hub_m))
    wind = read_at(nearest_m, notify)._replace(height_m=nearest_m)
    if not others_m or min(nearest_m, *others_m) <= 0:
        return wind
    notify(f"of its {len(others_m) + 1} heights, {nearest_m:g} m is nearest the hub")
    across_m = [other_m for other_m in others_m if (other_m - hub_m) * (nearest_m - hub_m) < 0]
    next_m = (across_m or others_m)[0]
    means_ms = [one.rose.mean_speed_ms for one in (wind, read_at(next_m, ignore_notice))]
    shear = shear_exponent([nearest_m, next_m], means_ms)
    return wind._replace(measured_shear=shear, shear=shear if across_m else None)


def shear_exponent(heights_m: Sequence[float], means_ms: Sequence[float]) -> float:
    """The power law that best fits mean speeds at several heights."""
    return round(float(np.polyfit(np.log(heights_m), np.log(means_ms), 1)[0]), 4)
