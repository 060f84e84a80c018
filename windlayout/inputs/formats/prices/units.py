"""Prices as they are written, and their unit."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from windlayout.inputs.formats.tables.numbers import ambiguous_mark, decimal_marks, parse_number
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_CODES = (
    "eur|usd|gbp|dkk|sek|nok|isk|chf|pln|czk|huf|ron|bgn|rsd|uah|try|aud|nzd|cad|mxn|brl|clp|"
    "zar|inr|jpy|cny|rmb|krw|sgd|php"
)
_WHOLE = rf"{_CODES}|euros?|e|dollars?|pounds?|kr|kroner|kronor|z[lł]|k[cč]|ft|lei|rs|yen|yuan"
_HUNDREDTH = (
    r"¢|c€|€ ?c(?:t|ents?)?|c|cts?|(?:euro?|us)? ?c(?:t|ents?)|c(?:eur|hf)|centimes?|c[eé]ntimos?|"
    r"snt|senti?|p|pence|gbx|[øöo]re|rp|rappen|gr|groszy?|fen|paise"
)
_SIGNS = "€$£¥₹"
MONEY = re.compile(rf"(?<![a-z])({_CODES})(?![a-z])|[{_SIGNS}¢]|(/|per) ?_?[kmg]wh", re.IGNORECASE)
_PER_MWH = {"kwh": 1e3, "mwh": 1.0, "gwh": 1e-3}
_ENERGY = re.compile(r"(?P<per>\s*/\s*|[\s_]*(?:per|pro|je)[\s_]*|[\s_]*)(?P<unit>[kmg]w[ ·]?h)")
_AMOUNT = re.compile(
    rf"(?P<sign>[-−(]?)\s*(?:[{_SIGNS}]|{_CODES})?\s*"
    r"(?P<number>[-−+]?[\d.,' ]*\d(?:e[+-]\d+)?)(?P<rest>.*)"
)
_NO_PRICE = re.compile(r"[-–. ]*|n/?[ae]|#n/a|nan|null|none")
_GAP_MARKS = (-999, 9999, -9999, 99999, -99999, 999999, -999999)
_LEAST_USUAL = 2.0
"""Per MWh, in any currency."""
_MOST_USUAL_PER_KWH = 3.0
"""Where the file names no currency."""


def prices_per_mwh(cells: Any, descriptions: Sequence[str], notify: Notify) -> tuple[Floats, str]:
    """The prices with NaN for gaps, and how their unit was read.

    `descriptions` are the texts that may give the unit, the most binding first.
    """
    values, own_unit = _amounts(cells, notify)
    factor, unit = next(filter(None, map(_factor, [*descriptions, own_unit])), (1.0, ""))
    if not unit and re.search(rf"(?<![a-z])({_HUNDREDTH})(?![a-z])", own_unit):
        raise InputError(f"its prices are in {own_unit!r}, but per what? {_remedy()}")
    is_mark = np.isin(np.trunc(values), _GAP_MARKS) & (np.abs(values) % 1 % 0.9 < 0.1)
    is_mark &= np.abs(values) > 10 * np.nanmedian(np.abs(values)) if is_mark.any() else False
    if is_mark.any():
        marks = f"{values[is_mark][0]:g} in {counted(int(is_mark.sum()), 'row')}"
        notify(
            InputWarning(f"has the price {marks}, which is taken as a gap; mend it if it is none")
        )
    values = np.where(is_mark, np.nan, values)
    usual = (
        float(np.median(np.abs(values[np.nan_to_num(values) != 0])))
        if np.nan_to_num(values).any()
        else np.nan
    )
    if not unit and usual < _LEAST_USUAL:
        notify(
            InputWarning(f"its prices are about {usual:.2g}, so they may be per kWh; {_remedy()}")
        )
    elif unit == "per kwh" and usual > _MOST_USUAL_PER_KWH:
        notify(
            InputWarning(f"its prices are about {usual:.2g} per kWh, as if in cents; {_remedy()}")
        )
    if factor != 1:
        return values * factor, f"multiplied by {factor:g} to give whole currency units per MWh"
    return values, "per MWh" if unit else "taken to be per MWh"


def _remedy() -> str:
    return 'give the unit, as in --columns "price [ct/kWh]=HEADING"'


def _factor(description: str) -> tuple[float, str] | None:
    """The factor to whole currency units per MWh, and the unit that gave it."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", description).lower()
    found = _ENERGY.search(spaced)
    if found is None:
        return None
    factor = _PER_MWH[re.sub("[ ·]", "", found["unit"])]
    before = spaced[: found.start()].rstrip(" .")
    if re.search(rf"(?:^|[^\w€]|_)(?:{_HUNDREDTH})$|¢$", before):
        return factor / 100, "cents"
    if re.search(rf"(?:^|\W|_)(?:{_WHOLE})$|[{_SIGNS}]$", before):
        return factor, "currency"
    money = re.search(r"[\[(]\s*([^\[(\])]+)$", before)
    if money and "/" in found["per"]:
        raise InputError(f"the unit of {description!r:.80} is not known; {_remedy()}")
    return factor, f"per {found['unit']}"


def _amounts(cells: Any, notify: Notify) -> tuple[Floats, str]:
    """An amount may have its currency beside it, and brackets for a minus sign."""
    distinct = dict.fromkeys(cells)
    matches = {cell: _AMOUNT.fullmatch(cell.strip().lower()) for cell in distinct}
    numbers = [found["number"] for found in matches.values() if found]
    marks = decimal_marks(numbers[:5000])
    values = {}
    units = set()
    for cell, found in matches.items():
        rest = found["rest"].strip(" )") if found else ""
        number = None
        if found and (
            not rest or MONEY.search(rest) or re.fullmatch(f"{_WHOLE}|{_HUNDREDTH}", rest)
        ):
            mark = next(iter(marks)) if len(marks) == 1 else ambiguous_mark(found["number"]) or "."
            number = parse_number(found["number"], mark)
            units.add(rest)
        values[cell] = (
            np.nan if number is None or not found else -number if found["sign"] else number
        )
    unread = {
        c for c in distinct if np.isnan(values[c]) and not _NO_PRICE.fullmatch(c.lower().strip())
    }
    if bad := [cell for cell in cells if cell in unread]:
        line = f"{counted(len(bad), 'price')} cannot be read, such as {bad[0]!r:.30}"
        notify(InputWarning(f"{line}; mend those cells"))
    if len(units := units - {""}) > 1:
        raise InputError(f"its prices are in several units: {', '.join(sorted(units)[:3])}")
    return np.array([values[cell] for cell in cells]), next(iter(units), "")
