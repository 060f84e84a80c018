"""A turbine's raster values come from the file's own cells, whatever the boundary."""

import gzip
import os
import pickle
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
from conftest import write
from pyproj import Transformer
from rasterio.transform import Affine
from scipy.ndimage import gaussian_filter

import windlayout as wl
from windlayout.inputs.assembly.rasters import copying
from windlayout.kernels.cascade import CascadeModel

UTM = "EPSG:32632"
CENTRE_M = np.array([560_000.0, 5_800_000])
SIDE = 160
ROSE = "direction,frequency,A,k\n0,0.2,8,2\n90,0.1,7,2\n180,0.3,9,2.2\n270,0.4,10,2.4\n"
FORMS = {
    "the site's system": (UTM, 50, 0),
    "degrees": ("EPSG:4326", 0.0006, 0),
    "another datum": ("EPSG:31467", 50, 0),
    "Mercator": ("EPSG:3857", 80, 0),
    "rotated": (UTM, 50, 25),
}


def transform_of(form):
    crs, cell, turn_deg = FORMS[form]
    centre = Transformer.from_crs(UTM, crs, always_xy=True).transform(*CENTRE_M)
    about_centre = Affine.scale(cell, -cell) @ Affine.translation(-SIDE / 2, -SIDE / 2)
    return Affine.translation(*centre) @ Affine.rotation(turn_deg) @ about_centre


def geotiff(name, values, transform, crs=UTM, **profile):
    size = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(name, "w", "GTiff", transform=transform, crs=crs, **size | profile) as file:
        file.write(values.astype("float32"), 1)
    return name


def hills(seed):
    """Between 0 and 1."""
    values = gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), 2)
    return (values - values.min()) / np.ptp(values)


def cell_centres_m(form, columns, rows):
    to_utm = Transformer.from_crs(FORMS[form][0], UTM, always_xy=True)
    return np.column_stack(to_utm.transform(*(transform_of(form) @ (columns + 0.5, rows + 0.5))))


def square(half_m, name="site.csv"):
    corners_m = CENTRE_M + half_m * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return write(name, "x,y\n" + "".join(f"{x},{y}\n" for x, y in corners_m))


def load(half_m=1500, **options):
    return wl.load_problem(**{"boundary": square(half_m), "crs": UTM, "turbines": 4} | options)


def rasters(form, values):
    crs = FORMS[form][0]
    return {
        "terrain": geotiff("dem.tif", 300 + 150 * values, transform_of(form), crs),
        "depth": geotiff("depth.tif", 20 + 30 * values, transform_of(form), crs),
        "wind_map": geotiff("speeds.tif", 6 + 4 * values, transform_of(form), crs),
        "wind": write("rose.csv", ROSE),
        "directions": 8,
        "max_slope_deg": 12,
        "max_depth_m": 36,
    }


def figures(problem, xy_m):
    check = problem.check(xy_m)
    refused = sorted({one.turbines for one in check.violations if one.constraint != "spacing"})
    depths_m = problem.seabed.under(xy_m)
    return [*check.slope_deg, *check.elevation_m, *depths_m, problem.aep(xy_m)], refused


@pytest.fixture
def coarse(monkeypatch):
    """Every raster is then too fine to be held whole."""
    monkeypatch.setattr(copying, "MOST_OWN_CELLS", 1000)
    monkeypatch.setattr(copying, "_COARSE_CELLS", 600)
    monkeypatch.setattr(copying, "_CELLS_AT_ONCE", 2000)


@pytest.mark.parametrize(("seed", "form"), list(enumerate([*FORMS] * 2)))
def test_neither_the_boundary_nor_distant_cells_count(seed, form, request):
    rng = np.random.default_rng(seed)
    values = hills(seed)
    xy_m = CENTRE_M + rng.uniform(-500, 500, (12, 2))
    expected, refused = figures(load(600, **rasters(form, values)), xy_m)
    is_far = np.hypot(*np.indices(values.shape) - SIDE / 2) > 30
    values[is_far] = rng.uniform(-0.5, 3, is_far.sum())
    if seed >= len(FORMS):
        request.getfixturevalue("coarse")
    for half_m in (rng.uniform(700, 3000), rng.uniform(1e4, 1e5)):
        found, refused_now = figures(load(half_m, **rasters(form, values)), xy_m)
        assert found == pytest.approx(expected, rel=2e-5)
        assert refused_now == refused


