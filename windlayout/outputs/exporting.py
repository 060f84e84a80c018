"""A run's layout in the formats that other people and tools read."""

from collections.abc import Callable
from typing import Any

from windlayout.evaluation import Evaluation
from windlayout.outputs.exports import plants, tables
from windlayout.outputs.exports.geojson import geojson
from windlayout.outputs.exports.gis import dxf, geopackage, shapefiles
from windlayout.outputs.exports.kml import kml
from windlayout.outputs.exports.schedule import schedule
from windlayout.outputs.workbook import workbook
from windlayout.support.errors import require_choice
from windlayout.support.notices import Notify, ignore_notice

FORMATS: dict[str, Callable[[Evaluation, Notify], str | bytes]] = {
    "table": tables.paper_table,
    "csv": tables.csv,
    "schedule": schedule,
    "xlsx": workbook,
    "markdown": tables.markdown,
    "latex": tables.latex,
    "iea37": plants.iea37,
    "windio": plants.windio,
    "geojson": geojson,
    "kml": kml,
    "gpkg": geopackage,
    "shp": shapefiles,
    "dxf": dxf,
}


def export(run: Evaluation, format: str = "table", notify: Notify = ignore_notice) -> Any:  # noqa: A002
    """Write a layout in a format that other people and tools read.

    Args:
        run: A `Run`, or any other `Evaluation`.
        format: "table", "csv", "schedule", "xlsx", "markdown", "latex", "iea37", "windio",
            "geojson", "kml", "gpkg", "shp" or "dxf".
        notify: Gets each note or warning, as one line of text.

    Returns:
        The text, or for "xlsx", "gpkg" and "dxf" the bytes of the file. For "shp" they are those
        of a zip archive of shapefiles.

    Raises:
        InputError: If the format is unknown, or needs a coordinate system that the site lacks.

    Example:
        >>> import windlayout as wl
        >>> print(wl.export(wl.load_case("iea37-16").evaluate([[0, 500]]), "csv"), end="")
        turbine,x,y
        1,0.0,500.0
    """
    return FORMATS[require_choice("format", format, FORMATS)](run, notify)
