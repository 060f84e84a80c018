"""What the user can do to a field, each as a change to the options."""

from pathlib import Path
from typing import Any

from windlayout.editor import fields
from windlayout.editor.changes import Change
from windlayout.editor.project import Project
from windlayout.editor.tables import entries_in, relative
from windlayout.editor.uploads import Upload
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.inputs.options.exclusion_rules import rule_name
from windlayout.inputs.options.project import Table
from windlayout.support.errors import InputError
from windlayout.support.wording import listed

_OUTDATED_BY = {
    "exclude": "lifted-zones",
    "exclusions": "lifted-zones",
    "keep": "released-turbines",
}
_ONE_WHOLE = ("wind", "terrain", "depth")
"""The files of these lists are parts of one thing, so new ones replace them."""


def field_named(table: Table, key: str) -> Option:
    if (option := fields.fields_of(table).get(key)) is None:
        raise InputError("there is no such field")
    return option


def _label(verb: str, option: Option) -> str:
    title = option.title
    return (
        f"{verb} {title if title[1:2].isupper() or ':' in title else title[0].lower() + title[1:]}"
    )


def typed(table: Table, key: str, text: str) -> Change:
    option = field_named(table, key)

    def apply(table: Table, _: Path) -> Table:
        value = fields.typed_value(key, option, text)
        if option.kind is Kind.TYPES:
            return fields.with_new_type(table, value) if value else table
        if option.kind is Kind.RULES:
            return fields.with_new_rule(table, value) if value else table
        if option.kind is Kind.PLACES:
            value = [*entries_in(table.get(key)), *filter(None, [value])] or None
        return fields.with_value_at(table, key, value)

    verb = "Change" if text.strip() else "Unset"
    return Change(key, _label(verb, option), apply, text[:200], is_typed=True)


def attached(table: Table, key: str, upload: Upload, project: Project) -> Change:
    option = field_named(table, key)
    if option.kind not in fields.FILES:
        raise InputError("that field takes no file")
    upload.unpack()
    main = upload.main_files()
    if len(main) > 1 and not option.kind.repeats:
        raise InputError(f"{option.flag} takes one file, and not {listed(p.name for p in main)}")

    def apply(table: Table, folder: Path) -> Table:
        paths = [relative(folder / path, project.folder) for path in main]
        if option.kind is Kind.RULES:
            rules = [*entries_in(table.get(key)), *({"file": path} for path in paths)]
            return fields.with_value_at(table, key, rules)
        if option.kind.repeats and key not in _ONE_WHOLE:
            names = {path.name for path in main}
            own = entries_in(table.get(key))
            replaced = {entry_name(entry): entry for entry in own if entry_name(entry) in names}
            paths = [  # A new version of a file keeps the old one's buffer.
                _with_suffix(path, entry_suffix(replaced.get(entry_name(path)))) for path in paths
            ]
            paths[:0] = [entry for entry in own if entry not in replaced.values()]
            table = _without_outdated(table, key, names) if replaced else table
        is_list = len(paths) > 1 or option.kind is Kind.PATHS
        return fields.with_value_at(table, key, paths if is_list else paths[0])

    names = ", ".join(path.name for path in main)
    return Change(key, f"Add {names:.60}", apply, names, upload)


def entry_changed(table: Table, key: str, name: str, suffix: str | None) -> Change:
    """Give an entry another suffix, such as a buffer, or without one remove it."""
    option = field_named(table, key)

    def apply(table: Table, _: Path) -> Table:
        if option.kind is Kind.TYPES:
            return fields.with_value_at(table, f"types.{name}", None)
        own = entries_in(fields.value_at(table, key))
        if option.kind is Kind.RULES:
            gone = {rule_name(r) for at, r in enumerate(fields.rules_in(table)) if str(at) == name}
            left = [rule for at, rule in enumerate(own) if str(at) != name]
            return fields.with_value_at(_without_outdated(table, key, gone), key, left or None)
        if not (chosen := [entry for entry in own if entry_id(entry) == name]):
            raise InputError("there is no such entry")
        if suffix is None:
            left = [entry for entry in own if entry not in chosen]
            table = _without_outdated(table, key, set(map(entry_name, chosen)))
            return fields.with_value_at(table, key, left or None)
        left = [_with_suffix(str(e).partition("@")[0], suffix) if e in chosen else e for e in own]
        return fields.with_value_at(table, key, left if option.kind.repeats else left[0])

    return Change(
        key, _label("Remove from" if suffix is None else "Change", option), apply, suffix or ""
    )


def _without_outdated(table: Table, key: str, names: set[str]) -> Table:
    """What the editor took out of a file goes with that file."""
    if (edits := _OUTDATED_BY.get(key, "")) not in table:
        return table
    left = [one for one in table[edits] if isinstance(one, list) and one[0] not in names]
    return fields.with_value_at(table, edits, left or None)


def _with_suffix(path: str, suffix: str) -> str:
    """Its parts may be typed with a comma and a space between them."""
    parts = [part.strip() for part in suffix.replace(", ", "@").split("@")]
    return "@".join([path, *filter(None, parts)])


def entry_id(entry: Any) -> str:
    return (
        f"{entry.get('name')} {entry.get('shape')!s:.80}" if isinstance(entry, dict) else str(entry)
    )


def entry_name(entry: Any) -> str:
    if isinstance(entry, dict):
        return f"{entry.get('name', 'a shape')} (drawn)"
    if isinstance(entry, list):
        return " ".join(map(str, entry))
    return Path(str(entry).partition("@")[0]).name


def entry_suffix(entry: Any) -> str:
    return entry.partition("@")[2].replace("@", ", ") if isinstance(entry, str) else ""
