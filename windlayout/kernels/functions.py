"""Functions of vectors. The logarithm and the arc cosine are good to 1e-13, or 1e-6 in float32."""

import math

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.kernels.simd import (
    Vector,
    absolute,
    exp2,
    maximum,
    polynomial,
    split_exponent,
    sqrt,
    where,
)

LOG2_E = math.log2(math.e)


def _arccos_coefficients(count: int) -> list[float]:
    """Of arccos(x) / sqrt(1 - x), which is smooth from 0 to 1, in powers of 2x - 1."""
    points = np.polynomial.chebyshev.chebpts1(count)
    smooth = np.arccos((1 + points) / 2) / np.sqrt((1 - points) / 2)
    return list(np.polyfit(points, smooth, count - 1)[::-1])


_smooth_arccos = polynomial(_arccos_coefficients(16), _arccos_coefficients(7))
_ATANH = [2 / odd for odd in range(1, 19, 2)]
_twice_atanh_over_x = polynomial(_ATANH, _ATANH[:4])


@helper
def exp_negative(x: Vector) -> Vector:
    """exp(-x) for x >= 0."""
    return exp2(x * -LOG2_E)


@helper
def log(x: Vector) -> Vector:
    mantissa, exponent = split_exponent(x)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return ratio * _twice_atanh_over_x(ratio * ratio) + exponent * math.log(2.0)


@helper
def arccos(cosine: Vector) -> Vector:
    """Beyond -1 and 1 it stays at its ends."""
    gap = maximum(1.0 - absolute(cosine), 0.0)
    angle = sqrt(gap) * _smooth_arccos(1.0 - 2.0 * gap)
    return where(cosine < 0.0, math.pi - angle, angle)
