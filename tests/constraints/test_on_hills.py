"""Flicker over hills, turbulence by direction and place, and the site conditions."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import write
from openpyxl import load_workbook
from random_land import hilly_problem, hilly_trial, sized_trial
from random_rules import CASE
from suitability import DIRECTIONS_DEG, flicker_totals, turbulence_ratios
from terrains import CENTRE_M, farm_options, write_terrain

import windlayout as wl

FILES = Path(__file__).parents[1] / "inputs" / "faults" / "limits" / "standards"
CIRCLE = "--radius 1500 --turbine-type turbine.yaml --turbulence measured --turbulence-class"
SITE = "--boundary site.csv --crs EPSG:32632 --turbine-type turbine.yaml"


@pytest.fixture
def evaluate(cli):
    def run(line):
        words = [FILES / word if (FILES / word).is_file() else word for word in line.split()]
        return cli("evaluate --json", *words).json

    return run


@pytest.mark.parametrize(
    ("line", "ratio", "needed"),
    [
        (f"origin.csv --wind mast_rough_sector.csv.gz {CIRCLE} B", 1.07, "A"),
        (f"origin.csv --wind ti_by_direction.yaml {CIRCLE} B", 1.14, "A"),
        (f"edge.csv --wind ti_by_place.yaml {CIRCLE} C", 1.41, "A+"),
    ],
    ids=["K1", "K2", "K3"],
)
def test_the_ambient_turbulence_of_each_direction_and_place_counts(evaluate, line, ratio, needed):
    found = evaluate(line)
    assert found["turbulence_ratio"] == pytest.approx([ratio], abs=0.005)
    assert (found["feasible"], found["lowest_turbulence_class"]) == (False, [needed])


LARGE = "large_farm.csv --radius 8000 --turbine-type turbine.yaml --wind rose.csv --turbulence 8.5%"
STEEP = f"one.csv {SITE} --wind rose.csv --turbulence 13% --terrain hillside.tif"


@pytest.mark.parametrize(
    ("line", "letters", "words"),
    [(LARGE, "CB", "turbine 85 would have a ratio of about 1.01"), (STEEP, "BA", "about 1.07")],
    ids=["K16", "K17"],
)
def test_a_correction_gets_a_warning_only_if_it_could_break_the_class(
    evaluate, line, letters, words
):
    tight, slack = (evaluate(f"{line} --turbulence-class {letter}") for letter in letters)
    assert tight["feasible"]
    assert [words in warning for warning in tight["warnings"]] == [True]
    assert not slack["warnings"]


def test_k18_a_turbine_on_a_ridge_shades_the_house_below(evaluate):
    line = f"on_hill.csv {SITE} --dwellings house.csv --flicker-limit 30h,30min"
    assert evaluate(line)["flicker_hours"] == [0]
    found = evaluate(f"{line} --terrain ridge.tif")
    assert found["flicker_hours"] == pytest.approx([40.9], abs=0.05)
    assert (found["flicker_minutes"], found["feasible"]) == ([36], False)


def test_a_run_that_was_stored_on_flat_ground_keeps_its_flicker():
    options = {"boundary": FILES / "site.csv", "crs": "EPSG:32632", "turbines": 1}
    options |= {
        "dwellings": FILES / "house.csv",
        "flicker_limit": "30h",
        "terrain": FILES / "ridge.tif",
    }
    problem = wl.load_problem(**options, turbine_type=FILES / "turbine.yaml")
    xy_m = [[500_000, 5_799_200]]
    replace(problem, flicker=replace(problem.flicker, ground=None)).evaluate(xy_m).save("flat.h5")
    problem.evaluate(xy_m).save("hills.h5")
    hours = [wl.load_run(name).feasibility.flicker_hours[0] for name in ("flat.h5", "hills.h5")]
    assert hours == pytest.approx([0, 40.9], abs=0.05)


@pytest.mark.parametrize("seed", [2, 5, 8, 11])
def test_both_agree_with_brute_force(seed):
    problem = replace(hilly_problem(seed), kept=None, other_types=(), rows=None, noise=None)
    xy_m = problem.site.origin_m + np.random.default_rng(seed).uniform(-1200, 1200, (8, 2))
    found = problem.check(xy_m)
    weights = CASE.rose.frequency[(DIRECTIONS_DEG / 22.5).round().astype(int) % 16]
    ratios = turbulence_ratios(problem, xy_m, np.arange(6.0, 26), weights)
    assert found.turbulence_ratio == pytest.approx(ratios, rel=1e-3)
    assert found.flicker_hours == pytest.approx(flicker_totals(problem, xy_m)[:, 0], 1e-3, 0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_keeps_to_them(seed):
    assert hilly_trial(seed, "run.h5")[1] == []


@pytest.mark.parametrize("seed", range(5))
def test_random_setbacks_hold_for_each_type(seed):
    assert sized_trial(seed, ".") == ([], [])


def test_the_search_stays_where_the_ambient_turbulence_allows():
    options = {"wind": FILES / "ti_by_place.yaml", "turbulence": "measured", "directions": 12}
    problem = wl.load_problem(
        **options,
        radius_m=1450,
        turbines=5,
        turbulence_class="B",
        turbine_type=FILES / "turbine.yaml",
    )
    run = wl.optimize(problem, evaluations=300)
    assert run.feasibility.feasible
    assert run.xy_m[:, 0].max() < 500 + 1000 * (0.14 - 0.10) / (0.17 - 0.10) + 10


def site_conditions(evaluation):
    """The rows below each title, and the sheet's whole text."""
    rows = list(load_workbook(io.BytesIO(wl.export(evaluation, "xlsx")))["Site conditions"].values)
    starts = [at for at, row in enumerate(rows) if row[0] == "turbine"]
    count = len(evaluation.xy_m)
    tables = {
        (rows[at - 1][0] if at else "").split(" (")[0].removesuffix(" by sector"): [
            dict(zip(rows[at], row, strict=True)) for row in rows[at + 1 : at + 1 + count]
        ]
        for at in starts
    }
    return tables, str(rows)


