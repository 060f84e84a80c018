"""The search chooses positions, modes and stops together."""

from dataclasses import replace

import numpy as np
import pytest
from modes import FIVE_M, loaded, numbers_of, operation_of, with_modes, write_farm
from random_curtailment import curtailed_problem, curtailed_trial
from random_rules import LOCATIONS

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.feasible import FeasibleRegion

CASE = replace(wl.load_case("iea37-16"), turbine_count=10)
HOUSES_M = np.array([[1500, 100], [-900, 1200], [-1450, -300], [200, -1500]])
QUIET = with_modes(replace(CASE, noise=wl.Noise(HOUSES_M, 45, 105)), 38, (0, 1, 2, 4, 6))
SHADED = replace(CASE, flicker=Flicker(HOUSES_M, 8, 20, LOCATIONS[0], sunshine=1.0))
SEEDS = range(4)


def test_it_beats_both_a_wall_and_choosing_the_modes_afterwards():
    walls = replace(QUIET, noise=wl.Noise(HOUSES_M, 38, 105))
    rivals = [wl.optimize(problem, evaluations=4000).xy_m for problem in (walls, CASE)]
    run = wl.optimize(QUIET, evaluations=4000)
    assert run.aep_mwh > 1.003 * max(map(QUIET.aep, rivals))
    assert run.aep_mwh == QUIET.aep(run.xy_m) == pytest.approx(run.history.aep_mwh[-1])
    # The polish uses up a limit, unless still better modes are then found for its layout.
    runs = [run, *(wl.optimize(QUIET, evaluations=4000, seed=seed) for seed in range(2, 6))]
    margins_db = [one.feasibility.noise_margin_db for one in runs]
    assert 0 <= min(margins_db) <= np.median(margins_db) < 0.01


def test_it_weighs_a_stop_against_a_move():
    dear, cheap = (
        wl.optimize(replace(SHADED, flicker=replace(SHADED.flicker, sunshine=s)), evaluations=4000)
        for s in (1.0, 0.001)
    )
    walls = wl.optimize(
        replace(SHADED, flicker=replace(SHADED.flicker, sunshine=None)), evaluations=4000
    )
    assert dear.aep_mwh > walls.aep_mwh
    assert 0 < operation_of(dear).stops.hours(10).sum() < operation_of(cheap).stops.hours(10).sum()


@pytest.mark.parametrize("problem", [QUIET, SHADED], ids=["modes", "stops"])
def test_the_estimate_is_near_the_true_loss_and_has_its_slopes(problem):
    local = LocalSearch(problem, FeasibleRegion(problem))
    rng = np.random.default_rng(4)
    layouts_m = rng.uniform(-850, 850, (5, 10, 2))
    energies = list(map(problem.energy, layouts_m))
    # These layouts lose far more to wakes than the estimate assumes of a good one.
    lost_mwh = [(one.waked_mwh - one.aep_mwh) * 0.93 / (1 - one.wake_loss) for one in energies]
    assert list(map(local.curtailing.mwh, layouts_m)) == pytest.approx(lost_mwh, rel=0.25)
    way = rng.normal(size=(10, 2))
    ahead_mwh, back_mwh = (local.curtailing.mwh(layouts_m[0] + step * way) for step in (2, -2))
    slope = (local.curtailing.extra_mwh(layouts_m[0])[1] * way).sum()
    assert slope == pytest.approx((ahead_mwh - back_mwh) / 4, rel=0.1)


def test_locked_turbines_keep_their_fixed_modes_and_moving_ones_lose_them():
    write_farm()
    locked = [True, True, False, False, False]
    start = wl.Layout(FIVE_M, locked=locked, night_modes=["stopped", "", *["Mode 2"] * 3])
    run = wl.optimize(loaded(), initial=start, evaluations=500)
    assert run.layout.night_modes == ("stopped", "", "", "", "")
    assert numbers_of(operation_of(run).night_modes)[0] is None
    assert (run.feasibility.feasible, run.aep_mwh > loaded().aep(start)) == (True, True)


def test_the_cost_of_energy_counts_the_curtailment():
    problem = wl.load_problem(base=QUIET, costs={"preset": "onshore", "road_per_m": 3000})
    by_energy = wl.optimize(problem, evaluations=2000)
    by_cost = wl.optimize(problem, evaluations=2000, objective="cost")
    assert by_cost.cost.lcoe_per_mwh < by_energy.cost.lcoe_per_mwh
    assert by_cost.feasibility.feasible


def test_the_papers_method_says_that_it_cannot():
    with pytest.raises(wl.InputError, match="the paper's method cannot curtail"):
        wl.optimize(QUIET, method="paper")


@pytest.mark.parametrize("seed", SEEDS)
def test_random_sites_hold_and_resume_to_the_same_layout_and_modes(seed):
    ending, faults = curtailed_trial(seed, "run.h5")
    assert (ending[:6], faults) == ("placed", [])


def test_those_sites_have_modes_and_stops_with_rows_and_kept_turbines():
    problems = list(map(curtailed_problem, SEEDS))
    assert any(one.noise and one.noise.modes and one.rows for one in problems)
    assert any(one.noise and one.noise.modes and one.kept for one in problems)
    assert any(one.flicker and one.flicker.may_stop for one in problems)
