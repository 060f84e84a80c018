"""The whole search respects every rule."""

import re
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
import shapely
from random_rules import (
    LOCATIONS,
    faults,
    random_problem,
    refusal,
    slack_limits,
    slack_trial,
    trial,
    unit,
)

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.constraints.forms import ReceptorLoad
from windlayout.constraints.terrain import Terrain
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.domain.field import Field
from windlayout.outputs.sections.search import row_cost_facts
from windlayout.problem import constraints_of
from windlayout.running import session
from windlayout.search.region.loads import LoadModel
from windlayout.search.scheduling import workers

CASE = wl.load_case("iea37-16")
SMALL = replace(CASE, turbine_count=9)
HOUSES = wl.Noise([[1500, 0], [-900, 1200], [0, -1600]], 41, 105)


@pytest.mark.parametrize("seed", range(6))
def test_random_rules_hold_when_stopped_resumed_and_printed(seed):
    assert trial(seed, "run.h5")[1] == []


def test_a_named_count_can_be_had_though_the_packing_depends_on_the_count_asked_for():
    assert trial(690, "run.h5") == ("placed the largest count", [])


def test_those_problems_have_every_rule():
    problems = [random_problem(seed) for seed in range(8)]
    others = "neighbours", "turbulence_class", "flicker", "terrain", "other_types"
    for rule in ("spacing_ellipse", "kept", "rows", "noise", *others):
        assert any(getattr(problem, rule) for problem in problems)


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"site": wl.Site(wl.Circle(1200))}, "boundary"),
        ({"spacing_ellipse": wl.Ellipse(3000, 30)}, "spacing"),
        ({"kept": wl.Kept([[5, 5]], (1,))}, "kept"),
        ({"rows": wl.Rows(2)}, "row tolerance"),
        ({"noise": HOUSES}, "noise"),
        ({"turbulence_class": TurbulenceClass("A"), "turbulence": 0.1}, "turbulence"),
        ({"flicker": Flicker(HOUSES.xy_m, 30, 30, LOCATIONS[0])}, "flicker"),
        ({"terrain": Terrain(Field.of([0, 100], [0, 100], np.ones((2, 2, 2))), 5)}, "terrain"),
    ],
)
def test_the_separate_check_finds_each_kind_of_fault(case_run, rule, fault):
    assert faults(CASE, case_run.xy_m) == []
    assert fault in faults(replace(CASE, **rule), case_run.xy_m)


def test_the_noise_table_errs_by_less_than_its_margin_and_has_its_slopes():
    constraints = constraints_of(replace(CASE, noise=wl.Noise([[0, 0]], 41, 105)))
    (form,) = constraints.forms(ReceptorLoad)
    loads = LoadModel(constraints, shapely.box(0, 0, 1, 1), np.zeros(2), 1)
    distances_m = np.geomspace(20, 2e4, 5000)
    levels = loads.with_one_more(np.empty((0, 2)), np.outer(distances_m, [0.6, 0.8]))
    ratios = levels * form.headroom / form.load_at(distances_m)
    assert 1 < ratios.min() < ratios.max() < 1.001
    slopes = loads.levels_and_slopes(np.array([[300.0, 400.0]]), np.arange(1))[1]
    per_m = np.diff(form.load_at(np.array([499.5, 500.5]))) / form.headroom
    np.testing.assert_allclose(slopes[0], per_m * [0.6, 0.8], 5e-3)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_search_goes_right_up_to_the_noise_limits(method):
    run = wl.optimize(replace(SMALL, noise=HOUSES), method=method, evaluations=20_000)
    assert 0 < run.feasibility.noise_margin_db < {"default": 0.003, "paper": 0.2}[method]


def test_limits_give_more_energy_than_a_buffer_that_meets_them():
    problem = replace(SMALL, noise=HOUSES).with_directions(72)
    for buffer_m in range(400, 1500, 50):
        site = wl.Site(
            CASE.site.boundary, [wl.Exclusion(shapely.MultiPoint(HOUSES.xy_m), buffer_m)]
        )
        rival = wl.optimize(replace(problem, site=site, noise=None), evaluations=1000)
        if problem.check(rival.xy_m).feasible:
            break
    assert 400 < buffer_m < 1450
    assert wl.optimize(problem, effort="quick").aep_mwh > rival.aep_mwh


