"""The farm for QGIS: a layer for each kind of thing, in the boundary file's coordinates."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import shapely

from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly import locating
from windlayout.outputs.exports.layers import farm_layers, site_layers
from windlayout.support.notices import Notify


def geopackage(evaluation: Evaluation, notify: Notify) -> bytes:
    from pyogrio.raw import write

    site = evaluation.problem.site
    if site.crs is None:
        notify("the site has no coordinate system, so the layers are in plain metres")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / "farm.gpkg"
        for layer in (*farm_layers(evaluation), *site_layers(evaluation)):
            shapes = layer.in_system(site.crs, locating.user_crs(site)).shapes
            kind = max((shape.geom_type for shape in shapes), key=len)
            kind = "MultiPolygon" if shapes[0].area else kind
            write(
                str(path),
                shapely.to_wkb(shapes),
                [
                    np.array(v, object if isinstance(v[0], str) else None)
                    for v in layer.fields.values()
                ],
                list(layer.fields),
                layer=layer.kind,
                driver="GPKG",
                geometry_type=kind,
                crs=locating.user_crs(site),
                promote_to_multi=kind.startswith("Multi"),
            )
        return path.read_bytes()
