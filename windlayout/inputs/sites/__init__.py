"""Sites from GIS files and vertex tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, Site
from windlayout.inputs import crs as systems
from windlayout.inputs.sites.geojson import read_geojson
from windlayout.inputs.sites.gis import read_kml, read_with_gdal
from windlayout.inputs.sites.shapes import Shapes, simple_parts, valid_area
from windlayout.inputs.sites.vertices import read_vertex_table
from windlayout.inputs.sites.yaml_sites import read_yaml_boundary
from windlayout.support import limits
from windlayout.support.errors import InputError, Notify, require_count
from windlayout.support.files import PathLike, about, naming, suffix_of
from windlayout.support.wording import counted

READERS: dict[str, Callable[[PathLike, Notify], Shapes]] = {
    ".geojson": read_geojson,
    ".json": read_geojson,
    ".shp": read_with_gdal,
    ".zip": read_with_gdal,
    ".gpkg": read_with_gdal,
    ".kml": read_kml,
    ".kmz": read_kml,
    ".yaml": read_yaml_boundary,
    ".yml": read_yaml_boundary,
}
_EDGE_STEP_DEG = 0.005


def read_shapes(path: PathLike, notify: Notify) -> Shapes:
    shapes = READERS.get(suffix_of(path), read_vertex_table)(path, notify)
    parts = simple_parts(shapes.parts)
    if not parts:
        raise InputError("holds no shapes")
    vertices = shapely.get_coordinates(parts)
    require_count("the number of vertices", len(vertices), 1, limits.MAX_VERTICES)
    if not (np.abs(vertices) <= limits.MAX_COORDINATE_M).all():
        raise InputError(f"coordinates must be finite and within {limits.MAX_COORDINATE_M:,.0f}")
    return Shapes(parts, shapes.crs and systems.canonical(shapes.crs))


def read_boundary(path: PathLike, crs: str | None, notify: Notify) -> Site:
    """A site with this boundary. `crs` applies where the file names no system."""
    notify = about(path, notify)
    with naming(path):
        return site_from_shapes(read_shapes(path, notify), crs, notify)


def site_from_shapes(shapes: Shapes, crs: str | None, notify: Notify) -> Site:
    if crs and shapes.crs and crs != shapes.crs:
        notify(f"is in {systems.describe(shapes.crs)}; --crs applies only to files that name none")
    source = shapes.crs or crs
    closed = [shapely.Polygon(part) for part in shapes.parts if _is_outline(part)]
    if closed:
        notify(f"took {counted(len(closed), 'closed line')} as the outline")
    areas = [part for part in shapes.parts if isinstance(part, shapely.Polygon)] + closed
    if not areas:
        raise InputError("holds no polygon to use as a boundary, only points or open lines")
    if len(areas) < len(shapes.parts):
        left = len(shapes.parts) - len(areas)
        notify(f"left out {counted(left, 'point or open line', 'points or open lines')}")
    vertices = shapely.get_coordinates(areas)
    if source is None:
        if systems.could_be_degrees(vertices) and np.ptp(vertices, axis=0).max() < 5:
            raise InputError("looks like longitude and latitude; if it is, add --crs EPSG:4326")
        return Site(valid_area(areas, notify))
    working = systems.working_crs(source, vertices, notify)
    boundary = _projected_area(areas, source, working, shapely.intersection, notify)
    return Site(boundary, crs=working, source_crs=None if working == source else source)


def _is_outline(part: BaseGeometry) -> bool:
    return isinstance(part, shapely.LineString) and part.is_closed and len(part.coords) > 3


def _projected(geometry: BaseGeometry, source: str, target: str) -> BaseGeometry:
    return shapely.transform(geometry, lambda xy: systems.transform(xy, source, target))


def _projected_area(
    areas: Sequence[BaseGeometry],
    source: str,
    target: str,
    safer: Callable[[BaseGeometry, BaseGeometry], BaseGeometry],
    notify: Notify,
) -> BaseGeometry:
    """An edge between two corners in degrees is straight in degrees to some and on the ground to
    others. The readings differ by a metre on 6 km, and `safer` picks the ground that suits both.
    """
    width = np.ptp(shapely.get_coordinates(areas)[:, 0])
    if systems.is_geographic(source) and width > 180:
        # The site straddles the 180th meridian, which longitudes from 0 to 360 do not.
        areas = shapely.transform(areas, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    area = valid_area(areas, notify)
    readings = [area]
    if systems.is_geographic(source) and area.length < _EDGE_STEP_DEG * limits.MAX_VERTICES / 4:
        readings.append(shapely.segmentize(area, _EDGE_STEP_DEG))
    projected = [shapely.make_valid(_projected(reading, source, target)) for reading in readings]
    both = safer(*projected) if len(projected) > 1 else projected[0]
    return shapely.union_all([part for part in simple_parts([both]) if part.area])


def with_exclusions(
    site: Site,
    path: PathLike,
    crs: str | None,
    buffer_m: float | None,
    default_buffer_m: float,
    notify: Notify,
) -> Site:
    """Add a file's shapes. `buffer_m` applies to all; else points and lines get the default."""
    notify = about(path, notify)
    with naming(path):
        shapes = read_shapes(path, notify)
        shapes = shapes._replace(crs=shapes.crs or crs)
        if suffix_of(path) not in READERS and len(shapes.parts) == 1 and shapes.parts[0].area:
            notify("its rows are one outline; for points, label each row in a column named zone")
        zones = exclusions_from_shapes(
            site, shapes, Path(path).name, buffer_m, default_buffer_m, notify
        )
        if all(site.outline.distance(zone.geometry) > zone.buffer_m for zone in zones):
            notify("lies wholly outside the site and excludes nothing; check its coordinate system")
        return replace(site, exclusions=(*site.exclusions, *zones))


def exclusions_from_shapes(
    site: Site,
    shapes: Shapes,
    name: str,
    buffer_m: float | None,
    default_buffer_m: float,
    notify: Notify,
) -> list[Exclusion]:
    source = shapes.crs or systems.user_crs(site)
    if site.crs is None and source is not None:
        if systems.is_geographic(source):
            raise InputError("is in degrees, but the site has no coordinate system; add --crs")
        notify("the site has no coordinate system, so these coordinates are taken as they are")
    zones = []
    if areas := [part for part in shapes.parts if isinstance(part, shapely.Polygon)]:
        if site.crs and source:
            area = _projected_area(areas, source, site.crs, shapely.union, notify)
        else:
            area = valid_area(areas, notify)
        zones.append(Exclusion(area, buffer_m or 0.0, name))
    thin = simple_parts(
        [shapely.make_valid(p) for p in shapes.parts if not isinstance(p, shapely.Polygon)]
    )
    used_m = default_buffer_m if buffer_m is None else buffer_m
    for kind, noun in ((shapely.LineString, "line"), (shapely.Point, "point")):
        if parts := [part for part in thin if isinstance(part, kind)]:
            geometry = shapely.union_all(parts)
            if site.crs and source:
                geometry = _projected(geometry, source, site.crs)
            zones.append(Exclusion(geometry, used_m, name))
            notify(f"turbines keep {used_m:g} m from its {counted(len(parts), noun)}")
    return zones
