"""An independent implementation gives the same numbers."""

import numpy as np
import pytest
from py_wake.literature import IEA37CaseStudy1
from py_wake.utils.gradients import autograd
from pywake_twins import horns_rev

import windlayout as wl


@pytest.mark.parametrize(
    "wake",
    [wl.BastankhahWake(), wl.BastankhahWake(0.045, 0.25), wl.JensenWake(), wl.JensenWake(0.1)],
    ids=str,
)
def test_horns_rev(wake):
    problem, xy_m, their_aep_mwh = horns_rev(wake)
    assert problem.aep(xy_m) == pytest.approx(their_aep_mwh(), rel=1e-6)


def test_iea37_aep_and_gradient():
    problem, model = wl.load_case("iea37-16"), IEA37CaseStudy1(16)
    xy_m, directions = (
        np.random.default_rng(1).uniform(-1300, 1300, (16, 2)),
        problem.rose.directions_deg,
    )
    assert problem.aep(xy_m) == pytest.approx(1e3 * model.aep(*xy_m.T, wd=directions), rel=1e-9)
    gradient = model.aep_gradients(autograd, ["x", "y"], x=xy_m[:, 0], y=xy_m[:, 1], wd=directions)
    np.testing.assert_allclose(problem.aep_gradient(xy_m), 1e3 * np.transpose(gradient), 1e-7, 1e-8)