@pytest.mark.parametrize("form", FORMS)
def test_the_values_are_those_of_the_cell(form):
    values = hills(1)
    columns, rows = np.random.default_rng(2).integers(65, 95, (2, 6))
    problem = load(**rasters(form, values))
    xy_m = cell_centres_m(form, columns, rows)
    own = values[rows, columns]
    assert problem.check(xy_m).elevation_m == pytest.approx(300 + 150 * own, abs=0.01)
    assert problem.seabed.under(xy_m) == pytest.approx(20 + 30 * own, abs=0.01)
    scales_ms = problem.grid.at(xy_m)[:, 1, 0]
    assert scales_ms / scales_ms[0] == pytest.approx((6 + 4 * own) / (6 + 4 * own[0]), rel=1e-4)


def test_the_gradient_holds_on_a_projected_wind_map():
    problem = load(**rasters("degrees", hills(3)))
    xy_m = np.random.default_rng(3).uniform(-700, 700, (3, 2))
    gradient = CascadeModel(problem.conditions, CENTRE_M).aep_and_gradient(xy_m)[1]
    for at, move_m in enumerate(0.01 * np.eye(6).reshape(6, 3, 2)):
        rise = problem.aep(CENTRE_M + xy_m + move_m) - problem.aep(CENTRE_M + xy_m - move_m)
        assert gradient.ravel()[at] == pytest.approx(rise / 0.02, rel=2e-3, abs=1e-3)


@pytest.mark.parametrize("form", ["another datum", "rotated"])
@pytest.mark.parametrize("is_coarse", [False, True])
def test_a_run_is_feasible_and_keeps_its_figures_without_the_files(form, is_coarse, request):
    if is_coarse:
        request.getfixturevalue("coarse")
    problem = load(**rasters(form, hills(4)) | {"max_slope_deg": 17, "max_depth_m": 42})
    run = wl.optimize(problem, evaluations=200, out="run.h5")
    assert run.feasibility.feasible
    moved_m = run.xy_m * 0.999 + CENTRE_M * 0.001
    expected = figures(problem, run.xy_m), figures(problem, moved_m)
    assert figures(wl.load_run("run.h5").problem, moved_m) == expected[1]
    for name in ("dem.tif", "depth.tif", "speeds.tif"):
        os.remove(name)
    stored = wl.load_run("run.h5")
    assert figures(stored.problem, stored.xy_m) == expected[0]
    assert not [line for line in stored.warnings if "coarser copy" in line]


def test_a_moved_turbine_gets_a_warning_if_the_fine_file_is_gone(coarse):
    problem = load(terrain=geotiff("dem.tif", 100 * hills(5), transform_of("rotated")), turbines=1)
    problem.evaluate([CENTRE_M]).save("run.h5")
    os.remove("dem.tif")
    (warning,) = wl.load_run("run.h5").problem.evaluate([CENTRE_M + 9]).warnings
    assert "--terrain file has moved or changed" in warning
    wl.load_run("run.h5").problem.evaluate([CENTRE_M + 9]).save("moved.h5")
    assert wl.load_run("moved.h5").warnings == (warning,)


def test_a_run_from_another_machine_is_exact_once_it_is_saved_beside_the_file(coarse):
    problem = load(terrain=geotiff("dem.tif", 100 * hills(5), transform_of("rotated")), turbines=1)
    pickle.loads(pickle.dumps(problem)).evaluate([CENTRE_M]).save("run.h5")
    assert wl.load_run("run.h5").feasibility.slope_deg == problem.check([CENTRE_M]).slope_deg


def test_tiles_give_what_the_whole_gives():
    values = 200 * hills(6)
    whole = transform_of("the site's system")
    for column, row in np.ndindex(4, 4):
        part = values[40 * row : 40 * row + 41, 40 * column : 40 * column + 40]
        geotiff(f"tile{column}{row}.tif", part, whole @ Affine.translation(40 * column, 40 * row))
    write("tile00.tif.aux.xml", "<PAMDataset/>")
    xy_m = CENTRE_M + np.array([[-25, 25], [25, -25], [0, 0], [800, 10]])
    one, tiled = (
        load(terrain=name).check(xy_m) for name in (geotiff("dem.tif", values, whole), "tile*")
    )
    assert (tiled.slope_deg, tiled.elevation_m) == (one.slope_deg, one.elevation_m)
    assert "the site lies on 4 of the 16 tiles" in " ".join(load(terrain="tile*").notices)
    write("tile11.tif", Path("tile11.tif").read_bytes()[:900])
    with pytest.raises(wl.InputError, match=r"^tile11\.tif: is a damaged"):
        load(terrain="tile*")


