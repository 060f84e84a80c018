"""[[exclusions]] tables: each with its own layer, features and buffer."""

import tomllib
from pathlib import Path

import pytest
import shapely
from conftest import write
from plans import CORNER_M, on_map, write_layer, write_plan

import windlayout as wl
from windlayout.editor import fields, form, input_edits, project_file
from windlayout.store import inputs as stored_inputs
from windlayout.support import crs as systems

HEAD = """boundary = "plan.gpkg"
boundary-where = ["layer=lease"]
turbines = 2
turbine-type = "iea37-3.35mw"
types = { tall = "iea37-3.35mw@200@150" }
"""
RULES = """
[[exclusions]]
# By state law.
file = "plan.gpkg"
layer = "Roads"
where = "kind=main"
buffer = "1.1H"
name = "Main roads"

[[exclusions]]
file = "plan.gpkg"
layer = "houses"
buffer = 400
"""


@pytest.fixture(autouse=True)
def _plan(_in_scratch_folder):
    write_plan()


def project(rules=RULES, **options):
    return wl.load_problem(project=write("farm.toml", HEAD + rules), **options)


def buffers(problem):
    return sorted((zone.name, round(zone.buffer_m, 1)) for zone in problem.site.exclusions)


def test_a_violation_names_the_rule_and_the_feature():
    xy_m = CORNER_M + [[1000, 750], [1500, 750], [2600, 1000], [1500, 1500]]
    found = project().check(wl.Layout(xy_m, types=["", "tall", "", ""])).violations
    assert [one.message for one in found] == [
        "turbine 3 is 100.0 m inside the exclusion houses, at its feature 2",
        "turbine 2 is 52.5 m inside the exclusion Main roads, at B 27",
    ]


@pytest.mark.parametrize(("field", "wanted"), [("KEEP", [40, 192.5]), ("keep_ft", [30.5, 304.8])])
def test_a_field_gives_each_feature_its_buffer(field, wanted):
    problem = project("", exclusions=[{"file": "plan.gpkg", "layer": "roads", "buffer": field}])
    assert buffers(problem) == [("roads", buffer_m) for buffer_m in wanted]
    (found,) = problem.check(CORNER_M + [[1000, 1520], [1000, 1000]]).violations
    assert found.message.endswith("at Mill lane")


def test_layers_may_be_in_different_systems():
    to_degrees = lambda xy: systems.transform(xy, "EPSG:25832", "EPSG:4326")  # noqa: E731
    nests = shapely.transform(on_map(shapely.points([[900, 900], [2000, 900]])), to_degrees)
    write_layer("birds.gpkg", "nests", nests, "EPSG:4326", id=[7, 8])
    write_layer("birds.gpkg", "woods", on_map([shapely.box(0, 0, 9, 9)]))
    problem = project("", exclusions="file=birds.gpkg; layer=nests; buffer=300")
    (found,) = problem.check(CORNER_M + [[2000, 1000]]).violations
    assert (found.metres, found.message[-4:]) == (pytest.approx(200, abs=0.01), "at 8")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('layer = "road"', "has no feature that its layer matches"),
        ('layer = "roads"\nwhere = "kind=motorway"', "its kind is 'main', 'track'"),
        ('layer = "roads"\nwhere = "sort!=track"', "lacks a field"),
        ('layer = "roads"\nbuffer = "1.1X"', "or name one of its fields: 'name'"),
        ('layer = "roads"\nbuffer = "kind"', "B 27 has 'main' as its kind"),
        ('layer = "roads"\nbuffer = 0', "need a buffer above zero"),
        ("buffer = -5", "its buffer"),
        ("buffer = nan", "its buffer"),
        ("buffer = true", "cannot be True"),
        ("where = [3]", "cannot be"),
        ("setback = 5", "belong above"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(lines, cause):
    with pytest.raises(wl.InputError, match=cause):
        project(f'[[exclusions]]\nfile = "plan.gpkg"\n{lines}')


@pytest.mark.parametrize("is_copied", [True, False])
def test_a_run_keeps_its_rules_and_a_flag_replaces_one_by_its_name(monkeypatch, is_copied):
    if not is_copied:
        monkeypatch.setattr(stored_inputs, "_copied", lambda *_: [])
    project().evaluate(CORNER_M + [[1000, 600], [1500, 1000]]).save("run.h5")
    Path("plan.gpkg").rename("moved.gpkg")
    run = wl.load_run("run.h5")
    assert run.feasibility.violations[0].message.endswith("Main roads, at B 27")
    taller = wl.load_problem(base=run.problem, hub_height_m=135)
    assert buffers(taller) == [("Main roads", 220), ("houses", 400)]
    wider = wl.load_problem(base=run.problem, exclusions="file=moved.gpkg;layer=houses;buffer=4H")
    assert buffers(wider) == [("Main roads", 192.5), ("houses", 700)]
    assert not wl.load_problem(base=run.problem, exclusions="none").site.exclusions


def test_the_form_adds_changes_and_removes_rules_and_keeps_the_comments():
    table = tomllib.loads(HEAD + RULES)
    for key, text in (
        ("exclusions", "Tracks"),
        ("exclusions.2.layer", "roads"),
        ("exclusions.2.where", "kind=track"),
        ("exclusions.2.buffer", "0.5D+20"),
        ("exclusions.0.buffer", "250"),
    ):
        table = input_edits.typed(table, key, text).apply(table, Path())
    document = project_file.tomlkit.parse(HEAD + RULES)
    project_file._update(document, table)
    text = document.as_string()
    assert "# By state law." in text
    saved = wl.load_problem(project=write("farm.toml", text))
    assert buffers(saved) == [("Main roads", 250), ("Tracks", 85), ("houses", 400)]
    field = form._field("exclusions", fields.fields_of(table)["exclusions"], table)
    assert field["entries"][1]["name"] == "2. houses (plan.gpkg)"
    removal = input_edits.entry_changed(table, "exclusions", field["entries"][1]["id"], None)
    assert [rule["name"] for rule in removal.apply(table, Path())["exclusions"]] == [
        "Main roads",
        "Tracks",
    ]


def test_an_accent_matches_however_it_is_written():
    write_layer("woods.gpkg", "woods", on_map([shapely.box(0, 0, 9, 9)]), kind=["Bu\u0308sche"])
    assert project("", exclusions="file=woods.gpkg;where=kind=B\u00fcsche").site.exclusions
