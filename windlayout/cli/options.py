"""Turning a command's options into a problem."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from windlayout.cli.console import note
from windlayout.cli.repeats import option_notices
from windlayout.inputs.options.catalog import OPTIONS, PROBLEM, SEARCH
from windlayout.support.errors import InputError
from windlayout.support.notices import (
    CHECKED_AGAIN,
    InputWarning,
    Notice,
    about,
    notes_and_warnings,
    on_topic,
    refuse_warnings,
)
from windlayout.support.wording import command_text, counted

if TYPE_CHECKING:
    from windlayout.domain.layout import Layout
    from windlayout.domain.network import Network
    from windlayout.inputs.assembly.loader import Loader
    from windlayout.problem import Problem
    from windlayout.run import Run

Options = dict[str, Any]
"""Option values by keyword. What was given neither as a flag nor in a file is absent."""


def with_files(flags: Options) -> Options:
    """The flags over their settings and project files.

    A switch that is off was not given, unless it has a flag that turns it off.
    """
    from windlayout.inputs.options.project import resolved

    given = {name: None if value is False else value for name, value in flags.items()}
    given |= {n: "none" for n, one in PROBLEM.items() if one.has_off_flag and flags.get(n) is False}
    return resolved(given, option_notices().append)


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


class Opened(NamedTuple):
    problem: "Problem"
    layout: "Layout"
    """In the site's metres."""
    loader: "Loader | None"
    """None for a run that the options leave as it is."""


def build_problem(options: Options, turbines: int | None, said: Collection[str] = ()) -> "Problem":
    """The notes and warnings that have been `said` are not printed again."""
    from windlayout.inputs.assembly.loader import Loader

    loader = Loader(options | {"turbines": turbines}, option_notices())
    problem = loader.problem()
    tell([line for line in loader.lines if line not in said], options)
    return problem


def problem_and_initial(options: Options) -> tuple["Problem", "Layout | None"]:
    """If need be the initial layout gives the turbine count, and a run file the whole problem."""
    from windlayout.inputs.options.merging import names_a_site
    from windlayout.running.driver import require_site
    from windlayout.store.run_file import is_run_file, load_run

    path = options.get("initial")
    if path is None:
        return build_problem(options, options.get("turbines")), None
    # A project with a site, a case and a plant are each a whole problem.
    flags = click.get_current_context().params
    is_reshaped = flags.get("radius_m") is not None or flags.get("boundary") is not None
    is_whole = names_a_site(options) and ("project" in options or not is_reshaped)
    if is_whole or not is_run_file(path):
        return _of_file(path, options, is_initial=True)[:2]
    run = load_run(path)
    if not is_reshaped:
        require_site(run.problem, path)
    return _of_run(path, run, options)[:2]


def opened_layout(
    path: str,
    options: Options,
    is_count_given: bool,
    stored: "Run | None",
    wants_series: bool = False,
) -> Opened:
    """A caller that `wants_series` must itself warn of --columns that no file had."""
    if stored is None:
        return _of_file(path, options, False, is_count_given, wants_series)
    count = _own_count(path, len(stored.xy_m), options, is_count_given)
    return _of_run(path, stored, options | {"turbines": count}, wants_series)


def _own_count(path: str, count: int, options: Options, is_count_given: bool) -> int:
    if options.get("turbines", count) != count:
        mismatch = f"{path} has {counted(count, 'turbine')}, not {options['turbines']}"
        if is_count_given:
            raise InputError(mismatch)
        note(f"{mismatch} as in the project")
    return count


def _of_file(
    path: str,
    options: Options,
    is_initial: bool,
    is_count_given: bool = False,
    wants_series: bool = False,
) -> Opened:
    from windlayout.inputs.assembly.implied_site import implied_site
    from windlayout.inputs.assembly.layouts import read_layout
    from windlayout.inputs.assembly.loader import Loader, with_notices
    from windlayout.inputs.assembly.placing_layouts import layout_of_points
    from windlayout.inputs.formats.naming import ColumnNames
    from windlayout.inputs.options.merging import names_a_site
    from windlayout.problem import without_layout

    lines = [*option_notices()]
    names = ColumnNames(options.get("columns", ()))
    points = read_layout(path, names, on_topic("initial", lines.append), options.get("types", ()))
    if is_initial:
        is_counted = options.keys() & {"case", "capacity"}
        count = options.get("turbines", None if is_counted else len(points.xy))
    else:
        count = _own_count(path, len(points.xy), options, is_count_given)
        if not names_a_site(options):
            options.update(implied_site(path, points, options, lines.append))
    loader = Loader(options | {"turbines": count}, lines, names, wants_series)
    problem = without_layout(loader.problem())
    layout = layout_of_points(path, points, problem, loader.context, is_initial)
    tell(loader.lines, options)
    return Opened(with_notices(problem, loader.lines), layout, loader)


