"""The command line. Commands import the library inside their bodies, so `--help` is instant."""

import atexit
import gc
import os
import sys
from importlib import import_module

import click

from windlayout.cli.console import say
from windlayout.inputs.options.catalog import FLAGS
from windlayout.inputs.options.declaration import Kind
from windlayout.support.errors import InputError
from windlayout.support.forks import allow_forks
from windlayout.support.version import __version__

_COMMANDS = "init inspect optimize edit evaluate export production compare report resume sweep"
_COMMANDS += " benchmark"
_OBJECTS_PER_COLLECTION = 300_000


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="windlayout")
def windlayout() -> None:
    """Design wind farm layouts for the most annual energy production (AEP).

    \b
    Start with:
      windlayout optimize --radius 1300 --turbines 16

    \b
    Or, for your own site:
      windlayout edit
    """


for _name in _COMMANDS.split():
    windlayout.add_command(import_module(f"windlayout.cli.{_name}").command)


def _with_patterns_bound(words: list[str]) -> list[str]:
    """On Windows, click would expand an option's * into words that then belong to nothing."""
    takes_value = {option.flag for option in FLAGS.values() if option.kind is not Kind.SWITCH}
    bound: list[str] = []
    for word in words:
        if "*" in word and bound and bound[-1] in takes_value:
            bound[-1] += f"={os.path.expanduser(word)}"
        else:
            bound.append(word)
    return bound


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input of any kind ends in one line and exit status 2."""
    if arguments is None:  # The process is ours. Collecting among all its modules costs a second.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)
        allow_forks()
        sys.argv[1:] = _with_patterns_bound(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A legacy console must not fail on a degree sign.
    try:
        sys.exit(windlayout.main(arguments, "windlayout", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        sys.exit(0)
    except click.ClickException as error:
        cause = error.format_message()
    except InputError as error:
        cause = str(error)
    except click.Abort:
        say("Interrupted.")
        sys.exit(130)
    except MemoryError:
        cause = "not enough memory for this problem; use fewer turbines, directions or workers"
    except ModuleNotFoundError as error:
        cause = f"{error.name} is not installed; install windlayout with its dependencies"
    except OSError as error:
        cause = f"{error.filename or 'output'}: {error.strerror or error}"
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or a failed write is tried again at exit.
    say(f"Error: {' '.join(cause.split())}")
    sys.exit(2)
