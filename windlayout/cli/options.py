"""From a command's options into the library."""

import shlex
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli.console import note
from windlayout.inputs.option import Kind
from windlayout.inputs.options import OPTIONS, PROBLEM, SEARCH

if TYPE_CHECKING:
    from windlayout.problem import Problem
    from windlayout.support.arrays import Floats

Options = dict[str, Any]
"""By keyword. What was given neither as a flag nor in a file is absent."""


def with_files(flags: Options) -> Options:
    """The flags over their settings and project files. A switch that is off was not given."""
    from windlayout.inputs.project import resolved

    return resolved({name: None if on is False else on for name, on in flags.items()}, note)


def build_problem(
    options: Options, turbines: int | None, base: "Problem | None" = None
) -> "Problem":
    from windlayout.inputs.loading import Loader

    problem = Loader(options | {"turbines": turbines}, base, []).problem()
    for notice in problem.notices:
        if base is None or notice not in base.notices:
            note(notice)
    return problem


def problem_and_initial(options: Options) -> tuple["Problem", "Floats | None"]:
    """If need be the initial layout gives the turbine count, and a run file the whole problem."""
    from windlayout.inputs.layouts import on_site, read_layout
    from windlayout.store.run_file import is_run_file, load_run

    path, turbines = options.get("initial"), options.get("turbines")
    if path is None:
        return build_problem(options, turbines), None
    points = read_layout(path, note)
    base = load_run(path).problem if is_run_file(path) and not names_a_site(options) else None
    if turbines is None and "case" not in options:
        turbines = len(points.xy)
    problem = build_problem(options, turbines, base)
    return problem, on_site(path, points, problem.site)


def names_a_site(options: Options) -> bool:
    return any(option.one_of == "site" and name in options for name, option in PROBLEM.items())


def command_line(turbines: int | None, seed: int) -> str:
    """The `optimize` command that repeats one run of the present command."""
    given = click.get_current_context().params | {"turbines": turbines, "seed": seed}
    words = ["windlayout", "optimize"]
    for name in (*PROBLEM, *SEARCH, "settings", "initial"):
        option, value = OPTIONS[name], given.get(name)
        if option.kind is Kind.SWITCH:
            words += [option.flag] * bool(value)
        elif value is not None:
            for entry in value if isinstance(value, tuple) else [value]:
                words += [option.flag, str(entry).removesuffix(".0" * isinstance(entry, float))]
    return shlex.join(words)
