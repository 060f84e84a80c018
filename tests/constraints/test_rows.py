"""The check finds the rows that a layout stands on, and blames those that stray."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windlayout as wl

WIDE = replace(wl.load_case("iea37-16"), site=wl.Site(wl.Circle(1e5)), min_spacing_m=50)


def checked(xy_m, *rows, **more):
    return replace(WIDE, rows=wl.Rows(*rows, **more)).check(xy_m)


def unit(direction_deg):
    return np.array([np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))])


def grid_m(first_deg=20, second_deg=95):
    steps = np.mgrid[:5, :4].reshape(2, -1).T
    return steps @ [700 * unit(first_deg), 900 * unit(second_deg)] + [123, 456]


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from([1, 2]), st.sampled_from([0, 5, 40]), st.booleans())
def test_any_rows_with_gaps_and_strays_within_the_tolerance_pass(seed, kind, tolerance_m, is_fixed):
    rng = np.random.default_rng(seed)
    first_deg, turn_deg = rng.uniform(0, 180), rng.uniform(50, 130)
    steps = rng.permutation(np.mgrid[: rng.integers(1, 9), :8].reshape(2, -1).T.astype(float))
    steps = steps[: rng.integers(1, len(steps) + 1)]
    steps[:, 1] += (kind == 1) * rng.uniform(0, 0.5, len(steps))
    basis_m = [rng.uniform(450, 900) * unit(first_deg + turn) for turn in (turn_deg, 0)]
    strays_m = 0.95 * tolerance_m * unit(rng.uniform(0, 360, len(steps))).T
    found = checked(
        steps @ basis_m + strays_m, kind, first_deg if is_fixed else None, 300, tolerance_m
    )
    assert found.violations == ()
    assert len(found.row_directions_deg) == kind


def test_the_directions_are_those_of_the_grid():
    assert sorted(checked(grid_m(), 2).row_directions_deg) == pytest.approx([20, 95])
    assert checked(grid_m(), 2, 275).row_directions_deg == pytest.approx((95, 20))
    assert checked(grid_m(), 1, lane_width_m=300).row_directions_deg == pytest.approx((20,))


@pytest.mark.parametrize(
    ("kind", "wording"), [(1, "off its row"), (2, "off its place on the grid")]
)
def test_a_stray_is_named_with_its_metres(kind, wording):
    xy_m = grid_m()
    xy_m[6] += 30 * unit(110)
    (found,) = checked(xy_m, kind, 20, 400).violations
    assert found.message == f"turbine 7 is 30.0 m {wording}"
    assert checked(xy_m, kind, 20, 400, 16).feasible
    assert not checked(xy_m, kind, 20, 400, 12).feasible


@pytest.mark.parametrize("kind", [1, 2])
def test_narrow_lanes_another_direction_and_no_rows_at_all_fail(kind):
    assert checked(grid_m(), kind, lane_width_m=670).feasible
    assert not checked(grid_m(), kind, lane_width_m=880).feasible
    assert not checked(grid_m(), kind, 23, 400).feasible
    scattered_m = np.random.default_rng(1).uniform(0, 4000, (20, 2))
    assert {found.constraint for found in checked(scattered_m, kind, None, 260).violations} == {
        "rows"
    }
