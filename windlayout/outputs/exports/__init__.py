"""A run's layout in the formats that other people and tools read."""

from collections.abc import Callable
from typing import Any

from windlayout.evaluation import Evaluation
from windlayout.outputs.exports import plants, tables
from windlayout.outputs.exports.geojson import geojson
from windlayout.outputs.exports.geopackage import geopackage
from windlayout.outputs.exports.kml import kml
from windlayout.support.errors import require_choice
from windlayout.support.notices import Notify, ignore_notice

FORMATS: dict[str, Callable[[Evaluation, Notify], str | bytes]] = {
    "table": tables.paper_table,
    "csv": tables.csv,
    "markdown": tables.markdown,
    "latex": tables.latex,
    "iea37": plants.iea37,
    "windio": plants.windio,
    "geojson": geojson,
    "kml": kml,
    "gpkg": geopackage,
}


def export(run: Evaluation, format: str = "table", notify: Notify = ignore_notice) -> Any:  # noqa: A002
    """The layout as text: table, csv, markdown, latex, iea37, windio, geojson or kml.

    As gpkg it is the bytes of a GeoPackage.
    """
    return FORMATS[require_choice("format", format, FORMATS)](run, notify)
