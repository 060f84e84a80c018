"""Time zones as files name them, and from a zone's clock to its standard time."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from windlayout.domain.production import HOUR_S
from windlayout.inputs.formats.time.stamps import DAY_S
from windlayout.support.arrays import Bools, Floats
from windlayout.support.resources import data_file
from windlayout.support.wording import split_camel_case

Zone = float | str
"""Seconds ahead of UTC all year, or the IANA name of a zone that may have summer time."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MOST_HOURS = 14
_NEAR_S = 6 * HOUR_S
_OFFSET = r"([+-]) ?(\d\d?)(?::?([0-5]\d)|[.,](\d+))?(?!\d)"
_IANA = re.compile(
    r"(?:Africa|America|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/[\w/+-]+",
    re.IGNORECASE,
)
_IN_ANY_CASE = ("UTC", "GMT", "CET", "CEST", "MEZ", "MESZ", "EET", "EEST")
"""The other abbreviations are also words, or parts of words."""
_AS_A_ZONE = r"(?= ?(prevailing |standard |daylight )?(time|date|hour)|\s*[\])]|\s*$)"
_IN_WORDS = {
    "central european summer": "CEST",
    "central european": "CET",
    "eastern european": "EET",
    "eastern standard": "EST",
    "central standard": "CST",
    "mountain standard": "MST",
    "pacific standard": "PST",
    "eastern": "EPT",
    "central": "CPT",
    "mountain": "MPT",
    "pacific": "PPT",
}


def _abbreviations(text: str) -> list[str]:
    names = data_file("clocks")
    for phrase, name in _IN_WORDS.items():
        text = re.sub(rf"(?<![a-z]){phrase}{_AS_A_ZONE}", name, text, flags=re.IGNORECASE)
    spaced = split_camel_case(text)
    spaced = re.sub(r"(?i)(?<=time|date|hour)(?=utc|gmt)", " ", spaced)
    words = [w.upper() if w.upper() in _IN_ANY_CASE else w for w in re.findall("[A-Za-z]+", spaced)]
    return [word for word in words if word in names["zones"] or word in names["summer"]]


def _offset_s(found: re.Match[str]) -> float | None:
    hours = float(f"{found[2]}.{found[4] or 0}") + int(found[3] or 0) / 60
    return float(f"{found[1]}{HOUR_S}") * hours + 0.0 if hours <= _MOST_HOURS else None


@cache
def _iana_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def zone_in(text: str) -> Zone | None:
    """The zone that a heading or a remark names.

    >>> zone_in("Date (UTC-6) Hour"), zone_in("MTU (CET/CEST)"), zone_in("HourUTC")
    (-21600.0, 'Europe/Berlin', 0.0)
    """
    text = text.replace("−", "-").replace("–", "-")
    if found := _IANA.search(text):
        return _iana_names().get(found[0].lower())
    if found := re.search(rf"(?:utc|gmt)[\s_]*{_OFFSET}", text, re.IGNORECASE):
        return _offset_s(found)
    names = data_file("clocks")
    abbreviations = _abbreviations(text)
    if summer := [name for name in abbreviations if name in names["summer"]]:
        return str(names["summer"][summer[0]][1])
    for zone in (names["zones"][name] for name in abbreviations):
        return zone if isinstance(zone, str) else float(HOUR_S * zone)
    return None


def zone_of_value(text: str, key: str = "") -> Zone | None:
    """A zone, or a bare offset. `key` may say that it is in minutes or seconds.

    >>> zone_of_value("-06.0"), zone_of_value("60", "UTC offset [minutes]"), zone_of_value("EDT")
    (-21600.0, 3600.0, -14400.0)
    """
    text = text.strip(" \"'").replace("−", "-")
    names = data_file("clocks")
    if summer := names["summer"].get(text.upper()):
        return float(HOUR_S * (names["zones"][summer[0]] + 1))
    if text.upper() == "Z":
        return 0.0
    number = re.match(r"([+-]?\d+(?:[.,]\d+)?) ?([a-z]*)(?![\d:])", text.lower())
    units = {"min": 60, "sec": 1}
    for unit, seconds in units.items():
        if number and (unit in key.lower() or number[2].startswith(unit)):
            offset_s = seconds * float(number[1].replace(",", "."))
            return offset_s if abs(offset_s) <= _MOST_HOURS * HOUR_S else None
    if found := re.match(_OFFSET, text if text[:1] in "+-" else f"+{text}"):
        return _offset_s(found)
    return zone_in(text.upper() if text.isalpha() else text)


