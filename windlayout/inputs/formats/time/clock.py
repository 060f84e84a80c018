"""How a file's time stamps are meant: from the user's word, its headings, or its title."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from windlayout.inputs.formats.tables.raw import count_numbers
from windlayout.inputs.formats.time.zones import Zone, summer_twin, zone_in, zone_of_value
from windlayout.support.errors import InputError
from windlayout.support.resources import data_file
from windlayout.support.wording import split_camel_case

MARKS = {"start": 0.0, "middle": 0.5, "end": 1.0}
SERIES = ("wind", "prices", "site")

_END = re.compile(r"\b(end|ending|ende|bis|until|to|he|fin)\b")
_START = re.compile(r"\b(start|starting|begin\w*|anfang|von|from|hb)\b")
_ZONE_KEY = re.compile(
    r"(?:data )?(?:time[ _-]?zone|zeitzone|(?<![a-z])tz(?![a-z])|(?:utc|gmt)[ _]offset|"
    r"offset (?:from|to) (?:utc|gmt))(?:[ _]seconds| ?[\[(](?:min|sec|h)\w*[\])])?",
    re.IGNORECASE,
)
_ABOUT_TIMES = re.compile(r"\b(times|time ?stamps?|dates|hours|time (is )?in|time *[:(])", re.I)
_TIME_OF_DAY = re.compile(r"\d:\d\d(:\d\d)? ?\(?[A-Z]{3}")
_MARK_IN_TITLE = re.compile(
    r"(?:stamps?|times?)\b.{0,40}?\b(beginning|start|middle|cent[re]{2}|end) of|"
    r"(?:hour|period|interval)[ -](beginning|ending)",
    re.IGNORECASE,
)


class Clock(NamedTuple):
    """A field that is None is not known."""

    zone: Zone | None = None
    mark: float | None = None
    """Where in its step a stamp lies, from 0 for the start to 1 for the end."""
    likely_zone: str | None = None
    """The zone with summer time that it may follow, though the file does not say so."""
    market: str = ""
    """The market that is known to keep `likely_zone`, if the file is one of its exports."""
    is_month_first: bool = False
    short_steps_mark_end: bool = False
    doubt: str = ""


def given_clocks(entries: Sequence[str]) -> dict[str, Clock]:
    """Those of --clock, by the series that they are for."""
    clocks = dict.fromkeys(SERIES, Clock())
    for entry in entries:
        name = None
        for part in entry.split(","):
            key, _, word = (one.strip() for one in part.rpartition("="))
            name = key.lower() or name
            if name not in SERIES:
                raise InputError(
                    f"--clock must be like wind=UTC or prices=Europe/Berlin,end, not {entry!r:.60}"
                )
            if word.lower() in MARKS:
                clocks[name] = clocks[name]._replace(mark=MARKS[word.lower()])
            else:
                clocks[name] = clocks[name]._replace(zone=_given_zone(word))
    return clocks


def _given_zone(word: str) -> Zone:
    is_whole = re.fullmatch(r"(?i)(utc|gmt)? ?[+-]?\d\d?([:.]\d\d?)?|[a-z_/+-]+|etc/.*", word)
    zone = zone_of_value(word) if is_whole else None
    if zone is None:
        raise InputError(
            f"--clock: {word!r:.40} is no time zone, and not start, middle or end; write a zone "
            "as UTC+1, or as Europe/Berlin if the clock follows summer time"
        )
    return zone


def words_of(heading: str) -> str:
    spaced = split_camel_case(heading).lower()
    spaced = re.sub(r"(hour|interval|period|time|date)(?=end|start|begin)", r"\1 ", spaced)
    spaced = re.sub(r"\b(end|start)(?=time|date)", r"\1 ", spaced)
    return " ".join(re.findall("[a-z]+", spaced))


def mark_in(heading: str) -> float | None:
    words = words_of(heading)
    return 0.0 if _START.search(words) else 1.0 if _END.search(words) else None


def stated_clock(heading: str, header: Sequence[str], title: Sequence[list[str]]) -> Clock:
    """`heading` is that of the time columns, and `title` has the rows above the `header`."""
    clock = _of_title(title)
    if (zone := zone_in(heading)) is not None:
        is_fixed = not isinstance(zone, str)
        clock = Clock(zone, clock.mark, summer_twin(heading) if is_fixed else None)
    elif found := re.search(r"\(([A-Z]{2,4}T)\)", heading):
        clock = clock._replace(doubt=f"its time zone {found[1]!r} is not known")
    if (mark := mark_in(heading)) is not None:
        clock = clock._replace(mark=mark)
    for market in data_file("clocks")["markets"]:
        if re.search(market["headings"], " ".join(header).lower()):
            is_open = clock.zone is None or clock.likely_zone or clock.zone == market["zone"]
            return clock._replace(
                zone=None if is_open else clock.zone,
                likely_zone=market["zone"] if is_open else None,
                market=market["name"],
                is_month_first=market.get("is_month_first", False),
                short_steps_mark_end=market.get("short_steps_mark_end", False),
            )
    return clock


def _of_title(rows: Sequence[list[str]]) -> Clock:
    lines = [" ".join(cells) for cells in rows]
    mark = None
    if found := _MARK_IN_TITLE.search("\n".join(lines)):
        word = (found[1] or found[2]).lower()
        mark = 1.0 if word.startswith("end") else 0.0 if word[0] in "bs" else 0.5
    for key, value in sorted(_zone_entries(rows), key=_precedence):
        zone = zone_of_value(value, key)
        if zone is None:
            return Clock(mark=mark, doubt=f"its time zone {value!r:.30} is not known")
        return Clock(zone, mark, None if isinstance(zone, str) else summer_twin(value))
    for line in lines:
        is_stated = _ABOUT_TIMES.search(line) or re.search(r"(UTC|GMT) ?[+-]\d|\bin UTC\b", line)
        if is_stated and not _TIME_OF_DAY.search(line) and (zone := zone_in(line)) is not None:
            return Clock(zone, mark, None if isinstance(zone, str) else summer_twin(line))
    return Clock(mark=mark)


def _zone_entries(rows: Sequence[list[str]]) -> list[tuple[str, str]]:
    """A key's value follows it, or stands beneath it in a table of two rows."""
    entries = []
    for cells, below in pairwise([*rows, []]):
        if len(cells) == len(below) > 2 and count_numbers(below) and not count_numbers(cells):
            pairs = zip(cells, below, strict=True)
            entries += [(key, value) for key, value in pairs if _ZONE_KEY.fullmatch(key)]
            continue
        line = " ".join(cells)
        for key in _ZONE_KEY.finditer(line):
            value = re.split(r"\s{2,}|\s[\w-]+ ?[=:]", line[key.end() :].lstrip(" \t=:"))[0]
            entries += [(key[0], value)] if value else []
    return entries


def _precedence(entry: tuple[str, str]) -> tuple[bool, bool]:
    """A site's zone may not be that of its data. An offset is the one that was applied."""
    key = entry[0].lower()
    return not key.startswith("data"), "offset" not in key
