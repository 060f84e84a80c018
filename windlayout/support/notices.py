"""Notes and warnings: what was assumed, and what may well be wrong."""

from collections.abc import Callable, Iterable
from enum import Enum
from pathlib import Path
from typing import Self

from windlayout.support.errors import InputError
from windlayout.support.files import PathLike

Notify = Callable[[str], None]
"""Receives one line about something that was assumed, converted or repaired.

The line is a `Notice`, or a plain text, which stands for a note without a topic.
"""

CHECKED_AGAIN = "check"
"""The topic of a notice that is worked out afresh for every problem, and so is never inherited."""


class Level(Enum):
    NOTE = "Note"
    WARNING = "Warning"


class Notice(str):
    """A text with a level and a topic. Logic reads those two, and never the text.

    The topic is the keyword of the option that the notice is about. A problem that is derived
    from another inherits its notices, except where that option is given again.
    """

    level = Level.NOTE
    topic: str

    def __new__(cls, text: object, topic: str = "") -> Self:
        notice = super().__new__(cls, text)
        notice.topic = topic
        return notice


class InputWarning(Notice):
    """The likely reading of an input could be wrong by enough to change a decision.

    The text names the option that settles the matter. A clean file gets no warning.
    """

    level = Level.WARNING


def as_notice(line: str) -> Notice:
    return line if isinstance(line, Notice) else Notice(line)


def ignore_notice(_: str) -> None:
    """The `Notify` of callers that do not listen."""


def about(path: PathLike, notify: Notify) -> Notify:
    """Wrap `notify` so that the file's name comes before each line."""
    return lambda line: notify(type(n := as_notice(line))(f"{Path(path).name}: {n}", n.topic))


def on_topic(topic: str, notify: Notify) -> Notify:
    """Wrap `notify` so that each line without a topic gets this one."""
    return lambda line: notify(type(n := as_notice(line))(n, n.topic or topic))


def only_warnings(notify: Notify) -> Notify:
    return lambda line: notify(line) if as_notice(line).level is Level.WARNING else None


def notes_and_warnings(lines: Iterable[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The distinct texts of each level, as plain strings."""
    notices = list(map(as_notice, dict.fromkeys(lines)))
    notes, warnings = (tuple(str(n) for n in notices if n.level is level) for level in Level)
    return notes, warnings


def refuse_warnings(warnings: Iterable[str]) -> None:
    """Turn any warning into an error, as --strict asks."""
    if listed := [warning.rstrip(".") for warning in warnings]:
        raise InputError(f"--strict allows no warning: {'. '.join(listed)}")
