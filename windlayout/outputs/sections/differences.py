"""What differs between the inputs of several layouts, in words that need no manual."""

from collections.abc import Sequence
from typing import Any

from windlayout.evaluation import Evaluation
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.outputs.sections.inputs import input_facts
from windlayout.problem import inputs_of
from windlayout.run import search_of
from windlayout.support.input_file import InputFile, Resolved

Described = dict[str, tuple[str, Any]]
"""By the name of an input: its value in words, and what tells it from another value."""

_NO_INPUTS = ("name", "scenario", "turbines")
"""The count has a column of its own."""
_TITLES = {name: option.title for name, option in PROBLEM.items() if name not in _NO_INPUTS}
_TITLES |= {
    "uncertainty": "Uncertainty",
    "lifted_zones": "Zones removed",
    "released_turbines": "Existing turbines unlocked",
}


def differences(evaluations: Sequence[Evaluation]) -> list[str]:
    """Each differs from the first, which gives its own values of all those inputs."""
    each = [inputs_of(one.problem) for one in evaluations]
    has_inputs = all(inputs and not inputs.get("is_from_parts") for inputs in each)
    described = [(_given if has_inputs else _resolved)(one) for one in evaluations]
    if any(run.settings.objective == "cost" for run in map(search_of, evaluations) if run):
        for own, run in zip(described, map(search_of, evaluations), strict=True):
            own |= {"Designed for": (run.settings.objective,) * 2} if run else {}
    first = described[0]
    changed = [[n for n in first | own if first.get(n) != own.get(n)] for own in described]
    changed[0] = [name for name in first if any(name in names for names in changed)]
    return [
        "; ".join(f"{name}: {_words(own.get(name), first.get(name))}" for name in names)
        for own, names in zip(described, changed, strict=True)
    ]


def _words(own: tuple[str, Any] | None, first: tuple[str, Any] | None) -> str:
    if own is None:
        return "not given"
    is_namesake = first and own != first and own[0] == first[0]
    return f"{own[0]} (changed)" if is_namesake else own[0]


def _resolved(evaluation: Evaluation) -> Described:
    """A problem that holds no inputs is described by its finished parts."""
    facts = input_facts(evaluation.problem)
    texts = {fact.label: fact.value for fact in facts}
    texts["Turbine"] = texts.pop("Turbines").partition(" × ")[2]
    return {label: (text, text) for label, text in texts.items()}


def _given(evaluation: Evaluation) -> Described:
    problem = evaluation.problem
    inputs = inputs_of(problem) or {}
    names = {"wake": problem.wake.title, "turbine_type": problem.turbine.name}
    described = {}
    for name, title in _TITLES.items():
        if (value := inputs.get(name)) is None:
            continue
        if name in ("lifted_zones", "released_turbines"):
            described[title] = str(len(value)), value
        elif isinstance(value, dict) and name != "types":
            for key, entry in value.items():
                part = "" if key == "preset" else f", {key.replace('_', ' ')}"
                described[title + part] = _text(entry), _identity(entry)
        else:
            unit = PROBLEM[name].unit if name in PROBLEM else ""
            text = names.get(name) or f"{_text(value)} {unit}".strip().replace(" °", "°")
            described[title] = text, _identity(value)
    return described


def _text(value: Any) -> str:
    if isinstance(value, InputFile):
        return f"{value.name} ({_text(value.suffixes)})" if value.suffixes else value.name
    if isinstance(value, tuple | dict):
        return ", ".join(map(_text, value))
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _identity(value: Any) -> Any:
    """A file counts by its content, wherever it lay."""
    if isinstance(value, InputFile):
        return value.checksum or value.path, _identity(value.suffixes)
    if isinstance(value, Resolved):
        return value.part.data
    if isinstance(value, dict):
        return {key: _identity(entry) for key, entry in value.items() if entry is not None}
    return tuple(map(_identity, value)) if isinstance(value, tuple) else _text(value).casefold()
