"""`windlayout inspect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import say, show, show_facts, show_json
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.repeats import option_notices
from windlayout.inputs.options.catalog import CONSTRAINTS, PROBLEM, CostOptions
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, notes_and_warnings

if TYPE_CHECKING:
    from windlayout.outputs.sections.inspection import Inspection

_OUT = "Also write an HTML page with maps and charts of the inputs."


@click.command("inspect", cls=GroupedCommand)
@flags(*PROBLEM, "out", "force", "json", out={"metavar": "FILE.html", "help": _OUT})
def command(**given: Any) -> None:
    """Show how the input files are understood, without running a search.

    \b
    Examples:
      windlayout inspect --project farm.toml --out inputs.html
      windlayout inspect --wind mast.csv --hub-height 120
    """
    from windlayout.support.writing import require_writable, write_atomically

    options = shared.with_files(given)
    out = given["out"]
    if out is not None:
        if Path(out).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{out}: the page's name must end in .html")
        require_writable(out, given["force"])
    found = _inspected(options)
    if out is not None:
        from windlayout.outputs.report.html import html_page

        write_atomically(out, html_page(found.document()), given["force"])
    if given["json"]:
        show_json(found.json() | {"report_file": out})
        return
    show_facts(found.facts())
    if out is None:
        say("For the map and the charts, add --out inputs.html")
    else:
        show(f"Wrote {out}")


def _inspected(options: shared.Options) -> "Inspection":
    from windlayout.inputs.assembly.loader import Loader
    from windlayout.outputs.sections.inspection import Inspection
    from windlayout.support.input_file import entries_of

    def gives(*groups: str) -> bool:
        return any(name in options for name, option in PROBLEM.items() if option.group in groups)

    files = [
        str(p)
        for name in ("boundary", "wind", "turbine_type")
        for p in entries_of(options.get(name))
    ]
    if not files and not gives("Site"):
        raise InputError("give a site, a --wind file or a --turbine-type to inspect")
    loader = Loader(options, option_notices())
    is_whole = bool(options.keys() & {"case", "system"}) or (
        loader.has_site and bool(options.keys() & {"turbines", "capacity"})
    )
    turbine = loader.turbine
    site = loader.site if gives("Site") or loader.has_site else None
    wind = loader.wind if is_whole or gives("Wind") else None
    wake = loader.wake if is_whole or "turbine_type" in options else None
    has_more = gives(CONSTRAINTS, "Wakes", "Losses", CostOptions.GROUP) or options.keys() & {
        "uncertainty",
        "types",
    }
    problem = None
    if is_whole or (site and has_more):
        problem = loader.problem(None if is_whole else len(loader.kept.xy_m) if loader.kept else 1)
    turbulence = loader.turbulence if problem or (wind and has_more) else None
    if site and not site.usable_area_km2:
        loader.lines.append(InputWarning("no area is left; check --exclude and --setback"))
    if problem is None:
        loader.names.warn_of_unused(loader.lines.append)
    shared.tell(loader.lines, options)
    title = options.get("name") or (loader.title if site else Path(files[0]).name)
    lines = notes_and_warnings(loader.lines)
    rose, grid = (wind.rose, wind.grid) if wind else (None, None)
    measured = loader.measured_wind
    return Inspection(title, site, turbine, wake, rose, grid, measured, problem, turbulence, *lines)
