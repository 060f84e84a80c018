"""`evaluate --out` makes any layout a run, for `report` and `export`."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write
from hypothesis import given
from hypothesis import strategies as st
from random_rules import random_problem

import windlayout as wl
from windlayout.outputs.exporting import FORMATS
from windlayout.outputs.sections.listing import as_json

CROWDED = "x,y\n0,0\n100.04,0\n0,700\n"


@pytest.fixture
def saved(cli):
    write("theirs.csv", CROWDED)
    return cli("evaluate theirs.csv --radius 600 --out theirs.h5 --json").json


def test_the_saved_run_gives_the_same_figures(cli, saved):
    again = cli("evaluate theirs.h5 --json").json
    assert saved.pop("run_file") == "theirs.h5"
    assert {key: again[key] for key in saved} == saved
    assert [one["constraint"] for one in saved["violations"]] == ["spacing", "boundary"]


def test_an_infeasible_layout_says_so_at_the_top_of_its_report(cli, saved):
    assert cli("report theirs.h5").status == 0
    page = Path("theirs.html").read_text("utf-8")
    assert (
        page.index("<h1>") < page.index("This layout is infeasible") < page.index("AEP after wakes")
    )
    assert "windlayout evaluate theirs.csv --radius 600" in page
    assert "Convergence" not in page
    assert "no figure 'convergence'" in cli("report theirs.h5 --figure convergence").err


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "kml"])
def test_an_export_warns_and_moves_no_turbine(cli, saved, name):
    result = cli(f"export theirs.h5 --format {name} --out exported.{name}")
    assert (result.status, "Warning: the layout in theirs.h5 is infeasible" in result.err) == (
        0,
        True,
    )
    if name not in ("markdown", "latex"):
        xy_m = wl.load_layout(f"exported.{name}")
        np.testing.assert_allclose(xy_m, [[0, 0], [100.04, 0], [0, 700]], atol=0.05)


def test_a_search_can_start_from_it_and_be_compared_with_it(cli, saved):
    before = Path("theirs.h5").read_bytes()
    assert "INFEASIBLE" in cli("resume theirs.h5").out
    assert cli("optimize --initial theirs.h5 --evaluations 50 --out ours.h5 --json").json[
        "feasible"
    ]
    assert Path("theirs.h5").read_bytes() == before
    for name in ("both.html", "both.pdf"):
        assert cli("report theirs.h5 ours.h5 --out", name).status == 0
    assert "theirs: This layout is infeasible" in Path("both.html").read_text("utf-8")
    assert cli("resume theirs.h5 --time-limit 0.1 --json").json["feasible"]
    assert wl.load_run("theirs.h5").reference.xy_m[1, 0] == 100.04


def test_nothing_is_replaced_or_written_unasked(cli, saved):
    before = Path("theirs.h5").read_bytes()
    assert "already exists" in cli("evaluate theirs.csv --radius 900 --out theirs.h5").err
    assert "ends in .h5" in cli("evaluate theirs.csv --radius 900 --out theirs.html").err
    write("farm.toml", 'radius = 900\nout = "designed.h5"\n')
    assert cli("evaluate theirs.csv --project farm.toml").status == 0
    assert (Path("theirs.h5").read_bytes(), Path("designed.h5").exists()) == (before, False)
    assert cli("evaluate theirs.csv --radius 900 --out theirs.h5 --force").status == 0
    assert wl.load_run("theirs.h5").problem.site.boundary.radius_m == 900


@pytest.mark.parametrize("rows", ["4.60,55.20\n4.61,55.20\n4.61,55.21", "4.60,55.20"])
def test_a_layout_without_a_site(cli, rows):
    write("theirs.csv", f"longitude,latitude\n{rows}\n")
    result = cli("evaluate theirs.csv --out theirs.h5 --json --wind", EXAMPLE / "mast.tab").json
    assert (result["boundary_margin_m"], result["usable_area_km2"]) == (None, None)
    assert cli("report theirs.h5").status == 0
    assert "no boundary is checked" in Path("theirs.html").read_text("utf-8")
    assert "boundary" not in cli("export theirs.h5 --format kml").out.split("<Folder>", 1)[1]
    assert "needs a site" in cli("export theirs.h5 --format windio").err
    for line in ("resume theirs.h5 --time-limit 1", "optimize --initial theirs.h5"):
        assert "a search needs one" in cli(line).err


def test_the_library_evaluates_with_or_without_routing():
    problem = wl.load_problem(radius_m=900, turbines=5, substation=(10, 20), costs="offshore")
    xy_m = [[0, 400], [500, -300]]
    routed, unrouted = problem.evaluate(xy_m), problem.evaluate(xy_m, route=False)
    assert routed.aep_mwh == pytest.approx(problem.aep(xy_m), rel=1e-12)
    assert routed.cost.lcoe_per_mwh == pytest.approx(problem.cost(xy_m).lcoe_per_mwh)
    assert (unrouted.network, unrouted.cost, routed.problem.turbine_count) == (None, None, 2)
    assert problem.evaluate(xy_m, routed.network).network is routed.network
    with pytest.raises(wl.InputError, match="another layout"):
        problem.evaluate([[0, 400], [500, -200]], routed.network)


def test_a_case_with_another_count_is_not_ranked(case_run):
    assert isinstance(case_run, wl.Evaluation)
    ranks = [as_json(case_run.problem.evaluate(case_run.xy_m[:n]))["rank"] for n in (16, 15)]
    assert ranks == [as_json(case_run)["rank"], None]


@given(st.integers(0, 10**6))
def test_any_layout_under_any_rules_is_saved_whole(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    xy_m = problem.site.origin_m + rng.uniform(-2000, 2000, (problem.turbine_count, 2))
    for row, place_m in enumerate(m for other in problem.other_types for m in other.xy_m):
        xy_m[row] = place_m
    evaluation = problem.evaluate(xy_m)
    assert evaluation.feasibility == problem.check(xy_m)
    evaluation.save("any.h5", force=True)
    stored, direct = (
        json.dumps(as_json(one), allow_nan=False) for one in (wl.load_run("any.h5"), evaluation)
    )
    assert json.loads(stored) == json.loads(direct)
