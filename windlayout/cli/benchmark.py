"""`windlayout benchmark`."""

import json
from pathlib import Path
from typing import Any

import click

from windlayout.cli import options as shared
from windlayout.cli.compare import show_rankings
from windlayout.cli.console import compiling_aloud, progress_bar, show, show_json, show_table
from windlayout.cli.flags import flags
from windlayout.cli.paths import unused_path
from windlayout.cli.repeats import CheckedCommand
from windlayout.cli.studies import run_watched, spread
from windlayout.support.errors import require_count
from windlayout.support.facts import Table
from windlayout.support.wording import counted

_OUT = {"metavar": "FOLDER", "help": "Where to write. By default it is a new folder in reports/."}
_runs = click.option("--runs", default=10, show_default=True, help="The runs for each method.")
_seed = click.option("--seed", default=1, show_default=True, help="The first run's seed.")


@click.group("benchmark")
def command() -> None:
    """Reproduce the paper's tables and figures from fresh runs."""


def _outputs(folder: Path, names: tuple[str, ...], force: bool) -> list[Path]:
    from windlayout.support.writing import require_writable

    return [require_writable(folder / name, force) for name in names]


def _write(paths: list[Path], contents: tuple[str | bytes, ...]) -> None:
    from windlayout.support.writing import write_atomically

    for path, content in zip(paths, contents, strict=True):
        write_atomically(path, content.encode() if isinstance(content, str) else content, True)


@command.command("functions", cls=CheckedCommand)
@click.option("--functions", metavar="F1,F5", help="From F1 to F15.  [default: all]")
@click.option(
    "--methods",
    metavar="A,B",
    help="Choose from dpcro-sl, pcro-sl, cro-sl, pso and l-shade (the default five), and cro.",
)
@_runs
@click.option("--evaluations", default=300_000, show_default=True, help="The budget of a run.")
@_seed
@flags("workers")
@flags("out", "force", "json", out=_OUT)
def functions_command(**options: Any) -> None:
    """Tables 1 and 2 with our figures beside the paper's, and Figure 4.

    Figure 4 shows F5, as in the paper, or else the first function asked for.
    """
    from windlayout.inputs.options.given import split_names
    from windlayout.paper import experiment, tables
    from windlayout.paper.functions import FUNCTIONS
    from windlayout.support.cores import worker_count

    functions = split_names((options["functions"] or ",".join(FUNCTIONS)).upper())
    named = (options["methods"] or ",".join(experiment.PAPER_METHODS)).lower()
    methods = split_names(named.replace("lshade", "l-shade"))
    evaluations = options["evaluations"]
    seed = options["seed"]
    workers = worker_count(options["workers"])
    experiment.check_experiment(functions, methods, options["runs"], evaluations, seed)
    folder = Path(options["out"] or unused_path("benchmark-functions"))
    paths = _outputs(folder, ("tables.md", "results.json", "figure4.png"), options["force"])
    with compiling_aloud(), progress_bar() as progress:
        seeds = range(seed, seed + options["runs"])
        results = experiment.run_experiment(
            functions, methods, seeds, evaluations, workers, progress
        )
        figure = tables.figure_4("F5" if "F5" in functions else functions[0], evaluations, seed)
    titled = tables.table_rows(results)
    notes = tables.table_notes(results, evaluations)
    text = [
        f"## {title}\n\n{tables.markdown_table(tables.HEADER, rows)}"
        for title, rows in titled.items()
    ]
    text += [
        "".join(f"- {line}\n" for line in notes),
        "## Figure 4\n\n![Substrate probabilities](figure4.png)\n",
    ]
    whole = {"results": results, "runs": options["runs"], "evaluations": evaluations, "seed": seed}
    _write(paths, ("\n".join(text), json.dumps(whole) + "\n", figure))
    if options["json"]:
        show_json(whole | {"files": list(map(str, paths))})
        return
    for title, rows in titled.items():
        show(title)
        show_table(Table(tables.HEADER, rows, range(2, 8)), optional=(7, 4, 5))
        show()
    show("\n".join([*notes, *(f"Wrote {path}" for path in paths)]))


@command.command("iea37", cls=CheckedCommand)
@_runs
@click.option(
    "--evaluations", type=int, help="The paper method's budget, in place of its thorough effort."
)
@click.option(
    "--effort", metavar="LEVEL", help="The effort of the default method: quick, normal or thorough."
)
@_seed
@flags("workers", "scheduler")
@flags("out", "force", "json", out=_OUT)
def iea37_command(**options: Any) -> None:
    """Table 4, Table 5 and Figure 6, for the paper's method and for our default."""
    from windlayout.inputs.assembly.cases import load_case
    from windlayout.outputs.exporting import export
    from windlayout.outputs.figures.catalog import render_figure
    from windlayout.outputs.ranking import rank_layouts
    from windlayout.outputs.sections.ranking import ranking_notes, ranking_table
    from windlayout.paper.tables import markdown_table
    from windlayout.running.task import Task
    from windlayout.search.settings import SearchSettings
    from windlayout.support import limits

    problem = load_case("iea37-16")
    evaluations = options["evaluations"]
    count = require_count("the number of runs", options["runs"], 1, limits.MAX_STUDY_RUNS)
    paper_effort = "thorough" if evaluations is None else None
    budgets = {"paper": (paper_effort, evaluations), "default": (options["effort"], None)}
    seeds = range(options["seed"], options["seed"] + count)
    tasks = {
        m: [Task(problem, SearchSettings(m, seed, *budget)) for seed in seeds]
        for m, budget in budgets.items()
    }
    folder = Path(options["out"] or unused_path("benchmark-iea37"))
    paths = _outputs(
        folder, ("tables.md", "figure6-paper.png", "figure6-default.png"), options["force"]
    )
    running = shared.with_files({name: options[name] for name in ("workers", "scheduler", "force")})
    runs = {method: run_watched(tasks[method], folder / method, running) for method in budgets}
    best = {method: max(found, key=lambda run: run.aep_mwh) for method, found in runs.items()}
    spreads = {method: spread([run.aep_mwh for run in found]) for method, found in runs.items()}
    ranking = rank_layouts(
        problem.name,
        [(f"windlayout, {m} method, best of {count}", run.xy_m) for m, run in best.items()],
    )

    header = ("Method", "Best (MWh)", "Mean", "Std", "Worst")
    rows = [
        [method, *(f"{mwh:,.2f}" for mwh in figures.values())]
        for method, figures in spreads.items()
    ]
    text = [
        f"## {counted(count, 'run')} on {problem.name}, seeds {seeds[0]} to "
        f"{seeds[-1]}\n\n{markdown_table(header, rows)}",
        f"## Table 4\n\n{markdown_table(*ranking_table(ranking)[:2])}",
        "".join(f"- {line}\n" for line in ranking_notes(ranking)),
        *(
            f"## Table 5 and Figure 6: {m} "
            f"method\n\n```\n{export(run)}```\n\n![Layout](figure6-{m}.png)\n"
            for m, run in best.items()
        ),
    ]
    _write(
        paths, ("\n".join(text), *(render_figure(run, "layout", "png") for run in best.values()))
    )
    if options["json"]:
        results = [
            {"method": m, **spreads[m], "xy_m": run.xy_m.tolist()} for m, run in best.items()
        ]
        show_json({"results": results, "files": list(map(str, paths))})
        return
    show_table(Table(header, rows, range(1, 5)))
    show("\nTable 4")
    show_rankings({problem.name: ranking})
    for method, run in best.items():
        show(f"\nTable 5, {method} method\n{export(run)}")
    show("\n".join(f"Wrote {path}" for path in paths))
