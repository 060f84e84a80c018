"""Options over others: flags over a project file, or either over the inputs of a run."""

from typing import Any

from windlayout.inputs.options.catalog import KEYS, TABLES
from windlayout.inputs.options.declaration import Kind
from windlayout.inputs.options.exclusion_rules import rule_name
from windlayout.support.input_file import InputFile, Resolved, entries_of
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notice, Notify
from windlayout.support.wording import listed

Values = dict[str, Any]
"""Options by keyword, and tables by name. What was not given is absent."""

UNSET = "unset"
"""The key of the options that were given as none. One of the --types is written types.NAME."""
ADDED = "added"
"""The key of the lists that add to those below them."""

_BY_ENTRY = (*TABLES, "costs")
_ONE_WHOLE = ("wind", "substation", "terrain", "depth")
"""These lists describe one thing, so replacing them gets a note and no warning."""


def merged(below: Values, above: Values, notify: Notify, whose: str = "the project's") -> Values:
    """What `above` unsets or adds to is remembered, so the result can go over a third."""
    values = _left_of(below, above, notify, whose)
    added = {name for name in below.get(ADDED, ()) if name in values}
    for name, value in above.items():
        if name in (UNSET, ADDED):
            continue
        if name in above.get(ADDED, ()):
            added |= set() if name in values else {name}
            own = entries_of(values.get(name))
            value = (*(one for one in own if not _repeats(one, value)), *value)
        elif name == "columns":
            value = (*(entry for entry in values.get(name, ()) if entry not in value), *value)
        elif name == "types":
            value = _types_over(values.get(name, {}), value)
        elif name in _BY_ENTRY:
            value = values.get(name, {}) | value
        else:
            added.discard(name)
            if name in values and name in KEYS and _lists_files(name):
                _tell_of_dropped(name, values[name], value, notify, whose)
            if name == "exclusions":
                _tell_of_dropped_rules(values.get(name, ()), value, notify, whose)
        values[name] = value
    marks = {UNSET: {*below.get(UNSET, ()), *above.get(UNSET, ())}, ADDED: added}
    return values | {key: tuple(sorted(names)) for key, names in marks.items() if names}


def names_a_site(values: Values) -> bool:
    return any(option.one_of == "site" and name in values for name, option in KEYS.items())


def gives_a_count(values: Values) -> bool:
    """Whether the options say how many turbines there are."""
    return bool(values.keys() & {"turbines", "capacity", "case", "system"})


def _left_of(below: Values, above: Values, notify: Notify, whose: str) -> Values:
    """Less what `above` unsets, what needs that, and the alternatives to what it gives."""
    unset = above.get(UNSET, ())
    decided = {KEYS[name].one_of for name in above.keys() & KEYS.keys()} - {None}
    values = {
        name: value
        for name, value in below.items()
        if name not in (UNSET, ADDED, *unset)
        and not (name in KEYS and KEYS[name].one_of in decided)
    }
    gone = {name.casefold() for name in unset}
    types = {
        n: t for n, t in values.pop("types", {}).items() if f"types.{n}".casefold() not in gone
    }
    values |= {"types": types} if types else {}
    for name, option in KEYS.items():  # An option is declared after those that it needs.
        lacks_all = not any(needed in values or needed in above for needed in option.needs)
        if name in values and lacks_all and gone & {*option.needs}:
            gone.add(name)
            line = f"{whose} {option.flag} is dropped with {KEYS[option.needs[0]].flag}"
            kind = InputWarning if _lists_files(name) else Notice
            notify(kind(line, CHECKED_AGAIN))
            del values[name]
    return values


def _lists_files(name: str) -> bool:
    return KEYS[name].kind in (Kind.PATHS, Kind.PARTS, Kind.PLACES)


def _types_over(below: Values, above: Values) -> Values:
    """A type keeps its place, because the first is the main one by default."""
    spelled = {name.casefold(): name for name in above}
    return {spelled.get(name.casefold(), name): table for name, table in below.items()} | above


def _repeats(entry: Any, others: tuple[Any, ...]) -> bool:
    if isinstance(entry, dict):
        return rule_name(entry) in map(rule_name, others)
    if not isinstance(entry, InputFile):
        return entry in others
    suffixes = list(map(str, entry.suffixes))
    return any(entry.is_same_file(o) and suffixes == list(map(str, o.suffixes)) for o in others)


def _tell_of_dropped(name: str, before: Any, now: Any, notify: Notify, whose: str) -> None:
    given = [entry for entry in entries_of(now) if isinstance(entry, InputFile)]
    names = {entry.name for entry in entries_of(now) if isinstance(entry, InputFile | Resolved)}
    dropped = [
        entry.name
        for entry in entries_of(before)
        if (isinstance(entry, InputFile) and not any(map(entry.is_same_file, given)))
        or (isinstance(entry, Resolved) and entry.name not in names)
    ]
    if not dropped:
        return
    flag = KEYS[name].flag
    line = f"{flag} replaces {whose} own, which leaves out {listed(dropped, 20)}"
    if name in _ONE_WHOLE:
        notify(Notice(line, CHECKED_AGAIN))
    else:
        remedy = f"write {flag} +FILE to add a file, or add {flag} none to drop those on purpose"
        notify(InputWarning(f"{line}; {remedy}", CHECKED_AGAIN))


def _tell_of_dropped_rules(before: Any, now: Any, notify: Notify, whose: str) -> None:
    if dropped := [rule_name(rule) for rule in before if not _repeats(rule, now)]:
        line = f"these [[exclusions]] replace {whose} own, which leaves out {listed(dropped, 20)}"
        notify(InputWarning(line, CHECKED_AGAIN))
