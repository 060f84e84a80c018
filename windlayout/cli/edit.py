"""`windlayout edit`."""

import signal
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import note, say, show
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning

if TYPE_CHECKING:
    from windlayout.editor.start import Start


@click.command("edit", cls=GroupedCommand)
@click.argument("layout", metavar="[RUN_OR_LAYOUT]", required=False)
@flags(*PROBLEM, "port", "no_browser", "tiles")
def command(layout: str | None, **given: Any) -> None:
    """Design a layout on a map in your browser, with the AEP following the mouse.

    Without a run file or a layout, it starts from evenly spread turbines. Saved runs go beside the
    run that you opened, or else into reports/. Your own files never change.

    \b
    Examples:
      windlayout edit --radius 1300 --turbines 16
      windlayout edit reports/lease.h5
    """
    from windlayout.editor.access import tile_origin
    from windlayout.editor.server import editor_server

    if tiles := given["tiles"]:
        tile_origin(tiles)
    start = opened(layout, given)
    with suppress(KeyboardInterrupt), editor_server(start, given["port"], tiles) as server:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        for line in server.warnings:
            note(InputWarning(line))
        show(server.address)
        say("The editor is at that address, until you press Ctrl-C. It keeps unsaved edits.")
        if not given["no_browser"]:
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()


def opened(layout: str | None, given: shared.Options) -> "Start":
    from windlayout.editor.saved import Shelf
    from windlayout.editor.start import Start
    from windlayout.inputs.options.project import search_settings
    from windlayout.search.settings import SearchSettings
    from windlayout.search.start import whole_layout
    from windlayout.store.run_file import is_run_file, load_run
    from windlayout.support.writing import require_writable

    options = shared.with_files(given)
    settings = search_settings(options)
    folder = Path("reports")
    stored = load_run(layout) if layout and is_run_file(layout) else None
    network = None
    if layout is None:
        problem, turbines = shared.problem_and_initial(options)
        if turbines:
            turbines = whole_layout(problem, turbines)
    else:
        is_count_given = given.get("turbines") is not None
        problem, turbines, network = shared.problem_of_layout(
            layout, options, is_count_given, stored
        )
    if layout and stored:
        settings = SearchSettings(objective=stored.settings.objective)
        with suppress(InputError):
            folder = require_writable(Path(layout).with_suffix(".probe"), force=True).parent
    require_writable(folder / "probe", force=True)
    site_file = options.get("boundary") or options.get("system")
    return Start(
        problem=problem,
        layout=turbines,
        network=network,
        settings=settings,
        shelf=Shelf(folder, Path(layout).stem if layout else problem.name),
        command=shared.command_line("edit", *filter(None, [layout])),
        project_file=options.get("project"),
        layout_file=layout,
        initial_file=options.get("initial"),
        site_file=site_file and str(site_file),
    )
