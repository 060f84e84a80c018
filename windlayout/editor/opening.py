"""Opening a project file, a run, a layout or bare options. None of them need be complete."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from windlayout.editor.building import Stages
from windlayout.editor.design import Design
from windlayout.editor.draft import BASE, Draft
from windlayout.editor.project import OpenedRun, Project
from windlayout.editor.shelf import Shelf
from windlayout.editor.stage import Stage
from windlayout.editor.tables import table_of
from windlayout.inputs.assembly.changing import changed, is_changed_by
from windlayout.inputs.assembly.implied_site import implied_site
from windlayout.inputs.assembly.layouts import read_layout
from windlayout.inputs.assembly.older_inputs import inputs_from_parts
from windlayout.inputs.assembly.placing_layouts import carried_over, layout_of_points
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.merging import Values, names_a_site
from windlayout.inputs.options.project import (
    ProjectTables,
    Table,
    key_of,
    read_project,
    resolved,
    values_of,
)
from windlayout.problem import inputs_of, without_layout
from windlayout.search.start import whole_layout
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support.confinement import Confinement, may_read
from windlayout.support.errors import InputError
from windlayout.support.input_file import Resolved, entries_of, files_in
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.wording import counted
from windlayout.support.writing import require_writable

REPORTS = Path("reports")
LAYOUT_KEY = "layout"


class Opened(NamedTuple):
    stages: Stages
    draft: Draft


def new_project(file: Path) -> Opened:
    """Its file is written only when it is saved."""
    shelf = Shelf(require_writable(REPORTS / "probe", force=True).parent, file.parent.name)
    project = Project(file.parent, file, Confinement(Path()), shelf, "windlayout edit")
    return Opened(Stages(project), Draft({}))


def opened(
    layout: str | None, flags: dict[str, Any], command: str, notify: Notify, is_trusted: bool
) -> Opened:
    """What the user names on the command line `is_trusted`, and may lie anywhere."""
    file = Path(flags["project"]) if flags.get("project") else None
    folder = file.parent if file else Path()
    confinement = Confinement(Path(), *([folder] if is_trusted else []))
    project = Project(folder, file, confinement, Shelf(REPORTS, ""), command, layout_file=layout)
    with confinement.applied(is_learning=is_trusted):
        stages, draft = _opened(project, flags, notify, is_trusted)
    require_writable(stages.project.shelf.folder / "probe", force=True)
    return Opened(stages, draft)


def _opened(project: Project, flags: dict[str, Any], notify: Notify, is_trusted: bool) -> Opened:
    tables = read_project(project.file) if project.file else ProjectTables({}, {})
    scenario = _scenario(flags)
    values = resolved(flags | {"scenario": None}, notify)
    layout = project.layout_file
    initial = None if layout or LAYOUT_KEY in tables.base else values.get("initial")
    run_file = layout or (None if names_a_site(values) else initial)
    scenarios = {name: _without_layout(own) for name, own in tables.scenarios.items()}
    if run_file and is_run_file(run_file):
        stages, draft = _of_run(project, run_file, values, flags, notify)
        draft = replace(draft, scenarios=scenarios)
    else:
        draft = Draft(_with_flags(tables.base, values, flags, project.folder), scenarios)
        stages, draft = _of_options(project, draft, layout or initial, values, flags, notify)
    for name, own in {BASE: tables.base, **tables.scenarios}.items():
        with suppress(InputError):  # So that the files of every scenario may be read later.
            values_of(own, project.folder)
        if LAYOUT_KEY in own and not (layout and name == BASE):
            draft = draft.with_design(name, _saved_design(stages, draft, name, own, notify))
    stages.opened = stages.opened or draft.designs.get(BASE)
    stage = stages.of(draft, BASE)
    if stage.error and is_trusted:
        raise InputError(stage.error)
    for line in stage.notices:
        notify(line)
    if not layout:
        name = stage.problem.name if stage.problem else project.folder.resolve().name
        stages.project = replace(stages.project, shelf=Shelf(REPORTS, name))
    return Opened(stages, replace(draft, scenario=scenario))


def _scenario(flags: dict[str, Any]) -> str:
    if not flags.get("scenario"):
        return BASE
    named = {name: flags.get(name) for name in ("project", "scenario")}
    return str(resolved(named, ignore_notice)["scenario"])


def _without_layout(table: Table) -> Table:
    return {key: value for key, value in table.items() if key != LAYOUT_KEY}


def _with_flags(base: Table, values: Values, flags: dict[str, Any], folder: Path) -> Table:
    """A key that no flag has touched stays as the user wrote it."""
    before = table_of(resolved({"project": flags.get("project")}, ignore_notice), folder)
    after = table_of(values, folder)
    table = {key: value for key, value in base.items() if key in after or key not in before}
    return _without_layout(table) | {key: after[key] for key in map(key_of, flags) if key in after}


def _count(path: str, count: int, flags: dict[str, Any]) -> int:
    if flags.get("turbines") not in (None, "none", count):
        raise InputError(f"{path} has {counted(count, 'turbine')}, not {flags['turbines']}")
    return count


def _of_run(
    project: Project, path: str, values: Values, flags: dict[str, Any], notify: Notify
) -> Opened:
    run = load_run(path)
    change = values | {"turbines": _count(path, len(run.xy_m), flags)}
    design = Design.of_run(run)
    problem = run.problem
    if is_changed_by(problem, change):
        problem, loader = changed(problem, change)
        layout = carried_over(run.layout, design.crs, problem, change, loader.context)
        design = replace(design, layout=layout, crs=problem.site.crs)
    problem = without_layout(problem)
    inputs = inputs_of(problem) or inputs_from_parts(problem, {})
    table = table_of(inputs, project.folder)
    if "turbines" in table:
        table.pop("capacity", None)
    held: dict[str, Any] = {
        os.path.abspath(file.location or file.path): file for file in files_in(inputs)
    }
    parts = (one for value in inputs.values() for one in entries_of(value))
    held |= {os.path.abspath(project.folder / p.name): p for p in parts if isinstance(p, Resolved)}
    held = {place: one for place, one in held.items() if may_read(place)}
    folder = REPORTS
    with suppress(InputError):
        folder = require_writable(Path(path).with_suffix(".probe"), force=True).parent
    project = replace(
        project,
        run=OpenedRun(problem, table, held, run.settings.objective),
        shelf=Shelf(folder, Path(path).stem),
    )
    if not run.finished:
        notify(f"{path} is an unfinished run; this is its best layout so far")
    return Opened(Stages(project, design), Draft(table, designs={BASE: design}))


def _of_options(
    project: Project,
    draft: Draft,
    path: str | None,
    values: Values,
    flags: dict[str, Any],
    notify: Notify,
) -> Opened:
    if path is None:
        return Opened(Stages(project), draft)
    points = read_layout(
        path, ColumnNames(values.get("columns", ())), notify, values.get("types", ())
    )
    options = dict(draft.options)
    if project.layout_file:
        project = replace(project, shelf=Shelf(REPORTS, Path(path).stem))
        count = _count(path, len(points.xy), flags)
        options |= {} if "capacity" in options else {"turbines": count}
    elif not options.keys() & {"turbines", "capacity", "case"}:
        options["turbines"] = len(points.xy)
    if project.layout_file and not names_a_site(values):
        implied = implied_site(path, points, values, notify)
        if "boundary" in implied:
            project = replace(project, implied=implied)
        else:
            options |= table_of(implied, project.folder)
    draft = replace(draft, options=options)
    stage = Stages(project).of(draft, BASE)
    design = _of_points(stage, path, points, notify, is_initial=not project.layout_file)
    return Opened(Stages(project, design), draft.with_design(BASE, design))


def _of_points(stage: Stage, path: str, points: Points, notify: Notify, is_initial: bool) -> Design:
    problem = stage.whole
    assert stage.context
    context = stage.context._replace(notify=notify)
    layout = layout_of_points(path, points, problem, context, is_initial)
    return Design.of(problem, whole_layout(problem, layout) if is_initial else layout)


def _saved_design(
    stages: Stages, draft: Draft, scenario: str, table: Table, notify: Notify
) -> Design | None:
    """A project opens even if its layout is gone."""
    try:
        path = values_of({LAYOUT_KEY: table[LAYOUT_KEY]}, stages.project.folder).get(LAYOUT_KEY)
        if path is None:
            return None
        if is_run_file(path):
            return Design.of_run(load_run(path))
        stage = stages.of(draft, scenario)
        points = read_layout(path, ColumnNames(()), notify, stage.table.get("types", ()))
        return _of_points(stage, path, points, notify, is_initial=False)
    except InputError as error:
        notify(InputWarning(f"the layout of {draft.title(scenario)} cannot be opened: {error}"))
        return None
