"""A broken constraint, in its own unit and in words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

TOLERANCE_M = 1e-8
"""The rounding error in a coordinate of millions of metres. Our own layouts never need it."""


@dataclass(frozen=True)
class Violation:
    """One breach of a constraint, by `amount` in `unit`. Turbines are numbered from 1.

    `metres` and `decibels` repeat the amount if it is in that unit, and are otherwise 0 and None.
    """

    constraint: str
    turbines: tuple[int, ...]
    metres: float
    message: str
    decibels: float | None
    amount: float
    unit: str


def format_amount(amount: float, unit: str = "m") -> str:
    """Small amounts get three significant digits, so that a millimetre never reads as zero."""
    unit = unit if unit in ("%", "°") else f" {unit}"
    if abs(amount) >= 10:
        return f"{amount:,.1f}{unit}"
    return f"{np.format_float_positional(amount, 3, fractional=False, trim='-')}{unit}"


def violation(name: str, numbers: Iterable[int], amount: float, unit: str, text: str) -> Violation:
    amount = float(amount)
    metres = amount if unit == "m" else 0.0
    decibels = amount if unit == "dB" else None
    return Violation(name, tuple(map(int, numbers)), metres, text, decibels, amount, unit)
