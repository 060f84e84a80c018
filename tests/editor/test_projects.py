"""Inputs, scenarios and the project file. The commands must give what the screen shows."""

import shutil
import tomllib
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import shapely
from conftest import EXAMPLE, ROOT, write
from editing import CIRCLE, HILLS, process_until_killed, serving

import windlayout as wl

SQUARE = [[0, 0], [2500, 0], [2500, 2500], [0, 2500]]
COMMENTED = """# The north lease.
name = "North"  # As on the permit.
Min_Spacing = "3D"
radius = 1300
turbines = 6

# Shares of the energy.
[losses]
availability = "3%"  # From the contract.

[scenarios.tall]
# Needs a larger crane.
hub-height = 140
"""


def assert_the_commands_agree(editor, cli):
    """For the shown scenario, both by the project's own layout and by a saved run."""
    state = editor.settled()
    results = state["results"]
    project = editor.save("save-project")
    scenario = ["--scenario", state["scenario"]] if state["scenario"] else []
    for words in (["--project", project, *scenario], [editor.save()]):
        evaluated = cli("evaluate --json", *words).json
        assert evaluated["aep_mwh"] == pytest.approx(results["aep_mwh"], rel=1e-12)
        messages = [[one["message"] for one in own["violations"]] for own in (evaluated, results)]
        assert messages[0] == messages[1]
        assert evaluated["turbine_names"] == [one["name"] for one in state["turbines"]]
    return results


def screen(editor):
    state = editor.settled()
    fields = {key: (one["value"], one["entries"]) for key, one in editor.fields().items()}
    return state["turbines"], state["scenarios"], fields, state["results"]["aep_mwh"]


def random_edit(rng, editor, step):
    state = editor.settled()
    scene = editor.ask("scene")
    xy = rng.uniform(100, 2400, 2).round().tolist()
    some = [int(n) for n in rng.choice([one["number"] for one in state["turbines"]], 2)]

    def any_of(*values):
        return values[rng.integers(len(values))]

    def typing(key, *texts):
        return "set", {"key": key, "text": any_of(*texts)}

    box = shapely.get_coordinates(shapely.Point(xy).buffer(300, quad_segs=1)).tolist()
    return any_of(
        typing("hub-height", "90", "125.5", "", "-3"),
        typing("turbine-type", "iea37-10mw", "iea37-3.35mw", "big"),
        typing("min-spacing", "3D", "5Dx3D", "600", ""),
        typing(any_of("turbines", "setback"), "5", "8"),
        typing("capacity", "40MW"),
        typing(any_of("losses.electrical", "losses", "uncertainty.wind"), "2%", ""),
        typing("types.big.hub-height", "130", "150"),
        typing("wake", "jensen", "bastankhah", ""),
        ("move", {"turbines": some, "xy": xy}),
        ("move", {"turbines": some[:1], "xy": xy}),
        ("add", {"xy": xy}),
        ("delete", {"turbines": some[:1]}),
        ("rename", {"turbine": some[0], "name": f"WEA {step}"}),
        ("lock", {"turbines": some, "is_locked": any_of(False, False, True)}),
        ("retype", {"turbines": some[:1], "kind": any_of(0, 1)}),
        ("draw", {"kind": any_of("zone", "line", "dwelling"), "corners": box}),
        ("draw", {"kind": "boundary", "corners": [*SQUARE, [-xy[0], xy[1]]]}),
        ("remove-zone", {"key": any_of(*scene["zones"] or [""])}),
        ("add-scenario", {"name": f"Plan {step}"}),
        ("show-scenario", {"name": any_of(*state["scenarios"])[0]}),
        *[("undo", {}), ("undo", {}), ("redo", {})],
    )


