"""Turbines, cables and substations as GeoJSON."""

import json

from windlayout.evaluation import Evaluation
from windlayout.outputs.exports.layers import farm_layers
from windlayout.run import as_run
from windlayout.support import crs as systems
from windlayout.support.notices import Notify


def geojson(evaluation: Evaluation, notify: Notify) -> str:
    crs = evaluation.problem.site.crs
    layers = farm_layers(evaluation)
    if not crs:
        notify("the site has no coordinate system, so these points are in metres, not degrees")
    features = [
        {
            "type": "Feature",
            "geometry": shape.__geo_interface__,
            "properties": fields | ({"kind": layer.kind} if layers[1:] else {}),
        }
        for layer in layers
        for shape, fields in layer.in_system(crs, systems.LONGITUDE_LATITUDE).rows()
    ]
    collection = {"type": "FeatureCollection", "name": evaluation.problem.name}
    state = {"finished": as_run(evaluation).finished, "feasible": evaluation.feasibility.feasible}
    text = json.dumps(collection | state | {"features": features}, indent=1)
    # Still the same JSON, and safe to paste into a page's script.
    return text.replace("<", "\\u003c").replace(">", "\\u003e") + "\n"
