"""The 15 benchmark functions, in their standard unshifted forms. Each has the minimum 0.

Every function takes an array (variables, candidates). The definitions are those of the CEC 2014
suite without its shifts, rotations and scalings; the domains are those of PyCROSL 1.1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windlayout.kernels.jit import kernel
from windlayout.support.arrays import Floats

DIMENSIONS = 30
_SCHWEFEL_OPTIMUM = 420.9687462275036


def sphere(x: Floats) -> Floats:
    return np.asarray((x * x).sum(axis=0))


def elliptic(x: Floats) -> Floats:
    return np.asarray(np.logspace(0, 6, len(x)) @ (x * x))


def bent_cigar(x: Floats) -> Floats:
    return np.asarray(x[0] ** 2 + 1e6 * sphere(x[1:]))


def discus(x: Floats) -> Floats:
    return np.asarray(1e6 * x[0] ** 2 + sphere(x[1:]))


def _valley(x: Floats, following: Floats) -> Floats:
    return 100 * (following - x * x) ** 2 + (1 - x) ** 2


def rosenbrock(x: Floats) -> Floats:
    return np.asarray(_valley(x[:-1], x[1:]).sum(axis=0))


def ackley(x: Floats) -> Floats:
    bowl = np.sqrt(sphere(x) / len(x))
    ripples = np.cos(2 * np.pi * x).mean(axis=0)
    return np.asarray(math.e - 20 * np.exp(-0.2 * bowl) - np.exp(ripples) + 20)


@kernel
def _weierstrass_terms(x: Floats, real: Floats, imaginary: Floats, terms: Floats) -> None:
    """Cubing a point on the unit circle triples its angle, which saves 20 cosines of 21."""
    for at in range(len(x)):
        angle = 2 * math.pi * (x[at] - math.floor(x[at] + 0.5))
        real[at], imaginary[at] = math.cos(angle), math.sin(angle)
    weight = 1.0
    for _ in range(21):
        for at in range(len(x)):
            a, b = real[at], imaginary[at]
            terms[at] += weight * (1 - a)  # 3^k is odd, so the half-turn only flips the sign.
            real[at], imaginary[at] = a * (a * a - 3 * b * b), b * (3 * a * a - b * b)
        weight /= 2


def weierstrass(x: Floats) -> Floats:
    """Sum over k <= 20 of 0.5^k (cos(2 pi 3^k (x + 0.5)) - cos(pi 3^k))."""
    terms = np.zeros(x.size)
    _weierstrass_terms(x.flatten(), np.empty(x.size), np.empty(x.size), terms)
    return np.asarray(terms.reshape(x.shape).sum(axis=0))


def griewank(x: Floats) -> Floats:
    roots = np.sqrt(np.arange(1, len(x) + 1))[:, None]
    return np.asarray(1 + sphere(x) / 4000 - np.cos(x / roots).prod(axis=0))


def rastrigin(x: Floats) -> Floats:
    return np.asarray((x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=0))


def modified_schwefel(x: Floats) -> Floats:
    z = x + _SCHWEFEL_OPTIMUM
    beyond = np.maximum(np.abs(z) - 500, 0)
    folded = np.where(beyond > 0, np.sign(z) * (500 - np.abs(z) % 500), z)
    peak = _SCHWEFEL_OPTIMUM * math.sin(math.sqrt(_SCHWEFEL_OPTIMUM))
    terms = peak - folded * np.sin(np.sqrt(np.abs(folded))) + beyond**2 / (1e4 * len(x))
    return np.asarray(terms.sum(axis=0))


@kernel
def _katsuura_terms(x: Floats, terms: Floats) -> None:
    scale = 1.0
    for _ in range(32):
        scale *= 2
        for at in range(len(x)):
            terms[at] += abs(scale * x[at] - np.rint(scale * x[at])) * (1 / scale)


def katsuura(x: Floats) -> Floats:
    terms = np.zeros(x.size)
    size = len(x)
    _katsuura_terms(x.flatten(), terms)
    factors = 1 + np.arange(1, size + 1)[:, None] * terms.reshape(x.shape)
    return np.asarray(10 / size**2 * np.expm1(10 / size**1.2 * np.log(factors).sum(axis=0)))


def _cat_floor(x: Floats) -> Floats:
    return np.asarray((sphere(x) / 2 + x.sum(axis=0)) / len(x) + 0.5)


def happy_cat(x: Floats) -> Floats:
    return np.abs(sphere(x) - len(x)) ** 0.25 + _cat_floor(x)


def hgbat(x: Floats) -> Floats:
    return np.asarray(np.abs(sphere(x) ** 2 - x.sum(axis=0) ** 2) ** 0.5 + _cat_floor(x))


def griewank_rosenbrock(x: Floats) -> Floats:
    valley = _valley(x, np.roll(x, -1, axis=0))
    return np.asarray((valley**2 / 4000 - np.cos(valley) + 1).sum(axis=0))


def expanded_schaffer(x: Floats) -> Floats:
    squares = x * x + np.roll(x, -1, axis=0) ** 2
    ripple = (np.sin(np.sqrt(squares)) ** 2 - 0.5) / (1 + 0.001 * squares) ** 2
    return np.asarray((0.5 + ripple).sum(axis=0))


class Benchmark(NamedTuple):
    title: str
    function: Callable[[Floats], Floats]
    bound: float = 100.0
    comparable: bool = True
    """False where the paper's own definition is garbled or not the standard one."""


FUNCTIONS = {
    "F1": Benchmark("Sphere", sphere),
    "F2": Benchmark("High-condition elliptic", elliptic, 5.12),
    "F3": Benchmark("Bent cigar", bent_cigar),
    "F4": Benchmark("Discus", discus, 5.12),
    "F5": Benchmark("Rosenbrock", rosenbrock),
    "F6": Benchmark("Ackley", ackley, 5.12),
    "F7": Benchmark("Weierstrass", weierstrass, comparable=False),
    "F8": Benchmark("Griewank", griewank),
    "F9": Benchmark("Rastrigin", rastrigin, 5.12),
    "F10": Benchmark("Modified Schwefel", modified_schwefel, comparable=False),
    "F11": Benchmark("Katsuura", katsuura, comparable=False),
    "F12": Benchmark("Happy cat", happy_cat, 2.0, comparable=False),
    "F13": Benchmark("HGBat", hgbat, 2.0, comparable=False),
    "F14": Benchmark("Griewank plus Rosenbrock", griewank_rosenbrock, comparable=False),
    "F15": Benchmark("Expanded Schaffer F6", expanded_schaffer, comparable=False),
}
