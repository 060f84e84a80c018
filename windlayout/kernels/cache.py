"""Where compiled kernels are kept. A cache that fails in any way only costs a compilation."""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from windlayout.support.writing import probe_folder

SOURCE_FOLDERS = ("kernels", "domain", "support")
"""All that kernels import from, and so all that a constant can be compiled in from."""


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


def source_digest(package: Path) -> str:
    """numba notices a change only in a function's own file, not in what that imports."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for folder in SOURCE_FOLDERS:
        for path in sorted((package / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_directory() -> Path | None:
    """A writable folder outside the install, named after the kernels' source."""
    digest = source_digest(Path(__file__).parents[1])
    for root in _cache_roots():
        with suppress(OSError):
            (root / digest).mkdir(parents=True, exist_ok=True)
            probe_folder(root / digest)
            return root / digest
    return None


class _CheckedFiles(IndexDataCacheFile):
    """Each entry carries a checksum and its own key.

    Two first runs can give one file name to different entries, and damaged code would crash.
    """

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:  # Unpickling damaged bytes can raise anything.
            return {}

    def save(self, key: Any, data: Any) -> None:
        entry = dumps((key, data))
        super().save(key, (hashlib.sha256(entry).digest(), entry))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, entry = super().load(key)
            if hashlib.sha256(entry).digest() == checksum:
                own_key, data = pickle.loads(entry)
                return data if own_key == key else None
        return None


class _HealingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, which takes longer than a search."""
        with suppress(OSError):
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, data)


def keep_on_disk(dispatcher: Any) -> None:
    if directory := cache_directory():
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(directory)
        try:
            dispatcher._cache = _HealingCache(dispatcher.py_func)
        finally:
            config.CACHE_DIR = previous
