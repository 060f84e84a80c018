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

from windlayout.support.facts import Fact, Table
from windlayout.support.notices import as_notice

if TYPE_CHECKING:
    from windlayout.running.session import Hooks, Progress


_NARROWEST_WRAPPED = 22


def plain(text: str) -> str:
    """Names from files must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    print(plain(text), file=sys.stderr, flush=True)  # Through sys.stderr, which a live bar wraps.


def note(text: str) -> None:
    say(f"{as_notice(text).level.value}: {text}")


def show(text: str = "") -> None:
    click.echo(plain(text))


def show_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, indent=2, allow_nan=False))


def show_facts(facts: Iterable[Fact]) -> None:
    for label, value, remark in facts:
        show(f"{label:<21}{value}  ({remark})" if remark else f"{label:<21}{value}")


def show_table(source: Table, optional: Sequence[int] = ()) -> None:
    """A narrow terminal loses the `optional` columns, in their order. A number is never cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    header = source.header
    numeric = source.numeric_columns
    cells = [list(map(plain, row)) for row in source.rows]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else 400
    widths = {
        column: max(len(text) for text in (*title.split(), "", *(row[column] for row in cells)))
        for column, title in enumerate(header)
    }
    for column in optional:
        if sum(widths.values()) + 2 * len(widths) > room:
            del widths[column]
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    least = 0
    for column, width in widths.items():
        wraps = column not in numeric and width > _NARROWEST_WRAPPED
        least += 2 + (_NARROWEST_WRAPPED if wraps else width)
        justify: Any = "right" if column in numeric else "left"
        table.add_column(
            header[column], justify=justify, overflow="fold", width=None if wraps else width
        )
    for row in cells:
        table.add_row(*(Text(row[column]) for column in widths))
    Console(width=max(room, least)).print(table)
    if source.remark:
        show(source.remark)


@contextmanager
def compiling_aloud() -> Iterator[None]:
    from windlayout.kernels.jit import announcing_compilation

    with announcing_compilation(
        lambda: say("Compiling the numerical code for this processor; later runs skip this.")
    ):
        yield


@contextmanager
def progress_bar(ticks: bool = True) -> Iterator[Callable[[float, str], None]]:
    """A live bar on a terminal, and nothing elsewhere.

    If its clock `ticks` between updates it needs a thread, and the process then cannot fork.
    """
    if not sys.stderr.isatty():
        yield lambda fraction, text: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(24), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
    text = progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(
        *columns,
        text,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        auto_refresh=ticks,
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda fraction, text: bar.update(
            task, completed=fraction, description=text, refresh=not ticks
        )


class Watch(ExitStack):
    """Shows a search's progress, and turns Ctrl-C and SIGTERM into an orderly stop."""

    def __enter__(self) -> "Watch":
        self.stop = threading.Event()
        self.signal_number = 0
        self.searching = False
        self.enter_context(compiling_aloud())
        self._update = self.enter_context(progress_bar(ticks=False))
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self.callback(signal.signal, number, signal.signal(number, self._on_signal))
        return self

    @property
    def hooks(self) -> "Hooks":
        from windlayout.running.session import Hooks

        return Hooks(self._progress, note, self.stop)

    def _progress(self, update: "Progress") -> None:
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
