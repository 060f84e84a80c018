"""Search settings in TOML: `SearchSettings` at the top, and `ReefSettings` under `[reef]`."""

import tomllib
from dataclasses import fields
from typing import Any

from windlayout.search.settings import SearchSettings
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming, read_text

_MAX_BYTES = 2**20


def read_settings(path: PathLike) -> dict[str, Any]:
    with naming(path):
        try:
            values = tomllib.loads(read_text(path, _MAX_BYTES))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        known = [field.name for field in fields(SearchSettings)]
        for name in values.keys() - known:
            raise InputError(
                f"unknown setting {name!r}; use {', '.join(known[:-1])}, or put it under [reef]"
            )
        SearchSettings(**values)
        return values
