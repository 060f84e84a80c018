"""Which coordinate system a file is in, and moving its coordinates onto the site."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.domain.field import NO_DATA_ON_SITE
from windlayout.inputs.formats.tables.numbers import numbers_in
from windlayout.inputs.formats.tables.points import Points
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats, finite_array, grid_points
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about

_FAR_M = 20e3
_BEYOND_DEGREES = (400, 100)
_UNNAMED = systems.Frame()


class ElsewhereError(InputError):
    """A grid does not reach the site."""


def centre_lon_lat(site: Site) -> Floats | None:
    return (
        systems.transform(site.origin_m[None], site.crs, systems.LONGITUDE_LATITUDE)[0]
        if site.crs
        else None
    )


def utm_zone(lon_lat: Floats) -> str:
    zone = int((lon_lat[0] + 180) % 360 // 6) + 1
    return f"EPSG:{32600 + 100 * bool(lon_lat[1] < 0) + zone}"


def user_crs(site: Site) -> str | None:
    return site.source_crs or site.crs


def to_user(site: Site, xy_m: Floats, crs: str | None = None) -> Floats:
    """Site metres in `crs`, by default that of the user's boundary file."""
    target = crs or site.source_crs
    return systems.transform(xy_m, site.crs, target) if site.crs and target else xy_m


def to_site(site: Site, xy: Floats, crs: str | None = None, allows_strays: bool = False) -> Floats:
    """Coordinates in `crs`, by default the user's own, as site metres."""
    source = crs or user_crs(site)
    if site.crs and source:
        return systems.transform(xy, source, site.crs, allows_strays)
    if systems.is_geographic(source):
        raise InputError(
            "is in longitude and latitude, but the site has no coordinate system; give it one "
            "with --crs"
        )
    return xy


def likely_systems(
    site: Site, crs: str | None, frame: systems.Frame = _UNNAMED, *, may_guess: bool = False
) -> list[str | None]:
    """The coordinate systems that a file may be in, most likely first. None is plain metres.

    A file's own system settles it. Otherwise they are that of --crs and the boundary file's, and
    with `may_guess` then longitude and latitude, and the site's UTM zone.
    """
    option = systems.canonical(crs) if crs else None
    if frame.crs:
        return [frame.system(option)]
    likely = [option, user_crs(site)] if option else [user_crs(site)]
    if may_guess and (centre := centre_lon_lat(site)) is not None:
        likely.append(systems.LONGITUDE_LATITUDE)
        if all(map(systems.is_geographic, likely)):
            likely.append(utm_zone(centre))
    return list(dict.fromkeys(likely))


def points_on_site(
    path: PathLike,
    points: Points,
    site: Site,
    crs: str | None,
    notify: Notify,
    far_m: float = _FAR_M,
    noun: str = "turbine",
    allows_strays: bool = False,
) -> Floats:
    """The points that were read from `path`, in the site's metres.

    --crs may be meant for another file, so the first reading that lands near the site wins. With
    `allows_strays`, a point that the site's projection cannot place is NaN.
    """
    readings = [(points, system) for system in likely_systems(site, crs, points.frame)]
    if points.degrees and site.crs:
        readings.append((points.degrees, points.degrees.frame.crs))

    def in_metres(given: Points, system: str | None) -> Floats:
        return to_site(site, given.xy * given.frame.scale(system), system, allows_strays)

    for reading in readings:
        with suppress(InputError):
            if outside_m(site, xy_m := in_metres(*reading), far_m).min() < far_m:
                return xy_m
    with naming(path):
        xy_m = in_metres(*readings[0])
    nearest_m = xy_m[[np.nanargmin(np.hypot(*(xy_m - site.origin_m).T))]]
    far = f"its nearest {noun} is {outside_m(site, nearest_m)[0] / 1e3:,.0f} km from the site"
    advice = "check its coordinate system and the order of x and y (--crs)"
    about(path, notify)(InputWarning(f"{far}; {advice}"))
    return xy_m


def place_on_site(noun: str, given: Any, site: Site, crs: str | None, notify: Notify) -> Floats:
    """The X,Y of the option of this name. It may also be a longitude and a latitude."""
    flag = f"--{noun}"
    xy = finite_array(flag, numbers_in(given) if isinstance(given, str) else given)
    if xy.shape != (2,):
        raise InputError(f"a place for {flag} is one pair X,Y, and not {given!r:.60}")
    points = Points(xy[None])
    if user_crs(site) and systems.could_be_degrees(xy):
        points = points._replace(
            degrees=Points(xy[None], systems.Frame(systems.LONGITUDE_LATITUDE))
        )
    return np.asarray(points_on_site(flag, points, site, crs, notify, noun=noun)[0])


def outside_m(site: Site, xy_m: Floats, reach_m: float = np.inf) -> Floats:
    """How far each point is outside the boundary. Well beyond `reach_m` it is infinite."""
    low_m, high_m = np.reshape(site.outline.bounds, (2, 2))
    is_near = ((xy_m > low_m - reach_m) & (xy_m < high_m + reach_m)).all(axis=1)
    distances_m = np.full(len(xy_m), np.inf)
    if is_near.any():
        distances_m[is_near] = -site.boundary_margins_m(xy_m[is_near])
    return distances_m


def window(site: Site, reach_m: float, system: str | None) -> Floats | None:
    """The corners of the site's surroundings in a file's system, unless that is in doubt."""
    if not (site.crs and system):
        return None
    box = shapely.box(*np.add(site.outline.bounds, [-reach_m] * 2 + [reach_m] * 2))
    try:
        rim_m = shapely.get_coordinates(shapely.segmentize(box, box.length / 64))
        rim = systems.transform(rim_m, site.crs, system)
    except InputError:
        return None
    return (
        np.array([rim.min(axis=0), rim.max(axis=0)])
        if np.ptp(rim[:, 0]) < 180 or not systems.is_geographic(system)
        else None
    )


def locate_grid(
    site: Site, crs: str | None, box_m: Floats, notify: Notify, corners: Floats, own: str | None
) -> tuple[str | None, Floats]:
    """The first likely system in which a grid reaches the site, and `box_m` in that system."""
    if site.crs is None and systems.is_geographic(own):
        raise InputError("is in degrees, but the site has no coordinate system; add --crs")
    likely = likely_systems(site, crs, systems.Frame(own), may_guess=True)
    if not own and (np.abs(corners) > _BEYOND_DEGREES).any():
        likely = [system for system in likely if not systems.is_geographic(system)]
    for system in likely if site.crs else [None]:
        middle = from_site(site, site.origin_m[None], system, corners[:, 0].mean())[0, 0]
        box = from_site(site, grid_points(list(box_m.T)), system, middle)
        box = np.array([box.min(axis=0), box.max(axis=0)])
        if (box[0] < corners[1]).all() and (box[1] > corners[0]).all():
            if system and not own and system != user_crs(site):
                notify(f"names no coordinate system, and is taken as {systems.describe(system)}")
            return system, box
    raise ElsewhereError(NO_DATA_ON_SITE)


def from_site(site: Site, xy_m: Floats, system: str | None, middle_x: float = 0.0) -> Floats:
    """Site metres in a file's system. Its longitudes lie around `middle_x`, as from 0 to 360."""
    if not (system and site.crs):
        return xy_m
    xy = systems.transform(xy_m, site.crs, system)
    if systems.is_geographic(system):
        xy = np.column_stack([systems.near_meridian(xy[:, 0], middle_x), xy[:, 1]])
    return xy
