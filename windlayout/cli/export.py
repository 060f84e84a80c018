"""`windlayout export`."""

import io
import zipfile
from pathlib import Path

import click

from windlayout.cli.console import note, say
from windlayout.cli.flags import flags
from windlayout.cli.repeats import CheckedCommand
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning

_BINARY = {"gpkg": "a GeoPackage", "xlsx": "a workbook", "shp": "a shapefile", "dxf": "a drawing"}
_BY_SUFFIX = {".md": "markdown", ".tex": "latex", ".zip": "shp"}
_BY_SUFFIX |= {f".{name}": name for name in ("csv", "xlsx", "geojson", "kml", "gpkg", "shp", "dxf")}
_ONLY_FOR = {
    ".json": ("geojson",),
    ".yaml": ("windio", "iea37"),
    ".yml": ("windio", "iea37"),
    **{
        suffix: (_BY_SUFFIX[suffix],)
        for suffix in [".xlsx", ".geojson", ".kml", ".gpkg", ".shp", ".zip", ".dxf"]
    },
}
"""The endings that promise a format other than a table of text."""
_NOT_WRITTEN = {
    ".dwg .dgn": "use .dxf, which CAD programs open",
    ".kmz": "use .kml",
    ".gml .gpx .fgb .gdb .mif .tab .sqlite .shx .dbf .prj .tif .tiff": "use .gpkg or .shp",
    ".xls .xlsm .ods .parquet .nc .gz .7z": "use .xlsx or .csv",
    ".pdf .html .htm .png .svg .jpg .jpeg .doc .docx .pptx": "see `windlayout report`",
    ".h5 .hdf5": "a run file comes from `windlayout optimize` or `evaluate`",
}


@click.command("export", cls=CheckedCommand)
@click.argument("path", metavar="RUN.h5")
@click.option(
    "--format",
    "kind",
    metavar="NAME",
    help="One of table, csv, schedule, xlsx, markdown, latex, iea37, windio, geojson, kml, gpkg, "
    "shp or dxf. By default it follows the ending of --out, or else is table.",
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
    from windlayout.support.writing import require_writable, write_atomically

    run = load_run(path)
    if out is not None:
        require_writable(out, force)
    kind = _format_for(out, kind and kind.lower())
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
        return
    files = _shapefiles(data, out) if out.suffix.lower() == ".shp" else {out: data}
    for name in files:
        require_writable(name, force)
    for name, own in files.items():
        write_atomically(name, own, force)
    layers = [str(name) for name in files if name.suffix.lower() == ".shp"]
    say(f"Wrote {', '.join(layers) or out}")


def _format_for(out: Path | None, given: str | None) -> str:
    """A file must be what its name says."""
    suffix = out.suffix.lower() if out else ""
    kind = given or _BY_SUFFIX.get(suffix, "table")
    if kind == "schedule" and suffix == ".xlsx":
        return "xlsx"
    for suffixes, remedy in _NOT_WRITTEN.items():
        if suffix in suffixes.split():
            raise InputError(f"{out}: export writes no {suffix} files; {remedy}")
    if kind not in (suitable := _ONLY_FOR.get(suffix, [kind])):
        raise InputError(f"{out}: a {suffix} file needs --format {' or '.join(suitable)}")
    return kind


def _shapefiles(archive: bytes, out: Path) -> dict[Path, bytes]:
    """The members of the archive, under the name of `out`."""
    from windlayout.outputs.exports.gis import SHAPEFILE_STEM

    with zipfile.ZipFile(io.BytesIO(archive)) as file:
        return {
            out.with_name(out.stem + name.removeprefix(SHAPEFILE_STEM)): file.read(name)
            for name in file.namelist()
        }