def summer_twin(text: str) -> str | None:
    """The zone whose standard time this text names, as CET does Berlin's."""
    twins = dict(data_file("clocks")["summer"].values())
    names = [name for name in _abbreviations(text) if name != "GMT"]
    return next((twins[name] for name in names if name in twins), None)


def zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        return zone
    return f"UTC{zone / HOUR_S:+g}" if zone else "UTC"


class ZoneHistory:
    """A zone's offsets from UTC over the time that these stamps span."""

    def __init__(self, name: str, written_s: Floats) -> None:
        self._zone = ZoneInfo(name)
        first_s, last_s = np.nanmin(written_s) - 2 * DAY_S, np.nanmax(written_s) + 2 * DAY_S
        days_s = np.arange(first_s // DAY_S, last_s // DAY_S + 2) * DAY_S
        offsets_s = self._offsets_s(days_s.tolist())
        changes = np.flatnonzero(np.diff(offsets_s))
        self._changes_s = np.array([self._change_s(days_s[at]) for at in changes])
        self._offsets = offsets_s[[0, *(changes + 1)]]
        seasons_s = days_s[0] + DAY_S * np.array([0, 122, 244])
        self.standard_s = float(self._offsets_s(seasons_s.tolist()).min())

    def _offsets_s(self, instants_s: Sequence[float]) -> Floats:
        moments = (_EPOCH + timedelta(seconds=instant_s) for instant_s in instants_s)
        offsets = (moment.astimezone(self._zone).utcoffset() for moment in moments)
        return np.array([offset.total_seconds() if offset else 0.0 for offset in offsets])

    def _change_s(self, day_s: float) -> float:
        instants_s = day_s + np.arange(97) * HOUR_S / 4
        return float(instants_s[np.diff(self._offsets_s(instants_s.tolist())).nonzero()[0][0] + 1])

    def _readings_s(self, written_s: Floats) -> tuple[Floats, Floats]:
        """The offsets before and after a change, which differ in a skipped or repeated hour."""
        sides = self._changes_s + np.array([self._offsets[:-1], self._offsets[1:]])
        before = sides.max(axis=0).searchsorted(written_s, "right")
        after = sides.min(axis=0).searchsorted(written_s, "right")
        return self._offsets[before], self._offsets[after]

    def in_utc(self, written_s: Floats) -> Floats:
        """Of the hour that comes twice, the rows that come first are in summer time."""
        before_s, after_s = self._readings_s(written_s)
        twice = np.flatnonzero(before_s > after_s)
        is_rising = np.nanmedian(np.sign(np.diff(written_s))) >= 0 if len(written_s) > 1 else True
        twice = twice if is_rising else twice[::-1]
        first = twice[np.unique(written_s[twice], return_index=True)[1]]
        after_s[first] = before_s[first]
        return np.asarray(written_s - after_s)

    def on_clock(self, utc_s: Floats) -> Floats:
        """The reverse of `in_utc`."""
        return np.asarray(utc_s + self._offsets[self._changes_s.searchsorted(utc_s, "right")])

    def is_followed_by(self, written_s: Floats) -> bool | None:
        """Whether these stamps skip and repeat the hours that the clock does, if they meet any."""
        edges_s = np.add.outer(self._changes_s + self.standard_s, [-_NEAR_S, _NEAR_S]).ravel()
        if len(written_s := written_s[edges_s.searchsorted(written_s) % 2 == 1]) < 2:
            return None
        before_s, after_s = self._readings_s(written_s)
        if (before_s < after_s).any():
            return False
        if len(twice_s := written_s[before_s > after_s]) > len(np.unique(twice_s)):
            return True
        skipped_s = (self._changes_s + self._offsets[:-1])[np.diff(self._offsets) > 0]
        ordered_s = np.unique(written_s)
        later = ordered_s.searchsorted(skipped_s).clip(1, len(ordered_s) - 1)
        gaps_s = ordered_s[later] - ordered_s[later - 1]
        is_spanned = (ordered_s[0] < skipped_s) & (skipped_s < ordered_s[-1])
        step_s = np.median(np.diff(ordered_s)) if len(ordered_s) > 1 else 0
        return True if (is_spanned & (gaps_s == HOUR_S + step_s)).any() else None

    def meets_repeated_hour(self, written_s: Floats) -> bool:
        before_s, after_s = self._readings_s(written_s)
        return bool((before_s > after_s).any())

    def is_summer(self, written_s: Floats) -> Bools:
        return np.asarray(self._readings_s(written_s)[0] != self.standard_s)
