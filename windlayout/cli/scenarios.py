"""`windlayout sweep` without counts, which designs each scenario of a project."""

from typing import TYPE_CHECKING, Any

from windlayout.cli import options as shared
from windlayout.cli import studies
from windlayout.cli.console import note, show, show_facts, show_json, show_table
from windlayout.cli.repeats import option_notices
from windlayout.support.errors import InputError
from windlayout.support.facts import Fact
from windlayout.support.files import naming
from windlayout.support.notices import InputWarning, refuse_warnings
from windlayout.support.wording import command_text

if TYPE_CHECKING:
    from windlayout.running.task import Task


def sweep_scenarios(given: dict[str, Any], names: list[str]) -> None:
    from windlayout.outputs.exports.tables import csv_text
    from windlayout.outputs.sections.overview import (
        empty_row,
        overview_columns,
        overview_rows,
        overview_table,
    )
    from windlayout.problem import farm_name
    from windlayout.run import merit
    from windlayout.support.writing import require_writable, write_atomically

    options = shared.with_files(given)
    groups = _tasks(given, options, names)
    tasks = [task for group in groups.values() for task in group]
    farm = farm_name(tasks[0].problem)
    folder = studies.study_folder(options, f"{farm}-scenarios")
    table = folder / "sweep.csv"
    is_continued = any((folder / task.file_name).exists() for task in tasks)
    require_writable(table, "force" in options or is_continued)
    unfit: dict[int, str] = {}
    finished = studies.run_watched(tasks, folder, options, unfit)
    if not finished:
        raise InputError(unfit[0])
    run_of = dict(zip((at for at in range(len(tasks)) if at not in unfit), finished, strict=True))
    owners = [name for name, group in groups.items() for _ in group]
    best: dict[str, int] = {}
    for at in sorted(run_of, key=lambda at: merit(run_of[at])):
        best[owners[at]] = at
    designed = [name for name in groups if name in best]
    rows = {name: empty_row(name, "does not fit") for name in groups}
    rows |= zip(designed, overview_rows([run_of[best[n]] for n in designed], designed), strict=True)
    causes = {owners[at]: why for at, why in unfit.items() if owners[at] not in best}
    left_out = [f"{name}: {why}" for name, why in causes.items()]
    for line in left_out:
        note(InputWarning(line))
    write_atomically(table, csv_text(overview_columns([*rows.values()])).encode(), force=True)
    paths = {name: folder / tasks[best[name]].file_name for name in designed}
    if "json" in options:
        results = []
        for name, row in rows.items():
            own = studies.row_of(run_of[best[name]], paths[name]) if name in best else {}
            own |= {key: row[key] for key in row.keys() - {"name", "has_losses"}}
            results.append({"scenario": name, "feasible": False, "why": causes.get(name)} | own)
        blank = dict.fromkeys(sorted({key for result in results for key in result}))
        warnings = dict.fromkeys(line for run in finished for line in run.warnings)
        notices = dict.fromkeys(line for run in finished for line in run.problem.notices)
        said = {"warnings": [*warnings, *left_out], "notices": [*notices]}
        show_json({"results": [blank | one for one in results], "table_file": str(table)} | said)
    else:
        overview = overview_table([*rows.values()])
        aep = next(at for at, title in enumerate(overview.header) if title.startswith("AEP"))
        show_table(overview, optional=(4, aep, 1))
        show()
        report = command_text(["windlayout", "report", *paths.values(), "--out", "scenarios.pdf"])
        show_facts(
            [Fact("Runs", str(folder)), Fact("Table", str(table)), Fact("For a report", report)]
        )
    studies.require_all_routed(finished, folder)
    if "strict" in options:
        refuse_warnings(left_out)


def _tasks(
    given: dict[str, Any], base: shared.Options, names: list[str]
) -> dict[str, list["Task"]]:
    """The project itself comes first, unless it leaves its site or its count to the scenarios."""
    from windlayout.inputs.options.merging import gives_a_count, names_a_site
    from windlayout.inputs.options.project import search_settings
    from windlayout.outputs.sections.overview import BASE, base_name
    from windlayout.support.writing import file_stem

    chosen: dict[str, str | None] = {name: name for name in names}
    is_whole = gives_a_count(base) and (names_a_site(base) or "wind" in base)
    if "scenario" in base:
        chosen = {base["scenario"]: base["scenario"]}
    elif is_whole and base_name(names) == BASE:
        chosen = {BASE: None} | chosen
    groups = {}
    said: list[str] = []
    for at, (label, scenario) in enumerate(chosen.items(), 1):
        option_notices().clear()
        options = shared.with_files(given | {"scenario": scenario})
        with naming(f"scenario {label}"):
            problem = shared.build_problem(options, options.get("turbines"), said)
        said += [*problem.notices, *problem.warnings]
        stem = f"{at}-{file_stem(label)}"
        settings = search_settings(options)
        runs = options.get("runs")
        groups[label] = studies.seeded_tasks(problem, settings, None, runs, stem, scenario=scenario)
    return groups
