"""Elliptical spacing, kept turbines and noise limits, as the check sees them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from py_wake.noise_models.iso import ISONoiseModel

import windlayout as wl

CASE = wl.load_case("iea37-16")
BANDS_DB = [86, 93, 97, 99, 99, 97, 91, 80]


def messages(problem, xy_m):
    return [found.message for found in problem.check(xy_m).violations]


def with_hub(hub_m):
    return replace(CASE, turbine=replace(CASE.turbine, hub_height_m=hub_m))


def test_an_ellipse_asks_for_more_room_along_its_axis():
    problem = replace(CASE, min_spacing_m=300, spacing_ellipse=wl.Ellipse(500, 270))
    assert messages(problem, [[0, 0], [0, 301], [501, 0]]) == []
    assert messages(problem, [[0, 0], [450, 0]]) == [
        "turbines 1 and 2 are 50.0 m closer than the minimum spacing of 500 m × 300 m"
    ]
    # On the diagonal the rim is 500 * 300 / sqrt((500^2 + 300^2) / 2) = 363.8 m away.
    margin_m = problem.check([[0, 0], [300, 300]]).spacing_margin_m
    assert margin_m == pytest.approx(300 * 2**0.5 - 363.803, abs=1e-3)


def test_kept_turbines_may_break_rules_among_themselves_but_must_be_there():
    problem = replace(CASE, kept=wl.Kept([[0, 0], [100, 0], [0, 1400]]))
    assert messages(problem, [[700, 0], [0, 1400], [0, 0], [100, 0]]) == []
    assert messages(problem, [[0, 0], [100, 0], [0, 1400], [300, 0]]) == [
        "turbine 4 is 60.0 m closer to a kept turbine than the minimum spacing of 260 m"
    ]
    assert messages(problem, [[0, 0], [100, 0], [0, 1250], [700, 0]]) == [
        "kept turbine 3 is missing: turbine 3 is 150.0 m from its place"
    ]


def test_the_worked_noise_levels():
    noise = wl.Noise([[400, 500], [400, 1000], [400, 4000]], [45, 35, np.inf], BANDS_DB)
    found = replace(with_hub(100), noise=noise).check([[0, 0], [400, 0], [800, 0]])
    assert found.noise_db == pytest.approx([42.3237, 36.1208, 20.0992], abs=2e-4)
    assert [(one.message, one.decibels) for one in found.violations] == [
        (
            "dwelling 2 is 1.12 dB over its limit of 35 dB(A), most of all from turbine 2",
            pytest.approx(1.1208, abs=2e-4),
        )
    ]


@given(st.integers(0, 2**32))
def test_noise_agrees_with_pywake(seed):
    rng = np.random.default_rng(seed)
    xy_m, houses_m = rng.uniform(-1500, 1500, (6, 2)), rng.uniform(-5000, 5000, (30, 2))
    hub_m, ground_factor, bands_db = rng.uniform(40, 170), rng.random(), rng.uniform(80, 100, 8)
    bands_hz = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
    theirs = ISONoiseModel(*xy_m.T, hub_m, bands_hz, np.tile(bands_db, (6, 1)))
    expected_db = theirs(*houses_m.T, 4, 101325.0, 10, 70, ground_factor)[0].ravel()
    problem = replace(with_hub(hub_m), noise=wl.Noise(houses_m, 45, bands_db, ground_factor))
    np.testing.assert_allclose(problem.check(xy_m).noise_db, expected_db, atol=1e-3)


def test_a_neighbour_is_heard_only_if_its_sound_power_is_given():
    problem = replace(CASE, noise=wl.Noise([[0, 2000]], 45, 105))

    def level_db(sound_power_db):
        theirs = wl.Neighbours([[0, 4000]], CASE.turbine, sound_power_db=sound_power_db)
        return replace(problem, neighbours=[theirs]).check([[0, 0]]).noise_db[0]

    assert level_db(105) - level_db(None) == pytest.approx(3.0103, abs=1e-4)


def test_where_kept_turbines_are_too_loud_new_ones_stay_10_db_below_them():
    problem = replace(CASE, kept=wl.Kept([[0, 1200]]), noise=wl.Noise([[0, 1600]], 35, 105))
    assert messages(problem, [[0, 1200], [0, -1200]]) == []
    assert "over its limit" in messages(problem, [[0, 1200], [0, 700]])[0]
