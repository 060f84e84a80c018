"""The one error for bad input, and the checks that raise it."""

import math
from collections.abc import Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """The ValueError for any input that cannot be used. Its message names the cause in one line.

    Example:
        >>> import windlayout as wl
        >>> try:
        ...     wl.Circle(-5)
        ... except wl.InputError as error:
        ...     print(error)
        the radius must be above zero, not -5
    """

    _path: str | None = None  # The file that the message begins with.


def _shown(value: object) -> str:
    return f"{value!r:.60}" if isinstance(value, str) else f"{value!s:.60}"


def require_number(
    what: str, value: object, low: float = -math.inf, high: float = math.inf
) -> float:
    """Return `value` as a finite float within [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {_shown(value)}")
    number = float(value)
    if number < low:
        raise InputError(f"{what} must be at least {low:,g}, not {number:g}")
    if number > high:
        raise InputError(f"{what} must be at most {high:,.10g}, not {number:g}")
    return number


def require_positive(what: str, value: object, high: float = math.inf) -> float:
    """Return `value` as a finite float above zero."""
    number = require_number(what, value, high=high)
    if number <= 0:
        raise InputError(f"{what} must be above zero, not {number:g}")
    return number


def require_count(what: str, value: object, low: int = 1, high: int = 2**63 - 1) -> int:
    """Return `value` as a whole number within [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{what} must be a whole number, not {_shown(value)}")
    count = int(value)
    if count < low:
        raise InputError(f"{what} must be at least {low:,}, not {count}")
    if count > high:
        raise InputError(f"{what} must be at most {high:,}, not {count:,}")
    return count


def require_choice(what: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`."""
    names = list(choices)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"unknown {what} {value!r}; choose from {', '.join(names)}")
    return value
