"""The unit of a column of prices."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from windlayout.inputs.formats.prices.amounts import (
    CODES,
    HUNDREDTH,
    SIGNS,
    WHOLE,
    read_amounts,
    usual_size,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

_PER_MWH = {"k": 1e3, "m": 1.0, "g": 1e-3}
_ENERGY = re.compile(
    r"[\s_]*(?P<per>/|per|pro|je)?[\s_]*(?P<prefix>[kmg])(?: ?w[ ·-]?h|(?<=/.)w\b)"
)
_OTHER_UNIT = re.compile(
    rf"¢|\bcents?\b|[\[(](?:{HUNDREDTH})[/\])]|(?:\b(?:{CODES})|[{SIGNS}]) ?/ ?\w"
)
"""Cents of no stated energy, or money per something else."""
_LEAST_USUAL_PER_MWH = 2.0
_MOST_USUAL_PER_KWH = 3.0
_REMEDY = 'give the unit, as in --columns "price [ct/kWh]=HEADING"'


class _Unit(NamedTuple):
    factor: float
    """To whole currency units per MWh."""
    names_money: bool
    is_rate: bool
    """Whether it is plainly a price's unit, and not only the mention of an energy."""


def prices_per_mwh(
    cells: Any, labels: Sequence[str], title: Sequence[str], notify: Notify
) -> tuple[Floats, str]:
    """The prices with NaN for gaps, and how their unit was read.

    The unit comes from the first of the column's `labels` that has one, or else from the `title`.
    """
    values, beside = read_amounts(cells, notify)
    labels = [*labels, f"({beside})"]
    in_title = (one for one in map(_unit, title) if one and one.is_rate)
    unit = next(filter(None, map(_unit, labels)), None) or next(in_title, None)
    usual = usual_size(values)
    if unit is None:
        for label in labels:
            if _OTHER_UNIT.search(label.lower()):
                raise _unknown(label)
        if usual < _LEAST_USUAL_PER_MWH:
            notify(InputWarning(f"its prices are about {usual:.2g}, as if per kWh; {_REMEDY}"))
        return values, "taken to be per MWh"
    if unit.factor == 1:
        return values, "per MWh"
    if unit.factor > 1 and not unit.names_money and usual > _MOST_USUAL_PER_KWH:
        notify(InputWarning(f"its prices are about {usual:.2g} per kWh, as if in cents; {_REMEDY}"))
    return values * unit.factor, f"multiplied by {unit.factor:g} to give currency units per MWh"


def _unknown(text: str) -> InputError:
    return InputError(f"the unit of {text!r:.80} is not known; {_REMEDY}")


def _unit(text: str) -> _Unit | None:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    found = _ENERGY.search(spaced)
    if found is None:
        return None
    factor = _PER_MWH[found["prefix"]]
    before = spaced[: found.start()].rstrip(" .")
    if re.search(rf"(?:^|[^\w€]|_)(?:{HUNDREDTH})$|¢$", before):
        return _Unit(factor / 100, names_money=True, is_rate=True)
    if re.search(rf"(?:^|\W|_)(?:{WHOLE})$|[{SIGNS}]$", before):
        return _Unit(factor, names_money=True, is_rate=True)
    if found["per"] == "/" and re.search(r"[\[(]\s*[^\[(\])]+$", before):
        raise _unknown(text)
    return _Unit(factor, names_money=False, is_rate=bool(found["per"]))
