"""`windlayout sweep`."""

import itertools
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli import studies
from windlayout.cli.console import note, show, show_facts, show_json
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.scenarios import sweep_scenarios
from windlayout.inputs.options.catalog import PROBLEM, SEARCH
from windlayout.inputs.options.declaration import Kind
from windlayout.support import limits
from windlayout.support.errors import InputError, require_count
from windlayout.support.facts import Fact
from windlayout.support.notices import InputWarning, refuse_warnings
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.problem import Problem
    from windlayout.run import Run
    from windlayout.running.task import Task

_COLUMNS = {
    "type": ("Type", "s"),
    "hub_height_m": ("Hub (m)", "g"),
    "turbines": ("Turbines", "d"),
    "aep_mwh": ("AEP (MWh)", ",.0f"),
    "fine_aep_mwh": ("On a fine rose", ",.0f"),
    "wake_loss": ("Wake loss", "z.2%"),
    "gain_per_turbine_mwh": ("Gain per added turbine", ",.0f"),
    "grid_curtailment_mwh": ("Above the limit", ",.0f"),
    "net_yield_mwh": ("Net yield", ",.0f"),
    "net_gain_per_turbine_mwh": ("Net gain", ",.0f"),
    **studies.COST_COLUMNS,
    "remark": ("Remark", "s"),
}


_GRIDS = (".wrg", ".rsf")
_COUNTS = "The range of turbine counts, with both ends included."
_OUT = "The folder for the runs, the table and the plot. By default it is a new one in reports/."


