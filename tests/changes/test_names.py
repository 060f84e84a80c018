"""A turbine keeps its number, its name and its type, from any file to any other."""

import copy
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write
from farm_files import CRS, EAST_M, NORTH_M, box_csv, points_csv

import windlayout as wl
from windlayout.domain.layout import short_labels
from windlayout.problem import fleet_of

TYPES = "--types New=iea37-3.35mw --types Old=iea37-3.35mw@70@80"
NAMED_TYPES = ["New=iea37-3.35mw", "Old=iea37-3.35mw@70@80", "Big one=iea37-10mw"]
HOLD_ALL = {
    "csv": "csv",
    "schedule": "csv",
    "xlsx": "xlsx",
    "windio": "yaml",
    "geojson": "geojson",
    "kml": "kml",
    "gpkg": "gpkg",
}
NAMES = [
    "WEA 01",
    "T3a",
    "007",
    "Süd-Öst",
    "=1+1",
    "<b>A&B</b>",
    'a,"b"',
    "北1",
    "yes",
    "1e3",
    "A;1",
    "08",
]


@pytest.mark.parametrize("seed", range(6))
def test_a_named_mixed_layout_comes_back_from_every_export(seed):
    rng = np.random.default_rng(seed)
    names = rng.permutation(NAMES[seed % 3 :: 3]).tolist()
    numbers = (1 + rng.choice(999, 4, replace=False)).tolist()
    types = rng.choice(["New", "Old", "Big one"], 4).tolist()
    write("land.csv", box_csv(0, 0, 3000, 1800))
    problem = wl.load_problem(boundary="land.csv", crs=CRS, turbines=4, types=NAMED_TYPES)
    xy_m = np.add([[300, 300], [1300, 500], [2300, 400], [800, 1300]], [EAST_M, NORTH_M])
    evaluation = problem.evaluate(wl.Layout(xy_m, numbers, names, types))
    evaluation.save("run.h5", force=True)
    paths = ["run.h5"]
    paths += [write(f"{k}.{end}", wl.export(evaluation, k)) for k, end in HOLD_ALL.items()]
    for path in paths:
        back = problem.evaluate(wl.load_layout(path, problem))
        layout = back.layout
        assert list(layout.names) == names, path
        if path != Path("windio.yaml"):  # It has one identifier for each turbine.
            assert list(layout.numbers) == numbers, path
        assert [one.name for one in fleet_of(problem, layout).turbines] == types, path
        np.testing.assert_allclose(layout.xy_m, xy_m, rtol=0, atol=0.06)
        assert back.aep_mwh == pytest.approx(evaluation.aep_mwh, rel=1e-5)


@pytest.mark.parametrize(
    ("heading", "cells", "numbers", "names"),
    [
        ("name", ["WEA 01", "T3a", "T9"], [1, 2, 3], ["WEA 01", "T3a", "T9"]),
        ("turbine", ["7", "12", "31"], [7, 12, 31], ["7", "12", "31"]),
    ],
)
def test_d10_names_and_numbers_reach_messages_json_and_exports(cli, heading, cells, numbers, names):
    write("l.csv", f"{heading},x,y\n{cells[0]},0,0\n{cells[1]},700,0\n{cells[2]},900,0\n")
    found = cli("evaluate l.csv --radius 1300 --json --out run.h5").json
    assert (found["turbine_numbers"], found["turbine_names"]) == (numbers, names)
    assert f"turbines {names[1]} and {names[2]} are 60.0 m" in found["violations"][0]["message"]
    for kind in ("csv", "schedule", "markdown", "windio"):
        assert names[1] in cli(f"export run.h5 --format {kind}").out
    assert cli("report run.h5 --out run.html").status == 0
    assert f">{names[1]}<" in Path("run.html").read_text("utf-8")


def test_d10_our_workbook_keeps_its_numbers_after_a_deletion(cli):
    problem = wl.load_case("iea37-16")
    evaluation = problem.evaluate(wl.Layout([[0, 0], [700, 0], [0, 700]], [1, 3, 4]))
    path = write("farm.xlsx", wl.export(evaluation, "xlsx"))
    assert cli("evaluate --radius 1300 --json", path).json["turbine_numbers"] == [1, 3, 4]
    assert wl.export(evaluation, "csv").splitlines()[:3:2] == ["turbine,x,y", "3,700.0,0.0"]


