"""Results go to standard output; notices and progress go to standard error."""

import json
import re
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from windlayout.search.session import Progress


def plain(text: str) -> str:
    """Names from files must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    print(plain(text), file=sys.stderr, flush=True)  # Through sys.stderr, which a live bar wraps.


def note(text: str) -> None:
    say(f"Note: {text}")


def show(text: str = "") -> None:
    click.echo(plain(text))


def show_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, indent=2, allow_nan=False))


def show_pairs(pairs: Iterable[tuple[str, str]]) -> None:
    for label, value in pairs:
        show(f"{label:<20}{value}")


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Iterable[int] = ()
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table, numeric = (
        Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)),
        set(right),
    )
    for column, title in enumerate(header):
        is_number = column in numeric
        table.add_column(
            title,
            justify="right" if is_number else "left",
            overflow="fold",
            min_width=max(map(len, title.split()), default=0),
            no_wrap=is_number,
        )
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    Console(width=shutil.get_terminal_size().columns if sys.stdout.isatty() else 240).print(table)


@contextmanager
def compiling_aloud() -> Iterator[None]:
    from windlayout.kernels.jit import announcing_compilation

    with announcing_compilation(
        lambda: say("Compiling the kernels for this processor; later runs skip this.")
    ):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A live bar on a terminal, and nothing elsewhere."""
    if not sys.stderr.isatty():
        yield lambda fraction, text: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(24), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
    text = progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(
        *columns, text, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda fraction, text: bar.update(task, completed=fraction, description=text)


class Watch(ExitStack):
    """Shows a search's progress, and turns Ctrl-C and SIGTERM into an orderly stop."""

    def __enter__(self) -> "Watch":
        self.stop = threading.Event()
        self.signal_number = 0
        self.searching = False
        self.enter_context(compiling_aloud())
        self._update = self.enter_context(progress_bar())
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self.callback(signal.signal, number, signal.signal(number, self._on_signal))
        return self

    def progress(self, update: "Progress") -> None:
        self.searching = True
        self._update(update.fraction, f"{update.aep_mwh:,.0f} MWh  {update.activity}")

    def _on_signal(self, number: int, _: object) -> None:
        if self.stop.is_set() and self.searching:
            return  # The save that follows the first signal must not be cut short.
        self.signal_number = number
        self.stop.set()
        if not self.searching:
            raise KeyboardInterrupt  # There is nothing to save yet.

    def exit_if_stopped(self) -> None:
        if self.signal_number:
            raise click.exceptions.Exit(128 + self.signal_number)
