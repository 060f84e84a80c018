"""Lengths in metres, rotor diameters and tip heights, and their sums."""

import re

from windlayout.domain.length import SizedLength
from windlayout.domain.turbine import Turbine
from windlayout.inputs.formats.tables.numbers import ambiguous_mark, parse_number
from windlayout.inputs.options.catalog import Length
from windlayout.support.errors import InputError, require_number

_PLUS = r"(?<!\de)(?<=\S)\s*\+"
"""Neither a sign, nor a part of an exponent."""


def length_m(what: str, length: Length, turbine: Turbine) -> float:
    return require_number(what, sized_length(what, length).of(turbine), 0)


def sized_length(what: str, length: Length) -> SizedLength:
    """
    >>> sized_length("it", "0.5 D + 20 m"), sized_length("it", "H+0.1km").metres
    (SizedLength(metres=20.0, diameters=0.5, tip_heights=0.0), 100.0)
    """
    if not isinstance(length, str):
        return SizedLength(require_number(what, length, 0))
    sums = dict.fromkeys(("m", "km", "d", "h"), 0.0)
    terms = re.split(_PLUS, length.lower())
    for term in terms:
        text = term.strip()
        if terms[1:] and text in ("d", "h"):
            text = f"1{text}"
        match = re.fullmatch(r"(.*?)\s*(?:[*x×]\s*(?=[dh]))?(d|h|km|m)?", text, re.DOTALL)
        number = parse_number(match[1]) if match and ambiguous_mark(match[1]) != "," else None
        if match is None or number is None:
            raise InputError(
                f"{what} must be metres or rotor diameters or tip heights, such as 260, 2D, 1.1H "
                f"or 0.5D+20, not {length!r:.60}"
            )
        sums[match[2] or "m"] += require_number(what, number, 0)
    return SizedLength(sums["m"] + 1000 * sums["km"], sums["d"], sums["h"])


def as_option(length: SizedLength) -> Length | None:
    return str(length) if length.follows_size else length.metres or None
