import inspect
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write

import windlayout as wl
from windlayout.cli import windlayout as group
from windlayout.inputs.options.catalog import OPTIONS, PROBLEM
from windlayout.problem import is_same

SMALL = "radius = 600\nturbines = 4\n"


def test_init_gives_the_layout_of_the_same_options_on_the_command_line(cli):
    assert 'windlayout optimize --project "my farm/farm.toml"' in cli("init", "my farm").out
    short = "--evaluations 300 --directions 12 --json"
    by_project = cli(f"optimize {short} --project", "my farm/farm.toml").json
    files = {"--boundary": "lease.geojson", "--exclude": "wrecks.shp", "--wind": "mast.tab"}
    files["--turbine-type"] = "turbine.wtg"
    words = [word for flag, name in files.items() for word in (flag, EXAMPLE / name)]
    by_flags = cli(f"optimize {short} --turbines 40 --min-spacing 4D --turbulence 7%", *words).json
    first, second = (wl.load_run(result["run_file"]) for result in (by_project, by_flags))
    np.testing.assert_array_equal(first.xy_m, second.xy_m)
    assert shlex.split(first.command)[2:4] == ["--project", "my farm/farm.toml"]


def test_init_writes_nothing_if_any_of_its_files_is_there(cli):
    write("mast.tab", "mine")
    assert "mast.tab already exists" in cli("init").err
    assert [path.name for path in Path().iterdir()] == ["mast.tab"]
    assert cli("init --force").status == 0


def test_every_commented_key_of_the_example_works(cli):
    cli("init")
    text = Path("farm.toml").read_text()
    write("neighbours.csv", "lon,lat\n4.5,55.2")
    write("built.csv", "lon,lat\n4.56,55.2")
    keys, tables = re.sub(r"^# ([a-z-]+ = |\[)", r"\1", text, flags=re.MULTILINE).split("# Tables")
    problem = wl.load_problem(project=write("keys.toml", keys))
    assert (problem.site.setback_m, problem.losses) == (56, {"other losses": 0.1})
    assert (problem.rows.directions, problem.seabed.max_depth_m, problem.warnings) == (2, 38, ())
    problem = wl.load_problem(project=write("tables.toml", f"{SMALL}#{tables}"))
    assert (len(problem.losses), problem.uncertainty) == (2, {"wind": 0.04, "energy": 0.05})
    assert problem.costs.turbine_per_kw == 1500


def test_each_declared_option_is_a_flag_and_a_keyword():
    flags = {parameter.name for parameter in group.commands["optimize"].params}
    assert flags == {*OPTIONS, "h", "help"}
    assert list(inspect.signature(wl.load_problem).parameters) == ["base", *PROBLEM]
    with pytest.raises(TypeError, match="unexpected keyword argument 'radius'"):
        wl.load_problem(radius=900)


def test_help_is_in_groups(cli):
    headings = re.findall(r"^(\w[\w, ]+):$", cli("optimize --help").out, re.MULTILINE)
    assert headings[:7] == ["Project", "Site", "Turbine", "Constraints", "Wind", "Wakes", "Losses"]
    assert headings[7:] == ["Cables, depth and cost", "Search", "Output"]


@pytest.mark.parametrize("key", ["hub-height", "hub_height", "hub_height_m", "Hub-Height"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_spellings_of_a_key(key, encoding):
    path = write("p.toml", f"{SMALL}{key} = 95\r\nturbine_type = 'IEA37-10MW'", encoding)
    turbine = wl.load_problem(project=path).turbine
    assert (turbine.hub_height_m, turbine.rotor_diameter_m) == (95, 198)


def test_paths_are_relative_to_the_file_and_options_to_the_working_folder():
    Path("a@b").mkdir()
    write("a@b/site.csv", "x,y\n0,0\n2000,0\n0,2000\n")
    write("a@b/pit.csv", "zone,x,y\na,300,300\n")
    write("site.csv", "x,y\n0,0\n1000,0\n0,1000\n")
    path = write("a@b/p.toml", 'boundary = "site.csv"\nexclude = "pit.csv@2D"\nturbines = 3')
    site = wl.load_problem(project=path).site
    assert (site.outline.area, site.exclusions[0].buffer_m) == (2e6, 260)
    assert wl.load_problem(project=path, boundary="site.csv").site.outline.area == 5e5


def test_an_option_overrides_its_key_and_the_alternatives_to_it():
    path = write("p.toml", SMALL + "setback = 50")
    problem = wl.load_problem(project=path, case="iea37-16", turbines=16, setback=0)
    assert is_same(problem, wl.load_case("iea37-16"))


def test_exclusions_that_an_option_replaces_are_named():
    for name in "ab":
        write(f"{name}.csv", "zone,x,y\na,0,0\n")
    path = write("p.toml", SMALL + 'exclude = ["a.csv"]')
    problem = wl.load_problem(project=path, exclude=["b.csv"])
    assert [zone.name for zone in problem.site.exclusions] == ["b.csv"]
    assert "leaves out 'a.csv'" in problem.warnings[0]


def test_flags_override_settings_which_override_the_project(cli):
    search = 'seed = 2\neffort = "thorough"\nmethod = "paper"\nsubstrates = ["blx", "cauchy"]\n'
    write("p.toml", f"{SMALL}{search}out = 'a.h5'\n[reef]\ntau = 2.0\nsize = 9\n")
    write("s.toml", "seed = 3\ntime_limit_s = 500\n[reef]\nsize = 8\n")
    assert cli("optimize --project p.toml --settings s.toml --evaluations 50").status == 0
    settings = wl.load_run("a.h5").settings
    assert (settings.method, settings.seed, settings.effort) == ("paper", 3, None)
    assert settings.reef == {"tau": 2, "size": 8, "substrates": ("blx", "cauchy")}


def test_evaluate_and_sweep_take_a_project(cli):
    write("p.toml", SMALL + "evaluations = 50")
    write("l.csv", "x,y\n0,700\n")
    result = cli("evaluate l.csv --project p.toml --json")
    assert result.json["boundary_margin_m"] == -100
    assert "has 1 turbine, not 4 as in the project" in result.err
    rows = cli("sweep --project p.toml --turbines 2:3 --json").json["results"]
    assert wl.load_run(rows[1]["run_file"]).settings.evaluations == 50


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("turbine-typ = 'a'", "unknown key 'turbine-typ'; the nearest is 'turbine-type'"),
        ("spacing = 300", "the nearest is 'min-spacing'"),
        ("[reefs]\nsize = 3", "the nearest is 'reef'"),
        ("[reef]\nsise = 3", "the nearest is 'size'"),
        ("[reef]\nseed = 3", r"seed is under \[reef\]"),
        ("reef = 3", "must be a table"),
        ("hub-height = 90\nhub_height = 80", "twice"),
        ("seed = '3'", "seed must be a whole number, not '3'"),
        ("shear = true", "shear must be a number"),
        ("exclude = [3]", "exclude must be a list of file names"),
        ("effort = 'fast'", "unknown effort 'fast'"),
        ("min-spacing = 4D", "needs quotes"),
        (r'wind = "data\mast.tab"', "single quotes"),
        (r'turbine-type = "data\turbine.wtg"', "single quotes"),
        ("force = true", "give --force as an option"),
        ("scheduler = 'tcp://127.0.0.1:1'", "give --scheduler as an option"),
    ],
)
def test_a_bad_project_is_refused_by_name(text, cause):
    with pytest.raises(wl.InputError, match=rf"^p\.toml: .*{cause}"):
        wl.load_problem(project=write("p.toml", SMALL + text))
