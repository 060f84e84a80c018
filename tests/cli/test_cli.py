import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLE, FIGURES, ROOT, write

import windlayout as wl
from windlayout.cli import windlayout as group
from windlayout.cli.console import show_table
from windlayout.domain.wakes import WAKES
from windlayout.engine.settings import METRICS, VARIANTS
from windlayout.engine.substrates import SUBSTRATES
from windlayout.outputs.exporting import FORMATS
from windlayout.search.population.paper import PAPER_EVALUATIONS
from windlayout.support.facts import Table
from windlayout.support.resources import data_file

SMALL = "optimize --radius 600 --turbines 4 --evaluations 200"


@pytest.mark.draws
def test_the_main_job(cli):
    result = cli("optimize --radius 1300 --turbines 16 --effort quick --json").json
    assert result["aep_mwh"] > 419_935.79
    assert (result["feasible"], result["case"]) == (True, "iea37-16")
    assert result["rank"] <= 2
    assert result["seconds"] > 0
    assert Path(result["report_file"]) == Path("reports/circle-1300m-16-seed1.html")
    assert "Ranking among published results" in Path(result["report_file"]).read_text("utf-8")
    assert cli(f"evaluate {result['run_file']} --json").json["aep_mwh"] == result["aep_mwh"]


def test_a_default_name_never_replaces_a_run_and_the_stored_command_repeats_it(cli):
    first = cli(f"{SMALL} --seed 3 --metric success --json --name", "../My farm").json
    again = cli("", *shlex.split(wl.load_run(first["run_file"]).command)[1:], "--json").json
    assert again["aep_mwh"] == first["aep_mwh"]
    assert Path(again["run_file"]) == Path("reports/My-farm-4-seed3-2.h5")


def test_options_override_a_settings_file(cli):
    write("s.toml", 'seed = 9\neffort = "thorough"\n[reef]\nvariant = "cro"\ntau = 2.0\n')
    cli(f"{SMALL} --settings s.toml --variant PCRO-SL --substrates blx,two-point --out a.h5")
    run = wl.load_run("a.h5")
    assert (run.settings.seed, run.settings.effort, run.history.substrates) == (
        9,
        None,
        ("blx", "two-point"),
    )
    assert (run.settings.reef["variant"], run.settings.reef["tau"]) == ("pcro-sl", 2)


def test_an_initial_run_brings_its_problem(cli, run_file, case_run):
    assert (
        cli(f"optimize --initial {run_file} --evaluations 50 --json").json["aep_mwh"]
        >= case_run.aep_mwh
    )


def test_an_infeasible_layout_is_scored_and_flagged(cli):
    write("l.csv", "x,y\n0,0\n100,0\n0,1400\n")
    result = cli("evaluate l.csv --radius 1300 --json").json
    assert (result["feasible"], result["rank"]) == (False, None)
    assert [violation["turbines"] for violation in result["violations"]] == [[1, 2], [3]]
    assert "turbine 3 is 100.0 m outside" in cli("evaluate l.csv --radius 1300").out
    without_site = cli("evaluate l.csv --json").json
    assert (without_site["aep_mwh"], without_site["boundary_margin_m"]) == (
        pytest.approx(result["aep_mwh"]),
        None,
    )


def test_evaluate_finds_the_problem_of_a_file(cli, run_file, case_run):
    assert cli(f"evaluate {run_file} --directions 360 --json").json["aep_mwh"] == pytest.approx(
        case_run.fine_aep_mwh, rel=1e-13
    )
    cli(f"export {run_file} --format iea37 --out a.yaml")
    assert cli("evaluate a.yaml --json").json["case"] == "iea37-16"
    cli(f"export {run_file} --format windio --out b.yaml")
    assert cli("evaluate b.yaml --directions 16 --json").json["aep_mwh"] == pytest.approx(
        case_run.aep_mwh
    )


def test_evaluate_a_layout_in_degrees(cli, example_run):
    write("l.geojson", wl.export(example_run, "geojson"))
    files = ["--wind", EXAMPLE / "mast.tab", "--turbine-type", EXAMPLE / "turbine.wtg"]
    assert cli("evaluate l.geojson --directions 36 --json", *files).json[
        "aep_mwh"
    ] == pytest.approx(example_run.aep_mwh, 1e-4)


