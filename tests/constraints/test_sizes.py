"""Lengths in tip heights and sums, to which each turbine is held by its own size."""

import numpy as np
import pytest
from conftest import write
from hypothesis import given
from hypothesis import strategies as st

import windlayout as wl
from windlayout.domain.length import SizedLength
from windlayout.inputs.options.lengths import sized_length

TALL = {"tall": "iea37-3.35mw@200@150"}
"""Its tip is at 275 m, and that of the main type at 175 m."""


def farm(**options):
    usual = {"radius_m": 3000, "turbines": 2, "turbine_type": "iea37-3.35mw", "types": TALL}
    return wl.load_problem(**usual | options)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("1.1H", 192.5),
        ("0.5D+20", 85),
        ("20 m + 0,5 d", 85),
        ("H+50", 225),
        ("1.5 x H", 262.5),
        ("1h+0.5D+0.1km", 340),
        ("1e+2", 100),
        ("+80", 80),
    ],
)
def test_a_setback_is_read(text, metres):
    assert farm(setback=text).site.setback_m == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", ["1H+", "H", "1H-20", "1H+-20", "1HH", "2D 20", "1,100+D", "D+nan"]
)
def test_a_doubtful_length_is_refused(text):
    with pytest.raises(wl.InputError, match="the setback"):
        farm(setback=text)


@given(st.tuples(*[st.integers(0, 10**6).map(lambda n: n / 1000)] * 3))
def test_a_length_is_written_as_it_is_read(terms):
    assert sized_length("it", str(SizedLength(*terms))) == SizedLength(*terms)


def test_each_turbine_keeps_its_own_tip_height_from_a_road_and_the_boundary():
    write("road.csv", "zone,x,y\nroad,-9000,0\nroad,9000,0\n")
    problem = farm(exclude=["road.csv@1.1H"], setback="0.5D+20")
    xy_m = [[0, 250], [900, 250], [0, -2910], [0, 2910]]
    found = problem.check(wl.Layout(xy_m, types=["", "tall", "", "tall"])).violations
    assert [(one.constraint, one.turbines) for one in found] == [
        ("exclusion", (2,)),
        ("boundary", (4,)),
    ]
    assert [one.metres for one in found] == pytest.approx([1.1 * 275 - 250, 5])


@pytest.mark.parametrize(("spacing", "main_m", "tall_m"), [("2H", 350, 550), ("2D+100", 360, 400)])
def test_the_spacing_follows_the_larger_turbine_of_a_pair(spacing, main_m, tall_m):
    problem = farm(min_spacing=spacing)
    for types, wanted_m in ((["", ""], main_m), (["", "tall"], tall_m)):
        margin_m = problem.check(wl.Layout([[0, 0], [600, 0]], types=types)).spacing_margin_m
        assert margin_m == pytest.approx(600 - wanted_m)


@pytest.mark.parametrize("has_inputs", [True, False])
def test_the_lengths_of_a_run_follow_a_new_hub(has_inputs):
    write(
        "farm.toml",
        """radius = 3000\nturbines = 2\nsetback = "1H+10"\nmin-spacing = "3x2H"
        rows = 1\nlane-width = "2H"
        exclude = [{ shape = "POINT (0 0)", buffer = "0.5H+5" }]""",
    )
    problem = wl.load_problem(project="farm.toml")
    if not has_inputs:
        object.__setattr__(problem, "inputs", None)
    problem.evaluate([[500, 0], [500, 900]]).save("run.h5")
    taller = wl.load_problem(base=wl.load_run("run.h5").problem, hub_height_m=135)
    site = taller.site
    lengths_m = site.setback_m, site.exclusions[0].buffer_m, taller.spacing_ellipse.long_m
    assert np.allclose([*lengths_m, taller.min_spacing_m], [210, 105, 600, 400])
    assert taller.rows.lane_width_m == (400 if has_inputs else 350)
