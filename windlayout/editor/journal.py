"""Undo and redo, kept on disk as each edit is made.

The file only grows. Each line is a checksum and an event in JSON: first a header, and then each
edit as its difference from the design before. A killed process can spoil only the last line.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

from windlayout.editor.choices import TypeChoices
from windlayout.editor.design import Design
from windlayout.editor.stored_design import Json, as_json, difference, from_json, patched
from windlayout.support.errors import InputError
from windlayout.support.files import checksum

VERSION = 2
_MOST_STEPS = 500


def _line(event: Json) -> bytes:
    text = json.dumps(event, separators=(",", ":")).encode()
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
        self._designs: list[Design] = []
        self._at = -1
        self._saved: Design | None = None
        self._end = 0
        """Where the last whole line on the disk ends."""
        self._unwritten = _line(header | {"version": VERSION})
        self.last_number = 0
        """The highest number that any design has given out, even one that was undone."""

    @property
    def current(self) -> Design | None:
        return self._designs[self._at] if self._designs else None

    @property
    def previous(self) -> Design | None:
        return self._designs[self._at - 1] if self._at > 0 else None

    @property
    def next(self) -> Design | None:
        return self._designs[self._at + 1] if self._at + 1 < len(self._designs) else None

    @property
    def designs(self) -> tuple[Design, ...]:
        return tuple(self._designs)

    @property
    def has_unsaved_edits(self) -> bool:
        """Edits that were undone count too, since they can be redone."""
        return len(self._designs) > 1 and self.current is not self._saved

    @property
    def is_saved(self) -> bool:
        return self.current is self._saved

    def push(self, design: Design, is_deferred: bool = False) -> None:
        """A deferred event is written with the next one that is not, or by `flush`."""
        before = as_json(self.current) if self.current else {}
        self._record({"change": difference(before, as_json(design))}, is_deferred)
        self._append(design)

    def step(self, by: int, is_deferred: bool = False) -> None:
        if (self.previous if by < 0 else self.next) is None:
            raise InputError(f"there is nothing to {'undo' if by < 0 else 'redo'}")
        self._record({"step": by}, is_deferred)
        self._at += by

    def mark_saved(self, is_deferred: bool = False) -> None:
        self._record({"saved": True}, is_deferred)
        self._saved = self.current

    def replay(self, line: bytes, choices: TypeChoices) -> None:
        """Take up an event from a journal's file."""
        event = event_in(line)
        if "change" in event:
            before = as_json(self.current) if self.current else {}
            self._append(from_json(patched(before, event["change"]), choices))
            self._unwritten += line
        elif "step" in event:
            self.step(event["step"], is_deferred=True)
        else:
            self.mark_saved(is_deferred=True)

    def continue_file(self, size: int) -> None:
        """The file holds all events so far already, in so many bytes."""
        self._end = size
        self._unwritten = b""

    def flush(self) -> None:
        self._write(b"")

    def close(self) -> None:
        if self._end and not self.has_unsaved_edits:
            self.path.unlink(missing_ok=True)

    def _append(self, design: Design) -> None:
        self._designs = [*self._designs[: self._at + 1][-_MOST_STEPS:], design]
        self._at = len(self._designs) - 1
        self.last_number = max(self.last_number, design.layout.last_number)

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
