"""The form of all inputs as plain data, from which the page builds it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache

from windlayout.editor import fields
from windlayout.editor.changes import Change
from windlayout.editor.input_edits import entry_id, entry_name, entry_suffix
from windlayout.editor.stage import Stage
from windlayout.editor.stored_design import Json
from windlayout.editor.tables import as_entries
from windlayout.inputs.options import catalog
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.inputs.options.exclusion_rules import rule_name
from windlayout.inputs.options.plain_words import keys_named_in, with_field_names
from windlayout.inputs.options.project import Table, key_of
from windlayout.outputs.sections import inputs
from windlayout.outputs.sections.cost import cost_inputs
from windlayout.support.facts import Fact
from windlayout.support.notices import Level

_GROUPS = ("Project", "Site", "Turbine", "Wind", "Wakes", catalog.CONSTRAINTS)
"""These come first, and the others follow in the catalogue's order."""
_SUFFIX_HINTS = {
    "LENGTH": "buffer",
    "HEIGHT": "height",
    "LAYER": "layer",
    "TURBINE": "type, hub, 105dB",
}
_NEEDS = {"boundary": "a site boundary", "turbines": "the number of turbines, or a capacity"}
_STAND_INS = {"turbine-type": "your turbine", "wind": "your wind data"}


def needs(stage: Stage) -> list[Json]:
    """What stops the project, and what it has only a benchmark's stand-in for."""
    found: list[Json] = [
        {"key": key, "text": _NEEDS[key], "is_required": True} for key in stage.needs
    ]
    table = stage.table
    if not (stage.error or table.keys() & {"case", "system", "radius"}):
        given = {*table, *(["turbine-type"] if "types" in table else [])}
        missing = (key for key in _STAND_INS if key not in given)
        found += [{"key": key, "text": _STAND_INS[key], "is_required": False} for key in missing]
    return found


def form(
    stage: Stage,
    base: Table | None,
    count: int | None,
    waiting: Mapping[str, Change],
    remarks: Mapping[str, str],
) -> list[Json]:
    """`base` is the table that a scenario changes, and `count` that of the layout."""
    table = stage.table | ({"turbines": count} if count and "turbines" in stage.table else {})
    declared = fields.fields_of(table)
    messages = _messages(stage, declared, remarks)
    groups: dict[str, list[Json]] = {title: [] for title in _GROUPS}
    for key, option in declared.items():
        field = _field(key, option, table) | {"messages": messages[key]}
        if base is not None:
            field["is_changed"] = fields.value_at(table, key) != fields.value_at(base, key)
        if change := waiting.get(key):
            field["refused"] = {"text": change.text, "error": with_field_names(change.error)}
            field["value"] = change.text if change.is_typed else field["value"]
        groups.setdefault(option.group, []).append(field)
    return [
        {"title": title, "fields": own, "facts": [f._asdict() for f in _facts(title, stage)]}
        for title, own in groups.items()
    ]


def _field(key: str, option: Option, table: Table) -> Json:
    value = fields.value_at(table, key)
    takes_files = option.kind in fields.FILES
    choices = list(option.choices)
    if key == "turbine-type":
        choices += as_entries("types", table.get("types"))
    entries = fields.listed_entries(option, value, [choice.lower() for choice in choices])
    names = entries if option.kind is Kind.TYPES else list(map(entry_name, entries))
    if option.kind is Kind.RULES:
        rules = enumerate(fields.rules_in(table), 1)
        names = [f"{at}. {rule_name(rule)} ({entry_name(rule['file'])})" for at, rule in rules]
    text = "" if entries else fields.text_of(value, option.kind)
    text = next((choice for choice in choices if choice.lower() == text.lower()), text)
    control: str | None = "text"
    if option.kind is Kind.SWITCH:
        control = "switch"
    elif choices:
        control = "choice"
    elif takes_files and "|" not in option.metavar and option.kind is not Kind.RULES:
        control = None
    hint = next((text for word, text in _SUFFIX_HINTS.items() if f"@{word}" in option.metavar), "")
    return {
        "key": key,
        "label": option.title,
        "unit": option.unit,
        "help": _help(option),
        "placeholder": option.default or _placeholder(option),
        "control": control,
        "choices": choices + ([text] if choices and text and text not in choices else []),
        "value": text if value is not False else "",
        "takes_files": takes_files,
        "entries": [
            {
                "id": entry_id(entry),
                "name": name,
                "suffix": entry_suffix(entry),
                "hint": hint if isinstance(entry, str) else "",
            }
            for entry, name in zip(entries, names, strict=True)
        ],
        "is_leading": option.is_leading,
    }


@lru_cache(512)
def _help(option: Option) -> str:
    """Without the sentences on how to write it on a command line."""
    if option.kind is Kind.TYPES:
        return "Type a name to add a copy of the main turbine, and then change its fields below."
    if option.kind is Kind.RULES:
        return "Give a file, or type a name to copy the last rule. Then change its fields below."
    sentences = (one.removesuffix(".") for one in option.help.split(". "))
    kept = [
        one
        for one in sentences
        if one and not one.startswith(("Repeat", "Append", "A project", "--no-"))
    ]
    several = ["Separate several with a semicolon"] if option.kind is Kind.TEXTS else []
    return with_field_names("".join(f"{one}. " for one in kept + several).strip())


def _placeholder(option: Option) -> str:
    hints = {
        Kind.PLACES: "x y",
        Kind.PLACE: "x y",
        Kind.TYPES: "name",
        Kind.RULES: "name",
        Kind.LENGTH: "260, 2D or 1.1H",
        Kind.NUMBERS_OR_PATH: "dB(A)",
    }
    return hints.get(option.kind, "")


def _messages(
    stage: Stage, declared: Mapping[str, Option], remarks: Mapping[str, str]
) -> dict[str, list[Json]]:
    """A warning stands beside the field that settles it, and a note beside what it is about."""
    messages: dict[str, list[Json]] = defaultdict(list)
    for notice in stage.notices:
        is_warning = notice.level is Level.WARNING
        named = keys_named_in(notice)
        keys = [*named, key_of(notice.topic)] if is_warning else [key_of(notice.topic), *named]
        key = next((key for key in keys if key in declared), "name")
        messages[key].append({"text": with_field_names(notice), "is_warning": is_warning})
    for key, text in remarks.items():
        messages[key].append({"text": with_field_names(text), "is_warning": True})
    return messages


@lru_cache(64)
def _facts(group: str, stage: Stage) -> list[Fact]:
    return list(_understood(group, stage))


def _understood(group: str, stage: Stage) -> Iterator[Fact]:
    """How the inputs were understood, as `inspect` says it."""
    inspection = stage.inspection
    if inspection:
        own = {
            "Site": inspection.site_facts,
            "Turbine": inspection.turbine_facts,
            "Wind": inspection.wind_facts,
        }
        yield from own[group]() if group in own else ()
    if problem := stage.problem:
        if group == "Wakes":
            yield Fact("Wake model", problem.wake.title)
        of_problem = {
            "Wakes": inputs.wake_facts,
            catalog.CONSTRAINTS: inputs.constraint_facts,
            catalog.LossOptions.GROUP: inputs.loss_facts,
            catalog.CostOptions.GROUP: cost_inputs,
        }
        yield from of_problem[group](problem) if group in of_problem else ()
