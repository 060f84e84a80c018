"""Farms of several turbine types: their energy, constraints, cables, cost and search."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from py_wake.examples.data import dtu10mw, hornsrev1, lillgrund
from py_wake.site import UniformSite
from py_wake.site.shear import PowerShear
from py_wake.wind_turbines import WindTurbines
from pywake_twins import REAL_WAKES, TURBULENCE, our_turbine, their_model
from random_rules import LOCATIONS, printed_m
from suitability import flicker_totals

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.domain.energy import net_energy_mwh
from windlayout.domain.network import loads_of
from windlayout.problem import fleet_of
from windlayout.search.local.yield_map import yield_map_of
from windlayout.search.region.feasible import FeasibleRegion

THEIRS = lillgrund.SWT23(), hornsrev1.V80(), dtu10mw.DTU10MW()
MAIN, SMALL, LARGE = map(our_turbine, THEIRS)
SPEEDS_MS = np.arange(5.0, 21)
FREQUENCY = np.outer(1 + np.arange(24) / 12, np.exp(-((SPEEDS_MS / 9) ** 2)) * SPEEDS_MS)
ROSE = wl.WindRose("", np.arange(24) * 15, SPEEDS_MS, FREQUENCY / FREQUENCY.sum())
PLAIN = wl.Problem(
    wl.Site(wl.Circle(1300)), MAIN, ROSE, 9, 3 * 93, wl.NiayifarWake(), turbulence=TURBULENCE
)


def mixed(xy_m, kinds, problem=PLAIN):
    xy_m, kinds = np.array(xy_m, float), np.array(kinds)
    others = [wl.TurbineType(t, xy_m[kinds == at]) for at, t in enumerate((SMALL, LARGE), 1)]
    return replace(problem, other_types=others)


def scattered_m(seed):
    return np.mgrid[-1:2, -1:2].reshape(2, -1).T * 700 + np.random.default_rng(seed).uniform(
        -150, 150, (9, 2)
    )


KINDS = [0, 1, 2, 1, 0, 0, 2, 1, 0]


@pytest.mark.parametrize("wake", REAL_WAKES, ids=lambda wake: wake.name)
def test_three_types_and_heights_agree_with_pywake(wake):
    """PyWake's top-hat wakes are wrong where they are narrower than the rotor that they meet."""
    xy_m = scattered_m(1) * (2 if wake.name in ("jensen", "park2") else 1)
    site = UniformSite(ti=TURBULENCE, shear=PowerShear(MAIN.hub_height_m, 0.14))
    model = their_model(wake, site, WindTurbines.from_WindTurbine_lst(THEIRS))
    power_w = model(*xy_m.T, type=KINDS, wd=ROSE.directions_deg, ws=SPEEDS_MS).Power.values
    expected_mwh = 8760e-6 * (power_w * ROSE.frequency).sum(axis=(1, 2))
    energy = replace(mixed(xy_m, KINDS), wake=wake).energy(xy_m)
    np.testing.assert_allclose(energy.per_turbine_mwh, expected_mwh, 1e-4)
    assert energy.capacity_mw == pytest.approx(4 * 2.3 + 3 * 2 + 2 * 10, 1e-2)


@pytest.fixture(scope="module")
def on_grid():
    hills = wl.load_problem(project=ROOT / "data/example-onshore/farm.toml", directions=12)
    return replace(hills, flicker=None, noise=None, terrain=None, turbulence_class=None)


@settings(max_examples=4)
@given(st.integers(0, 2**32), st.booleans())
def test_the_kernel_has_the_energy_and_the_gradient_of_the_definition(on_grid, seed, is_on_grid):
    start, rng = on_grid if is_on_grid else PLAIN, np.random.default_rng(seed)
    xy_m = scattered_m(seed) + start.site.origin_m
    problem, order = mixed(xy_m, KINDS, start), rng.permutation(9)
    expected_mwh = net_energy_mwh(fleet_of(problem, xy_m).conditions, xy_m)
    np.testing.assert_allclose(problem.energy(xy_m[order]).net_mwh, expected_mwh[:, order], 1e-6)
    step_m = 1e-4 * rng.standard_normal((9, 2))
    change_mwh = (problem.aep(xy_m + step_m) - problem.aep(xy_m - step_m)) / 2
    assert (problem.aep_gradient(xy_m) * step_m).sum() == pytest.approx(
        change_mwh, rel=5e-3, abs=1e-6
    )
    far_m = xy_m[[2]]
    alone = replace(mixed(far_m, [2], start), neighbours=()).energy(far_m)
    assert alone.aep_mwh == pytest.approx(alone.gross_mwh)


