"""The best noise modes of a layout: their right values, and every combination as a rival."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from conftest import write
from hypothesis import given, settings
from hypothesis import strategies as st
from modes import CURTAILED, FARM, FIVE_M, loaded, modes_csv, numbers_of, operation_of, write_farm
from random_curtailment import shortfall_of_modes
from scipy.optimize import Bounds, LinearConstraint, milp

import windlayout as wl
from windlayout.curtailment.knapsack import best_choices, load_of

EVEN_ROSE = wl.WindRose("even", np.arange(0, 360, 5), [6, 9, 12], np.full((72, 3), 1 / 216))


@pytest.fixture(autouse=True)
def _farm():
    write_farm()


@pytest.mark.parametrize(
    ("limit_db", "modes", "levels_db", "aep_mwh"),
    [
        (45, [0, 0, 0, 0, 0], [41.28, 41.68], 97_555.7),
        (40, [1, 1, 1, 1, 0], [39.42, 39.92], 96_342.7),
        (37, [3, 3, 2, 0, 1], [36.35, 36.90], 94_273.2),
        (33, [3, None, 3, 3, 3], [32.68, 31.71], 86_702.7),
    ],
)
def test_the_right_values(shared, limit_db, modes, levels_db, aep_mwh):
    table = shared / "samples" / "modes.csv"
    problem = loaded(turbine_type=table, modes=table, night_limit_db=limit_db)
    found = replace(problem, rose=EVEN_ROSE).evaluate(FIVE_M)
    assert numbers_of(operation_of(found).night_modes) == modes
    assert found.feasibility.figures["night_noise_db"] == pytest.approx(levels_db, abs=0.01)
    assert found.feasibility.noise_db == pytest.approx([41.28, 41.68], abs=0.01)
    assert found.aep_mwh == pytest.approx(aep_mwh, abs=0.1)
    assert found.curtailment_mwh["noise"] == pytest.approx(97_555.7 - aep_mwh, abs=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_no_combination_is_better_on_a_small_farm(seed):
    assert shortfall_of_modes(seed) < 2e-4


@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_the_beam_is_as_good_as_an_integer_program(seed):
    rng = np.random.default_rng(seed)
    steps_db = np.array([0, 1, 2.5, 4, 7])
    heard = rng.uniform(400, 2500, (14, 1, 3)) ** -2.0
    loads = heard * np.append(10 ** (-steps_db / 10), 0)[:, None]
    loads *= rng.uniform(1.2, 6) / loads[:, 0].sum(axis=0)
    values = rng.uniform(11, 13, (14, 1)) * np.append(1 - 0.025 * steps_db, 0)
    rules = [LinearConstraint(np.repeat(np.eye(14), 6, axis=1), 1, 1)]
    rules.append(LinearConstraint(loads.reshape(-1, 3).T, ub=1))
    best = -milp(-values.ravel(), integrality=1, bounds=Bounds(0, 1), constraints=rules).fun
    (chosen,) = best_choices(values, loads, 1)
    assert load_of(loads, chosen).max() <= 1
    assert values[np.arange(14), chosen].sum() > best * (1 - 3e-4)


def test_the_modes_do_not_depend_on_the_order_of_the_turbines():
    xy_m = np.random.default_rng(3).uniform([-300, -200], [1200, 1200], (12, 2))
    ahead, back = (operation_of(loaded().evaluate(own_m)) for own_m in (xy_m, xy_m[::-1]))
    assert len(set(ahead.night_modes)) > 1
    assert ahead.night_modes == back.night_modes[::-1]


@pytest.mark.parametrize(("night", "share"), [(None, 1 / 3), ("23-5", 1 / 4), ("19:30-7:30", 0.5)])
def test_the_night_counts_by_its_hours(night, share):
    found = loaded(night=night).evaluate(FIVE_M)
    always = loaded(noise_limit_db=38).evaluate(FIVE_M)
    assert operation_of(always).day_modes == operation_of(found).night_modes
    assert found.curtailment_mwh["noise"] == pytest.approx(share * always.curtailment_mwh["noise"])
    assert found.energy.wake_loss == pytest.approx(always.energy.wake_loss)


def test_every_method_of_a_problem_agrees_with_its_evaluation():
    problem = loaded(losses="10%", costs="onshore", export_limit="10MW")
    found = problem.evaluate(FIVE_M)
    assert problem.aep(np.array([FIVE_M, FIVE_M[::-1]])) == pytest.approx([found.aep_mwh] * 2)
    assert problem.net_yield(FIVE_M) == found.net_yield
    assert problem.cost(FIVE_M).lcoe_per_mwh == found.cost.lcoe_per_mwh
    assert problem.check(FIVE_M).figures == found.feasibility.figures
    assert found.fine_aep_mwh == pytest.approx(problem.with_directions(360).aep(FIVE_M), 1e-3)


def test_the_gradient_is_that_in_the_chosen_modes():
    problem = loaded(night_limit_db=33)
    modes = operation_of(problem.evaluate(FIVE_M))
    assert "stopped" in modes.night_modes
    way = np.random.default_rng(1).normal(size=(5, 2))
    ahead_mwh, back_mwh = (
        problem.aep(wl.Layout(FIVE_M + step * way, night_modes=modes.night_modes))
        for step in (1e-3, -1e-3)
    )
    slope = (problem.aep_gradient(FIVE_M) * way).sum()
    assert slope == pytest.approx((ahead_mwh - back_mwh) / 2e-3, 1e-4)


def test_a_layouts_columns_fix_its_modes(cli):
    free = cli(f"evaluate five.csv {CURTAILED} --json").json
    write_farm(**{"Night mode": ["stop", "", "mode0", "-", "2"], "day_mode": [1, *[""] * 4]})
    found = cli(f"evaluate five.csv {CURTAILED} --json --out fixed.h5").json
    assert numbers_of(found["night_modes"])[::2] == [None, 0, 2]
    assert numbers_of(found["day_modes"]) == [1, 0, 0, 0, 0]
    assert (found["feasible"], found["aep_mwh"] < free["aep_mwh"]) == (True, True)
    changed = cli("evaluate fixed.h5 --night-limit 45 --json").json
    assert numbers_of(changed["night_modes"]) == [None, 0, 0, 0, 2]
    cli("export fixed.h5 --out again.csv")
    assert cli(f"evaluate again.csv {CURTAILED} --json").json["aep_mwh"] == found["aep_mwh"]


def test_fixed_modes_can_break_a_limit(cli):
    write_farm(**{"night mode": [0, 0, 0, 0, ""]})
    result = cli(f"evaluate five.csv {CURTAILED}")
    assert "dwelling 1 is 3.1" in result.out
    assert "over its limit of 38 dB(A) at night, most of all from turbine 1" in result.out


def test_a_mode_that_the_turbine_lacks_is_refused(cli):
    write_farm(**{"night mode": [0, 0, 7, 0, 0]})
    result = cli(f"evaluate five.csv {CURTAILED}")
    assert result.status == 2
    assert "turbine 3 has no mode '7'; its modes are" in result.err


def test_fixed_modes_without_any_modes_get_a_warning(cli):
    write_farm(**{"night mode": [1] * 5})
    found = cli(f"evaluate five.csv {FARM} --sound-power 106 --noise-limit 45 --json").json
    assert "the layout's day and night modes are not used" in " ".join(found["warnings"])


def test_turbines_that_never_run_get_a_warning():
    found = loaded(noise_limit_db=15).evaluate(FIVE_M)
    assert (found.aep_mwh, found.feasibility.feasible) == (0, True)
    assert "5 turbines must stand still by day and by night" in found.warnings[-1]


def test_each_type_has_its_own_modes_or_none():
    types = {
        "old": {"turbine": "iea37-3.35mw", "sound_power": 98},
        "loud": {"turbine": "curve.csv", "modes": "loud.csv"},
    }
    types["loud"] |= {"hub_height": 120, "rotor_diameter": 130}
    write("loud.csv", modes_csv(loudest_db=108).replace("Mode ", "SO"))
    layout = wl.Layout(FIVE_M, types=["old", "", "", "", "loud"])
    found = loaded(types=types).evaluate(layout)
    first, *middle, last = operation_of(found).night_modes
    assert (first, last[:2], found.feasibility.feasible) == ("normal", "SO", True)
    assert all(name.startswith(("Mode", "stop")) for name in middle)


def test_another_hub_keeps_its_modes_and_another_sound_power_does_not(cli):
    write_farm(**{"hub height": [140, *[""] * 4], "LwA": ["", 99, "", "", ""]})
    found = cli(f"evaluate five.csv {CURTAILED} --json").json
    assert found["night_modes"][:2] == ["Mode 2", "normal"]


@pytest.mark.parametrize(("day", "night"), list(product(["", "50"], ["", "36"])))
def test_a_dwellings_own_limits_override_the_options(day, night):
    write("houses.csv", f"x,y,IRW Tag,IRW Nacht\n-550,-100,{day},{night}\n700,-650,52,39\n")
    noise = loaded(noise_limit_db=45).noise
    assert noise.limits_db.tolist() == [float(day or 45), 52]
    assert noise.modes.night_limits_db.tolist() == [float(night or 38), 39]
    walls = loaded(noise_limit_db=45, modes=None, sound_power=106)
    assert walls.noise.limits_db.tolist() == [float(night or 38), 39]
    assert "the night's limit is the lower one at 2 dwellings" in walls.warnings[0]


def test_choosing_the_limit_column_leaves_out_that_of_the_night():
    write("houses.csv", "x,y,IRW Tag,IRW Nacht\n-550,-100,50,36\n")
    problem = loaded(modes=None, night_limit_db=None, sound_power=106, columns="limit=IRW Tag")
    assert (problem.noise.limits_db.tolist(), problem.warnings) == ([50], ())
