"""Losses, uncertainties and turbulence, which people write as fractions or as percentages."""

from collections.abc import Mapping

from windlayout.domain.losses import UNCERTAINTIES
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.support.errors import InputError, require_number
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import nearest

_AMBIGUOUS = 0.3
"""From here to 1, a bare number may be a small percentage, a large fraction or an efficiency."""
_MOST_LOSS = 0.6
_WIND_NAMES = ("wind_speed", "speed", "wind_resource")


def _number(what: str, given: object) -> tuple[float, bool]:
    """And whether it has a percent sign."""
    if not isinstance(given, str):
        return require_number(what, given, 0), False
    number = parse_decimal(given.replace("%", "").strip())
    if number is None:
        raise InputError(f"{what} must be a share such as 7% or 0.07, not {given!r:.40}")
    return require_number(what, number, 0), "%" in given


def shares_of(given: Mapping[str, object], noun: str, notify: Notify) -> dict[str, float]:
    """Bare numbers are all percent if one of them is 1 or more, and all fractions if not."""
    numbers = {name: _number(f"the {noun} {name}".strip(), value) for name, value in given.items()}
    bare = {name: number for name, (number, has_sign) in numbers.items() if not has_sign}
    in_percent = any(number >= 1 for number in bare.values())
    for name, number in bare.items():
        what = f"the {noun} {name}".strip()
        if not in_percent and number >= _AMBIGUOUS:
            raise InputError(f'{what} may be {number:g}% or {number:.0%}; write it with "%"')
        if in_percent and 0 < number < 0.1:
            notify(
                InputWarning(f'{what} is taken as {number:g}% like the others; write it with "%"')
            )
    return {
        name: number / 100 if has_sign or in_percent else number
        for name, (number, has_sign) in numbers.items()
    }


def read_losses(given: object, notify: Notify) -> dict[str, float]:
    named = given if isinstance(given, Mapping) else {"": given}
    losses = shares_of({str(k).replace("_", " "): v for k, v in named.items()}, "loss", notify)
    for name, share in losses.items():
        if share > _MOST_LOSS:
            what = f"the loss {name}".strip()
            raise InputError(f"{what} is {share:.0%}; give what is lost, not what is left")
    return {name or "other losses": share for name, share in losses.items()}


def read_uncertainty(given: Mapping[str, object], notify: Notify) -> dict[str, float]:
    named = {"wind" if name in _WIND_NAMES else name: value for name, value in given.items()}
    for name in named.keys() - set(UNCERTAINTIES):
        raise InputError(
            f"[uncertainty] has the keys wind and energy, not {name!r}; the nearest is "
            f"{nearest(name, UNCERTAINTIES)!r}"
        )
    if len(named) < len(given):
        raise InputError("[uncertainty] gives the wind twice, in different spellings")
    return shares_of(named, "uncertainty of the", notify)


def read_sunshine(given: object) -> float:
    """A bare number above 1 is a percentage."""
    if given is None:
        return 1.0
    number, has_sign = _number("--sunshine", given)
    share = number / 100 if has_sign or number > 1 else number
    if not 0 < share <= 1:
        raise InputError(f"--sunshine must be a share such as 35%, up to 100%, not {given!r:.40}")
    return share


def as_given(shares: Mapping[str, float]) -> dict[str, float | str]:
    """Fractions in a form that `shares_of` gives back."""
    return {
        name: float(share) if share < _AMBIGUOUS else f"{100 * share:.12g}%"
        for name, share in shares.items()
    }
