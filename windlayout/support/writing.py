"""Writing files so that nothing is lost: whole or not at all, and never over another unasked."""

import glob
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from windlayout.support.errors import InputError
from windlayout.support.files import PathLike


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _already_there(path: Path) -> InputError:
    return InputError(f"{path} already exists; choose another name, or replace it with --force")


def require_writable(path: PathLike, force: bool = False) -> Path:
    """Make the file's folder, and fail now if writing the file would fail later."""
    path = Path(path)
    with _writing(path):
        if path.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot be written: it is not an ordinary file")
        if os.path.lexists(path) and not force:
            raise _already_there(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            raise InputError(f"{path}: cannot be written: {path.parent} is a file") from None
        probe_folder(path.parent, path.name)
    return path


def _partial(folder: Path, name: str) -> Path:
    return folder / f".{name}.{secrets.token_hex(4)}.partial"


def probe_folder(folder: Path, name: str = "probe") -> None:
    """Raise OSError unless a file of this name can be written there.

    On Windows, `tempfile` would try for ever in a folder that denies it (cpython#66305).
    """
    trial = _partial(folder, name)
    open(trial, "xb").close()
    trial.unlink(missing_ok=True)


def write_atomically(path: PathLike, data: bytes, force: bool = False) -> None:
    """A crash or a full disk leaves the old file, or none; never part of the new one."""
    target = require_writable(path, force).resolve()
    partial = _partial(target.parent, target.name)
    with _writing(Path(path)):
        try:
            with open(partial, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if force:
                _replace(partial, target, path)
            else:
                _publish_new(partial, target)
        finally:
            with suppress(OSError):
                partial.unlink()


def _replace(partial: Path, target: Path, path: PathLike) -> None:
    """The folder has just taken a file, so a denial is about this one."""
    try:
        os.replace(partial, target)
    except PermissionError:
        raise InputError(
            f"{path}: cannot be replaced, because it is read-only or open in another program, "
            "such as Excel; close it there, or choose another name"
        ) from None


def _publish_new(partial: Path, target: Path) -> None:
    """A hard link fails if the name was taken meanwhile, where a rename would replace it."""
    try:
        os.link(partial, target)
    except OSError:
        if target.exists():
            raise _already_there(target) from None
        os.replace(partial, target)  # The file system has no hard links.


@contextmanager
def sole_writer(path: PathLike, when_taken: str = "") -> Iterator[None]:
    """Keep other processes from running on this file. The system frees the lock at any exit."""
    from filelock import FileLock, Timeout

    target = Path(path).resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"), timeout=0, thread_local=False)
    with _writing(Path(path)):
        try:
            lock.acquire()
        except Timeout:
            raise InputError(when_taken or f"{path} is in use by another windlayout run") from None
    try:
        for stale in target.parent.glob(f".{glob.escape(target.name)}.*.partial"):
            with suppress(OSError):
                stale.unlink()
        yield
    finally:
        with suppress(OSError):
            os.unlink(lock.lock_file)
        lock.release()


def free_path(wanted: Path) -> Path:
    """That path, or else the first free one with a number after its stem."""
    paths = chain([wanted], (wanted.with_stem(f"{wanted.stem}-{n}") for n in count(2)))
    return next(path for path in paths if not os.path.lexists(path))


def file_stem(name: str) -> str:
    """A farm's name as it can stand in the name of a file."""
    return re.sub(r"[^\w.]+", "-", name)[-80:].strip("-.")
