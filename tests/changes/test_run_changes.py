"""What a change to a run does, and what it leaves."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT, write
from farm_files import CRS, mast_csv, points_csv, write_farm

import windlayout as wl
from windlayout.problem import inputs_of
from windlayout.support.records import are_equal

TYPES = "--types New=iea37-3.35mw --types Old=iea37-3.35mw@70@80"
CIRCLE = "--radius 1300 --directions 16"
STORED = sorted((ROOT / "tests/release/run_files").glob("v[1-7]*-finished.h5"))


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    write("l.csv", "x,y\n0,0\n700,0\n0,-700\n")
    write("typed.csv", "x,y,type\n0,0,New\n900,500,Old\n")
    write("built.csv", "x,y\n0,0\n")
    write("pond.csv", "x,y\n650,-50\n750,-50\n750,50\n650,50\n")
    write("nest.csv", "zone,x,y\nnest,0,-900\n")
    write("mast.csv", mast_csv(600))


@pytest.fixture
def changed(cli):
    """The run of a layout and its options after a change, which equals both together."""

    def run(layout, options, change, together=None):
        assert cli(f"evaluate {layout} {options} --out run.h5 --force").status == 0
        found = cli(f"evaluate run.h5 {change} --out changed.h5 --force --json").json
        direct = cli(f"evaluate {layout} {together or f'{options} {change}'} --json").json
        for key in ("aep_mwh", "gross_aep_mwh", "violations", "wake"):
            assert found[key] == direct[key]
        return wl.load_run("changed.h5")

    return run


def test_d1_another_hub_height_takes_the_wind_there(changed):
    higher = changed("l.csv", f"{CIRCLE} --wind mast.csv", "--hub-height 199")
    assert higher.energy.gross_mwh > 1.1 * wl.load_run("run.h5").energy.gross_mwh
    steeper = changed("l.csv", f"{CIRCLE} --wind mast.csv --hub-height 199", "--shear 0.3")
    assert steeper.energy.gross_mwh > higher.energy.gross_mwh


@pytest.mark.parametrize(
    "types", [TYPES, "--turbine-type iea37-10mw --types Old=iea37-3.35mw@70@80"]
)
def test_d2_another_hub_height_leaves_the_other_types_their_energy(changed, types):
    write("typed.csv", "x,y,type\n0,0,\n900,500,Old\n")
    after = changed(
        "typed.csv", f"{CIRCLE} --wind mast.csv --shear 0.25 {types}", "--hub-height 160"
    )
    before = wl.load_run("run.h5")
    gross_mwh = [run.energy.per_turbine_gross_mwh[1] for run in (before, after)]
    assert gross_mwh[1] == pytest.approx(gross_mwh[0], rel=0.01)


def test_d3_another_turbine_keeps_the_spacing_and_the_model_and_scales_the_setback(changed):
    options = f"{CIRCLE} --min-spacing 500 --setback 0.5D --wake turbopark --turbulence 8%"
    problem = changed("l.csv", options, "--turbine-type iea37-10mw").problem
    assert (problem.min_spacing_m, problem.wake.name) == (500, "turbopark")
    assert problem.site.setback_m == 99


def test_d4_another_boundary_keeps_all_else(changed, cli):
    others = "--exclude pond.csv --setback 100 --turbine-type iea37-10mw --wake jensen"
    run = changed("l.csv", f"--radius 1300 {others}", "--radius 1400", f"--radius 1400 {others}")
    assert [one.constraint for one in run.feasibility.violations] == ["exclusion"]
    assert cli("optimize --initial run.h5 --radius 1400 --evaluations 20 --out new.h5").status == 0
    problem = wl.load_run("new.h5").problem
    assert (problem.site.boundary.radius_m, problem.site.setback_m) == (1400, 100)
    assert (len(problem.site.exclusions), problem.wake.name) == (1, "jensen")
    assert problem.turbine.rated_power_w == 10e6


def test_d5_built_turbines_keep_the_type_that_they_were_given(cli):
    assert cli(f"evaluate l.csv {CIRCLE} --keep built.csv@iea37-3.35mw --out run.h5").status == 0
    found = cli("optimize --initial run.h5 --turbine-type iea37-10mw --evaluations 20 --json").json
    assert wl.load_run(found["run_file"]).energy.capacity_mw == pytest.approx(23.35)


def test_d6_production_keeps_the_measured_shear(cli):
    options = f"{CIRCLE} --wind mast.csv --shear measured --hub-height 170"
    assert cli(f"evaluate l.csv {options} --out run.h5").status == 0
    direct = cli(f"production l.csv {options} --json").json["net_mwh"]
    assert cli("production run.h5 --wind mast.csv --json").json["net_mwh"] == direct
    assert cli("production run.h5 --json").json["net_mwh"] == direct

    rows = [line.split(",") for line in mast_csv(600).splitlines()]
    write("one.csv", "".join(f"{row[0]},{row[5]},{row[7]}\n" for row in rows))
    found = cli("production run.h5 --wind one.csv --json").json
    assert found["net_mwh"] == pytest.approx(direct, rel=1e-3)
    assert "the wind gives no shear, so it is the run's, 0.25" in str(found["notices"])


def test_d7_a_type_that_is_defined_anew_changes_its_turbines(changed):
    together = f"{CIRCLE} --types New=iea37-3.35mw --types Old=iea37-10mw"
    run = changed("typed.csv", f"{CIRCLE} {TYPES}", "--types old=iea37-10mw", together)
    assert run.energy.capacity_mw == pytest.approx(13.35)


def test_a_first_type_on_a_run_leaves_its_main_turbine(changed):
    run = changed("l.csv", CIRCLE, "--types Big=iea37-10mw", CIRCLE)
    assert [one.turbine.name for one in run.problem.other_types] == ["Big"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rows", "--rows 1 --lane-width 2D"),
        ("dwellings", "--dwellings a/houses.csv --sound-power 104 --noise-limit 40"),
        ("neighbours", "--neighbours a/others.csv"),
        ("terrain", "--terrain a/terrain.asc --max-slope 3"),
        ("costs", "--costs onshore"),
        ("hub-height", "--hub-height 90"),
        ("substation", "--substation a/station.csv --cables 3:400 --cable-exclude a/pond.csv"),
    ],
)
def test_d8_none_unsets_an_option_of_a_run_or_a_project(cli, name, options):
    write_farm("a")
    write("on.csv", points_csv([[300, 300], [1300, 500]]))
    site = f"--boundary a/land.csv --crs {CRS}"
    assert cli(f"evaluate on.csv {site} {options} --out run.h5").status == 0
    words = f"{site} {options}".replace("--", "").split()
    pairs = zip(words[::2], words[1::2], strict=True)
    write("p.toml", "".join(f"{k} = {v if v.isdecimal() else repr(v)}\n" for k, v in pairs))
    plain = wl.load_problem(boundary="a/land.csv", crs=CRS, turbines=2)
    assert not are_equal(wl.load_run("run.h5").problem, plain)
    for start in ("run.h5", "on.csv --project p.toml"):
        assert cli(f"evaluate {start} --{name} None --out less.h5 --force").status == 0
        assert are_equal(wl.load_run("less.h5").problem, plain)


def test_a_project_file_can_unset_and_add_too(changed):
    write("p.toml", 'setback = "none"\nexclude = ["+nest.csv@50"]\n')
    options = f"{CIRCLE} --exclude pond.csv"
    together = f"{options} --exclude nest.csv@50"
    site = changed("l.csv", f"{options} --setback 700", "--project p.toml", together).problem.site
    assert (site.setback_m, len(site.exclusions)) == (0, 2)


def test_d9_a_list_that_is_replaced_warns_of_what_it_drops_and_a_plus_adds(cli):
    write("p.toml", 'radius = 1300\nexclude = ["pond.csv"]\n')
    line = "evaluate l.csv --project p.toml --json --exclude"
    replaced = cli(f"{line} nest.csv@500").json
    assert "leaves out 'pond.csv'; write --exclude +FILE" in replaced["warnings"][0]
    assert cli(f"{line} nest.csv@500 --strict").status == 2
    assert len(cli(f"{line} nest.csv@500 --exclude none --strict").json["violations"]) == 1
    added = cli(f"{line} +nest.csv@500 --out run.h5").json
    assert (added["warnings"], len(added["violations"])) == ([], 2)
    on_run = cli("evaluate run.h5 --json --exclude", write("+.csv", "zone,x,y\na,0,0\n")).json
    assert (on_run["warnings"], len(on_run["violations"])) == ([], 3)


def test_what_described_a_replaced_file_stays_with_a_warning_or_goes_if_it_cannot_stay():
    write("rose.csv", "direction,frequency,A,k\n0,50,8,2\n180,50,9,2\n")
    columns = "speed 60 m,direction 100 m"
    base = wl.load_problem(
        radius_m=900, turbines=3, wind="mast.csv", wind_height_m=70, wind_columns=columns
    )
    problem = wl.load_problem(base=base, wind="rose.csv")
    assert "the run's --wind-columns does not suit this change, and is dropped" in problem.notices
    assert ["--wind-height 70 was given for its former --wind" in w for w in problem.warnings] == [
        True
    ]
    assert wl.load_problem(base=base, wind="rose.csv", wind_height_m="none").warnings == ()
    assert wl.load_problem(base=base, wind="mast.csv").warnings == base.warnings


def test_a_run_of_a_case_keeps_the_case_on_another_boundary():
    problem = wl.load_problem(base=wl.load_case("iea37-cs3"), radius_m=3000)
    assert (problem.turbine.rated_power_w, problem.turbine_count) == (10e6, 25)
    assert are_equal(problem.rose, wl.load_case("iea37-cs3").rose)
    assert wl.load_problem(base=problem, case="iea37-16").name == "iea37-16"


def test_a_problem_that_was_varied_in_python_keeps_that_and_names_what_stayed():
    built = wl.load_problem(radius_m=900, turbines=3, wind="mast.csv", setback=60)
    renamed = wl.load_problem(base=replace(built, name="North", turbine_count=5), hub_height_m=140)
    assert (renamed.name, renamed.turbine_count, renamed.warnings) == ("North", 5, built.warnings)
    assert renamed.rose.mean_speed_ms > built.rose.mean_speed_ms

    varied = replace(built, losses={"icing": 0.04})
    assert inputs_of(varied) is None
    problem = wl.load_problem(base=varied, turbine_type="iea37-10mw")
    assert problem.losses == {"icing": 0.04}
    assert "the wind is still that at 110 m" in str(problem.warnings)
    assert "the setback of 60 m" in str(problem.warnings)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_an_older_run_changes_only_in_what_is_asked_for(path):
    run = wl.load_run(shutil.copy(path, "old.h5"))
    base = run.problem
    problem = wl.load_problem(base=base, losses="7%")
    unchanged = {"losses", "given", "ratings_mva"}
    assert are_equal(problem, base, unchanged)
    assert set(problem.warnings) >= set(base.warnings)
    problem.evaluate(run.xy_m, run.network).save("new.h5")
    again = wl.load_problem(base=wl.load_run("new.h5").problem, losses="9%")
    assert are_equal(again, base, unchanged)
    assert again.losses == {"other losses": 0.09}


def test_the_types_that_a_problem_places_stay_in_their_places():
    plain = wl.load_problem(
        radius_m=900, turbines=2, types="Big=iea37-10mw", turbine_type="iea37-3.35mw"
    )
    base = plain.evaluate(wl.Layout([[0, 0], [800, 0]], [4, 9], types=["", "Big"])).problem
    problem = wl.load_problem(base=base, setback=10, types="Big=iea37-10mw@150")
    (big,) = problem.other_types
    np.testing.assert_array_equal(big.xy_m, [[800, 0]])
    assert (big.turbine.hub_height_m, problem.turbine_numbers) == (150, (4, 9))
