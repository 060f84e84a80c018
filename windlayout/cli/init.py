"""`windlayout init`."""

from pathlib import Path

import click

from windlayout.cli.console import show
from windlayout.cli.flags import flags
from windlayout.cli.repeats import CheckedCommand
from windlayout.support.wording import quoted

_PROJECT = "farm.toml"
_EXAMPLES = {"offshore": "example", "onshore": "example-onshore"}


@click.command("init", cls=CheckedCommand)
@click.argument("folder", default=".", type=Path)
@click.option(
    "--example",
    type=click.Choice(list(_EXAMPLES), case_sensitive=False),
    default="offshore",
    help="offshore (the default) is a lease at sea. onshore has hills, houses and a road.",
)
@flags("force")
def command(folder: Path, example: str, force: bool) -> None:
    """Start a project from an example site.

    This writes a commented farm.toml and the example's files into FOLDER, which is the current
    folder by default. Then replace the example's files with your own.
    """
    from windlayout.support.resources import data_directory
    from windlayout.support.writing import require_writable, write_atomically

    sources = [
        path for path in (data_directory() / _EXAMPLES[example]).iterdir() if path.suffix != ".md"
    ]
    sources.sort(key=lambda path: (path.name != _PROJECT, path.name))
    for source in sources:
        require_writable(folder / source.name, force)
    for source in sources:
        write_atomically(folder / source.name, source.read_bytes(), force)
    project = quoted(str(folder / _PROJECT))
    show(f"Wrote {folder / _PROJECT} and the example site. To design its layout:")
    show(f"  windlayout optimize --project {project}")
