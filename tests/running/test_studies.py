import gc
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from time import sleep

import numpy as np
import pytest
from conftest import ROOT
from distributed import Client

import windlayout as wl

SMALL = "--radius 700 --evaluations 3000"


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def test_runs_keeps_each_seed_and_reports_the_spread(cli):
    line = f"optimize {SMALL} --turbines 9 --runs 3 --seed 4 --out study --json"
    result = cli(line).json
    values = [wl.load_run(f"study/turbines9-seed{seed}.h5").aep_mwh for seed in (4, 5, 6)]
    assert result["aep_mwh"] == result["best_aep_mwh"] == max(values)
    assert (result["mean_aep_mwh"], result["std_aep_mwh"]) == pytest.approx(
        (np.mean(values), np.std(values, ddof=1))
    )
    assert (
        wl.optimize(wl.load_problem(radius_m=700, turbines=9), seed=5, evaluations=3000).aep_mwh
        == values[1]
    )

    Path("study/turbines9-seed5.h5").unlink()
    again = cli(line)
    assert "kept 2 finished" in again.err
    assert again.json["mean_aep_mwh"] == result["mean_aep_mwh"]
    assert "holds a different run" in cli(line.replace("700", "701")).err


def test_sweep_shows_the_gain_of_each_added_turbine(cli):
    rows = cli(f"sweep {SMALL} --turbines 4:8:2 --out sweep --json").json["results"]
    assert [row["turbines"] for row in rows] == [4, 6, 8]
    assert rows[2]["gain_per_turbine_mwh"] == (rows[2]["aep_mwh"] - rows[1]["aep_mwh"]) / 2
    assert rows[0]["wake_loss"] < rows[2]["wake_loss"]
    assert Path("sweep/sweep.png").read_bytes().startswith(b"\x89PNG")
    assert Path("sweep/sweep.csv").read_text().splitlines()[2].startswith("6,")


def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr("windlayout.running.cluster._CONNECT_S", 0.3)
    result = cli(f"optimize {SMALL} --turbines 4 --runs 2 --scheduler {free_address()}")
    assert result.status == 2
    assert "cannot reach a Dask scheduler" in result.err


def test_a_cluster_that_loses_a_worker_gives_the_local_results():
    address, problem, seeds = free_address(), wl.load_case("iea37-16"), range(1, 5)
    with ExitStack() as stack:

        def start(*arguments):
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            command += ["--dashboard-address", "127.0.0.1:0"]
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            environment["DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED"] = "False"  # See commands.md.
            process = stack.enter_context(
                subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", address.rpartition(":")[2])
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        victim = next(at for at, pid in client.run(os.getpid).items() if pid == workers[0].pid)
        with ThreadPoolExecutor(1) as pool:
            study = pool.submit(
                wl.study, problem, seeds, scheduler=address, evaluations=3000, directory="runs"
            )
            while not client.processing()[victim]:
                assert not study.done(), study.result()
                sleep(0.01)
            workers[0].kill()
            remote = study.result()
    local = wl.study(problem, seeds, evaluations=3000)
    np.testing.assert_array_equal([run.xy_m for run in remote], [run.xy_m for run in local])
    assert len(list(Path("runs").glob("*.h5"))) == 4


def test_a_run_leaves_no_thread_local_for_the_collector(example_problem):
    """Collecting one can freeze a Dask worker under Python 3.11."""
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        wl.optimize(replace(example_problem), evaluations=20)
        gc.collect()
        assert [found for found in gc.garbage if isinstance(found, threading.local)] == []
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


def test_a_sweep_carries_on_past_a_count_that_does_not_fit(cli):
    command = "sweep --radius 300 --turbines 3:15:6 --min-spacing 250 --evaluations 50 --out out"
    found = cli(f"{command} --json").json
    rows = [(row["turbines"], row["feasible"], row["remark"]) for row in found["results"]]
    assert rows == [(3, True, None), (9, False, "does not fit"), (15, False, "does not fit")]
    assert "15 turbines cannot fit" in found["results"][-1]["why"]
    assert "1 larger count did not fit" in found["warnings"][-1]
    assert Path("out/sweep.csv").read_text().count("does not fit") == 2
    assert cli(command).out.count("does not fit") == 2
    assert cli(f"{command} --strict").status == 2
    assert cli("sweep --radius 300 --turbines 30:31").status == 2
