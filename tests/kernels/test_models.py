"""Properties of every wake model, and the kernels against the NumPy definition."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windlayout as wl
from windlayout.domain.energy import net_energy_mwh, waked_flow
from windlayout.domain.grid import WindGrid
from windlayout.domain.wakes import WAKES
from windlayout.kernels import cascade, functions, lanes, simd
from windlayout.kernels.anneal import _cauchy_step
from windlayout.kernels.axes import new_farm
from windlayout.kernels.exact import flow_at_turbines
from windlayout.kernels.jit import kernel
from windlayout.kernels.region import random_state
from windlayout.kernels.surrogate import build_surrogate, commit_turbine, reset_farm, try_turbine

CUBIC = wl.Turbine("cubic", 130, 110, wl.CubicPowerCurve(3.35e6, 4, 9.8, 25))
TABULATED = wl.Turbine(
    "tabulated",
    130,
    110,
    wl.TabulatedCurve([3, 6, 9, 11, 25], [-1e4, 8e5, 2.6e6, 3.4e6, 3.4e6]),
    wl.TabulatedCurve([0, 3, 6, 9, 11, 15, 25], [0.05, 1.1, 0.85, 0.8, 0.7, 0.3, 0.05]),
)
MODELS = [
    (turbine, wake)
    for turbine in (CUBIC, TABULATED)
    for wake in (wl.Iea37Wake(), wl.BastankhahWake(), wl.JensenWake())
] + [(TABULATED, wl.Park2Wake()), (TABULATED, wl.NiayifarWake()), (TABULATED, wl.TurboparkWake())]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda m: f"{m[0].name}-{m[1].name}")
seeds = st.integers(0, 2**32)


def random_farm(model, seed):
    """Any number of turbines and speeds, on regular or irregular directions."""
    rng = np.random.default_rng(seed)
    count = rng.choice([1, 3, 16, 20, 45, 72])
    directions = (
        np.arange(count) * 360 / count
        if rng.random() < 0.6
        else np.sort(rng.uniform(0, 360, count))
    )
    speeds = np.append(rng.uniform(1, 28, rng.integers(0, 11)), 8.3)
    frequency = rng.dirichlet(np.ones(count * len(speeds))).reshape(count, -1)
    cells = rng.permutation(49)[: rng.integers(1, 20)]
    xy_m = 400 * np.column_stack(np.divmod(cells, 7)) - 1200 + rng.uniform(-70, 70, (len(cells), 2))
    rose = wl.WindRose("random", directions, speeds, frequency)
    return (
        wl.Problem(
            wl.Site(wl.Circle(2000)), model[0], rose, len(cells), 260, model[1], turbulence=0.08
        ),
        xy_m,
        rng,
    )


@every_model
@settings(max_examples=12)
@given(seeds)
def test_kernel_matches_the_definition(model, seed):
    problem, xy_m, _ = random_farm(model, seed)
    expected = net_energy_mwh(problem.conditions, xy_m)
    np.testing.assert_allclose(
        problem.energy(xy_m).net_mwh, expected, 1e-7 if model[1].needs_turbulence else 1e-9, 1e-9
    )
    assert problem.aep(xy_m) == pytest.approx(
        expected.sum(), rel=1e-9 if model[1].needs_turbulence else 1e-11
    )


@every_model
@given(seeds)
def test_translation_order_and_rotation_change_nothing(model, seed):
    problem, xy_m, rng = random_farm(model, seed)
    same = pytest.approx(problem.aep(xy_m), rel=1e-9)
    assert problem.aep(xy_m + rng.uniform(-1e5, 1e5, 2)) == same
    assert problem.aep(rng.permutation(xy_m)) == same
    turn_deg, rose = rng.uniform(0, 360), problem.rose
    turned = (xy_m @ [1, 1j]) * np.exp(-1j * np.radians(turn_deg))  # Clockwise, like directions.
    directions = (rose.directions_deg + turn_deg) % 360
    order = directions.argsort()
    rose = replace(rose, directions_deg=directions[order], frequency=rose.frequency[order])
    assert replace(problem, rose=rose).aep(np.column_stack([turned.real, turned.imag])) == same


@pytest.mark.parametrize("directions", [4, 16, 36, 360])
@settings(max_examples=8)
@given(seeds)
def test_close_pairs_share_wakes_on_axes_at_right_angles(directions, seed):
    rng, problem = np.random.default_rng(seed), wl.load_case("iea37-16").with_directions(directions)
    xy_m = rng.uniform(-300, 300, (rng.integers(1, 10), 2))
    expected = net_energy_mwh(problem.conditions, xy_m)
    np.testing.assert_allclose(problem.energy(xy_m).net_mwh, expected, 1e-9, 1e-9)
    assert_gradient(problem, xy_m, rng)


@pytest.mark.parametrize("kind", WAKES.values())
@pytest.mark.parametrize("last_ct", [0.05, 0.9], ids=["falling-ct", "rising-ct"])
@settings(max_examples=6)
@given(seeds)
def test_winds_above_rated_lose_nothing_by_being_skipped(kind, last_ct, seed):
    ct_curve = wl.TabulatedCurve([3, 9, 11, 15, 20, 25], [0.9, 0.8, 0.7, 0.3, 0.1, last_ct])
    problem, xy_m, rng = random_farm((replace(TABULATED, ct_curve=ct_curve), kind()), seed)
    speeds_ms = rng.permutation(np.arange(0.3, 30, rng.uniform(0.6, 2.5)))
    frequency = np.full((12, len(speeds_ms)), 1 / 12 / len(speeds_ms))
    problem = replace(problem, rose=wl.WindRose("all", np.arange(12) * 30, speeds_ms, frequency))
    expected = net_energy_mwh(problem.conditions, xy_m)
    np.testing.assert_allclose(problem.energy(xy_m).net_mwh, expected, 1e-7, 1e-9)
    assert_gradient(problem, xy_m, rng)


def assert_gradient(problem, xy_m, rng):
    """Where a curve's step or kink lies on one side, the other side's difference counts."""
    step_m = 2e-5 * rng.standard_normal(xy_m.shape)
    behind, ahead = np.diff(problem.aep([xy_m - step_m, xy_m, xy_m + step_m]))
    slope = (problem.aep_gradient(xy_m) * step_m).sum()
    nearest = min([behind, ahead, (behind + ahead) / 2], key=lambda one: abs(one - slope))
    assert slope == pytest.approx(nearest, rel=1e-3, abs=2e-9)


@every_model
@given(seeds)
def test_gradient_matches_differences(model, seed):
    problem, xy_m, rng = random_farm(model, seed)
    assert_gradient(problem, xy_m, rng)


@pytest.mark.parametrize("kind", WAKES.values())
@settings(max_examples=8)
@given(seeds)
def test_on_a_grid_among_unlike_neighbours(kind, seed):
    problem, xy_m, rng = random_farm((TABULATED, kind()), seed)
    axes_m = [np.sort(rng.uniform(-1500, 1500, count)) for count in (4, 5)]
    sectors = rng.choice([1, 4, 12])
    climate = rng.uniform([[0], [4], [1.5]], [[1 / sectors], [11], [3]], (4, 5, 3, sectors))
    # Not the largest A, where a speed would fall on the very step of the power curve at cut-in.
    top_ms, known = 1.01 * climate[:, :, 1].max(axis=(0, 1)), np.ones((4, 5), bool)
    grid = WindGrid(*axes_m, climate, known, top_ms, rng.uniform(0, 360))
    sizes_m = [{"rotor_diameter_m": d, "hub_height_m": h} for d, h in ((45, 100), (220, 150))]
    theirs = [
        wl.Neighbours(400 * rng.integers(-4, 4, (3, 2)) + rng.uniform(180, 220, (3, 2)), turbine)
        for turbine in (replace(CUBIC, **sizes_m[0]), replace(TABULATED, **sizes_m[1]))
    ]
    rose = grid.mean_rose(xy_m, "mean").resampled(int(rng.choice([5, 12])))
    problem = replace(problem, rose=rose, grid=grid, neighbours=theirs)
    expected = net_energy_mwh(problem.conditions, xy_m)
    np.testing.assert_allclose(problem.energy(xy_m).net_mwh, expected, 1e-7, 1e-9)
    assert_gradient(problem, xy_m, rng)


@kernel
def move(surrogate, farm, turbine, old_m, new_m):
    lifted_mwh = commit_turbine(surrogate, farm, turbine, old_m[0], old_m[1], -1.0)
    tried_mwh = try_turbine(surrogate, farm, turbine, new_m[0], new_m[1])
    return lifted_mwh, tried_mwh, commit_turbine(surrogate, farm, turbine, new_m[0], new_m[1], 1.0)


@every_model
@given(seeds)
def test_one_turbine_update_matches_a_fresh_sum(model, seed):
    problem, xy_m, rng = random_farm(model, seed)
    surrogate = build_surrogate(problem.conditions)
    farm, gross_mwh = new_farm(surrogate.axes, len(xy_m)), problem.energy(xy_m).gross_mwh
    loss_mwh = reset_farm(surrogate, farm, xy_m)
    for turbine in rng.integers(len(xy_m), size=10).tolist():
        old_m = xy_m[turbine].copy()
        xy_m[turbine] += rng.uniform(-30, 30, 2)
        lifted_mwh, tried_mwh, set_mwh = move(surrogate, farm, turbine, old_m, xy_m[turbine])
        assert set_mwh == pytest.approx(tried_mwh)
        loss_mwh += tried_mwh - lifted_mwh
    assert loss_mwh == pytest.approx(reset_farm(surrogate, farm, xy_m), abs=2e-5 * gross_mwh)


@pytest.mark.parametrize("case", ["iea37-16", "iea37-64", "iea37-cs3", "iea37-cs4"])
def test_surrogate_is_the_exact_model_where_ct_is_constant(case):
    problem = wl.load_case(case)
    xy_m = np.random.default_rng(1).uniform(-3000, 3000, (problem.turbine_count, 2))
    xy_m = xy_m[
        [all(np.hypot(*(xy_m[:i] - p).T) > problem.min_spacing_m) for i, p in enumerate(xy_m)]
    ]
    surrogate, energy = (
        build_surrogate(problem.conditions),
        problem.energy(xy_m),
    )
    loss_mwh = reset_farm(surrogate, new_farm(surrogate.axes, len(xy_m)), xy_m)
    assert energy.gross_mwh - loss_mwh == pytest.approx(energy.aep_mwh, rel=2e-5)


@pytest.mark.parametrize("wake", [kind() for kind in list(WAKES.values())[1:]], ids=str)
def test_surrogate_follows_the_exact_model_with_a_ct_curve(example_problem, wake):
    problem, rng = replace(example_problem, wake=wake, turbulence=0.08), np.random.default_rng(1)
    grid_m = 600.0 * np.mgrid[:4, :4].reshape(2, -1).T
    layouts_m = grid_m + rng.uniform(-150, 150, (30, 16, 2))
    surrogate = build_surrogate(problem.conditions)
    losses = [reset_farm(surrogate, new_farm(surrogate.axes, 16), xy_m) for xy_m in layouts_m]
    assert np.corrcoef(losses, problem.aep(layouts_m))[0, 1] < (
        -0.96 if wake.name == "niayifar" else -0.98
    )


@pytest.mark.parametrize(("direction_deg", "waked"), [(0, [0, -1]), (90, [-1, 0]), (225, [1, 1])])
@every_model
def test_the_wake_falls_downwind(model, direction_deg, waked):
    rose = wl.WindRose("one wind", [direction_deg], [8], [[1]])
    problem = wl.Problem(
        wl.Site(wl.Circle(1000)), model[0], rose, 2, 260, model[1], turbulence=0.08
    )
    loss = problem.energy([[0, 0], 500 * np.array(waked)]).per_turbine_wake_loss
    assert loss[0] == pytest.approx(0, abs=1e-12)
    assert loss[1] > 0.2


def test_power_intervals_are_closed_at_their_lower_end():
    speeds_ms = np.array([3.99, 4, 6.9, 9.8, 24.99, 25])
    np.testing.assert_allclose(CUBIC.power_curve(speeds_ms) / 3.35e6, [0, 0, 0.125, 1, 1, 0])


def test_a_batch_equals_its_layouts_on_any_number_of_threads():
    problem = wl.load_case("iea37-16")
    layouts_m = np.random.default_rng(1).uniform(-1300, 1300, (500, 16, 2))
    expected = [problem.aep(xy_m) for xy_m in layouts_m]
    assert problem.aep(layouts_m, workers=1).tolist() == expected
    assert problem.aep(layouts_m, workers=3).tolist() == expected


def test_one_problem_serves_threads_and_sizes_at_once():
    problem, rng = wl.load_case("iea37-16"), np.random.default_rng(1)
    layouts_m = [rng.uniform(-1300, 1300, (rng.integers(1, 40), 2)) for _ in range(300)]
    expected = [replace(problem).aep(xy_m) for xy_m in layouts_m]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(problem.aep, layouts_m)) == expected


@pytest.mark.parametrize(
    "xy",
    [
        [],
        [1, 2],
        [[1, 2, 3]],
        [[0, np.nan]],
        [[1, 2], [3]],
        "x",
        [[1e300, 0]],
        [[0, -1.1e8]],
        [[[np.inf, 0]]] * 2000,
    ],
    ids=lambda xy: str(xy)[:20],
)
def test_bad_coordinates_are_refused(xy):
    with pytest.raises(wl.InputError, match="coordinates"):
        wl.load_case("iea37-16").aep(xy)


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 7e-5), (np.float64, 5e-14)])
def test_exp_is_accurate_and_runs_on_vector_instructions(dtype, tolerance):
    @numba.njit
    def exponentials(x, out):
        for at in range(0, len(x), simd.LANES):
            lanes.store(out, at, functions.exp_negative(lanes.load(x, at)))

    x = np.linspace(0, 30, 4000, dtype=dtype)
    out = np.empty_like(x)
    exponentials(x, out)
    np.testing.assert_allclose(out, np.exp(-x.astype(float)), tolerance)
    assembly = next(iter(exponentials.inspect_asm().values()))
    assert re.search(r"mulp[sd]|fmul\S*\s+v\d+\.(4s|2d)|fmul\.(4s|2d)", assembly)


def test_log_and_arccos_are_accurate():
    @numba.njit
    def both(x, logs, angles):
        for at in range(0, len(x), simd.LANES):
            lanes.store(logs, at, functions.log(lanes.load(logs, at)))
            lanes.store(angles, at, functions.arccos(lanes.load(x, at)))

    x, positive = np.linspace(-1.01, 1.01, 4000), np.geomspace(1e-30, 1e30, 4000)
    logs, angles = positive.copy(), np.empty(4000)
    both(x, logs, angles)
    np.testing.assert_allclose(logs, np.log(positive), 1e-13)
    np.testing.assert_allclose(angles, np.arccos(x.clip(-1, 1)), atol=5e-13)


def test_local_search_steps_are_cauchy_in_a_uniform_direction():
    @numba.njit
    def draw(state, steps):
        for at in range(len(steps)):
            steps[at, 0], steps[at, 1] = _cauchy_step(state)

    steps = np.empty((200_000, 2))
    draw(random_state(1), steps)
    shares = np.array([0.1, 0.5, 0.9, 0.99])
    np.testing.assert_allclose(
        np.quantile(np.hypot(*steps.T), shares), np.tan(np.pi * shares / 2), 0.05
    )
    counts = np.histogram(np.arctan2(*steps.T), 12, (-np.pi, np.pi))[0]
    np.testing.assert_allclose(counts, len(steps) / 12, 0.03)


@pytest.mark.parametrize("their_ct", ["falling", "rising", "none"])
@pytest.mark.parametrize("kind", [wl.Iea37Wake, wl.Park2Wake, wl.NiayifarWake])
@settings(max_examples=5)
@given(seeds)
def test_among_neighbours_no_wind_that_counts_is_skipped(kind, their_ct, seed):
    problem, xy_m, rng = random_farm((TABULATED, kind()), seed)
    cts = [0.9, 0.8, 0.3, 0.95 if their_ct == "rising" else 0.1]
    ct_curve = wl.TabulatedCurve([3, 12, 19, rng.uniform(22, 30)], cts)
    theirs = replace(CUBIC, hub_height_m=rng.uniform(80, 180), rotor_diameter_m=150)
    theirs = theirs if their_ct == "none" else replace(theirs, ct_curve=ct_curve)
    their_m = 400 * np.mgrid[-3:3, -3:3].reshape(2, -1).T + rng.uniform(180, 220, (36, 2))
    speeds_ms = np.arange(0.3, 34, rng.uniform(0.9, 2.5))
    frequency = np.full((5, len(speeds_ms)), 1 / 5 / len(speeds_ms))
    rose = wl.WindRose("all", np.arange(5) * 72, speeds_ms, frequency)
    problem = replace(problem, rose=rose, neighbours=[wl.Neighbours(their_m, theirs)])
    expected = net_energy_mwh(problem.conditions, xy_m)
    np.testing.assert_allclose(problem.energy(xy_m).net_mwh, expected, 1e-7, 1e-9)


def test_threads_that_share_one_large_farm_change_no_bit(example_problem, monkeypatch):
    problem = replace(example_problem, wake=wl.NiayifarWake(), turbulence=0.07)
    xy_m = 450.0 * np.mgrid[:9, :9].reshape(2, -1).T
    shared = [problem.aep(xy_m, workers=workers) for workers in (1, 3)]
    assert shared == [problem.energy(xy_m).aep_mwh] * 2
    monkeypatch.setattr(cascade, "_LEAST_SHARED_WORK", np.inf)
    assert problem.aep(xy_m) == pytest.approx(shared[0], rel=1e-13)


@every_model
@settings(max_examples=5)
@given(seeds)
def test_the_flow_of_the_wake_picture_matches_the_definition(model, seed):
    problem, xy_m, rng = random_farm(model, seed)
    theirs = wl.Neighbours(rng.uniform(-1, 1, (1, 2)) + [[1500, 0], [-1500, 900]], TABULATED)
    conditions = replace(problem, neighbours=[theirs][: rng.integers(2)]).conditions
    direction_deg, free_ms = rng.uniform(0, 360), rng.uniform(1, 28)
    factors = rng.uniform(0.8, 1.2, len(conditions.everyone(xy_m)[0]))
    expected = waked_flow(conditions, xy_m, direction_deg, free_ms * factors[:, None])
    found = flow_at_turbines(conditions, xy_m, direction_deg, free_ms, factors)
    np.testing.assert_allclose(found, np.array(expected)[..., 0], 1e-7)


@every_model
@settings(max_examples=4)
@given(seeds)
def test_a_series_of_winds_matches_the_definition(model, seed):
    problem, xy_m, rng = random_farm(model, seed)
    abreast_m = xy_m[:1] + np.array([0.006, 0.7]) * problem.turbine.rotor_diameter_m
    conditions = replace(problem, neighbours=[wl.Neighbours(abreast_m, TABULATED)]).conditions
    # The winds share vectors, and straddle the direction in which the closest two swap order.
    directions_deg = (rng.normal(0, 0.4, (12, 3)) + [270.5, 0, rng.uniform(0, 360)]).ravel() % 360
    speeds_ms, factors = rng.uniform(1, 28, 36), rng.uniform(0.8, 1.2, len(xy_m) + 1)
    expected_w = [
        conditions.power_w(
            xy_m, waked_flow(conditions, xy_m, deg, ms * factors[:, None])[0][:-1]
        ).sum()
        for deg, ms in zip(directions_deg, speeds_ms, strict=True)
    ]
    compiled = cascade.CascadeModel(conditions, np.zeros(2))
    found_mw = compiled.series_mw(xy_m, directions_deg, speeds_ms, factors)
    np.testing.assert_allclose(1e6 * found_mw, expected_w, 1e-8, 1e-3)
