"""Unsaved edits that meet other inputs are taken up rightly, or set aside with a message."""

import errno
import os
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, write
from editing import CIRCLE, MIXED, serving

import windlayout as wl
from windlayout.editor import journal

CABLES = ("--radius", 1300, "--turbines", 4, "--cables", "3:400", "--costs", "offshore")
SQUARE = [[100, 100], [300, 100], [300, 300], [100, 300]]


def message(editor):
    return editor.ask("state")["message"]["text"]


def journals():
    return {path.name: path.read_bytes() for path in Path("reports").glob(".*.edits")}


def type_names(cli, editor):
    return cli("evaluate --json", editor.save()).json["turbine_types"]


def test_d15_cables_for_another_substation_are_not_current():
    with serving(*CABLES, "--substation", "0,100") as editor:
        editor.ask("route")
        assert editor.settled()["results"]["cables"]
    with serving(*CABLES, "--substation", "0,5000") as editor:
        assert "routed with another substation" in message(editor)
        assert wl.load_run(editor.save()).network is None


def test_d16_a_type_goes_by_its_name(cli):
    with serving(*MIXED) as editor:
        editor.ask("retype", turbines=[2], kind=1)
    kept = journals()
    with serving(*MIXED[:6], *MIXED[8:]) as editor:
        assert "the turbine type 'big'" in message(editor)
        assert not editor.ask("state")["is_continued"]
    assert journals() == kept
    with serving(*MIXED[:6], *MIXED[8:], *MIXED[6:8]) as editor:
        assert type_names(cli, editor)[:3] == ["small", "big", "small"]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ((*CIRCLE, "--keep", "kept.csv"), "other kept turbines"),
        (("--radius", 1300, "--turbines", 8), "another number of turbines"),
        (("--radius", 1400, "--turbines", 9), "another boundary"),
    ],
    ids=["d17", "d18 count", "d18 boundary"],
)
def test_edits_that_do_not_fit_are_set_aside_until_they_do(other, cause):
    write("kept.csv", "x,y\n0,0\n")
    with serving(*CIRCLE) as editor:
        editor.ask("move", turbines=[2], xy=[10, 20])
    kept = journals()
    with serving(*other) as editor:
        assert f"were made with {cause}, so they are set aside" in message(editor)
        editor.ask("add", xy=[500, 600])
        run = wl.load_run(editor.save())
        assert ([0, 0] in run.xy_m.tolist()) >= ("--keep" in other)
        assert [10, 20] not in run.xy_m.tolist()
    assert journals() == kept
    with serving(*CIRCLE) as editor:
        assert editor.places()[2] == [10, 20]


def test_d19_a_copy_of_a_project_leaves_the_originals_edits_alone():
    Path("first").mkdir()
    write("first/farm.toml", "radius = 1300\nturbines = 9\n")
    shutil.copytree("first", "second")
    with serving("--project", "first/farm.toml") as editor:
        editor.ask("delete", turbines=[3])
    with serving("--project", "second/farm.toml") as editor:
        assert 3 in editor.places()
        editor.ask("delete", turbines=[4])
        editor.save()
    with serving("--project", "first/farm.toml") as editor:
        assert {3, 4} & editor.places().keys() == {4}


def test_d20_a_damaged_journal_is_kept_and_its_sound_edits_go_on():
    with serving(*CIRCLE) as editor:
        for number in (1, 2, 3):
            editor.ask("move", turbines=[number], xy=[111 * number, 20])
    ((name, content),) = journals().items()
    damaged = content.replace(b"222", b"229")
    write(f"reports/{name}", damaged)
    with serving(*CIRCLE) as editor:
        assert "is damaged" in message(editor)
        assert "1 edit could be recovered" in message(editor)
        assert [place[1] == 20 for place in editor.places().values()][:3] == [True, False, False]
        editor.save()
    assert [path.read_bytes() for path in Path("reports").glob(".*.damaged")] == [damaged]


def test_d22_an_edit_does_not_repeat_the_zones():
    with serving(*CIRCLE) as editor:
        for at in range(5):
            editor.ask(
                "draw", kind="zone", corners=[[x + at, y + y * y % 7] for x, y in SQUARE * 20]
            )
        (before,) = journals().values()
        for at in range(20):
            editor.ask("move", turbines=[2], xy=[at, 900])
        (after,) = journals().values()
    assert 0 < len(after) - len(before) < 20 * 200


def test_d23_on_a_full_disk_the_editor_starts_and_says_why_an_edit_fails(monkeypatch):
    def full(descriptor, mode):
        os.close(descriptor)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as disk:
        disk.setattr(journal, "open", full, raising=False)
        with serving(*CIRCLE) as editor:
            before = editor.places()
            status, answer = editor.attempt("move", turbines=[2], xy=[10, 20])
            assert (status, os.strerror(errno.ENOSPC) in answer["error"]) == (400, True)
            assert editor.places() == before
            disk.undo()
            editor.ask("move", turbines=[3], xy=[10, 20])
    with serving(*CIRCLE) as editor:
        assert editor.places() == before | {3: [10, 20]}


def test_a_number_is_never_given_out_twice():
    with serving(*CIRCLE) as editor:
        editor.ask("add", xy=[10, 20])
        editor.ask("delete", turbines=[10])
        path = editor.save()
    with serving(path) as editor:
        editor.ask("add", xy=[10, 20])
        assert max(editor.places()) == 11


def test_zones_and_unlocked_turbines_outlive_a_change_to_the_saved_run():
    write("kept.csv", "x,y\n0,0\n0,700\n700,0\n")
    write("nests.csv", "zone,x,y\na,-900,0\n")
    write("pond.csv", "x,y\n0,-900\n50,-900\n50,-850\n")
    arguments = [*CIRCLE, "--keep", "kept.csv", "--exclude", "nests.csv", "--exclude", "pond.csv"]
    for number in (1, 2):
        with serving(*arguments) as editor:
            editor.ask("lock", turbines=[number], is_locked=False)
            editor.ask("remove-zone", key=editor.ask("scene")["zones"][0])
            editor.ask("draw", kind="zone", corners=[[x * number, y] for x, y in SQUARE])
            arguments = [editor.save()]
        saved = wl.load_run(arguments[0]).problem
        problem = wl.load_problem(base=saved, turbine_type="iea37-10mw", radius_m=1400)
        assert problem.kept.xy_m.tolist() == [[0, 0], [0, 700], [700, 0]][number:]
        names = [zone.name for zone in problem.site.exclusions]
        assert names == [["pond.csv", "zone 1"], ["zone 1", "zone 2"]][number - 1]
    again = wl.load_problem(base=saved, exclude="nests.csv", keep="kept.csv")
    assert (len(again.site.exclusions), len(again.kept.xy_m)) == (3, 3)


def test_the_unsaved_edits_of_release_d90e400_open(cli):
    """They are a move, a new type, a deletion, a lock, a zone, an addition and its undoing."""
    Path("reports").mkdir()
    (stored,) = (ROOT / "tests/release/edits").glob("*.edits")
    shutil.copy(stored, f"reports/.{stored.name}")
    with serving(*MIXED) as editor:
        state = editor.ask("state")
        assert (state["is_continued"], state["redo"]) == (True, "Add turbine 10")
        assert (editor.places()[1], 3 in editor.places()) == ([10, 20], False)
        assert [one["number"] for one in state["turbines"] if one["is_locked"]] == [4]
        assert len(editor.ask("scene")["zones"]) == 1
    with serving(*MIXED) as editor:
        assert type_names(cli, editor)[:3] == ["small", "big", "small"]
