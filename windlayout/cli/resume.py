"""`windlayout resume`."""

from pathlib import Path

import click

from windlayout.cli.console import Watch, note
from windlayout.cli.flags import flags
from windlayout.cli.repeats import CheckedCommand
from windlayout.cli.report import may_replace_page
from windlayout.cli.results import conclude

_TIME_LIMIT = "Search for this many seconds more, even if the run is finished."


@click.command("resume", cls=CheckedCommand)
@click.argument("path", metavar="RUN.h5", type=Path)
@flags("time_limit_s", "workers", "json", time_limit_s={"help": _TIME_LIMIT})
def command(path: Path, time_limit_s: float | None, workers: int | None, json: bool) -> None:
    """Continue a stopped run, or give a finished one more time.

    Without a time limit, the run ends on the same layout as if it had never stopped. The run file
    and its report are updated in place.
    """
    from windlayout.running.driver import resume
    from windlayout.store.run_file import load_run

    if load_run(path).finished and time_limit_s is None:
        note("this run is already finished; add --time-limit to search further")
    with Watch() as watch:
        hooks = watch.hooks
        run = resume(
            path,
            time_limit_s=time_limit_s,
            workers=workers,
            progress=hooks.progress,
            notify=hooks.notify,
            stop=hooks.stop,
        )
    page = path.with_suffix(".html")
    is_ours = may_replace_page(page)
    if not is_ours:
        note(f"{page} is not a windlayout report, so it is left alone")
    conclude(run, path, page if is_ours else None, json)
    watch.exit_if_stopped()
