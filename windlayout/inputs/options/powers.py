"""The power of a whole farm, which is always written with its unit."""

import re

from windlayout.inputs.formats.tables.numbers import ambiguous_mark, parse_number
from windlayout.support.errors import InputError, require_positive

_MEGAWATTS = {"kw": 1e-3, "mw": 1.0, "gw": 1e3}


def power_mw(flag: str, text: object) -> float:
    """
    >>> power_mw("--capacity", "1.2 GW")
    1200.0
    """
    found = re.fullmatch(r"(.*?)\s*([kmg]w)", str(text).strip().lower())
    number = parse_number(found[1]) if found and ambiguous_mark(found[1]) != "," else None
    if found is None or number is None:
        raise InputError(f"{flag} must be a power with its unit, such as 300MW, not {text!r:.40}")
    return require_positive(flag, number * _MEGAWATTS[found[2]])
