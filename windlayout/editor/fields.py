"""The fields of the form, which follow from the option catalogue, and what is typed into them.

A field's key is that of the project file. An entry of a table has a dotted one, as costs.currency.
"""

import re
from collections.abc import Collection
from typing import Any

from windlayout.editor.tables import KEEP_NONE, as_entries, entries_in, with_value
from windlayout.inputs.assembly.cases import DEFAULT_TURBINE
from windlayout.inputs.formats.tables.numbers import ambiguous_mark, numbers_in, parse_number
from windlayout.inputs.options import catalog
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.inputs.options.exclusion_rules import rule_name, rule_table
from windlayout.inputs.options.given import is_none
from windlayout.inputs.options.project import Table
from windlayout.inputs.options.turbine_types import type_tables
from windlayout.support.errors import InputError

FILES = (Kind.PATH, Kind.PATHS, Kind.PARTS, Kind.NUMBERS_OR_PATH, Kind.PLACES, Kind.RULES)
_MAY_BE_NUMBERS = (Kind.LENGTH, Kind.NUMBER_OR_TEXT, Kind.SHARES, Kind.NUMBERS_OR_PATH)
_MOST_LETTERS = 2000
_USUAL_LOSSES = ("availability", "electrical", "turbine-performance", "environmental", "other")
_UNCERTAINTIES = {
    "wind": ("Uncertainty of the wind", "The standard deviation of the mean speed, such as 4%."),
    "energy": ("Other uncertainty", "The standard deviation of all else, as energy, such as 5%."),
}
_COST_FIGURES = {
    "currency": (Kind.TEXT, "Currency", "Its sign. No figure is converted."),
    "turbine-per-kw": (Kind.NUMBER, "Turbine, per kW", ""),
    "foundation-per-kw": (Kind.NUMBER, "Foundation, per kW", ""),
    "foundation-curve": (Kind.FIGURES, "Foundation by depth", "Depths and costs: 10:2e6; 50:3e6"),
    "assumed-depth": (Kind.NUMBER, "Assumed depth", "In metres, where there is no bathymetry."),
    "other-per-kw": (Kind.NUMBER, "Other capital, per kW", ""),
    "fixed-capital": (Kind.NUMBER, "Fixed capital", "What does not grow with the farm."),
    "road-per-m": (Kind.NUMBER, "Road, per metre", ""),
    "operations-per-kw-year": (Kind.NUMBER, "Operations, per kW a year", ""),
    "fixed-charge-rate": (
        Kind.SHARES,
        "Fixed charge rate",
        "The capital's yearly cost, such as 7%.",
    ),
}
_OF_A_TYPE = {
    "turbine": "turbine_type",
    "rated-power": "rated_power",
    "rotor-diameter": "rotor_diameter_m",
    "hub-height": "hub_height_m",
    "sound-power": "sound_power",
    "turbine-mode": "turbine_mode",
    "modes": "modes",
}
"""The keys of a type, and the options that say the same of the main turbine."""
_OF_A_RULE = {
    "name": (Kind.TEXT, "What maps and violations call the rule."),
    "layer": (Kind.TEXT, "Use only this layer of the file."),
    "where": (Kind.TEXTS, "Use only the matching features, such as kind=road."),
    "buffer": (Kind.LENGTH, "A length, or the name of a field that gives each feature its own."),
}


def fields_of(table: Table) -> dict[str, Option]:
    fields: dict[str, Option] = {}
    for option in (*catalog.PROBLEM.values(), catalog.KEYS["layers"]):
        if option.in_project:
            fields[option.key] = option
            own = _entry_fields(option.key, table)
            fields |= {key: one._replace(group=option.group) for key, one in own.items()}
    return fields


