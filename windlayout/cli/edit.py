"""`windlayout edit`."""

import os
import signal
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import say, show
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.support.errors import InputError

if TYPE_CHECKING:
    from windlayout.editor.workspace import Start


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
        show(server.address)
        say("The editor is at that address, until you press Ctrl-C. It keeps unsaved edits.")
        if not given["no_browser"]:
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()


def opened(layout: str | None, given: shared.Options) -> "Start":
    from windlayout.editor.saved import Shelf
    from windlayout.editor.workspace import Start
    from windlayout.inputs.options.project import search_settings
    from windlayout.search.settings import SearchSettings
    from windlayout.store.run_file import is_run_file, load_run
    from windlayout.support.writing import require_writable

    options = shared.with_files(given)
    settings, network, folder = search_settings(options), None, Path("reports")
    stored = load_run(layout) if layout and is_run_file(layout) else None
    if layout is None:
        problem, xy_m = shared.problem_and_initial(options)
        name, source = problem.name, repr((problem.turbine_count, options.get("initial")))
    else:
        is_count_given = given.get("turbines") is not None
        problem, xy_m, network = shared.problem_of_layout(layout, options, is_count_given, stored)
        name, source = Path(layout).stem, os.path.realpath(layout)
    if layout and stored:
        settings = SearchSettings(objective=stored.settings.objective)
        with suppress(InputError):
            folder = require_writable(Path(layout).with_suffix(".probe"), force=True).parent
    require_writable(folder / "probe", force=True)
    line = shared.command_line("edit", *filter(None, [layout]))
    return Start(problem, xy_m, network, settings, Shelf(folder, name), source, line)
