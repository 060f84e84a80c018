"""`windlayout optimize`."""

from pathlib import Path
from typing import Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import Watch, note
from windlayout.cli.results import conclude
from windlayout.cli.studies import run_seeds
from windlayout.support.errors import InputError


@click.command("optimize")
@click.option("--turbines", type=int, metavar="N", help="How many turbines to place.")
@shared.problem_options
@shared.initial_option
@shared.search_options
@shared.workers_option
@shared.runs_option
@shared.scheduler_option
@click.option(
    "--out",
    metavar="RUN.h5",
    help="The run file; with --runs, a folder.  [default: a new one in reports/]",
)
@shared.force_option
@shared.json_option
def command(**options: Any) -> None:
    """Design a layout, save it, rank it and write its report.

    \b
    Examples:
      windlayout optimize --radius 1300 --turbines 16
      windlayout optimize --case iea37-64 --time-limit 300
      windlayout optimize --boundary lease.geojson --exclude wrecks.shp --wind mast.tab \\
          --turbine-type v112.wtg --turbines 40 --min-spacing 4D

    A LENGTH is metres (260) or rotor diameters (2D). Ctrl-C keeps the best layout so far, and
    `windlayout resume` goes on from there.
    """
    from windlayout.running.driver import start_run
    from windlayout.running.session import Hooks
    from windlayout.support.writing import require_writable

    settings = shared.build_settings(options)
    problem, initial_m = shared.problem_and_initial(options)
    if options["runs"] is not None or options["scheduler"] is not None:
        run_seeds(problem, settings, initial_m, options)
        return
    if options["out"] is None:
        size = "" if options["case"] else f"-{problem.turbine_count}"
        path = shared.unused_path(f"{problem.name}{size}-seed{settings.seed}", (".h5", ".html"))
    else:
        path = Path(options["out"])
    require_writable(path, force=True)
    page = path.with_suffix(".html")
    if str(page).lower() == str(path).lower():
        raise InputError(f"{path}: --out names the run file (.h5); the report is written beside it")
    # If the run file exists too, that is the one to be told about, and `start_run` does.
    require_writable(page, options["force"] or path.exists())
    with Watch() as watch:
        hooks = Hooks(watch.progress, note, watch.stop)
        line = shared.command_line(options["turbines"], settings.seed)
        run = start_run(
            problem, settings, initial_m, options["workers"], path, options["force"], hooks, line
        )
    conclude(run, path, page, options["as_json"])
    watch.exit_if_stopped()
