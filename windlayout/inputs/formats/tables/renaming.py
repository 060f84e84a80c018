"""A table's headings as --columns has them."""

import re

from windlayout.inputs.formats.naming import ColumnNames, is_covered
from windlayout.inputs.formats.tables.columns import Vocabulary, describe, unit_named
from windlayout.inputs.formats.tables.headings import system_words, without_system
from windlayout.support.notices import Notify

LEFT_OUT = "(left out)"
"""The heading of a column that no reader is to use."""
_TIME_UNITS = re.compile(
    r"(?<![a-z])(?:h|hours?|hrs|std|stunden|min|minute[sn]|a|years?|yr|jahr|d|day|tag)(?![a-z])",
    re.IGNORECASE,
)


def renamed(
    headings: list[str],
    names: ColumnNames,
    vocabulary: Vocabulary,
    notify: Notify | None = None,
    width: int = 0,
) -> list[str]:
    """A named column takes the place of any other of its role. Without `notify` it is a trial."""

    def role_of(heading: str) -> str | None:
        return vocabulary(describe(0, heading)) if heading else None

    if not (pairs := names.matches(headings, role_of, width)):
        return headings
    taken = {role_of(meaning) for meaning, _ in pairs.values()}
    padded = headings + [""] * (width - len(headings))
    result = [
        LEFT_OUT if any(is_covered(role_of(heading), role) for role in taken) else heading
        for heading in padded
    ]
    for at, pair in pairs.items():
        result[at] = LEFT_OUT if pair[1].lower() == "none" else _heading(pair[0], padded[at])
        if notify:
            names.record(pair, padded[at], notify)
    return result


def _heading(meaning: str, own: str) -> str:
    """The new heading keeps the old one's height, unit and coordinate system, unless it has any."""
    new = describe(0, meaning)
    old = describe(0, without_system(own))
    height = [f"{old.height_m:g}m"] if old.height_m and old.words and not new.height_m else []
    unit = [f"[{old.unit}]"] if unit_named(old.unit) and not new.unit else []
    if not unit and not new.unit and (times := _TIME_UNITS.findall(own)) and "limit" in meaning:
        unit = [f"[{'/'.join(times)}]"]
    return " ".join(
        [meaning, *height, *([] if system_words(meaning) else system_words(own)), *unit]
    )
