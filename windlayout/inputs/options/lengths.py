"""Lengths in metres or rotor diameters."""

import re

from windlayout.inputs.formats.tables.numbers import ambiguous_mark, parse_number
from windlayout.inputs.options.catalog import Length
from windlayout.support.errors import InputError, require_number


def length_m(what: str, length: Length, diameter_m: float) -> float:
    number, unit = _parsed(what, length)
    return require_number(what, number * {"d": diameter_m, "km": 1000}.get(unit, 1), 0)


def in_diameters(length: Length | None) -> float | None:
    """So many rotor diameters, if that is how a length is given."""
    if length is None:
        return None
    number, unit = _parsed("a length", length)
    return number if unit == "d" else None


def _parsed(what: str, length: Length) -> tuple[float, str]:
    if not isinstance(length, str):
        return require_number(what, length, 0), "m"
    match = re.fullmatch(r"(.*?)\s*(d|km|m)?", length.strip().lower(), re.DOTALL)
    number = parse_number(match[1]) if match and ambiguous_mark(match[1]) != "," else None
    if match is None or number is None:
        raise InputError(
            f"{what} must be metres or rotor diameters, such as 260 or 2D, not {length!r}"
        )
    return number, match[2] or "m"
