"""The hours of the night, as --night gives them."""

import re

from windlayout.domain.modes import HOURS_PER_DAY, Night
from windlayout.support.errors import InputError

_TIME = r"(\d\d?)(?:[:h]([0-5]\d)|\.00)? ?(am|pm|h|uhr)?"
_MOST_USUAL_H = 14


def night_of(text: object) -> Night:
    """
    >>> night_of("22:30-6"), night_of("10 pm to 7 am")
    (Night(start_h=22.5, end_h=6.0), Night(start_h=22.0, end_h=7.0))
    """
    found = re.fullmatch(rf"{_TIME} ?(?:[-–—]|to|bis) ?{_TIME}", str(text).strip().lower())
    hours = [_hour(*found.groups()[at : at + 3]) for at in (0, 3)] if found else [None]
    if None in hours or not (night := Night(*hours)).length_h:  # type: ignore[arg-type]
        raise InputError(f"--night must be two hours such as 22-6 or 22:30-6, not {text!r:.40}")
    if night.start_h < HOURS_PER_DAY / 2 and (night.start_h > 3 or night.length_h > _MOST_USUAL_H):
        raise InputError(
            f"--night {text} would last from {night}; give its start first, on a clock of 24 "
            "hours, as in 22-6"
        )
    return night


def _hour(hours: str, minutes: str | None, suffix: str | None) -> float | None:
    hour = int(hours) + int(minutes or 0) / 60
    if suffix in ("am", "pm"):
        return hour % 12 + 12 * (suffix == "pm") if 1 <= hour < 13 else None
    return hour % HOURS_PER_DAY if hour <= HOURS_PER_DAY else None