def _entry_fields(key: str, table: Table) -> dict[str, Option]:
    def field(kind: Kind, label: str, text: str) -> Option:
        return Option(kind, "", label=label, help=text)

    if key == "costs":
        return {f"costs.{name}": field(*parts) for name, parts in _COST_FIGURES.items()}
    if key == "losses":
        given = table.get(key)
        names = dict.fromkeys([*_USUAL_LOSSES, *(as_entries(key, given) if given else ())])
        losses = {
            f"losses.{name}": field(Kind.SHARES, f"Loss: {name.replace('-', ' ')}", "Such as 3%.")
            for name in names
        }
        return losses | {
            f"uncertainty.{n}": field(Kind.SHARES, *t) for n, t in _UNCERTAINTIES.items()
        }
    if key == "exclusions":
        return {
            f"{key}.{at}.{inner}": field(kind, f"Rule {at + 1}: {inner}", text)
            for at in range(len(entries_in(table.get(key))))
            for inner, (kind, text) in _OF_A_RULE.items()
        }
    if key != "types":
        return {}
    fields = {}
    for name in as_entries(key, table.get(key)):
        own = {inner: catalog.PROBLEM[keyword] for inner, keyword in _OF_A_TYPE.items()}
        own["turbine-per-kw"] = field(Kind.NUMBER, "Price per kW", "")
        for inner, option in own.items():
            label = f"{name}: {option.title.lower()}"
            fields[f"types.{name}.{inner}"] = option._replace(label=label, is_leading=False)
    return fields


def _path(key: str) -> list[str]:
    """A type's name may hold a dot."""
    top, _, rest = key.partition(".")
    if not rest:
        return [top]
    return [top, *(rest.rsplit(".", 1) if top in ("types", "exclusions") else [rest])]


def _type_table(name: str, entry: Any) -> Table:
    (table,) = type_tables({name: entry}).values()
    return {key.replace("_", "-"): value for key, value in table.items() if value is not None}


def rules_in(table: Table) -> list[Table]:
    """The exclusion rules, each with its keys in their usual spelling."""
    rules = map(rule_table, entries_in(table.get("exclusions")))
    return [{k: list(v) if k == "where" else v for k, v in rule.items()} for rule in rules]


def value_at(table: Table, key: str) -> Any:
    top, *inner = _path(key)
    value = table.get(top)
    if top == "exclusions" and inner:
        return dict(enumerate(rules_in(table))).get(int(inner[0]), {}).get(inner[1])
    if top == "costs":
        return as_entries(top, value).get(inner[0] if inner else "preset")
    if not inner:
        return None if isinstance(value, dict) and top == "losses" else value
    entry = as_entries(top, value).get(inner[0]) if top != "losses" or type(value) is dict else None
    return _type_table(inner[0], entry).get(inner[1]) if entry and inner[1:] else entry


def with_value_at(table: Table, key: str, value: Any) -> Table:
    top, *inner = _path(key)
    if top == "exclusions" and inner:
        return _with_rule_value(table, int(inner[0]), inner[1], value)
    entries = as_entries(top, table.get(top))
    if top == "costs" and not inner and value is not None:
        inner = ["preset"]
    if not inner:
        return with_value(table, top, value)
    if inner[1:]:
        if inner[0] not in entries:
            raise InputError(f"there is no turbine type {inner[0]}")
        own = _type_table(inner[0], entries[inner[0]]) | {inner[1]: value}
        value = {name: entry for name, entry in own.items() if entry is not None}
    entries = {name: one for name, one in (entries | {inner[0]: value}).items() if one is not None}
    return with_value(
        table, top, entries["preset"] if entries.keys() == {"preset"} else entries or None
    )


def _with_rule_value(table: Table, at: int, key: str, value: Any) -> Table:
    rules = entries_in(table.get("exclusions"))
    if at >= len(rules):
        raise InputError("there is no such rule")
    rules[at] = {k: v for k, v in (rules_in(table)[at] | {key: value}).items() if v is not None}
    return with_value(table, "exclusions", rules)


def with_new_rule(table: Table, name: str) -> Table:
    """It starts as a copy of the last one, since several rules often share a file."""
    if not (rules := rules_in(table)):
        raise InputError("give the first rule its file")
    if name in map(rule_name, rules):
        raise InputError(f"there is already a rule named {name}")
    own = entries_in(table["exclusions"])
    return with_value(table, "exclusions", [*own, rules[-1] | {"name": name}])


