"""`windlayout init`."""

from pathlib import Path

import click

from windlayout.cli.console import show
from windlayout.cli.flags import flags
from windlayout.cli.repeats import CheckedCommand
from windlayout.inputs.examples import EXAMPLES, copy_example
from windlayout.support.wording import quoted


@click.command("init", cls=CheckedCommand)
@click.argument("folder", default=".", type=Path)
@click.option(
    "--example",
    type=click.Choice(list(EXAMPLES), case_sensitive=False),
    default="offshore",
    help="offshore (the default) is a lease at sea. onshore has hills, houses and a road.",
)
@flags("force")
def command(folder: Path, example: str, force: bool) -> None:
    """Start a project from an example site.

    This writes a commented farm.toml and the example's files into FOLDER, which is the current
    folder by default. Then replace the example's files with your own.
    """
    project = copy_example(example, folder, force)
    show(f"Wrote {project} and the example site. To design its layout:")
    show(f"  windlayout optimize --project {quoted(str(project))}")
