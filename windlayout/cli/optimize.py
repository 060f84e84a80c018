"""`windlayout optimize`."""

from pathlib import Path
from typing import Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import Watch
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.paths import unused_path
from windlayout.cli.results import conclude
from windlayout.cli.studies import run_seeds
from windlayout.inputs.options.catalog import PROBLEM, SEARCH
from windlayout.support.notices import refuse_warnings


@click.command("optimize", cls=GroupedCommand)
@flags(*PROBLEM, *SEARCH, "settings", "initial", "workers", "runs", "scheduler")
@flags("out", "force", "json")
def command(**given: Any) -> None:
    """Design a layout, save it as a run file, and write its report.

    \b
    Examples:
      windlayout optimize --radius 1300 --turbines 16
      windlayout optimize --project farm.toml --time-limit 300

    Ctrl-C saves the best layout so far, and `windlayout resume` continues.
    """
    from windlayout.evaluation import layout_warnings
    from windlayout.inputs.options.project import search_settings
    from windlayout.running.driver import start_run
    from windlayout.running.task import Task
    from windlayout.support.writing import require_writable

    options = shared.with_files(given)
    settings = search_settings(options)
    force = "force" in options
    problem, initial = shared.problem_and_initial(options)
    if "runs" in options or "scheduler" in options:
        run_seeds(problem, settings, initial, options)
        return
    if "out" not in options:
        size = "" if "case" in options else f"-{problem.turbine_count}"
        path = unused_path(f"{problem.name}{size}-seed{settings.seed}", (".h5", ".html"))
    else:
        path = Path(options["out"])
    require_writable(path, force=True)
    page = path.with_suffix(".html")
    shared.require_run_file_name(path)
    # If the run file exists too, that is the one to be told about, and `start_run` does.
    require_writable(page, force or path.exists())
    with Watch() as watch:
        line = shared.command_line("optimize", seed=settings.seed)
        task = Task(problem, settings, initial, line)
        run = start_run(task, watch.hooks, options.get("workers"), path, force)
    conclude(run, path, page, "json" in options)
    watch.exit_if_stopped()
    if "strict" in options:
        refuse_warnings(filter(None, [run.coarse_rose_warning, *layout_warnings(run)]))
