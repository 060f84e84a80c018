"""The compiled look-up of power and Ct curves."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve
from windlayout.kernels.curves import curve_table, look_up, pieces
from windlayout.kernels.jit import kernel
from windlayout.kernels.lanes import load, store


@kernel
def look_up_each(table, kind, speeds_ms, found):
    for first in range(0, len(speeds_ms), 8):
        power_w, _, ct, _ = look_up(table, kind, load(speeds_ms, first))
        store(found, (0, first), power_w)
        store(found, (1, first), ct)


@given(st.integers(0, 2**32), st.integers(0, 1))
def test_a_look_up_is_right_on_and_beside_every_row_of_a_table(seed, kind):
    rng = np.random.default_rng(seed)
    knots_ms = np.sort(rng.uniform(3, 25, 16))
    powers = TabulatedCurve(knots_ms, rng.uniform(0, 5e6, 16)), CubicPowerCurve(3e6, 4.1, 9.8, 25)
    ct = TabulatedCurve(knots_ms, rng.uniform(0, 1, 16))
    speeds_ms = np.concatenate(
        [knots_ms, knots_ms - 1e-9, knots_ms + 1e-9, rng.uniform(-2, 40, 64)]
    )
    found = np.empty((2, len(speeds_ms)))
    table = curve_table(pieces([(power, ct) for power in powers]), np.float64)
    look_up_each(table, kind, speeds_ms, found)
    np.testing.assert_allclose(found[0], powers[kind](speeds_ms), atol=1e-3)
    np.testing.assert_allclose(found[1], ct(speeds_ms), atol=1e-9)
