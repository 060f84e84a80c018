"""Files that the page sends. They reach the project's folder only while a change uses them."""

import filecmp
import glob
import os
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from itertools import chain, count
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import BinaryIO

from windlayout.support import limits
from windlayout.support.confinement import Confinement
from windlayout.support.errors import InputError
from windlayout.support.file_copy import is_side_file, with_companions

MOST_BYTES = limits.MAX_FILE_BYTES
"""Of one upload, and of what its archives hold."""
_MOST_FILES = 500
_MOST_NAME_BYTES = 200
FOLDER = "inputs"
_NO_INPUTS = re.compile(
    r"(readme|licen[cs]e).*|.*\.(md|pdf|docx?|html?|qmd|qml|qix|sb[nx]|shp\.xml)", re.I
)
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)


def too_large() -> InputError:
    limit = f"an upload may have {MOST_BYTES / 2**20:g} MB"
    return InputError(f"{limit}; name a larger file in the project file, or cut it to the site")


def safe_name(name: str) -> str:
    """A name that means one file in one folder on any system, and that no option misreads."""
    last = re.split(r"[/\\]", name)[-1].encode(errors="replace").decode()
    plain = re.sub(r"[^\w .,()&'+=#%-]", "_", last).lstrip(" .+-").rstrip(" .")
    plain = plain.encode()[-_MOST_NAME_BYTES:].decode(errors="ignore").lstrip(" .+-")
    if not plain:
        raise InputError(f"{name!r:.40} is not the name of a file")
    return f"_{plain}" if _DEVICES.fullmatch(plain) else plain


class Upload:
    """The files that were chosen or dropped together."""

    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix="upload-", ignore_cleanup_errors=True)
        self._root = Path(self._folder.name)
        self._written: list[Path] = []
        self.size_bytes = 0

    def create(self, name: str) -> BinaryIO:
        return self._create(Path(safe_name(name)))

    def _create(self, inner: Path) -> BinaryIO:
        path = self._root / inner
        if len(self._files()) >= _MOST_FILES:
            raise InputError(f"an upload may have {_MOST_FILES} files")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            return open(path, "xb")
        except OSError as error:
            raise InputError(f"{inner.name}: cannot be stored: {error.strerror}") from None

    def count(self, size_bytes: int) -> None:
        self.size_bytes += size_bytes
        if self.size_bytes > MOST_BYTES:
            raise too_large()

    def _files(self) -> list[Path]:
        return sorted(path for path in self._root.rglob("*") if path.is_file())

    def unpack(self) -> None:
        for path in self._files():
            if path.suffix.lower() == ".zip":
                try:
                    self.add_archive(path)
                except (
                    zipfile.BadZipFile,
                    RuntimeError,
                    NotImplementedError,
                    EOFError,
                    OSError,
                    zlib.error,
                ):
                    raise InputError(f"{path.name}: is a damaged or encrypted archive") from None
                path.unlink()

    def add_archive(self, source: Path | BinaryIO) -> list[Path]:
        """Unpack a zip archive, and return its members' paths within the upload."""
        paths = []
        with zipfile.ZipFile(source) as archive:
            members = [
                m for m in archive.infolist() if not m.is_dir() and "__MACOSX" not in m.filename
            ]
            for member in members:
                parts = PurePosixPath(member.filename.replace("\\", "/")).parts
                is_link = stat.S_ISLNK(member.external_attr >> 16)
                if is_link or not parts or ".." in parts or re.match(r"/|\w:", parts[0]):
                    raise InputError(
                        f"the archive's {member.filename!r:.60} leads out of its folder"
                    )
                self.count(member.file_size)  # zipfile reads no more than this.
                if not parts[-1].startswith("."):
                    paths.append(Path(*map(safe_name, parts)))
                    with archive.open(member) as content, self._create(paths[-1]) as file:
                        shutil.copyfileobj(content, file)
        return paths

    def main_files(self) -> list[Path]:
        """Those that an option would name, without their side files and what they include."""
        files = [
            p for p in self._files() if not (is_side_file(str(p)) or _NO_INPUTS.fullmatch(p.name))
        ]
        with Confinement(self._root).applied():
            included = {other for path in files for other in with_companions(path)[1:]}
        if not (main := [path.relative_to(self._root) for path in files if path not in included]):
            names = ", ".join(path.name for path in self._files()[:4]) or "an empty archive"
            raise InputError(f"{names}: choose side files together with their main file")
        return main

    def place(self, project_folder: Path, taken: Collection[str] = ()) -> Path:
        """Copy the files into the project, without replacing any, and return their folder."""
        first = project_folder / FOLDER
        inner = [path.relative_to(self._root) for path in self._files()]
        folders = chain([first], (first / str(number) for number in count(2)))
        folder = next(one for one in folders if self._suits(one, inner, taken))
        try:
            for path in inner:
                target = folder / path
                if not target.resolve().is_relative_to(project_folder.resolve()):
                    raise InputError(f"{target.parent} is a link out of the project's folder")
                if not target.exists():
                    self._written += [p for p in reversed(target.parents) if not p.exists()]
                    target.parent.mkdir(parents=True, exist_ok=True)
                    self._written.append(target)
                    shutil.copyfile(self._root / path, target)
        except (OSError, InputError) as error:
            self.withdraw()
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"the file cannot be copied into {folder}: {cause}") from None
        return folder

    def _suits(self, folder: Path, inner: list[Path], taken: Collection[str]) -> bool:
        """An old side file must not join a new main file, so it is all of them or none."""
        stems = {folder / path.parent / path.name.partition(".")[0] for path in inner}
        there = {one for stem in stems for one in stem.parent.glob(f"{glob.escape(stem.name)}.*")}
        there |= set(filter(os.path.lexists, (folder / path for path in inner)))
        if not there:
            return not any(os.path.abspath(folder / path) in taken for path in inner)
        ours = {folder / path: self._root / path for path in inner}
        return there == ours.keys() and all(
            old.is_file() and filecmp.cmp(old, new, shallow=False) for old, new in ours.items()
        )

    def withdraw(self) -> None:
        """Take back what `place` has written."""
        while self._written:
            path = self._written.pop()
            with suppress(OSError):
                (os.rmdir if path.is_dir() else os.unlink)(path)

    def keep(self) -> None:
        self._written.clear()
        self._folder.cleanup()
