"""Running jobs that hold the GIL, such as drawing and routing, side by side in forks."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import BinaryIO, TypeVar

from windlayout.support.cores import worker_count

Result = TypeVar("Result")

_MOST_JOBS = 256
"""A job's ticket is one byte."""
_MOST_FORKS = 3
_is_allowed = False
_are_cores_taken = False
"""While jobs run side by side, their own jobs run in turn."""


def allow_forks() -> None:
    """Only the command does. Another program may hold things that do not survive a fork."""
    global _is_allowed
    _is_allowed = sys.platform == "linux"


def side_by_side(
    jobs: Sequence[Callable[[], Result]], before_own: Callable[[], None] = lambda: None
) -> list[Result]:
    """The results in order. The jobs must change nothing, since a fork's changes are lost.

    `before_own` is called before each job that this process does itself. It may raise to end all.
    """
    global _are_cores_taken
    own_process = os.getpid()

    def result_of(at: int) -> Result:
        if os.getpid() == own_process:
            before_own()
        return jobs[at]()

    done: dict[int, Result] = {}
    forks = min(worker_count(None) - 1, len(jobs) - 1, _MOST_FORKS)
    if _is_allowed and not _are_cores_taken and forks > 0 and threading.active_count() == 1:
        _are_cores_taken = True
        try:
            done = _shared(result_of, min(len(jobs), _MOST_JOBS), forks)
        finally:
            _are_cores_taken = False
    # What failed in a fork is done again here, and so raises its error where it can be seen.
    return [done[at] if at in done else result_of(at) for at in range(len(jobs))]


def _shared(result_of: Callable[[int], Result], jobs: int, forks: int) -> dict[int, Result]:
    """Each process takes tickets from one pipe until there are none left."""
    with ExitStack() as stack:
        tickets, issuing = os.pipe()
        stack.callback(os.close, tickets)
        os.write(issuing, bytes(range(jobs)))
        os.close(issuing)

        def work() -> dict[int, Result]:
            return {at: result_of(at) for (at,) in iter(lambda: os.read(tickets, 1), b"")}

        answers = []
        with suppress(OSError):  # The system may be out of processes.
            for _ in range(forks):
                answers.append(_forked(work, stack))
        done = work()
        for answer in answers:
            with suppress(EOFError, pickle.UnpicklingError):
                done |= pickle.load(answer)
        return done


def _forked(work: Callable[[], object], stack: ExitStack) -> BinaryIO:
    """The pipe on which a new fork sends its result. The fork ends with the stack at the latest."""
    reading, writing = os.pipe()
    answer = stack.enter_context(os.fdopen(reading, "rb"))
    with os.fdopen(writing, "wb") as sending:
        process = os.fork()
        if not process:
            try:
                answer.close()
                pickle.dump(work(), sending)
                sending.flush()
            finally:
                os._exit(0)
    stack.callback(_end, process)
    return answer


def _end(process: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):  # If the system has reaped it already.
        os.kill(process, signal.SIGKILL)
        os.waitpid(process, 0)
