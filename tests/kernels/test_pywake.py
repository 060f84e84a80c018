"""An independent implementation gives the same numbers."""

from dataclasses import replace

import numpy as np
import pytest
from measured_rows import modelled_rows, rms_error
from py_wake.examples.data.lillgrund import SWT23
from py_wake.literature import IEA37CaseStudy1
from py_wake.utils.gradients import autograd
from pywake_twins import REAL_WAKES, built_farm, our_turbine, their_aep_mwh

import windlayout as wl


@pytest.mark.parametrize(
    "wake", [*REAL_WAKES, wl.BastankhahWake(0.045, 0.25), wl.JensenWake(0.1)], ids=str
)
def test_lillgrund(wake):
    """PyWake looks the mean over the rotor up in a table."""
    problem, xy_m, model = built_farm("Lillgrund", wake, directions=24)
    expected_mwh = their_aep_mwh(model, problem, xy_m)
    assert problem.aep(xy_m) == pytest.approx(
        expected_mwh, 2e-6 if wake.needs_turbulence else 1e-12
    )


# The figures below are from PyWake 2.6.20, which takes a minute over them.


@pytest.mark.parametrize(
    ("wake", "horns_rev_mwh", "lillgrund_mwh"),
    [
        (wl.BastankhahWake(), 682_078.131, 317_062.432),
        (wl.JensenWake(), 673_629.181, 317_034.206),
        (wl.Park2Wake(), 659_663.922, 302_991.012),
        (wl.Park2Wake(0.09), 677_952.840, 318_377.334),
        (wl.TurboparkWake(), 629_772.134, 304_412.146),
        (wl.NiayifarWake(), 680_942.199, 323_760.098),
    ],
    ids=str,
)
def test_built_farms(wake, horns_rev_mwh, lillgrund_mwh):
    for name, expected_mwh in (("Horns Rev 1", horns_rev_mwh), ("Lillgrund", lillgrund_mwh)):
        problem, xy_m, _ = built_farm(name, wake)
        tolerance = 2e-6 if wake.needs_turbulence else 2e-9
        assert problem.aep(xy_m) == pytest.approx(expected_mwh, tolerance)


@pytest.mark.parametrize(
    ("wake", "with_neighbour_mwh", "mixed_mwh"),
    [
        (wl.Park2Wake(), 657_213.021, 156_734.425),
        (wl.NiayifarWake(), 679_680.163, 157_912.253),
        (wl.TurboparkWake(), 624_612.172, 155_378.420),
    ],
    ids=str,
)
def test_neighbours_and_unlike_turbines(wake, with_neighbour_mwh, mixed_mwh):
    problem, xy_m, _ = built_farm("Horns Rev 1", wake, directions=120)
    copy = wl.Neighbours(xy_m - [15_000, 0], problem.turbine)
    assert replace(problem, neighbours=[copy]).aep(xy_m) == pytest.approx(with_neighbour_mwh, 2e-6)

    problem, total_mwh = built_farm("Horns Rev 1", wake)[0], 0
    types = problem.turbine, our_turbine(SWT23())
    for ours in (0, 1):
        speeds_ms = problem.rose.speeds_ms * (types[ours].hub_height_m / 70) ** 0.1
        theirs = wl.Neighbours(xy_m[1 - ours : 16 : 2], types[1 - ours])
        rose = replace(problem.rose, speeds_ms=speeds_ms)
        half = replace(problem, turbine=types[ours], rose=rose, neighbours=[theirs], shear=0.1)
        total_mwh += half.aep(xy_m[ours:16:2])
    assert total_mwh == pytest.approx(mixed_mwh, 2e-5)


def test_air_density():
    problem, xy_m, _ = built_farm("Horns Rev 1", wl.Park2Wake())
    thin = replace(problem, turbine=problem.turbine.in_air(1.10))
    assert thin.aep(xy_m) == pytest.approx(621_684.635, 1e-8)


def test_turbopark_agrees_with_orsteds_own_code(shared):
    path = shared / "reference" / "turbopark" / "Rowpark_Orsted.csv"
    curves = wl.TabulatedCurve([0, 30], [0, 3e6]), wl.TabulatedCurve([0, 30], [0.75, 0.75])
    turbine, rose = wl.Turbine("flat", 120, 100, *curves), wl.WindRose("west", [270], [8], [[1]])
    site, wake = wl.Site(wl.Circle(9000)), wl.TurboparkWake()
    problem = wl.Problem(site, turbine, rose, 10, 240, wake, turbulence=0.06)
    shares = 1 - problem.energy([[600 * at, 0] for at in range(10)]).per_turbine_wake_loss
    np.testing.assert_allclose(shares, np.loadtxt(path, delimiter=",", skiprows=1)[:, 1], atol=5e-6)


def test_niayifar_is_the_closest_to_measured_rows():
    errors = [rms_error(modelled_rows(wake)) for wake in REAL_WAKES]
    assert errors == pytest.approx([0.177, 0.126, 0.120, 0.064, 0.128], abs=6e-4)


def test_iea37_aep_and_gradient():
    problem, model = wl.load_case("iea37-16"), IEA37CaseStudy1(16)
    xy_m, directions = (
        np.random.default_rng(1).uniform(-1300, 1300, (16, 2)),
        problem.rose.directions_deg,
    )
    assert problem.aep(xy_m) == pytest.approx(1e3 * model.aep(*xy_m.T, wd=directions), rel=1e-9)
    gradient = model.aep_gradients(autograd, ["x", "y"], x=xy_m[:, 0], y=xy_m[:, 1], wd=directions)
    np.testing.assert_allclose(problem.aep_gradient(xy_m), 1e3 * np.transpose(gradient), 1e-7, 1e-8)
