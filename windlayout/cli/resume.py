"""`windlayout resume`."""

from pathlib import Path

import click

from windlayout.cli.console import Watch, note
from windlayout.cli.flags import flags
from windlayout.cli.report import may_replace_page
from windlayout.cli.results import conclude


@click.command("resume")
@click.argument("path", metavar="RUN.h5", type=Path)
@click.option(
    "--time-limit",
    "time_limit_s",
    type=float,
    metavar="S",
    help="Search for S seconds more, even if the run is finished.",
)
@flags("workers", "json")
def command(path: Path, time_limit_s: float | None, workers: int | None, json: bool) -> None:
    """Go on with a run after any stop, or give a finished one more time.

    A run whose budget is a count of work ends on exactly the layout that it would have reached
    without the stop. The run file, and its report beside it, are brought up to date.
    """
    from windlayout.running.driver import resume
    from windlayout.store.run_file import load_run

    if load_run(path).finished and time_limit_s is None:
        note("this run is already finished; add --time-limit to search further")
    with Watch() as watch:
        run = resume(
            path,
            time_limit_s=time_limit_s,
            workers=workers,
            progress=watch.progress,
            notify=note,
            stop=watch.stop,
        )
    page = path.with_suffix(".html")
    is_ours = may_replace_page(page)
    if not is_ours:
        note(f"{page} is not a windlayout report, so it is left alone")
    conclude(run, path, page if is_ours else None, json)
    watch.exit_if_stopped()
