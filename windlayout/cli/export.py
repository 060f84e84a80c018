"""`windlayout export`."""

from pathlib import Path

import click

from windlayout.cli.console import note, say
from windlayout.cli.flags import flags
from windlayout.cli.repeats import CheckedCommand
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning

_BINARY = {"gpkg": "a GeoPackage", "xlsx": "a workbook"}
_BY_SUFFIX = {".md": "markdown", ".tex": "latex"}
_BY_SUFFIX |= {f".{name}": name for name in ("csv", "xlsx", "geojson", "kml", "gpkg")}


@click.command("export", cls=CheckedCommand)
@click.argument("path", metavar="RUN.h5")
@click.option(
    "--format",
    "kind",
    metavar="NAME",
    help="One of table, csv, schedule, xlsx, markdown, latex, iea37, windio, geojson, kml or gpkg. "
    "By default it follows the ending of --out, or else is table.",
)
@click.option("--out", type=Path, metavar="FILE", help="Write here instead of to standard output.")
@flags("force")
def command(path: str, kind: str | None, out: Path | None, force: bool) -> None:
    """Export a run's layout, in the coordinate system of its boundary file.

    The schedule is a CSV table with each turbine's type, place and yield. The xlsx workbook adds
    the receptors, the cables and the assumptions. These two, and table, markdown and latex, are
    rounded to 0.1 m so that a feasible layout stays feasible. The others have full precision.
    """
    from windlayout.outputs.exporting import export
    from windlayout.store.run_file import load_run
    from windlayout.support.writing import write_atomically

    run = load_run(path)
    kind = kind or _BY_SUFFIX.get(out.suffix.lower() if out else "", "table")
    if kind == "schedule" and out and out.suffix.lower() == ".xlsx":
        kind = "xlsx"
    if kind in _BINARY and out is None:
        raise InputError(f"{_BINARY[kind]} is not text; name its file with --out")
    content = export(run, kind, note)
    data = content if isinstance(content, bytes) else content.encode()
    if not run.finished:
        note(f"{path} is an unfinished run; this is its best layout so far")
    if broken := run.feasibility.violations:
        note(InputWarning(f"the layout in {path} is infeasible: {broken[0].message}"))
    if out is None:
        click.echo(data, nl=False)
    else:
        write_atomically(out, data, force)
        say(f"Wrote {out}")