def test_compare_lists_everyone_and_marks_breaches(cli):
    rankings = cli("compare --json").json["rankings"]
    assert [len(ranking["entries"]) for ranking in rankings] == [15, 13, 14]
    twelfth = next(entry for entry in rankings[0]["entries"] if entry["name"] == "Participant 12")
    assert (twelfth["rank"], twelfth["feasible"], twelfth["outside_m"]) == (2, False, 3.52)
    assert "3.52 m outside" in cli("compare --case iea37-16").out


def test_the_ranking_marks_breaches_from_a_centimetre_and_json_keeps_them_all(cli):
    entries = cli("compare --case iea37-16 --json").json["rankings"][0]["entries"]
    second = next(entry for entry in entries if entry["name"].startswith("Participant 2"))
    assert (second["outside_m"], second["feasible"]) == (1.62e-5, False)
    rows, _, notes = cli("compare --case iea37-16").out.partition("× marks")
    assert (rows.count("×"), "by 1 cm or more" in notes) == (1, True)


def test_one_turbine_on_a_fine_rose_reads_well(cli):
    write("w.csv", "wd,ws,f\n0,8.3,0.3\n90,7.1,0.7\n")
    results = [
        cli("optimize --radius 90 --turbines 1 --wind w.csv --out a.h5"),
        cli("evaluate a.h5"),
    ]
    texts = [result.out for result in results] + [Path("a.html").read_text("utf-8")]
    for text in texts:
        assert re.search(r"AEP after wakes\D+6,724 MWh", text)
        assert not re.search(r"1 turbines|-0\.0+%|fine rose|\w\(s\)", text)


def test_a_narrow_terminal_never_cuts_a_number(capfd, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "20")
    show_table(Table("ABC", [("1.23e-76", "4.56e-76", "7.89e-76")] * 2, range(3)), optional=[1])
    text = capfd.readouterr().out
    assert (text.count("1.23e-76"), text.count("4.56"), text.count("7.89e-76")) == (2, 0, 2)


def test_a_run_of_another_problem_is_never_ranked(cli, run_file):
    wl.optimize(
        wl.load_problem(radius_m=2000, turbines=16, name="iea37-16"), evaluations=50, out="wide.h5"
    )
    result = cli(f"compare {run_file} wide.h5 --case iea37-16 --json").json
    assert [entry["name"] for entry in result["rankings"][0]["entries"] if not entry["source"]] == [
        "run.h5"
    ]
    assert [entry["name"] for entry in result["unranked"]] == ["wide.h5"]


