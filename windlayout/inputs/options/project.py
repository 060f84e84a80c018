"""Project and settings files, and the options that override them."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windlayout.inputs.formats.tables.numbers import numbers_in
from windlayout.inputs.options.catalog import OPTIONS, SEARCH, TABLES
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.inputs.options.given import adds, is_none, normalized
from windlayout.inputs.options.merging import ADDED, UNSET, Values, merged
from windlayout.inputs.options.turbine_types import builtin_names, type_tables
from windlayout.search.settings import SearchSettings
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming, read_text
from windlayout.support.notices import Notify
from windlayout.support.wording import nearest

_MAX_BYTES = 2**20
_ADD_ON_RUNS = ("exclude", "cable_exclude")
_BACKSLASH = "write paths with / or in single quotes"
_HINTS = {
    "Invalid value|Expected newline": "a text such as 4D needs quotes",
    "Unescaped|hex": _BACKSLASH,
}
_ALSO_IN_TABLES = {
    "reef": {"variant", "substrates", "metric"},
    "uncertainty": {"wind"},
    "costs": {"losses"},
    "losses": {"wake", "turbulence"},
}
_TYPES: dict[Kind, tuple[type, ...]] = {
    Kind.COUNT: (int,),
    Kind.NUMBER: (int, float),
    Kind.LENGTH: (int, float, str),
    Kind.NUMBER_OR_TEXT: (int, float, str),
    Kind.NUMBERS_OR_PATH: (int, float, str),
    Kind.SHARES: (int, float, str),
    Kind.TEXT: (str, int),
    Kind.SWITCH: (bool,),
}


def resolved(options: Mapping[str, Any], notify: Notify) -> Values:
    """The options that were given, over their settings file, over their project file."""
    given = normalized(options)
    layers = [_read(given["project"], OPTIONS), given] if "project" in given else [given]
    if "settings" in given.get(UNSET, ()):
        layers[0].pop("settings", None)
    if zones := [name for name in _ADD_ON_RUNS if name in given]:
        # These flags replace a project's list, but add to that of a run.
        in_project = layers[0] if layers[1:] else {}
        given[ADDED] = (*given.get(ADDED, ()), *(n for n in zones if n not in in_project))
    values: Values = {}
    for layer in layers:
        if "settings" in layer:
            values = merged(values, _read(layer["settings"], SEARCH), notify)
        values = merged(values, layer, notify)
    return values


def search_settings(values: Values) -> SearchSettings:
    return SearchSettings(**{name: values[name] for name in values.keys() & {*SEARCH, "reef"}})


def _read(path: PathLike, known: Mapping[str, Option]) -> Values:
    with naming(path):
        values: Values = {}
        for key, value in _toml(read_text(path, _MAX_BYTES)).items():
            name = _name_of(key, known)
            if name in values:
                raise InputError(f"gives {key} twice, in different spellings")
            may_be_table = name in known and known[name].kind in (Kind.SHARES, Kind.FIGURES)
            if is_none(value):
                values[name] = value
            elif name in TABLES or (may_be_table and isinstance(value, dict)):
                values[name] = _table(name, value, known)
            else:
                values[name] = _value(known[name], value, Path(path).parent)
        main = values.get("turbine_type", "").casefold()
        for name in values["types"] if isinstance(values.get("types"), dict) else ():
            if main == _beside(Path(path).parent, name).casefold():  # A type's name is no path.
                values["turbine_type"] = name
        values = normalized(values)
        search_settings(values)  # So that a bad setting is named with its file.
        return values


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = next(
            (f"; {hint}" for sign, hint in _HINTS.items() if re.search(sign, str(error))), ""
        )
        raise InputError(f"not valid TOML: {error}{hint}") from None


def _spellings(known: Mapping[str, Option]) -> dict[str, str]:
    names = {option.key.replace("-", "_"): name for name, option in known.items()}
    return names | {name: name for name in (*known, *TABLES)}


def _name_of(key: str, known: Mapping[str, Option]) -> str:
    name = _spellings(known).get(key.lower().replace("-", "_"))
    if name is None:
        keys = [option.key for option in known.values() if option.in_project]
        raise InputError(f"unknown key {key!r}; the nearest is {nearest(key, [*keys, *TABLES])!r}")
    if name in known and not known[name].in_project:
        raise InputError(f"{key} is not a key of this file; give {known[name].flag} as an option")
    return name


def _table(name: str, value: Any, known: Mapping[str, Option]) -> Values:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table, under the heading [{name}]")
    table = {key.lower().replace("-", "_"): entry for key, entry in value.items()}
    for key in table.keys() & _spellings(known).keys() - _ALSO_IN_TABLES.get(name, set()):
        raise InputError(f"{key} is under [{name}]; move it above that heading")
    return table


def _value(option: Option, value: Any, folder: Path) -> Any:
    """The value as the command line would give it."""
    if option.kind is Kind.TYPES:
        return _types(value, folder)
    if option.kind is Kind.CABLES and isinstance(value, dict | list):
        return _cables_text(value)
    if option.kind is Kind.PLACES and isinstance(value, list):
        pairs = [value] if all(type(entry) in (int, float) for entry in value) else value
        value = [",".join(map(str, pair)) if isinstance(pair, list) else pair for pair in pairs]
    takes_list = option.kind.repeats or option.kind in (Kind.NAMES, Kind.NUMBERS_OR_PATH)
    is_list = takes_list and isinstance(value, list)
    entries = value if is_list else [value]
    if option.keyword == "wind_north" and value is True:  # Written without its quotes.
        return "true"
    if any(type(entry) not in _TYPES.get(option.kind, (str,)) for entry in entries):
        raise InputError(f"{option.key} must be {option.kind.value}, not {value!r:.60}")
    match option.kind:
        case Kind.NUMBER:
            return float(value)
        case Kind.TEXT | Kind.NAMES:
            return ",".join(map(str, entries))
        case Kind.TEXTS:
            return tuple(entries)
        case Kind.PATH:
            return _beside(folder, value)
        case Kind.NUMBERS_OR_PATH:
            text = " ".join(map(str, entries))
            return text if numbers_in(text) else _beside(folder, text)
        case Kind.PLACES:
            return tuple(
                entry if numbers_in(entry) else _each_beside(folder, entry) for entry in entries
            )
        case Kind.PARTS | Kind.PATHS:
            return tuple(_each_beside(folder, entry) for entry in entries)
    return value


def _types(value: Any, folder: Path) -> dict[str, Values]:
    if not isinstance(value, dict | list | str):
        raise InputError(f"types must be {Kind.TYPES.value}, not {value!r:.60}")
    tables = type_tables(value)
    for table in tables.values():
        table["turbine"] = _beside(folder, table["turbine"])
        if isinstance(power := table.get("sound_power"), str) and not numbers_in(power):
            table["sound_power"] = _beside(folder, power)
    return tables


def _cables_text(tables: Any) -> str:
    """The text of --cables, from [[cables]] tables or from [cables] with keys as in the flag."""
    if isinstance(tables, dict) and not tables.keys() & {"turbines", "mva", "price"}:
        return ",".join(f"{carried}:{price}" for carried, price in tables.items())
    if isinstance(tables, list) and all(isinstance(entry, str) for entry in tables):
        return ",".join(tables)
    entries = []
    for table in tables if isinstance(tables, list) else [tables]:
        given = {key.lower(): v for key, v in table.items()} if isinstance(table, dict) else {}
        if sorted(given.keys() - {"price", "name"}) not in (["turbines"], ["mva"]):
            raise InputError(
                f"each of [[cables]] needs turbines or mva, and a price; not {table!r:.80}"
            )
        carried = f"{given['mva']}MVA" if "mva" in given else given["turbines"]
        entries.append(f"{carried}:{given['price']}" if "price" in given else str(carried))
    return ",".join(entries)


def _each_beside(folder: Path, entry: str) -> str:
    """In FILE@TURBINE, the turbine may be a file too."""
    if adds(entry, str(folder)):
        return "+" + _each_beside(folder, entry[1:])
    first, *rest = entry.split("@")
    if not os.path.isfile(_beside(folder, first)):
        return _beside(folder, entry)
    others = [_beside(folder, p) if os.path.isfile(_beside(folder, p)) else p for p in rest]
    return "@".join([_beside(folder, first), *others])


def _beside(folder: Path, name: str) -> str:
    if re.search(r"[\x00-\x1f]", name):
        raise InputError(f"a backslash in {name!r} is read as an escape; {_BACKSLASH}")
    if name.lower() in builtin_names() or is_none(name):
        return name
    return str(folder / os.path.expanduser(name))