@pytest.mark.parametrize("seed", range(2))
def test_random_inputs_edits_undos_and_restarts_agree_with_evaluate(seed, cli):
    rng = np.random.default_rng(seed)
    write("site.csv", "x,y\n0,0\n2500,0\n2500,2500\n0,2500\n")
    write("mixed.csv", "zone,x,y\nnest,400,400\npond,900,900\npond,1100,900\npond,900,1100\n")
    write("built.csv", "name,x,y\nOld 1,200,2300\nOld 2,900,2300\n")
    write("house.csv", "x,y\n1250,-600\n")
    write(
        "farm.toml",
        'boundary = "site.csv"\nexclude = ["mixed.csv"]\nkeep = "built.csv"\nturbines = 7\n'
        'turbine-type = "iea37-3.35mw"\ndwellings = "house.csv"\nsound-power = 105\n'
        'noise-limit = 40\n[types.big]\nturbine = "iea37-10mw"\n',
    )
    done = set()
    violations = 0
    with ExitStack() as running:
        editor = running.enter_context(serving("--project", "farm.toml"))
        for step in range(1, 61):
            before = screen(editor)
            route, asked = random_edit(rng, editor, step)
            label = editor.ask("state")["undo"]
            status, answer = editor.attempt(route, **asked)
            assert status in (200, 400), answer
            if status == 400:
                editor.ask("dismiss", key=asked.get("key", ""))
                assert screen(editor) == before
            elif route not in ("undo", "redo", "show-scenario") and answer["undo"] != label:
                after = screen(editor)
                editor.ask("undo")
                assert screen(editor) == before, (route, asked)
                editor.ask("redo")
                assert screen(editor) == after
            done |= {route} if status == 200 else set()
            if step % 15 == 8:
                before = screen(editor)
                scenario = editor.ask("state")["scenario"]
                running.close()
                editor = running.enter_context(serving("--project", "farm.toml"))
                editor.ask("show-scenario", name=scenario)
                assert screen(editor) == before
            if step % 15 == 0:
                violations += assert_the_commands_agree(editor, cli)["violation_count"]
    assert violations
    assert {"set", "move", "draw", "undo", "add-scenario"} <= done


def test_save_project_keeps_comments_order_and_spelling(cli):
    write("farm.toml", COMMENTED)
    with serving("--project", "farm.toml") as editor:
        editor.set(min_spacing="4D", setback=50, **{"losses.electrical": "2%"})
        editor.ask("draw", kind="zone", corners=[[0, 0], [300, 0], [0, 300]])
        editor.ask("delete", turbines=[1])
        editor.ask("show-scenario", name="tall")
        editor.set(setback="", costs="onshore", **{"costs.turbine-per-kw": 900})
        assert_the_commands_agree(editor, cli)
        assert editor.ask("state")["is_saved"]
    text = Path("farm.toml").read_text("utf-8")
    kept = [line for line in COMMENTED.splitlines() if "#" in line or "[" in line]
    assert [line for line in text.splitlines() if line in kept] == kept
    project = tomllib.loads(text)
    assert (project["Min_Spacing"], project["turbines"], project["setback"]) == ("4D", 5, 50)
    assert project["scenarios"]["tall"] == {
        "hub-height": 140,
        "setback": "none",
        "layout": "layouts/farm-tall.h5",
        "costs": {"preset": "onshore", "turbine-per-kw": 900},
    }
    assert not list(Path("reports").glob(".*"))


def test_a_file_that_changed_on_disk_is_never_overwritten():
    write("farm.toml", COMMENTED)
    with serving("--project", "farm.toml") as editor:
        editor.set(hub_height=95)
        write("farm.toml", theirs := f"# Checked.\n{COMMENTED}")
        said = editor.ask("save-project")["message"]["text"]
    assert ("farm-2.toml" in said, "changed by another program" in said) == (True, True)
    assert Path("farm.toml").read_text("utf-8") == theirs
    assert wl.load_problem(project="farm-2.toml").turbine.hub_height_m == 95


def test_unsaved_edits_join_what_was_changed_in_the_file_meanwhile():
    write("pond.csv", "x,y\n0,-900\n50,-900\n50,-850\n")
    write("farm.toml", COMMENTED)
    with serving("--project", "farm.toml") as editor:
        editor.set(hub_height=95)
        editor.ask("draw", kind="zone", corners=[[0, 0], [300, 0], [0, 300]])
    write("farm.toml", f'exclude = ["pond.csv"]\nsetback = 40\n{COMMENTED}')
    with serving("--project", "farm.toml") as editor:
        fields = editor.fields()
    assert (fields["hub-height"]["value"], fields["setback"]["value"]) == ("95", "40")
    assert [one["name"] for one in fields["exclude"]["entries"]] == ["zone 1 (drawn)", "pond.csv"]


