"""Names for the files that a command writes."""

from pathlib import Path

from windlayout.support.errors import InputError
from windlayout.support.writing import file_stem


def unused_path(stem: str, suffixes: tuple[str, ...] = ("",)) -> Path:
    """A name under reports/ that is free with each of these endings."""
    stem = file_stem(stem)
    for count in range(1, 100_000):
        name = stem if count == 1 else f"{stem}-{count}"
        taken = (
            Path("reports", form.format(name + end))
            for end in suffixes
            for form in ("{}", ".{}.lock")
        )
        if not any(path.exists() for path in taken):
            return Path("reports", name + suffixes[0])
    raise InputError("reports/ has no free name left; give one with --out")
