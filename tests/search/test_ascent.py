"""The ascent on sampled flow cases, and the search that ends each layout with one."""

import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import windlayout as wl
from windlayout.kernels.speeds import fewer_speeds
from windlayout.running import session
from windlayout.search.local.ascent import Ascent
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout
from windlayout.search.scheduling import workers

seeds = st.integers(0, 2**32)


@pytest.fixture(scope="module")
def offshore():
    return wl.load_problem(project=ROOT / "data/example/farm.toml", turbines=14)


@pytest.fixture(scope="module")
def onshore():
    project = ROOT / "data/example-onshore/farm.toml"
    problem = wl.load_problem(project=project, directions=72, modes="none")
    return replace(problem, flicker=None, turbulence_class=None)


@pytest.fixture(scope="module", params=["offshore", "onshore"])
def site(request):
    problem = request.getfixturevalue(request.param)
    return problem, LocalSearch(problem, FeasibleRegion(problem), may_ascend=True)


def ascended(local, xy_m, steps, seed):
    ascent = Ascent(steps)
    stages = ascent.stages(local)
    for stage in range(stages):
        xy_m = ascent.stage(local, xy_m, stage, seed + stage, stages)
    return xy_m


@settings(max_examples=5)
@given(seeds)
def test_the_samples_gradients_average_to_the_exact_one(site, seed):
    local = site[1]
    xy_m = first_layout(local.region, np.random.default_rng(seed))
    exact = local.exact.aep_and_gradient(xy_m)[1]
    each = [sample.aep_and_gradient(xy_m)[1] for sample in local.samples]
    assert len(each) > 1
    assert np.linalg.norm(np.mean(each, axis=0) - exact) < 0.03 * np.linalg.norm(exact)


@settings(max_examples=10)
@given(seeds)
def test_eight_speeds_lose_what_all_speeds_do(offshore, seed):
    rng, turbine = np.random.default_rng(seed), offshore.turbine
    speeds_ms = np.arange(4, 25, rng.choice([0.25, 0.5, 1]))
    weights = speeds_ms * np.exp(-((speeds_ms / rng.uniform(7, 11, (3, 1))) ** 2))

    def lost(speeds_ms, weights, deficit):
        strength = np.minimum(turbine.thrust_coefficient(speeds_ms) / 0.8, 1)
        waked_w = turbine.power_curve(speeds_ms * (1 - deficit * strength))
        return weights @ (turbine.power_curve(speeds_ms) - waked_w)

    few, deficit = fewer_speeds(turbine, speeds_ms, weights, 8), rng.uniform(0.01, 0.4)
    assert len(few[0]) == 8
    np.testing.assert_allclose(lost(*few, deficit), lost(speeds_ms, weights, deficit), 0.02)


@settings(max_examples=5)
@given(seeds)
def test_an_ascent_gains_energy_and_breaks_no_constraint(site, seed):
    problem, local = site
    start_m = first_layout(local.region, np.random.default_rng(seed))
    start_m, end_m = map(local.region.on_site, (start_m, ascended(local, start_m, 45, seed)))
    assert problem.check(end_m).feasible
    assert problem.aep(end_m) > problem.aep(start_m)


def test_an_ascent_slides_along_the_noise_limits(onshore):
    """A repair by random moves would lose more there than the gradient gains."""
    local = LocalSearch(onshore, FeasibleRegion(onshore), may_ascend=True)
    rng = np.random.default_rng(1)
    xy_m = first_layout(local.region, rng)
    cooling = local.cooling(0.3, 1e-3, local.survey(xy_m, rng), 0.2)
    local.cool(xy_m, local.everyone, cooling, 100 * len(xy_m), 1)
    end_m = ascended(local, xy_m, 60, 1)
    assert 0 < onshore.check(local.region.on_site(end_m)).noise_margin_db < 0.01
    assert np.diff(local.exact.aep_mwh(np.array([xy_m, end_m])))[0] > 0


def test_a_row_that_is_packed_tight_does_not_hold_up_the_other_turbines(offshore):
    """Every step presses its turbines together, and parting them takes more than one nudge."""
    spacing_m = offshore.min_spacing_m + 0.05
    strip = shapely.box(0, 0, 29 * spacing_m + 0.1, 0.1)
    site = wl.Site(strip | shapely.box(0, 3000, 4000, 7000))
    problem = replace(offshore, site=site, turbine_count=34)
    local = LocalSearch(problem, FeasibleRegion(problem), may_ascend=True)
    row_m = np.column_stack([0.05 + spacing_m * np.arange(30), np.full(30, 0.05)])
    huddle_m = 2000 + 1.1 * spacing_m * np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) + [0, 3000]
    start_m = np.vstack([row_m, huddle_m])
    assert problem.check(start_m).feasible
    end_m = local.region.on_site(ascended(local, local.region.off_site(start_m), 60, 1))
    assert problem.check(end_m).feasible
    assert pdist(end_m[30:]).min() > 1.3 * spacing_m


@settings(max_examples=5)
@given(seeds)
def test_a_relaxation_gains_on_the_surrogate_and_breaks_no_constraint(site, seed):
    problem, local = site
    rng = np.random.default_rng(seed)
    xy_m = first_layout(local.region, rng)
    start_mwh = local.loss_mwh(xy_m)
    loss_mwh = local.relax(xy_m, 30, local.survey(xy_m, rng), seed)
    assert loss_mwh == local.loss_mwh(xy_m) < start_mwh
    assert problem.check(local.region.on_site(xy_m)).feasible


def test_a_lone_turbine_in_uniform_wind_has_no_gradient_to_follow(offshore):
    run = wl.optimize(replace(offshore, turbine_count=1), effort="quick")
    assert run.energy.wake_loss == pytest.approx(0, abs=1e-12)


def test_workers_and_stops_do_not_change_an_ascending_search(offshore, monkeypatch):
    whole = wl.optimize(offshore, evaluations=400, workers=1)
    assert whole.aep_mwh == pytest.approx(whole.history.aep_mwh[-1], rel=1e-12)
    monkeypatch.setattr(session, "_PROGRESS_S", 0)
    monkeypatch.setattr(workers, "_CALLBACK_INTERVAL_S", 0.002)
    stop, batches = threading.Event(), []

    def stop_during(activity):
        stop.clear()
        return {"progress": lambda now: activity in now.activity and stop.set(), "stop": stop}

    run = wl.optimize(offshore, evaluations=400, workers=3, out="run.h5", **stop_during("gener"))
    batches.append(run._checkpoint["state"])
    batches.append(wl.resume("run.h5", **stop_during("polish"))._checkpoint["state"])
    assert [batch["stage"] for batch in batches] == ["generation", "polish"]
    assert all(batch["trials"]["ending"]["ascent_steps"] > 0 for batch in batches)
    np.testing.assert_array_equal(wl.resume("run.h5").xy_m, whole.xy_m)
