"""The site: a circle or polygons, less a setback and exclusions. All distances are exact."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, reduce
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.domain.length import SizedLength
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count, require_number, require_positive
from windlayout.support.records import LABEL

CLEARANCE_M = 2e-5
"""Kept from every limit, so that rounding in a change of origin cannot carry a turbine over."""
_REPROJECTED_CLEARANCE_M = 0.05
"""An edge that is straight in one projection bends by centimetres in another."""
_SEGMENTS_PER_QUARTER = 16
_CIRCLE_SEGMENTS_PER_QUARTER = 128
_MANY_VERTICES = 20_000
_MANY_PARTS = 1000


@dataclass(frozen=True)
class Circle:
    """A circular site boundary, which is checked as an exact circle.

    Args:
        radius_m: The radius in metres.
        x_m: The easting of the centre, in metres.
        y_m: The northing of the centre, in metres.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> round(wl.Site(wl.Circle(1300)).area_km2, 2)
        5.31
    """

    radius_m: float
    x_m: float = 0.0
    y_m: float = 0.0

    def __post_init__(self) -> None:
        require_positive("the radius", self.radius_m, limits.MAX_LENGTH_M)
        for coordinate_m in (self.x_m, self.y_m):
            bound_m = limits.MAX_COORDINATE_M
            require_number("the circle's centre", coordinate_m, -bound_m, bound_m)

    def polygon(self, inset_m: float = 0.0) -> BaseGeometry:
        """An inscribed polygon, for drawing and for cutting exclusions out of."""
        centre = shapely.Point(self.x_m, self.y_m)
        return centre.buffer(self.radius_m - inset_m, quad_segs=_CIRCLE_SEGMENTS_PER_QUARTER)


class Origin(StrEnum):
    """Where an exclusion zone comes from. All but the user's own are derived from other inputs."""

    USER = "user"
    NO_WIND_DATA = "no wind data"
    NO_DEPTH_DATA = "no depth data"
    DRY_LAND = "dry land"
    DEPTH_LIMIT = "depth limit"
    CABLE_EXCLUSION = "cable exclusion"


@dataclass(frozen=True)
class Features:
    """The shapes from which a zone was joined, and what its file calls each."""

    shapes: BaseGeometry
    """A collection."""
    names: tuple[str, ...]

    def nearest(self, xy_m: Floats) -> str:
        apart_m = shapely.distance(shapely.get_parts(self.shapes), shapely.Point(xy_m))
        return self.names[int(apart_m.argmin())]


@dataclass(frozen=True)
class Exclusion:
    """An exclusion zone: points, lines or polygons that turbines must keep away from.

    Args:
        geometry: A shapely geometry, in the site's metres.
        buffer_m: The distance to keep from it, in metres. Points and lines need more than zero.
        name: What messages and reports call it.
        origin: Leave this out. It marks the zones that windlayout derives from other inputs.
        buffer_diameters: The buffer in rotor diameters, if it follows each turbine's own rotor.
            `buffer_m` is then that of the main type.
        buffer_tip_heights: The same in tip heights. It adds to `buffer_diameters`.
        buffer_plus_m: The metres that add to those two.
        features: Internal. Its shapes by name, for the messages of violations.

    Raises:
        InputError: If the geometry is empty or invalid, or if it needs a buffer.

    Example:
        >>> import windlayout as wl
        >>> import shapely
        >>> wreck = wl.Exclusion(shapely.Point(400, 0), buffer_m=200, name="wreck")
        >>> round(wl.Site(wl.Circle(1300), [wreck]).usable_area_km2, 2)
        5.18
    """

    geometry: BaseGeometry
    buffer_m: float = 0.0
    name: str = field(default="exclusion", metadata=LABEL)
    origin: Origin = Origin.USER
    buffer_diameters: float | None = None
    buffer_tip_heights: float | None = None
    buffer_plus_m: float | None = None
    features: Features | None = field(default=None, repr=False, compare=False, metadata=LABEL)

    def __post_init__(self) -> None:
        _require_geometry(f"the exclusion {self.name!r}", self.geometry)
        require_number("an exclusion's buffer", self.buffer_m, 0, limits.MAX_LENGTH_M)
        if self.geometry.geom_type == "GeometryCollection":
            raise InputError("give an exclusion's points, lines and areas as separate exclusions")
        if self.buffer_m == 0 and self.geometry.area == 0:
            raise InputError(f"{self.name} holds points or lines, which need a buffer above zero")

    @cached_property
    def area(self) -> BaseGeometry:
        """The shapes with their buffer, to within the chords of its arcs."""
        if not self.buffer_m:
            return self.geometry
        parts = buffered(shapely.get_parts(self.geometry), self.buffer_m)
        return shapely.disjoint_subset_union_all(parts)


