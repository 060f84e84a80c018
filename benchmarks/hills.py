"""The flow model against measurements, what hills and parcels add to a run, and random sites.

    python benchmarks/hills.py SHARED

SHARED is the folder that tests/README.md describes. It needs the `test` extra.
"""

import csv
import gc
import json
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from pathlib import Path

import numpy as np
import shapely
from common import ROOT, in_checkout, section, write_page
from openpyxl import load_workbook
from scipy.ndimage import gaussian_filter

import windlayout as wl

sys.path.insert(0, str(ROOT / "tests"))
import plans
import terrains
from random_land import hilly_trial, sized_trial

LEE = {"ANE20", "ANE40", "AANE20", "AANE30", "AANE40", "AANE60"}
SITES = 150
REPEATS = 3


def _boundary(xy_m: np.ndarray) -> str:
    corners_m = shapely.get_coordinates(shapely.MultiPoint(xy_m).buffer(50).envelope)
    Path("site.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in corners_m))
    return "site.csv"


def _rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def askervein(folder: Path) -> list[list[str]]:
    with (folder / "askervein_tu03b.csv").open() as file:
        masts = list(csv.DictReader(file))
    xy_m = np.array([[mast["easting_m"], mast["northing_m"]] for mast in masts], float)
    measured = np.array([mast["speed_up"] for mast in masts], float)
    sectors = "".join(f"{30 * sector},1,8,2\n" for sector in range(12))
    Path("wind.csv").write_text("direction,frequency,A,k\n" + sectors)
    problem = wl.load_problem(
        boundary=_boundary(xy_m),
        crs="EPSG:27700",
        turbines=1,
        hub_height_m=10,
        rotor_diameter_m=10,
        wind="wind.csv",
        wind_north="grid",
        terrain=folder / "askervein_dem.tif",
        mast=(74_300, 820_980),
    )
    modelled = problem.grid.factors_at(xy_m)[:, 210 // 30] - 1
    is_lee = np.array([mast["name"] in LEE for mast in masts])
    assert is_lee.sum() == len(LEE)
    groups = {"Askervein": is_lee | True, "Without the lee": ~is_lee, "The lee alone": is_lee}
    return [
        [name, str(own.sum()), *(f"{_rms(e[own]):.3f}" for e in (measured, modelled - measured))]
        for name, own in groups.items()
    ]


def kohala(folder: Path) -> list[list[str]]:
    reference = folder / "kohala_turbines_100m.rsf"
    xy_m = np.array(
        [[line[10:20], line[20:30]] for line in reference.open() if line.strip()], float
    )
    site = {"boundary": _boundary(xy_m), "crs": "EPSG:32605", "turbines": 1, "hub_height_m": 100}
    mast = {"wind": folder / "kohala_mast_100m.wrg"}
    hills = mast | {"terrain": folder / "kohala_dem.tif", "mast": (199_186, 2_242_285)}
    wanted_ms, *found_ms = (
        wl.load_problem(**site | own).conditions.mean_speeds_ms(xy_m)
        for own in ({"wind": reference}, mast, hills)
    )
    errors = [own_ms / wanted_ms - 1 for own_ms in found_ms]
    return [
        ["Kohala", str(len(xy_m)), *(f"{_rms(own):.1%}" for own in errors)],
        ["Without the common offset", str(len(xy_m)), *(f"{own.std():.1%}" for own in errors)],
    ]


def accuracy(shared: Path) -> str:
    folder = shared / "reference" / "flow"
    return section(
        "The flow model",
        "Each figure is a root mean square error. Askervein has the speed-ups that were measured "
        "10 m above a hill of 116 m, in run TU03-B (Taylor and Teunissen, 1987). Kohala has "
        "another program's mean speeds at 100 m on a gentle coastal slope, from DNV's WindFarmer "
        "examples. In Askervein's lee the flow separates, and the model is no better than flat "
        "wind. It is worse at Kohala, by an offset that we cannot explain. Nothing is fitted.",
        ["Data", "Places", "Flat wind", "The model"],
        [*askervein(folder), *kohala(folder)],
    )


def _measured(options: str, path: Path) -> dict[str, float]:
    """From a small process, since a child's peak memory starts at that of its parent."""
    code = (
        "import json, sys, common; "
        "found = common.measure(sys.argv[1], 1, sys.argv[2], common.in_checkout(common.ROOT)); "
        "print(json.dumps(found))"
    )
    command = [sys.executable, "-c", code, options, path]
    return json.loads(subprocess.check_output(command, cwd=ROOT / "benchmarks"))


def _runs(name: str, options: str, path: Path) -> list[str]:
    _measured(f"{options} --evaluations 1", path)
    results = [_measured(options, path) for _ in range(REPEATS)]
    medians = (statistics.median(one[key] for one in results) for key in ("wall_s", "peak_mb"))
    return [
        name,
        *(f"{median:,.{decimals}f}" for median, decimals in zip(medians, (1, 0), strict=True)),
    ]


def _rolling_m(x_m: np.ndarray, _: np.ndarray) -> np.ndarray:
    waves = gaussian_filter(np.random.default_rng(1).normal(size=x_m.shape), 18)
    return 400 + 35 * waves / waves.std()


def cost_of_hills() -> str:
    here = Path.cwd()
    terrain = f"--terrain {here / terrains.write_terrain(_rolling_m, cell_m=30)}"
    terrains.write_terrain(
        lambda x_m, y_m: 7 + _rolling_m(x_m, y_m) / 400, cell_m=250, path="speeds.tif"
    )
    table = []
    for half_m, count in ((2000, 20), (5000, 40)):
        terrains.farm_options(half_m)
        farm = f"--boundary {here / 'site.csv'} --crs {terrains.CRS} --turbines {count}"
        farm += f" --wind {ROOT / 'data/example/mast.tab'} --turbulence 10% --min-spacing 3D"
        farm += f" --turbine-type {ROOT / 'data/example/turbine.wtg'}"
        size = f"{count} turbines on {half_m / 500:g} × {half_m / 500:g} km"
        variants = {
            f"{size}, flat": "",
            "On a wind map": f"--wind-map {here / 'speeds.tif'} --mast 500000,5800000",
            "On the terrain": f"{terrain} --mast 500000,5800000",
        }
        table += [_runs(name, f"{farm} {own}", here / "run.h5") for name, own in variants.items()]
    options = terrains.farm_options(5000) | {"terrain": "terrain.tif", "mast": terrains.CENTRE_M}
    reading_s = min(timeit.repeat(lambda: wl.load_problem(**options), number=1, repeat=REPEATS))
    return section(
        "What the hills add to a run",
        f"Whole `windlayout optimize` commands with their reports, as the median of {REPEATS}. The "
        "terrain has 20 × 20 km on cells of 30 m. Reading it and modelling the wind on the larger "
        f"site takes {reading_s:.1f} s. The rest is the search, which is slower on any wind grid.",
        ["Run", "Time (s)", "Peak memory (MB)"],
        table,
    )


def _export_s(run: Path) -> float:
    command = [sys.executable, "-m", "windlayout", "export", run, "--force", "--out", "land.xlsx"]
    started = time.monotonic()
    subprocess.run(command, check=True, capture_output=True, env=in_checkout(ROOT))
    return time.monotonic() - started


def cost_of_parcels() -> str:
    here = Path.cwd()
    shapes, names, owners = plans.patchwork(100, 50, 6000, 4000)
    plans.write_layer("parcels.gpkg", "parcels", shapes, name=names, owner=owners)
    plans.write_layer("lease.gpkg", "lease", plans.on_map([shapely.box(0, 0, 6000, 4000)]))
    station = ",".join(map(str, plans.CORNER_M + [3000, 2000]))
    farm = f"--boundary {here / 'lease.gpkg'} --turbines 20 --substation {station} --cables 5:200"
    table = []
    for name, own in (("No parcels", ""), ("5,000 parcels", f"--parcels {here / 'parcels.gpkg'}")):
        row = _runs(name, f"{farm} {own}", here / "run.h5")
        table.append(
            [*row, f"{statistics.median(_export_s(here / 'run.h5') for _ in range(REPEATS)):.1f}"]
        )
    run = wl.load_run("run.h5")
    header, *rows = list(load_workbook("land.xlsx")["Land"].values)[: 1 + len(shapes)]
    sheet = dict(zip(header, zip(*rows, strict=True), strict=True))
    discs = shapely.union_all(shapely.buffer(shapely.points(run.xy_m), 65, quad_segs=500))
    wanted = {
        "turbines": sum(shapely.contains_xy(shapes, *xy_m) for xy_m in run.xy_m),
        "oversail (m²)": shapely.area(shapes & discs),
        "cable (m)": sum(
            shapely.length(shapes & shapely.LineString(m)) for m in run.network.paths_m
        ),
    }
    apart = ", ".join(
        f"{np.abs(sheet[key] - own).max():.2g} in {key}" for key, own in wanted.items()
    )
    return section(
        "What the parcels add to a run",
        f"Twenty turbines with cables, as above. The land sheet's largest differences from shapely "
        f"are {apart}.",
        ["Run", "Time (s)", "Peak memory (MB)", "Exporting the workbook (s)"],
        table,
    )


def one_site(seed: int) -> tuple[str, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        ending, faults = hilly_trial(seed, Path(folder) / "run.h5")
        searched, verdicts = sized_trial(seed, folder)
    gc.collect()  # The tests' settings put that off, and each site leaves large tables behind.
    return ending, [f"seed {seed}: {fault}" for fault in (*faults, *searched, *verdicts)]


def random_sites() -> str:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(one_site, range(3000, 3000 + SITES), chunksize=5))
    faults = [fault for _, found in results for fault in found]
    return section(
        "Random sites",
        f"{SITES} sites with three types of turbine, whose setback, buffers and spacing are sums "
        "of tip heights, diameters and metres. The table counts as many of the [random "
        "sites](rules.md#random-sites), with flicker over hills or a turbulence that varies by "
        "direction and place. `tests/random_land.py` checks both kinds apart from the product. "
        f"Faults: {'; '.join(faults) or 'none'}.",
        ["Ending", "Sites"],
        [[ending, str(count)] for ending, count in Counter(e for e, _ in results).most_common()],
    )


if __name__ == "__main__":
    shared = Path(sys.argv[1]).resolve()
    sites = random_sites()  # It forks, and so comes before any threads.
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        sections = [accuracy(shared), cost_of_hills(), cost_of_parcels(), sites]
    write_page("hills", "Land and hills", sections)
