"""A file that an option names, which can still be read after the original has moved or changed.

A small file is kept as a copy. Of a large one, what was read from it is kept.
"""

import math
import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from windlayout.support.confinement import may_read
from windlayout.support.errors import InputError
from windlayout.support.file_copy import FileCopy, snapshot
from windlayout.support.files import PathLike
from windlayout.support.notices import Notice, Notify, as_notice
from windlayout.support.packing import Packed

Answer = TypeVar("Answer")

_excerpting = threading.RLock()
"""The runs of a study share their files, and are saved from several threads."""


class FileGoneError(InputError):
    """A change needs more of a file than the run holds, and the original is not as it was."""

    def __init__(self, path: str) -> None:
        super().__init__(
            f"{path}: this change needs more of it than the run holds, and the file has moved or "
            "changed since; give it again"
        )
        self._path = path


class Scope(NamedTuple):
    """A box, such as the bounds of a site. Without any sides it holds everything."""

    low: Sequence[float] = ()
    high: Sequence[float] = ()

    def holds(self, other: "Scope") -> bool:
        sides = zip(self.low, other.low, other.high, self.high, strict=False)
        return all(low <= start and end <= high for low, start, end, high in sides)


class Question(NamedTuple):
    """What a file is read for. The last two are texts that differ where the answer may."""

    purpose: str
    kind: Any
    """The type of the answer."""
    settings: str = ""
    """What says how the file is meant. An answer is of no use under other settings."""
    circumstances: str = ""
    """All else. If the file is gone, an answer under others serves within its scope."""
    scope: Scope = Scope()


class Reading(NamedTuple):
    settings: str
    circumstances: str
    scope: Scope
    answer: Packed
    notices: tuple[Notice, ...]


Excerpts = Callable[[Reading], list[Reading]]
"""From a reading to those that stand in for the file, the most needed first."""


@dataclass(frozen=True)
class _Elsewhere:
    """A path that messages show as the user gave it."""

    real: str
    given: str

    def __fspath__(self) -> str:
        return self.real

    def __str__(self) -> str:
        return self.given


@dataclass(eq=False)
class InputFile:
    path: str
    """As it was given, for messages."""
    suffixes: tuple[Any, ...] = ()
    """What followed it, each after an @."""
    location: str = ""
    checksum: str = ""
    copy: FileCopy | None = None
    is_fresh: bool = False
    """Whether it was named just now, so that the file itself counts."""
    _readings: dict[str, list[Reading]] = field(default_factory=dict)
    _excerpts: dict[str, Excerpts] = field(default_factory=dict)

    @classmethod
    def at(cls, path: str, suffixes: tuple[Any, ...] = (), may_copy: bool = True) -> "InputFile":
        checksum, copy = snapshot(path, may_copy)
        return cls(path, suffixes, os.path.abspath(path), checksum, copy, is_fresh=True)

    def __str__(self) -> str:
        return self.path

    @property
    def name(self) -> str:
        return os.path.basename(self.path)

    def is_same_file(self, other: object) -> bool:
        """Its content may have changed, or else its folder."""
        if not isinstance(other, InputFile):
            return False
        if self.location and other.location:
            is_in_place = self.location == other.location
        else:
            is_in_place = os.path.normpath(self.path) == os.path.normpath(other.path)
        return is_in_place or (self.name, self.checksum) == (other.name, other.checksum or None)

    def fork(self, **changed: Any) -> "InputFile":
        """The same file for another problem, whose readings then leave this one's alone."""
        return replace(self, _readings={**self._readings}, _excerpts={**self._excerpts}, **changed)

    def readable(self) -> PathLike:
        """Where the content is as it was when the file was named."""
        if self.is_fresh:
            return self.path
        if self.copy:
            return _Elsewhere(str(self.copy.unpacked), self.path)
        checksums = (snapshot(self.location, may_copy)[0] for may_copy in (False, True))
        if self.checksum and may_read(self.location) and self.checksum in checksums:
            return _Elsewhere(self.location, self.path)
        raise FileGoneError(self.path)

    def read(
        self,
        question: Question,
        reader: Callable[[Notify], Answer],
        notify: Notify,
        excerpts: Excerpts | None = None,
    ) -> Answer:
        """What `reader` gives and says. It is called only if the question is a new one."""
        known = self._readings.get(question.purpose, [])
        known = [reading for reading in known if reading.settings == question.settings]
        reading = next((one for one in known if one.circumstances == question.circumstances), None)
        try:
            reading = reading or self._read(question, reader, excerpts)
        except FileGoneError:
            known = self.readings().get(question.purpose, []) if known else []
            reading = next((one for one in known if one.scope.holds(question.scope)), None)
            if reading is None:
                raise
        for notice in reading.notices:
            notify(notice)
        answer: Answer = reading.answer.value(question.kind)
        return answer

    def _read(
        self, question: Question, reader: Callable[[Notify], Any], excerpts: Excerpts | None
    ) -> Reading:
        lines: list[str] = []
        answer = Packed(reader(lines.append))
        notices = tuple(map(as_notice, lines))
        reading = Reading(
            question.settings, question.circumstances, question.scope, answer, notices
        )
        self._readings[question.purpose] = [reading]
        if excerpts:
            self._excerpts[question.purpose] = excerpts
        return reading

    def readings(self) -> dict[str, list[Reading]]:
        """Those that stand in for the file, by their purpose."""
        with _excerpting:
            for purpose, excerpts in self._excerpts.items():
                self._readings[purpose] = excerpts(self._readings[purpose][0])
            self._excerpts.clear()
        return self._readings

    def __getstate__(self) -> dict[str, Any]:
        self.readings()  # Functions cannot be sent to another process.
        return vars(self)


@dataclass(frozen=True, eq=False)
class Resolved:
    """Stands where an option names a file, for a finished part that comes from none.

    Such are the parts of an older run or of a problem made in Python, and a drawn zone.
    """

    name: str
    part: Packed
    crs: str | None = None
    """That of the part's metres."""

    def __str__(self) -> str:
        return self.name


def entries_of(value: Any) -> tuple[Any, ...]:
    """The entries of an option that takes one or several."""
    return value if isinstance(value, tuple) else () if value is None else (value,)


def with_each_file(value: Any, change: Callable[..., InputFile], **changed: Any) -> Any:
    """Options, or the value of one, with each file in them passed through `change`."""
    if isinstance(value, InputFile):
        return change(value, suffixes=with_each_file(value.suffixes, change, **changed), **changed)
    if isinstance(value, dict):
        return {key: with_each_file(entry, change, **changed) for key, entry in value.items()}
    if isinstance(value, tuple):
        return tuple(with_each_file(entry, change, **changed) for entry in value)
    return value


def files_in(value: Any) -> list[InputFile]:
    if isinstance(value, InputFile):
        return [value, *files_in(value.suffixes)]
    entries = value.values() if isinstance(value, dict) else value
    is_nested = isinstance(value, dict | tuple)
    return [file for entry in entries for file in files_in(entry)] if is_nested else []


def reading_holder(files: Sequence[InputFile]) -> InputFile:
    """The file that keeps what was read from all of these: the largest is the last to be copied."""
    return max(files, key=lambda file: file.copy.size_bytes if file.copy else math.inf)
