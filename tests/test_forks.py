"""Jobs that run side by side in forks. Each test is a process of its own, with no other thread."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

START = """
import os, time
from functools import partial
from windlayout.support.cores import using_workers
from windlayout.support.forks import allow_forks, side_by_side
home = os.getpid()
def job(number):
    time.sleep(0.002)
    {fault}
    return number, os.getpid()
{allow}
with using_workers(3):
    numbers, processes = zip(*side_by_side([partial(job, at) for at in range(300)]))
print(numbers == tuple(range(300)), len(set(processes)) > 1)
"""


def run(fault="pass", allow="allow_forks()"):
    script = START.format(fault=fault, allow=allow)
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def test_results_come_in_order_and_from_forks_only_where_those_are_allowed():
    assert run().stdout == "True True\n"
    assert run(allow="").stdout == "True False\n"


def test_the_jobs_of_a_fork_that_dies_are_done_again():
    assert run("os.getpid() == home or os._exit(1)").stdout == "True False\n"


def test_an_error_is_raised_once_and_in_the_first_process():
    assert run("1 / (number - 7)").stderr.count("ZeroDivisionError") == 1


def test_a_job_runs_its_own_jobs_in_turn():
    inner = "side_by_side([lambda: time.sleep(0.002) or os.getpid()] * 3)"
    assert run(f"assert number > 9 or set({inner}) == {{os.getpid()}}").stdout == "True True\n"


def test_the_callback_runs_only_in_the_first_process_and_can_end_all():
    script = START.format(fault="pass", allow="allow_forks()").replace(
        "range(300)])", "range(300)], lambda: print(os.getpid() == home, flush=True) or 1 / 0)"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout == "True\n"
    assert "ZeroDivisionError" in ended.stderr
