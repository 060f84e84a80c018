"""Turbine types by name, in layouts, in windIO, in a sweep, and in the schedule."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from conftest import EXAMPLE, write

import windlayout as wl

ROSE = "direction,frequency,A,k\n0,0.2,8,2\n90,0.1,7,2\n180,0.3,9,2.2\n270,0.4,10,2.4\n"
TYPES = "--types New=new.csv@120@150@106dB --types Old=old.csv@70@80@103dB"
FARM = f"--radius 1200 --wind rose.csv --wind-height 100 --directions 24 --turbulence 8% {TYPES}"
FORMULA = '=HYPERLINK("x");+1'


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    write("rose.csv", ROSE)
    for name, kw in (("new.csv", 5000), ("old.csv", 2000)):
        write(name, f"speed,power (kW),Ct\n3,0,0.8\n8,{0.4 * kw},0.8\n12,{kw},0.5\n25,{kw},0.05\n")
    write("layout.csv", "x,y,type,hub height\n0,0,old,\n500,0,Old,85\n0,700,,\n-700,0,NEW,120\n")


def types_of(found):
    return list(zip(found["turbine_types"], found["hub_heights_m"], strict=True))


EXPECTED = [("Old", 70), ("Old", 85), ("New", 120), ("New", 120)]


def test_columns_choose_among_the_types_and_a_run_file_keeps_them(cli):
    found = cli(f"evaluate layout.csv {FARM} --out run.h5 --json").json
    assert (types_of(found), found["warnings"]) == (EXPECTED, [])
    again = cli("evaluate run.h5 --json").json
    assert (types_of(again), again["aep_mwh"]) == (EXPECTED, found["aep_mwh"])
    thin = cli("evaluate run.h5 --air-density 1.1 --json").json["per_turbine_mwh"]
    assert all(low < 0.98 * high for low, high in zip(thin, found["per_turbine_mwh"], strict=True))
    assert cli("report run.h5").status == 0
    assert "1 × Old at 85 m" in Path("run.html").read_text("utf-8")


def test_a_project_file_gives_the_same(cli):
    Path("farm").mkdir()
    write(
        "farm/farm.toml",
        'radius = 1200\nturbine-type = "new"\n'
        '[types.Old]\nturbine = "../old.csv"\nhub-height = 70\n'
        "rotor-diameter = 80\nsound-power = 103\n"
        '[types.New]\nturbine = "../new.csv"\nhub-height = 120\n'
        "rotor-diameter = 150\nsound-power = 106\n",
    )
    write("houses.csv", "x,y\n0,-900\n")
    rest = "--dwellings houses.csv --noise-limit 45 --json"
    by_flags = cli(f"evaluate layout.csv --radius 1200 {TYPES} {rest}").json
    by_file = cli(f"evaluate layout.csv --project farm/farm.toml {rest}").json
    assert types_of(by_file) == EXPECTED
    assert (by_file["aep_mwh"], by_file["noise_db"]) == (by_flags["aep_mwh"], by_flags["noise_db"])


@pytest.mark.parametrize("suffix", ["@Old", "@old.csv@70@80"])
def test_kept_turbines_have_their_own_type(cli, suffix):
    write("built.csv", "x,y\n0,0\n500,0\n")
    found = cli(
        f"optimize {FARM} --keep built.csv{suffix} --turbines 5 --evaluations 50 --json"
    ).json
    assert found["hub_heights_m"] == [70, 70, 120, 120, 120]
    assert max(found["per_turbine_mwh"][:2]) < 0.4 * min(found["per_turbine_mwh"][2:])


def test_an_initial_layout_keeps_its_other_types_in_place(cli):
    found = cli(f"optimize {FARM} --initial layout.csv --evaluations 50 --out run.h5 --json").json
    assert (types_of(found), found["feasible"]) == (EXPECTED, True)
    assert wl.load_run("run.h5").xy_m[:2].tolist() == [[0, 0], [500, 0]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--types New=new.csv@120@150", "names the unknown type 'old', 'Old'; the types are 'New'"),
        ("--types new.csv", "--types must be like"),
        ("--types A=new.csv", "add @HUB_HEIGHT@ROTOR_DIAMETER"),
        ("--types A=iea37-10mw --types a=iea37-10mw@90", "names 'a' twice"),
        ("--types A=iea37-10mw@tall", "is no hub height"),
        ("--types A=nowhere.wtg", "no such file"),
    ],
)
def test_bad_types_are_refused(cli, line, cause):
    result = cli(f"evaluate layout.csv {line}")
    assert (result.status, cause in result.err) == (2, True), result.err


def test_windio_and_the_schedule_carry_the_types(cli):
    found = cli(f"evaluate layout.csv {FARM} --out run.h5 --json").json
    assert cli("export run.h5 --format windio --out plant.yaml").status == 0
    assert cli("export run.h5 --format schedule --out schedule.csv").status == 0
    for line in ("plant.yaml --directions 24", f"schedule.csv {FARM}"):
        again = cli(f"evaluate {line} --json").json
        assert (types_of(again), again["warnings"]) == (EXPECTED, [])
        assert again["per_turbine_mwh"] == pytest.approx(found["per_turbine_mwh"], 5e-3)
    beside = wl.load_problem(radius_m=300, turbines=1, neighbours=["plant.yaml"]).neighbours
    assert sorted(group.turbine.hub_height_m for group in beside) == [70, 85, 120]


def test_a_sweep_compares_the_types_at_each_count(cli):
    line = (
        f"sweep {FARM} --types Tall=new.csv@160@150 --turbines 2:3 --evaluations 20 --costs onshore"
    )
    found = cli(f"{line} --out study --json").json
    aep_mwh = {(row["type"], row["turbines"]): row["aep_mwh"] for row in found["results"]}
    assert list(aep_mwh) == [(name, count) for name in ("New", "Old", "Tall") for count in (2, 3)]
    assert aep_mwh["Old", 3] < aep_mwh["New", 3] < aep_mwh["Tall", 3]
    assert found["best_type"] == "Tall"
    assert any("a taller tower costs nothing" in line for line in found["warnings"])
    assert Path("study/sweep.csv").read_text().startswith("type,hub_height_m,turbines,aep_mwh")


def test_a_sweep_scores_all_types_with_one_wake_model(cli):
    line = "sweep --radius 900 --turbine-type new.csv --rotor-diameter 150 --hub-height 119"
    line += " --types Plain=iea37-10mw --turbines 2:2 --evaluations 20 --json"
    runs = [wl.load_run(row["run_file"]) for row in cli(line).json["results"]]
    assert [run.problem.wake.name for run in runs] == ["bastankhah"] * 2


def test_a_thrust_curve_of_any_type_decides_the_default_wake_model():
    write("built.csv", "x,y\n0,0\n")
    problem = wl.load_problem(
        radius_m=900, turbines=3, keep="built.csv@old.csv@70@80", turbulence=0.1
    )
    assert (problem.turbine.ct_curve, problem.wake.name) == (None, "niayifar")


def test_each_type_may_have_its_own_price(cli):
    tables = [
        f'[types.{name}]\nturbine = "{name.lower()}.csv"\nhub-height = {hub_m}\n'
        f"rotor-diameter = {rotor_m}\nturbine-per-kw = {price}\n"
        for name, hub_m, rotor_m, price in (("New", 120, 150, 1200), ("Old", 70, 80, 300))
    ]
    write("farm.toml", 'radius = 1200\ncosts = "onshore"\n' + "".join(tables))
    cli("evaluate layout.csv --project farm.toml --out run.h5")
    assert wl.load_run("run.h5").cost.capital["turbines"] == 2 * 5000 * 1200 + 2 * 2000 * 300
    write("farm.toml", "radius = 1200\n" + tables[0].replace("1200", '"dear"'))
    assert "cost per kW" in cli("evaluate layout.csv --project farm.toml").err


def test_a_site_in_degrees_gets_a_feasible_schedule_in_its_utm_zone(cli):
    project = f"--project {EXAMPLE / 'farm.toml'} --directions 12"
    found = cli(
        f"optimize {project} --turbines 12 --wake jensen --evaluations 30 --out r.h5 --json"
    ).json
    cli("export r.h5 --format schedule --out schedule.csv")
    first = next(csv.DictReader(io.StringIO(Path("schedule.csv").read_text())))
    assert 590_000 < float(first["easting (EPSG:32631)"]) < 610_000
    again = cli(f"evaluate schedule.csv {project} --wake jensen --json").json
    assert (again["feasible"], again["warnings"]) == (True, [])
    assert again["aep_mwh"] == pytest.approx(found["aep_mwh"], 1e-4)


@pytest.fixture
def whole():
    write("site.csv", "x,y\n499000,5759000\n502000,5759000\n502000,5762000\n499000,5762000\n")
    write("houses.csv", 'name,x,y\n"=1+1",503000,5760000\n')
    problem = wl.load_problem(
        boundary="site.csv",
        crs="EPSG:25832",
        turbines=2,
        name=FORMULA,
        types={FORMULA: "new.csv@120@150@105dB"},
        wind="rose.csv",
        directions=12,
        turbulence="8%",
        turbulence_class="B",
        dwellings="houses.csv",
        flicker_limit="30h",
        substation=(500_000, 5_761_000),
        cables="11MVA:300",
    )
    return problem.evaluate([[500_000, 5_760_000], [500_600.04, 5_760_000]])


def test_the_schedule_has_its_columns_and_no_formula(whole):
    first, second = csv.DictReader(io.StringIO(wl.export(whole, "schedule")))
    assert first.pop("type") == "'=HYPERLINK(\"x\");'+1"
    assert {heading: float(cell) for heading, cell in first.items()} == pytest.approx(
        {
            "turbine": 1,
            "hub height (m)": 120,
            "easting (EPSG:25832)": 500_000,
            "northing (EPSG:25832)": 5_760_000,
            "latitude": 51.99067,
            "longitude": 9,
            "mean speed (m/s)": 7.98,
            "gross AEP (MWh)": whole.energy.gross_mwh / 2,
            "AEP after wakes (MWh)": whole.energy.per_turbine_mwh[0],
            "wake loss (%)": round(100 * whole.energy.per_turbine_wake_loss[0], 2),
            "nearest turbine (D)": 4,
            "turbulence ratio": round(whole.feasibility.turbulence_ratio[0], 3),
        },
        1e-5,
    )
    assert second["easting (EPSG:25832)"] == "500600.0"


def test_the_workbook_has_its_sheets_and_no_formula(cli, whole):
    whole.save("run.h5")
    assert cli("export run.h5 --format xlsx").status == 2
    assert cli("export run.h5 --out farm.xlsx").status == 0
    book = openpyxl.load_workbook("farm.xlsx")
    assert book.sheetnames == ["Turbines", "Receptors", "Cables", "Site conditions", "Assumptions"]
    assert (book["Turbines"]["B2"].value, book["Receptors"]["B2"].value) == (FORMULA, "=1+1")
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n"}
    assert sorted(row[3] for row in list(book["Cables"].values)[1:]) == [5, 10]
    assert cli("evaluate farm.xlsx --columns type=none --json").json["turbines"] == 2


def test_the_wake_loss_comes_with_the_range_of_two_models(cli):
    found = cli(f"evaluate layout.csv {FARM} --wake park2 --json").json
    ends = [
        cli(f"evaluate layout.csv {FARM} --wake {w} --json").json for w in ("niayifar", "turbopark")
    ]
    assert found["wake_loss_range"] == pytest.approx([one["wake_loss"] for one in ends])
    assert cli("evaluate layout.csv --radius 900 --json").json["wake_loss_range"] is None
