from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import windlayout as wl
from windlayout.kernels.region import project
from windlayout.search.region.feasible import FeasibleRegion

L_SHAPE = shapely.Polygon([(0, 0), (3000, 0), (3000, 1000), (1000, 1000), (1000, 3000), (0, 3000)])


def on(site, turbines=4):
    return replace(wl.load_case("iea37-16"), site=site, turbine_count=turbines)


def random_site(seed):
    """A spiky parcel with a hole, an island, a setback, and a line and a point to keep from."""
    rng = np.random.default_rng(seed)
    corners = np.exp(2j * np.pi * np.arange(12) / 12) * rng.uniform(900, 2500, 12)
    parcel = shapely.Polygon(np.column_stack([corners.real, corners.imag])) - shapely.box(
        -200, -200, 100, 200
    )
    zones = (
        wl.Exclusion(shapely.LineString(rng.uniform(-2000, 2000, (3, 2))), 60),
        wl.Exclusion(shapely.Point(rng.uniform(-900, 900, 2)), 250),
    )
    boundary = (
        parcel | shapely.box(3000, 0, 3700, 600) if rng.random() < 0.7 else wl.Circle(1800, 50, 70)
    )
    return wl.Site(boundary, zones, rng.choice([0, 80]))


def test_violations_name_turbines_and_metres():
    found = wl.load_case("iea37-16").check([[0, 0], [200, 0], [0, 1303.5]])
    assert [violation.message for violation in found.violations] == [
        "turbines 1 and 2 are 60.0 m closer than the minimum spacing of 260 m",
        "turbine 3 is 3.5 m outside the boundary",
    ]
    assert (found.boundary_margin_m, found.spacing_margin_m) == (-3.5, -60)


@given(st.floats(0, 7))
def test_the_circle_is_exact(angle):
    rim_m, problem = np.array([[np.cos(angle), np.sin(angle)]]), wl.load_case("iea37-16")
    assert problem.check(1300 * rim_m).feasible
    assert not problem.check(1300.000001 * rim_m).feasible


def test_a_concave_boundary_is_not_its_hull():
    assert on(wl.Site(L_SHAPE)).check([[1500, 1400]]).boundary_margin_m == pytest.approx(-400)


def test_holes_setback_and_exclusions_count():
    zone = wl.Exclusion(shapely.Point(2500, 500), 100, "wreck")
    problem = on(wl.Site(L_SHAPE - shapely.box(400, 400, 600, 600), (zone,), 50))
    found = problem.check([[500, 500], [30, 2000], [2560, 500]])
    assert [(v.constraint, v.turbines, v.metres) for v in found.violations] == [
        ("boundary", (1,), 150),
        ("exclusion", (3,), 40),
        ("boundary", (2,), 20),
    ]


@given(st.integers(0, 1000))
def test_projection_gives_the_nearest_allowed_point(seed):
    problem = replace(on(random_site(seed)), min_spacing_m=1e-9)
    region = FeasibleRegion(problem)
    points_m = np.random.default_rng(seed).uniform(-4000, 4000, (200, 2))
    nearest_m = np.array([project(region.compiled, *point_m) for point_m in points_m])
    expected_m = shapely.distance(region.polygons, shapely.points(points_m))
    np.testing.assert_allclose(np.hypot(*(nearest_m - points_m).T), expected_m, atol=1e-7)
    found = problem.check(nearest_m + region.origin_m)
    assert min(found.boundary_margin_m, found.exclusion_margin_m) > 0


def test_points_level_with_a_corner_are_projected_onto_the_ground():
    """A larva can inherit its y from a turbine that stands in a corner."""
    region, rng = FeasibleRegion(wl.load_case("iea37-cs4")), np.random.default_rng(0)
    points_m = [
        project(region.compiled, x_m + aside_m, y_m + steps * np.spacing(y_m))
        for x_m, y_m in shapely.get_coordinates(region.polygons)
        for steps in (-2, -1, 0, 1)
        for aside_m in rng.uniform(-300, 300, 50)
    ]
    assert shapely.distance(region.polygons, shapely.points(points_m)).max() < 1e-6


@given(st.integers(0, 1000), st.integers(1, 30), st.sampled_from(["default", "paper"]))
def test_returned_layouts_are_whole_and_strictly_feasible(seed, turbines, method):
    problem = on(random_site(seed), turbines)
    run = wl.optimize(problem, seed=seed, method=method, evaluations=300)
    found = problem.check(run.xy_m)
    assert run.xy_m.shape == (turbines, 2)
    assert min(found.boundary_margin_m, found.exclusion_margin_m, found.spacing_margin_m or 1) > 0
    assert run.aep_mwh == pytest.approx(problem.aep(run.xy_m), rel=1e-13)


def test_a_nearly_full_site_is_still_filled():
    run = wl.optimize(wl.load_problem(radius_m=1300, turbines=92), evaluations=200)
    assert run.feasibility.feasible


@pytest.mark.parametrize(
    ("turbines", "cause"), [(200, "holds no more than 107"), (105, "found no way")]
)
def test_too_many_turbines_are_refused(turbines, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.optimize(wl.load_problem(radius_m=1300, turbines=turbines))


@pytest.mark.parametrize("boundary", [L_SHAPE, wl.Circle(500)])
def test_a_setback_that_leaves_nothing_is_refused(boundary):
    with pytest.raises(wl.InputError, match="no area is left"):
        wl.optimize(on(wl.Site(boundary, setback_m=900)))


def test_a_site_at_utm_sized_coordinates_scores_and_searches_the_same():
    shift_m = np.array([484_178.5, 5_716_513.5])
    near, far = (
        on(wl.Site(L_SHAPE), 9),
        on(wl.Site(shapely.transform(L_SHAPE, lambda xy: xy + shift_m)), 9),
    )
    run = wl.optimize(near, effort="quick")
    assert far.aep(run.xy_m + shift_m) == pytest.approx(run.aep_mwh, rel=1e-11)
    assert far.check(run.xy_m + shift_m).feasible
    assert wl.optimize(far, effort="quick").aep_mwh == pytest.approx(run.aep_mwh, rel=1e-3)


def test_spacing_follows_the_chosen_turbine():
    assert (
        wl.load_problem(radius_m=2000, turbines=3, turbine_type="iea37-10mw").min_spacing_m == 396
    )
    assert (
        wl.load_problem(case="iea37-16", turbine_type="iea37-10mw", min_spacing="3d").min_spacing_m
        == 594
    )


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([3, 40, 1500]))
def test_among_many_buildings_the_kernel_keeps_just_the_ground_that_is_allowed(seed, count):
    rng = np.random.default_rng(seed)
    houses = shapely.MultiPoint(rng.uniform(0, 4000, (count, 2)))
    site = wl.Site(shapely.box(0, 0, 4000, 3000), [wl.Exclusion(houses, 1200 / count**0.5)])
    region = FeasibleRegion(replace(wl.load_case("iea37-16"), site=site, turbine_count=1))
    points_m = rng.uniform(-2200, 2200, (60, 2))
    moved_m = np.array([project(region.compiled, *point_m) for point_m in points_m])
    expected_m = shapely.distance(region.polygons, shapely.points(points_m))
    np.testing.assert_allclose(np.hypot(*(moved_m - points_m).T), expected_m, atol=1e-6)
    assert site.exclusion_margins_m(moved_m + region.origin_m).min() > 0
