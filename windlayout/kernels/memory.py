"""Working memory for kernels: aligned arrays, lists of indices, and a copy for each thread."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import load, store
from windlayout.kernels.simd import LANES
from windlayout.support.arrays import Ints

_IS_SET = (np.arange(2**LANES)[:, None] >> np.arange(LANES)) & 1
_SET_LANES = np.argsort(1 - _IS_SET, axis=1, kind="stable").astype(np.int32)
_SET_COUNT = _IS_SET.sum(axis=1)

Memory = TypeVar("Memory")


def aligned(shape: tuple[int, ...], dtype: type, fill: Any = 0) -> Any:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    array: Any = raw[start : start + size].view(dtype).reshape(shape)
    array[...] = fill
    return array


class _Memories(threading.local):
    """One for the whole process. Python 3.11 can deadlock when it collects a `threading.local`
    while a profiler, such as a Dask worker's, reads the stacks (CPython issue 106883)."""

    def __init__(self) -> None:
        self.by_owner: WeakKeyDictionary[object, tuple[int, Any]] = WeakKeyDictionary()


_memories = _Memories()


class PerThread(Generic[Memory]):
    """Keeps each thread's latest memory, since making it anew costs more than a small kernel."""

    def __init__(self, make: Callable[[int], Memory]) -> None:
        self._make = make

    def sized(self, turbines: int) -> Memory:
        latest: tuple[int, Memory] | None = _memories.by_owner.get(self)
        if latest is None or latest[0] != turbines:
            latest = _memories.by_owner[self] = turbines, self._make(turbines)
        return latest[1]


@helper
def append_lanes(indices: Ints, count: int, first: int, chosen: int) -> int:
    """Append `first + lane` for each set bit of `chosen`, without a branch."""
    store(indices, count, load(_SET_LANES, (chosen, 0)) + first)
    return count + _SET_COUNT[np.uint32(chosen)]