@click.command("sweep", cls=GroupedCommand)
@flags(*PROBLEM, turbines={"kind": Kind.TEXT, "metavar": "FIRST:LAST[:STEP]", "help": _COUNTS})
@flags(*SEARCH, "settings", "workers", "runs", "scheduler")
@flags("out", "force", "json", out={"metavar": "FOLDER", "help": _OUT})
def command(**given: Any) -> None:
    """Optimize a range of turbine counts, or each scenario of a project, and tabulate them.

    \b
    Examples:
      windlayout sweep --radius 1300 --turbines 12:24 --effort quick
      windlayout sweep --project farm.toml

    The default site is that of iea37-16. With --runs, each count shows its best seed. With --costs,
    it names the count with the lowest cost of energy. With --types, it compares those types at
    each count, or under one --capacity. With --export-limit, it shows how far overplanting pays.
    """
    from windlayout.inputs.options.merging import names_a_site
    from windlayout.inputs.options.project import read_project, search_settings
    from windlayout.outputs.exports.tables import csv_text
    from windlayout.outputs.figures.catalog import render_sweep
    from windlayout.outputs.sections.energy import condition_data
    from windlayout.support.writing import file_stem, require_writable, write_atomically

    counts = None if given["turbines"] is None else _counts(given["turbines"])
    if counts is None and given["project"] and (names := read_project(given["project"]).scenarios):
        sweep_scenarios(given, list(names))
        return
    options = shared.with_files(given)
    if counts is None and "capacity" not in options:
        raise InputError(
            "give --turbines as a rising range such as 12:24, or a --capacity, or a --project "
            "that has [scenarios.NAME] tables"
        )
    settings = search_settings(options)
    has_grid = any(str(path).lower().endswith(_GRIDS) for path in options.get("wind", ()))
    if not (names_a_site(options) or has_grid):
        note("no site given: using the 1,300 m circle of iea37-16")
        options["radius_m"] = click.get_current_context().params["radius_m"] = 1300.0
    problems = _problems(options, counts[-1] if counts else None)
    shared.tell(unfair := _unfair_to_hubs(list(problems.values())), options)
    problem = next(iter(problems.values()))
    groups = {}
    for at, (name, own) in enumerate(problems.items(), 1):
        label, chosen = (f"{at}-{file_stem(name)}", {"turbine_type": name}) if name else ("", {})
        for count in counts or [own.turbine_count]:
            sized = replace(own, turbine_count=count)
            runs = options.get("runs")
            groups[name, count] = studies.seeded_tasks(sized, settings, None, runs, label, **chosen)
    folder = studies.study_folder(options, f"{problem.name}-sweep")
    table = folder / "sweep.csv"
    plot = folder / "sweep.png"
    tasks = [task for group in groups.values() for task in group]
    # A folder that holds this study's runs is being continued, and its summaries are redrawn.
    continued = any((folder / task.file_name).exists() for task in tasks)
    for path in (table, plot):
        require_writable(path, "force" in options or continued)
    unfit: dict[int, str] = {}
    finished = studies.run_watched(tasks, folder, options, unfit)
    if not finished:
        raise InputError(unfit[0])
    rows = _rows(groups, finished, unfit, folder)
    left_out = _unfit_warnings(rows)
    for line in left_out:
        note(InputWarning(line))
    columns = {key: column for key, column in _COLUMNS.items() if key in rows[0]}
    if problem.export_limit_mw is None:
        del columns["net_yield_mwh"]
    keys = [
        key for key in columns if key not in studies.COST_COLUMNS or any(row[key] for row in rows)
    ]
    text = csv_text({key: [row[key] for row in rows] for key in keys})
    write_atomically(table, text.encode(), force=True)
    currency = problem.costs.currency if problem.costs else None
    write_atomically(plot, render_sweep(rows, "png", currency), force=True)
    cheapest = _cheapest(rows, problem)
    if "json" in options:
        files = {"table_file": str(table), "plot_file": str(plot)}
        best_count = {"best_turbines": cheapest and cheapest["turbines"]}
        best_count["best_type"] = cheapest and cheapest.get("type")
        warnings = [line for one in problems.values() for line in one.warnings]
        warnings += unfair + left_out
        notices = [line for one in problems.values() for line in one.notices]
        said = {"warnings": [*dict.fromkeys(warnings)], "notices": [*dict.fromkeys(notices)]}
        show_json({"results": rows} | best_count | files | condition_data(problem, None) | said)
    else:
        studies.show_rows(columns, rows, problem.rose.is_fine)
        show()
        if cheapest:
            kind = f" × {cheapest['type']}" if "type" in cheapest else ""
            lowest = (
                f"{cheapest['turbines']}{kind}, at {cheapest['lcoe_per_mwh']:,.2f} {currency}/MWh"
            )
            show_facts([Fact("Best count", lowest)])
        show_facts([Fact("Runs", str(folder)), Fact("Table", str(table)), Fact("Plot", str(plot))])
    studies.require_all_routed(finished, folder)
    if "strict" in options:
        refuse_warnings(left_out)


def _problems(options: shared.Options, count: int | None) -> dict[str, "Problem"]:
    """One for each of the --types, with the wind at its own hub. Without any, the name is empty."""
    if "types" not in options:
        return {"": shared.build_problem(options, count)}
    choices = list(options["types"])
    own = options.get("turbine_type")
    if own is not None and str(own).casefold() not in map(str.casefold, choices):
        choices.insert(0, own)
    problems: dict[str, Problem] = {}
    for choice in choices:
        said = [line for one in problems.values() for line in (*one.notices, *one.warnings)]
        problem = shared.build_problem(options | {"turbine_type": choice}, count, said)
        problems[str(choice)] = problem
        options = options | {"wake": problem.wake.name}  # The default depends on the turbine.
    return problems


def _unfair_to_hubs(problems: list["Problem"]) -> list[str]:
    if len({problem.turbine.hub_height_m for problem in problems}) == 1:
        return []
    lines: list[str] = []
    if len({problem.rose.mean_speed_ms for problem in problems}) == 1:
        line = "all hub heights get the same wind, so a taller tower gains nothing"
        lines.append(InputWarning(f"{line}; give --wind with its --wind-height"))
    if len({problem.costs.turbine_per_kw for problem in problems if problem.costs}) == 1:
        line = "all types cost the same per kW, so a taller tower costs nothing"
        lines.append(InputWarning(f"{line}; give each its turbine-per-kw under [types]"))
    return lines


