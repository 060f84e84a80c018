"""The data files that ship with windlayout."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


def data_directory() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "data" if (package / "data").is_dir() else package.parent / "data"


@cache
def data_file(name: str) -> dict[str, Any]:
    """A TOML file's content, shared between callers and so not to be changed."""
    return tomllib.loads((data_directory() / f"{name}.toml").read_text(encoding="utf-8"))
