"""Effective turbulence: its right values, its inputs, and the search under a class."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, write
from hypothesis import given, settings
from hypothesis import strategies as st
from suitability import DIRECTIONS_DEG, turbulence_ratios

import windlayout as wl
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.domain.effective_turbulence import effective_turbulence, operating_speeds_ms
from windlayout.search.region.feasible import FeasibleRegion

CASE = wl.load_case("iea37-16")
STEADY = wl.Turbine(
    "D100", 100, 100, CASE.turbine.power_curve, wl.TabulatedCurve([0, 30], [0.8] * 2)
)
SPEEDS_MS = np.arange(3.0, 26)
THRUST = wl.TabulatedCurve(SPEEDS_MS, 0.8 * np.minimum(1, (10 / SPEEDS_MS) ** 3))
FARM = replace(
    CASE,
    turbine=replace(CASE.turbine, ct_curve=THRUST),
    turbine_count=12,
    turbulence=0.12,
    turbulence_class=TurbulenceClass("A"),
)


@pytest.fixture(scope="module")
def hills():
    problem = wl.load_problem(project=ROOT / "data/example-onshore/farm.toml", directions=36)
    return replace(problem, flicker=None, noise=None, terrain=None)


@pytest.mark.parametrize(
    ("xy_m", "shares", "expected_ms"),
    [
        ([[0, 0], [1001, 0]], [0.25] * 4, [1.31] * 2),
        ([[0, 0], [300, 0]], [0.25] * 4, [2.059525] * 2),
        ([[0, 0], [300, 0], [600, 0]], [0.25] * 4, [2.059525, 2.206145, 2.059525]),
        ([[0, 0], [400, 0], [700, 100]], [0.1, 0.2, 0.2, 0.5], [1.759637, 2.078958, 2.152147]),
    ],
)
@pytest.mark.parametrize("directions", [4, 360])
def test_the_right_values(xy_m, shares, expected_ms, directions):
    rose = wl.WindRose("", [0, 90, 180, 270], [10], np.array(shares)[:, None]).resampled(directions)
    conditions = replace(CASE, turbine=STEADY, rose=rose, turbulence=0.1).conditions
    found = effective_turbulence(conditions, np.array(xy_m, float), np.array([10.0]))
    np.testing.assert_allclose(found.sigma_ms[:, 0], expected_ms, 1e-6)


def test_the_checked_speeds_run_from_six_tenths_of_rated_to_cut_out(hills):
    for turbine, first_ms in ((CASE.turbine, 6), (hills.turbine, 7)):
        speeds_ms, _, (is_checked,) = operating_speeds_ms([turbine])
        assert speeds_ms[is_checked].tolist() == [*range(first_ms, 26)]


@settings(max_examples=4)
@given(st.integers(0, 2**32))
def test_a_grid_and_other_neighbours_agree_with_brute_force_and_the_search(hills, seed):
    rng, speeds_ms = np.random.default_rng(seed), np.arange(7.0, 26)
    xy_m = (
        hills.site.origin_m
        + np.mgrid[:2, :3].reshape(2, -1).T * 600
        + rng.uniform(-120, 120, (6, 2))
    )
    theirs = wl.Neighbours(xy_m[:2] - [rng.uniform(400, 900), 0], STEADY)
    problem = replace(hills, neighbours=[theirs], turbine_count=6)

    def weights(at_m):
        share, scale_ms, shape = hills.grid.at(at_m[None])[0][..., None]
        low, high = (np.exp(-(((speeds_ms + half) / scale_ms) ** shape)) for half in (-0.5, 0.5))
        sector = ((DIRECTIONS_DEG - hills.grid.first_sector_deg) / 30).round().astype(int) % 12
        return (share * (low - high))[sector]

    ratios = np.array(problem.check(xy_m).turbulence_ratio)
    np.testing.assert_allclose(ratios, turbulence_ratios(problem, xy_m, speeds_ms, weights), 3e-4)
    region, ambient = FeasibleRegion(problem), (0.12 / 0.16) ** 10
    loads = region.loads.levels(region.off_site(xy_m)) * (1 - ambient) / (ratios**10 - ambient)
    assert 1 < loads.min() <= np.median(loads) < 1.15


def test_a_violation_is_explained_in_percent():
    check = FARM.check([[0, 0], [300, 0]])
    worst = check.violations[0]
    assert (worst.constraint, worst.unit, worst.turbines) == ("turbulence", "%", (2,))
    assert worst.amount == pytest.approx(100 * (check.turbulence_ratio[1] - 1))
    assert worst.message.endswith("at 10 m/s than class A allows, most of all from turbine 1")
    assert check.equivalent_turbulence_ratio[1] <= check.turbulence_ratio[1]


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_search_goes_up_to_the_limit(method):
    problem = replace(FARM, turbulence_class=TurbulenceClass("B"))
    run = wl.optimize(problem, evaluations=5000, method=method)
    assert 0.99 < max(run.feasibility.turbulence_ratio) <= 1
    free = wl.optimize(replace(FARM, turbulence_class=None), evaluations=5000)
    assert not problem.check(free.xy_m).feasible


def test_kept_turbines_are_protected_and_may_stay_over_the_limit():
    kept_m = [[0, 0], [300, 0], [-700, 600]]
    problem = replace(FARM, kept=wl.Kept(kept_m), turbine_count=8)
    before = FARM.check(kept_m).turbulence_ratio
    after = wl.optimize(problem, evaluations=500).feasibility.turbulence_ratio
    assert 1 < before[1] <= after[1] <= 1.01 * before[1]
    assert max(after[2:]) <= 1
    crowded = problem.check([*kept_m, [-1000, 600]])
    assert ((4,), "turbine 3 has") in [(v.turbines, v.message[:13]) for v in crowded.violations]


def test_what_no_layout_could_mend_is_refused_before_the_search(cli):
    site = "optimize --radius 150 --turbines 1 --wake iea37 --turbulence-class"
    ring = write(
        "ring.csv", "x,y\n" + "".join(f"{z.real},{z.imag}\n" for z in 420 * 1j ** np.arange(4))
    )
    for line, cause in (
        ("B --turbulence 15%", "the ambient turbulence alone is 25.2% at 6 m/s.*needs class A"),
        (
            f"C --turbulence 11% --neighbours {ring}",
            "the neighbours alone break turbulence class C",
        ),
        ("B", "needs --turbulence"),
        ("D --turbulence 9%", "unknown turbulence class"),
    ):
        result = cli(f"{site} {line}")
        assert result.status == 2
        assert re.search(cause, result.err), result.err


def test_a_mast_gives_the_mean_and_the_deviation_by_speed(cli):
    speeds_ms = np.repeat(np.arange(3, 17), 240)
    sigma_ms = np.where(speeds_ms == 12, 1.5, 0.08 * speeds_ms) + np.resize(
        [-0.1, 0.1], len(speeds_ms)
    )
    rows = (
        f"{u},{at // 2 * 30 % 360},{sd:.4f}"
        for at, (u, sd) in enumerate(zip(speeds_ms, sigma_ms, strict=True))
    )
    write("mast.csv", "speed,direction,speed std\n" + "\n".join(rows))
    write("one.csv", "x,y\n0,0\n")
    line = (
        "evaluate one.csv --wind mast.csv --turbulence measured --turbulence-class b --out run.h5"
    )
    expected = (1.5 + 1.28 * 0.1 * (20 / 19) ** 0.5) / (0.14 * (0.75 * 12 + 5.6))
    assert cli(f"{line} --json").json["turbulence_ratio"] == pytest.approx([expected])
    assert cli("evaluate run.h5 --json").json["turbulence_ratio"] == pytest.approx([expected])
    assert cli("evaluate run.h5 --turbulence 7% --json").json["turbulence_ratio"] == pytest.approx(
        [0.5]
    )


def test_a_plant_gives_its_own_table(shared):
    folder = shared / "reference" / "iea-740-10"
    for name, worst in (("Regular", 0.58), ("Irregular", 0.95)):
        options = {"system": folder / f"ROWP_{name}_System.yaml", "cables": "none"}
        problem = wl.load_problem(**options, turbulence_class="A")
        check = problem.check(wl.load_layout(folder / f"ROWP_{name}.yaml"))
        assert max(check.turbulence_ratio) == pytest.approx(worst, abs=0.006)


def test_the_lowest_class_is_reported_without_the_constraint(cli):
    write("four.csv", "x,y\n0,0\n270,0\n5000,0\n0,5000\n")
    found = cli("evaluate four.csv --turbulence 13% --out run.h5 --json").json
    assert found["lowest_turbulence_class"] == ["S", "S", "B", "B"]
    assert (found["feasible"], found["turbulence_ratio"]) == (True, None)
    assert [one["name"] for one in found["constraints"]] == ["spacing"]
    assert cli("report run.h5 --figure turbulence --out chart.svg").status == 0
    assert "<svg" in Path("chart.svg").read_text("utf-8")
