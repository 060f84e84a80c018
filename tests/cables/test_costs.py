"""The cost of energy, and the search for the lowest."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import write
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import windlayout as wl
from windlayout.domain.network import spanning_tree
from windlayout.kernels.tree import WINDOW, CableEstimate
from windlayout.search.local.pricing import Pricing
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout

THREE = "x,y\n1000,0\n2000,0\n0,-1500\n"
SLOPE = "ncols 2\nnrows 2\nxllcenter -4000\nyllcenter -4000\ncellsize 8000\n10 50\n10 50\n"
"""30 m deep at x = 0, and 5 m more with each kilometre east."""
AT_SEA = "--radius 3000 --turbine-type iea37-10mw --substation 0,0 --depth slope.asc"


def test_an_offshore_farm_by_plain_arithmetic(cli):
    write("slope.asc", SLOPE)
    found = cli(
        f"evaluate {write('a.csv', THREE)} {AT_SEA} --costs offshore --cables 1:400,2:500 --json"
    ).json
    cables = 1000 * 400 + 1000 * 500 + 1500 * 400
    foundations = 7.57e6 * sum(1 + 0.0109 * (depth_m - 34) for depth_m in (35, 40, 30))
    capital = 30_000 * (1770 + 2627) + foundations + cables
    assert (found["cable_length_m"], found["cable_cost"]) == pytest.approx((3500, cables))
    assert found["cost_breakdown"]["foundations"] == pytest.approx(foundations)
    assert found["net_yield_mwh"] == pytest.approx(0.9 * found["aep_mwh"])
    yearly = 0.0676 * capital + 30_000 * 135
    assert found["lcoe_per_mwh"] == pytest.approx(yearly / (0.9 * found["aep_mwh"]), rel=1e-12)


def test_an_onshore_farm_by_plain_arithmetic(cli):
    found = cli(
        f"evaluate {write('a.csv', THREE)} --radius 3000 --substation 0,0 --costs onshore --json"
    ).json
    roads_m = 1000 + (1000**2 + 1500**2) ** 0.5
    capital = 10_050 * (1090 + 728 + 120) + 3500 * 78 + roads_m * 38
    yearly = 0.065 * capital + 10_050 * 43
    assert found["lcoe_per_mwh"] == pytest.approx(yearly / (0.844 * found["aep_mwh"]), rel=1e-12)


PROJECT = """
radius = 3000
turbines = 3
turbine-type = "iea37-10mw"
substation = [0, 0]
depth = "slope.asc"
losses = "5%"
evaluations = 50
[costs]
preset = "offshore"
currency = "<i>€"
turbine-per-kw = 1000
fixed-capital = 2e7
fixed-charge-rate = "8%"
foundation-curve = [[20, 1e6], [32, 2e6], [36, 6e6]]
[[cables]]
mva = 19
price = 400
[[cables]]
turbines = 2
price = 500
"""


def test_a_project_replaces_figures_and_the_report_marks_the_rest(cli):
    write("slope.asc", SLOPE)
    problem = wl.load_problem(project=write("farm.toml", PROJECT))
    cost = problem.cost([[1000, 0], [2000, 0], [0, -1500]])
    assert cost.capital == pytest.approx(
        {
            "turbines": 30e6,
            "other": 30_000 * 2627 + 2e7,
            "foundations": 5e6 + 10e6 + (1 + 10 / 12) * 1e6,
            "cables": 1.5e6,
            "roads": 0,
        }
    )
    assert (cost.fixed_charge_rate, problem.losses) == (0.08, {"other losses": 0.05})
    assert "defaults in dollars: other-per-kw, operations-per-kw-year;" in problem.warnings[0]
    assert cli("optimize --project farm.toml --out run.h5").status == 0
    page = Path("run.html").read_text("utf-8")
    assert "<i>" not in page
    assert (page.count(">given<"), page.count(">default: ")) == (6, 2)
    on_land = wl.load_problem(base=wl.load_run("run.h5").problem, costs="onshore").costs
    assert (on_land.turbine_per_kw, on_land.other_per_kw) == (1000, 728)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--costs floating", "offshore, onshore"),
        ("--objective cost", "needs --costs"),
        ("--objective money", "energy, cost"),
        ("--objective cost --costs onshore --method paper", "cannot optimize cost"),
        ("--cables 3:440", "need a --substation"),
        ("--substation 0,0", "needs --cables"),
        ("--substation 0,0,5 --cables 3:1", "one pair X,Y"),
        ("--substation nowhere.csv --cables 3:1", "nowhere.csv"),
        ("--substation 0,0 --cables 3.5:440", "must be like"),
        ("--substation 0,0 --cables 3:1,200,5:1,400", "without commas"),
        ("--substation 0,0 --cables 3:-4", "at least 0"),
        ("--substation 0,0 --cables 2MVA:100", "cannot carry one turbine"),
        ("--substation 0,0 --cables 3:1 --cable-exclude box.csv", "substation 1 lies in box.csv"),
        ("--project typo.toml", "the nearest is 'turbine-per-kw'"),
        ("--project bare.toml", "needs preset"),
        ("--project falling.toml --costs offshore", "by rising depth"),
    ],
)
def test_bad_options_are_refused_by_name(cli, options, cause):
    write("box.csv", "x,y\n-9,-9\n9,-9\n0,9\n")
    write("typo.toml", "[costs]\nturbine = 3")
    write("bare.toml", "[costs]\nroad-per-m = 3")
    write("falling.toml", "[costs]\nfoundation-curve = [[30, 1], [20, 2]]")
    result = cli(f"optimize --radius 1300 --turbines 5 --out run.h5 {options}")
    assert (result.status, Path("run.h5").exists()) == (2, False)
    assert cause in result.err


def tree_m(xy_m, roots_m):
    apart_m = np.pad(cdist(xy_m, xy_m), (0, 1))
    apart_m[-1, :-1] = cdist(roots_m, xy_m).min(axis=0) if len(roots_m) else 0
    return minimum_spanning_tree(apart_m).sum()


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.sampled_from([1, 2, 20, WINDOW + 60]), st.integers(0, 2))
def test_a_move_changes_the_tree_by_what_the_kernel_says(seed, count, substations):
    rng = np.random.default_rng(seed)
    problem = wl.load_problem(radius_m=6000, turbines=count, min_spacing=1)
    local, roots_m = (
        LocalSearch(problem, FeasibleRegion(problem)),
        rng.uniform(-4e3, 4e3, (substations, 2)),
    )
    xy_m = rng.uniform(-4000, 4000, (count, 2))
    moved_m = xy_m.copy()
    moved_m[0] += rng.uniform(-200, 200, 2)

    def scores():
        return np.array([local.loss_mwh(xy_m), local.probe_mwh(xy_m, np.array([0]), moved_m)[0]])

    plain = scores()
    local.model = local.model._replace(cable_estimate=CableEstimate(roots_m, 100.0))
    whole_m, change_m = (scores() - plain) / 100
    assert whole_m == pytest.approx(tree_m(xy_m, roots_m), abs=0.1)
    assert change_m == pytest.approx(tree_m(moved_m, roots_m) - tree_m(xy_m, roots_m), abs=0.1)
    assert spanning_tree(xy_m)[1].sum() == pytest.approx(tree_m(xy_m, []))


@pytest.fixture
def steep():
    costs = {"preset": "offshore", "foundation_curve": [[20, 3e6], [40, 2e7]]}
    options = {"substation": "-1000,0", "cables": "2:1300,4:1900", "costs": costs}
    return wl.load_problem(
        radius_m=2000, turbines=8, directions=72, depth=write("slope.asc", SLOPE), **options
    )


def test_the_value_has_its_gradient_and_ranks_layouts_as_their_cost(steep):
    region, rng = FeasibleRegion(steep, "cost"), np.random.default_rng(1)
    local = LocalSearch(steep, region, Pricing(steep, region))
    layouts_m = np.array([first_layout(region, rng) for _ in range(12)])
    values_mwh, way = local.exact.aep_mwh(layouts_m), rng.normal(size=(8, 2))
    assert np.corrcoef(values_mwh, [steep.cost(m).lcoe_per_mwh for m in layouts_m])[0, 1] < -0.98
    assert np.ptp(values_mwh + [local.loss_mwh(m) for m in layouts_m]) < 0.01 * np.ptp(values_mwh)
    ahead_mwh = local.exact.aep_mwh(layouts_m[:1] + 1e-3 * way)[0]
    slope = (local.exact.aep_and_gradient(layouts_m[0])[1] * way).sum()
    assert (ahead_mwh - values_mwh[0]) / 1e-3 == pytest.approx(slope, 1e-3)


@pytest.mark.parametrize("rule", [{}, {"rows": wl.Rows(1), "kept": wl.Kept([[1500, 0]])}])
def test_the_cost_objective_gives_up_energy_for_a_lower_cost(steep, rule):
    problem = replace(steep, **rule)
    energy = wl.optimize(problem, evaluations=1500)
    cost = wl.optimize(problem, evaluations=1500, objective="cost", out="run.h5")
    assert cost.cost.lcoe_per_mwh < 0.97 * energy.cost.lcoe_per_mwh
    assert (
        cost.history.aep_mwh[-1]
        < energy.aep_mwh
        > cost.aep_mwh
        == pytest.approx(problem.aep(cost.xy_m))
    )
    assert np.hypot(*(cost.xy_m - [-1000, 0]).T).min() > 129
    assert wl.resume("run.h5", time_limit_s=0.05).cost.lcoe_per_mwh <= cost.cost.lcoe_per_mwh


def test_a_sweep_names_the_count_with_the_lowest_cost(cli):
    write("farm.toml", 'radius = 900\n[costs]\npreset = "onshore"\nfixed-capital = 2e7\n')
    line = "sweep --project farm.toml --substation 0,0 --turbines 2:26:8 --evaluations 50 --out s"
    found = cli(f"{line} --json").json
    costs = [row["lcoe_per_mwh"] for row in found["results"]]
    assert found["best_turbines"] == 2 + 8 * np.argmin(costs) in (10, 18)
    assert Path("s/sweep.csv").read_text().split("\n")[0].endswith("cable_length_m,lcoe_per_mwh")
    assert "holds a different run" in cli(f"{line} --cables 3:100").err


def test_default_cable_prices_follow_the_preset_and_their_note_goes_with_them():
    at_sea = wl.load_problem(radius_m=900, turbines=3, substation="0,0", cables="3,5")
    on_land = wl.load_problem(base=at_sea, costs="onshore")
    assert (at_sea.cabling.prices_per_m[0], on_land.cabling.prices_per_m[0]) == (458, 78)
    assert [line for line in on_land.notices if "cable defaults" in line] == [
        "costs: using the onshore cable defaults, as in --cables 3:78,5:78"
    ]
    assert "cables have" not in str(wl.load_problem(base=on_land, cables="3:100").notices)
    assert (
        "former --turbine-type"
        in wl.load_problem(base=on_land, turbine_type="iea37-10mw").warnings[0]
    )