def _of_run(path: str, run: "Run", options: Options, wants_series: bool = False) -> Opened:
    from windlayout.inputs.assembly.changing import changed, is_changed_by
    from windlayout.inputs.assembly.layouts import UNFINISHED_NOTE
    from windlayout.inputs.assembly.loader import notices_of, with_notices
    from windlayout.inputs.assembly.placing_layouts import carried_over
    from windlayout.problem import fleet_of, remember_energy, without_layout

    base = run.problem
    lines = [*option_notices()]
    if not run.finished:
        about(path, lines.append)(Notice(UNFINISHED_NOTE, CHECKED_AGAIN))
    if wants_series or is_changed_by(base, options):
        problem, loader = changed(base, options, lines, wants_series)
        layout = carried_over(run.layout, base.site.crs, problem, options, loader.context)
        lines = loader.lines
    else:
        problem = base
        loader = None
        layout = run.layout
        lines = [*notices_of(base), *lines]
    tell(lines, options, known=base.notices)
    problem = with_notices(without_layout(problem), lines)
    if run.energy.curtailed and loader is None:  # A run keeps its modes and stops.
        remember_energy(problem, fleet_of(problem, layout), run.energy)
    return Opened(problem, layout, loader)


def _of_project(path: str, run: "Run", options: Options, is_count_given: bool) -> Opened:
    """The run gives only its layout, since the project may have dropped some of its inputs."""
    from windlayout.inputs.assembly.loader import Loader, with_notices
    from windlayout.inputs.assembly.placing_layouts import carried_over
    from windlayout.problem import without_layout

    count = _own_count(path, len(run.xy_m), options, is_count_given)
    loader = Loader(options | {"turbines": count}, option_notices())
    problem = without_layout(loader.problem())
    layout = carried_over(run.layout, run.problem.site.crs, problem, options, loader.context)
    tell(loader.lines, options)
    return Opened(with_notices(problem, loader.lines), layout, loader)


def problem_of_layout(
    path: str,
    options: Options,
    is_count_given: bool,
    stored: "Run | None",
    is_of_project: bool = False,
) -> tuple["Problem", "Layout", "Network | None"]:
    """A layout with its problem, and with a run's cables if they still apply."""
    from windlayout.evaluation import fleet_in
    from windlayout.problem import fleet_of, routing_key

    if stored and is_of_project:
        problem, layout, _ = _of_project(path, stored, options, is_count_given)
    else:
        problem, layout, _ = opened_layout(path, options, is_count_given, stored)
    if stored is None or not stored.network or not stored.network.starts_at(layout.xy_m):
        return problem, layout, None
    then = routing_key(stored.problem, fleet_in(stored))
    is_current = routing_key(problem, fleet_of(problem, layout)) == then
    return problem, layout, stored.network if is_current else None


def require_run_file_name(path: str | Path) -> None:
    if Path(path).suffix.lower() == ".html":
        raise InputError(f"{path}: --out names the run file, which ends in .h5")


def command_line(*command: str, **changed: Any) -> str:
    """The present options as this command, so that a report can say how to repeat its run."""
    given = click.get_current_context().params | changed
    words = ["windlayout", *command]
    for name in (*PROBLEM, *SEARCH, "settings", "initial"):
        option = OPTIONS[name]
        value = given.get(name)
        if value is True:
            words.append(option.flag)
        elif value is not None and value is not False:
            for entry in value if isinstance(value, tuple) else [value]:
                text = str(entry).removesuffix(".0") if isinstance(entry, float) else str(entry)
                words += [option.flag, text]
    return command_text(words)
