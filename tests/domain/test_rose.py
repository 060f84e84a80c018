import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windlayout as wl


def rose(directions, shares):
    return wl.WindRose("test", directions, [8], np.reshape(shares, (-1, 1)))


@given(st.sets(st.integers(0, 719), min_size=1, max_size=40), st.integers(1, 720))
def test_resampling_keeps_the_total_of_each_speed(halves, bins):
    frequency = np.random.default_rng(1).dirichlet(np.ones(3 * len(halves))).reshape(-1, 3)
    fine = wl.WindRose("test", np.array(sorted(halves)) / 2, [5, 8, 12], frequency).resampled(bins)
    np.testing.assert_allclose(fine.frequency.sum(axis=0), frequency.sum(axis=0), 1e-12)
    assert len(fine.directions_deg) == bins
    assert fine.directions_deg[0] == 0


@pytest.mark.parametrize("first_deg", [0, 15, 29])
def test_an_even_rose_stays_even_across_north(first_deg):
    fine = rose(first_deg + 30 * np.arange(12), np.full(12, 1 / 12)).resampled(360)
    np.testing.assert_allclose(fine.frequency, 1 / 360)


def test_a_sector_spreads_over_its_own_width():
    fine = rose([0, 90, 180, 270], [0.9, 0.1, 0, 0]).resampled(360).direction_frequency
    np.testing.assert_allclose(fine[[0, 44, 316]], 0.01)
    assert fine[45] == pytest.approx(0.5 / 90)
    assert fine[136:315].sum() == 0


def test_unlisted_sectors_stay_calm():
    fine = rose([240, 270], [0.5, 0.5]).resampled(360)
    assert fine.directions_deg[fine.direction_frequency > 0][[0, -1]].tolist() == [225, 285]


@pytest.mark.parametrize(
    ("directions", "shares", "cause"),
    [
        ([0, 360], [0.5, 0.5], "not including 360"),
        ([90, 0], [0.5, 0.5], "must rise"),
        ([0, 90], [1.5, -0.5], "at least 0"),
        ([0, 90], [60, 40], "sum of the wind frequencies"),
        ([0, 90], [np.nan, 1], "finite"),
        ([0, 90], [1], "shape"),
    ],
)
def test_bad_roses_are_refused(directions, shares, cause):
    with pytest.raises(wl.InputError, match=cause):
        rose(directions, shares)
