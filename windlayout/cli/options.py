"""From a command's options into the library."""

import shlex
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from windlayout.cli.console import note
from windlayout.inputs.options.catalog import OPTIONS, PROBLEM, SEARCH
from windlayout.inputs.options.declaration import Kind
from windlayout.support.notices import InputWarning, notes_and_warnings, refuse_warnings

if TYPE_CHECKING:
    from windlayout.inputs.formats.tables.points import Points
    from windlayout.problem import Problem
    from windlayout.support.arrays import Floats

Options = dict[str, Any]
"""By keyword. What was given neither as a flag nor in a file is absent."""


class Layout(NamedTuple):
    path: str
    points: "Points"
    lines: list[str]
    """Its notes and warnings."""


def with_files(flags: Options) -> Options:
    """The flags over their settings and project files. A switch that is off was not given."""
    from windlayout.inputs.options.project import resolved

    return resolved({name: None if on is False else on for name, on in flags.items()}, note)


def tell(lines: list[str], options: Options, known: Iterable[str] = ()) -> None:
    """Print the notes that are not `known`, and then every warning; or stop at one if strict."""
    notices, warnings = notes_and_warnings(lines)
    if options.get("strict"):
        refuse_warnings(warnings)
    for line in (
        *(notice for notice in notices if notice not in known),
        *map(InputWarning, warnings),
    ):
        note(line)


def build_problem(
    options: Options,
    turbines: int | None,
    base: "Problem | None" = None,
    layout: "Layout | None" = None,
) -> tuple["Problem", "Floats | None"]:
    """With the layout in the site's metres, if there is one."""
    from dataclasses import replace

    from windlayout.inputs.assembly.loader import Loader
    from windlayout.inputs.assembly.locating import points_on_site

    loader = Loader(options | {"turbines": turbines}, base, [])
    problem, xy_m, lines = loader.problem(), None, []
    if layout:
        lines = list(layout.lines)
        xy_m = points_on_site(
            layout.path, layout.points, problem.site, options.get("crs"), lines.append
        )
    tell([*lines, *loader.lines], options, base.notices if base else ())
    return replace(problem, warnings=problem.warnings + notes_and_warnings(lines)[1]), xy_m


def read_layout_file(path: str) -> Layout:
    from windlayout.inputs.assembly.layouts import read_layout

    lines: list[str] = []
    return Layout(path, read_layout(path, lines.append), lines)


def problem_and_initial(options: Options) -> tuple["Problem", "Floats | None"]:
    """If need be the initial layout gives the turbine count, and a run file the whole problem."""
    from windlayout.store.run_file import is_run_file, load_run

    path, turbines = options.get("initial"), options.get("turbines")
    if path is None:
        return build_problem(options, turbines)
    layout = read_layout_file(path)
    base = load_run(path).problem if is_run_file(path) and not names_a_site(options) else None
    if turbines is None and "case" not in options:
        turbines = len(layout.points.xy)
    return build_problem(options, turbines, base, layout)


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