def test_the_site_conditions_have_each_turbines_own_wind():
    options = farm_options() | {
        "types": {"tall": "iea37-3.35mw@150"},
        "turbine_type": "iea37-3.35mw",
    }
    options |= {"terrain": write_terrain(), "mast": CENTRE_M + [-1500, 0], "turbulence": "10%"}
    problem = wl.load_problem(**options, shear=0.2, air_density_kg_m3=1.18)
    layout = wl.Layout(CENTRE_M + [[0, 0], [-1500, 0]], names=["Top", "=A1"], types=["", "tall"])
    tables, text = site_conditions(problem.evaluate(layout))
    top, tall = tables["Weibull A"]
    assert (top["0°"], top["270°"]) == pytest.approx([8 * 1.0775, 8 * 1.1275], abs=0.006)
    assert (tall["turbine"], tall["45°"]) == ("=A1", pytest.approx(8 * 1.5**0.2, abs=0.006))
    assert (tables["Weibull k"][0]["90°"], tables["Frequency"][1]["315°"]) == (2, 12.5)
    general = tables[""][0]
    assert [general[key] for key in ("shear exponent", "air density (kg/m³)", "slope (°)")] == [
        0.2,
        1.18,
        0,
    ]
    assert tables["Effective turbulence intensity"][0]["15 m/s"] == 11.2
    assert "Extreme wind and inflow angle are not assessed" in text


def test_a_uniform_rose_gives_back_its_own_sectors():
    speeds_ms = np.arange(0.5, 40)
    shares = -np.diff(np.exp(-((np.arange(41.0) / 9) ** 2.4))) / 12
    rows = [
        f"{d},{v},{f}" for d in range(0, 360, 30) for v, f in zip(speeds_ms, shares, strict=True)
    ]
    write("rose.csv", "\n".join(["direction,speed,frequency", *rows]))
    problem = wl.load_problem(radius_m=500, turbines=1, wind="rose.csv")
    tables = site_conditions(problem.evaluate([[0, 0]]))[0]
    found = [tables[name][0]["330°"] for name in ("Frequency", "Weibull A", "Weibull k")]
    assert found == pytest.approx([100 / 12, 9, 2.4], abs=0.02)
