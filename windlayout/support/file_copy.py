"""A copy of an input file, together with the files that it cannot be read without."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from windlayout.support import limits
from windlayout.support.confinement import OutsideError, own_temporary_folder, require_inside
from windlayout.support.errors import InputError
from windlayout.support.files import checksum, require_size

_MOST_BYTES = 2**23
_MOST_BYTES_TOGETHER = 2**25
_SIDE_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".wld", ".hdr", ".aux.xml", ".msk")
_INCLUDE = re.compile(rb"""!include\s+(?:"([^"\n]+)"|'([^'\n]+)'|([^\n#,}\]]+))""")
_FIXED_DATE = (1980, 1, 1, 0, 0, 0)


class FileCopy:
    """The files as a zip archive, whose first member is the main one."""

    def __init__(self, members: dict[str, bytes] | None = None, archive: bytes = b"") -> None:
        self._members = members
        self._archive = archive

    @property
    def size_bytes(self) -> int:
        """Unpacked."""
        if self._members is not None:
            return sum(map(len, self._members.values()))
        members = zipfile.ZipFile(io.BytesIO(self._archive)).infolist()
        return sum(member.file_size for member in members)

    @property
    def archive(self) -> bytes:
        """Packing waits until a run is saved, which most commands never do."""
        if not self._archive:
            buffer = io.BytesIO()
            with zipfile.ZipFile(buffer, "w") as file:
                for name, data in (self._members or {}).items():
                    file.writestr(zipfile.ZipInfo(name, _FIXED_DATE), data, zipfile.ZIP_DEFLATED)
            self._archive = buffer.getvalue()
        return self._archive

    @cached_property
    def _folder(self) -> TemporaryDirectory[str]:
        """It is removed together with this object."""
        return own_temporary_folder()

    @cached_property
    def unpacked(self) -> Path:
        """The main file, in a temporary folder."""
        try:
            with zipfile.ZipFile(io.BytesIO(self.archive)) as file:
                require_size(sum(member.file_size for member in file.infolist()), _MOST_BYTES)
                # `extract` keeps every member inside the folder, whatever its name.
                paths = [file.extract(member, self._folder.name) for member in file.infolist()]
                return Path(paths[0])
        except (zipfile.BadZipFile, zlib.error, IndexError, RuntimeError):
            raise InputError("its copy in the run file is damaged") from None

    def __reduce__(self) -> tuple[type, tuple[None, bytes]]:
        return FileCopy, (None, self.archive)


def are_worth_copying(paths: Sequence[Any]) -> bool:
    """Tiles are small, but a folder of them is not."""
    files = [path for path in paths if isinstance(path, str) and os.path.isfile(path)]
    return sum(map(os.path.getsize, files)) <= _MOST_BYTES_TOGETHER


def is_side_file(path: str) -> bool:
    return path.lower().endswith((*_SIDE_SUFFIXES, ".ovr"))


def snapshot(path: str, may_copy: bool = True) -> tuple[str, FileCopy | None]:
    """A checksum of the file and its companions, and a copy of them unless they are large.

    A pipe, or a file that cannot be read, has neither.
    """
    require_inside(path)
    try:
        if not os.path.isfile(path):
            return "", None
        paths = with_companions(Path(os.path.abspath(path)))
        statuses = [one.stat() for one in paths]
        if not may_copy or sum(status.st_size for status in statuses) > _MOST_BYTES:
            stamps = [(status.st_size, status.st_mtime_ns) for status in statuses]
            return checksum(repr(stamps).encode() + _head(paths[0])), None
        root = os.path.commonpath([one.parent for one in paths])
        members = {_member_name(one.relative_to(root)): one.read_bytes() for one in paths}
    except OutsideError:
        raise
    except (OSError, ValueError):
        return "", None
    return checksum(b"".join(members.values())), FileCopy(members)


def _member_name(path: Path) -> str:
    """A zip archive holds names as UTF-8, which a file's need not be."""
    return str(PurePosixPath(path)).encode(errors="replace").decode()


def _head(path: Path, size: int = 2**16) -> bytes:
    with open(path, "rb") as file:
        return file.read(size)


def with_companions(path: Path) -> list[Path]:
    """First the file, then those beside it that GDAL reads, and those that YAML includes."""
    names = [
        stem + spelling
        for stem in (
            Path(path.stem).stem if path.suffix == ".gz" else path.stem,
            path.stem,
            path.name,
        )
        for suffix in _SIDE_SUFFIXES
        for spelling in (suffix, suffix.upper())
    ]
    beside = [path.with_name(name) for name in names]
    paths = [path]
    for one in paths:
        if len(paths) <= limits.MAX_INCLUDES:
            paths += [child for child in dict.fromkeys(_included(one)) if child not in paths]
    for side_file in filter(os.path.isfile, beside):
        require_inside(side_file)
        paths.append(side_file)
    return list(dict.fromkeys(paths))


def _included(path: Path) -> list[Path]:
    if path.stat().st_size > _MOST_BYTES:
        return []
    names = (os.fsdecode(b"".join(found).strip()) for found in _INCLUDE.findall(path.read_bytes()))
    children = []
    for name in names:
        child = os.path.normpath(path.parent / name)
        require_inside(child)
        if os.path.isfile(child) and not os.path.isabs(name):
            children.append(Path(child))
    return children
