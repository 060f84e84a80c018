"""Undo and redo, kept on disk as each edit is made.

The file has a line of JSON for each event, and only grows. A process that is killed can spoil at
most its last line.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import shapely

from windlayout.editor.design import Design
from windlayout.support.errors import InputError

_MOST_STEPS = 500


class Journal:
    """Each change is on the disk before it counts."""

    def __init__(self, path: Path) -> None:
        """Take up the edits of an earlier start, unless all of them were saved."""
        self._path, self._designs, self._at = path, list[Design](), -1
        self._saved: Design | None = None
        self._end = 0
        """Where the last whole line ends."""
        with suppress(OSError, ValueError, KeyError, TypeError, shapely.errors.ShapelyError):
            for line in path.read_bytes().splitlines(keepends=True):
                if line.endswith(b"\n"):
                    self._apply(json.loads(line))
                    self._end += len(line)
        if not self.has_unsaved_edits:
            self._designs, self._at, self._end = [], -1, 0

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
    def has_unsaved_edits(self) -> bool:
        """Edits that were undone count too, since they can be redone."""
        return len(self._designs) > 1 and self.current is not self._saved

    @property
    def is_saved(self) -> bool:
        return self.current is self._saved

    def push(self, design: Design) -> None:
        self._record({"design": design.as_json()}, design)

    def step(self, by: int) -> None:
        if (self.previous if by < 0 else self.next) is None:
            raise InputError(f"there is nothing to {'undo' if by < 0 else 'redo'}")
        self._record({"step": by})

    def mark_saved(self) -> None:
        self._record({"saved": True})

    def close(self) -> None:
        if not self.has_unsaved_edits:
            self._path.unlink(missing_ok=True)

    def _record(self, event: dict[str, Any], design: Design | None = None) -> None:
        line = json.dumps(event).encode() + b"\n"
        try:
            with open(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
                file.truncate(self._end)
                file.seek(self._end)
                file.write(line)
        except OSError as error:
            raise InputError(f"the edit cannot be kept in {self._path}: {error.strerror}") from None
        self._end += len(line)
        self._apply(event, design)

    def _apply(self, event: dict[str, Any], design: Design | None = None) -> None:
        if "design" in event:
            design = design or Design.from_json(event["design"])
            self._designs = [*self._designs[: self._at + 1][-_MOST_STEPS:], design]
            self._at = len(self._designs) - 1
        elif "step" in event:
            self._at = min(max(self._at + event["step"], 0), len(self._designs) - 1)
        else:
            self._saved = self.current
