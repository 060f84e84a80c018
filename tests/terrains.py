"""Invented terrain as GeoTIFF files, and a mast's wind to go with it."""

import numpy as np
import rasterio
from conftest import write
from rasterio.transform import Affine

from windlayout.support import crs as systems

CRS = "EPSG:32632"
CENTRE_M = np.array([500_000.0, 5_800_000.0])
"""On the zone's own meridian, where its north is true north."""


def bell_m(x_m, y_m):
    return 100 / (1 + (x_m**2 + y_m**2) / 1000**2) ** 1.5


def write_tiff(path, values, transform, crs):
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", **shape, crs=crs, transform=transform) as file:
        file.write(values.astype("float32"), 1)
    return path


def write_terrain(height_m=bell_m, half_m=10_000, cell_m=50, path="terrain.tif"):
    axis_m = np.arange(-half_m, half_m + 1, cell_m, dtype=float)
    corner_m = CENTRE_M + [axis_m[0] - cell_m / 2, axis_m[-1] + cell_m / 2]
    values = height_m(*np.meshgrid(axis_m, axis_m[::-1]))
    return write_tiff(path, values, Affine(cell_m, 0, corner_m[0], 0, -cell_m, corner_m[1]), CRS)


def write_terrain_in_degrees(height_m=bell_m):
    step = 1 / 3600
    lon, lat = np.meshgrid(np.arange(8.85, 9.15, step), np.arange(52.45, 52.25, -step))
    xy_m = systems.transform(np.column_stack([lon.ravel(), lat.ravel()]), "EPSG:4326", CRS)
    values = height_m(*(xy_m - CENTRE_M).T).reshape(lon.shape)
    transform = Affine(step, 0, 8.85 - step / 2, 0, -step, 52.45 + step / 2)
    return write_tiff("degrees.tif", values, transform, "EPSG:4326")


def farm_options(half_m=1600, hub_m=100):
    """A square site about the centre, and eight sectors of the same wind."""
    corners_m = CENTRE_M + half_m * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    write("site.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in corners_m))
    rows = "".join(f"{45 * sector},12.5,8,2\n" for sector in range(8))
    write("mast.csv", "direction,frequency,A,k\n" + rows)
    site = {"boundary": "site.csv", "crs": CRS, "turbines": 2}
    return site | {"wind": "mast.csv", "hub_height_m": hub_m, "rotor_diameter_m": min(hub_m, 130)}
