"""Undo and redo, kept on disk as each edit is made.

The file only grows. Each line is a checksum and an event in JSON: first a header, and then each
edit as its difference from the draft before. A killed process can spoil only the last line.
"""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from windlayout.editor.draft import Draft
from windlayout.editor.stored_design import (
    Json,
    as_json,
    content_of,
    difference,
    from_json,
    patched,
)
from windlayout.support.errors import InputError
from windlayout.support.files import checksum

VERSION = 3
_MOST_STEPS = 500


def _line(event: Json) -> bytes:
    text = json.dumps(event, separators=(",", ":"), default=str).encode()
    return b"%s %s\n" % (checksum(text).encode(), text)


def event_in(line: bytes) -> Json:
    """A damaged line raises ValueError."""
    stated, _, text = line.rstrip(b"\r\n").partition(b" ")
    if stated != checksum(text).encode() or not isinstance(event := json.loads(text), dict):
        raise ValueError("its checksum is wrong")
    return event


class Journal:
    """Each edit is on the disk before it counts. Nothing is written before the first."""

    def __init__(self, path: Path, header: Json) -> None:
        self.path = path
        self.headers = [header]
        """What the editor was opened on, and then each project file that it has saved."""
        self.drafts: list[Draft] = []
        self._at = -1
        self._saved: set[str] = set()
        """The content of each draft that is held in a file."""
        self._end = 0
        """Where the last whole line on the disk ends."""
        self._unwritten = _line(header | {"version": VERSION})
        self.last_number = 0
        """The highest number that any design has given out, even one that was undone."""

    @property
    def current(self) -> Draft:
        return self.drafts[self._at]

    @property
    def previous(self) -> Draft | None:
        return self.drafts[self._at - 1] if self._at > 0 else None

    @property
    def next(self) -> Draft | None:
        return self.drafts[self._at + 1] if self._at + 1 < len(self.drafts) else None

    @property
    def is_saved(self) -> bool:
        return not self.drafts or content_of(self.current) in self._saved

    def push(self, draft: Draft, is_deferred: bool = False) -> None:
        """A deferred event is written with the next one that is not, or by `flush`."""
        before = as_json(self.current) if self.drafts else {}
        self._record({"change": difference(before, as_json(draft))}, is_deferred)
        self._append(draft)

    def step(self, by: int, is_deferred: bool = False) -> None:
        if (self.previous if by < 0 else self.next) is None:
            raise InputError(f"there is nothing to {'undo' if by < 0 else 'redo'}")
        self._record({"step": by}, is_deferred)
        self._at += by

    def mark_saved(self, header: Json | None = None, is_deferred: bool = False) -> None:
        """With a `header` the project file was replaced, so no earlier draft is saved any more."""
        self._record({"saved": True, "header": header}, is_deferred)
        if header:
            self.headers.append(header)
            self._saved.clear()
        self._saved.add(content_of(self.current))

    def replay(self, line: bytes) -> None:
        """Take up an event from a journal's file."""
        event = event_in(line)
        if "change" in event:
            before = as_json(self.current) if self.drafts else {}
            self._append(from_json(patched(before, event["change"])))
            self._unwritten += line
        elif "step" in event:
            self.step(event["step"], is_deferred=True)
        else:
            self.mark_saved(event["header"], is_deferred=True)

    def restated(self, path: Path, header: Json, change: Callable[[Draft], Draft]) -> "Journal":
        """The same history with each draft changed, in a journal that is not written yet."""
        journal = Journal(path, header)
        for draft in self.drafts:
            journal.push(change(draft), is_deferred=True)
            if content_of(draft) in self._saved:
                journal.mark_saved(is_deferred=True)
        for _ in self.drafts[self._at + 1 :]:
            journal.step(-1, is_deferred=True)
        journal.last_number = self.last_number
        return journal

    def flush(self) -> None:
        self._write(b"")

    def close(self) -> None:
        if self._end and self.is_saved:
            self.path.unlink(missing_ok=True)

    def _append(self, draft: Draft) -> None:
        self.drafts = [*self.drafts[: self._at + 1][-_MOST_STEPS:], draft]
        self._at = len(self.drafts) - 1
        numbers = (design.layout.last_number for design in draft.designs.values())
        self.last_number = max([self.last_number, *numbers])

    def _record(self, event: Json, is_deferred: bool) -> None:
        if is_deferred:
            self._unwritten += _line(event)
        else:
            self._write(_line(event))

    def _write(self, line: bytes) -> None:
        data = self._unwritten + line
        try:
            with open(os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
                file.truncate(self._end)
                file.seek(self._end)
                file.write(data)
        except OSError as error:
            if not self._end:
                with suppress(OSError):
                    self.path.unlink()
            raise InputError(f"the edit cannot be kept in {self.path}: {error.strerror}") from None
        self._end += len(data)
        self._unwritten = b""
