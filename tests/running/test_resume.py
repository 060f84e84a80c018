import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

import windlayout as wl
from windlayout.running import session
from windlayout.search.scheduling import workers

CASE = wl.load_case("iea37-16")


def stopping_after(pulses):
    stop, seen = threading.Event(), []

    def progress(update):
        seen.append(update)
        if len(seen) >= pulses:
            stop.set()

    return {"stop": stop, "progress": progress}


@pytest.mark.parametrize(
    ("options", "pulses"),
    [({"effort": "quick"}, 25), ({"method": "paper", "evaluations": 5000}, 7)],
    ids=["default", "paper"],
)
def test_many_stops_end_on_the_uninterrupted_layout(monkeypatch, options, pulses):
    whole = wl.optimize(CASE, **options)
    monkeypatch.setattr(session, "_PROGRESS_S", 0)
    # So that stops fall inside batches too.
    monkeypatch.setattr(workers, "_CALLBACK_INTERVAL_S", 0.002)
    run = wl.optimize(CASE, out="run.h5", **options, **stopping_after(2))
    assert not run.finished
    while not run.finished:
        assert wl.load_run("run.h5").feasibility.feasible
        run = wl.resume("run.h5", **stopping_after(pulses))
    np.testing.assert_array_equal(run.xy_m, whole.xy_m)
    np.testing.assert_array_equal(run.history.aep_mwh, whole.history.aep_mwh)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_time_limit_extends_a_finished_run_and_never_worsens_it(method):
    first = wl.optimize(CASE, method=method, evaluations=300, out="run.h5")
    assert wl.resume("run.h5").seconds == first.seconds
    longer = wl.resume("run.h5", time_limit_s=0.3)
    assert (longer.finished, longer.extended) == (True, True)
    assert longer.aep_mwh >= first.aep_mwh
    assert longer.seconds > first.seconds


@pytest.mark.parametrize("method", ["default", "paper"])
def test_even_a_hopeless_time_limit_gives_a_feasible_layout(method):
    run = wl.optimize(wl.load_case("iea37-64"), method=method, time_limit_s=1e-6)
    assert (run.finished, run.feasibility.feasible, len(run.xy_m)) == (True, True, 64)


def test_commands_work_on_an_unfinished_run_and_say_so(cli):
    wl.optimize(CASE, out="run.h5", **stopping_after(1))
    for line in ("export run.h5", "evaluate run.h5", "report run.h5", "compare run.h5"):
        result = cli(line)
        assert result.status == 0
        assert "unfinished" in result.err + result.out
    assert "This run is unfinished" in Path("run.html").read_text("utf-8")


def running(arguments):
    """A real process, once it has written its first checkpoint."""
    command = [sys.executable, ROOT / "cli.py", *arguments.split(), "--out", "run.h5"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while not Path("run.h5").exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    return process


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_says_how_to_go_on(number):
    with running("optimize --case iea37-16 --time-limit 600") as process:
        process.send_signal(number)
        assert "windlayout resume run.h5" in process.communicate()[1]
    assert process.returncode == 128 + number
    assert wl.load_run("run.h5").feasibility.feasible


def test_resume_after_kill_9(cli, case_run):
    with running("optimize --case iea37-16 --effort quick") as process:
        process.kill()
    assert cli("resume run.h5 --json").json["finished"]
    np.testing.assert_array_equal(wl.load_run("run.h5").xy_m, case_run.xy_m)
    assert sorted(path.name for path in Path().iterdir()) == ["run.h5", "run.html"]
