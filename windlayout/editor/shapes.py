"""What is drawn on the map, or taken off it, as changes to the options."""

import json
from collections.abc import Iterator, Sequence
from itertools import count, islice
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion, Origin, Site
from windlayout.editor.tables import entries_in, with_value
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.site.load_site import zone_keys
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.inputs.options.drawn import site_shape_table
from windlayout.inputs.options.project import Table
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import checksum

KINDS = {"boundary": "boundary", "zone": "exclude", "line": "exclude", "dwelling": "dwellings"}
"""What can be drawn, and the key that holds it."""
_LEAST_AREA_M2 = 1.0
_LINE_BUFFER = "1D"


class Drawn(NamedTuple):
    key: str
    entry: dict[str, Any]

    @property
    def id(self) -> str:
        return checksum(json.dumps(self, sort_keys=True).encode())

    @property
    def name(self) -> str:
        return str(self.entry.get("name") or f"drawn {self.key.replace('-', '_')}")

    def geometry_m(self, site: Site) -> BaseGeometry:
        crs = self.entry.get("crs")
        own = crs and systems.canonical(crs)
        geometry = shapely.force_2d(shapely.from_wkt(self.entry["shape"]))
        return shapely.transform(geometry, lambda xy: locating.to_site(site, xy, own))


def zone_id(zone: Exclusion) -> str:
    """Names an exclusion zone by its content, so that the name outlives the server."""
    return checksum(zone.geometry.wkb + repr((zone.buffer_m + 0.0, zone.name)).encode())


def drawn_in(table: Table) -> Iterator[Drawn]:
    for option in (option for option in PROBLEM.values() if option.takes_drawing):
        entries = entries_in(table.get(option.key))
        yield from (Drawn(option.key, entry) for entry in entries if isinstance(entry, dict))


def found(table: Table, shape_id: str) -> Drawn:
    for drawn in drawn_in(table):
        if drawn.id == shape_id:
            return drawn
    raise InputError("there is no such shape")


def geometry_of(kind: str, corners_m: Floats) -> BaseGeometry:
    """An outline that crosses itself is split there."""
    if kind == "dwelling":
        return shapely.Point(corners_m[0])
    if kind == "line":
        if len(np.unique(corners_m, axis=0)) < 2:
            raise InputError("a line needs two points")
        return shapely.LineString(corners_m)
    outline = shapely.Polygon(corners_m.round(2) if len(corners_m) > 2 else None)
    area = shapely.make_valid(outline, method="structure", keep_collapsed=False)
    if area.area < _LEAST_AREA_M2:
        raise InputError("an outline needs three corners that enclose an area")
    return area


def names_in(table: Table, site: Site) -> set[str]:
    return {drawn.name for drawn in drawn_in(table)} | {zone.name for zone in site.exclusions}


def new_shape(kind: str, corners_m: Floats, table: Table, site: Site) -> Drawn:
    taken = names_in(table, site)
    names = (f"{kind} {number}" for number in count(1))
    name = "boundary" if kind == "boundary" else next(n for n in names if n not in taken)
    entry = site_shape_table(geometry_of(kind, corners_m), name, site)
    return Drawn(KINDS[kind], entry | ({"buffer": _LINE_BUFFER} if kind == "line" else {}))


def reshaped(drawn: Drawn, corners_m: Floats, site: Site) -> dict[str, Any]:
    kind = ("dwelling", "line", "zone")[int(shapely.get_dimensions(drawn.geometry_m(site)))]
    others = {key: value for key, value in drawn.entry.items() if key != "crs"}
    return others | site_shape_table(geometry_of(kind, corners_m), drawn.name, site)


def with_entry(table: Table, key: str, old: Any, new: Any) -> Table:
    """Without an `old` entry the new one is added, and without a `new` one the old is removed."""
    if key == "boundary":
        return with_value(table, key, new)
    entries = entries_in(table.get(key))
    entries = [*entries, new] if old is None else [new if one == old else one for one in entries]
    return with_value(table, key, [one for one in entries if one is not None] or None)


def without_zones(table: Table, site: Site, zones: Sequence[Exclusion]) -> Table:
    """A file that has other zones too stays among the options, and its zone is lifted."""
    own = [zone for zone in site.exclusions if zone.origin is Origin.USER]
    earlier = table.get("lifted-zones", [])
    lifted = list(earlier)
    for zone, (name, dimension, number) in zip(own, zone_keys(own), strict=True):
        if zone in zones:
            taken = [key[2] for key in earlier if key[:2] == [name, dimension]]
            lifted.append([name, dimension, _before_removal(number, taken)])
    for name in {zone.name for zone in zones} - {z.name for z in own if z not in zones}:
        entries = [e for e in entries_in(table.get("exclude")) if _zone_name(e) == name]
        if len(entries) == 1 and _zone_name(table.get("boundary")) != name:
            table = with_entry(table, "exclude", entries[0], None)
            lifted = [key for key in lifted if key[0] != name]
    return with_value(table, "lifted-zones", lifted or None)


def _zone_name(entry: Any) -> str:
    if isinstance(entry, dict):
        return Drawn("exclude", entry).name
    return PurePath(str(entry).partition("@")[0]).name


def with_released(table: Table, rows: Sequence[int]) -> Table:
    """The rows are among the turbines that are still kept."""
    earlier = table.get("released-turbines", [])
    released = [*earlier, *(_before_removal(row, earlier) for row in rows)]
    return with_value(table, "released-turbines", released or None)


def _before_removal(index: int, removed: Sequence[int]) -> int:
    """The index that an item had before others were removed from its list."""
    return next(islice((at for at in count() if at not in removed), index, None))


def place_text(site: Site, xy_m: Floats) -> str:
    """A place as --substation takes it."""
    decimals = 7 if systems.is_geographic(locating.user_crs(site)) else 2
    x, y = locating.to_user(site, xy_m[None])[0]
    return f"{x:.{decimals}f} {y:.{decimals}f}"
