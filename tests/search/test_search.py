from dataclasses import replace

import numpy as np
import pytest
import shapely

import windlayout as wl
from windlayout.engine.settings import METRICS, VARIANTS
from windlayout.engine.substrates import SUBSTRATES
from windlayout.inputs.assembly.cases import matching_case
from windlayout.search.corals import Corals
from windlayout.search.default import DefaultSearch
from windlayout.search.polish import polisher
from windlayout.search.population.space import LayoutSpace

CASE = wl.load_case("iea37-16")


def test_a_quick_search_beats_the_paper(case_run):
    assert case_run.aep_mwh > 419_935.79
    assert case_run.feasibility.boundary_margin_m > 0
    assert (np.diff(case_run.history.aep_mwh) >= 0).all()
    assert case_run.history.aep_mwh[-1] == pytest.approx(case_run.aep_mwh, rel=1e-12)


def test_the_larvae_gain_what_founders_and_transplants_do_not(monkeypatch):
    problem = wl.load_problem(radius_m=1500, turbines=22, directions=48)

    def mean_mwh():
        runs = (wl.optimize(problem, evaluations=300_000, seed=seed) for seed in (1, 2, 3))
        return np.mean([run.aep_mwh for run in runs])

    bred_mwh = mean_mwh()
    finish = DefaultSearch._ranked

    def without_larvae(search, trials):
        corals = finish(search, trials)
        if search.state.stage == "generation":
            corals.loss_mwh[trials.transplants == 0] = np.inf
        return corals

    monkeypatch.setattr(DefaultSearch, "_ranked", without_larvae)
    assert bred_mwh > 1.001 * mean_mwh()


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_seed_gives_one_layout_on_any_number_of_workers(method):
    one, three, other = (
        wl.optimize(CASE, method=method, evaluations=20_000, workers=workers, seed=seed).xy_m
        for workers, seed in ((1, 7), (3, 7), (3, 8))
    )
    np.testing.assert_array_equal(one, three)
    assert not np.array_equal(one, other)


def test_the_name_of_a_problem_changes_nothing(case_run):
    renamed = wl.optimize(replace(CASE, name="somewhere"), effort="quick")
    np.testing.assert_array_equal(renamed.xy_m, case_run.xy_m)


def test_the_paper_method_spends_exactly_its_evaluations():
    run = wl.optimize(CASE, method="paper", evaluations=12_345)
    assert run._checkpoint["budget"]["spent"] == 12_345
    assert run.history.substrates == ("de/best/1", "firefly", "blx", "gaussian", "cauchy")
    assert run.aep_mwh > 400_000


def test_the_paper_method_reaches_the_papers_figure():
    assert max(wl.optimize(CASE, method="paper", seed=seed).aep_mwh for seed in (1, 2)) > 419_935.79


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_feasible_initial_layout_never_gets_worse(case_run, method):
    run = wl.optimize(CASE, initial=case_run.xy_m, method=method, evaluations=50, seed=5)
    assert run.aep_mwh >= case_run.aep_mwh
    assert run.reference.is_initial


def test_an_infeasible_initial_layout_is_repaired_with_a_notice():
    notices = []
    run = wl.optimize(CASE, initial=np.zeros((16, 2)), evaluations=500, notify=notices.append)
    assert run.feasibility.feasible
    assert "repaired" in notices[0]


def test_one_turbine_has_no_wake_loss():
    run = wl.optimize(wl.load_problem(radius_m=10, turbines=1))
    assert run.aep_mwh == pytest.approx(3.35 * 8760)


def test_the_search_shares_turbines_among_parcels():
    parcels = [shapely.box(0, 0, 600, 600), shapely.box(9000, 4000, 11_000, 6000)]
    run = wl.optimize(
        replace(CASE, site=wl.Site(shapely.MultiPolygon(parcels)), turbine_count=12), effort="quick"
    )
    assert 2 <= shapely.contains_xy(parcels[0], *run.xy_m.T).sum() <= 5


