"""How options name a turbine: `FILE[@TURBINE][@HUB_HEIGHT[@ROTOR_DIAMETER]][@LEVELdB]`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from windlayout.inputs.formats.tables.numbers import DECIBELS, parse_decibels, parse_decimal
from windlayout.support.errors import InputError
from windlayout.support.input_file import InputFile, entries_of
from windlayout.support.resources import data_file
from windlayout.support.wording import listed

GENERIC = "generic"


def builtin_names() -> list[str]:
    return [*data_file("turbines"), GENERIC]


class Suffixes(NamedTuple):
    turbine: str | InputFile | None
    sizes_m: list[float]
    """The hub height, and then the rotor diameter, as far as they are given."""
    sound_db: float | None


def split_at_signs(entry: str) -> list[str]:
    """A file's path, and then what follows each @. A path may itself hold an @."""
    parts = entry.split("@")
    for end in range(len(parts), 0, -1):
        if os.path.exists(path := "@".join(parts[:end])):
            return [path, *parts[end:]]
    return parts


def understood(suffixes: Sequence[str | InputFile]) -> Suffixes:
    rest = list(suffixes)
    texts = (part for part in rest if isinstance(part, str))
    level = next((part for part in texts if DECIBELS.search(part) and parse_decibels(part)), "")
    if level:
        rest.remove(level)
    sizes_m: list[float] = []
    while rest and len(sizes_m) < 2 and (size_m := parse_decimal(str(rest[-1]).removesuffix("m"))):
        sizes_m.insert(0, size_m)
        rest.pop()
    turbine = rest[0] if len(rest) == 1 else "@".join(map(str, rest))
    return Suffixes(turbine or None, sizes_m, parse_decibels(level))


TYPE_KEYS = (
    "turbine",
    "hub_height",
    "rotor_diameter",
    "sound_power",
    "turbine_mode",
    "rated_power",
    "turbine_per_kw",
    "modes",
)


def type_tables(given: Any) -> dict[str, dict[str, Any]]:
    """The --types by name, each as a table with some of `TYPE_KEYS`."""
    if isinstance(given, Mapping):
        entries = [(str(name), entry) for name, entry in given.items()]
    else:
        texts = [given] if isinstance(given, str) else given
        entries = [(name, entry) for name, _, entry in (str(t).partition("=") for t in texts)]
    tables: dict[str, dict[str, Any]] = {}
    for name, entry in entries:
        if not (name := name.strip()) or not entry:
            raise InputError(
                f"--types must be like V90=v90.wtg or tall=v90.wtg@125, not {name!r:.60}"
            )
        if name.casefold() in map(str.casefold, tables):
            raise InputError(f"--types names {name!r} twice")
        tables[name] = _table(name, entry)
    return tables


def _table(name: str, entry: Any) -> dict[str, Any]:
    if not isinstance(entry, Mapping):
        path, *suffixes = split_at_signs(str(entry))
        rest, sizes_m, sound_db = understood(suffixes)
        if rest:
            raise InputError(f"type {name}: {rest!r:.40} is no hub height, rotor or sound power")
        values = path, *[*sizes_m, None, None][:2], sound_db
        return dict(zip(TYPE_KEYS, values, strict=False))
    table = {key.lower().replace("-", "_"): value for key, value in entry.items()}
    table = {"turbine" if key == "turbine_type" else key: value for key, value in table.items()}
    if table.keys() - {*TYPE_KEYS} or not isinstance(table.get("turbine"), str | InputFile):
        keys = ", ".join(key.replace("_", "-") for key in TYPE_KEYS[1:])
        raise InputError(f"type {name} needs turbine, and may have {keys}; it has {listed(entry)}")
    if not all(isinstance(one, str | os.PathLike | InputFile) for one in mode_files(table)):
        raise InputError(f"the modes of type {name} must be a file name in quotes, or a list")
    return table


def mode_files(table: Mapping[str, Any]) -> tuple[Any, ...]:
    given = table.get("modes")
    return tuple(given) if isinstance(given, list) else entries_of(given)
