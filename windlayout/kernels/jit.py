"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.containers import BaseNamedTuple
from numba.extending import overload_method
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts (`_nrt`), whose atomic updates
# would otherwise cost more than the arithmetic of a small move.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _cache_roots() -> Iterator[Path]:
    for variable in ("WINDLAYOUT_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(variable):
            yield Path(os.environ[variable])
    yield user_cache_path("windlayout")
    # Cached code is executed, so a folder in the shared temporary directory must be ours alone.
    if hasattr(os, "getuid"):
        private = Path(tempfile.gettempdir()) / f"windlayout-{os.getuid()}"
        with suppress(OSError):
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


@cache
def cache_directory() -> Path | None:
    """A writable folder outside the install, named after the kernels' source.

    numba notices a change only in a function's own file, not in the helpers it inlines.
    """
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    for root in _cache_roots():
        with suppress(OSError):
            (root / digest).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / digest).close()
            return root / digest
    return None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and running without the GIL."""
    directory = cache_directory()
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(directory or "")
    try:
        compile_ = numba.njit(nogil=True, cache=directory is not None, forceinline=True, **_OPTIONS)
        return cast(Function, compile_(function))
    finally:
        config.CACHE_DIR = previous


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    compile_ = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, compile_(function))


_method_names: set[str] = set()


def method(function: Function) -> Function:
    """Make a NamedTuple's method callable in kernels, which are then compiled once per class."""
    name = function.__name__
    if name not in _method_names:
        _method_names.add(name)

        def resolve(self: Any, *arguments: Any) -> Any:
            return getattr(self.instance_class, name, None)

        # numba binds a call's arguments by the resolver's signature.
        resolve.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
        options = {"forceinline": True, **_OPTIONS}
        overload_method(BaseNamedTuple, name, strict=False, jit_options=options)(resolve)
    return function


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce

    def on_start(self, _: event.Event) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, _: event.Event) -> None:
        """Nothing to say: the work that needed the kernel follows."""


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything in the block has to be compiled."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
