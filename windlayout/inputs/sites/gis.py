"""Shapefile, GeoPackage and KML, through GDAL."""

import io
import warnings
import zipfile
from pathlib import Path
from xml.etree.ElementTree import tostring

import shapely

from windlayout.inputs.documents import parse_xml
from windlayout.inputs.sites.shapes import Shapes
from windlayout.support import limits
from windlayout.support.errors import InputError, Notify, require_count
from windlayout.support.files import ZIP_SIGNATURE, PathLike, read_bytes, suffix_of

# GDAL picks its driver by content, and some drivers follow links to other files and hosts.
_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3", ".zip": ZIP_SIGNATURE}


def read_with_gdal(path: PathLike, notify: Notify) -> Shapes:
    data, suffix = read_bytes(path), suffix_of(path)
    if not data.startswith(_SIGNATURES[suffix]):
        raise InputError(f"is not a {suffix} file, whatever its name says")
    source = str(Path(path).resolve())
    if suffix == ".zip":
        name, member = _only_member(data, ".shp")
        if not member.startswith(_SIGNATURES[".shp"]):
            raise InputError(f"its {name} is not a shapefile")
        source = f"/vsizip/{source}/{name}"
    elif suffix == ".shp" and not any(Path(path).with_suffix(s).exists() for s in (".shx", ".SHX")):
        raise InputError("its .shx file is missing; a shapefile needs it beside the .shp")
    return _read_layers(source, notify)


def read_kml(path: PathLike, notify: Notify) -> Shapes:
    data = read_bytes(path, limits.MAX_DOCUMENT_BYTES)
    root = parse_xml(_only_member(data, ".kml")[1] if data.startswith(ZIP_SIGNATURE) else data)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib.clear()
    if root.tag != "kml":
        raise InputError(f"is not KML: its root element is <{root.tag}>")
    if root.find(".//NetworkLink") is not None:
        raise InputError("links to other KML files, which are not followed; save the shapes in it")
    root.set("xmlns", "http://www.opengis.net/kml/2.2")
    return _read_layers(tostring(root, "utf-8", xml_declaration=True), notify)


def _only_member(data: bytes, suffix: str) -> tuple[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [n for n in archive.namelist() if n.lower().endswith(suffix) and "__MACOSX" not in n]
    if len(names) != 1:
        raise InputError(f"must hold one {suffix} file, not {len(names)}")
    try:
        return names[0], archive.read(names[0])
    except Exception as error:  # Each compression method raises errors of its own.
        raise InputError(f"is a damaged or encrypted archive ({error})") from None


def _read_layers(source: str | bytes, notify: Notify) -> Shapes:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    parts, systems = [], {}
    try:
        with warnings.catch_warnings(action="ignore"):
            for index, (name, kind) in enumerate(pyogrio.list_layers(source)):
                if kind is None:
                    continue
                meta, _, geometries, _ = pyogrio.raw.read(
                    source,
                    layer=index,
                    columns=[],
                    force_2d=True,
                    max_features=limits.MAX_VERTICES + 1,
                )
                if len(geometries):
                    parts += list(shapely.from_wkb(geometries, on_invalid="fix"))
                    systems[str(name)] = meta["crs"]
                    require_count("the number of features", len(parts), 1, limits.MAX_VERTICES)
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError) as error:
        raise InputError(f"cannot be read as GIS data: {str(error).splitlines()[0]:.160}") from None
    if len(set(systems.values())) > 1:
        raise InputError("its layers are in different coordinate systems; keep one layer")
    if len(systems) > 1:
        notify(f"read all its layers: {', '.join(systems)}")
    crs = next(iter(systems.values()), None)
    return Shapes(parts, None if crs and "undefined" in crs[:40].lower() else crs)
