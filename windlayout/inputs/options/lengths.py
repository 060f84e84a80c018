"""Lengths in metres or rotor diameters."""

import re

from windlayout.inputs.formats.tables.numbers import ambiguous_mark, parse_number
from windlayout.inputs.options.catalog import Length
from windlayout.support.errors import InputError, require_number


def length_m(what: str, length: Length, diameter_m: float) -> float:
    if not isinstance(length, str):
        return require_number(what, length, 0)
    match = re.fullmatch(r"(.*?)\s*(d|km|m)?", length.strip().lower(), re.DOTALL)
    number = parse_number(match[1]) if match and ambiguous_mark(match[1]) != "," else None
    if match is None or number is None:
        raise InputError(
            f"{what} must be metres or rotor diameters, such as 260 or 2D, not {length!r}"
        )
    return require_number(what, number * {"d": diameter_m, "km": 1000}.get(match[2], 1), 0)