def with_new_type(table: Table, name: str) -> Table:
    """It starts as a copy of the main turbine, and must not take that one's place."""
    if name.casefold() in map(str.casefold, as_entries("types", table.get("types"))):
        raise InputError(f"there is already a type named {name}")
    own = {inner: table.get(catalog.PROBLEM[keyword].key) for inner, keyword in _OF_A_TYPE.items()}
    own = {inner: value for inner, value in own.items() if value is not None}
    types = as_entries("types", table.get("types"))
    start = own.get("turbine") or next(iter(types), None)
    if start in types:
        own = _type_table(start, types[start])
    elif start is None:
        own |= {"turbine": DEFAULT_TURBINE}
        if not table.keys() & {"case", "system"}:
            table = table | {"turbine-type": DEFAULT_TURBINE}
    return with_value(table, "types", types | {name: own})


def text_of(value: Any, kind: Kind) -> str:
    """A value as it would be typed."""
    if value is None:
        return ""
    if isinstance(value, list):
        joint = "; " if kind in (Kind.TEXTS, Kind.FIGURES) else ", "
        pairs = (
            ":".join(text_of(n, kind) for n in one) if type(one) is list else one for one in value
        )
        return joint.join(text_of(one, kind) for one in pairs)
    if isinstance(value, dict):
        if kind is Kind.CABLES and "price" in value:
            return f"{value.get('turbines') or str(value.get('mva')) + 'MVA'}:{value['price']}"
        return ", ".join(f"{key}:{text_of(entry, kind)}" for key, entry in value.items())
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def typed_value(key: str, option: Option, text: str) -> Any:
    """What a project file would hold for this text. None unsets the key."""
    text = " ".join(text.split())
    if len(text) > _MOST_LETTERS or not text.isprintable():
        raise InputError("that text is too long, or has characters that cannot be printed")
    if not text or (is_none(text) and key not in KEEP_NONE):
        return None
    if option.kind is Kind.SWITCH:
        return True
    if option.kind is Kind.TEXTS:
        return [entry.strip() for entry in text.split(";") if entry.strip()] or None
    if option.kind is Kind.FIGURES and "." in key:
        return [[_number(n, option) for n in pair.split(":")] for pair in text.split(";") if pair]
    if option.kind in (Kind.NUMBER, Kind.COUNT):
        return _number(text, option)
    if option.kind is Kind.PLACES and len(numbers_in(text)) != 2:
        raise InputError("give a place as its x and y, such as 533300 5721200")
    is_plain_number = re.fullmatch(r"\d{1,15}(\.\d+)?", text)
    return _number(text, option) if is_plain_number and option.kind in _MAY_BE_NUMBERS else text


def _number(text: str, option: Option) -> int | float:
    bare = text.strip().removesuffix(option.unit or " ").strip()
    if ambiguous_mark(bare) == ",":
        raise InputError(
            f"{bare} could mean two numbers; write it without the comma, or with a point"
        )
    number = parse_number(bare)
    if number is None or abs(number) > 1e15 or (option.kind is Kind.COUNT and number % 1):
        kind = Kind.COUNT if option.kind is Kind.COUNT else Kind.NUMBER
        raise InputError(f"{text!r:.40} is not {kind.value}")
    return int(number) if number.is_integer() else number


def listed_entries(option: Option, value: Any, names: Collection[str]) -> list[Any]:
    """The files, shapes, places and types that a field lists. `names` are what it can choose."""
    if option.kind is Kind.TYPES:
        return list(as_entries("types", value))
    if option.kind is Kind.RULES:
        return [str(at) for at in range(len(entries_in(value)))]
    if option.kind not in FILES:
        return []
    if option.kind is Kind.NUMBERS_OR_PATH:
        return [value] if isinstance(value, str) and not numbers_in(value) else []
    is_name = str(value).lower() in names
    return [] if option.choices and is_name else entries_in(value)
