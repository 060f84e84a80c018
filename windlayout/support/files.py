"""Reading any input file: size limits, compression and text encodings."""

import codecs
import gzip
import io
import os
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windlayout.support import limits
from windlayout.support.errors import InputError

PathLike = str | os.PathLike[str]

ZIP_SIGNATURE = b"PK\x03\x04"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        if error._path != str(path):
            error.args = (f"{path}: {error}",)
            error._path = str(path)
        raise
    except OSError as error:
        with naming(path):
            raise InputError(f"cannot be read: {error.strerror or error}") from None


def checksum(data: bytes) -> str:
    """It tells a changed or damaged content from the original, and is no defence against intent."""
    return f"{zlib.crc32(data):08x}"


def suffix_of(path: PathLike) -> str:
    """The lower-case extension, looking through `.gz`."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def require_file(path: PathLike, most_bytes: int = limits.MAX_FILE_BYTES) -> None:
    try:
        status = os.stat(path)
    except FileNotFoundError:
        raise InputError("no such file") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("is a folder, not a file")
    require_size(status.st_size, most_bytes)


def require_size(size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(f"holds more than the limit of {most_bytes / 2**20:g} MB")


def read_bytes(path: PathLike, most_bytes: int = limits.MAX_FILE_BYTES) -> bytes:
    """The file's content, unpacked if it is gzipped. A zip's unpacked size is checked too."""
    require_file(path, most_bytes)
    with open(path, "rb") as file:
        data = file.read(most_bytes + 1)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most_bytes + 1)
        if data.startswith(ZIP_SIGNATURE):
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
            require_size(sum(member.file_size for member in members), most_bytes)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"is a damaged archive ({error})") from None
    require_size(len(data), most_bytes)
    if not data or data.isspace():
        raise InputError("is empty")
    return data


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or a legacy code page, with plain newlines.

    Code pages agree on digits and separators, so reading them all as Windows-1252 can change
    a letter in a name but never a number.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    head = data[:4096]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("is not a text file, or is cut short") from None
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        text = _without_stray_nuls(text)
    if not text or text.isspace():
        raise InputError("is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _without_stray_nuls(text: str) -> str:
    """A logger that loses power leaves NULs. Within a line they spoil the value that they hit."""
    text = re.sub(r"(?<=[\r\n])\x00+", "", text)
    text, runs = re.subn(r"\x00+", "\ufffd", text)
    if runs > 1 + text.count("\n") // 50 or re.search(r"[\x01-\x08\x0e-\x19]", text):
        raise InputError("is not a text file")
    return text


def read_text(path: PathLike, most_bytes: int = limits.MAX_DOCUMENT_BYTES) -> str:
    return decode(read_bytes(path, most_bytes))
