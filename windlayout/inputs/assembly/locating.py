"""Which coordinate system a file is in, and moving its coordinates onto the site."""

from windlayout.constraints.site import Site
from windlayout.inputs.formats import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError


def centre_lon_lat(site: Site) -> Floats | None:
    return (
        systems.transform(site.origin_m[None], site.crs, systems.LONGITUDE_LATITUDE)[0]
        if site.crs
        else None
    )


def user_crs(site: Site) -> str | None:
    return site.source_crs or site.crs


def to_user(site: Site, xy_m: Floats) -> Floats:
    """Site metres in the coordinates of the user's boundary file."""
    return (
        systems.transform(xy_m, site.crs, site.source_crs) if site.crs and site.source_crs else xy_m
    )


def to_site(site: Site, xy: Floats, crs: str | None = None) -> Floats:
    """Coordinates in `crs`, by default the user's own, as site metres."""
    source = crs or user_crs(site)
    if site.crs and source:
        return systems.transform(xy, source, site.crs)
    if systems.is_geographic(source):
        raise InputError(
            "is in longitude and latitude, but the site has no coordinate system; give it one "
            "with --crs"
        )
    return xy
