"""`windlayout edit`."""

import signal
import threading
import webbrowser
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import note, say, show
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.repeats import option_notices
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.support.notices import InputWarning

if TYPE_CHECKING:
    from windlayout.editor.opening import Opened


@click.command("edit", cls=GroupedCommand)
@click.argument("layout", metavar="[RUN_OR_LAYOUT]", required=False)
@flags(*PROBLEM, "port", "no_browser", "tiles")
def command(layout: str | None, **given: Any) -> None:
    """Design a farm on a map in your browser, from its first file to its report.

    With no arguments it opens a start page. Without a run file or a layout, it starts from evenly
    spread turbines. Saved runs go beside the run that you opened, or else into reports/. Only Save
    project changes a file of yours.

    \b
    Examples:
      windlayout edit
      windlayout edit --project farm.toml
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


def opened(layout: str | None, given: shared.Options) -> "Opened | None":
    from windlayout.editor import opening

    own = {name: value for name, value in given.items() if name in PROBLEM}
    own = {n: value for n, value in own.items() if value not in (None, ()) and value is not False}
    if not (layout or own):
        return None
    lines = [*option_notices()]
    line = shared.command_line("edit", *filter(None, [layout]))
    found = opening.opened(layout, own, line, lines.append, is_trusted=True)
    shared.tell(lines, {"strict": found.draft.options.get("strict")})
    return found