def test_inputs_that_need_each_other_wait_for_each_other():
    with serving(*CIRCLE) as editor:
        before = editor.settled()["results"]["aep_mwh"]
        assert editor.upload("wind", ("junk.tab", b"no wind here"))[0] == 400
        for key, text in (
            ("turbine-type", "generic"),
            ("noise-limit", "40"),
            ("rated-power", "5MW"),
        ):
            assert editor.attempt("set", key=key, text=text)[0] == 400
        assert editor.settled()["results"]["aep_mwh"] == before
        editor.set(rotor_diameter=150)
        assert editor.fields()["turbine-type"]["refused"]["error"].endswith(
            "“Rated power” and “Hub height”"
        )
        editor.set(hub_height=120)
        assert editor.upload("dwellings", ("house.csv", b"x,y\n2000,0\n"))[0] == 400
        editor.set(sound_power=105)
        results = editor.settled()["results"]
        assert [key for key, one in editor.fields().items() if "refused" in one] == ["wind"]
        assert (results["capacity_mw"], "noise" in results["checked"]) == (45, True)
        editor.upload("turbine-type", EXAMPLE / "turbine.wtg")
        fields = editor.fields()
    assert fields["rated-power"]["value"] == ""
    assert "for the former “Turbine”" in fields["rotor-diameter"]["messages"][0]["text"]
    assert sorted(path.name for path in Path("inputs").iterdir()) == ["house.csv", "turbine.wtg"]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("hub-height", " 120,5 m", "120.5"),
        ("hub-height", "1,250", None),
        ("hub-height", "nan", None),
        ("turbines", "7.5", None),
        ("turbines", "0", None),
        ("air-density", "1.150", "1.15"),
        ("setback", "1,000", None),
        ("min-spacing", "3 d", "3 d"),
        ("turbulence", "7 %", "7 %"),
        ("name", "12", "12"),
        ("substation", "west", None),
    ],
)
def test_a_typed_value_is_read_rightly_or_refused(key, text, value):
    with serving(*CIRCLE) as editor:
        status, _ = editor.attempt("set", key=key, text=text)
        field = editor.fields()[key]
    assert (status, "refused" in field) == ((200, False) if value else (400, True))
    assert field["value"] == (value or text)


def test_a_killed_server_loses_nothing_of_a_project_that_was_never_saved(cli):
    with process_until_killed() as editor:
        editor.enter("new")
        editor.upload("boundary", EXAMPLE / "lease.geojson")
        editor.set(turbines=3, name="Lost")
    with serving() as editor:
        editor.enter("new")
        assert editor.fields()["name"]["value"] == ""
        editor.enter("leave")
        (listed,) = editor.hello()["projects"]
        assert (listed["path"], listed["is_unsaved"]) == ("new-farm/farm.toml", True)
        editor.enter("open", path=listed["path"])
        assert editor.fields()["name"]["value"] == "Lost"
        assert_the_commands_agree(editor, cli)
    assert sorted(path.name for path in Path().iterdir()) == ["new-farm", "reports"]


def test_a_run_becomes_a_project_even_without_its_files(cli):
    shutil.copytree(HILLS, "site")
    problem = wl.load_problem(project="site/farm.toml", turbines=3, directions=12, terrain="none")
    xy_m = problem.site.origin_m + [[-900, 0], [-900, 900], [900, 900]]
    problem.evaluate(xy_m).save("run.h5")
    for name in ("houses.csv", "land.csv", "example-3.6mw.csv", "road.geojson"):
        Path("site", name).unlink()
    with serving("run.h5") as editor:
        editor.set(hub_height=120)
        editor.ask("set-entry", key="exclude", entry="site/road.geojson@180", suffix="900")
        assert assert_the_commands_agree(editor, cli)["violation_count"]
    project = tomllib.loads(Path("run.toml").read_text("utf-8"))
    assert (project["exclude"], project["wind"]) == (["inputs/road.geojson@900"], "site/hills.wrg")


