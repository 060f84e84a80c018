"""Coordinate systems: from the user's own to metres with north up, and back."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from windlayout.constraints.site import Site
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LONGITUDE_LATITUDE = "EPSG:4326"
_MAX_SCALE_ERROR = 0.003
_NOTABLE_CONVERGENCE_DEG = 0.5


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


def canonical(text: str) -> str:
    """An authority code where one is known, else WKT."""
    crs = _parse(text)
    if crs.equals(LONGITUDE_LATITUDE, ignore_axis_order=True):
        return LONGITUDE_LATITUDE
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else crs.to_wkt()


def is_geographic(text: str | None) -> bool:
    return text is not None and bool(_parse(text).is_geographic)


def describe(text: str) -> str:
    name = _parse(text).name
    return text if name == "unknown" else name if len(text) > 20 else f"{name} ({text})"


def could_be_degrees(xy: Floats) -> bool:
    return bool((np.abs(xy) <= [360, 90]).all())


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(_parse(source), _parse(target), always_xy=True)


def transform(xy: Floats, source: str, target: str) -> Floats:
    if source == target:
        return xy
    if is_geographic(source) and not could_be_degrees(xy):
        raise InputError("the coordinates are not longitude and latitude; name theirs with --crs")
    result = np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))
    if not np.isfinite(result).all():
        raise InputError(f"the coordinates do not fit {describe(source)} or lie far from the site")
    return result


def working_crs(source: str, xy: Floats, notify: Notify) -> str:
    """The system to compute in: the source's own if its metres are true, else a local one."""
    from pyproj import Proj

    longitude, latitude = np.radians(transform(xy, source, LONGITUDE_LATITUDE)).T
    # The mean of directions, unlike that of numbers, is right across the 180th meridian.
    centre = np.degrees([np.angle(np.exp(1j * longitude).mean()), latitude.mean()]).round(3)
    crs = _parse(source)
    if crs.is_projected and all(axis.unit_conversion_factor == 1 for axis in crs.axis_info):
        step_m = transform(np.array([centre, centre + [0, 1e-4]]), LONGITUDE_LATITUDE, source)
        east_m, north_m = step_m[1] - step_m[0]
        turn_deg = np.degrees(np.arctan2(east_m, north_m))
        factors = Proj(crs).get_factors(*centre)
        scales = np.array([factors.meridional_scale, factors.parallel_scale])
        if np.abs(scales - 1).max() < _MAX_SCALE_ERROR and abs(turn_deg) < 10:
            if abs(turn_deg) > _NOTABLE_CONVERGENCE_DEG:
                notify(
                    f"wind directions are taken from grid north, {abs(turn_deg):.1f}° off true "
                    "north"
                )
            return source
    notify(f"projected from {describe(source)} to metres about {centre[1]:g}° N, {centre[0]:g}° E")
    return f"+proj=tmerc +lat_0={centre[1]} +lon_0={centre[0]} +k=1 +datum=WGS84 +units=m +type=crs"


def user_crs(site: Site) -> str | None:
    return site.source_crs or site.crs


def to_user(site: Site, xy_m: Floats) -> Floats:
    """Site metres in the coordinates of the user's boundary file."""
    return transform(xy_m, site.crs, site.source_crs) if site.crs and site.source_crs else xy_m


def to_site(site: Site, xy: Floats, crs: str | None = None) -> Floats:
    """Coordinates in `crs`, by default the user's own, as site metres."""
    source = crs or user_crs(site)
    if site.crs and source:
        return transform(xy, source, site.crs)
    if is_geographic(source):
        raise InputError(
            "is in longitude and latitude, but the site has no coordinate system; give it one "
            "with --crs"
        )
    return xy
