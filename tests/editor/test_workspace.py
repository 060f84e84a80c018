"""The server's figures are those of `evaluate`, and nothing that a user has done is lost."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from conftest import write
from editing import CABLED, CIRCLE, MIXED, process_until_killed, serving

import windlayout as wl

QUICK = {"effort": "quick", "objective": "energy"}


def square(x, y, half_m):
    return shapely.get_coordinates(
        shapely.box(x - half_m, y - half_m, x + half_m, y + half_m)
    ).tolist()


def assert_is_as_evaluated(editor, cli):
    state = editor.settled()
    results, evaluated = state["results"], cli("evaluate --json", editor.save()).json
    assert results["aep_mwh"] == evaluated["aep_mwh"]
    shown = [(one["message"], one["turbines"]) for one in results["violations"]]
    assert shown == [(one["message"], one["turbines"]) for one in evaluated["violations"]]
    assert [one["number"] for one in state["turbines"]] == evaluated["turbine_numbers"]
    return results


def drawing(state):
    return state["turbines"], state["stage"]


def test_a_turbine_of_another_type_keeps_it_in_a_drag_a_search_and_a_saved_run(cli):
    with serving(*MIXED) as editor:
        before = editor.settled()["results"]
        assert editor.attempt("retype", turbines=[2], kind=3)[0] == 400
        editor.ask("retype", turbines=[2], kind=1)
        changed = editor.settled()["results"]
        assert changed["capacity_mw"] == pytest.approx(before["capacity_mw"] + 10 - 3.35)
        gain_mwh = editor.ask("estimate", turbines=[2], xy=[300, 400])["gain_mwh"]
        editor.ask("move", turbines=[2], xy=[300, 400])
        moved = editor.settled()["results"]
        assert moved["aep_mwh"] == pytest.approx(changed["aep_mwh"] + gain_mwh)
        editor.ask("optimize", **QUICK)
        found = assert_is_as_evaluated(editor, cli)
        assert found["aep_mwh"] > moved["aep_mwh"]
        assert not found["violations"]
        assert editor.places()[2] == [300, 400]
        saved = cli("evaluate --json", editor.save()).json
    assert [name == "big" for name in saved["turbine_types"]] == [n == 2 for n in range(1, 10)]


def test_a_killed_server_loses_nothing_even_with_half_a_line_written():
    with process_until_killed(*CIRCLE) as editor:
        editor.settled()
        editor.ask("move", turbines=[2], xy=[10, 20])
        editor.ask("delete", turbines=[3])
        before = editor.ask("undo")
    (journal,) = Path("reports").glob(".*.edits")
    write(journal, journal.read_bytes() + b'{"design": {"xy_m": [[1')
    with serving(*CIRCLE) as editor:
        state = editor.settled()
        assert drawing(state) == drawing(before)
        assert state["is_continued"]
        assert 3 not in [one["number"] for one in editor.ask("redo")["turbines"]]
    with serving(*CIRCLE) as editor:
        assert 3 not in editor.places()
        editor.save()
    assert [path.suffix for path in Path("reports").iterdir()] == [".h5"]


def test_runs_are_saved_beside_the_opened_one_which_never_changes(case_run, cli):
    Path("mine").mkdir()
    case_run.save("mine/farm.h5")
    content = Path("mine/farm.h5").read_bytes()
    with serving("mine/farm.h5") as editor:
        assert editor.settled()["results"]["aep_mwh"] == case_run.aep_mwh
        editor.ask("delete", turbines=[2])
        editor.ask("draw", kind="zone", corners=square(*editor.places()[9], 50))
        assert Path(editor.save()) == Path("mine/farm-edit-1.h5")
    assert Path("mine/farm.h5").read_bytes() == content
    saved = "mine/farm-edit-1.h5"
    assert "turbine 9 is 50.0 m inside the exclusion zone 1" in cli(f"evaluate {saved}").out
    rows = cli(f"export {saved} --format csv").out.splitlines()[1:4]
    assert [row.split(",")[0] for row in rows] == ["1", "3", "4"]
    for line in (f"report {saved} --out a.html", f"compare {saved} mine/farm.h5"):
        assert cli(line).status == 0, line
    assert cli(f"optimize --initial {saved} --evaluations 50 --json").json["feasible"]
    with serving("mine/farm.h5") as editor:
        assert [row["name"] for row in editor.ask("comparison")["rows"]] == ["", Path(saved).name]
        state = editor.ask("restore", name=Path(saved).name)
        assert (len(state["turbines"]), len(editor.ask("scene")["zones"])) == (15, 1)
        assert Path(editor.save()).name == "farm-edit-2.h5"


def test_a_search_repairs_the_layout_and_leaves_locked_turbines(cli):
    with serving(*CIRCLE) as editor:
        editor.ask("delete", turbines=[1])
        editor.ask("move", turbines=[4], xy=[100, 50])
        editor.ask("lock", turbines=[4], is_locked=True)
        editor.ask("move", turbines=[5], xy=[100, 50])
        editor.ask("move", turbines=[6], xy=[4000, 0])
        editor.ask("draw", kind="zone", corners=square(*editor.places()[7], 300))
        before = editor.settled()
        assert before["results"]["violation_count"] >= 3
        editor.ask("optimize", **QUICK)
        assert assert_is_as_evaluated(editor, cli)["violations"] == []
        assert editor.places()[4] == [100, 50]
        assert drawing(editor.ask("undo")) == drawing(before)


def test_a_failed_search_leaves_the_layout_and_says_why():
    with serving(*CIRCLE) as editor:
        editor.ask("draw", kind="zone", corners=square(0, 100, 1350))
        before = editor.settled()
        editor.ask("optimize", **QUICK)
        after = editor.settled()
    assert (drawing(after), after["undo"]) == (drawing(before), "Draw zone 1")
    assert after["message"]["is_error"]
    assert "layout is unchanged: " in after["message"]["text"]


def test_a_failed_routing_leaves_the_layout_and_names_the_turbine():
    write("reef.csv", "x,y\n-100,-100\n100,-100\n100,100\n-100,100\n")
    cables = ("--substation", "0,900", "--cables", "5:300", "--cable-exclude", "reef.csv")
    with serving(*CIRCLE, *cables) as editor:
        editor.ask("delete", turbines=[1])
        for number, xy in editor.places().items():
            if max(map(abs, xy)) < 150:
                editor.ask("move", turbines=[number], xy=[300, 300])
        before = editor.ask("move", turbines=[9], xy=[0, 0])
        editor.ask("route")
        after = editor.settled()
    assert drawing(after) == drawing(before)
    assert after["results"]["cables"] is None
    assert "found no cable network: turbine 9 is in" in after["message"]["text"]


def test_routed_cables_are_saved_until_they_are_out_of_date():
    with serving(*CABLED) as editor:
        editor.ask("route")
        results = editor.settled()["results"]
        lcoe = wl.load_run(editor.save()).cost.lcoe_per_mwh
        assert results["costs"][0]["value"] == f"{lcoe:.2f} $/MWh"
        editor.ask("delete", turbines=[1])
        stale = editor.settled()["results"]
        assert stale["are_cables_stale"]
        assert stale["cables"] == results["cables"]
        assert [fact["is_stale"] for fact in stale["costs"]] == [True, True]
        assert wl.load_run(editor.save()).network is None


def test_turbines_that_do_not_fit_can_still_be_thinned_out():
    with serving("--radius", 150, "--turbines", 9) as editor:
        state = editor.settled()
    assert len(state["turbines"]) == 9
    assert state["results"]["violation_count"]
    assert "could not be spread evenly" in state["message"]["text"]


def test_an_estimate_has_the_violations_of_the_move_and_changes_nothing():
    with serving(*CIRCLE) as editor:
        before, to = editor.settled(), np.add(editor.places()[1], [0, -200]).tolist()
        estimate = editor.ask("estimate", turbines=[5], xy=to)
        assert drawing(editor.ask("state")) == drawing(before)
        editor.ask("move", turbines=[5], xy=to)
        results = editor.settled()["results"]
    assert estimate["violations"] == results["violations"] != []
    gain_mwh = results["aep_mwh"] - before["results"]["aep_mwh"]
    assert estimate["gain_mwh"] == pytest.approx(gain_mwh, rel=0.05)


def test_the_page_says_when_kernels_compile(monkeypatch, tmp_path):
    monkeypatch.setenv("WINDLAYOUT_CACHE_DIR", str(tmp_path / "empty"))
    with process_until_killed(*CIRCLE) as editor:
        assert editor.ask("scene")["area"]
        while not (state := editor.ask("state", after=None))["status"]:
            assert not state["is_ready"]
            editor.ask("state", after=state["revision"])
    assert state["status"].startswith("Compiling")
