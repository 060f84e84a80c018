"""Shapefile, GeoPackage, FlatGeobuf, DXF and OpenStreetMap, through GDAL."""

import re
import warnings
from typing import Any

import shapely

from windlayout.inputs.formats.shapes.features import Feature, ShapeReader, Shapes
from windlayout.inputs.formats.shapes.osm import with_cut_outlines_marked
from windlayout.inputs.formats.source import Source, only_member
from windlayout.inputs.formats.tables.columns import FOOT_M
from windlayout.support import limits
from windlayout.support.crs import Frame
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import Notify
from windlayout.support.wording import listed

# GDAL picks its driver by content, and some drivers follow links to other files and hosts. So it
# is only given files that start as one of these formats does.
_SIGNATURES = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3",
    ".fgb": rb"fgb\x03",
    ".dxf": rb"(?:\s*999\s*\n[^<\n]*\n)*\s*0\s+SECTION",
    ".pbf": rb"\x00\x00\x00.\n\tOSMHeader",
    ".osm": rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>)?\s*<osm[\s>]",
}
_DXF_UNITS_M = {"2": FOOT_M, "21": 1200 / 3937}


def _format(source: Source) -> str | None:
    if source.holds(".shp"):
        return ".zip"
    found = (suffix for suffix, sign in _SIGNATURES.items() if re.match(sign, source.head, re.S))
    return next(found, None)


def _recognises(source: Source) -> bool:
    return source.suffix != ".shx" and (source.suffix in _SIGNATURES or bool(_format(source)))


def _read(source: Source, notify: Notify) -> Shapes:
    kind = _format(source)
    path = source.path.resolve()
    if kind is None or b"<OGRVRT" in source.head:
        raise InputError(f"is not a {source.suffix} file, whatever its name says")
    if kind == ".zip":
        name, member = only_member(source, ".shp")
        if not re.match(_SIGNATURES[".shp"], member):
            raise InputError(f"its {name} is not a shapefile")
        return _read_layers(f"/vsizip/{{{path}}}/{name}", source, notify)
    if kind == ".shp" and not any(path.with_suffix(s).exists() for s in (".shx", ".SHX")):
        raise InputError("its .shx file is missing; a shapefile needs it beside the .shp")
    # The default index needs rising identifiers, which files from an editor do not have.
    options = {"USE_CUSTOM_INDEXING": "NO"} if kind in (".osm", ".pbf") else {}
    shapes = _read_layers(str(path), source, notify, **options)
    if kind == ".osm":
        return shapes._replace(features=with_cut_outlines_marked(shapes.features, source))
    return _from_cad_drawing(shapes, source, notify) if kind == ".dxf" else shapes


def _from_cad_drawing(shapes: Shapes, source: Source, notify: Notify) -> Shapes:
    """Labels and the title block are no part of the site."""
    drawn = [f for f in shapes.features if not (f.fields.get("Text") or f.fields.get("PaperSpace"))]
    unit = re.search(r"\$INSUNITS\s+70\s+(\d+)", source.opening)
    unit_m = _DXF_UNITS_M.get(unit[1]) if unit else None
    if unit_m:
        notify("converted its feet to metres")
        drawn = [
            f._replace(geometry=shapely.transform(f.geometry, lambda xy: xy * unit_m))
            for f in drawn
        ]
    elif unit and unit[1] not in ("0", "6"):
        notify("its unit is set to neither metres nor feet, and is taken to be that of the map")
    return Shapes(drawn, Frame(unit_m=unit_m), rings_are_areas=True)


def _fields(names: Any, row: Any) -> dict[str, object]:
    fields = {name: value for name, value in zip(names, row, strict=True) if value == value}
    tags = re.findall(
        r'"([^"]*)"=>"([^"]*)"', str(fields.pop("other_tags", ""))
    )  # OpenStreetMap's.
    return fields | dict(tags)


def _read_layers(path: str, source: Source, notify: Notify, **options: str) -> Shapes:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    features: list[Feature] = []
    systems: dict[str, str | None] = {}
    beyond = 0
    window = source.window
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [layer for layer, kind in pyogrio.list_layers(path) if kind is not None]
            wanted = [layer for layer in layers if layer.casefold() == source.layer.casefold()]
            for layer in wanted or layers:
                info = pyogrio.read_info(path, layer=layer, **options) if window else {}
                is_large = info.get("features", 0) > limits.MAX_UNCUT_FEATURES
                box = window(info["crs"]) if window and is_large else None
                meta, _, wkb, columns = pyogrio.raw.read(
                    path,
                    layer=layer,
                    force_2d=True,
                    bbox=None if box is None else tuple(box.ravel()),
                    max_features=limits.MAX_FEATURES + 1,
                    **options,
                )
                rows = zip(shapely.from_wkb(wkb, on_invalid="fix"), *columns, strict=True)
                beyond += 0 if box is None else info["features"] - len(wkb)
                own = {} if "layer" in map(str.lower, meta["fields"]) else {"layer": layer}
                features += [Feature(g, own | _fields(meta["fields"], row)) for g, *row in rows]
                systems |= {str(layer): meta["crs"]} if len(wkb) else {}
                require_count("the number of features", len(features), 0, limits.MAX_FEATURES)
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"cannot be read as GIS data: {str(error).splitlines()[0]:.160}") from None
    if len(set(systems.values())) > 1:
        remedy = f"choose one of {listed(systems)}" if source.layer else "keep one layer"
        raise InputError(f"its layers are in different coordinate systems; {remedy}")
    if len(systems) > 1:
        notify(f"has the layers {listed(systems)}")
    crs = next(iter(systems.values()), None)
    frame = Frame(None if crs and "undefined" in crs[:40].lower() else crs)
    return Shapes(features, frame, beyond=beyond, is_one_layer=bool(wanted))


READER = ShapeReader(_recognises, _read)
