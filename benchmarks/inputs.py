"""How long large inputs take: mast data, buildings, a wind grid, a register and a GeoTIFF.

python benchmarks/inputs.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import shapely
from common import ROOT, section, write_page
from pyogrio.raw import write as write_gis
from rasterio.transform import from_origin
from scipy.ndimage import gaussian_filter

sys.path.insert(0, str(ROOT / "tests"))
import hills

REPEATS = 3
ROWS = 10 * 52_596
BUILDINGS = 5_000
GRID_SIDE = 1_000
REGISTER = 100_000
RASTER_SIDE = 20_000
_TIMED = "import time; {}; t = time.perf_counter(); {}; print(time.perf_counter() - t)"


def run(*arguments: str) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of the fastest of a few fresh processes."""
    results = []
    for _ in range(REPEATS):
        started = time.monotonic()
        quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        with subprocess.Popen([sys.executable, *arguments], **quiet) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{arguments} ended with status {status}")
        results.append((time.monotonic() - started, usage.ru_maxrss / 1024, output))
    return min(results)


def write_mast(path: Path, continental: bool, is_narrow: bool) -> None:
    rng = np.random.default_rng(1)
    speeds_ms, directions_deg = 9 * rng.weibull(2.1, ROWS), rng.vonmises(1, 1, ROWS) * 57.3 + 180
    stamps = pd.date_range("2010-01-01", periods=ROWS, freq="10min")
    columns = {
        "Timestamp": stamps.strftime("%d.%m.%Y %H:%M" if continental else "%Y-%m-%d %H:%M:%S")
    }
    for height_m in (100, 80, 60):
        for boom in "NS":
            own_ms = speeds_ms * (height_m / 100) ** 0.17 * rng.normal(1, 0.01, ROWS)
            columns[f"Spd{height_m}m{boom}"] = own_ms.round(3)
            columns[f"Spd{height_m}m{boom}Std"] = (0.1 * own_ms).round(3)
        columns[f"Dir{height_m - 2}m"] = (directions_deg % 360).round(1)
    for name in ("T2m", "RH2m", "P2m", "BattMin"):
        columns[name] = rng.normal(50, 5, ROWS).round(2)
    notation = {"sep": ";", "decimal": ","} if continental else {}
    chosen = ["Timestamp", "Spd100mN", "Dir98m"] if is_narrow else list(columns)
    pd.DataFrame(columns)[chosen].to_csv(path, index=False, **notation)


def series(folder: Path) -> str:
    rows = []
    for name, continental, is_narrow in (
        ("20 columns, ISO dates", False, False),
        ("20 columns, semicolons, day first", True, False),
        ("3 columns, ISO dates", False, True),
    ):
        path = folder / "mast.csv"
        # In a process of its own, or the peak memory of this one would be handed down.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_mast, path, continental, is_narrow).result()
        notation = ", sep=';', decimal=','" * continental
        theirs = run(
            "-c", _TIMED.format("import pandas", f"pandas.read_csv({str(path)!r}{notation})")
        )
        load = f"load_problem(radius_m=900, turbines=4, wind={str(path)!r})"
        ours = run("-c", _TIMED.format("import pandas; from windlayout import load_problem", load))
        ours_s, theirs_s = float(ours[2]), float(theirs[2])
        calls = f"{ours_s:.2f}", f"{theirs_s:.2f}", f"{ours_s / theirs_s:.1f}×"
        rows.append([name, *calls, f"{ours[0]:.2f}", f"{theirs[0]:.2f}", f"{ours[1]:.0f}"])
    header = ["File", "`load_problem` (s)", "`read_csv` (s)", "Ratio"]
    header += ["Whole process (s)", "That of pandas", "Peak (MB)"]
    method = f"{ROWS:,} rows. The fastest of {REPEATS} fresh processes."
    return section("Ten years of 10-minute data", method, header, rows)