@dataclass(frozen=True)
class Site:
    """The area in which turbines may stand, in metres with x east and y north.

    Args:
        boundary: A `Circle`, or a shapely Polygon or MultiPolygon, which may have holes.
        exclusions: The exclusion zones.
        setback_m: The minimum distance from a turbine to the boundary, in metres.
        crs: The projected coordinate reference system of these metres, such as "EPSG:32631".
        source_crs: The system in which to export coordinates, if that is not `crs`.
        setback_diameters: The setback in rotor diameters, if it follows each turbine's own rotor.
            `setback_m` is then that of the main type.
        setback_tip_heights: The same in tip heights. It adds to `setback_diameters`.
        setback_plus_m: The metres that add to those two.

    Raises:
        InputError: If the boundary is not a valid shape.

    Example:
        >>> import windlayout as wl
        >>> import shapely
        >>> site = wl.Site(shapely.box(0, 0, 3000, 2000), setback_m=100)
        >>> site.area_km2, round(site.usable_area_km2, 2)
        (6.0, 5.04)
    """

    boundary: Circle | BaseGeometry
    exclusions: tuple[Exclusion, ...] = ()
    setback_m: float = 0.0
    crs: str | None = None
    source_crs: str | None = None
    setback_diameters: float | None = None
    setback_tip_heights: float | None = None
    setback_plus_m: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "exclusions", tuple(self.exclusions))
        require_number("the setback", self.setback_m, 0, limits.MAX_LENGTH_M)
        if not isinstance(self.boundary, Circle):
            if not isinstance(self.boundary, shapely.Polygon | shapely.MultiPolygon):
                raise InputError("a boundary must be a Circle, a Polygon or a MultiPolygon")
            _require_geometry("the boundary", self.boundary)
            width_m = np.ptp(np.reshape(self.boundary.bounds, (2, 2)), axis=0).max()
            require_number("the site's width in m", width_m, high=2 * limits.MAX_LENGTH_M)

    @cached_property
    def outline(self) -> BaseGeometry:
        """The boundary as polygons."""
        return self.boundary.polygon() if isinstance(self.boundary, Circle) else self.boundary

    @cached_property
    def origin_m(self) -> Floats:
        """A point near the site, about which large coordinates keep their precision."""
        if isinstance(self.boundary, Circle):
            return np.array([self.boundary.x_m, self.boundary.y_m], dtype=np.float64)
        return np.asarray(np.reshape(self.boundary.bounds, (2, 2)).mean(axis=0))

    @property
    def is_everywhere(self) -> bool:
        """Whether it is the largest circle, which stands in where a layout has no site."""
        return isinstance(self.boundary, Circle) and self.boundary.radius_m == limits.MAX_LENGTH_M

    def boundary_margins_m(self, xy_m: Floats) -> Floats:
        """How far each point is inside the boundary and its setback; negative outside."""
        if isinstance(self.boundary, Circle):
            inside_m = self.boundary.radius_m - np.hypot(*(xy_m - self.origin_m).T)
        else:
            inside_m = -_signed_distances_m(self.boundary, xy_m)
        return np.asarray(inside_m - self.setback_m)

    def exclusion_margins_m(self, xy_m: Floats) -> Floats:
        """How far each point (columns) is clear of each exclusion (rows); negative inside."""
        rows = [
            _signed_distances_m(zone.geometry, xy_m) - zone.buffer_m for zone in self.exclusions
        ]
        return np.reshape(rows, (len(self.exclusions), len(xy_m)))

    @property
    def area_km2(self) -> float:
        """Inside the boundary."""
        if isinstance(self.boundary, Circle):
            return np.pi * self.boundary.radius_m**2 / 1e6
        return float(self.boundary.area) / 1e6

    @cached_property
    def usable_area_km2(self) -> float:
        """Inside the boundary and the setback, and outside the exclusions."""
        if not (self.exclusions or self.setback_m):
            return self.area_km2
        # The clearance takes seconds around the cells of a large raster, and has no area to show.
        plain = [zone for zone in self.exclusions if not zone.buffer_m and _is_intricate(zone)]
        others = tuple(zone for zone in self.exclusions if all(zone is not one for one in plain))
        ground = (replace(self, exclusions=others) if plain else self).usable_ground
        return float(reduce(shapely.difference, (z.geometry for z in plain), ground).area) / 1e6

    @cached_property
    def usable_ground(self) -> BaseGeometry:
        """The polygons, if any, on which the search places turbines."""
        return self._ground(_REPROJECTED_CLEARANCE_M if self.source_crs else CLEARANCE_M)

    def allowed_ground(self, clearance_m: float) -> BaseGeometry:
        """Polygons in which every point has a margin of at least `clearance_m` / 2."""
        return require_area(self._ground(clearance_m))

    def _ground(self, clearance_m: float) -> BaseGeometry:
        inset_m = self.setback_m + clearance_m
        if isinstance(self.boundary, Circle):
            ground = self.boundary.polygon(inset_m)
        else:
            ground = _offset(self.boundary, -inset_m, clearance_m / 2)
        for zone in self.exclusions:
            area = _offset(zone.geometry, zone.buffer_m + clearance_m, clearance_m / 2)
            if ground.intersects(area):  # Or it would still reorder the vertices, and any packing.
                ground -= area
        return ground