def test_a_search_keeps_each_name_near_its_place_and_a_locked_turbine_on_it():
    problem = wl.load_problem(radius_m=900, turbines=4)
    xy_m = np.array([[-500.0, 0], [500, 0], [0, 500], [0, -500]])
    initial = wl.Layout(xy_m, [9, 4, 6, 2], [*"WENS"], locked=[False, False, True, False])
    layout = wl.optimize(problem, initial=initial, evaluations=200).layout
    assert (layout.names, layout.numbers) == (tuple("WENS"), (9, 4, 6, 2))
    np.testing.assert_array_equal(layout.xy_m[2], xy_m[2])
    assert layout.xy_m[0, 0] < layout.xy_m[1, 0]
    assert not np.allclose(layout.xy_m, xy_m)


def test_a_long_name_is_shortened_on_the_map_by_what_it_shares():
    names = ["Windpark Süd WEA 01", "Windpark Süd WEA 02", "Alte Mühle (1998)", "T4"]
    layout = wl.Layout(np.zeros((4, 2)), names=names)
    assert short_labels(layout) == ["Süd WEA 01", "Süd WEA 02", "Alte …998)", "T4"]


def test_a_type_is_found_however_its_accent_is_written_and_a_name_holds_no_control_code():
    problem = wl.load_problem(case="iea37-16", types="G\u00e9ant=iea37-10mw")
    path = write("l.csv", "name,x,y,type\n\x1b[32mA\x1b[0m,0,0,Ge\u0301ant\nB,900,0,\n")
    layout = wl.load_layout(path, problem).layout
    assert (layout.names, layout.types) == (("A", "B"), ("G\u00e9ant", ""))


def test_d11_turbines_of_another_type_are_not_excused(cli):
    write("l.csv", "x,y,type\n0,0,New\n1800,0,Old\n1830,0,Old\n")
    result = cli(f"optimize --initial l.csv --radius 1300 {TYPES} --evaluations 20")
    assert (result.status, "outside the boundary" in result.err) == (2, True)


def test_d12_the_library_scores_a_typed_file_as_the_command_does(cli):
    write("typed.csv", "x,y,type\n0,0,New\n600,0,Old\n0,600,Big one\n")
    flags = [word for entry in NAMED_TYPES for word in ("--types", entry)]
    aep_mwh = cli("evaluate typed.csv --radius 1300 --json", *flags).json["aep_mwh"]
    problem = wl.load_problem(radius_m=1300, turbines=3, types=NAMED_TYPES)
    loaded = wl.load_layout("typed.csv", problem)
    assert (loaded.shape, loaded.layout.types[1:]) == ((3, 2), ("Old", "Big one"))
    for same in (loaded, loaded.layout, copy.deepcopy(loaded), pickle.loads(pickle.dumps(loaded))):
        assert problem.evaluate(same).aep_mwh == problem.aep(same) == aep_mwh
    assert problem.aep(loaded + 10) == pytest.approx(aep_mwh)
    assert problem.aep(np.array(loaded)) != pytest.approx(aep_mwh, rel=0.01)


def test_d13_a_kept_turbine_off_its_place_is_a_violation(cli):
    write("built.csv", "x,y\n0,0\n")
    write("l.csv", "x,y\n2,0\n800,0\n")
    found = cli("evaluate l.csv --radius 1300 --keep built.csv@iea37-10mw --json").json
    assert [one["constraint"] for one in found["violations"]] == ["keep"]
    assert "10" in found["turbine_types"][0]


@pytest.mark.parametrize("limit", ["--setback 0.5D", "--exclude mast.csv@0.5D"])
def test_d14_a_length_in_diameters_follows_each_turbines_own_rotor(cli, limit):
    write("mast.csv", "zone,x,y\na,1300,0\nb,-1300,0\n")
    write("l.csv", "x,y,type\n-1220,0,New\n1220,0,Big\n")
    types = "--types New=iea37-3.35mw --types Big=iea37-10mw"
    (violation,) = cli(f"evaluate l.csv --radius 1300 {types} {limit} --json").json["violations"]
    assert violation["turbines"] == [2]
    assert "19.0 m" in violation["message"]


