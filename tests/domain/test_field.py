import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from windlayout.domain.field import Field
from windlayout.kernels.field import compiled_field, value_at


@given(st.integers(0, 10**6), st.sampled_from([(), (3, 4)]))
def test_a_field_is_bilinear_and_holds_its_edge(seed, shape):
    rng = np.random.default_rng(seed)
    axes_m = [np.cumsum(rng.uniform(1, 50, rng.integers(2, 7))) for _ in "xy"]
    field = Field.of(*axes_m, rng.normal(size=(*map(len, axes_m), *shape)))
    xy_m = rng.uniform(-20, 250, (30, 2))
    inside_m = xy_m.clip([axis[0] for axis in axes_m], [axis[-1] for axis in axes_m])
    values, *gradient = field.with_gradient_at(xy_m)
    expected = RegularGridInterpolator(axes_m, field.values)(inside_m)
    np.testing.assert_allclose([field.at(xy_m), values], [expected] * 2, atol=1e-12)
    differences = [(field.at(xy_m + step_m) - values) / 1e-6 for step_m in 1e-6 * np.eye(2)]
    np.testing.assert_allclose(gradient, differences, atol=1e-6)


def test_the_compiled_look_up_agrees():
    rng, origin_m = np.random.default_rng(1), np.array([30.0, -8.0])
    field = Field.of(np.linspace(0, 90, 4), np.linspace(-20, 20, 6), rng.normal(size=(4, 6)))
    xy_m, compiled = rng.uniform(-50, 120, (50, 2)), compiled_field(field, origin_m)
    look_up = numba.njit(lambda field, x_m, y_m: value_at(field, x_m, y_m))
    looked_up = [look_up(compiled, *point_m) for point_m in xy_m - origin_m]
    assert looked_up == pytest.approx(field.at(xy_m))


def test_a_node_without_data_repeats_its_neighbour_and_covers_nothing():
    field = Field.of(
        np.array([0, 10, 20]), np.array([0, 10]), np.array([[1, 1], [2, 2], [np.nan] * 2])
    )
    xy_m = np.array([[-6, 0], [-4, 0], [14, 5], [16, 5]])
    assert field.covers(xy_m).tolist() == [False, True, True, False]
    assert field.at(xy_m) == pytest.approx([1, 1, 2, 2])
