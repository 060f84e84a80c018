"""Project and settings files, and the options that override them."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from windlayout.inputs.formats.tables.numbers import numbers_in
from windlayout.inputs.options.catalog import EDITS, KEYS, SEARCH, TABLES
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.inputs.options.drawn import drawn_part
from windlayout.inputs.options.exclusion_rules import rule_table
from windlayout.inputs.options.given import adds, is_none, normalized
from windlayout.inputs.options.merging import ADDED, UNSET, Values, merged
from windlayout.inputs.options.turbine_types import builtin_names, mode_files, type_tables
from windlayout.search.settings import SearchSettings
from windlayout.support.confinement import require_inside
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming, read_text
from windlayout.support.input_file import entries_of
from windlayout.support.notices import Notify, ignore_notice
from windlayout.support.wording import listed, nearest

Table = dict[str, Any]
"""Options as TOML gives them, under their usual keys."""

SCENARIOS = "scenarios"
_MOST_NAME_LETTERS = 60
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


class ProjectTables(NamedTuple):
    base: Table
    scenarios: dict[str, Table]


def resolved(options: Mapping[str, Any], notify: Notify) -> Values:
    """The options that were given, over their settings file, their scenario and their project."""
    given = normalized(options)
    below: Values = {}
    if "project" in given:
        below = _of_project(given)
    elif "scenario" in given:
        raise InputError("--scenario needs a --project")
    if "exclusions" in given:
        given[ADDED] = (*given.get(ADDED, ()), "exclusions")
    if zones := [name for name in _ADD_ON_RUNS if name in given]:
        # These flags replace a project's list, but add to that of a run.
        given[ADDED] = (*given.get(ADDED, ()), *(n for n in zones if n not in below))
    return _over(below, given, notify)


def search_settings(values: Values) -> SearchSettings:
    return SearchSettings(**{name: values[name] for name in values.keys() & {*SEARCH, "reef"}})


def _over(below: Values, layer: Values, notify: Notify) -> Values:
    if path := layer.get("settings"):
        with naming(path):
            table = _with_usual_keys(_toml(read_text(path, _MAX_BYTES)), SEARCH)
            below = merged(below, values_of(table, Path(path).parent), notify)
    return merged(below, layer, notify)


def _of_project(given: Values) -> Values:
    path = given["project"]
    project = read_project(path)
    with naming(path):
        layers = [project.base]
        if "scenario" in given:
            given["scenario"] = _scenario_named(str(given["scenario"]), project)
            layers.append(project.scenarios[given["scenario"]])
        if "settings" in given.get(UNSET, ()):
            layers = [{k: v for k, v in layer.items() if k != "settings"} for layer in layers]
        return layered(layers, partial(values_of, folder=Path(path).parent))


def layered(tables: Iterable[Table], read: Callable[..., Values]) -> Values:
    """A scenario replaces and unsets on purpose, so nothing is said of what it drops."""
    values: Values = {}
    for table in tables:
        values = _over(values, read(table, type_names=values.get("types", ())), ignore_notice)
    return values


def read_project(path: PathLike) -> ProjectTables:
    with naming(path):
        table = _toml(read_text(path, _MAX_BYTES))
        headings = [key for key in table if key.lower() == SCENARIOS]
        scenarios = table.pop(headings[0]) if headings else {}
        if not isinstance(scenarios, dict) or not all(type(s) is dict for s in scenarios.values()):
            raise InputError("each scenario is a table under its own heading, as [scenarios.tall]")
        checked: dict[str, Table] = {}
        for name, own in scenarios.items():
            require_scenario_name(name, checked)
            with naming(f"scenario {name}"):
                checked[name] = _with_usual_keys(own, KEYS)
        return ProjectTables(_with_usual_keys(table, KEYS), checked)


def require_scenario_name(name: str, taken: Iterable[str]) -> None:
    if not (name.strip() and name.isprintable() and len(name) <= _MOST_NAME_LETTERS):
        raise InputError(f"a scenario's name needs 1 to {_MOST_NAME_LETTERS} letters on one line")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"there is already a scenario named {name!r}")


def _scenario_named(given: str, project: ProjectTables) -> str:
    for name in project.scenarios:
        if name.casefold() == given.casefold():
            return name
    raise InputError(f"has no scenario {given!r}; it has {listed(project.scenarios) or 'none'}")


def key_of(name: str) -> str:
    """How a project file usually spells a keyword."""
    return KEYS[name].key if name in KEYS else name.replace("_", "-")


def keyword_of(key: str) -> str:
    return _name_of(key, KEYS)


def _with_usual_keys(table: Table, known: Mapping[str, Option]) -> Table:
    usual: Table = {}
    for key, value in table.items():
        if (own := key_of(_name_of(key, known))) in usual:
            raise InputError(f"gives {key} twice, in different spellings")
        usual[own] = value
    return usual


def values_of(table: Table, folder: Path, type_names: Iterable[str] = ()) -> Values:
    """The options of a table whose paths are relative to this folder."""
    values: Values = {}
    for key, value in table.items():
        name = keyword_of(key)
        may_be_table = name in KEYS and KEYS[name].kind in (Kind.SHARES, Kind.FIGURES)
        if is_none(value):
            values[name] = value
        elif name in EDITS:
            values[name] = _edits(key, value)
        elif name in TABLES or (may_be_table and isinstance(value, dict)):
            values[name] = _table(name, value)
        else:
            values[name] = _value(KEYS[name], value, folder)
    for name in (*type_names, *(values["types"] if type(values.get("types")) is dict else ())):
        if name.casefold() == table.get("turbine-type", "").casefold():  # A name is no path.
            values["turbine_type"] = name
    values = normalized(values)
    search_settings(values)  # So that a bad setting is named with its file.
    return values


def _edits(key: str, value: Any) -> Any:
    def is_sound(entry: Any) -> bool:
        if key == "released-turbines":
            return type(entry) is int
        return type(entry) is list and list(map(type, entry)) == [str, int, int]

    if not (isinstance(value, list) and all(map(is_sound, value))):
        raise InputError(f"{key} is not as the editor wrote it; delete that line")
    return value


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
    edits = EDITS if known is KEYS else ()
    return names | {name: name for name in (*known, *TABLES, *edits)}


def _name_of(key: str, known: Mapping[str, Option]) -> str:
    name = _spellings(known).get(key.lower().replace("-", "_"))
    if name is None:
        keys = [option.key for option in known.values() if option.in_project]
        hint = nearest(key, [*keys, *TABLES, *([SCENARIOS] if known is KEYS else [])])
        if hint == key:
            raise InputError("a scenario cannot hold scenarios of its own")
        raise InputError(f"unknown key {key!r}; the nearest is {hint!r}")
    if name in known and not known[name].in_project:
        raise InputError(f"{key} is not a key of this file; give {known[name].flag} as an option")
    return name


def _table(name: str, value: Any) -> Values:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table, under the heading [{name}]")
    table = {key.lower().replace("-", "_"): entry for key, entry in value.items()}
    for key in table.keys() & _spellings(KEYS).keys() - _ALSO_IN_TABLES.get(name, set()):
        raise InputError(f"{key} is under [{name}]; move it above that heading")
    return table


def _value(option: Option, value: Any, folder: Path) -> Any:
    """The value as the command line would give it."""
    if option.kind is Kind.TYPES:
        return _types(value, folder)
    if option.kind is Kind.RULES:
        rules = map(rule_table, value if isinstance(value, list) else [value])
        return tuple(rule | {"file": _beside(folder, rule["file"])} for rule in rules)
    if option.kind is Kind.PLACE and isinstance(value, list):
        value = " ".join(map(str, value))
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
    if option.takes_drawing and any(isinstance(entry, dict) for entry in entries):
        parts = [
            (drawn_part(option.keyword, entry),)
            if isinstance(entry, dict)
            else entries_of(_value(option, entry, folder))
            for entry in entries
        ]
        return sum(parts, ()) if option.kind.repeats else parts[0][0]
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
        if files := mode_files(table):
            table["modes"] = tuple(_beside(folder, one) for one in files)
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
    path = str(folder / os.path.expanduser(name))
    require_inside(path)
    return path
