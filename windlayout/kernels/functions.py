"""Functions of vectors. The logarithm and the arc cosine are for float64, and good to 1e-13."""

import math

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.kernels.simd import (
    Vector,
    absolute,
    exp2,
    maximum,
    split_exponent,
    sqrt,
    where,
    zeros,
)
from windlayout.support.arrays import Floats

LOG2_E = math.log2(math.e)
_ATANH = 2 / np.arange(17.0, 0, -2)
_POINTS = np.polynomial.chebyshev.chebpts1(16)
_ARCCOS = np.polyfit(_POINTS, np.arccos((1 + _POINTS) / 2) / np.sqrt((1 - _POINTS) / 2), 15)
"""arccos(x) / sqrt(1 - x), which is smooth from 0 to 1, in powers of 2x - 1."""


@helper
def _polynomial(coefficients: Floats, x: Vector) -> Vector:
    value = zeros(x)
    for at in range(len(coefficients)):
        value = value * x + coefficients[at]
    return value


@helper
def exp_negative(x: Vector) -> Vector:
    """exp(-x) for x >= 0."""
    return exp2(x * -LOG2_E)


@helper
def log(x: Vector) -> Vector:
    mantissa, exponent = split_exponent(x)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return ratio * _polynomial(_ATANH, ratio * ratio) + exponent * math.log(2.0)


@helper
def arccos(cosine: Vector) -> Vector:
    """Beyond -1 and 1 it stays at its ends."""
    gap = maximum(1.0 - absolute(cosine), 0.0)
    angle = sqrt(gap) * _polynomial(_ARCCOS, 1.0 - 2.0 * gap)
    return where(cosine < 0.0, math.pi - angle, angle)