def _rows(
    groups: dict[tuple[str, int], list["Task"]],
    finished: list["Run"],
    unfit: dict[int, str],
    folder: Path,
) -> list[dict[str, Any]]:
    """One for each type and count, from its best seed. `unfit` goes by the index of a task."""
    from windlayout.run import merit

    runs = iter(finished)
    indices = itertools.count()
    rows: list[dict[str, Any]] = []
    before: dict[str, Run] = {}
    for (name, count), group in groups.items():
        causes = [unfit.get(next(indices)) for _ in group]
        pairs = [(next(runs), task) for task, why in zip(group, causes, strict=True) if not why]
        row: dict[str, Any] = {"feasible": False, "remark": "does not fit", "why": causes[0]}
        if pairs:
            best, task = max(pairs, key=lambda pair: merit(pair[0]))
            last = before.get(name)
            before[name] = best
            gain_mwh = last and (best.aep_mwh - last.aep_mwh) / (count - len(last.xy_m))
            path = folder / task.file_name
            row = studies.row_of(best, path, "net_yield_mwh", "p75_mwh", "p90_mwh")
            row |= {"gain_per_turbine_mwh": gain_mwh}
            if best.problem.export_limit_mw is not None:
                row |= _overplanting(best, last)
            row |= studies.spread([run.aep_mwh for run, _ in pairs])
        if name:
            turbine = group[0].problem.turbine
            row |= {"type": turbine.name, "hub_height_m": float(turbine.hub_height_m)}
        rows.append(row | {"turbines": count})
    blank = dict.fromkeys(key for row in rows for key in row)
    return [blank | row for row in rows]


def _overplanting(run: "Run", last: "Run | None") -> dict[str, float | None]:
    """`last` is the run of the next smaller count."""
    gain_mwh = None
    if last:
        added = len(run.xy_m) - len(last.xy_m)
        gain_mwh = (run.net_yield.p50_mwh - last.net_yield.p50_mwh) / added
    return {
        "grid_curtailment_mwh": run.curtailment_mwh["grid"],
        "net_gain_per_turbine_mwh": gain_mwh,
    }


def _unfit_warnings(rows: list[dict[str, Any]]) -> list[str]:
    """One for each type, with the cause at its smallest count that does not fit."""
    lines = []
    for name, own in itertools.groupby(rows, lambda row: row.get("type")):
        if causes := [row["why"] for row in own if row.get("why")]:
            line = f"{name}: {causes[0]}" if name else causes[0]
            if others := len(causes) - 1:
                line += f"; {counted(others, 'larger count')} did not fit either"
            lines.append(line)
    return lines


def _cheapest(rows: list[dict[str, Any]], problem: "Problem") -> dict[str, Any] | None:
    priced = [row for row in rows if row["lcoe_per_mwh"] is not None]
    best = min(priced, key=lambda row: row["lcoe_per_mwh"], default=None)
    rows = [row for row in rows if best and row.get("type") == best.get("type")]
    if problem.costs and rows[1:] and best in (rows[0], rows[-1]):
        note(
            "the lowest cost of energy is at an end of the range, so a better count may lie beyond"
        )
        if best is rows[0] and not problem.costs.fixed_capital:
            note(
                "no cost is shared among the turbines; give the grid connection and the like as "
                "fixed-capital under [costs]"
            )
    return best


def _counts(text: str) -> range:
    match = re.fullmatch(r"(\d{1,9}):(\d{1,9})(?::(\d{1,9}))?", text.strip())
    if not match or int(match[1]) > int(match[2]):
        raise InputError(
            f"--turbines must be a rising range such as 12:24 or 12:24:2, not {text!r}"
        )
    first, last = (
        require_count("the number of turbines", int(n), 1, limits.MAX_TURBINES)
        for n in match.groups()[:2]
    )
    return range(first, last + 1, require_count("the step", int(match[3] or 1)))
