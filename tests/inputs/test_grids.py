"""Wind that varies over the site."""

import gzip
import json
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
import windIO
import xarray
import yaml
from conftest import EXAMPLE, write
from hills import CELL, RIDGE_X, SOUTH, WEST, climates, wrg_lines, wrg_row

import windlayout as wl
from windlayout.inputs.assembly.cases import windio_examples

TURBINE = {"turbine_type": EXAMPLE / "turbine.wtg", "hub_height_m": 80}
XY_M = np.array([[1130, 420], [1260, 900], [330, 1210], [700, 380.0]]) + [WEST, SOUTH]
LINES = wrg_lines()


def load(wind, **options):
    return wl.load_problem(**TURBINE | {"wind": wind, "turbines": 4, "directions": 36} | options)


def grid_file(lines=LINES, name="hill.wrg"):
    return write(name, "\n".join(lines) + "\n")


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north)]
    return write("site.csv", "x,y\n" + "\n".join(f"{WEST + x},{SOUTH + y}" for x, y in corners))


def test_a_turbine_on_a_node_yields_what_that_node_alone_gives():
    x, y, values = climates()
    at_node = load(grid_file()).energy([[x[12], y[5]]])
    mast = load(grid_file([wrg_row(x[12], y[5], values[12, 5])], "mast.rsf"), radius_m=100)
    assert mast.grid is None
    assert at_node.gross_mwh == pytest.approx(mast.aep([[0, 0]]), rel=3e-3)
    assert at_node.aep_mwh == pytest.approx(at_node.gross_mwh, rel=1e-12)


def shuffled(lines):
    return [lines[0], *np.random.default_rng(1).permutation(lines[1:])]


FORMS = {
    "rows in any order": lambda: grid_file(shuffled(LINES)),
    "rsf": lambda: grid_file(shuffled(LINES)[1:], "hill.rsf"),
    "no names": lambda: grid_file(wrg_lines(name="")),
    "names with spaces": lambda: grid_file(wrg_lines(name="Site 1 2")[1:], "hill.rsf"),
    "a shifted column": lambda: grid_file([LINES[0], *(f"{s[:38]} {s[38:]}" for s in LINES[1:])]),
    "single spaces": lambda: grid_file([" ".join(line.split()) for line in LINES]),
    "tabs": lambda: grid_file(["\t".join(line.split()) for line in LINES]),
    "touching fields": lambda: grid_file(
        [LINES[0], *(f"{s[:20]}{s[20:30].strip()}0{s[30:]}" for s in LINES[1:])]
    ),
    "Windows": lambda: write("hill.WRG", "  \r\n".join(LINES) + "\r\n\r\n\x1a", "utf-8-sig"),
    "UTF-16": lambda: write("hill.wrg", "\n".join(LINES), "utf-16"),
    "gzip": lambda: write("hill.wrg.gz", gzip.compress("\n".join(LINES).encode())),
    "another ending": lambda: grid_file(name="hill.txt"),
    "several heights": lambda: grid_file(
        [*(wrg_row(WEST, SOUTH, np.ones((3, 12), int), height=10),), *LINES[1:]], "hill.rsf"
    ),
    "windIO": lambda: write("hill.yaml", yaml.safe_dump({"wind_resource": windio_resource()})),
    "NetCDF": lambda: netcdf_file(),
}


def windio_resource():
    x, y, values = climates()
    values = values[:, ::-1] / [[1000], [10], [100]]
    resource = {"x": x.tolist(), "y": y[::-1].tolist(), "wind_direction": list(range(0, 360, 30))}
    for at, name in enumerate(("sector_probability", "weibull_a", "weibull_k")):
        resource[name] = {"data": values[:, :, at].T.tolist(), "dims": ["wind_direction", "y", "x"]}
    return resource


def netcdf_file():
    parts = windio_resource().items()
    variables = {name: (v["dims"], v["data"]) for name, v in parts if isinstance(v, dict)}
    xarray.Dataset(variables, {n: v for n, v in parts if n not in variables}).to_netcdf("hill.nc")
    return "hill.nc"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_energy(form):
    expected, problem = load(grid_file(name="plain.wrg")).aep(XY_M), load(FORMS[form]())
    assert problem.aep(XY_M) == pytest.approx(expected, rel=1e-7)
    assert problem.warnings == ()


def test_only_the_part_near_the_site_is_kept_and_scores_the_same():
    problem = load(grid_file(wrg_lines(60, 50)), boundary=box(1000, 300, 1400, 1000), turbines=2)
    assert problem.grid.known.shape == (25, 21)
    whole = load("hill.wrg")
    assert problem.aep(XY_M[:2]) == pytest.approx(whole.aep(XY_M[:2]), rel=1e-12)