@pytest.mark.parametrize("dense_limit", [np.inf, 0], ids=["SLSQP", "augmented Lagrangian"])
def test_the_polish_ends_where_no_feasible_step_gains(monkeypatch, dense_limit):
    monkeypatch.setattr(polisher, "_DENSE_LIMIT", dense_limit)
    run = wl.optimize(CASE, effort="quick", seed=2)
    gradient, radii_m = CASE.aep_gradient(run.xy_m), np.hypot(*run.xy_m.T)
    outward = run.xy_m / radii_m[:, None]
    held = np.maximum((gradient * outward).sum(axis=1), 0) * (radii_m > 1299.9)
    assert np.abs(gradient - held[:, None] * outward).max() < 0.05
    assert run.aep_mwh > run.history.aep_mwh[-2]


@pytest.mark.parametrize(
    "wake",
    [wl.BastankhahWake(), wl.JensenWake(), wl.Park2Wake(), wl.NiayifarWake(), wl.TurboparkWake()],
    ids=str,
)
def test_a_real_site_gains_on_the_exact_model(example_problem, wake):
    problem = replace(example_problem, wake=wake, turbulence=0.07)
    run = wl.optimize(problem, evaluations=800)
    assert run.aep_mwh == pytest.approx(problem.aep(run.xy_m), rel=1e-13)
    assert run.energy.wake_loss < 0.75 * problem.energy(run.reference.xy_m).wake_loss


@pytest.mark.parametrize(
    "reef",
    [{"variant": name} for name in VARIANTS]
    + [{"metric": name} for name in METRICS]
    + [{"substrates": list(SUBSTRATES)}, {"size": 2}, {"substrates": [lambda s: s.parents + 1]}],
    ids=lambda reef: next(iter(reef)),
)
def test_every_ensemble_places_turbines(reef):
    run = wl.optimize(CASE, evaluations=60_000, reef=reef)
    assert run.history.generation[-1] > 0
    assert run.aep_mwh > 410_000
    np.testing.assert_allclose(run.history.probabilities.sum(axis=1), 1)


def test_a_coarse_rose_gets_a_warning_and_a_fine_one_does_not(case_run):
    assert case_run.fine_aep_mwh == pytest.approx(CASE.with_directions(360).aep(case_run.xy_m))
    assert "comes from having only" in case_run.coarse_rose_warning
    assert wl.optimize(CASE.with_directions(360), evaluations=2000).coarse_rose_warning is None


@pytest.mark.parametrize("turbines", [20, 400])
def test_mates_are_matched_as_sets(turbines):
    rng = np.random.default_rng(1)
    parent_m = rng.uniform(0, 9000, (turbines, 2))
    space = LayoutSpace(np.zeros(2), np.full(2, 9000.0), turbines, 100)
    mate = rng.permutation(parent_m + 0.5).reshape(1, -1)
    np.testing.assert_array_equal(
        space.align(parent_m.reshape(1, -1), mate)[0], parent_m.ravel() + 0.5
    )
    layouts_m = np.array([parent_m, mate.reshape(-1, 2), parent_m[:, ::-1]])
    pool = Corals(np.zeros((3, 0)), layouts_m, np.array([2.0, 1, 3]))
    assert pool.distinct(space, 3).loss_mwh.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("change", "case"),
    [
        ({}, "iea37-16"),
        ({"min_spacing": 260, "name": "mine"}, "iea37-16"),
        ({"radius_m": 1301}, None),
        ({"turbines": 17}, None),
        ({"min_spacing": "1.9D"}, None),
        ({"directions": 360}, None),
        ({"setback": 1}, None),
        ({"wake": "jensen"}, None),
        ({"wake_expansion": 0.04}, None),
        ({"turbine_type": "iea37-10mw", "min_spacing": 260}, None),
    ],
)
def test_only_the_case_itself_is_the_case(change, case):
    assert matching_case(wl.load_problem(**{"radius_m": 1300, "turbines": 16} | change)) == case
