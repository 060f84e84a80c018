"""A change to a problem: its inputs and the change are merged, and the problem is built anew."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from windlayout.inputs.assembly.capacity import follows_capacity
from windlayout.inputs.assembly.cases import DEFAULT_TURBINE
from windlayout.inputs.assembly.loader import Loader, notices_of, with_notices
from windlayout.inputs.assembly.older_inputs import inputs_from_parts, warn_of_what_stayed
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.inputs.options.exclusion_rules import rule_name
from windlayout.inputs.options.merging import ADDED, UNSET, Values, merged, names_a_site
from windlayout.inputs.options.record import problem_values
from windlayout.inputs.options.shares import as_given
from windlayout.problem import Problem, inputs_of
from windlayout.support.errors import InputError
from windlayout.support.input_file import FileGoneError, Resolved, entries_of
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notice

_SITES = [name for name, option in PROBLEM.items() if option.one_of == "site"]
_OF_A_PLANT = ("wind", "turbine_type", "hub_height_m", "rotor_diameter_m", "wake", "substation")


class Built(NamedTuple):
    problem: Problem
    loader: Loader


def is_changed_by(problem: Problem, change: Values) -> bool:
    """Whether these options give or unset any input. The problem's own count is no change."""
    names = {*problem_values(change), *(name.partition(".")[0] for name in change.get(UNSET, ()))}
    if change.get("turbines") == problem.turbine_count:
        names.remove("turbines")
    return bool(problem_values(dict.fromkeys(names)))


def changed(
    base: Problem, change: Values, lines: Sequence[str] = (), wants_series: bool = False
) -> Built:
    """`lines` are the notes and warnings so far."""
    inputs = inputs_of(base)
    if inputs is not None or "case" in change:
        try:
            return _built(base, inputs or {}, change, lines, wants_series)
        except FileGoneError as error:
            if error._path != str((inputs or {}).get("system")):
                raise
    problem, loader = _built(base, inputs_from_parts(base, change), change, lines, wants_series)
    if base.constraints and base.inputs is None:
        if base.site.crs != problem.site.crs:
            raise InputError("the base problem's own constraints are in another coordinate system")
        problem = replace(problem, constraints=(*problem.constraints, *base.constraints))
    return Built(problem, loader)


def _built(
    base: Problem, inputs: Values, change: Values, lines: Sequence[str], wants_series: bool
) -> Built:
    lines = [*lines]
    values = _merged(inputs, change, lines)
    if (
        "capacity" in values
        and "turbines" not in change
        and follows_capacity(base, values["capacity"])
    ):
        values.pop("turbines", None)
    replaced = _replaced(inputs, values, change)
    lines[:0] = _standing_notices(base, values, replaced | problem_values(change).keys())

    def build(leftovers: Values) -> Built:
        used = {name: value for name, value in (values | leftovers).items() if value is not None}
        said = [*lines, *_leftover_warnings(used, change, replaced, leftovers)]
        names = ColumnNames(used.get("columns", ()), inherited=inputs.get("columns", ()))
        loader = Loader(used, said, names, wants_series)
        problem = loader.problem()
        if used.get("is_from_parts"):
            warn_of_what_stayed(base, problem, used, change, loader.lines.append)
        return Built(with_notices(problem, loader.lines), loader)

    try:
        return build({})
    except FileGoneError:
        raise
    except InputError:
        for leftovers in _fallbacks(base, values, change, replaced):
            with suppress(InputError):
                return build(leftovers)
        raise


