"""Notes and warnings: what was assumed, and what may well be wrong."""

from collections.abc import Callable, Iterable
from pathlib import Path

from windlayout.support.errors import InputError
from windlayout.support.files import PathLike

Notify = Callable[[str], None]
"""Receives one line about something that was assumed, converted or repaired."""


class InputWarning(str):
    """A warning: the likely reading could be wrong by enough to change a decision.

    It names the option that settles the matter, and a clean file gets none.
    """


def ignore_notice(_: str) -> None:
    """The `Notify` of callers that do not listen."""


def about(path: PathLike, notify: Notify) -> Notify:
    """`notify`, with the file's name before each line."""
    return lambda line: notify(type(line)(f"{Path(path).name}: {line}"))


def notes_and_warnings(lines: Iterable[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    distinct = dict.fromkeys(lines)
    return (
        tuple(line for line in distinct if not isinstance(line, InputWarning)),
        tuple(str(line) for line in distinct if isinstance(line, InputWarning)),
    )


def refuse_warnings(warnings: Iterable[str]) -> None:
    """What --strict does."""
    if listed := [warning.rstrip(".") for warning in warnings]:
        raise InputError(f"--strict allows no warning: {'. '.join(listed)}")
