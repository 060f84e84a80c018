"""The [[exclusions]] tables of a project file, and the same as texts of a flag."""

import os
from collections.abc import Mapping
from typing import Any

from windlayout.support.errors import InputError
from windlayout.support.input_file import InputFile
from windlayout.support.wording import listed

Rule = dict[str, Any]
"""It has a `file`, and may have the other `_TYPES`."""

_TYPES: dict[str, tuple[type, ...]] = {
    "file": (str, InputFile),
    "layer": (str,),
    "where": (str, list, tuple),
    "buffer": (str, int, float),
    "name": (str,),
}
_MOST_LETTERS = 60


def rule_table(given: Any) -> Rule:
    """
    >>> rule_table("file=plan.gpkg; where=kind=road; buffer=1.1H")
    {'file': 'plan.gpkg', 'where': ('kind=road',), 'buffer': '1.1H'}
    """
    if isinstance(given, str):
        pairs = [part.partition("=")[::2] for part in given.split(";") if part.strip()]
        if not all(value for _, value in pairs):
            raise InputError(
                f"--exclusions must be like file=plan.gpkg;buffer=2D, not {given!r:.60}"
            )
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        raise InputError(f"each of the exclusions must be a table with a file, not {given!r:.60}")
    rule: Rule = {}
    for spelled, value in pairs:
        key = str(spelled).strip().lower()
        if key not in _TYPES:
            raise InputError(
                f"an exclusion rule has the keys {listed(_TYPES)}, and not {spelled!r:.40}; "
                "in a project file, other keys belong above the first [[exclusions]]"
            )
        if value is None:
            continue
        value = value.strip() if isinstance(value, str) else value
        conditions = tuple(value) if isinstance(value, list | tuple) else (value,)
        is_text = key != "where" or all(isinstance(one, str) for one in conditions)
        if type(value) not in _TYPES[key] or not is_text or value == "":
            raise InputError(f"the {key} of an exclusion rule cannot be {value!r:.60}")
        if key in rule and key != "where":
            raise InputError(f"an exclusion rule gives its {key} twice")
        rule[key] = (*rule.get(key, ()), *conditions) if key == "where" else value
    if "file" not in rule:
        raise InputError(f"an exclusion rule needs a file; it has {listed(rule) or 'nothing'}")
    return rule


def rule_name(rule: Rule) -> str:
    """By default a rule is called by what it chooses."""
    chosen = [rule.get("layer") or os.path.basename(str(rule["file"])), *rule.get("where", ())]
    return " ".join(rule.get("name", " ".join(chosen)).split())[:_MOST_LETTERS]
