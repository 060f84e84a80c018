"""A column's heading, taken apart into its name, its unit and its measuring height."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

from windlayout.support.wording import split_camel_case

FOOT_M = 0.3048
HEIGHT_UNITS_M = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": FOOT_M, "us ft": FOOT_M}
"""For heights, depths and rotors, on which the two kinds of foot do not differ notably."""
_UNITS = {
    "m/s": r"m[/_ .·]?s(ec)?( ?(\*\*|\^)?-1)?|mps|met(er|re)s?( per |/|_per_)sec(ond)?",
    "km/h": r"km[/_ ]?hr?( ?-1)?|kph|kmph|kilomet(er|re)s?( per |/)hour",
    "knots": r"knots?|kts?|kn",
    "mph": r"mph|mp/h|miles( per |/)hour",
    "deg": r"°( ?(n|t|true))?|deg(rees?)?t?( true)?|grad",
    "rad": r"rad(ians?)?",
    "m": r"m|met(er|re)s?",
    "ft": r"ft|feet|foot",
    "us ft": r"ft ?us|us[ -]?(survey )?(ft|feet|foot)",
    "%": r"%|pct|percent",
    **{unit: unit for unit in ("km", "w", "kw", "mw", "gw")},
}
_ANY_UNIT = "|".join(f"(?:{pattern})" for pattern in _UNITS.values())
_SPEED_UNIT = "|".join(f"(?:{_UNITS[unit]})" for unit in ("m/s", "km/h", "knots", "mph"))
_BRACKETS = re.compile(r"[\[({]([^\])}]*)[\])}]")
_LOOSE_UNIT = re.compile(
    rf"(?:[\s_,]+(?:in )?|\s*/\s*)(?P<last>{_ANY_UNIT})$|[\s_](?P<inner>{_SPEED_UNIT})(?=[\s_])",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"mean|avg|average|max|min|std|sd|gust", re.IGNORECASE)
_CHANNEL_OR_PERIOD = re.compile(
    r"(?<![a-z])ch(annel)?[\s_]?\d+|(?<!\d)(1|2|5|10|15|30)[\s-]?(?-i:min)(utes?)?(?![a-z])", re.I
)
_HEIGHT = re.compile(
    r"(?:(?<![a-z])at|@)?[\s_]*(\d+(?:[.,]\d+)?)[\s_]*(?:(ft)|m(?:et(?:er|re)s?)?)"
    r"(?!/|ax|in|ean|ph)",
    re.IGNORECASE,
)
# Without a unit, 01 to 19 are more likely a logger's channels.
_BARE_HEIGHT = re.compile(r"(?<=[a-z])[\s_@-]*(10|[2-9]\d|[1-9]\d\d)(\.\d+)?(?![\d.])", re.I)


class Column(NamedTuple):
    position: int
    label: str
    words: tuple[str, ...] = ()
    """The words of its name, in lower case, without its unit and height."""
    unit: str = ""
    height_m: float | None = None

    @property
    def name(self) -> str:
        return "".join(self.words)


Vocabulary = Callable[[Column], str | None]
"""The role of a column, if it has one."""


def by_name(patterns: Mapping[str, str]) -> Vocabulary:
    """A classifier of columns, from each role's pattern for `Column.name`."""
    return lambda column: next(
        (role for role, names in patterns.items() if re.fullmatch(names, column.name)), None
    )


def unit_named(text: str) -> str | None:
    """
    >>> unit_named("Metres/Second"), unit_named("[kts]"), unit_named("furlong")
    ('m/s', 'knots', None)
    """
    bare = _tidy(text).strip("[]() ").lower()
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, bare)), None)


def speed_unit_in(text: str) -> str | None:
    found = re.search(rf"(?<![a-z])({_SPEED_UNIT})(?![a-z])", _tidy(text).lower())
    return unit_named(found[1]) if found else None


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200].replace("º", "°")).replace("−", "-").strip()


def describe(position: int, label: str) -> Column:
    """
    >>> describe(0, "Ch1_Anem_80.00m_NW_Avg_m/s")[2:]
    (('anem', 'nw', 'avg'), 'm/s', 80.0)
    """
    text = _CHANNEL_OR_PERIOD.sub(" ", _tidy(label))
    height_m = None
    if found := _HEIGHT.search(text):
        height_m = float(found[1].replace(",", ".")) * (FOOT_M if found[2] else 1)
        text = _HEIGHT.sub(" ", text)
    remarks = [remark.strip() for remark in _BRACKETS.findall(text) if remark.strip(" -")]
    text = _BRACKETS.sub(" ", text).partition("|")[0].strip()  # windPRO lists limits after a bar.
    if loose := _LOOSE_UNIT.search(text):
        remarks.append(loose["last"] or loose["inner"])
        text = f"{text[: loose.start()]} {text[loose.end() :]}"
    if height_m is None and (found := _BARE_HEIGHT.search(text)):
        height_m = float(found[1] + (found[2] or ""))
        text = _BARE_HEIGHT.sub(" ", text, 1)
    text = " ".join([text, *filter(_STATISTIC.fullmatch, remarks)])
    others = [remark.lower() for remark in remarks if not _STATISTIC.fullmatch(remark)]
    unit = next(filter(None, map(unit_named, reversed(others))), others[-1] if others else "")
    spaced = split_camel_case(text)
    words = tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))
    return Column(position, label, words, unit, height_m or None)
