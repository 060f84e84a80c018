"""Keeping what a request names inside the folders that the editor was started on.

The commands read whatever their user names. Only the editor confines its reading.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryDirectory
from weakref import WeakValueDictionary

from windlayout.support.errors import InputError

_own_folders: WeakValueDictionary[Path, TemporaryDirectory[str]] = WeakValueDictionary()


class OutsideError(InputError):
    """A file lies outside the folders that may be read."""


class Confinement:
    """Some folders, and the single files that the user named on the command line."""

    def __init__(self, *folders: Path) -> None:
        self._folders = [Path(os.path.realpath(folder)) for folder in folders]
        self._files: set[Path] = set()

    def allows(self, path: str | os.PathLike[str]) -> bool:
        real = Path(os.path.realpath(path))
        is_own_copy = any(folder in _own_folders for folder in real.parents)
        return is_own_copy or real in self._files or any(map(real.is_relative_to, self._folders))

    @contextmanager
    def applied(self, is_learning: bool = False) -> Iterator[None]:
        """While it is learning, every file may be read, and stays allowed afterwards."""
        token = _current.set((self, is_learning or _current.get() == (self, True)))
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[tuple[Confinement, bool] | None] = ContextVar("confinement", default=None)


def own_temporary_folder() -> TemporaryDirectory[str]:
    """A new folder that may be read under any confinement, for as long as the result lives."""
    folder = TemporaryDirectory(prefix="windlayout-", ignore_cleanup_errors=True)
    _own_folders[Path(os.path.realpath(folder.name))] = folder
    return folder


def may_read(path: str | os.PathLike[str]) -> bool:
    if (current := _current.get()) is None:
        return True
    confinement, is_learning = current
    if is_learning:
        confinement._files.add(Path(os.path.realpath(path)))
    return confinement.allows(path)


def require_inside(path: str | os.PathLike[str]) -> None:
    if not may_read(path):
        raise OutsideError(
            f"{os.path.basename(path)!r:.60} is outside the working folder, which the editor "
            "does not leave; copy it into the project"
        )
