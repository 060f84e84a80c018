"""A broken rule, in metres or decibels, and in words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

TOLERANCE_M = 1e-8
"""Rounding noise in a coordinate of millions of metres. Our own layouts never need it."""


@dataclass(frozen=True)
class Violation:
    """One broken constraint. Turbines are numbered from 1."""

    constraint: str
    turbines: tuple[int, ...]
    metres: float
    message: str
    decibels: float | None = None
    """Over a noise limit. `metres` is then 0, and `turbines` holds the loudest."""


def format_metres(metres: float) -> str:
    """Three significant digits for small lengths, so that a millimetre never reads as zero."""
    if abs(metres) >= 10:
        return f"{metres:,.1f} m"
    return f"{np.format_float_positional(metres, 3, fractional=False, trim='-')} m"


def violation(constraint: str, indices: Iterable[int], metres: float, wording: str) -> Violation:
    """Of the one or two turbines at `indices`. `wording` follows the metres in the message."""
    numbers = tuple(int(index) + 1 for index in indices)
    who = ("turbine {} is" if len(numbers) == 1 else "turbines {} and {} are").format(*numbers)
    return Violation(constraint, numbers, float(metres), f"{who} {format_metres(metres)} {wording}")


Verdict = tuple[float | None, list[Violation]]
"""A rule's tightest margin in metres, or None if it does not apply, and what breaks it."""
