"""Options in their one form, whether they came as flags, as keys or as keywords."""

import glob
import os
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from windlayout.inputs.formats.tables.numbers import numbers_in
from windlayout.inputs.options.catalog import KEYS, PROBLEM
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.inputs.options.exclusion_rules import rule_table
from windlayout.inputs.options.merging import ADDED, UNSET, Values
from windlayout.inputs.options.turbine_types import (
    builtin_names,
    mode_files,
    split_at_signs,
    type_tables,
)
from windlayout.support.errors import InputError
from windlayout.support.file_copy import are_worth_copying, is_side_file
from windlayout.support.input_file import InputFile, Resolved, entries_of

NONE_IS_A_VALUE = ("cables", "flicker_limit")
"""Here it also overrules a plant's cables, and leaves the dwellings their own flicker limits."""


def is_none(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "none"


def adds(entry: Any, folder: str = "") -> bool:
    """Whether an entry of a list is written +FILE. A name or a number may begin with + too."""
    if not (isinstance(entry, str) and entry.startswith("+") and entry[1:]):
        return False
    path = os.path.join(folder, split_at_signs(entry)[0])
    return not (os.path.exists(path) or numbers_in(entry))


def split_names(text: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in text.split(",")))


def normalized(layer: Mapping[str, Any]) -> Values:
    """Lists become tuples, files become `InputFile`s, and none and + become marks."""
    values: Values = {}
    unset: list[str] = []
    added: list[str] = []
    for name, value in layer.items():
        option = KEYS.get(name)
        value = _plain(value)
        if value is None or value == ():
            continue
        if is_none(value) and name not in NONE_IS_A_VALUE:
            unset.append(name)
            continue
        if option and option.kind.repeats and not isinstance(value, dict):
            entries = _entries(option, value)
            unset += [name] if any(map(is_none, entries)) else []
            entries = tuple(entry for entry in entries if not is_none(entry))
            added += [name] if entries and all(map(adds, entries)) else []
            value = tuple(entry[1:] if adds(entry) else entry for entry in entries)
        if name == "types":
            tables = type_tables(value)
            dropped = [key for key, table in tables.items() if is_none(table["turbine"])]
            unset += [f"types.{key}" for key in dropped]
            value = {key: table for key, table in tables.items() if key not in dropped}
        if name in PROBLEM and name != "project":
            value = _with_files(PROBLEM[name], value)
        if option and option.kind is Kind.CHOICE:
            value = _lower(value)
        if not (option and option.kind.repeats and not value):
            values[name] = value
    for what in ("site", "count"):
        flags = [o.flag for name, o in PROBLEM.items() if o.one_of == what and name in values]
        if len(flags) > 1:
            raise InputError(f"{' and '.join(flags)} each give a {what}; use one of them")
    marks = {UNSET: tuple(unset), ADDED: tuple(n for n in added if n not in ("types", "columns"))}
    return _with_tables(values) | {key: names for key, names in marks.items() if names}


def _plain(value: Any) -> Any:
    """A copy that JSON can hold, so that a caller's later changes do not reach the record."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | set | frozenset | range):
        return tuple(map(_plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _entries(option: Option, value: Any) -> tuple[Any, ...]:
    """Each once, except that a substation or a neighbour given twice is told of later."""
    entries = entries_of(value)
    if option.kind is Kind.PLACES:
        is_one_pair = len(entries) == 2 and isinstance(entries[0], Real)
        return (entries,) if is_one_pair else entries
    if option.kind is Kind.TYPES or option.keyword == "neighbours":
        return entries
    return tuple(entry for at, entry in enumerate(entries) if entry not in entries[:at])


def _with_files(option: Option, value: Any) -> Any:
    match option.kind:
        case Kind.PATH if option.keyword == "turbine_type":
            return _turbine(value)
        case Kind.PATH:
            return _file(option, value)
        case Kind.PATHS:
            return tuple(_file(option, entry) for entry in value)
        case Kind.PARTS:
            entries = [one for entry in value for one in matching(entry)]
            may_copy = are_worth_copying(entries)
            return tuple(_file(option, entry, may_copy) for entry in entries)
        case Kind.PLACES:
            return tuple(map(_numbers_or_file, value))
        case Kind.NUMBERS_OR_PATH:
            return _numbers_or_file(value)
        case Kind.RULES:
            rules = map(rule_table, entries_of(value))
            return tuple(rule | {"file": _file(option, rule["file"])} for rule in rules)
        case Kind.TYPES:
            return {name: _type_with_files(table) for name, table in value.items()}
    return value


def matching(entry: Any) -> list[Any]:
    """The files of a name with a * in it, which neither a project file nor Windows expands."""
    if not (isinstance(entry, str) and "*" in entry) or os.path.exists(entry):
        return [entry]
    names = sorted(glob.glob(glob.escape(entry).replace("[*]", "*")))
    return [name for name in names if not is_side_file(name)] or [entry]


def _file(option: Option, entry: Any, may_copy: bool = True) -> InputFile | Resolved:
    if isinstance(entry, Resolved):
        return entry
    if not isinstance(entry, str):
        raise InputError(f"{option.flag} takes the name of a file, not {entry!r:.60}")
    path, *suffixes = split_at_signs(entry) if "@" in option.metavar else [entry]
    if "@TURBINE" in option.metavar:
        return InputFile.at(path, _with_turbine_file(suffixes))
    return InputFile.at(path, tuple(suffixes), may_copy)


def _with_turbine_file(suffixes: list[str]) -> tuple[Any, ...]:
    """The turbine is the first of them, or the first after a sound power."""
    for at in range(len(suffixes)):
        name, *rest = split_at_signs("@".join(suffixes[at:]))
        if not numbers_in(name) and isinstance(turbine := _turbine(name), InputFile):
            return (*suffixes[:at], turbine, *rest)
    return tuple(suffixes)


def _turbine(given: Any) -> Any:
    """Any other text may be the name of a type."""
    is_text = isinstance(given, str) and given.lower() not in builtin_names()
    return InputFile.at(given) if is_text and os.path.exists(given) else given


def _numbers_or_file(given: Any) -> Any:
    is_file = isinstance(given, str) and (os.path.exists(given) or not numbers_in(given))
    return InputFile.at(given) if is_file else given


def _type_with_files(table: Values) -> Values:
    power = _numbers_or_file(table.get("sound_power"))
    if files := mode_files(table):
        table = table | {"modes": tuple(InputFile.at(f) if type(f) is str else f for f in files)}
    return table | {"turbine": _turbine(table["turbine"]), "sound_power": power}


def _with_tables(values: Values) -> Values:
    """Four options are short for entries of a table."""
    if isinstance(values.get("costs"), str):
        values["costs"] = {"preset": values["costs"]}
    reef = dict(values.pop("reef", {}))
    if "variant" in values:
        reef["variant"] = values.pop("variant")
    if "substrates" in values:
        reef["substrates"] = tuple(split_names(values.pop("substrates")))
    if "metric" in values:
        reef["metric"], _, statistic = values.pop("metric").partition(":")
        reef |= {"statistic": statistic} if statistic else {}
    reef = {name: _lower(value) for name, value in reef.items()}
    return values | ({"reef": reef} if reef else {})


def _lower(value: Any) -> Any:
    """Choices ignore letter case."""
    if isinstance(value, tuple):
        return tuple(map(_lower, value))
    return value.lower() if isinstance(value, str) else value
