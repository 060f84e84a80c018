"""Each operator against its equation, and the reef against the paper's steps."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, OptimizeResult

import windlayout as wl
from windlayout.engine.assignment import Assignment, normalized, softmax_with_floor
from windlayout.engine.reef import NO_SUBSTRATE, Reef
from windlayout.engine.settings import METRICS, VARIANTS, ReefSettings
from windlayout.engine.space import Box
from windlayout.engine.substrates import SUBSTRATES

BOX = Box(np.full(6, -10.0), np.full(6, 10.0))
CORALS = np.random.default_rng(1).uniform(-5, 5, (7, 6))
PARENT, BEST, F = CORALS[4], CORALS[0], 0.7


def spawn(name, count=40, progress=0.0, rank=4, corals=CORALS, **settings):
    ranks, rng = np.full(count, rank), np.random.default_rng(2)
    spawning = wl.Spawning(
        corals[ranks], ranks, corals, progress, rng, BOX, ReefSettings(**settings)
    )
    return SUBSTRATES[name](spawning)


def mates(count):
    """Every ordered choice of different corals other than the parent."""
    return np.moveaxis(list(permutations(np.delete(CORALS, 4, axis=0), count)), 1, 0)


@pytest.mark.parametrize(
    ("name", "count", "equation"),
    [
        ("de/best/1", 2, lambda a, b: BEST + F * (a - b)),
        ("de/best/2", 4, lambda a, b, c, d: BEST + F * (a - b) + F * (c - d)),
        ("de/rand/2", 5, lambda a, b, c, d, e: a + F * (b - c) + F * (d - e)),
        (
            "de/current-to-pbest/1",
            2,
            lambda a, b: np.vstack([PARENT + F * (p - PARENT) + F * (a - b) for p in CORALS[:2]]),
        ),
    ],
)
def test_differential_mutants(name, count, equation):
    larvae = spawn(name, crossover_rate=1, pbest_share=0.3)
    misses = np.abs(larvae[:, None] - equation(*mates(count))).max(axis=2)
    assert misses.min(axis=1).max() < 1e-12
    assert len(set(misses.argmin(axis=1))) > 15


def test_current_to_best_pulls_by_one_uniform_share():
    a, b = mates(2)
    larvae = spawn("de/current-to-best/1", 500, crossover_rate=1)
    shares = (larvae[:, None] - PARENT - F * (a - b)) / (BEST - PARENT)
    fits = (np.ptp(shares, axis=2) < 1e-9) & (shares[..., 0] >= 0) & (shares[..., 0] < 1)
    assert fits.any(axis=1).all()
    np.testing.assert_allclose(
        np.quantile(shares[..., 0][fits], [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.07
    )


def test_crossover_takes_one_gene_for_certain_and_the_rest_by_rate():
    changed = spawn("de/best/1", 600, crossover_rate=0) != PARENT
    assert (changed.sum(axis=1) == 1).all()
    assert changed.any(axis=0).all()
    assert (spawn("de/best/1", 3000) != PARENT).mean() == pytest.approx(0.8 + 0.2 / 6, abs=0.01)


def test_two_point_crossover_takes_one_stretch_from_one_mate():
    for larva in spawn("two-point", 200):
        taken = np.flatnonzero(larva != PARENT)
        assert taken.tolist() == list(range(taken[0], taken[-1] + 1))
        assert (CORALS[:, taken] == larva[taken]).all(axis=1).any()


def test_blx_is_uniform_on_the_widened_interval():
    larvae = spawn("blx", 5000, rank=1, corals=CORALS[:2], blx_alpha=0.3)
    shares = (larvae - CORALS[:2].min(axis=0)) / np.ptp(CORALS[:2], axis=0)
    np.testing.assert_allclose(
        np.quantile(shares, [0, 0.25, 0.5, 1]), [-0.3, 0.1, 0.5, 1.3], atol=0.02
    )


@pytest.mark.parametrize(("progress", "share"), [(0, 0.2), (0.5, 0.11), (1, 0.02)])
def test_gaussian_sigma_falls_linearly(progress, share):
    assert (spawn("gaussian", 5000, progress) - PARENT).std() == pytest.approx(20 * share, rel=0.02)


def test_cauchy_steps_have_cauchy_quantiles():
    steps, shares = (
        (spawn("cauchy", 20_000, cauchy_scale=0.05) - PARENT),
        np.array([0.05, 0.25, 0.75, 0.95]),
    )
    np.testing.assert_allclose(np.quantile(steps, shares), np.tan(np.pi * (shares - 0.5)), 0.05)


def test_firefly_moves_by_equation_3_towards_brighter_corals_only():
    larvae = spawn("firefly", 200, firefly_alpha=0, firefly_beta=0.9, firefly_gamma=4)
    towards = CORALS[:5] - PARENT
    expected = (
        PARENT + 0.9 * np.exp(-4 * np.mean((towards / 20) ** 2, axis=1, keepdims=True)) * towards
    )
    assert np.abs(larvae[:, None] - expected).max(axis=2).min(axis=1).max() < 1e-12
    assert (larvae != PARENT).any(axis=1).mean() > 0.8
    noise = spawn("firefly", 2000, 0.5, rank=0, firefly_alpha=0.1) - BEST
    assert np.abs(noise).max() == pytest.approx(0.5, rel=0.01)


def founded(**settings):
    reef = Reef(BOX, ReefSettings(**settings), np.random.default_rng(3))
    count = reef.settings.founders
    reef.found(BOX.sample(reef.rng, count), np.arange(count, dtype=float))
    return reef


def test_the_reef_starts_partly_filled_and_spawns_broods_and_buds():
    reef = founded(size=1000, broadcast_share=0.8, budding_share=0.1)
    larvae = reef.ask(0)
    assert reef.occupied.sum() == 600
    assert len(larvae.tags) == 660
    assert (larvae.tags[:600] == NO_SUBSTRATE).mean() == pytest.approx(0.2, abs=0.05)
    np.testing.assert_array_equal(larvae.parents[600:], reef.corals[reef.ranking()[:60]])
    assert (larvae.vectors != larvae.parents).any(axis=1).all()


def test_a_larva_has_three_attempts_to_find_an_empty_or_weaker_slot():
    reef, settled = founded(size=100, depredation_share=0), 0
    before = reef.state()
    for _ in range(2000):
        reef.restore(before | {"random_generator": reef.rng.bit_generator.state})
        reef.tell(np.zeros((1, 6)), np.zeros(1, int), np.array([49.5]))  # Beats 10 of the 60.
        settled += 49.5 in reef.fitness
        assert np.sort(reef.fitness)[49] == 49
    assert settled / 2000 == pytest.approx(1 - 0.5**3, abs=0.025)


def test_depredation_takes_only_the_worst_with_its_probability():
    reef = founded(size=1000, occupancy=1, depredation_share=0.4, depredation_probability=0.25)
    reef.tell(np.empty((0, 6)), np.empty(0, int), np.empty(0))
    assert (reef.fitness < 600).sum() == 600
    assert (~reef.occupied).sum() == pytest.approx(100, abs=25)


def test_variants_differ_in_how_tags_are_given():
    slots, rng = np.arange(100), np.random.default_rng(1)
    tags = {name: Assignment(ReefSettings(variant=name)).tags(slots, rng) for name in VARIANTS}
    assert not tags["cro"].any()
    assert tags["cro-sl"].tolist() == [0] * 25 + [1] * 25 + [2] * 25 + [3] * 25
    assert set(tags["pcro-sl"][:25]) == {0, 1, 2, 3}


def test_softmax_is_equation_6():
    metrics = np.array([0, 0.5, 1])
    expected = np.exp(metrics / 0.3) / np.exp(metrics / 0.3).sum()
    np.testing.assert_allclose(softmax_with_floor(metrics, 0.3, 0), expected)


@given(st.lists(st.floats(), min_size=1, max_size=10), st.floats(1e-6, 100))
def test_any_metrics_give_probabilities_above_the_floor(metrics, tau):
    probabilities = softmax_with_floor(normalized(np.array(metrics)), tau, 0.03)
    assert probabilities.sum() == pytest.approx(1)
    assert probabilities.min() >= 0.03


@pytest.mark.parametrize(("statistic", "winner"), [("best", 0), ("mean", 1), ("worst", 2)])
@pytest.mark.parametrize("metric", ["fitness", "improvement"])
def test_statistics_pick_their_own_winner(metric, statistic, winner):
    assignment = Assignment(
        ReefSettings(substrates=("blx",) * 3, metric=metric, statistic=statistic, update_period=2)
    )
    assignment.observe(
        np.repeat([0, 1, 2], 2), -4e5 + np.array([0, 20, 1, 7, 5, 6]), np.ones(6, bool), -4e5
    )
    assignment.update_if_due(1, 0.9)
    assert np.ptp(assignment.probabilities) == 0
    assignment.update_if_due(2, 0.9)
    assert assignment.probabilities.argmax() == winner


def sphere(x):
    return (x * x).sum(axis=0)


@pytest.mark.parametrize("metric", METRICS)
def test_probability_moves_to_the_better_substrate_while_the_floor_holds(metric):
    def halving(spawning):
        return spawning.best() / 2

    def blind(spawning):
        return spawning.space.sample(spawning.rng, len(spawning.parents))

    options = {
        "substrates": [blind, halving, blind],
        "metric": metric,
        "floor": 0.05,
        "update_period": 5,
    }
    result = wl.minimize(
        sphere, [(-9, 9)] * 5, evaluations=5000, seed=1, vectorized=True, **options
    )
    assert result.substrates == ("blind", "halving", "blind")
    np.testing.assert_allclose(result.history_probabilities[0], 1 / 3)
    np.testing.assert_allclose(result.history_probabilities[-1], [0.05, 0.9, 0.05], atol=0.005)
    assert result.history_probabilities.min() >= 0.05


@pytest.mark.parametrize("variant", VARIANTS)
def test_minimize_converges_within_bounds_and_budget(variant):
    seen = []

    def shifted(x, centre):
        seen.append(x)
        return sphere(x - centre)

    result = wl.minimize(
        shifted, Bounds([-5] * 3, [5, 5, 1]), (2,), evaluations=9001, seed=1, variant=variant
    )
    assert isinstance(result, OptimizeResult)
    assert result.nfev == len(seen) == 9001
    assert np.min(seen) >= -5
    assert (np.max(seen, axis=0) <= [5, 5, 1]).all()
    np.testing.assert_allclose(result.x, [2, 2, 1], atol=1e-4)


def test_plain_and_vectorized_functions_give_the_same_run():
    plain, vectorized = (
        wl.minimize(
            lambda x: np.abs(x).max(axis=0),
            [(-5, 5)] * 4,
            evaluations=2000,
            seed=3,
            vectorized=flag,
        )
        for flag in (False, True)
    )
    np.testing.assert_array_equal(plain.x, vectorized.x)


def test_nan_counts_as_worst():
    result = wl.minimize(
        lambda x: np.nan if x[0] < 1 else sphere(x), [(-5, 5)] * 2, evaluations=6000, seed=1
    )
    assert result.fun == pytest.approx(1, abs=1e-3)
    assert not wl.minimize(lambda x: np.nan, [(0, 1)], evaluations=500, seed=1).success


def test_x0_is_kept_and_a_callback_can_stop():
    result = wl.minimize(
        sphere, [(-5, 5)] * 2, x0=[0, 0], seed=1, callback=lambda so_far: so_far.nit == 3
    )
    assert (result.fun, result.nit, result.success) == (0, 3, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bounds": [(1, 0)]}, "low bound"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"evaluations": 0}, "at least 1"),
        ({"substrates": ["magic"]}, "unknown substrate 'magic'"),
        ({"substrates": [lambda s: s.parents[:, :1]]}, "must return an array of shape"),
        ({"floor": 0.5}, "floor"),
        ({"popsize": 5}, "unknown setting 'popsize'"),
        ({"fun": np.sum, "vectorized": True}, "returned 1 values"),
    ],
)
def test_bad_arguments_are_refused(options, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.minimize(**{"fun": sphere, "bounds": [(0, 1)] * 2, "seed": 1} | options)