def _merged(inputs: Values, change: Values, lines: list[str]) -> Values:
    """Beyond the plain merge, a run keeps what it took from its case, its plant or a default."""
    if "case" in change:
        return dict(change)
    if "system" in change and "system" not in inputs:
        change = change | {UNSET: (*change.get(UNSET, ()), *_OF_A_PLANT)}
    values = merged(inputs, change, lines.append, "the run's")
    if "system" not in change:
        own = {name: inputs[name] for name in ("case", "system") if name in inputs}
        values |= {name: one for name, one in own.items() if name not in change.get(UNSET, ())}
    if "types" in change and not inputs.keys() & {"types", "turbine_type", "case", "system"}:
        values.setdefault("turbine_type", DEFAULT_TURBINE)
    if _is_anew("keep", change) and "released_turbines" not in change:
        values.pop("released_turbines", None)
    if "lifted_zones" not in change and (lifted := values.pop("lifted_zones", ())):
        given = {
            entry.name for name in ("exclude", "boundary") for entry in entries_of(change.get(name))
        }
        given |= set(map(rule_name, change.get("exclusions", ())))
        values["lifted_zones"] = tuple(key for key in lifted if key[0] not in given)
    return values


def _is_anew(name: str, change: Values) -> bool:
    return name in change.get(UNSET, ()) or (name in change and name not in change.get(ADDED, ()))


def _replaced(inputs: Values, values: Values, change: Values) -> set[str]:
    """The options that are gone, or that now name something else."""
    names = inputs.keys() - values.keys()
    for name in problem_values(change):
        before = entries_of(inputs.get(name))
        now = entries_of(values[name])
        if len(before) != len(now) or not all(map(_is_same, before, now)):
            names.add(name)
    return names


def _is_same(one: object, other: object) -> bool:
    return one.is_same_file(other) if hasattr(one, "is_same_file") else one == other


def _standing_notices(base: Problem, values: Values, given: set[str]) -> list[str]:
    """Those about the run's first layout, or about a finished part, which no reading repeats."""
    outdated = {CHECKED_AGAIN, *given}
    outdated |= {"boundary", "system"} if given & {*_SITES} else set()
    outdated |= {name for name, option in PROBLEM.items() if given & {*option.suits}}

    def stands(topic: str) -> bool:
        is_of_part = any(isinstance(one, Resolved) for one in entries_of(values.get(topic)))
        return topic == "initial" or is_of_part or base.inputs is None

    return [line for line in notices_of(base) if stands(line.topic) and line.topic not in outdated]


def _fallbacks(
    base: Problem, values: Values, change: Values, replaced: set[str]
) -> Iterator[Values]:
    """Ever more of the options that suited what was replaced, each as None or as a stand-in."""
    subjects = replaced | ({"boundary"} if names_a_site(change) else set())
    leftovers: Values = {
        name: None
        for name, option in PROBLEM.items()
        if name in values and name not in change and subjects & {*option.suits}
    }
    if "wind" in replaced:
        if str(values.get("shear")).lower() == "measured" and "shear" not in change:
            leftovers["shear"] = base.shear
        is_measured = str(values.get("turbulence", "measured")).lower() == "measured"
        if base.turbulence and is_measured and not _is_anew("turbulence", change):
            leftovers |= as_given({"turbulence": base.turbulence})
    for count in range(1, len(leftovers) + 1):
        yield from map(dict, combinations(leftovers.items(), count))


def _leftover_warnings(
    values: Values, change: Values, replaced: set[str], leftovers: Values
) -> Iterator[str]:
    for name, value in leftovers.items():
        flag = PROBLEM[name].flag
        if value is None:
            yield Notice(
                f"the run's {flag} does not suit this change, and is dropped", CHECKED_AGAIN
            )
        else:
            yield Notice(
                f"the wind gives no {flag[2:]}, so it is the run's, {value}", CHECKED_AGAIN
            )
    for name, option in PROBLEM.items():
        if name in values and name not in change and option.describes in replaced:
            value = values[name]
            shown = f"{value:g}" if isinstance(value, float) else value
            given = option.flag if isinstance(value, tuple) else f"{option.flag} {shown}"
            subject = PROBLEM[option.describes].flag
            line = f"the run's {given} was given for its former {subject}, and still applies"
            yield InputWarning(f"{line}; give it again, or {option.flag} none", CHECKED_AGAIN)
