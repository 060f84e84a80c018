"""How many cores to use, and keeping BLAS off them."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from threadpoolctl import threadpool_limits

from windlayout.support import limits
from windlayout.support.errors import require_count

_usual_workers: ContextVar[int | None] = ContextVar("workers", default=None)


def worker_count(requested: int | None) -> int:
    """`requested`, or else that of `using_workers`, or else every core that may be used."""
    requested = _usual_workers.get() if requested is None else requested
    if requested is not None:
        return require_count("the number of workers", requested, 1, limits.MAX_WORKERS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def using_workers(count: int) -> Iterator[None]:
    """Within the block, work in this thread that would take every core takes so many."""
    token = _usual_workers.set(count)
    try:
        yield
    finally:
        _usual_workers.reset(token)


_blas_lock = threading.Lock()
_blas_users: list[Any] = []


@contextmanager
def single_blas_thread() -> Iterator[None]:
    """BLAS threads would fight ours for cores, and make rounding depend on the core count.

    The limit is the process's, so of several searches at once only the last out may lift it.
    threadpoolctl heeds one thread alone, so code that starts searches on threads holds it too.
    """
    with _blas_lock:
        _blas_users.append(_blas_users[0] if _blas_users else threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _blas_lock:
            limit = _blas_users.pop()
            if not _blas_users:
                limit.restore_original_limits()