def buffer_of(zone: Exclusion) -> SizedLength:
    terms = zone.buffer_plus_m, zone.buffer_diameters, zone.buffer_tip_heights
    return SizedLength.stored(zone.buffer_m, *terms)


def setback_of(site: Site) -> SizedLength:
    terms = site.setback_plus_m, site.setback_diameters, site.setback_tip_heights
    return SizedLength.stored(site.setback_m, *terms)


def buffered_zone(
    geometry: BaseGeometry, buffer: SizedLength, main_m: float, name: str
) -> Exclusion:
    """`main_m` is the buffer of the main type."""
    plus_m, diameters, tip_heights = buffer.terms
    return Exclusion(geometry, main_m, name, Origin.USER, diameters, tip_heights, plus_m)


def with_setback(site: Site, setback: SizedLength, main_m: float) -> Site:
    plus_m, diameters, tip_heights = setback.terms
    return replace(
        site,
        setback_m=main_m,
        setback_diameters=diameters,
        setback_tip_heights=tip_heights,
        setback_plus_m=plus_m,
    )


def with_derived_zones(site: Site, zones: Iterable[Exclusion], *origins: Origin) -> Site:
    """The site with these exclusion zones in place of its present ones of these origins."""
    exclusions = (*(zone for zone in site.exclusions if zone.origin not in origins), *zones)
    return site if exclusions == site.exclusions else replace(site, exclusions=exclusions)


def require_area(ground: BaseGeometry) -> BaseGeometry:
    if ground.area == 0:
        raise InputError(
            "no area is left inside the boundary after the setback and exclusion zones"
        )
    return ground


def _require_geometry(what: str, geometry: BaseGeometry) -> None:
    if not isinstance(geometry, BaseGeometry) or geometry.is_empty:
        raise InputError(f"{what} must be a shapely geometry that is not empty")
    vertices = int(shapely.get_num_coordinates(geometry))
    require_count(f"the number of vertices of {what}", vertices, 1, limits.MAX_VERTICES)
    farthest_m = np.abs(shapely.get_coordinates(geometry)).max()
    require_number(f"a coordinate of {what}", farthest_m, high=limits.MAX_COORDINATE_M)
    if not geometry.is_valid:
        raise InputError(f"{what} is not a valid shape: {shapely.is_valid_reason(geometry)}")


def _is_intricate(zone: Exclusion) -> bool:
    return bool(shapely.get_num_coordinates(zone.geometry) > _MANY_VERTICES)


def _rim(geometry: BaseGeometry) -> BaseGeometry:
    return geometry.boundary if geometry.area else geometry


def _signed_distances_m(geometry: BaseGeometry, xy_m: Floats) -> Floats:
    """Distance from the geometry's rim; negative inside an area."""
    distances_m = shapely.distance(_rim(geometry), shapely.points(xy_m))
    return np.where(shapely.contains_xy(geometry, *xy_m.T), -distances_m, distances_m)


def buffered(shapes: Any, distance_m: Any) -> Any:
    """Each shape's own buffer. GEOS takes many seconds over thousands of parts in one shape."""
    segments = _SEGMENTS_PER_QUARTER // (2 if np.size(shapes) > _MANY_PARTS else 1)
    return shapely.buffer(shapes, distance_m, quad_segs=segments)


def _offset(geometry: BaseGeometry, distance_m: float, slack_m: float) -> BaseGeometry:
    """A buffer whose rim is nowhere more than `slack_m` short of the distance.

    shapely draws arcs as chords, which cut inside the true distance, so each part's buffer is
    measured and widened until it holds.
    """
    parts = shapely.get_parts(geometry) if distance_m > 0 else np.array([geometry])
    rims = shapely.boundary(parts) if geometry.area else parts
    shapely.prepare(rims)
    wanted_m = abs(distance_m)
    used_m = np.full(len(parts), wanted_m)
    short = np.ones(len(parts), dtype=bool)
    while short.any():
        results = buffered(parts, np.copysign(used_m, distance_m))
        edges = shapely.boundary(results)
        short = shapely.dwithin(rims, edges, wanted_m - slack_m) & ~shapely.is_empty(results)
        reached_m = shapely.length(shapely.shortest_line(rims[short], edges[short]))
        used_m[short] += 1.05 * (wanted_m - reached_m) + wanted_m * 1e-5
    return shapely.disjoint_subset_union_all(results)
