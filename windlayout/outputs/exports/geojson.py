"""Turbines as GeoJSON points."""

import json
from typing import Any

from windlayout.inputs import crs as systems
from windlayout.run import Run
from windlayout.support.notices import Notify


def geojson(run: Run, notify: Notify) -> str:
    crs, xy = run.problem.site.crs, run.xy_m
    if crs:
        xy = systems.transform(xy, crs, systems.LONGITUDE_LATITUDE)
    else:
        notify("the site has no coordinate system, so these points are in metres, not degrees")
    rows = zip(
        xy.tolist(), run.energy.per_turbine_mwh, run.energy.per_turbine_wake_loss, strict=True
    )
    features: list[dict[str, Any]] = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": point},
            "properties": {"turbine": number, "aep_mwh": aep_mwh, "wake_loss": wake_loss},
        }
        for number, (point, aep_mwh, wake_loss) in enumerate(rows, 1)
    ]
    if run.problem.kept:
        kept = set(run.problem.kept.among(run.xy_m).tolist())
        for at, feature in enumerate(features):
            feature["properties"]["kept"] = at in kept
    collection = {"type": "FeatureCollection", "name": run.problem.name, "finished": run.finished}
    text = json.dumps(collection | {"features": features}, indent=1)
    # Still the same JSON, and safe to paste into a page's script.
    return text.replace("<", "\\u003c").replace(">", "\\u003e") + "\n"
