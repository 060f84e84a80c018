"""The farm for QGIS: a layer for each kind of thing, in the boundary file's coordinates."""

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly import locating
from windlayout.outputs.exports.layers import farm_layers, site_layers
from windlayout.support.notices import Notify


def _column(values: Sequence[Any]) -> NDArray[Any]:
    if isinstance(values[0], str):
        return np.array(values, object)
    return np.array(values, float if None in values else None)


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
                [_column(values) for values in layer.fields.values()],
                list(layer.fields),
                layer=layer.kind,
                driver="GPKG",
                geometry_type=kind,
                crs=locating.user_crs(site),
                promote_to_multi=kind.startswith("Multi"),
            )
        return path.read_bytes()
