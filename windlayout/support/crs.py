"""Coordinate systems: from the user's own to metres with north up, and back."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LONGITUDE_LATITUDE = "EPSG:4326"
DEGREE_M = 111_195.0
_MAX_SCALE_ERROR = 0.003


class Frame(NamedTuple):
    """What a file says of its coordinates."""

    crs: str | None = None
    is_assumed: bool = False
    """Whether it says too little for that to outweigh --crs, as `Latitude` or `UTM31` does."""
    unit_m: float | None = None
    """The unit that it names, from which the coordinates have been converted to metres."""

    def system(self, option: str | None) -> str | None:
        """Its own system, or else that of --crs."""
        own = self.crs and canonical(self.crs)
        gives_way = self.is_assumed and option and is_geographic(own) == is_geographic(option)
        return option if gives_way or not own else own

    def scale(self, crs: str | None) -> float:
        """The factor from the coordinates as read to the unit of `crs`, which may be feet."""
        if self.unit_m is None or crs is None or is_geographic(crs):
            return 1.0
        # A heading's "ft" means the system's own foot. The two kinds differ by metres at 7e6 ft.
        own_m = unit_m(crs)
        return 1 / (self.unit_m if abs(self.unit_m / own_m - 1) < 1e-5 else own_m)


@lru_cache(maxsize=32)
def _parse(text: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(text).to_2d()
    except CRSError:
        raise InputError(f"unknown coordinate system {text[:60]!r}; try e.g. EPSG:32631") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{crs.name} is neither a map projection nor longitude and latitude")
    return crs


@lru_cache(maxsize=32)
def canonical(text: str) -> str:
    """An authority code where one is known, else WKT."""
    crs = _parse(text)
    if crs.equals(LONGITUDE_LATITUDE, ignore_axis_order=True):
        return LONGITUDE_LATITUDE
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else crs.to_wkt()


def is_geographic(text: str | None) -> bool:
    return text is not None and bool(_parse(text).is_geographic)


def unit_m(text: str | None) -> float:
    """The length of a unit of the system; for degrees, along a meridian. None is plain metres."""
    if not text:
        return 1.0
    return DEGREE_M if is_geographic(text) else _parse(text).axis_info[0].unit_conversion_factor


def describe(text: str) -> str:
    name = _parse(text).name
    return text if name == "unknown" else name if len(text) > 20 else f"{name} ({text})"


def near_meridian(longitudes: Floats, middle_deg: float) -> Floats:
    """The same longitudes within 180° of this one, as for a grid from 0 to 360."""
    return np.asarray(longitudes - 360 * ((longitudes - middle_deg) / 360).round())


def could_be_degrees(xy: Floats) -> bool:
    return bool((np.abs(xy) <= [360.01, 90.01]).all())


def require_degrees(xy: Floats) -> None:
    if not could_be_degrees(xy):
        raise InputError("the coordinates are not longitude and latitude; name theirs with --crs")


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(_parse(source), _parse(target), always_xy=True)


def transform_or_inf(xy: Floats, source: str, target: str) -> Floats:
    """A point that does not fit becomes infinite."""
    return np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))


def transform(xy: Floats, source: str, target: str, allows_strays: bool = False) -> Floats:
    """With `allows_strays`, points that do not fit become NaN, unless none does."""
    if source == target:
        return xy
    if is_geographic(source):
        require_degrees(np.median(xy, axis=0) if allows_strays else xy)
    result = transform_or_inf(xy, source, target)
    fits = np.asarray(np.isfinite(result).all(axis=1))
    if not (fits.any() if allows_strays else fits.all()):
        raise InputError(f"the coordinates do not fit {describe(source)} or lie far from the site")
    return np.where(fits[:, None], result, np.nan)


def great_circle_m(lon: Floats | float, lat: Floats | float, lon_lat: Floats) -> Floats:
    east = np.radians(lon - lon_lat[0])
    north = np.radians(lat)
    ours = np.radians(lon_lat[1])
    cosine = np.sin(north) * np.sin(ours) + np.cos(north) * np.cos(ours) * np.cos(east)
    return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))) * DEGREE_M)


def ground_lengths_m(starts: Floats, ends: Floats, crs: str | None) -> Floats:
    """The lengths of short lines. A projection whose scale is nearly true is taken at its word."""
    from pyproj import Geod

    on_map_m = np.hypot(*(ends - starts).T) * unit_m(crs)
    if crs is None:
        return np.asarray(on_map_m)
    lon_lat = [transform_or_inf(xy, crs, LONGITUDE_LATITUDE).T for xy in (starts, ends)]
    true_m = Geod(ellps="WGS84").inv(*lon_lat[0], *lon_lat[1])[2]
    is_distorted = np.abs(true_m / on_map_m - 1) > (0 if is_geographic(crs) else _MAX_SCALE_ERROR)
    return np.where(is_distorted, true_m, on_map_m)


def place(lon_lat: Floats) -> str:
    lon, lat = lon_lat
    return f"{abs(lat):g}° {'S' if lat < 0 else 'N'}, {abs(lon):g}° {'W' if lon < 0 else 'E'}"


def working_crs(source: str, xy: Floats, notify: Notify) -> str:
    """The system to compute in: the source's own if its metres are true, else a local one."""
    from pyproj import Proj

    longitude, latitude = np.radians(transform(xy, source, LONGITUDE_LATITUDE)).T
    # The mean of directions, unlike that of numbers, is right across the 180th meridian.
    centre = np.degrees([np.angle(np.exp(1j * longitude).mean()), latitude.mean()]).round(3)
    crs = _parse(source)
    if crs.is_projected and all(axis.unit_conversion_factor == 1 for axis in crs.axis_info):
        factors = Proj(crs).get_factors(*centre)
        scales = np.array([factors.meridional_scale, factors.parallel_scale])
        if np.abs(scales - 1).max() < _MAX_SCALE_ERROR and abs(true_north_deg(source, centre)) < 10:
            return source
    notify(f"projected from {describe(source)} to metres, centred on {place(centre)}")
    return f"+proj=tmerc +lat_0={centre[1]} +lon_0={centre[0]} +k=1 +datum=WGS84 +units=m +type=crs"


def true_north_deg(crs: str, lon_lat: Floats) -> float:
    """The meridian convergence: where true north points on the system's grid, clockwise."""
    if is_geographic(crs):
        return 0.0
    start, end = transform(np.array([lon_lat, lon_lat + [0, 1e-4]]), LONGITUDE_LATITUDE, crs)
    return round(float(np.degrees(np.arctan2(*(end - start)))), 3)
