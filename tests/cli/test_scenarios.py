"""Scenarios and drawn shapes in a project file, and the one table that compares runs."""

from pathlib import Path

import pytest
from conftest import write
from openpyxl import load_workbook
from pypdf import PdfReader

import windlayout as wl
from windlayout.problem import farm_name

PROJECT = """
name = "North"
radius = 900
capacity = "21MW"
min-spacing = "3D"
losses = "10%"
costs = "onshore"
evaluations = 60

[uncertainty]
wind = "4%"

[types.big]
turbine = "iea37-10mw"

[scenarios.Small]
turbine-type = "iea37-3.35mw"
min-spacing = "none"

[scenarios."=Tall & generic"]
turbine_type = "generic"
rated-power = "5MW"
rotor-diameter = 150
hub-height = 140
costs = { turbine-per-kw = 1500 }

[scenarios.crowded]
turbine-type = "big"
turbines = 30
"""
SQUARE = "POLYGON ((0 0, 2000 0, 2000 2000, 0 2000, 0 0))"


def test_a_scenario_is_the_project_with_its_own_options():
    write("farm.toml", PROJECT)
    base = wl.load_problem(project="farm.toml")
    small = wl.load_problem(project="farm.toml", scenario="small")
    tall = wl.load_problem(project="farm.toml", scenario="=Tall & generic", hub_height_m=150)
    assert [one.turbine_count for one in (base, small, tall)] == [2, 6, 4]
    assert (small.name, small.min_spacing_m, tall.min_spacing_m) == ("North – Small", 260, 450)
    assert (tall.costs.preset, tall.costs.turbine_per_kw) == ("onshore", 1500)
    assert tall.turbine.hub_height_m == 150


def test_sweep_designs_each_and_report_tabulates_them(cli):
    write("farm.toml", PROJECT)
    rows = cli("sweep --project farm.toml --json --out runs").json["results"]
    assert [row["scenario"] for row in rows] == ["Base", "Small", "=Tall & generic", "crowded"]
    assert [row["turbines"] for row in rows] == [2, 6, 4, None]
    assert (rows[3]["feasible"], "30 turbines" in rows[3]["why"]) == (False, True)
    assert "Hub height: 140 m" in rows[2]["differs"]
    assert "\n'=Tall" in Path("runs/sweep.csv").read_text("utf-8")
    files = [row["run_file"] for row in rows[:3]]
    assert cli("report --out table.xlsx", *files).status == 0
    sheet = load_workbook("table.xlsx")["Comparison"]
    table = {heading.value: [cell.value for cell in cells] for heading, *cells in sheet.columns}
    assert (table["Name"][2], sheet["A4"].data_type) == ("=Tall & generic", "s")
    runs = list(map(wl.load_run, files))
    assert table["Capacity (MW)"] == [20, 20.1, 20]
    assert table["Net energy (MWh)"] == [round(0.9 * run.aep_mwh) for run in runs]
    assert table["P90 (MWh)"] == [round(run.net_yield.p90_mwh) for run in runs]
    assert table["LCOE ($/MWh)"] == [round(run.cost.lcoe_per_mwh, 2) for run in runs]
    assert table["Capital (million $)"][0] == round(sum(runs[0].cost.capital.values()) / 1e6, 1)
    assert table["Verdict"] == ["feasible"] * 3
    assert "Small" in cli("sweep --project farm.toml --out runs").out


def test_eight_runs_fit_the_first_page():
    sizes = {"turbine_type": "generic", "rotor_diameter_m": 150, "costs": "onshore"}
    runs = [
        wl.load_problem(
            radius_m=900 + at,
            turbines=1,
            rated_power=f"{4 + at / 10}MW",
            hub_height_m=100 + at,
            setback=at,
            min_spacing=300 + at,
            losses=f"{at + 1}%",
            air_density_kg_m3=1.1 + at / 100,
            turbulence=f"{at + 7}%",
            **sizes,
        ).evaluate([[0, 0]])
        for at in range(8)
    ]
    wl.write_report(
        runs, "all.pdf", labels=[f"A scenario with a long name {n}" for n in "ABCDEFGH"]
    )
    first = PdfReader("all.pdf").pages[0].extract_text()
    assert all(f"{run.net_yield.p50_mwh:,.0f}" in first for run in runs)
    assert "levelized" in first


def test_machines_are_compared_under_one_cap(cli):
    types = "--types small=iea37-3.35mw --types big=iea37-10mw"
    rows = cli(f"sweep --radius 900 --capacity 21MW {types} --evaluations 50 --json").json[
        "results"
    ]
    assert [(row["type"], row["turbines"]) for row in rows] == [("small", 6), ("big", 2)]


def test_shapes_stand_in_for_files_and_outlive_a_change(cli):
    write(
        "farm.toml",
        f"""turbines = 2
        boundary = {{ shape = "{SQUARE}" }}
        exclude = [{{ name = "Track", shape = "LINESTRING (0 0, 2000 0)", buffer = "1D" }}]
        dwellings = [{{ name = "Mill", shape = "POINT (900 1200)", limit = 38 }}]
        sound-power = 105""",
    )
    write("two.csv", "x,y\n500,100\n900,900\n")
    cli("evaluate two.csv --project farm.toml --out run.h5")
    again = cli("evaluate run.h5 --project farm.toml --turbine-type iea37-10mw --json").json
    assert again["warnings"] == []
    inside, loud = (one["message"] for one in again["violations"])
    assert inside == "turbine 1 is 98.0 m inside the exclusion Track"
    assert "(Mill) is" in loud
    assert "limit of 38 dB" in loud


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("[scenarios.a]\nhub-hight = 90", "", "scenario a: unknown key 'hub-hight'"),
        ("[scenarios.a]\nhub-height = -9", "", "scenario a: the hub height"),
        ("[scenarios]\nhub-height = 90", "", "under its own heading"),
        ("[[scenarios]]\nname = 'a'", "", "under its own heading"),
        ("[scenarios.a]\n[scenarios.A]", "", "already a scenario"),
        ("[scenarios.a.scenarios.b]", "", "cannot hold scenarios"),
        ("[scenarios.a]", "--scenario b", "has no scenario 'b'; it has 'a'"),
        ("", "", "[scenarios.NAME]"),
        ("exclude = [{ shape = 'POLY' }]", "--capacity 9MW", "well-known text"),
        ("exclude = [{ shape = 'POINT (nan 0)' }]", "--capacity 9MW", "finite"),
        ("exclude = [{ shape = 'POINT (0 0)' }]", "--capacity 9MW", "need a buffer"),
        (f"exclude = [{{ shape = '{SQUARE}', bufer = 9 }}]", "--capacity 9MW", "'bufer'"),
        ("lifted-zones = [1]", "--capacity 9MW", "as the editor wrote it"),
    ],
)
def test_a_bad_project_is_explained(cli, text, words, cause):
    write("farm.toml", f"radius = 900\nturbines = 3\n{text}")
    result = cli(f"sweep --project farm.toml {words}")
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_dash_in_a_farms_name_is_not_taken_for_a_scenario():
    write("farm.toml", PROJECT.replace('"North"', '"North – phase 2"'))
    problems = [wl.load_problem(project="farm.toml", scenario=name) for name in (None, "Small")]
    assert [farm_name(problem) for problem in problems] == ["North – phase 2"] * 2
