"""Invented files that follow an outside format or standard, each with its right value."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
import yaml
from conftest import write

import windlayout as wl

STANDARDS = Path(__file__).parent / "faults" / "standards"
WIND = "evaluate one.csv --radius 900 --turbine-type turbine.yaml --wind"
UTM = "--boundary lease_utm.csv --crs EPSG:32631"
GREENWICH = "evaluate greenwich.csv --boundary lease_greenwich.geojson"
OFFSHORE = f"evaluate utm_one.csv {UTM} --costs offshore --turbine-type iea37-10mw"


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(STANDARDS)
    return lambda line: cli(f"{line} --json")


@pytest.mark.parametrize(
    ("line", "aep_mwh"),
    [
        pytest.param("evaluate plant_ka.yaml", 308_807, id="S1-schema"),
        pytest.param("evaluate plant_kb.yaml", 308_807, id="S1-tools"),
        pytest.param(f"{WIND} era5_heights.nc --hub-height 140", 21_873, id="S3"),
        pytest.param(f"{WIND} two_heights.yaml", 13_153, id="S6-windio"),
        pytest.param(f"{WIND} two_heights.rsf", 13_153, id="S6"),
        pytest.param(f"{WIND} two_heights.rsf --shear measured", 13_153, id="S6-measured"),
    ],
)
def test_energy_is_right_without_a_warning(run, line, aep_mwh):
    assert run(f"{line} --strict").json["aep_mwh"] == pytest.approx(aep_mwh, rel=1e-3)


def plant(**analysis):
    document = yaml.safe_load((STANDARDS / "plant_kb.yaml").read_text())
    own = document["attributes"]["analysis"]
    own["wind_deficit_model"]["wake_expansion_coefficient"] = analysis.pop("k")
    if name := analysis.get("squared"):
        own["wind_deficit_model"] |= {"name": name, "use_effective_ws": False}
        own |= {"superposition_model": {"ws_superposition": "Squared"}, "turbulence_model": {}}
    return wl.load_problem(system=write("plant.yaml", yaml.safe_dump(document)))


@pytest.mark.parametrize("name", ["Bastankhah2014", "Jensen", "TurbOPark"])
@pytest.mark.parametrize("k", [{"k_a": 0, "k_b": 0.06}, {"k_b": 0.06}, {"k_a": 0.06, "k_b": 0}])
def test_s1_a_constant_expansion_may_be_in_either_place(name, k):
    problem = plant(k=k, squared=name)
    assert (problem.wake.expansion, problem.warnings) == (0.06, ())


def test_s1_an_expansion_that_fits_both_ways_gets_a_warning():
    assert "would fit too" in plant(k={"k_a": 0.03, "k_b": 0.07}).warnings[0]
    for k in ({"k_a": 0.38, "k_b": 0.004}, {"k_a": 0.004, "k_b": 0.38}):
        problem = plant(k=k)
        assert (problem.wake, problem.warnings) == (wl.NiayifarWake(0.004, 0.38), ())


def test_s2_an_export_is_what_wifa_and_foxes_read():
    path = STANDARDS / "plant_ka.yaml"
    problem = wl.load_problem(system=path, wake="bastankhah", directions=36)
    problem.evaluate(wl.load_layout(path)).save("run.h5")
    notes = []
    exported = yaml.safe_load(wl.export(wl.load_run("run.h5"), "windio", notes.append))
    model = exported["attributes"]["analysis"]["wind_deficit_model"]
    assert model["wake_expansion_coefficient"] == {"k_a": 0, "k_b": 0.0324555}
    assert "k = k_a TI + k_b" in " ".join(notes)
    ours, theirs = (
        document["site"]["energy_resource"]["wind_resource"]
        for document in (exported, yaml.safe_load(path.read_text()))
    )
    assert "probability" not in ours
    for name in ("sector_probability", "weibull_a", "weibull_k"):
        assert ours[name]["data"] == pytest.approx(theirs[name]["data"])


def test_s2_weibulls_follow_the_shear_and_are_dropped_with_their_table():
    rows = "".join(f"{deg},{share},8,2\n" for deg, share in ((0, 0.1), (120, 0.3), (240, 0.6)))
    wind = write("wind.csv", f"direction,frequency,A,k\n{rows}")
    problem = wl.load_problem(radius_m=500, turbines=1, wind=wind, wind_height_m=60, shear=0.2)
    write("plant.yaml", wl.export(problem.evaluate([[0, 0]]), "windio"))
    again = wl.load_problem(system="plant.yaml")
    assert again.rose.weibulls.scale_ms == pytest.approx(8 * (110 / 60) ** 0.2)
    assert again.aep([[0, 0]]) == pytest.approx(problem.aep([[0, 0]]), rel=5e-3)
    rose, notes = replace(problem.rose, frequency=problem.rose.frequency[::-1]), []
    text = wl.export(replace(problem, rose=rose).evaluate([[0, 0]]), "windio", notes.append)
    assert "weibull_a" not in text
    assert any("probability table" in note for note in notes)


def test_s3_model_levels_are_no_heights(run):
    result = run(f"{WIND} era5_model_levels.nc --hub-height 140")
    assert result.status == 2
    assert "varies with 'level', which is neither a height in metres" in result.err


@pytest.mark.parametrize("name", ["wind_from.nc", "wind_to.nc"])
def test_s4_cf_says_which_way_the_wind_blows(run, name):
    wind = run(f"inspect --wind {name} --hub-height 110 --strict").json["wind"]
    assert wind["prevailing_deg"] == pytest.approx(240, abs=15)


def test_s5_land_written_as_zero_is_left_out(run):
    result = run(f"evaluate utm_land.csv {UTM} --depth land_zero.asc --max-depth 40").json
    assert not result["feasible"]
    assert result["usable_area_km2"] == pytest.approx(10)
    assert "37.5% of the site is dry" in result["warnings"][0]


def test_s7_substations_keep_to_their_capacity(run):
    links = run("evaluate plant_substations.yaml").json["cable_links"]
    loads = [sum(link["load"] for link in links if link["to"] == name) for name in ("S1", "S2")]
    assert loads == [8, 8]


def test_s7_capacities_come_from_a_table_and_survive_the_run_file_and_windio(cli):
    write("farm.csv", "x,y\n" + "".join(f"{x},{y}\n" for x in (0, 500, 1000) for y in (0, 500)))
    write("stations.csv", "x,y,capacity (MW)\n400,200,7\n1500,900,\n")
    line = "evaluate farm.csv --radius 2000 --cables 4:400 --substation stations.csv"
    links = cli(f"{line} --json --out run.h5").json["cable_links"]
    assert sum(link["load"] for link in links if link["to"] == "S1") <= 2
    write("plant.yaml", wl.export(wl.load_run("run.h5"), "windio"))
    assert wl.load_problem(system="plant.yaml").cabling.binding_capacities(6) == [2, 6]
    write("stations.csv", "x,y,capacity (MW)\n400,200,7\n1500,900,11\n")
    result = cli(line)
    assert result.status == 2
    assert "the substations take 5 turbines, not 6" in result.err


def test_s8_a_series_from_one_far_point(run):
    result = run(f"{GREENWICH} --turbine-type turbine.yaml --wind era5_far_point.nc").json
    assert re.search(r"54° E, which is 7,7\d\d km from the site", result["warnings"][0])


@pytest.mark.parametrize(
    ("line", "depth_m"),
    [
        pytest.param(f"evaluate utm_one.csv {UTM} --depth cf_mapping.nc", 25.8, id="S9"),
        pytest.param(f"evaluate utm_one.csv {UTM} --depth cf_mapping_wkt.nc", 25.8, id="S9-wkt"),
        pytest.param(f"evaluate utm_one.csv {UTM} --depth arcgis.asc", 26.75, id="S14"),
        pytest.param(f"{GREENWICH} --depth deptho.nc", 29, id="S16"),
    ],
)
def test_depth_is_right_without_a_warning(run, line, depth_m):
    assert run(f"{line} --strict").json["depth_m"] == pytest.approx([depth_m], abs=0.1)


def test_s10_default_costs_beyond_their_range_get_a_warning(run, tmp_path):
    deep = run(f"{OFFSHORE} --depth deep.asc --cables none")
    assert re.search("depths of 10 to 50 m.*1 turbine, to 207 m", deep.json["warnings"][0])
    assert "Warning: costs: the default foundation" in deep.err
    assert run(f"{OFFSHORE} --depth deep.asc --cables none --strict").status == 2
    assert not run(f"{OFFSHORE} --depth arcgis.asc --cables none").json["warnings"]
    curve = write(tmp_path / "small.csv", "speed,kW\n3,0\n12,900\n25,900\n")
    small = run(
        f"{OFFSHORE.replace('iea37-10mw', str(curve))} --rotor-diameter 60 --hub-height 60"
    ).json
    assert "6 to 22 MW" in small["warnings"][0]
    large = run(f"{OFFSHORE} --substation 501000,5901000 --cables 15").json
    assert "prices end at 89 MVA" in large["warnings"][0]


def test_s11_a_joint_probability_is_not_squared():
    problem = wl.load_problem(radius_m=900, turbines=1, wind=STANDARDS / "joint.yaml", directions=4)
    assert problem.rose.direction_frequency == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert not problem.warnings


def test_s12_default_cables_state_their_power_factor(run):
    notices = run(f"{OFFSHORE} --substation 501000,5901000").json["notices"]
    assert any("5:458,8:866" in line and "power factor of 1" in line for line in notices)


def test_s13_a_site_across_the_seam_of_a_grid(run):
    seam, plain = (run(f"{GREENWICH} --depth world_{n}.nc --strict").json for n in ("0_360", "180"))
    assert seam["usable_area_km2"] == pytest.approx(145.94, abs=0.01)
    assert seam["depth_m"] == pytest.approx(plain["depth_m"])


def test_s15_exports_are_cut_at_the_antimeridian():
    problem = wl.load_problem(
        boundary=STANDARDS / "lease_180.geojson",
        turbines=2,
        substation=(179.985, -16.8),
        cables="4:400",
    )
    evaluation = problem.evaluate([[1200, 0], [1200, 700]])
    features = json.loads(wl.export(evaluation, "geojson"))["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    path = write("farm.gpkg", wl.export(evaluation, "gpkg"))
    for layer in ("cable", "boundary"):
        shapes += list(shapely.from_wkb(pyogrio.raw.read(path, layer=layer)[2]))
    bounds = shapely.bounds(shapely.get_parts(shapes))
    assert (bounds[:, 2] - bounds[:, 0]).max() < 0.05
    assert (np.abs(bounds[:, [0, 2]]).max(), shapes[-1].area) == pytest.approx(
        (180, 0.0016), rel=1e-2
    )
