"""A shape that a project file gives in place of a file, as the editor writes what is drawn.

exclude = ["road.shp", { name = "Pond", shape = "POLYGON ((0 0, 90 0, 0 90, 0 0))" }]
"""

from collections.abc import Mapping
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Circle, Exclusion, Site, buffer_of, buffered_zone
from windlayout.inputs.formats.tables.columns import describe
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.lengths import as_option, sized_length
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.errors import InputError, require_number
from windlayout.support.input_file import Resolved
from windlayout.support.notices import ignore_notice
from windlayout.support.packing import Packed
from windlayout.support.wording import listed

_OWN_KEY = {"boundary": None, "dwellings": "limit"}
"""Beside these three, a shape may have one key of its own. That of a zone is its buffer."""
_KEYS = ("shape", "name", "crs")
_MOST_LETTERS = 60


def drawn_part(keyword: str, table: Mapping[str, Any]) -> Resolved:
    keys = [*_KEYS, *filter(None, [_OWN_KEY.get(keyword, "buffer")])]
    if table.keys() - keys or not all(isinstance(table.get(key, ""), str) for key in _KEYS):
        raise InputError(f"a shape of {keyword} has the keys {listed(keys)}, not {listed(table)}")
    name = " ".join(table.get("name", "").split())[:_MOST_LETTERS] or f"drawn {keyword}"
    geometry = _geometry(table.get("shape", ""), name)
    crs = systems.canonical(table["crs"]) if "crs" in table else None
    if keyword == "boundary":
        site = _site(geometry, crs)
        return Resolved(name, Packed(site), site.crs)
    if keyword == "dwellings":
        return Resolved(name, Packed(_dwelling(geometry, name, table.get("limit"))), crs)
    buffer = sized_length(f"the buffer of {name}", table.get("buffer", 0))
    # A buffer that follows the turbine gets its true metres once the turbine is known.
    zone = buffered_zone(geometry, buffer, sum(buffer), name)
    return Resolved(name, Packed(zone), crs)


def _geometry(text: str, name: str) -> BaseGeometry:
    try:
        geometry = shapely.force_2d(shapely.from_wkt(text))
    except (shapely.errors.ShapelyError, NotImplementedError):
        geometry = None
    if geometry is None or geometry.is_empty:
        raise InputError(f'the shape of {name} must be well-known text, such as "POINT (10 20)"')
    farthest = abs(shapely.get_coordinates(geometry)).max()
    require_number(f"a coordinate of {name}", farthest, high=limits.MAX_COORDINATE_M)
    return geometry


def _site(area: BaseGeometry, crs: str | None) -> Site:
    if crs is None:
        return Site(area)
    working = systems.working_crs(crs, shapely.get_coordinates(area), ignore_notice)
    if working == crs:
        return Site(area, crs=crs)
    area = shapely.transform(area, lambda xy: systems.transform(xy, crs, working))
    return Site(area, crs=working, source_crs=crs)


def _dwelling(geometry: BaseGeometry, name: str, limit_db: Any) -> Points:
    if not isinstance(geometry, shapely.Point):
        raise InputError(f"the shape of the dwelling {name} must be a POINT")
    attributes = [(describe(0, "name"), [name])]
    if limit_db is not None:
        limit_db = require_number(f"the noise limit of {name}", limit_db, 1, 120)
        attributes.append((describe(1, "limit"), [repr(limit_db)]))
    return Points(shapely.get_coordinates(geometry), attributes=attributes)


def shape_table(geometry: BaseGeometry, name: str, crs: str | None) -> dict[str, Any]:
    table = {"name": name, "shape": shapely.to_wkt(geometry, rounding_precision=-1)}
    return table | ({"crs": crs} if crs else {})


def site_shape_table(geometry: BaseGeometry, name: str, site: Site) -> dict[str, Any]:
    """A shape in a site's metres, written in the user's own coordinates to a millimetre."""
    own = site.crs
    users = site.source_crs
    if own and users:
        geometry = shapely.transform(geometry, lambda xy: systems.transform(xy, own, users))
    decimals = 8 if systems.is_geographic(users) else 3
    return shape_table(
        shapely.transform(geometry, lambda xy: xy.round(decimals)), name, users or own
    )


def zone_table(zone: Exclusion, crs: str | None) -> dict[str, Any]:
    buffer = as_option(buffer_of(zone))
    return shape_table(zone.geometry, zone.name, crs) | ({"buffer": buffer} if buffer else {})


def as_drawing(keyword: str, entry: Resolved) -> dict[str, Any] | None:
    """The table that gives this part again, unless the part holds more than a table can."""
    if keyword == "boundary":
        site: Site = entry.part.value(Site)
        if isinstance(site.boundary, Circle):
            return None
        return site_shape_table(site.boundary, entry.name, site)
    if keyword != "dwellings":
        return zone_table(entry.part.value(Exclusion), entry.crs)
    points: Points = entry.part.value(Points)
    cells = {column.label: own[0] for column, own in points.attributes}
    if len(points.xy) > 1 or cells.keys() - {"name", "limit"}:
        return None
    table = shape_table(shapely.Point(points.xy[0]), cells.get("name", entry.name), entry.crs)
    return table | ({"limit": float(cells["limit"])} if "limit" in cells else {})
