"""The farm for GIS and CAD, through GDAL: a layer for each kind of thing."""

import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly import locating
from windlayout.outputs.exports.layers import Layer, farm_layers, site_layers
from windlayout.support import crs as systems
from windlayout.support.notices import Notify

SHAPEFILE_STEM = "farm"
_SHORT_NAMES = {
    "hub_height_m": "hub_height",
    "rotor_diameter_m": "rotor_diam",
    "rated_power_mw": "power_mw",
    "sound_power_dba": "lwa_dba",
}
"""A shapefile's field names have at most ten characters."""
_DXF_UNITS = {1.0: b"6", 0.3048: b"2"}
_US_FOOT_IN_DXF = b"21"
_LABEL_HEIGHT_D = 0.3


@contextmanager
def _scratch_folder(evaluation: Evaluation, notify: Notify) -> Iterator[Path]:
    if evaluation.problem.site.crs is None:
        notify("the site has no coordinate system, so the layers are in plain metres")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        yield Path(folder)


def _layers(evaluation: Evaluation, crs: str | None) -> list[Layer]:
    own = evaluation.problem.site.crs
    return [one.in_system(own, crs) for one in (*farm_layers(evaluation), *site_layers(evaluation))]


def _column(values: Sequence[Any]) -> NDArray[Any]:
    if isinstance(values[0], str):
        return np.array(values, object)
    return np.array(values, float if None in values else None)


def _write(path: Path, layer: Layer, driver: str, crs: str | None) -> None:
    from pyogrio.raw import write

    kind = max((shape.geom_type for shape in layer.shapes), key=len)
    kind = "MultiPolygon" if layer.shapes[0].area else kind
    write(
        str(path),
        shapely.to_wkb(layer.shapes),
        [_column(values) for values in layer.fields.values()],
        list(layer.fields),
        layer=layer.kind,
        driver=driver,
        geometry_type="Unknown" if driver == "DXF" else kind,
        crs=crs,
        promote_to_multi=kind.startswith("Multi") and driver != "DXF",
    )


def geopackage(evaluation: Evaluation, notify: Notify) -> bytes:
    crs = locating.user_crs(evaluation.problem.site)
    with _scratch_folder(evaluation, notify) as folder:
        for layer in _layers(evaluation, crs):
            _write(folder / "farm.gpkg", layer, "GPKG", crs)
        return (folder / "farm.gpkg").read_bytes()


def shapefiles(evaluation: Evaluation, notify: Notify) -> bytes:
    """A zip archive. farm.shp has the turbines, and each other layer adds its kind to that name."""
    crs = locating.user_crs(evaluation.problem.site)
    with _scratch_folder(evaluation, notify) as folder:
        for at, layer in enumerate(_layers(evaluation, crs)):
            fields = {_SHORT_NAMES.get(name, name): own for name, own in layer.fields.items()}
            path = folder / f"{SHAPEFILE_STEM}{f'-{layer.kind}' if at else ''}.shp"
            _write(path, layer._replace(fields=fields), "ESRI Shapefile", crs)
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.iterdir()):
                archive.write(path, path.name)
        return buffer.getvalue()


def dxf(evaluation: Evaluation, notify: Notify) -> bytes:
    """A drawing has no coordinate system and no fields, so the turbines get labels."""
    site = evaluation.problem.site
    crs = locating.user_crs(site)
    if systems.is_geographic(crs) and (centre := locating.centre_lon_lat(site)) is not None:
        crs = locating.utm_zone(centre)
    if crs:
        notify(f"a DXF file does not name its coordinate system, which is {systems.describe(crs)}")
    unit_m = systems.unit_m(crs)
    layers = _layers(evaluation, crs)
    entities = [
        (part, layer.kind, "")
        for layer in layers
        for shape in layer.shapes
        for part in shapely.get_parts(shape.boundary if shape.area else shape)
    ]
    height = _LABEL_HEIGHT_D * evaluation.problem.turbine.rotor_diameter_m / unit_m
    for point, label in zip(layers[0].shapes, evaluation.layout.labels, strict=True):
        text = re.sub(r'["\\{}%^\x00-\x1f]', "_", label)  # These would be taken for formatting.
        entities.append((point, "turbine label", f'LABEL(t:"{text}",s:{height:.3g}g)'))
    shapes, names, styles = zip(*entities, strict=True)
    drawing = Layer("entities", list(shapes), {"Layer": names, "OGR_STYLE": styles})
    with _scratch_folder(evaluation, notify) as folder:
        _write(folder / "farm.dxf", drawing, "DXF", crs)
        data = (folder / "farm.dxf").read_bytes()
    # GDAL's header says inches, by which CAD would scale the drawing.
    unit = _DXF_UNITS.get(unit_m, _US_FOOT_IN_DXF)
    return re.sub(rb"(\$INSUNITS\s+70\s+)\d+", rb"\g<1>" + unit, data, count=1)
