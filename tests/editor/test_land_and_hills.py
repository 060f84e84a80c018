"""Exclusion rules, parcels and the mast in the editor."""

from pathlib import Path

from conftest import EXAMPLE, write
from editing import serving
from plans import CORNER_M, patchwork, write_layer, write_plan
from terrains import farm_options, write_terrain

import windlayout as wl


def test_a_rule_is_dropped_in_narrowed_and_saved():
    write_plan()
    shapes, names, owners = patchwork(3, 2, 3000, 2000)
    write_layer("parcels.gpkg", "parcels", shapes, name=names, owner=owners)
    write("farm.toml", 'boundary = "plan.gpkg"\nboundary-where = ["layer=lease"]\nturbines = 3\n')
    with serving("--project", "farm.toml") as editor:
        assert editor.upload("exclusions", Path("plan.gpkg"))[0] == 200
        editor.ask("set", key="exclusions.0.layer", text="roads")
        editor.ask("set", key="exclusions.0.buffer", text="keep")
        assert editor.upload("parcels", Path("parcels.gpkg"))[0] == 200
        assert editor.fields()["exclusions"]["entries"][0]["name"] == "1. roads (plan.gpkg)"
        (parcels,) = editor.ask("scene")["references"]
        assert len(parcels["lines"]) == 6
        editor.save("save-project")
    assert "[[exclusions]]" in Path("farm.toml").read_text()
    problem = wl.load_problem(project="farm.toml")
    assert [round(zone.buffer_m, 1) for zone in problem.site.exclusions] == [192.5, 40]
    assert problem.check(CORNER_M + [[900, 600]]).violations[0].message.endswith("at B 27")


def test_a_typed_mast_gives_the_wind_over_the_hills():
    options = farm_options()
    line = "--boundary site.csv --turbines 2 --crs", options["crs"], "--wind", EXAMPLE / "mast.tab"
    with serving(*line[0].split(), *line[1:], "--terrain", write_terrain(cell_m=100)) as editor:
        assert "Mean wind" not in editor.ask("scene")["layers"]
        editor.set(mast="498500 5800000")
        scene = editor.ask("scene")
    assert scene["layers"][0] == "Mean wind"
    assert scene["references"] == [{"name": "mast", "lines": [], "points": [[498_500, 5_800_000]]}]
