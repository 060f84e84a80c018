"""`windlayout report`."""

from pathlib import Path
from typing import Any

import click

from windlayout.cli.console import note, show
from windlayout.cli.flags import flags
from windlayout.cli.paths import unused_path
from windlayout.cli.repeats import CheckedCommand

_OUT = "The file to write: .html, .pdf, .xlsx, .png or .svg.  [default: RUN.html]"
_FIGURES = (
    "layout, wake, rose, power, convergence, substrates, yield, waterfall, noise, flicker, "
    "flicker-calendar or turbulence"
)
_PAGE_MARK = b'<meta name="generator" content="windlayout">'


def may_replace_page(path: Path) -> bool:
    """The page beside a run is drawn from that run alone, so redrawing it loses nothing."""
    if not path.is_file():
        return not path.exists()
    with open(path, "rb") as file:
        return _PAGE_MARK in file.read(1024)


@click.command("report", cls=CheckedCommand)
@click.argument("paths", metavar="RUN.h5...", nargs=-1, required=True, type=Path)
@click.option("--out", type=Path, metavar="FILE", help=_OUT)
@click.option("--figure", metavar="NAME", help=f"Draw one figure: {_FIGURES}.")
@click.option("--direction", type=float, metavar="DEG", help="The wake figure's wind direction.")
@flags("force")
def command(paths: tuple[Path, ...], out: Path | None, figure: str | None, **others: Any) -> None:
    """Write a run's report, or compare several runs in one table.

    \b
    Examples:
      windlayout report run.h5 --out report.pdf
      windlayout report run.h5 --figure wake --direction 225 --out wake.png
      windlayout report first.h5 second.h5 --out both.xlsx
    """
    from windlayout.outputs.report.writer import write_report
    from windlayout.outputs.sections.overview import scenario_labels
    from windlayout.store.run_file import load_run

    runs = list(map(load_run, paths))
    force = others["force"]
    direction_deg = others["direction"]
    for path, run in zip(paths, runs, strict=True):
        if not run.finished:
            note(f"{path} is an unfinished run; this is its best layout so far")
    if out is None and figure is not None:
        out = paths[0].with_name(f"{paths[0].stem}-{figure}.png")
    elif out is None and len(paths) > 1:
        out = unused_path("comparison", (".html",))
    elif out is None:
        out = paths[0].with_suffix(".html")
        force = force or may_replace_page(out)
    stems = [path.stem for path in paths]
    labels = stems if len(set(stems)) == len(stems) else list(map(str, paths))
    labels = (runs[1:] and scenario_labels(runs)) or labels
    write_report(runs, out, figure=figure, direction_deg=direction_deg, labels=labels, force=force)
    show(str(out))
