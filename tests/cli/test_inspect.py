"""`inspect`, and warnings on their way to the terminal, JSON, the run file and the report."""

from pathlib import Path

import pytest
from conftest import EXAMPLE, ROOT, write

import windlayout as wl

STUCK = ROOT / "tests" / "inputs" / "faults" / "users" / "stuck_vane.csv"
SMALL = "optimize --radius 600 --turbines 3 --evaluations 50 --out a.h5"


def test_the_example_is_understood_without_a_warning(cli):
    result = cli("inspect --strict --json --out a.html --project", EXAMPLE / "farm.toml").json
    problem = wl.load_problem(project=EXAMPLE / "farm.toml", strict=True)
    assert (result["mean_speed_ms"], result["warnings"]) == (problem.rose.mean_speed_ms, [])
    wrecks_km2 = result["site"]["area_km2"] - result["usable_area_km2"]
    assert wrecks_km2 == pytest.approx(4 * 3.1416 * 0.112**2, rel=0.03)
    assert Path("a.html").read_text("utf-8").count("<img") == 3
    assert "already exists" in cli("inspect --radius 9 --out a.html").err


@pytest.mark.parametrize(
    ("flag", "path", "part", "shown"),
    [
        ("--wind", STUCK, "wind", "speed 'Spd80m', direction 'Dir78m'"),
        ("--boundary", EXAMPLE / "lease.geojson", "site", "2 polygons with 1 hole"),
        ("--turbine-type", EXAMPLE / "turbine.wtg", "turbine", "rotor 112 m"),
    ],
)
def test_one_file_alone(cli, flag, path, part, shown):
    result = cli("inspect --json", flag, path).json
    assert [key for key in ("site", "turbine", "wind") if result[key]] == [part]
    assert shown in cli("inspect --out a.html", flag, path).out


def test_nothing_to_inspect(cli):
    assert "give a site, a --wind file" in cli("inspect --shear 0.1").err


def test_names_in_a_file_stay_text_on_the_page(cli):
    write("w.csv", STUCK.read_text().replace("Spd80m", "<script>x"))
    assert cli("inspect --wind w.csv --wind-columns 2,3 --out a.html").status == 0
    page = Path("a.html").read_text("utf-8")
    assert ("<script>" in page, "&lt;script&gt;x" in page) == (False, True)


def test_a_warning_stands_apart_everywhere(cli):
    result = cli(f"{SMALL} --json --wind", STUCK)
    warning = result.json["warnings"][0]
    assert ("is stuck" in warning, warning in result.json["notices"]) == (True, False)
    assert f"Warning: {warning}" in result.err
    assert result.json["usable_area_km2"] == pytest.approx(3.14159 * 0.36)
    assert warning in wl.load_run("a.h5").problem.warnings
    page = Path("a.html").read_text("utf-8")
    assert page.index("is stuck") < page.index("AEP after wakes")
    assert f"Warning: {warning}" in cli("evaluate a.h5").err
    assert cli("evaluate a.h5 --strict --json --wind", EXAMPLE / "mast.tab").json["warnings"] == []


def test_strict_makes_a_warning_an_error_before_any_search(cli):
    result = cli(f"{SMALL} --strict --wind", STUCK)
    assert (result.status, result.err.count("\n"), list(Path().iterdir())) == (2, 1, [])
    with pytest.raises(wl.InputError, match="is stuck"):
        wl.load_problem(radius_m=600, turbines=3, wind=STUCK, strict=True)


def test_strict_keeps_a_run_whose_result_is_warned_of(cli):
    result = cli("optimize --case iea37-16 --evaluations 2000 --strict --out a.h5")
    assert (
        result.status,
        "comes from having only" in result.err,
        wl.load_run("a.h5").finished,
    ) == (
        2,
        True,
        True,
    )


def test_choices_ignore_letter_case(cli):
    write("p.toml", 'method = "PAPER"\nwake = "Jensen"\n[reef]\nvariant = "CRO"\n')
    assert cli(f"{SMALL} --project p.toml").status == 0
    run = wl.load_run("a.h5")
    assert (run.settings.method, run.problem.wake.name) == ("paper", "jensen")
