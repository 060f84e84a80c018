"""How kernels are compiled."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.misc import unliteral
from numba.extending import overload_method

from windlayout.kernels.cache import keep_on_disk
from windlayout.kernels.stack import AlignedStackCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts (`_nrt`), whose atomic updates
# would otherwise cost more than the arithmetic of a small move.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and running without the GIL."""
    compile_ = numba.njit(
        nogil=True, forceinline=True, pipeline_class=AlignedStackCompiler, **_OPTIONS
    )
    dispatcher = compile_(function)
    keep_on_disk(dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    compile_ = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    dispatcher: Any = compile_(function)
    template_for = dispatcher.get_call_template
    # numba would compile it anew for each constant argument, which LLVM folds in anyway.
    dispatcher.get_call_template = lambda kinds, keywords: template_for(
        tuple(map(unliteral, kinds)), keywords
    )
    return cast(Function, dispatcher)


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
