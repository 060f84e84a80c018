"""The user's word on what a table's columns hold, as --columns gives it."""

import re
from collections.abc import Callable, Sequence

from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import listed, quoted

RoleOf = Callable[[str], str | None]
"""What a reader takes a heading to mean, if anything."""

Pair = tuple[str, str]
"""A heading that readers understand, and the name or number of the column that is to have it."""


def is_called(heading: str, name: str) -> bool:
    """Whether the name is the heading, with or without its unit."""

    def folded(text: str) -> str:
        return "".join(text.casefold().split())

    return folded(name) in (folded(heading), folded(re.split(r"[\[(|]", heading)[0]))


def is_covered(role: str | None, by: str | None) -> bool:
    """To choose the limit is to choose it for the night too."""
    return role is not None and by in (role, role.removeprefix("night "))


def columns_flag(meaning: str, name: object) -> str:
    """For a message, as it can be typed."""
    return f"--columns {quoted(f'{meaning}={name}')}"


class ColumnNames:
    """Gives columns new headings, so that no reader needs an option of its own.

    A pair applies to each table that has the column, and whose reader knows the new heading.
    """

    def __init__(self, entries: str | Sequence[str] = (), inherited: Sequence[str] = ()) -> None:
        """The `inherited` ones are a run's, and may have been for a file that is read no more."""
        self.entries = (entries,) if isinstance(entries, str) else tuple(entries)
        self._groups = list(map(_pairs, self.entries))
        self._used = {pair for entry in inherited for pair in _pairs(entry)}

    def matches(self, headings: list[str], role_of: RoleOf, width: int = 0) -> dict[int, Pair]:
        """The pair for each column that has one. Numbers count only if `width` is given."""
        if not self._groups:
            return {}
        found: dict[int, Pair] = {}
        own = [role_of(heading) for heading in headings]
        for group in self._groups:
            numbers = [int(name) for _, name in group if name.isdecimal()]
            roles = [role_of(meaning) for meaning, _ in group]
            # Every table has a first column, so numbers are only for one that lacks these roles.
            is_numbered = all(roles) and max(numbers, default=0) <= width and {*roles} - {*own}
            for pair, role in zip(group, roles, strict=True):
                if role is None:
                    continue
                if pair[1].lower() == "none":
                    found |= {at: pair for at, its in enumerate(own) if is_covered(its, role)}
                elif pair[1].isdecimal() and is_numbered:
                    found[int(pair[1]) - 1] = pair
                else:
                    found |= {at: pair for at, h in enumerate(headings) if is_called(h, pair[1])}
        return found

    def record(self, pair: Pair, heading: str, notify: Notify) -> None:
        self._used.add(pair)
        column = repr(heading) if heading else f"column {pair[1]}"
        notify(f"left out {column}" if pair[1].lower() == "none" else f"read {column} as {pair[0]}")

    def warn_of_unused(self, notify: Notify) -> None:
        if unused := [pair for group in self._groups for pair in group if pair not in self._used]:
            notify(
                InputWarning(
                    f"--columns {listed(map('='.join, unused))} fits no file; write what the "
                    "column holds, such as x or hub height, then = and its heading"
                )
            )


def _pairs(entry: str) -> list[Pair]:
    """A heading may itself hold a comma."""
    pairs = []
    for part in re.split(r",(?=[^,=]*=)", str(entry)):
        meaning, _, name = (word.strip(" '\"") for word in part.partition("="))
        if not meaning or name in ("", "0"):
            raise InputError(f"--columns must be like x=Ostwert,y=Nordwert, not {entry!r:.60}")
        pairs.append((meaning, name))
    return pairs