def test_a_turbine_cannot_lose_its_type_unnoticed():
    problem = mixed([[0, 0]], [1])
    for ask in (problem.aep, problem.check, problem.energy, problem.evaluate):
        with pytest.raises(wl.InputError, match="no turbine at 1 place where one of type V80"):
            ask([[5, 0], [900, 0]])


@pytest.mark.parametrize(
    ("kinds", "is_fixed", "least_m"),
    [([1, 1], False, 240), ([0, 1], False, 279), ([1, 2], False, 534.9), ([1, 2], True, 279)],
)
def test_the_spacing_follows_the_larger_rotor(kinds, is_fixed, least_m):
    xy_m = [[0, 0], [200, 0]]
    check = replace(mixed(xy_m, kinds), is_spacing_fixed=is_fixed).check(xy_m)
    assert [one.metres for one in check.violations] == pytest.approx([least_m - 200])


def test_noise_flicker_and_turbulence_follow_each_type():
    xy_m, house_m = np.array([[0.0, 0], [500, 0]]), [[1100, 100]]
    rules = {"noise": wl.Noise(house_m, 45, 100), "flicker": Flicker(house_m, 30, 30, LOCATIONS[0])}
    rules["turbulence_class"] = TurbulenceClass("A")
    other = wl.TurbineType(LARGE, xy_m[1:], 109)
    check = replace(PLAIN, **rules, other_types=[other]).check(xy_m)
    beside = replace(PLAIN, **rules, neighbours=[wl.Neighbours(xy_m[1:], LARGE, "", 109)])
    assert check.noise_db == pytest.approx(beside.check(xy_m[:1]).noise_db)
    assert check.flicker_hours == pytest.approx(flicker_totals(beside, xy_m[:1])[:, 0], abs=0.2)
    as_main = replace(beside, turbine=LARGE, neighbours=[wl.Neighbours(xy_m[:1], MAIN)])
    expected = beside.check(xy_m[:1]).turbulence_ratio + as_main.check(xy_m[1:]).turbulence_ratio
    assert check.turbulence_ratio == pytest.approx(expected)


def test_cables_and_costs_follow_the_rated_powers():
    priced = wl.load_problem(
        base=PLAIN, substation=(0, 1250), cables="7MVA:200,12.5MVA:300", costs="offshore"
    )
    xy_m = scattered_m(2)
    evaluation = mixed(xy_m, KINDS, priced).evaluate(xy_m)
    network, powers_mw = evaluation.network, np.array([2.3, 2, 10.0])[KINDS]
    loads_mva = loads_of(network.to, powers_mw)
    assert loads_mva.max() <= 12.5
    np.testing.assert_array_equal(network.cable, loads_mva > 7)
    farm_kw = 1e3 * evaluation.energy.capacity_mw
    assert evaluation.cost.capital["turbines"] == pytest.approx(
        farm_kw * priced.costs.turbine_per_kw
    )
    rated_w = np.array([one.rated_power_w for one in (MAIN, SMALL, LARGE)])[KINDS]
    each = 7.57e6 * (rated_w / 1e7) ** 0.79
    assert evaluation.cost.capital["foundations"] == pytest.approx(each.sum())
    thin = wl.load_problem(base=priced, cables="7MVA:200")
    assert "no cable carries the largest" in mixed(xy_m, KINDS, thin).evaluate(xy_m).routing_failure


OLD_M = np.array([[-600.0, 0], [0, 0], [600, 100]])
EXTENDED = mixed(OLD_M, [1, 2, 1]).with_directions(72)


def test_the_yield_map_knows_what_the_other_types_take_and_lose():
    problem = replace(EXTENDED, kept=wl.Kept(OLD_M))
    region = FeasibleRegion(problem)
    places_m = region.compiled.anchors_m[:150]
    mapped_mwh = yield_map_of(region.constraints.farm.fixed, region).loss_mwh.at(places_m)
    exact_mwh = [-problem.aep([*OLD_M, place_m]) for place_m in places_m]
    assert np.corrcoef(mapped_mwh, exact_mwh)[0, 1] > 0.95


@pytest.mark.parametrize(
    "rules", [{}, {"turbulence_class": TurbulenceClass("B")}, {"rows": wl.Rows(1)}]
)
def test_the_search_places_the_main_type_among_the_others(rules):
    problem = replace(EXTENDED, **rules)
    run = wl.optimize(problem, evaluations=600, out="run.h5")
    np.testing.assert_array_equal(run.xy_m[:3], OLD_M[[0, 2, 1]])
    assert run.problem.check(printed_m(run)).feasible
    assert np.hypot(*run.xy_m[3:].T).min() >= 3 * LARGE.rotor_diameter_m
    assert run.aep_mwh > run.reference.aep_mwh
    assert wl.load_run("run.h5").problem.aep(run.xy_m) == pytest.approx(run.aep_mwh)
