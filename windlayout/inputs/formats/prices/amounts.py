"""Amounts of money as tables write them."""

import re
import unicodedata
from typing import Any

import numpy as np

from windlayout.inputs.formats.tables.numbers import ambiguous_mark, decimal_marks, parse_number
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed

CODES = (
    "eur|usd|gbp|dkk|sek|nok|isk|chf|pln|czk|huf|ron|bgn|rsd|uah|try|aud|nzd|cad|mxn|brl|clp|"
    "zar|inr|jpy|cny|rmb|krw|sgd|php"
)
WHOLE = (
    rf"{CODES}|currency|euros?|e|dollars?|pounds?|kr|kroner|kronor|z[lł]|k[cč]|ft|lei|rs|yen|yuan"
)
HUNDREDTH = (
    r"¢|c€|€ ?c(?:t|ents?)?|c|cts?|(?:euro?|us)? ?c(?:t|ents?)|c(?:eur|hf)|centimes?|c[eé]ntimos?|"
    r"snt|senti?|p|pence|gbx|[øöo]re|rp|rappen|gr|groszy?|fen|paise"
)
SIGNS = "€$£¥₹"
MONEY = re.compile(rf"(?<![a-z])({CODES})(?![a-z])|[{SIGNS}¢]|(/|per) ?_?[kmg]wh", re.IGNORECASE)
_AMOUNT = re.compile(
    rf"(?P<sign>[-−(]?)\s*(?:[{SIGNS}]|{CODES})?\s*"
    r"(?P<number>[-−+]?[\d.,' ]*\d(?:e[+-]\d+)?)[ )]*(?P<unit>.*?)[ )]*"
)
_BLANK = re.compile(r"[-–. ]*|n/?[ae]|#n/a|nan|null|none")
_GAP_MARKS = (-999, -999.9, -999.99, 9999, -9999, 9999.99, -9999.99, 99999, -99999, 999999, -999999)
_FAR_FROM_USUAL = 10
_SAMPLE = 5000


def read_amounts(cells: Any, notify: Notify) -> tuple[Floats, str]:
    """The amounts with NaN for gaps, and any unit that stands beside them."""
    matches = {cell: found for cell in dict.fromkeys(cells) if (found := _match(cell))}
    marks = decimal_marks([found["number"] for found in matches.values()][:_SAMPLE])
    known = {}
    for cell, found in matches.items():
        mark = next(iter(marks)) if len(marks) == 1 else ambiguous_mark(found["number"]) or "."
        if (number := parse_number(found["number"], mark)) is not None:
            known[cell] = -number if found["sign"] else number
    if bad := [cell for cell in cells if cell not in known and not _BLANK.fullmatch(_tidy(cell))]:
        line = f"{counted(len(bad), 'price')} cannot be read, such as {bad[0]!r:.30}"
        notify(InputWarning(f"{line}; mend those cells"))
    units = sorted({found["unit"] for found in matches.values()} - {""})
    if units[1:]:
        raise InputError(f"its prices are in several units: {listed(units)}")
    values = np.array([known.get(cell, np.nan) for cell in cells])
    return _without_gap_marks(values, notify), "".join(units)


def _tidy(cell: str) -> str:
    """Some accounting programs put the minus sign last."""
    text = unicodedata.normalize("NFKC", cell).strip().lower()
    return f"-{text[:-1]}" if re.search(r"\d-$", text) else text


def _match(cell: str) -> re.Match[str] | None:
    """An amount may have its currency beside it, and brackets for a minus sign."""
    found = _AMOUNT.fullmatch(_tidy(cell))
    unit = found["unit"] if found else ""
    is_money = not unit or MONEY.search(unit) or re.fullmatch(f"{WHOLE}|{HUNDREDTH}", unit)
    return found if is_money else None


def usual_size(values: Floats) -> float:
    """NaN if all are zero or missing."""
    sizes = np.abs(values[np.nan_to_num(values) != 0])
    return float(np.median(sizes)) if len(sizes) else np.nan


def _without_gap_marks(values: Floats, notify: Notify) -> Floats:
    """In a small currency, such a figure may well be a price."""
    is_mark = np.isin(values, _GAP_MARKS)
    is_mark &= np.abs(values) > _FAR_FROM_USUAL * usual_size(values[~is_mark])
    if is_mark.any():
        marks = f"{values[is_mark][0]:g} in {counted(int(is_mark.sum()), 'row')}"
        notify(InputWarning(f"has {marks}, which is taken as a gap; alter it if it is a price"))
    return np.where(is_mark, np.nan, values)
