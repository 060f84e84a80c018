"""When a search ends by itself."""

import math
import threading

import numpy as np
import pytest

import windlayout as wl
from windlayout.running import session
from windlayout.search.population.epochs import Epochs
from windlayout.search.scheduling import workers
from windlayout.search.settings import EFFORTS

SMALL = wl.load_problem(radius_m=800, turbines=7)


def share_spent(run):
    budget = run._checkpoint["budget"]
    return budget["spent"] / budget["planned"]


def test_normal_effort_ends_early_on_the_result_of_its_whole_budget():
    early = wl.optimize(SMALL, workers=1)
    evaluations = round(early._checkpoint["budget"]["planned"] / 100)
    whole = wl.optimize(SMALL, evaluations=evaluations)
    assert share_spent(early) < 0.5 < 1 <= share_spent(whole)
    assert early.aep_mwh == pytest.approx(whole.aep_mwh, rel=1e-6)
    np.testing.assert_array_equal(wl.optimize(SMALL, workers=3).xy_m, early.xy_m)


def test_thorough_effort_and_a_time_limit_go_on(monkeypatch):
    monkeypatch.setitem(EFFORTS, "thorough", 1.0)
    pair = wl.load_problem(radius_m=200, turbines=3, directions=72)
    assert share_spent(wl.optimize(pair)) < 0.5
    assert wl.optimize(pair, time_limit_s=0.5)._checkpoint["budget"]["work_limit"] == math.inf
    assert share_spent(wl.optimize(pair, effort="thorough")) >= 1


def test_a_stop_does_not_change_where_a_search_ends(monkeypatch):
    whole, stop = wl.optimize(SMALL), threading.Event()
    monkeypatch.setattr(session, "_PROGRESS_S", 0)
    monkeypatch.setattr(workers, "_CALLBACK_INTERVAL_S", 0.002)

    def progress(state):
        if state.fraction > 0.6 * share_spent(whole):
            stop.set()

    assert not wl.optimize(SMALL, out="run.h5", progress=progress, stop=stop).finished
    np.testing.assert_array_equal(wl.resume("run.h5").xy_m, whole.xy_m)
    longer = wl.resume("run.h5", time_limit_s=0.3)
    assert longer.history.generation[-1] > whole.history.generation[-1]


def test_only_an_independent_epoch_confirms_the_best():
    for is_lattice_dominated in (False, True):
        epochs = Epochs(is_lattice_dominated=is_lattice_dominated)
        assert not epochs.agrees(100, 1)
        epochs.close(100, 1, 1)
        assert [epochs.agrees(loss, 1) for loss in (98, 100.5, 102)] == [
            False,
            not is_lattice_dominated,
            False,
        ]


def test_after_a_disagreement_it_takes_three_epochs_to_confirm():
    epochs, verdicts = Epochs(), []
    for loss_mwh in (100, 130, 100, 90, 90, 90):
        verdicts.append(epochs.confirms(loss_mwh, 1))
        epochs.close(loss_mwh, 1, 1)
    assert verdicts == [False] * 5 + [True]


def test_three_epochs_in_a_row_without_a_gain_are_in_vain():
    epochs, verdicts = Epochs(), []
    for loss_mwh in (100, 120, 99.5, 90, 95, 89.5, 200):
        epochs.close(loss_mwh, 1, 1)
        verdicts.append(epochs.have_stopped_gaining)
    assert verdicts == [False] * 6 + [True]
