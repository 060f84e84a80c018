"""The generic turbine, and the count that a capacity gives."""

import numpy as np
import pytest
from conftest import write

import windlayout as wl
from windlayout.domain.energy import lone_turbine_mwh

SITE = {"radius_m": 3000, "turbines": 2}
GENERIC = {"turbine_type": "generic", "rotor_diameter_m": 150, "hub_height_m": 120}
SAMPLES = {
    "2020ATB_NREL_Reference_4MW_150.csv": 150,
    "IEA_Reference_15MW_240.csv": 240,
    "IEA_Reference_3.4MW_130.csv": 130,
}


def rayleigh(mean_ms):
    speeds_ms = np.arange(0.125, 30, 0.25)
    density = speeds_ms * np.exp(-np.pi / 4 * (speeds_ms / mean_ms) ** 2)
    return wl.WindRose("Rayleigh", [270.0], speeds_ms, [density / density.sum()])


@pytest.mark.parametrize(("name", "diameter_m"), SAMPLES.items())
def test_it_is_near_real_curves(shared, name, diameter_m):
    sizes = {"rotor_diameter_m": diameter_m, "hub_height_m": 150}
    real = wl.load_problem(turbine_type=shared / "samples" / name, **sizes, **SITE).turbine
    power = f"{real.rated_power_w}W"
    generic = wl.load_problem(turbine_type="generic", rated_power=power, **sizes, **SITE).turbine
    for rose in map(rayleigh, (7, 9.5)):
        real_mwh = lone_turbine_mwh(real, rose)
        assert lone_turbine_mwh(generic, rose) == pytest.approx(real_mwh, rel=0.08)
    if real.ct_curve:
        speeds_ms = np.arange(4.0, 25)
        error = generic.ct_curve(speeds_ms) - real.ct_curve(speeds_ms)
        assert np.sqrt(np.mean(error**2)) < 0.06


def test_it_has_its_rated_power_and_says_that_it_is_an_estimate():
    problem = wl.load_problem(rated_power="5.6MW", **GENERIC, **SITE)
    assert problem.turbine.rated_power_w == 5.6e6
    assert problem.turbine.power_curve(np.array([2.9, 25.1])).tolist() == [0, 0]
    assert "estimated" in problem.turbine.name
    assert any("are estimates" in line for line in problem.notices)
    assert problem.wake.name == "bastankhah"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--turbines 2 --turbine-type generic --hub-height 90", "--rated-power and --rotor-diam"),
        (
            "--turbines 2 --turbine-type generic --hub-height 90 --rotor-diameter 15 "
            "--rated-power 5MW",
            "which no turbine has",
        ),
        ("--turbines 2 --types a=generic@100@150", "under [types.a]"),
        ("--capacity 100", "with its unit"),
        ("--capacity 1,000MW", "with its unit"),
        ("--capacity 2MW", "less than one turbine"),
        ("--capacity 20MW --turbines 4", "each give a count"),
    ],
)
def test_bad_options_are_named(cli, words, cause):
    result = cli(f"inspect --radius 900 {words}")
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_capacity_gives_each_machine_its_own_count():
    problem = wl.load_problem(radius_m=3000, capacity="0.1GW")
    assert problem.turbine_count == 29
    assert wl.load_problem(base=problem, turbine_type="iea37-10mw").turbine_count == 10
    assert wl.load_problem(base=problem, capacity="33.5 MW").turbine_count == 10
    counted = wl.load_problem(base=problem, turbines=5)
    assert wl.load_problem(base=counted, turbine_type="iea37-10mw").turbine_count == 5


def test_kept_turbines_count_with_their_own_power():
    write("old.csv", "x,y\n0,0\n900,0\n")
    problem = wl.load_problem(radius_m=3000, capacity="30MW", keep="old.csv@iea37-10mw")
    assert problem.turbine_count == 2 + 2


def test_a_layout_over_the_capacity_gets_a_warning(cli):
    write("three.csv", "x,y\n0,0\n900,0\n0,900\n")
    result = cli("evaluate three.csv --radius 1300 --capacity 8MW --json").json
    assert result["turbines"] == 3
    assert any("allows 2 of these turbines" in line for line in result["warnings"])
