"""How a search divides its budget, and when it ends by itself."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import windlayout as wl
from windlayout.engine.reef import NO_SUBSTRATE, Larvae
from windlayout.running import session
from windlayout.search.corals import Corals
from windlayout.search.default import DefaultSearch
from windlayout.search.local.search import LocalSearch
from windlayout.search.population.free import FreeLayouts
from windlayout.search.population.origins import Origins
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout
from windlayout.search.scheduling import workers
from windlayout.search.settings import EFFORTS
from windlayout.search.tuning import Tuning

SMALL = wl.load_problem(radius_m=800, turbines=7)


def share_spent(run):
    budget = run._checkpoint["budget"]
    return budget["spent"] / budget["planned"]


def test_only_normal_effort_ends_when_its_one_epoch_has_stalled(monkeypatch):
    tuning = replace(Tuning(), trials=30, founders=(6, 30), patience=1)
    monkeypatch.setattr(DefaultSearch, "tuning", tuning)
    monkeypatch.setitem(EFFORTS, "thorough", 1.0)
    trio = wl.load_problem(radius_m=200, turbines=3, directions=72)
    early = wl.optimize(trio)
    whole = wl.optimize(trio, effort="thorough")
    assert early.history.generation[-1] == 1 < whole.history.generation[-1]
    assert share_spent(early) < 0.8 < share_spent(whole)
    assert early.aep_mwh == pytest.approx(whole.aep_mwh, rel=1e-6)
    assert wl.optimize(trio, time_limit_s=0.3)._checkpoint["budget"]["work_limit"] == math.inf


def test_a_thin_budget_goes_to_founders_and_the_polish():
    run = wl.optimize(wl.load_case("iea37-36"), evaluations=2500)
    assert run.history.generation[-1] == 0
    assert 0.7 < share_spent(run) < 1.5


def test_a_stop_does_not_change_where_a_search_ends(monkeypatch):
    whole = wl.optimize(SMALL)
    stop = threading.Event()
    monkeypatch.setattr(session, "_PROGRESS_S", 0)
    monkeypatch.setattr(workers, "_CALLBACK_INTERVAL_S", 0.002)

    def progress(state):
        if state.fraction > 0.6 * share_spent(whole):
            stop.set()

    stopped = wl.optimize(SMALL, out="run.h5", progress=progress, stop=stop)
    assert not stopped.finished
    assert stopped._checkpoint["state"]["epochs"] > 1
    np.testing.assert_array_equal(wl.resume("run.h5").xy_m, whole.xy_m)
    longer = wl.resume("run.h5", time_limit_s=0.5)
    assert longer.history.generation[-1] > whole.history.generation[-1]


@pytest.mark.parametrize(
    ("lattice_mwh", "taking_turns"),
    [(0, [False, True, True]), (90, [True, True, False]), (200, [True, False, False])],
)
def test_the_kind_of_founder_that_trails_far_is_given_up(lattice_mwh, taking_turns):
    """The origins are random starts, lattices and shifted lattices."""
    origins = Origins()
    genes = np.array([[0.0], [1.0]])
    origins.note_founders(Corals(genes, np.zeros((2, 1, 2)), np.array([100, lattice_mwh])), 50)
    assert np.isfinite(origins.turns).tolist() == taking_turns


def test_an_origin_that_finds_nothing_new_waits_longer():
    origins = Origins(latest=1)
    turns = []
    for loss_mwh in (100, 90, 100.01):
        origins.note_result(loss_mwh, same_mwh=0.1)
        turns.append(origins.turns[1])
    assert turns == [1, 2, 6]


@pytest.mark.parametrize(
    ("origin", "losses_mwh", "is_confirmed"),
    [(0, (100, 90, 90.01), True), (0, (100, 90, 100), False), (1, (100, 90, 90), False)],
)
def test_only_random_starts_confirm_and_only_the_best_result(origin, losses_mwh, is_confirmed):
    origins = Origins(latest=origin)
    verdicts = [origins.note_result(loss_mwh, same_mwh=0.1) for loss_mwh in losses_mwh]
    assert verdicts == [False, False, is_confirmed]


def test_normal_effort_ends_once_its_best_layout_is_confirmed():
    run = wl.optimize(SMALL)
    results_mwh = np.sort(run._checkpoint["state"]["origins"]["results_mwh"])
    assert share_spent(run) < 0.7
    assert results_mwh[1] == pytest.approx(results_mwh[0], rel=1e-2)


def test_a_turned_larva_is_its_parent_in_another_orientation_and_credits_no_substrate():
    problem = wl.load_case("iea37-16")
    region = FeasibleRegion(problem)
    free = FreeLayouts(LocalSearch(problem, region), Tuning())
    rng = np.random.default_rng(1)
    parent_m = first_layout(region, rng)
    parents = np.tile(parent_m.ravel(), (20, 1))
    larvae = free.partly_turned(Larvae(0 * parents, np.zeros(20, int), parents), rng)
    is_turned = larvae.tags == NO_SUBSTRATE
    assert 0 < is_turned.sum() < 20
    assert not larvae.vectors[~is_turned].any()
    for xy_m in larvae.vectors[is_turned].reshape(-1, 16, 2):
        np.testing.assert_allclose(pdist(xy_m), pdist(parent_m))
        assert not np.allclose(xy_m, free.local.turned_m(parent_m))
