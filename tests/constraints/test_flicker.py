"""Shadow flicker: its right values, its inputs, and the search under its limits."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import write
from hypothesis import given, settings
from hypothesis import strategies as st
from random_rules import LOCATIONS, faults, printed_m
from suitability import flicker_totals

import windlayout as wl
from windlayout.constraints import flicker as definition
from windlayout.constraints.flicker import Flicker
from windlayout.domain.sun import Location
from windlayout.search.region.feasible import FeasibleRegion

CASE = wl.load_case("iea37-16")
HOUSES = Flicker([[1500, 100], [-900, 1200], [-1450, -300]], 30, 30, LOCATIONS[0])
FARM = replace(CASE, turbine_count=9, flicker=HOUSES)
SITE = "--boundary site.csv --crs EPSG:25832 --turbines 2 --dwellings houses.csv"


@pytest.mark.parametrize(
    ("xy_m", "hours", "minutes"),
    [
        ([[-500, 0]], 63.55, 59),
        ([[-900, 0]], 18.85, 34),
        ([[-500, 0], [-900, 0]], 68.45, 59),
        ([[0, -400]], 113.75, 79),
        ([[0, 400]], 0, 0),
        ([[-1301, 0]], 0, 0),
    ],
)
def test_the_right_values(xy_m, hours, minutes):
    check = replace(CASE, flicker=Flicker([[0, 0]], 30, 30, Location(10, 52))).check(xy_m)
    assert check.flicker_hours == pytest.approx([hours], abs=0.1)
    assert check.flicker_minutes == pytest.approx([minutes], abs=1)


@settings(max_examples=6)
@given(st.integers(0, 2**32), st.sampled_from(LOCATIONS))
def test_it_agrees_with_brute_force_and_the_search_errs_on_the_safe_side(seed, location):
    rng = np.random.default_rng(seed)
    tall = replace(CASE.turbine, rotor_diameter_m=170, hub_height_m=160)
    flicker = Flicker(rng.uniform(-1200, 1200, (5, 2)), 600, 300, location)
    problem = replace(FARM, flicker=flicker, neighbours=[wl.Neighbours([[1900, 0]], tall)])
    xy_m = rng.uniform(-900, 900, (3, 2))
    check, expected = problem.check(xy_m), flicker_totals(problem, xy_m)
    np.testing.assert_allclose(check.flicker_hours, expected[:, 0], atol=0.2)
    np.testing.assert_allclose(check.flicker_minutes, expected[:, 1], atol=1)
    alone = replace(problem, neighbours=())
    shares = (flicker_totals(alone, xy_m) / [600, 300]).max(axis=1)
    assert (FeasibleRegion(alone).loads.levels(xy_m) >= 0.98 * shares - 0.003).all()


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_search_goes_up_to_the_limits(method):
    run = wl.optimize(FARM, evaluations=5000, method=method)
    assert faults(FARM, printed_m(run)) == []
    assert max(*run.feasibility.flicker_hours, *run.feasibility.flicker_minutes) > 28


def test_a_table_that_errs_costs_little_and_breaks_nothing(monkeypatch):
    houses = replace(HOUSES, limits_h=10, limits_min=np.inf)
    problem = replace(FARM, turbine_count=12, flicker=houses)
    sound_mwh = wl.optimize(problem, evaluations=3000).aep_mwh
    monkeypatch.setattr(definition, "_SPARE_H", -0.6)
    run = wl.optimize(replace(problem), evaluations=3000)
    assert 9 < max(run.feasibility.flicker_hours) <= 10
    assert run.aep_mwh > 0.99 * sound_mwh


def test_kept_turbines_may_stay_over_a_limit_but_neighbours_may_not():
    near_m = [[1100, 100]]
    kept = replace(FARM, kept=wl.Kept(near_m))
    before = FARM.check(near_m).flicker_hours[0]
    assert wl.optimize(kept, evaluations=300).feasibility.flicker_hours[0] == before > 30
    with pytest.raises(wl.InputError, match=r"the neighbours alone give dwelling 1 .* hours"):
        wl.optimize(replace(FARM, neighbours=[wl.Neighbours([[1900, 100]], CASE.turbine)]))


@pytest.fixture
def site():
    write("site.csv", "x,y\n700000,5760000\n702000,5760000\n702000,5762000\n700000,5762000\n")
    write("houses.csv", "name,x,y\nMill,701500,5761000\n")
    write("layout.csv", "x,y\n701000,5761000\n701500,5761900\n")


@pytest.mark.usefixtures("site")
def test_the_sun_follows_true_north_and_no_sound_power_is_needed(cli):
    found = cli(f"evaluate layout.csv {SITE} --flicker-limit 30h --out run.h5 --json").json
    location = wl.load_run("run.h5").problem.flicker.location
    assert [*vars(location).values()] == pytest.approx([11.93, 51.96, -2.31], abs=0.01)
    (broken,) = found["violations"]
    assert (broken["unit"], broken["turbines"], found["noise_db"]) == ("h", [1], None)
    assert broken["amount"] == pytest.approx(found["flicker_hours"][0] - 30)
    assert "dwelling 1 (Mill) gets" in broken["message"]
    assert cli("evaluate run.h5 --flicker-reach 3D --json").json["flicker_hours"] == [0]
    assert cli("evaluate run.h5 --sound-power 105 --json").json["noise_db"][0] > 35
    for figure in ("flicker", "flicker-calendar"):
        assert cli(f"report run.h5 --figure {figure} --out {figure}.png").status == 0
        assert Path(f"{figure}.png").stat().st_size > 10_000


@pytest.mark.usefixtures("site")
@pytest.mark.parametrize(
    ("given", "heading", "cell", "expected"),
    [
        ("30h,30min", "note", "", (30, 30)),
        ("20 minutes/day and 8,5 h/a", "note", "", (8.5, 20)),
        ("30min", "flicker limit", "8h", (8, 30)),
        ("30h", "Shadow limit (min/day)", "15", (30, 15)),
        ("30h,30min", "flicker_limit_hours", "0", (0, 30)),
        ("30h,30min", "flicker limit", "none", (np.inf, np.inf)),
        ("30h", "flicker_hours", "12", (30, np.inf)),
    ],
)
def test_limits_as_people_write_them(given, heading, cell, expected):
    write("houses.csv", f"x,y,{heading}\n701500,5761000,{cell}\n")
    options = {
        "boundary": "site.csv",
        "crs": "EPSG:25832",
        "turbines": 2,
        "dwellings": "houses.csv",
    }
    problem = wl.load_problem(**options, flicker_limit=given, sound_power=105, noise_limit_db=45)
    assert (*problem.flicker.limits_h, *problem.flicker.limits_min) == expected
    assert (problem.noise.limits_db.tolist(), problem.warnings) == ([45], ())


@pytest.mark.usefixtures("site")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{SITE} --flicker-limit 30", "such as 30h,30min"),
        (f"{SITE} --flicker-limit 30h/day", "such as 30h,30min"),
        (f"{SITE} --flicker-limit 30h,40h", "such as 30h,30min"),
        (f"{SITE} --flicker-limit=-3h", "such as 30h,30min"),
        (f"{SITE} --flicker-limit 30h --flicker-reach 10", "flicker reach"),
        (f"{SITE} --flicker-reach 900 --sound-power 105", "needs a --flicker-limit"),
        (f"{SITE} --flicker-limit 30h --noise-limit 40", "needs the turbine's --sound-power"),
        ("--radius 900 --turbines 2 --flicker-limit 30h", "needs --dwellings"),
        ("--boundary site.csv --turbines 2 --dwellings houses.csv --flicker-limit 30h", "--crs"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    result = cli(f"inspect {options}")
    assert (result.status, cause in result.err) == (2, True), result.err
