"""The folder of a farm's saved runs and unsaved edits."""

import glob
import os
import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from windlayout.run import Run
from windlayout.support.confinement import may_read
from windlayout.support.writing import file_stem

_MOST_LISTED = 20


def _stem(name: str) -> str:
    return re.sub(r"-edit-\d+$", "", file_stem(name)) or "farm"


class Shelf:
    """The server alone names the files, as NAME-edit-1.h5 and so on. It never replaces one."""

    def __init__(self, folder: Path, name: str) -> None:
        self.folder = folder
        self.stem = _stem(name)

    def save(self, run: Run, name: str | None) -> Path:
        stem = _stem(name) if name else self.stem
        paths = (self.folder / f"{stem}-edit-{number}.h5" for number in count(1))
        path = next(path for path in paths if not os.path.lexists(path))
        run.save(path)
        return path

    def runs(self, names: Iterable[str]) -> list[Path]:
        """The latest of those that the editor or `optimize` has named after this farm."""
        stems = {self.stem, *map(_stem, names)}
        paths = {path for stem in stems for path in self.folder.glob(f"{glob.escape(stem)}-*.h5")}
        readable = [path for path in paths if path.is_file() and may_read(path)]
        return sorted(readable, key=lambda path: (path.stat().st_mtime, path))[-_MOST_LISTED:]
