"""How many cores to use."""

import os

from windlayout import limits
from windlayout.errors import require_count


def worker_count(requested: int | None) -> int:
    """`requested`, or else every core that this process may run on."""
    if requested is not None:
        return require_count("the number of workers", requested, 1, limits.MAX_WORKERS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
