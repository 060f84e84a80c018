"""Thinned roses, transplants and the kin of a lattice."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import windlayout as wl
from windlayout.search.local.search import LocalSearch
from windlayout.search.local.thinning import thinned
from windlayout.search.local.transplants import transplanted
from windlayout.search.population import lattices
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout
from windlayout.search.tuning import Tuning

CASE_4 = wl.load_case("iea37-cs4")
seeds = st.integers(0, 2**32)


def test_a_thinned_rose_keeps_its_wind_and_nearly_every_score():
    region, rng = FeasibleRegion(CASE_4), np.random.default_rng(1)
    rose = thinned(CASE_4.conditions, region.extent_m).rose
    assert len(rose.directions_deg) == 120
    np.testing.assert_allclose(rose.frequency.sum(axis=0), CASE_4.rose.frequency.sum(axis=0))
    layouts_m = [first_layout(region, rng) + region.origin_m for _ in range(5)]
    np.testing.assert_allclose(
        replace(CASE_4, rose=rose).aep(layouts_m), CASE_4.aep(layouts_m), 2e-4
    )


@pytest.mark.parametrize(
    "change",
    [
        {"wake": wl.JensenWake()},
        {"rose": CASE_4.rose.resampled(72)},
        {
            "rose": replace(
                CASE_4.rose, frequency=CASE_4.rose.frequency * (np.arange(360) % 30 == 1)[:, None]
            )
        },
        {"rose": replace(CASE_4.rose, directions_deg=np.arange(360) / 2)},
    ],
    ids=["sharp wakes", "coarse", "spikes", "half a circle"],
)
def test_a_rose_that_thinning_would_falsify_stays_whole(change):
    conditions = replace(CASE_4, **change).conditions
    assert thinned(conditions, 7000) is conditions


def test_transplants_move_turbines_to_the_parcel_that_has_room():
    strips = [shapely.box(0, y_m, 3000, y_m + 1) for y_m in (0, 9000)]
    site = wl.Site(shapely.MultiPolygon(strips))
    problem = replace(wl.load_case("iea37-16").with_directions(72), site=site, turbine_count=10)
    region = FeasibleRegion(problem)
    local = LocalSearch(problem, region)
    start_m = np.column_stack([np.linspace(1, 2999, 10), np.full(10, 0.5)]) - region.origin_m
    xy_m = transplanted(local, Tuning(), start_m, 40, 200.0, seed=1) + region.origin_m
    assert (xy_m[:, 1] > 4500).sum() == 5
    assert problem.check(xy_m).feasible


@given(seeds)
def test_a_walk_of_transplants_stays_feasible_and_never_loses(seed):
    rng = np.random.default_rng(seed)
    problem = wl.load_problem(radius_m=rng.uniform(450, 1500), turbines=int(rng.integers(1, 10)))
    region = FeasibleRegion(problem)
    start_m = first_layout(region, rng)
    xy_m = transplanted(LocalSearch(problem, region), Tuning(), start_m, 3, 3000.0, seed)
    assert problem.check(xy_m).feasible
    assert problem.aep(xy_m) >= problem.aep(start_m) * (1 - 1e-5)


def points_m(genes, reach):
    angle, log_aspect, shear, shift_along, shift_across, log_pitch = genes
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    steps = column + shift_along + shear * row + 1j * np.exp(log_aspect) * (row + shift_across)
    points = steps * np.exp(log_pitch - log_aspect / 2 + 1j * angle)
    return np.column_stack([points.real, points.imag])


@given(seeds)
def test_a_lattice_in_its_shortest_steps_is_the_same_lattice(seed):
    genes = np.random.default_rng(seed).uniform([0, -1, -1, 0, 0, 5], [7, 2, 1, 1, 1, 7], (1, 6))
    along, across = lattices._shortest_steps(genes[0])
    assert abs(along) <= abs(across) <= min(abs(across - along), abs(across + along))
    assert (along.conjugate() * across).imag == pytest.approx(np.exp(2 * genes[0, -1]))
    steps_m = np.array([[along.real, along.imag], [across.real, across.imag]])
    stepped_m = points_m(genes[0], 0) + steps_m
    assert cdist(stepped_m, points_m(genes[0], 30)).min(axis=1).max() < 1e-6


def test_a_round_site_turns_a_layout_to_its_best_orientation():
    problem = wl.load_case("iea37-16")
    region = FeasibleRegion(problem)
    xy_m = first_layout(region, np.random.default_rng(1))
    local = LocalSearch(problem, region)
    all_m = xy_m @ local._turns
    assert len(all_m) == 32
    assert all(problem.check(layout_m).feasible for layout_m in all_m)
    assert problem.aep(local.turned_m(xy_m)) == pytest.approx(problem.aep(all_m).max(), abs=1)