def test_a_large_set_of_tiles_is_read_from_its_folder_and_not_copied(monkeypatch):
    monkeypatch.setattr("windlayout.support.file_copy._MOST_BYTES_TOGETHER", 1000)
    whole = transform_of("the site's system")
    for at, half in enumerate(np.vsplit(200 * hills(9), 2)):
        geotiff(f"half{at}.tif", half, whole @ Affine.translation(0, at * SIDE / 2))
    load(600, terrain="half*.tif", turbines=1).evaluate([CENTRE_M]).save("run.h5")
    base = wl.load_run("run.h5").problem
    assert wl.load_problem(base=base, boundary=square(3000)).check([CENTRE_M + 2900]).feasible
    os.remove("half1.tif")
    assert wl.load_problem(base=base, max_slope_deg=80).check([CENTRE_M]).feasible
    with pytest.raises(wl.InputError, match=r"half1\.tif: this change needs more of it"):
        wl.load_problem(base=base, boundary=square(3000))


def test_tiles_in_two_systems_and_a_gap_between_them():
    def plane(form, columns):
        column, row = np.meshgrid(columns, np.arange(SIDE))
        east_m = cell_centres_m(form, column.ravel(), row.ravel())[:, 0] - CENTRE_M[0]
        corner = transform_of(form) @ Affine.translation(columns[0], 0)
        return geotiff(f"{form}.tif", 500 + 0.1 * east_m.reshape(SIDE, -1), corner, FORMS[form][0])

    problem = load(
        terrain=[plane("the site's system", range(70)), plane("Mercator", range(90, 160))]
    )
    check = problem.check(CENTRE_M + np.array([[-900, 0], [0, 0], [900, 0]]))
    assert check.elevation_m == pytest.approx((410, None, 590), abs=0.01)
    assert check.slope_deg == pytest.approx((5.71, None, 5.71), abs=0.02)


@pytest.mark.parametrize("name", ["N52E009.hgt", "n52e009.hgt.gz", "N52E009.SRTMGL3.hgt.zip"])
def test_srtm_as_it_is_handed_out(name):
    heights_m = np.full((1201, 1201), 257, ">i2")
    heights_m[:, :1050] = -32768
    data = heights_m.tobytes()
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("N52E009.hgt", data)
    else:
        write(name, gzip.compress(data) if name.endswith(".gz") else data)
    assert load(terrain=name).check(CENTRE_M + np.array([[900, 0], [-900, 0]])).elevation_m == (
        257,
        None,
    )
    if not name.endswith(".zip"):
        with pytest.raises(wl.InputError, match="says by its name where it lies"):
            load(terrain=shutil.copy(name, name[4:]))


def test_no_file_leads_to_another():
    path = geotiff("dem.tif", hills(7), transform_of("rotated"))
    link = f'<VRTDataset rasterXSize="{SIDE}" rasterYSize="{SIDE}"/>'
    with pytest.raises(wl.InputError, match="virtual raster"):
        load(terrain=write("dem.vrt", link))
    write("dem.tif.msk", link)
    with pytest.raises(wl.InputError, match="is no TIFF"):
        load(terrain=path)
    os.remove("dem.tif.msk")
    with rasterio.open(path, "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE="dem.vrt")
    with pytest.raises(wl.InputError, match="links to another file"):
        load(terrain=path)


def test_the_unit_can_be_given():
    path = geotiff("dem.tif", np.full((SIDE, SIDE), 10_500), transform_of("rotated"))
    problem = load(terrain=path, terrain_unit="ft", depth=path, depth_unit="FT")
    assert problem.check([CENTRE_M]).elevation_m == pytest.approx([3200.4])
    assert problem.seabed.under(CENTRE_M[None]) == pytest.approx([3200.4])
    with pytest.raises(wl.InputError, match="--terrain-unit describes"):
        load(terrain_unit="ft")


def test_soundings_give_the_same_depth_in_any_boundary():
    rng = np.random.default_rng(8)
    points = np.column_stack(
        [CENTRE_M + rng.uniform(-4e3, 4e3, (900, 2)), rng.uniform(20, 40, 900)]
    )
    path = write("soundings.csv", "x,y,depth\n" + "".join(f"{x},{y},{z}\n" for x, y, z in points))
    xy_m = CENTRE_M + rng.uniform(-400, 400, (9, 2))
    small, large = (load(half_m, depth=path).seabed.under(xy_m) for half_m in (500, 30_000))
    assert small == pytest.approx(large, abs=1e-4)
