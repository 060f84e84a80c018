"""Compiling on two cores. numba compiles one function at a time, so that takes a second process.

The second process only fills the cache on disk. If it fails, the first compiles what is missing.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from numba.core import event

from windlayout.kernels.cache import cache_directory

Wanted = tuple[str, str, tuple[Any, ...]]
"""A kernel's module and name, and the types of its arguments."""


class _NotCompiled(Exception):  # noqa: N818 - not an error
    """Ends a call at the first kernel that it would have to compile."""


class _Refusal(event.Listener):
    def __init__(self) -> None:
        self.wanted: list[Wanted] = []
        self._thread = threading.get_ident()

    def on_start(self, started: event.Event) -> None:
        if threading.get_ident() == self._thread:
            function = started.data["dispatcher"].py_func
            self.wanted.append((function.__module__, function.__name__, started.data["args"]))
            raise _NotCompiled

    def on_end(self, _: event.Event) -> None:
        """Nothing was compiled."""


def missing_kernels(calls: Sequence[Callable[[], object]]) -> list[Wanted]:
    """Make the calls, but in place of compiling, note the first kernel that each one lacks."""
    refusal = _Refusal()
    with event.install_listener("numba:compile", refusal):
        for call in calls:
            with suppress(_NotCompiled):
                call()
    return refusal.wanted


@contextmanager
def compiling_aside(wanted: Sequence[Wanted]) -> Iterator[None]:
    """Have these kernels in the cache by the end of the block."""
    with ExitStack() as stack:
        process, directory = None, cache_directory()
        if wanted and directory and sys.executable:
            path = os.pathsep.join(map(os.path.abspath, sys.path))
            variables = {
                "PYTHONPATH": path,
                "WINDLAYOUT_CACHE_DIR": str(directory.parent.resolve()),
            }
            with suppress(OSError), tempfile.TemporaryFile() as order:
                pickle.dump(wanted, order)
                order.seek(0)
                process = subprocess.Popen(
                    [sys.executable, "-m", __name__],
                    stdin=order,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    cwd=directory,  # Python would import from the user's folder first.
                    env=os.environ | variables,
                )
                stack.enter_context(process)
                stack.callback(process.kill)
        yield
        if process:
            process.wait()


if __name__ == "__main__":
    import gc

    gc.disable()
    for module, name, kinds in pickle.load(sys.stdin.buffer):
        getattr(import_module(module), name).compile(kinds)
    os._exit(0)  # Tidying up would keep the other process waiting.
