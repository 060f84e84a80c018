"""Turbines, cables and substations as GeoJSON."""

import json

from windlayout.inputs.formats import crs as systems
from windlayout.outputs.exports.layers import farm_layers
from windlayout.run import Run
from windlayout.support.notices import Notify


def geojson(run: Run, notify: Notify) -> str:
    crs, layers = run.problem.site.crs, farm_layers(run)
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
    collection = {"type": "FeatureCollection", "name": run.problem.name, "finished": run.finished}
    text = json.dumps(collection | {"features": features}, indent=1)
    # Still the same JSON, and safe to paste into a page's script.
    return text.replace("<", "\\u003c").replace(">", "\\u003e") + "\n"
