"""An invented plan in one GeoPackage: a lease, roads, houses and parcels."""

import numpy as np
import pyogrio.raw
import shapely
from farm_files import CRS, EAST_M, NORTH_M

CORNER_M = np.array([EAST_M, NORTH_M])


def on_map(shapes):
    return shapely.transform(np.array(shapes), lambda xy: xy + CORNER_M)


def write_layer(path, name, shapes, crs=CRS, /, **fields):
    columns = [
        np.array(cells, object if isinstance(cells[0], str) else None) for cells in fields.values()
    ]
    kind = shapes[0].geom_type
    options = {"layer": name, "geometry_type": kind, "crs": crs}
    pyogrio.raw.write(str(path), shapely.to_wkb(shapes), columns, list(fields), **options)


def write_plan(path="plan.gpkg"):
    write_layer(path, "lease", on_map([shapely.box(0, 0, 3000, 2000)]))
    roads = on_map([shapely.LineString([(-50, y), (3050, y)]) for y in (500, 1500, 90_000)])
    write_layer(
        path,
        "roads",
        roads,
        name=["B 27", "Mill lane", "Far road"],
        kind=["main", "track", "main"],
        layer=[0, 1, 0],
        keep=["1.1H", "40", ""],
        keep_ft=[1000, 100, 100],
    )
    houses = on_map(shapely.points([[100, 1000], [2900, 1000]]))
    write_layer(path, "houses", houses, floors=[1, 2])


def patchwork(columns, rows, width_m, height_m):
    """Parcels with slanted sides, their names, and one of seven owners for each."""
    x, y = np.meshgrid(np.arange(columns + 1.0), np.arange(rows + 1.0), indexing="ij")
    nodes = np.dstack([x, y])
    nodes[1:-1, 1:-1] += np.random.default_rng(1).uniform(-0.3, 0.3, (columns - 1, rows - 1, 2))
    nodes *= [width_m / columns, height_m / rows]
    corners = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=2)
    shapes = on_map(shapely.polygons(corners.reshape(-1, 4, 2)))
    return (
        shapes,
        [f"{n // 100}/{n % 100}" for n in range(len(shapes))],
        [f"Estate {n % 7}" for n in range(len(shapes))],
    )
