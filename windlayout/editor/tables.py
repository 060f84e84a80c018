"""Options as a project file holds them, which is the form in which the editor changes them."""

import os
from pathlib import Path
from typing import Any

from windlayout.inputs.options.catalog import EDITS, KEYS, PROBLEM
from windlayout.inputs.options.declaration import Kind
from windlayout.inputs.options.drawn import as_drawing
from windlayout.inputs.options.given import NONE_IS_A_VALUE, adds, is_none
from windlayout.inputs.options.merging import Values
from windlayout.inputs.options.project import Table, key_of, keyword_of
from windlayout.support.input_file import InputFile, Resolved

_NONE = "none"
KEEP_NONE = tuple(map(key_of, NONE_IS_A_VALUE))
_BY_ENTRY = ("costs", "uncertainty", "types")
"""A scenario adds its entries to these tables, and replaces any other value."""
_OF_THE_PROBLEM = [n for n, option in PROBLEM.items() if option.in_project] + [
    "uncertainty",
    *EDITS,
]


def table_of(values: Values, folder: Path) -> Table:
    """The options of a problem, as a project file in this folder would give them."""
    names = (name for name in _OF_THE_PROBLEM if values.get(name) not in (None, (), {}))
    return {key_of(name): _written(name, values[name], folder) for name in names}


def _written(name: str, value: Any, folder: Path) -> Any:
    if isinstance(value, InputFile):
        suffixes = (_written(name, suffix, folder) for suffix in value.suffixes)
        return "@".join([relative(value.location or value.path, folder), *suffixes])
    if isinstance(value, Resolved):
        return (KEYS[name].takes_drawing and as_drawing(name, value)) or value.name
    if isinstance(value, tuple):
        entries = [_written(name, entry, folder) for entry in value]
        is_one_file = name in KEYS and KEYS[name].kind is Kind.PARTS and len(entries) == 1
        return entries[0] if is_one_file and isinstance(entries[0], str) else entries
    if name == "types" and isinstance(value, dict):
        return {own: _written("", table, folder) for own, table in value.items()}
    if isinstance(value, dict):
        given = {key: entry for key, entry in value.items() if entry is not None}
        table = {k.replace("_", "-"): _written("", entry, folder) for k, entry in given.items()}
        return table["preset"] if table.keys() == {"preset"} else table
    return int(value) if isinstance(value, float) and value.is_integer() else value


def relative(path: str | Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # It is on another drive.
        return Path(path).absolute().as_posix()


def entries_in(value: Any) -> list[Any]:
    """The entries of a key that takes one or several. A pair of numbers is one."""
    if value is None or is_none(value):
        return []
    is_pair = isinstance(value, list) and value and all(type(v) in (int, float) for v in value)
    return list(value) if isinstance(value, list) and not is_pair else [value]


def as_entries(key: str, value: Any) -> Table:
    """A value that may be a table, as one."""
    if value is None or is_none(value):
        return {}
    if isinstance(value, dict):
        return {k if key == "types" else k.lower().replace("_", "-"): v for k, v in value.items()}
    if key == "types":
        return {text.partition("=")[0]: text.partition("=")[2] for text in entries_in(value)}
    return {"preset" if key == "costs" else "other": value}


def overlaid(base: Table, changes: Table) -> Table:
    """What the form shows of a scenario. Its problem is built by the rules of the commands."""
    table = {key: value for key, value in base.items() if not is_none(value) or key in KEEP_NONE}
    for key, value in changes.items():
        if is_none(value) and key not in KEEP_NONE:
            value = None
        elif key in _BY_ENTRY:
            entries = as_entries(key, base.get(key)) | as_entries(key, value)
            value = {name: entry for name, entry in entries.items() if not is_none(entry)} or None
        elif _is_list(key) and all(map(adds, entries_in(value))):
            value = [
                *entries_in(base.get(key)),
                *(entry[1:] for entry in entries_in(value)),
            ] or None
        table = with_value(table, key, value)
    return table


def _is_list(key: str) -> bool:
    option = KEYS.get(keyword_of(key))
    return bool(option and option.kind.repeats)


def with_value(table: Table, key: str, value: Any) -> Table:
    """A value replaces its alternatives. None unsets the key, and the keys that need it."""
    if value is not None:
        option = KEYS.get(keyword_of(key))
        one_of = option and option.one_of
        rivals = {other.key for other in KEYS.values() if one_of and other.one_of == one_of}
        return {k: v for k, v in table.items() if k == key or k not in rivals} | {key: value}
    left = {k: v for k, v in table.items() if k != key}
    gone = {keyword_of(key)} if key in table else set()
    for name, option in KEYS.items():  # An option is declared after those that it needs.
        is_needless = not any(key_of(needed) in left for needed in option.needs)
        if option.key in left and gone & {*option.needs} and is_needless:
            del left[option.key]
            gone.add(name)
    return left


def changes_between(base: Table, wanted: Table) -> Table:
    """The shortest scenario that turns the base into the wanted table."""
    shown = overlaid(base, {})
    changes: Table = {}
    for key, value in wanted.items():
        if key in _BY_ENTRY:
            before = as_entries(key, shown.get(key))
            after = as_entries(key, value)
            own = {name: entry for name, entry in after.items() if before.get(name) != entry}
            own |= dict.fromkeys(before.keys() - after.keys() if key == "types" else (), _NONE)
            changes |= {key: own} if own else {}
        elif value != shown.get(key):
            changes[key] = value
    for key in shown:
        if key not in wanted and key in overlaid(base, changes):
            changes[key] = _NONE
    return changes


def rebased(table: Table, then: Table, now: Table) -> Table:
    """An edited table, with what has changed in its file since. The edits outweigh the file."""
    merged = dict(table)
    for key in then | now:
        own, before, after = (one.get(key) for one in (table, then, now))
        if own == before:
            merged[key] = after
        elif before != after and isinstance(own, list):
            stays = [e for e in own if e in entries_in(after) or e not in entries_in(before)]
            merged[key] = stays + [
                e for e in entries_in(after) if e not in own + entries_in(before)
            ]
    return {key: value for key, value in merged.items() if value is not None}