@pytest.mark.parametrize("name", ["v1-finished", "v3-finished", "v7-finished"])
def test_the_inputs_of_an_older_run_can_be_changed(name, cli):
    shutil.copy(ROOT / "tests/release/run_files" / f"{name}.h5", "old.h5")
    with serving("old.h5") as editor:
        before = editor.settled()["results"]
        assert before["aep_mwh"] == pytest.approx(wl.load_run("old.h5").aep_mwh, rel=1e-10)
        x, y = editor.settled()["turbines"][-1]["xy"]
        editor.ask("draw", kind="zone", corners=[[x - 50, y - 50], [x + 50, y - 50], [x, y + 50]])
        editor.set(wake="jensen")
        shown = editor.settled()["results"]
        evaluated = cli("evaluate --json", editor.save()).json
        status, answer = editor.attempt("save-project")
    assert evaluated["aep_mwh"] == shown["aep_mwh"] != before["aep_mwh"]
    assert (status, "again, and then save" in answer["error"]) == (400, True)


def test_a_project_whose_file_is_gone_opens_from_the_start_page_to_be_mended():
    write("farm.toml", 'radius = 900\nturbines = 3\nwind = "gone.tab"\nexclude = ["lost.shp"]\n')
    with serving() as editor:
        editor.enter("open", path="farm.toml")
        assert "no such file" in editor.ask("scene")["error"]
        editor.ask("set-entry", key="exclude", entry="lost.shp", suffix=None)
        assert editor.upload("wind", EXAMPLE / "mast.tab")[0] == 200
        assert len(editor.places()) == 3


def test_a_site_is_drawn_at_a_real_place_or_over_a_reference_layer(cli):
    with serving() as editor:
        editor.enter("new")
        editor.ask("locate", lon_lat=[9.48, 51.62])
        assert editor.ask("scene")["crs"] == "EPSG:32632"
        editor.enter("leave")
        editor.enter("new")
        editor.upload("layers", EXAMPLE / "lease.geojson")
        (layer,) = editor.ask("scene")["references"]
        editor.ask("draw", kind="boundary", corners=layer["lines"][0])
        editor.set(capacity="20MW")
        editor.upload("exclude", *EXAMPLE.glob("wrecks.*"))
        assert_the_commands_agree(editor, cli)
        site = wl.load_problem(project="new-farm/farm.toml").site
    assert site.area_km2 == pytest.approx(shapely.Polygon(layer["lines"][0]).area / 1e6, rel=1e-4)
    assert (site.source_crs, len(site.exclusions)) == ("EPSG:4326", 1)


def test_a_size_that_is_typed_for_a_waiting_file_is_not_called_the_former_turbines():
    with serving(*CIRCLE) as editor:
        editor.upload("turbine-type", EXAMPLE / "turbine.wtg")
        curve = b"speed,power (kW),ct\n3,0,0.8\n8,2000,0.8\n12,5000,0.5\n25,5000,0.1\n"
        assert editor.upload("turbine-type", ("curve.csv", curve))[0] == 400
        editor.set(rotor_diameter=150)
        editor.set(hub_height=120)
        assert editor.settled()["results"]["capacity_mw"] == 45
        assert editor.fields()["rotor-diameter"]["messages"] == []


def test_a_turbine_over_a_substation_is_warned_of_with_the_figures():
    with serving(*CIRCLE) as editor:
        x, y = editor.settled()["turbines"][0]["user_xy"]
        editor.set(costs="onshore", substation=f"{x + 10:.1f} {y:.1f}")
        (warning,) = editor.settled()["results"]["warnings"]
    assert "10 m from a substation" in warning
    assert "--" not in warning


def test_an_option_of_zero_on_the_command_line_counts():
    with serving(*CIRCLE, "--min-spacing", "4Dx2D", "--spacing-direction", 0) as editor:
        assert editor.fields()["spacing-direction"]["value"] == "0"
        assert wl.load_run(editor.save()).problem.spacing_ellipse.direction_deg == 0
