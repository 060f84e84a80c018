"""An invented farm on the map, with a file for every kind of input."""

import json
import shutil
from pathlib import Path

import numpy as np
from conftest import EXAMPLE, write

ONSHORE = EXAMPLE.with_name("example-onshore")
CRS = "EPSG:25832"
EAST_M, NORTH_M = 530_400, 5_720_600
PLACES_M = np.add([[300, 300], [1300, 500], [2300, 400], [800, 1300]], [EAST_M, NORTH_M])


def points_csv(xy_m, **columns):
    """The coordinates count from the farm's corner."""
    rows = zip(*np.add(xy_m, [EAST_M, NORTH_M]).T, *columns.values(), strict=True)
    lines = [["x", "y", *columns], *rows]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def box_csv(west, south, east, north):
    return points_csv([[west, south], [east, south], [east, north], [west, north]])


def mast_csv(rows, step_minutes=60):
    """Three heights with a shear exponent of 0.25."""
    rng = np.random.default_rng(rows)
    times = np.datetime64("2015-01-01T00:00") + np.timedelta64(step_minutes, "m") * np.arange(rows)
    at_100_ms = 8 * rng.weibull(2, rows) + 0.5
    columns = {"time": np.datetime_as_string(times)}
    for height_m in (60, 100, 140):
        speeds_ms = at_100_ms * (height_m / 100) ** 0.25
        columns[f"speed {height_m} m"] = speeds_ms.round(2)
        columns[f"speed {height_m} m std"] = (speeds_ms * rng.uniform(0.08, 0.14, rows)).round(2)
    columns["direction 100 m"] = (rng.normal(250, 70, rows) % 360).round()
    lines = zip(*(column.astype(str).tolist() for column in columns.values()), strict=True)
    return "\n".join(map(",".join, [columns, *lines])) + "\n"


def raster_asc(low, high):
    """It rises from west to east."""
    head = (
        f"ncols 14\nnrows 10\nxllcorner {EAST_M - 900}\nyllcorner {NORTH_M - 900}\ncellsize 400\n"
    )
    return head + (" ".join(map(str, np.linspace(low, high, 14).round(1))) + "\n") * 10


def write_farm(folder):
    Path(folder).mkdir()
    for name in ("example-3.6mw.csv", "sound.csv", "hills.wrg", "terrain.asc"):
        shutil.copy(ONSHORE / name, folder)
    for name in ("turbine.wtg", "mast.tab"):
        shutil.copy(EXAMPLE / name, folder)
    road = np.add([[0, 900], [3000, 950]], [EAST_M, NORTH_M]).tolist()
    named_crs = {"type": "name", "properties": {"name": CRS}}
    feature = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": road}}
    files = {
        "land.csv": box_csv(0, 0, 3000, 1800),
        "core.csv": box_csv(100, 100, 2600, 1600),
        "pond.csv": box_csv(1700, 1100, 2000, 1400),
        "reef.csv": box_csv(2600, 1200, 2800, 1500),
        "road.geojson": json.dumps(
            {"type": "FeatureCollection", "crs": named_crs, "features": [feature]}
        ),
        "nest.csv": points_csv([[400, 1500]], zone=["nest"]),
        "houses.csv": points_csv(
            [[-700, 500], [3800, 900], [1500, 2700]], name="ABC", limit=["", "38", ""]
        ),
        "farm.csv": points_csv([[1500, -900]], name=["Mill"]),
        "built.csv": points_csv([[300, 300]], name=["WEA 01"]),
        "others.csv": points_csv([[-900, 200], [-900, 900]]),
        "station.csv": points_csv([[1500, 100]]),
        "mast.csv": mast_csv(1500),
        "speeds.asc": raster_asc(7.0, 7.8),
        "depth.asc": raster_asc(-18, -42),
    }
    for name, text in files.items():
        write(Path(folder, name), text)