def test_a_grid_at_another_height_is_sheared():
    low, same = load(grid_file(), hub_height_m=120, shear=0.2), load("hill.wrg")
    assert any("extrapolated from 80 m to the hub at 120 m" in line for line in low.notices)
    np.testing.assert_allclose(low.grid.at(XY_M)[:, 1], same.grid.at(XY_M)[:, 1] * 1.5**0.2, 1e-6)


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (LINES[:200], {}, "is cut short: it has 199 of the 21 × 16 rows"),
        ([*LINES[:-1], LINES[-1][:150]], {}, "row 336 is cut short"),
        ([*LINES[1:-1], LINES[-1][:-13]], {}, "row 336 is cut short"),
        (LINES[:1], {}, "it has no rows"),
        ([*LINES[:9], LINES[9][:-3] + "x10", *LINES[10:]], {}, "row 9 "),
        (LINES, {"radius_m": 900}, "covers x 500,000 to 502,000 .* but the site is at x -900"),
    ],
)
def test_a_grid_that_cannot_be_used_is_refused(lines, options, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(grid_file(lines), **options)


def test_a_layout_without_a_site_must_be_at_its_grid(cli):
    here = write("here.csv", f"x,y\n{WEST + 50},{SOUTH + 50}\n{WEST - 30},{SOUTH + 900}")
    result = cli(f"evaluate {here} --wind {grid_file()} --json").json
    assert [broken["metres"] for broken in result["violations"]] == [30]
    far = cli("evaluate", write("far.csv", "x,y\n0,0"), "--wind", "hill.wrg")
    assert (far.status, "km from the layout" in far.err) == (2, True)


@pytest.mark.parametrize(
    "without_data",
    [
        lambda row: None,
        lambda row: f"{row[:43]}-9999 -9999{-9999:15}{row[69:]}",
        lambda row: row[:72] + "   0   0    0" * 12,
        lambda row: row[:72] + "-999-999-9999" * 12,
    ],
)
def test_ground_without_data_is_not_allowed(without_data):
    lines = list(LINES)
    lines[1 + 8 * 21 + 12] = without_data(lines[1 + 8 * 21 + 12])
    problem = load(grid_file(list(filter(None, lines))), boundary=box(0, 0, 2500, 1500))
    assert problem.site.usable_area_km2 == pytest.approx(3 - 0.04, abs=1e-5)
    assert ["has no data for 21.1% of the site" in line for line in problem.warnings] == [True]
    for x, y in [(1250, 850), (2200, 300)]:
        (broken,) = problem.check([[WEST + x, SOUTH + y]]).violations
        assert "area without wind data" in broken.message
    assert wl.load_problem(problem, wind=EXAMPLE / "mast.tab").site.exclusions == ()


@pytest.mark.parametrize("crs", ["EPSG:32631", None])
def test_a_site_in_degrees_scores_as_in_the_grids_own_metres(crs):
    to_degrees = pyproj.Transformer.from_crs(32631, 4326, always_xy=True)
    shift = [-150_000, 0]  # Off the zone's meridian, where grid north is not true north.
    x, y, values = climates()
    rows = [wrg_row(x[i] + shift[0], y[j], values[i, j]) for i in range(21) for j in range(16)]
    path, xy_m = grid_file(rows, "hill.rsf"), XY_M + shift
    outline = shapely.MultiPoint(xy_m).convex_hull.buffer(150)
    in_degrees = shapely.transform(outline, lambda xy: np.transpose(to_degrees.transform(*xy.T)))
    site = write("site.geojson", json.dumps(in_degrees.__geo_interface__))
    problem = load(path, boundary=site, crs=crs, directions=360)
    assert ["UTM zone 31N" in line for line in problem.warnings] == [True] * (crs is None)
    layout = write("layout.csv", "x,y\n" + "\n".join(f"{x},{y}" for x, y in xy_m))
    ours = problem.energy(wl.load_layout(layout, problem, crs="EPSG:32631"))
    expected = load(path, directions=360).energy(xy_m)
    np.testing.assert_allclose(ours.per_turbine_mwh, expected.per_turbine_mwh, 1e-3)


def test_the_search_seeks_the_ridge_and_the_run_keeps_its_grid(cli):
    lines = [line for at, line in enumerate(LINES) if at != 1 + 8 * 21 + 12]
    problem = load(grid_file(lines), min_spacing="3D")
    run = wl.optimize(problem, evaluations=300, out="run.h5")
    assert np.abs(run.xy_m[:, 0] - RIDGE_X).max() < 1.01 * CELL
    assert run.feasibility.feasible
    assert run.gain > 0.3
    stored = wl.load_run("run.h5")
    assert stored.problem.aep(run.xy_m) == run.aep_mwh
    assert stored.problem.site == problem.site
    result = cli("evaluate run.h5 --json").json
    assert sum(result["per_turbine_gross_mwh"]) == pytest.approx(result["gross_aep_mwh"])
    assert result["mean_speed_ms"] > 1.2 * problem.rose.mean_speed_ms
    wl.write_report(stored, "run.png")

    plant = write("plant.yaml", wl.export(run, "windio"))
    windIO.validate(plant, "plant/wind_energy_system")
    back = wl.load_problem(system=plant, directions=36)
    assert back.aep(run.xy_m) == pytest.approx(run.aep_mwh, rel=1e-6)
    assert back.site.usable_area_km2 == pytest.approx(problem.site.usable_area_km2, rel=1e-5)


@pytest.mark.parametrize(
    ("wake", "expected_mwh"),
    [
        (wl.Park2Wake(0.09), 54_715.48),
        (wl.BastankhahWake(), 54_596.58),
        (wl.NiayifarWake(), 54_829.97),
        (wl.TurboparkWake(), 54_640.65),
    ],
    ids=str,
)
def test_parque_ficticio_agrees_with_pywake(shared, wake, expected_mwh):
    from py_wake.examples.data.hornsrev1 import V80
    from pywake_twins import our_turbine

    path = shared / "samples" / "grids" / "parque_ficticio_70m.wrg"
    problem = wl.load_problem(wind=path, hub_height_m=70, turbines=8)
    problem = replace(problem, turbine=our_turbine(V80()), wake=wake, turbulence=0.12)
    x = [263655, 263891.1, 264022.2, 264058.9, 264095.6, 264022.2, 264022.2, 263936.5]
    y = np.array([6601, 6394, 6124, 5891, 5585, 5365, 5145, 4802]) + 6_500_000
    energy = problem.energy(np.column_stack([x, y]))
    assert energy.gross_mwh == pytest.approx(55_984.80, rel=1e-6)
    assert energy.aep_mwh == pytest.approx(expected_mwh, rel=5e-5)


@pytest.mark.parametrize(
    ("name", "nodes", "point", "first_sector"),
    [
        ("floris_example.wrg", (2, 3), (1000, 2000), (10.6, 4.09)),
        ("dnv_M2_60m_kohala.rsf", None, (202059, 2242844), (6.0, 1.97)),
        ("dnv_M3_100m_turbines.rsf", None, (199586, 2242925), (7.6, 2.33)),
    ],
)
def test_other_programs_files(shared, name, nodes, point, first_sector):
    problem = load(shared / "samples" / "grids" / name, shear=0)
    np.testing.assert_allclose(problem.grid.at(np.array([point]))[0, 1:, 0], first_sector, 1e-6)
    assert nodes in (None, problem.grid.known.shape)
    assert ["not a grid" in line for line in problem.warnings] == [True] * (nodes is None)


def test_windios_own_grid_is_interpolated_between_its_heights():
    folder = windio_examples() / "plant_energy_resource"
    with xarray.open_dataset(folder / "GriddedResource.nc") as data:
        node = data.isel(x=7, y=9, wind_direction=0)
        point, (low, high) = [[float(node.x), float(node.y)]], node.weibull_a.values
    problem = load(folder / "GriddedResource_nc.yaml", hub_height_m=(30 * 200) ** 0.5)
    assert "lists 2 of 12 sectors" in problem.warnings[0]
    assert problem.grid.at(np.array(point))[0, 1, 0] == pytest.approx((low * high) ** 0.5, rel=1e-6)


@pytest.mark.parametrize("name", ["WTResource.yaml", "WTResource_nc.yaml"])
def test_windios_resource_by_turbine_holds_at_those_turbines(name):
    folder = windio_examples() / "plant_energy_resource"
    grid = load(folder / name, hub_height_m=70).grid
    with xarray.open_dataset(folder / "WTResource.nc") as data:
        climate = grid.at(np.column_stack([data.x, data.y]))[..., :2]
        np.testing.assert_allclose(climate[:, 0], data.sector_probability, 1e-6)
        np.testing.assert_allclose(climate[:, 1], data.weibull_a, 1e-6)
