"""From a file's shapes to exclusion zones."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, Site, buffered_zone
from windlayout.domain.length import SizedLength
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.site import projection
from windlayout.inputs.assembly.site.selection import name_of
from windlayout.inputs.formats.shapes.features import (
    Geometries,
    Shapes,
    by_dimension,
    enclosed_by,
    simple_parts,
    valid_polygons,
)
from windlayout.support import crs as systems
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.wording import counted

NEAR_M = 3e3
"""Beyond its buffer and this, a shape is dropped: it neither binds nor shows on a map."""
_PLAUSIBLE_M = 50e3
_LONGEST_CHORD_M = 500e3


class Buffer(NamedTuple):
    metres: float
    """For the main type of turbine."""
    length: SizedLength = SizedLength()

    @classmethod
    def of(cls, length: SizedLength, main: Turbine) -> "Buffer":
        return cls(length.of(main), length)


class ExclusionOptions(NamedTuple):
    """How turbines keep away from a file's shapes."""

    buffer: Buffer | None = None
    """The buffer around all of them."""
    thin_buffer: Buffer = Buffer(0.0)
    """The buffer around points and lines, if there is no `buffer`."""
    closed_lines: str | None = None
    crs: str | None = None
    """The coordinate system of a file that names none. By default it is the boundary file's."""

    @property
    def thin(self) -> Buffer:
        return self.buffer or self.thin_buffer


class NearShapes(NamedTuple):
    """Those of a file's shapes that lie about the site, in its metres."""

    areas: BaseGeometry
    lines: BaseGeometry
    points: BaseGeometry
    line_count: int
    """In the whole file."""
    point_count: int
    is_plausible: bool
    """Whether any shape is near enough to be meant for this site."""


def exclusions_from_shapes(
    site: Site, shapes: Shapes, name: str, exclusion_options: ExclusionOptions, notify: Notify
) -> list[Exclusion]:
    near = shapes_near(site, shapes, exclusion_options, notify)
    return zones_of(site, near, name, exclusion_options, notify)


def shapes_near(
    site: Site, shapes: Shapes, exclusion_options: ExclusionOptions, notify: Notify
) -> NearShapes:
    source = locating.likely_systems(site, exclusion_options.crs, shapes.frame)[0]
    if site.crs is None and source is not None:
        if systems.is_geographic(source):
            raise InputError("is in degrees, but the site has no coordinate system; add --crs")
        notify("the site has no coordinate system, so these coordinates are taken as they are")
    parts = projection.in_units_of(shapes.parts, shapes.frame, source)
    if site.crs and systems.is_geographic(source):
        systems.require_degrees(shapely.get_coordinates(parts))
    thin_m = exclusion_options.thin.metres
    _warn_of_faults(shapes, source, site, thin_m + NEAR_M, notify)
    points, lines, polygons = by_dimension(parts)
    enclosed = polygons[:0]
    if exclusion_options.closed_lines != "lines":
        enclosed, lines = enclosed_by(lines)

    def in_metres(chosen: Geometries) -> Geometries:
        return _near_in_metres(chosen, source, site, thin_m + NEAR_M, shapes, notify)

    is_ambiguous = exclusion_options.closed_lines is None and not shapes.rings_are_areas
    if is_ambiguous and (count := len(projection.near_site(enclosed, source, site, thin_m))):
        notify(
            InputWarning(
                f"took the area inside {counted(count, 'closed line')} as excluded, which is "
                "wrong for a ring road; say which with --closed-lines areas or lines"
            )
        )
    areas = by_dimension(in_metres(np.concatenate([polygons, enclosed])))[2]
    near_points, near_lines, _ = by_dimension(in_metres(np.concatenate([points, lines])))
    has_near = len(areas) + len(near_points) + len(near_lines)
    return NearShapes(
        areas=shapely.disjoint_subset_union_all(areas),
        lines=shapely.MultiLineString(list(near_lines)),
        points=shapely.MultiPoint(list(near_points)),
        line_count=len(lines),
        point_count=len(points),
        is_plausible=bool(has_near or len(projection.near_site(parts, source, site, _PLAUSIBLE_M))),
    )


def _warn_of_faults(
    shapes: Shapes, source: str | None, site: Site, reach_m: float, notify: Notify
) -> None:
    """What is left of a shape says where it was. One of which nothing is left may be anywhere."""
    faults = []
    for feature in shapes.features:
        if feature.fault or feature.geometry is None or feature.geometry.is_empty:
            parts = projection.in_units_of(simple_parts([feature.geometry]), shapes.frame, source)
            if not len(parts) or len(projection.near_site(parts, source, site, reach_m)):
                faults.append(feature.fault or f"{name_of(feature) or 'one'} has no geometry")
    if faults:
        notify(
            InputWarning(
                f"{counted(len(faults), 'shape')} cannot be read in full ({faults[0]}), so ground "
                "that should be excluded may be allowed; mend the file, or take a larger extract"
            )
        )


def zones_of(
    site: Site, near: NearShapes, name: str, exclusion_options: ExclusionOptions, notify: Notify
) -> list[Exclusion]:
    zones = buffered_zones(near, name, exclusion_options, notify)
    tell_if_outside(site, zones, near.is_plausible, notify)
    return zones


def buffered_zones(
    near: NearShapes, name: str, exclusion_options: ExclusionOptions, notify: Notify
) -> list[Exclusion]:
    def zone(geometry: BaseGeometry, buffer: Buffer) -> Exclusion:
        return buffered_zone(geometry, buffer.length, buffer.metres, name)

    zones = []
    if not near.areas.is_empty:
        zones.append(zone(near.areas, exclusion_options.buffer or Buffer(0.0)))
    thin = exclusion_options.thin
    for noun, count, geometry in (
        ("line", near.line_count, near.lines),
        ("point", near.point_count, near.points),
    ):
        if not geometry.is_empty:
            zones.append(zone(geometry, thin))
            notify(f"a buffer of {thin.metres:g} m is excluded around its {counted(count, noun)}")
    return zones


def tell_if_outside(site: Site, zones: list[Exclusion], is_plausible: bool, notify: Notify) -> None:
    if not any(shapely.dwithin(site.outline, one.geometry, one.buffer_m) for one in zones):
        notify("lies wholly outside the site and excludes nothing")
        if not is_plausible:
            far = f"none of it is within {_PLAUSIBLE_M / 1e3:g} km of the site"
            notify(
                InputWarning(f"{far}; check its coordinate system and the order of x and y (--crs)")
            )


def _near_in_metres(
    parts: Geometries,
    source: str | None,
    site: Site,
    reach_m: float,
    shapes: Shapes,
    notify: Notify,
) -> Geometries:
    """The shapes in both readings of a long edge, unless the format defines one."""
    near = _valid(projection.near_site(parts, source, site, reach_m), notify)
    if not source or not site.crs or source == site.crs:
        return near
    readings = [projection.straight_in_system(near, source, site.crs)]
    if not shapes.straight_in_degrees:
        long = parts[projection.has_long_edges(parts, source)]
        long = _valid(projection.near_site(long, source, site, _LONGEST_CHORD_M), ignore_notice)
        chords = simple_parts(projection.straight_on_ground(long, source, site.crs))
        readings.append(projection.near_site(chords, None, site, reach_m))
    return simple_parts(np.concatenate(readings))


def _valid(parts: Geometries, notify: Notify) -> Geometries:
    points, lines, polygons = by_dimension(parts)
    lines = shapely.make_valid(lines)
    return simple_parts(np.concatenate([points, lines, valid_polygons(polygons, notify)]))