def test_report_redraws_only_its_own_page(cli, run_file):
    assert [cli(f"report {run_file}").status for _ in range(2)] == [0, 0]
    write("run.html", "mine")
    assert cli(f"report {run_file}").status == 2
    assert cli(f"resume {run_file}").status == 0
    assert Path("run.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("optimize", "give a site"),
        ("optimize --radius 900", "--turbines"),
        ("optimize --radius 0 --turbines 4", "radius must be above zero"),
        ("optimize --radius -5 --turbines 4", "radius must be above zero"),
        ("optimize --radius nan --turbines 4", "finite"),
        ("optimize --radius 1e300 --turbines 4", "at most"),
        ("optimize --radius wide --turbines 4", "not a valid float"),
        ("optimize --radius 900 --turbines 0", "at least 1"),
        ("optimize --radius 900 --turbines 99999999999", "at most 5,000"),
        ("optimize --radius 300 --turbines 50", "cannot fit"),
        ("optimize --radius 900 --case iea37-16", "each give a site"),
        ("optimize --case iea37-17", "unknown case"),
        (f"{SMALL} --min-spacing 0", "spacing must be above zero"),
        (f"{SMALL} --min-spacing nanD", "such as 260, 2D, 1.1H"),
        (f"{SMALL} --time-limit nan", "finite"),
        (f"{SMALL} --time-limit -1", "above zero"),
        (f"{SMALL} --seed -1", "seed"),
        (f"{SMALL} --workers 0", "workers"),
        (f"{SMALL} --runs 0", "runs"),
        (f"{SMALL} --directions 0", "directions"),
        (f"{SMALL} --effort quick", "not both"),
        (f"{SMALL} --wake jensen --wake-ceps 0.2", "no parameter ceps"),
        (f"{SMALL} --shear 0.1", "--wind"),
        (f"{SMALL} --crs nonsense", "unknown coordinate system"),
        (f"{SMALL} --wind absent.tab", "absent.tab: no such file"),
        (f"{SMALL} --turbine-type v999", "not a built-in"),
        (f"{SMALL} --metric success:median", "unknown statistic"),
        (f"{SMALL} --settings junk.h5", "not valid TOML"),
        (f"{SMALL} --initial run.h5", "16 turbines, but 4"),
        (f"{SMALL} --out run.h5", "already exists"),
        (f"{SMALL} --out run.h5/a.h5", "cannot be written"),
        (f"{SMALL} --out .", "is a folder"),
        (f"{SMALL} --out a.html", "names the run file"),
        (f"{SMALL} --out {'a' * 300}.h5", "cannot be written"),
        ("sweep --radius 900 --turbines 9:3", "rising range"),
        ("evaluate absent.csv", "no such file"),
        ("evaluate . --radius 9", "is a folder"),
        ("evaluate junk.h5", "not a run file"),
        ("export absent.h5", "no such file"),
        ("export run.h5 --format dwg", "unknown format"),
        ("export run.h5 --out junk.h5", "already exists"),
        ("report junk.h5", "not a run file"),
        ("report run.h5 --out a.doc", "must end in"),
        ("report run.h5 --figure cat", "has no figure"),
        ("resume absent.h5", "no such file"),
        ("compare junk.h5", "not a run file"),
        ("benchmark functions --functions F16", "unknown function"),
        ("fly", "No such command"),
    ],
    ids=lambda value: value[-40:],
)
def test_bad_input_is_one_line_and_status_2_and_nothing_is_lost(cli, run_file, line, cause):
    write("junk.h5", "junk")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = cli(line)
    assert (result.status, result.out) == (2, "")
    (error,) = (text for text in result.err.splitlines() if not text.startswith("Compiling"))
    assert error.startswith("Error: ")
    assert cause in error
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


@pytest.mark.parametrize(
    ("command", "names"),
    [
        (
            "optimize",
            [
                *WAKES,
                *VARIANTS,
                *METRICS,
                *SUBSTRATES,
                *data_file("cases")["cases"],
                *data_file("turbines"),
            ],
        ),
        ("export", FORMATS),
        ("report", FIGURES),
    ],
)
def test_help_names_every_choice(command, names):
    text = " ".join(
        getattr(option, "help", None) or "" for option in group.commands[command].params
    )
    assert [name for name in names if name not in text] == []


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", ROOT / "cli.py", "optimize", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "--radius" in result.stdout
    assert [
        name for name in ("numpy", "numba", "rich", "matplotlib") if f" {name}\n" in result.stderr
    ] == []


def test_only_the_first_run_compiles_and_says_so(run_file, tmp_path):
    command = [sys.executable, ROOT / "cli.py", "evaluate", run_file]
    environment = os.environ | {"WINDLAYOUT_CACHE_DIR": str(tmp_path / "cache")}
    results = [
        subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    ]
    assert ["Compiling" in result.stderr for result in results] == [True, False]
    assert list((tmp_path / "cache").rglob("*.nbi"))


def test_every_public_name_exists():
    assert all(getattr(wl, name) for name in wl.__all__)
    assert {"Evaluation", "Problem", "optimize", "__version__"} <= set(wl.__all__)


@pytest.mark.parametrize("command", ["optimize", "evaluate", "inspect", "sweep"])
def test_short_help_fits_a_screen_and_long_help_has_every_option(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    short, whole = (cli(f"{command} {flag}").out for flag in ("-h", "--help"))
    assert len(short.splitlines()) <= 50
    assert ("--boundary FILE" in short, "--wake-ceps" in short) == (True, False)
    flags = [flag for option in group.commands[command].params for flag in option.opts]
    assert [flag for flag in flags if flag.startswith("--") and flag not in whole] == ["--help"]


def test_the_help_gives_the_true_budget_of_the_papers_method(cli):
    assert f"{PAPER_EVALUATIONS:,}" in cli("optimize --help").out
