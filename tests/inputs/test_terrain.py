"""Terrain with its slopes, and maps of the mean wind."""

import numpy as np
import pytest
import rasterio
from conftest import EXAMPLE, write
from matplotlib import cbook
from pyproj import Transformer
from rasterio.transform import from_origin

import windlayout as wl
from windlayout.domain.terrain import SLOPE
from windlayout.outputs.figures.wake_field import WakeField

WEST_M, SOUTH_M = 500_000, 5_900_000
PLACES_M = np.array([[501_300.0, 5_901_100], [503_900, 5_904_000]])
ROSE = "direction,frequency,A,k\n0,0.2,8,2\n90,0.1,7,2\n180,0.3,9,2.2\n270,0.4,10,2.4\n"
GRIDS = {
    "EPSG:32631": from_origin(499_000, 5_906_000, 50, 50),
    "EPSG:4326": from_origin(2.98, 53.31, 0.0008, 0.0005),
    "EPSG:3857": from_origin(332_000, 7_040_500, 90, 90),
}


def geotiff(name, values, transform, crs):
    size = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(name, "w", transform=transform, crs=crs, nodata=-999, **size) as file:
        file.write(values.astype("float32"), 1)
    return name


def raster(values, name="ground.tif", crs="EPSG:32631"):
    """`values` takes metres east and north of the site's corner."""
    to_utm, grid = Transformer.from_crs(crs, 32631, always_xy=True), GRIDS[crs]
    steps = np.arange(140) + 0.5
    x_m, y_m = to_utm.transform(*np.meshgrid(grid.c + grid.a * steps, grid.f + grid.e * steps))
    return geotiff(name, values(x_m - WEST_M, y_m - SOUTH_M), grid, crs)


def load(**options):
    site = write(
        "site.csv", "x,y\n500500,5900500\n504500,5900500\n504500,5904500\n500500,5904500\n"
    )
    return wl.load_problem(**{"boundary": site, "crs": "EPSG:32631", "turbines": 6} | options)


def test_slopes_are_those_of_gdaldem():
    heights_m = cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"]
    (rows, columns), north_m = heights_m.shape, SOUTH_M + 90 * len(heights_m)
    path = geotiff("dem.tif", heights_m, from_origin(WEST_M, north_m, 75, 90), "EPSG:32631")
    corners_m = [WEST_M, SOUTH_M] + np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * [
        75 * columns,
        90 * rows,
    ]
    problem = load(
        boundary=write("all.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in corners_m)),
        terrain=path,
    )
    inner_deg = problem.terrain.ground.values[1:-1, 1:-1, SLOPE].astype(float)
    assert (inner_deg.mean(), inner_deg.max()) == pytest.approx((12.95660, 34.39217), abs=1e-5)
    assert (inner_deg > 15).sum() == 56_237
    check = problem.check([[WEST_M + 75 * 200.5, north_m - 90 * 100.5]])
    assert (*check.slope_deg, *check.elevation_m) == pytest.approx(
        (12.01292, heights_m[100, 200]), abs=1e-5
    )


@pytest.mark.parametrize("crs", GRIDS)
def test_a_plane_has_its_slope_in_any_coordinate_system(crs):
    check = load(terrain=raster(lambda x, y: 0.12 * x + 0.05 * y, crs=crs)).check(PLACES_M)
    np.testing.assert_allclose(check.slope_deg, np.degrees(np.arctan(0.13)), 2e-3)
    np.testing.assert_allclose(check.elevation_m, [211, 668], atol=0.01)


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326"])
def test_the_search_keeps_off_steep_ground_and_gaps(cli, crs):
    def ground_m(x, y):
        return np.where(y > 3800, -999, 0.3 * np.maximum(x - 2500, 0))

    problem = load(terrain=raster(ground_m, crs=crs), max_slope_deg=10)
    assert "of the site has no data, and is left out" in problem.warnings[0]
    run = wl.optimize(problem, evaluations=300, out="run.h5")
    assert ((run.xy_m - [WEST_M, SOUTH_M]).max(axis=0) < [2560, 3840]).all()
    assert cli("evaluate run.h5 --json").json["usable_area_km2"] == pytest.approx(6.6, abs=0.3)
    steep, gap = problem.check([[504_000, 5_901_000], PLACES_M[1]]).violations
    assert steep.amount == pytest.approx(6.7, abs=0.01)
    assert "over the slope limit of 10°" in steep.message
    assert gap.message == "turbine 2 stands where the terrain has no data"
    assert cli("report run.h5 --figure layout --out map.png").status == 0


def test_doubtful_terrain_gets_a_warning_or_an_error():
    with pytest.raises(wl.InputError, match="needs a --terrain file"):
        load(max_slope_deg=10)
    with pytest.raises(wl.InputError, match="maximum slope"):
        load(terrain=raster(lambda x, y: x / 10), max_slope_deg=120)
    assert "most of it is a cliff" in load(terrain=raster(lambda x, y: 1.2 * x)).warnings[0]


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326"])
def test_a_wind_map_scales_the_rose_from_place_to_place(crs):
    path = raster(lambda x, y: 7 + x / 2500, "wind-speed_100m.tif", crs)
    problem = load(wind=write("rose.csv", ROSE), wind_map=path, directions=36)
    own_ms = load(wind="rose.csv").rose.mean_speed_ms
    assert problem.warnings == ()
    for place_m, mean_ms in zip(PLACES_M, (7.52, 8.56), strict=True):
        factor = mean_ms * 1.1**0.14 / own_ms
        rows = [line.split(",") for line in ROSE.split()[1:]]
        scaled = "".join(f"{d},{f},{float(a) * factor},{k}\n" for d, f, a, k in rows)
        uniform = load(wind=write("scaled.csv", "direction,frequency,A,k\n" + scaled))
        assert problem.aep([place_m]) == pytest.approx(uniform.aep([place_m]), 6e-3)
    shares = WakeField(problem.evaluate(PLACES_M)).speed_shares(0, 100)
    assert shares[0, -8] / shares[0, 8] == pytest.approx(8.8 / 7.2, 0.02)


def test_a_wind_map_fits_weibull_sectors_to_a_table():
    path = raster(lambda x, y: 9.5 + 0 * x, "speeds.tif")
    problem = load(wind=EXAMPLE / "mast.tab", wind_map=f"{path}@110")
    assert problem.rose.mean_speed_ms == pytest.approx(9.5, 2e-3)
    assert any("Weibull sectors were fitted" in line for line in problem.notices)


@pytest.mark.parametrize(
    ("name", "mean_ms", "outcome"),
    [
        ("wind-speed_50m.tif", 7, "warning: extrapolated from 50 m"),
        ("speeds.tif", 5, "warning: replaces the rose's 7.98 m/s"),
        ("speeds.tif", 450, "error: its mean wind speed over the site"),
        ("DEU_combined-Weibull-A_100m.tif", 8, "error: give the layer of the mean wind speed"),
    ],
)
def test_a_doubtful_wind_map(name, mean_ms, outcome):
    kind, text = outcome.split(": ")
    options = {
        "wind": write("rose.csv", ROSE),
        "wind_map": raster(lambda x, y: mean_ms + x / 1e4, name),
    }
    if kind == "error":
        with pytest.raises(wl.InputError, match=text):
            load(**options)
    else:
        assert text in load(**options).warnings[0]