def test_new_turbines_avoid_the_wakes_of_kept_ones(case_run):
    kept = wl.Kept(case_run.xy_m[2:], tuple(range(3, 17)))
    run = wl.optimize(replace(CASE, kept=kept), evaluations=5000)
    np.testing.assert_array_equal(run.xy_m[2:], kept.xy_m)
    assert run.aep_mwh > case_run.aep_mwh * (1 - 1e-5)


@pytest.mark.parametrize("whole", [True, False])
def test_an_initial_layout_may_leave_the_kept_turbines_out(case_run, whole):
    problem = replace(CASE, kept=wl.Kept(case_run.xy_m[10:]))
    run = wl.optimize(problem, initial=case_run.xy_m[: 16 if whole else 10], evaluations=100)
    np.testing.assert_array_equal(run.xy_m[:6], problem.kept.xy_m)
    assert run.aep_mwh >= case_run.aep_mwh * (1 - 1e-12)


def test_an_extension_continues_the_grid_of_the_kept_turbines():
    basis_m = np.array([500 * unit(10), 600 * unit(110)])
    kept = wl.Kept(np.array([[0, 0], [0, 1], [1, 0], [1, 1], [2, 1]]) @ basis_m)
    run = wl.optimize(replace(SMALL, kept=kept, rows=wl.Rows(2)), evaluations=500)
    steps = run.xy_m @ np.linalg.inv(basis_m)
    np.testing.assert_allclose(steps, steps.round(), atol=1e-8)


def test_rows_cost_energy_and_say_how_much():
    problem = replace(SMALL, rows=wl.Rows(2, 30, 400))
    run = wl.optimize(problem, evaluations=20_000)
    assert run.feasibility.row_directions_deg[0] == pytest.approx(30)
    assert run.free.aep_mwh == SMALL.aep(run.free.xy_m) > run.aep_mwh > run.reference.aep_mwh
    assert SMALL.check(run.free.xy_m).feasible
    assert row_cost_facts(run)[0].value == f"{1 - run.aep_mwh / run.free.aep_mwh:.2%}"
    unbeaten = replace(run, free=replace(run.free, aep_mwh=run.aep_mwh))
    assert row_cost_facts(unbeaten)[0].value == "none found"
    again = wl.optimize(problem, initial=run.xy_m, seed=2, evaluations=100)
    assert again.aep_mwh >= run.aep_mwh


def test_a_search_on_rows_ends_the_same_after_stops_and_on_one_core(monkeypatch):
    problem = replace(SMALL, rows=wl.Rows(1, tolerance_m=20), noise=HOUSES)
    whole = wl.optimize(problem, evaluations=30_000, workers=1)
    monkeypatch.setattr(session, "_PROGRESS_S", 0)
    monkeypatch.setattr(workers, "_CALLBACK_INTERVAL_S", 0.01)

    def stopping():
        stop, left = Event(), iter(range(6))
        return {"stop": stop, "progress": lambda _: next(left, None) is None and stop.set()}

    run = wl.optimize(problem, evaluations=30_000, out="run.h5", **stopping())
    assert not run.finished
    while not run.finished:
        run = wl.resume("run.h5", **stopping())
    np.testing.assert_array_equal(run.xy_m, whole.xy_m)
    assert wl.resume("run.h5", time_limit_s=0.2).aep_mwh >= run.aep_mwh


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"spacing_ellipse": wl.Ellipse(700, 10)}, "the spacing is the limit"),
        ({"rows": wl.Rows(2, lane_width_m=450)}, "the rows are the limit"),
        ({"noise": HOUSES}, "noise is the limit, most of all at dwelling"),
    ],
)
def test_without_room_it_names_the_rule_and_a_count_that_can_be_had(rule, cause):
    problem = replace(CASE, site=wl.Site(wl.Circle(800)), turbine_count=25, **rule)
    with pytest.raises(wl.InputError, match=cause) as refusal:
        wl.optimize(problem)
    most = int(re.search(r"count found is (\d+)", str(refusal.value))[1])
    run = wl.optimize(replace(problem, turbine_count=most), seed=7, evaluations=10)
    assert 4 < len(run.xy_m) < 25


@pytest.mark.parametrize("seed", [2, 5])
def test_slack_limits_change_neither_the_largest_count_nor_the_blame(seed):
    without, with_slack = slack_trial(seed)
    assert "the largest count found" in without
    assert with_slack == without


def test_the_limit_that_binds_is_blamed_beside_a_slack_one():
    tight = replace(CASE, turbine_count=40, noise=HOUSES)
    message = refusal(tight)
    assert "noise" in message
    assert refusal(replace(tight, **slack_limits(tight, 1))) == message