def write_geojson(path: Path, geometries: list[shapely.Geometry]) -> str:
    features = [
        {"type": "Feature", "properties": {}, "geometry": g.__geo_interface__} for g in geometries
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


def buildings(folder: Path) -> str:
    rng, rows = np.random.default_rng(1), []
    site = write_geojson(folder / "site.geojson", [shapely.box(9, 54, 9.23, 54.135)])
    job = ["-m", "windlayout", "optimize", "--boundary", site, "--turbines", "30", "--json"]
    job += ["--effort", "quick", "--force", "--out", str(folder / "run.h5")]
    plain_s = run(*job)[0]
    scattered = rng.random((BUILDINGS, 2))
    in_villages = rng.random((60, 2))[rng.integers(60, size=BUILDINGS)] + rng.normal(
        0, 0.015, (BUILDINGS, 2)
    )
    for name, shares, buffer_m in (
        ("In 60 villages", in_villages, 500),
        ("Scattered", scattered, 200),
        ("Scattered", scattered, 50),
    ):
        corners = [9, 54] + shares * [0.23, 0.135]
        houses = [shapely.box(*corner, *(corner + [2e-4, 1e-4])) for corner in corners]
        exclude = f"{write_geojson(folder / 'houses.geojson', houses)}@{buffer_m}"
        seconds, peak_mb, output = run(*job, "--exclude", exclude)
        area = f"{json.loads(output)['usable_area_km2']:.0f}"
        rows.append(
            [
                name,
                str(buffer_m),
                area,
                f"{seconds:.1f}",
                f"{seconds - plain_s:+.1f}",
                f"{peak_mb:.0f}",
            ]
        )
    method = (
        "`optimize --effort quick` for 30 turbines on 226 km² in degrees, report included, which "
        f"takes {plain_s:.1f} s without the buildings. The fastest of {REPEATS} runs."
    )
    header = ("Buildings", "Buffer (m)", "Usable (km²)", "Seconds", "Added", "Peak (MB)")
    return section(f"{BUILDINGS:,} buffered buildings", method, header, rows)


def write_grid(path: Path) -> None:
    rows = hills.wrg_lines(GRID_SIDE, 1)[1:]
    with path.open("w") as file:
        file.write(f"{GRID_SIDE} {GRID_SIDE} {hills.WEST} {hills.SOUTH} {hills.CELL}\n")
        for y in hills.SOUTH + hills.CELL * np.arange(GRID_SIDE):
            file.writelines(f"{row[:20]}{y:10.1f}{row[30:]}\n" for row in rows)


def wind_grid(folder: Path) -> str:
    path, site, rows = folder / "grid.wrg", folder / "site.csv", []
    write_grid(path)
    corners = [(0, 0), (8e3, 0), (8e3, 8e3), (0, 8e3)]
    site.write_text("x,y\n" + "".join(f"{hills.WEST + x},{hills.SOUTH + y}\n" for x, y in corners))
    for name, options in (("8 km square", ["--boundary", str(site)]), ("The whole grid", [])):
        job = ["-m", "windlayout", "inspect", "--wind", str(path), "--json", *options]
        seconds, peak_mb, output = run(*job)
        kept = np.prod(json.loads(output)["wind"]["grid_nodes"])
        rows.append([name, f"{kept:,}", f"{seconds:.1f}", f"{peak_mb:.0f}"])
    method = (
        f"`inspect` on a `.wrg` of 12 sectors and {path.stat().st_size / 1e6:.0f} MB; the whole "
        f"process, and the fastest of {REPEATS}."
    )
    header = ("Site", "Nodes kept", "Seconds", "Peak (MB)")
    return section(f"A wind grid of {GRID_SIDE**2:,} nodes", method, header, rows)


def write_registers(folder: Path) -> None:
    """Farms of ten turbines over an area like Germany's, with the US register's 27 columns."""
    rng = np.random.default_rng(1)
    lon_lat = rng.uniform([6, 47.5], [15, 55], (REGISTER // 10, 1, 2))
    lon, lat = (lon_lat + rng.normal(0, 0.01, (REGISTER // 10, 10, 2))).reshape(-1, 2).round(6).T
    rotor_m = rng.choice([44, 70, 82, 101, 126, 150], REGISTER // 10).repeat(10)
    columns = {"hub height": rotor_m + 20, "rotor diameter": rotor_m}
    columns["status"] = rng.choice(["operating", "decommissioned"], REGISTER, p=[0.9, 0.1])
    for at in range(11):
        columns[f"text {at}"] = np.char.add(
            "Some words ", rng.integers(999, size=REGISTER).astype(str)
        )
        columns[f"figure {at}"] = rng.integers(10**6, size=REGISTER)
    pd.DataFrame(columns | {"lon": lon, "lat": lat}).to_csv(folder / "register.csv", index=False)
    fields = [v.astype(object) if v.dtype.kind == "U" else v for v in columns.values()]
    points = shapely.to_wkb(shapely.points(lon, lat))
    for name in ("register.gpkg", "register.geojson"):
        write_gis(
            folder / name, points, fields, list(columns), geometry_type="Point", crs="EPSG:4326"
        )


def write_raster(path: Path, cell_m: float) -> None:
    """It is centred on the site."""
    half_m, rng = cell_m * RASTER_SIDE / 2, np.random.default_rng(1)
    transform = from_origin(501_000 - half_m, 5_761_000 + half_m, cell_m, cell_m)
    profile = {"tiled": True, "compress": "deflate", "zlevel": 1, "dtype": "float32", "count": 1}
    strip = (rng.normal(-30, 0.1, (512, RASTER_SIDE)) + np.linspace(-9, 9, RASTER_SIDE)).round(2)
    with rasterio.open(
        path,
        "w",
        "GTiff",
        RASTER_SIDE,
        RASTER_SIDE,
        crs="EPSG:32632",
        transform=transform,
        **profile,
    ) as file:
        for top in range(0, RASTER_SIDE, len(strip)):
            rows = min(len(strip), RASTER_SIDE - top)
            file.write(strip[:rows], 1, window=((top, top + rows), (0, RASTER_SIDE)))


def national_files(folder: Path) -> str:
    site = write_geojson(folder / "site.geojson", [shapely.box(9, 51.99, 9.03, 52.01)])
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_registers, folder).result()
        for cell_m in (10, 0.5):
            pool.submit(write_raster, folder / f"{cell_m}.tif", cell_m).result()
    job = ["-m", "windlayout", "optimize", "--boundary", site, "--turbines", "8", "--json"]
    job += ["--force", "--out", str(folder / "run.h5")]
    plain_s, plain_mb, _ = run(*job)
    rows = []
    for name, flag, path in (
        ("Register as CSV", "--neighbours", "register.csv"),
        ("Register as GeoPackage", "--neighbours", "register.gpkg"),
        ("Register as GeoJSON", "--neighbours", "register.geojson"),
        ("GeoTIFF of 10 m cells", "--depth", "10.tif"),
        ("GeoTIFF of 0.5 m cells", "--depth", "0.5.tif"),
    ):
        seconds, peak_mb, _ = run(*job, flag, str(folder / path))
        size_mb = (folder / path).stat().st_size / 1e6
        rows.append(
            [name, f"{size_mb:.0f}", f"{seconds - plain_s:+.1f}", f"{peak_mb - plain_mb:+.0f}"]
        )
    method = (
        f"A register of {REGISTER:,} turbines and 27 columns, and a GeoTIFF of {RASTER_SIDE:,} × "
        f"{RASTER_SIDE:,} cells. `optimize` for 8 turbines on 4.6 km², report included, takes "
        f"{plain_s:.1f} s and {plain_mb:.0f} MB without them. The fastest of {REPEATS} runs."
    )
    return section("National files", method, ("File", "Size (MB)", "Added (s)", "Added (MB)"), rows)


def terrain(folder: Path) -> str:
    rng = np.random.default_rng(0)
    hills_m = [
        cells * size_m * gaussian_filter(rng.normal(size=(1000, 1000)), cells)
        for cells, size_m in ((2, 5), (8, 60), (30, 250))
    ]
    site = folder / "hills.csv"
    site.write_text("x,y\n492500,5787500\n517500,5787500\n517500,5812500\n492500,5812500\n")
    layout = folder / "layout.csv"
    places = (f"{503_000 + 800 * x},{5_799_000 + 700 * y}\n" for x, y in np.ndindex(4, 4))
    layout.write_text("x,y\n" + "".join(places))
    job = ["-m", "windlayout", "evaluate", str(layout), "--boundary", str(site)]
    job += ["--crs", "EPSG:32632"]
    rows = [["None", f"{run(*job)[0]:.1f}"]]
    path = folder / "hills.tif"
    for crs, transform in (
        ("EPSG:32632", from_origin(490_000, 5_815_000, 30, 30)),
        ("EPSG:4326", from_origin(8.85, 52.49, 0.00044, 0.00027)),
    ):
        profile = {"width": 1000, "height": 1000, "count": 1, "dtype": "float32"}
        with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **profile) as file:
            file.write(np.float32(600 + sum(hills_m)), 1)
        rows.append([crs, f"{run(*job, '--terrain', str(path), '--max-slope', '6')[0]:.1f}"])
    method = (
        "`evaluate` with `--max-slope 6` on a site of 625 km² in EPSG:32632, of which two fifths "
        f"are too steep; the whole process, and the fastest of {REPEATS}."
    )
    return section("Terrain of a million cells", method, ("Terrain", "Seconds"), rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        parts = series, buildings, wind_grid, national_files, terrain
        sections = [part(Path(name)) for part in parts]
    write_page("inputs", "Large inputs", sections, "pandas")
