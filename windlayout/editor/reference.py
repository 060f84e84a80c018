"""Any GIS file as a layer for reference, and the map of a project that has no site yet."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.site import Circle, Site
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.site import projection
from windlayout.inputs.formats.shapes.features import Geometries, Shapes, by_dimension, simple_parts
from windlayout.inputs.formats.shapes.readers import read_shapes
from windlayout.inputs.formats.shapes.vertices import read_exclusion_table
from windlayout.inputs.formats.source import Source
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.notices import ignore_notice

_BLANK_RADIUS_M = 4e3
_WIDEST_RADIUS_M = 100e3
_REACH_M = 20e3
_MOST_VERTICES = 150_000
_MOST_POINTS = 3000


def read_reference(path: str) -> Shapes:
    with naming(path):
        return read_shapes(Source(path), ignore_notice, read_exclusion_table, allows_faults=True)


def blank_site(lon_lat: Floats | None, layer: Shapes | None, crs: str | None) -> Site:
    """Around a chosen place, or else around a reference layer, or else in plain metres."""
    if lon_lat is not None:
        zone = locating.utm_zone(lon_lat)
        centre_m = systems.transform(lon_lat[None], systems.LONGITUDE_LATITUDE, zone)[0]
        return Site(Circle(_BLANK_RADIUS_M, *centre_m), crs=zone)
    if layer is None:
        return Site(Circle(_BLANK_RADIUS_M))
    source = layer.frame.system(crs and systems.canonical(crs))
    xy_m = shapely.get_coordinates(layer.parts) * layer.frame.scale(source)
    working = None
    if source:
        working = systems.working_crs(source, xy_m, ignore_notice)
        xy_m = systems.transform(xy_m, source, working)
    radius_m = np.clip(np.ptp(xy_m, axis=0).max() / 2, _BLANK_RADIUS_M / 4, _WIDEST_RADIUS_M)
    centre_m = (xy_m.min(axis=0) + xy_m.max(axis=0)) / 2
    users = None if source == working else source
    return Site(Circle(float(radius_m), *centre_m), crs=working, source_crs=users)


def on_map(path: str, shapes: Shapes, site: Site, crs: str | None) -> dict[str, Any]:
    """Areas go as their outlines, so that parcels keep their borders and hide nothing."""
    with naming(path):
        source = locating.likely_systems(site, crs, shapes.frame)[0]
        if site.crs is None and systems.is_geographic(source):
            raise InputError("is in degrees, but the site has no coordinate system; add --crs")
        parts = projection.in_units_of(shapes.parts, shapes.frame, source)
        points, lines, polygons = by_dimension(parts)
        parts = np.concatenate([points, lines, shapely.get_rings(polygons)])
        parts = projection.near_site(parts, source, site, _REACH_M)
        if not len(parts):
            raise InputError("none of it is near the site; check its coordinate system (--crs)")
        if source and site.crs and source != site.crs:
            parts = simple_parts(projection.straight_on_ground(parts, source, site.crs))
    return layer_of(Path(path).name, parts, site)


def layer_of(name: str, parts: Geometries, site: Site) -> dict[str, Any]:
    """Lines and points in the site's metres, as the page draws them."""
    parts = parts[shapely.distance(shapely.Point(site.origin_m), parts).argsort()]
    points, lines, _ = by_dimension(shapely.simplify(parts, 0.5, preserve_topology=False))
    shown = lines[shapely.get_num_coordinates(lines).cumsum() <= _MOST_VERTICES]
    is_cut = len(shown) < len(lines) or len(points) > _MOST_POINTS
    return {
        "name": name + (" (nearest part)" if is_cut else ""),
        "lines": [shapely.get_coordinates(line).round(1).tolist() for line in shown],
        "points": shapely.get_coordinates(points[:_MOST_POINTS]).round(1).tolist(),
    }