def test_g6_a_violation_names_the_files_own_turbines(cli):
    write("l.csv", "name,x,y\nT02,0,0\nT04,700,0\nT05,900,0\nT01,2000,0\n")
    (violation,) = cli("evaluate l.csv --json").json["violations"]
    assert violation["message"].startswith("turbines T04 and T05 are 60.0 m closer")


def test_g7_our_schedule_keeps_its_stand_in_types(cli):
    sectors = "".join(f"{45 * at},12.5,8.5,2\n" for at in range(8))
    write("rose.csv", f"direction,frequency,A,k\n{sectors}")
    write("source.csv", "x,y,rated power (MW),rotor diameter (m)\n0,0,2,82\n0,2000,2,82\n")
    assert cli("evaluate source.csv --wind rose.csv --out run.h5").status == 0
    write("schedule.csv", cli("export run.h5 --format schedule").out)
    found = cli("evaluate schedule.csv --wind rose.csv --json").json
    assert round(found["aep_mwh"]) == 10186


def test_k23_a_plants_identifiers_are_its_turbines(cli):
    evaluation = wl.load_case("iea37-16").evaluate([[0, 0], [700, 0], [0, 700]])
    plant = wl.export(evaluation, "windio")
    assert "turbine_identifiers" not in plant
    indent = plant.partition("coordinates:")[0].rpartition("\n")[2]
    identifiers = f"turbine_identifiers: ['12', '31', '7']\n{' ' * len(indent)}"
    write("plant.yaml", plant.replace("coordinates:", f"{identifiers}coordinates:", 1))
    assert cli("evaluate plant.yaml --json").json["turbine_numbers"] == [12, 31, 7]


SITE = f"--boundary land.csv --crs {CRS} --turbulence 10% --directions 12"


def test_r2_an_unknown_type_is_not_scored_as_the_main_one_in_silence(cli):
    write("l.csv", "x,y,type\n0,0,V162-6.2\n800,0,\n")
    result = cli("evaluate l.csv --radius 1300 --strict")
    assert (result.status, "unknown type 'V162-6.2'" in result.err) == (2, True)


def test_r2_an_export_with_a_kept_type_scores_the_same_without_keep(cli):
    write("land.csv", box_csv(0, 0, 3000, 1800))
    write("built.csv", points_csv([[600, 400]]))
    write("l.csv", points_csv([[600, 400], [1600, 400], [2400, 1200]]))
    turbine = ("--turbine-type", EXAMPLE / "turbine.wtg")
    line = f"evaluate l.csv {SITE} --keep built.csv@iea37-10mw --out k.h5 --json"
    aep_mwh = cli(line, *turbine).json["aep_mwh"]
    for kind in ("xlsx", "schedule", "geojson", "kml", "gpkg"):
        path = write(f"k.{HOLD_ALL[kind]}", wl.export(wl.load_run("k.h5"), kind))
        found = cli(f"evaluate {path} {SITE} --json", *turbine).json
        assert found["aep_mwh"] == pytest.approx(aep_mwh, rel=1e-5)


def test_r5_an_unreadable_hub_height_is_told_of_and_a_near_one_is_used(cli):
    write("l.csv", "x,y,hub height\n0,0,120/140\n800,0,1200\n-800,0,14O\n0,900,111.5\n")
    found = cli("evaluate l.csv --radius 1300 --json --out run.h5").json
    assert all(cell in found["warnings"][0] for cell in ("120/140", "1200", "14O"))
    run = wl.load_run("run.h5")
    hubs_m = [one.hub_height_m for one in fleet_of(run.problem, run.layout).turbines]
    assert hubs_m == [110, 110, 110, 111.5]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"numbers": [3, 3]}, "number"),
        ({"numbers": [0, 1]}, "number"),
        ({"names": ["a"]}, "names"),
        ({"types": ["", "V90"]}, "unknown type 'V90'"),
    ],
)
def test_a_layout_that_makes_no_sense_is_refused(columns, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.load_case("iea37-16").evaluate(replace(wl.Layout([[0, 0], [700, 0]]), **columns))
