"""Turning a command's options into a problem."""

import shlex
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from windlayout.cli.console import note
from windlayout.cli.repeats import repeat_warnings
from windlayout.inputs.options.catalog import OPTIONS, PROBLEM, SEARCH
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, notes_and_warnings, on_topic, refuse_warnings
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.domain.layout import Layout
    from windlayout.domain.network import Network
    from windlayout.inputs.assembly.loader import Loader
    from windlayout.inputs.formats.tables.points import Points
    from windlayout.problem import Problem
    from windlayout.run import Run

Options = dict[str, Any]
"""Option values by keyword. What was given neither as a flag nor in a file is absent."""


class LayoutFile(NamedTuple):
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


class Built(NamedTuple):
    problem: "Problem"
    layout: "Layout | None"
    """In the site's metres."""
    loader: "Loader"


def build_problem(
    options: Options,
    turbines: int | None,
    base: "Problem | None" = None,
    layout: LayoutFile | None = None,
    is_initial: bool = False,
    reads_more: bool = False,
    said: Collection[str] = (),
) -> Built:
    """An initial layout's turbines are to move, so their sizes make no types of their own.

    A caller that `reads_more` tables must itself warn of --columns that none of them had.
    The notes and warnings that have been `said` are not printed again.
    """
    from windlayout.inputs.assembly.loader import Loader, with_notices

    lines = [*repeat_warnings(), *(layout.lines if layout else ())]
    loader = Loader(options | {"turbines": turbines}, base, lines)
    problem = loader.problem(reads_more=reads_more)
    turbines_table = None
    if layout:
        problem, turbines_table = loader.with_layout(
            problem, layout.path, layout.points, is_initial
        )
    tell([line for line in loader.lines if line not in said], options, base.notices if base else ())
    return Built(with_notices(problem, loader.lines), turbines_table, loader)


def read_layout_file(path: str, options: Options) -> LayoutFile:
    from windlayout.inputs.assembly.layouts import read_layout
    from windlayout.inputs.formats.naming import ColumnNames

    lines: list[str] = []
    names = options.get("columns") or ColumnNames()
    return LayoutFile(path, read_layout(path, names, on_topic("initial", lines.append)), lines)


def problem_and_initial(options: Options) -> tuple["Problem", "Layout | None"]:
    """If need be the initial layout gives the turbine count, and a run file the whole problem."""
    from windlayout.running.driver import require_site
    from windlayout.store.run_file import is_run_file, load_run

    path, turbines = options.get("initial"), options.get("turbines")
    if path is None:
        return build_problem(options, turbines)[:2]
    layout = read_layout_file(path, options)
    base = load_run(path).problem if is_run_file(path) and not names_a_site(options) else None
    if base:
        require_site(base, path)
    if turbines is None and "case" not in options:
        turbines = len(layout.points.xy)
    return build_problem(options, turbines, base, layout, is_initial=True)[:2]


def built_for_layout(
    path: str,
    options: Options,
    is_count_given: bool,
    stored: "Run | None",
    reads_more: bool = False,
) -> Built:
    from windlayout.inputs.assembly.implied_site import implied_site

    layout, base = read_layout_file(path, options), stored.problem if stored else None
    count = len(layout.points.xy)
    if options.get("turbines", count) != count:
        mismatch = f"{path} has {counted(count, 'turbine')}, not {options['turbines']}"
        if is_count_given:
            raise InputError(mismatch)
        note(f"{mismatch} as in the project")
    if stored is None and not names_a_site(options):
        base = implied_site(path, layout.points, options, layout.lines.append)
    return build_problem(options, count, base, layout, reads_more=reads_more)


def problem_of_layout(
    path: str, options: Options, is_count_given: bool, stored: "Run | None"
) -> tuple["Problem", "Layout", "Network | None"]:
    """A layout with its problem, and with a run's cables if they still apply."""
    from windlayout.evaluation import fleet_in
    from windlayout.problem import fleet_of, routing_key

    problem, layout, _ = built_for_layout(path, options, is_count_given, stored)
    assert layout is not None
    if stored is None or not stored.network or not stored.network.starts_at(layout.xy_m):
        return problem, layout, None
    then = routing_key(stored.problem, fleet_in(stored))
    is_current = routing_key(problem, fleet_of(problem, layout)) == then
    return problem, layout, stored.network if is_current else None


def names_a_site(options: Options) -> bool:
    return any(option.one_of == "site" and name in options for name, option in PROBLEM.items())


def require_run_file_name(path: str | Path) -> None:
    if Path(path).suffix.lower() == ".html":
        raise InputError(f"{path}: --out names the run file, which ends in .h5")


def command_line(*command: str, **changed: Any) -> str:
    """The present options as this command, so that a report can say how to repeat its run."""
    given, words = click.get_current_context().params | changed, ["windlayout", *command]
    for name in (*PROBLEM, *SEARCH, "settings", "initial"):
        option, value = OPTIONS[name], given.get(name)
        if value is True:
            words.append(option.flag)
        elif value is not None and value is not False:
            for entry in value if isinstance(value, tuple) else [value]:
                text = str(entry).removesuffix(".0") if isinstance(entry, float) else str(entry)
                words += [option.flag, text]
    return shlex.join(words)
