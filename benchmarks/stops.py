"""Kills a running search twenty times at random moments, and times Ctrl-C and SIGTERM.

python benchmarks/stops.py
"""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import section, write_page

import windlayout

KILLS = 20
# Checkpoints as often as the search can, so that kills land inside writes and between many states.
_EAGER = "import windlayout.running.session as s, windlayout.cli as c; s.CHECKPOINT_S = 0; c.main()"


def start(program: list[str], arguments: list[str], path: Path) -> "subprocess.Popen[bytes]":
    """Returns once the process has written the run file."""
    before = path.stat().st_mtime_ns if path.exists() else None
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *program, *arguments], **quiet)
    while process.poll() is None and (not path.exists() or path.stat().st_mtime_ns == before):
        time.sleep(0.01)
    return process


def kills(folder: Path) -> str:
    path, rng, killed = folder / "killed.h5", np.random.default_rng(1), 0
    arguments = ["optimize", "--case", "iea37-cs3", "--out", str(path)]
    for _ in range(KILLS):
        process = start(["-c", _EAGER], arguments, path)
        time.sleep(rng.uniform(0, 0.4))
        process.kill()
        process.wait()
        run = windlayout.load_run(path)
        killed += not run.finished and run.feasibility.feasible
        arguments = ["resume", str(path)]
    same = np.array_equal(windlayout.resume(path).xy_m, windlayout.optimize(run.problem).xy_m)
    header = (
        "Kills",
        "Left an unfinished run that opens and is feasible",
        "Ends on the uninterrupted layout",
    )
    method = "One run of iea37-cs3, killed and resumed by turns, saving ten times a second."
    return section(
        "kill -9", method, header, [[str(KILLS), str(killed), "yes, to the bit" if same else "NO"]]
    )


def signals(folder: Path) -> str:
    rows = []
    for options in (
        "--case iea37-16 --effort thorough",
        "--case iea37-cs4",
        "--radius 9500 --turbines 640",
    ):
        rows.append([f"`{options}`"])
        for number in (signal.SIGINT, signal.SIGTERM):
            path = folder / f"{len(rows)}-{number}.h5"
            process = start(
                ["-m", "windlayout"], ["optimize", *options.split(), "--out", str(path)], path
            )
            time.sleep(2)
            started = time.monotonic()
            process.send_signal(number)
            if process.wait() != 128 + number:
                raise RuntimeError(f"{options} ended with status {process.returncode}")
            rows[-1].append(f"{time.monotonic() - started:.2f}")
    return section(
        "Signals",
        "Seconds from the signal to the process's exit.",
        ("Options", "Ctrl-C", "SIGTERM"),
        rows,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        write_page("stops", "Stopping and resuming", [kills(Path(name)), signals(Path(name))])
