"""What `optimize --runs` and `sweep` share."""

import statistics
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windlayout.cli import options as shared
from windlayout.cli.console import Watch, say, show, show_facts, show_json, show_table
from windlayout.cli.paths import unused_path
from windlayout.cli.results import require_routed
from windlayout.support import limits
from windlayout.support.errors import require_count
from windlayout.support.facts import Fact, Table
from windlayout.support.notices import refuse_warnings
from windlayout.support.wording import counted, quoted

if TYPE_CHECKING:
    from windlayout.domain.layout import Layout
    from windlayout.problem import Problem
    from windlayout.run import Run
    from windlayout.running.task import Task
    from windlayout.search.settings import SearchSettings

COST_COLUMNS = {"cable_length_m": ("Cables (m)", ",.0f"), "lcoe_per_mwh": ("LCOE per MWh", ",.3f")}
_COLUMNS = {
    "seed": ("Seed", "d"),
    "aep_mwh": ("AEP (MWh)", ",.2f"),
    "fine_aep_mwh": ("On a fine rose", ",.0f"),
    "wake_loss": ("Wake loss", "z.2%"),
    **COST_COLUMNS,
    "run_file": ("Run file", "s"),
}


def seeded_tasks(
    problem: "Problem",
    settings: "SearchSettings",
    initial: "Layout | None",
    runs: int | None,
    label: str = "",
    **changed: Any,
) -> list["Task"]:
    """`changed` has the options that differ from the command's own."""
    from windlayout.running.task import Task

    count = require_count(
        "the number of runs", 1 if runs is None else runs, 1, limits.MAX_STUDY_RUNS
    )
    changed |= {"turbines": problem.turbine_count, "capacity": None}
    return [
        Task(
            problem,
            replace(settings, seed=seed),
            initial,
            shared.command_line("optimize", seed=seed, **changed),
            label,
        )
        for seed in range(settings.seed, settings.seed + count)
    ]


def study_folder(options: shared.Options, stem: str) -> Path:
    """A name that ends in .h5 is taken for the folder's, without that ending."""
    return unused_path(stem) if "out" not in options else Path(options["out"].removesuffix(".h5"))


def run_watched(
    tasks: list["Task"], folder: Path, options: shared.Options, unfit: dict[int, str] | None = None
) -> list["Run"]:
    """Every task's run, or an exit if the study was stopped. See `run_tasks` for `unfit`."""
    from windlayout.running.study import run_tasks

    with Watch() as watch:
        where = options.get("workers"), options.get("scheduler")
        runs = run_tasks(tasks, watch.hooks, folder, "force" in options, *where, unfit)
    finished = [run for run in runs if run and run.finished]
    if len(finished) + len(unfit or ()) < len(tasks):
        say(
            f"Stopped with {len(finished)} of {counted(len(tasks), 'run')} finished. To continue, "
            f"repeat the command with --out {quoted(str(folder))} and without --force."
        )
        watch.exit_if_stopped()
    return finished


def show_rows(columns: dict[str, tuple[str, str]], rows: list[dict[str, Any]], fine: bool) -> None:
    """`columns` has each key's heading and format. On a `fine` rose one would repeat the AEP."""
    left_out = [key for key in COST_COLUMNS if all(row[key] is None for row in rows)]
    left_out += ["fine_aep_mwh"] if fine else []
    shown = {key: column for key, column in columns.items() if key not in left_out}
    cells = [
        ["" if row[key] is None else format(row[key], spec) for key, (_, spec) in shown.items()]
        for row in rows
    ]
    numeric = [at for at, (_, spec) in enumerate(shown.values()) if spec != "s"]
    show_table(Table([title for title, _ in shown.values()], cells, numeric))


def row_of(run: "Run", path: Path, *more: str) -> dict[str, Any]:
    from windlayout.outputs.sections.listing import as_json

    data = as_json(run)
    keys = "aep_mwh", "fine_aep_mwh", "wake_loss", "feasible", "cable_cost", *COST_COLUMNS, *more
    return {key: data[key] for key in (*keys, "curtailment_mwh")} | {"run_file": str(path)}


def require_all_routed(runs: list["Run"], folder: Path) -> None:
    for run in runs:
        which = f"with {counted(len(run.xy_m), 'turbine')} and seed {run.settings.seed}"
        require_routed(run, f"that was {which}, and the runs are saved in {folder}")


def spread(aep_mwh: list[float]) -> dict[str, float]:
    return {
        "best_aep_mwh": max(aep_mwh),
        "mean_aep_mwh": statistics.fmean(aep_mwh),
        "std_aep_mwh": statistics.stdev(aep_mwh) if len(aep_mwh) > 1 else 0.0,
        "worst_aep_mwh": min(aep_mwh),
    }


def run_seeds(
    problem: "Problem",
    settings: "SearchSettings",
    initial: "Layout | None",
    options: shared.Options,
) -> None:
    from windlayout.outputs.report.writer import write_report
    from windlayout.outputs.sections.listing import as_json
    from windlayout.run import merit

    started = time.monotonic()
    tasks = seeded_tasks(problem, settings, initial, options.get("runs"))
    folder = study_folder(options, f"{problem.name}-{len(tasks)}-runs")
    runs = run_watched(tasks, folder, options)
    paths = [folder / task.file_name for task in tasks]
    rows = [row_of(run, path, "seed", "seconds") for run, path in zip(runs, paths, strict=True)]
    best = max(range(len(runs)), key=lambda at: merit(runs[at]))
    page = paths[best].with_suffix(".html")
    if "force" in options or not page.exists():
        write_report(runs[best], page, force=True)
    summary = spread([run.aep_mwh for run in runs])
    if "json" in options:
        whole = {"seconds": time.monotonic() - started, "report_file": str(page), "runs": rows}
        show_json(as_json(runs[best]) | rows[best] | summary | whole)
    else:
        _show_seeds(rows, summary, runs[best], page)
    require_all_routed(runs, folder)
    if "strict" in options:
        refuse_warnings(runs[best].warnings)


def _show_seeds(
    rows: list[dict[str, Any]], summary: dict[str, float], best: "Run", page: Path
) -> None:
    show_rows(_COLUMNS, rows, best.problem.rose.is_fine)
    show()
    labels = ("Best", "Mean", "Standard deviation", "Worst")
    show_facts(
        Fact(label, f"{mwh:,.2f} MWh") for label, mwh in zip(labels, summary.values(), strict=True)
    )
    show_facts([Fact("Report of the best", str(page))])
    if best.coarse_rose_warning:
        show(best.coarse_rose_warning)
