"""A study's runs on an existing Dask cluster. Results come back, so no shared disk is needed."""

import logging
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from threadpoolctl import threadpool_limits

from windlayout.running.driver import start_run
from windlayout.running.session import Hooks
from windlayout.running.task import Outcome, Task, unless_too_many
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify
from windlayout.support.version import __version__

_CONNECT_S = 4
_POLL_S = 0.1


def _run_on_worker(task: Task, version: str) -> Outcome:
    if version != __version__:
        raise InputError(f"a worker has windlayout {__version__}, and this machine {version}")
    threadpool_limits(1, "blas")  # For good: the worker's threads take turns at running tasks.
    return unless_too_many(lambda: start_run(task, Hooks(), workers=1))


def on_cluster(
    tasks: Mapping[int, Task], address: str, notify: Notify, stop: threading.Event
) -> Iterator[tuple[int, Outcome]]:
    """Runs as they finish. Dask gives the run of a lost worker to another."""
    with _without_dask_logs(), _connect(address) as client:
        if not client.nthreads():
            notify(f"the scheduler at {address} has no workers yet; waiting for one")
        pending = {
            at: client.submit(_run_on_worker, task, __version__, pure=False)
            for at, task in tasks.items()
        }
        while pending and not stop.is_set():
            if client.status != "running":
                raise InputError(f"lost the scheduler at {address}; finished runs are kept")
            for at, future in list(pending.items()):
                if future.done() and (run := _result(future, address)):
                    del pending[at]
                    yield at, run
            time.sleep(_POLL_S)


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """A lost scheduler makes Dask log pages of tracebacks, where our one line says it all."""
    with suppress(ImportError):
        import distributed  # noqa: F401 - it sets its loggers' levels when first imported.
    names = ("distributed", "distributed.client", "tornado.application", "asyncio")
    levels = {name: logging.getLogger(name).level for name in names}
    for name in names:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for name, level in levels.items():
            logging.getLogger(name).setLevel(level)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: reinstall windlayout with its "cluster" extra'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _result(future: Any, address: str) -> Outcome:
    """None if the result was lost with its worker just now, and is being computed again."""
    try:
        run: Outcome = future.result(timeout=5)
    except TimeoutError:
        return None
    except InputError:
        raise
    except Exception as error:  # Whatever went wrong on the worker, or Dask's word that it died.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise InputError(
            f"a run failed on the cluster at {address} ({cause:.200}); finished runs are kept"
        ) from None
    return run
