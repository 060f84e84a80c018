"""The speed and memory of `windlayout production`. Needs the `test` extra.

python benchmarks/production.py
"""

import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
from common import ROOT, section, write_page
from threadpoolctl import threadpool_limits

import windlayout as wl
from windlayout.domain.production import WindSeries
from windlayout.domain.wakes import Wake
from windlayout.problem import fleet_of
from windlayout.running.production import production_of
from windlayout.support.arrays import Floats
from windlayout.support.cores import using_workers

sys.path.insert(0, str(ROOT / "tests"))
from pywake_twins import REAL_WAKES, TURBULENCE, built_farm

HOURS = 8760
RECORDS = {
    "A year of hours": (1, 60),
    "20 years of hours": (20, 60),
    "20 years of 10 minutes": (20, 10),
}
"""Years, and minutes a step."""


def random_wind(steps: int) -> WindSeries:
    """No wind repeats, so none is computed only once for several steps."""
    rng = np.random.default_rng(1)
    directions_deg = (250 + np.degrees(rng.vonmises(0, 0.7, steps))) % 360
    return WindSeries(None, directions_deg, 10.5 * rng.weibull(2.2, steps))


def against_pywake(wake: Wake) -> list[str]:
    problem, xy_m, model = built_farm("Horns Rev 1", wake)
    wind = random_wind(HOURS)
    # PyWake holds the last power of a table beyond its end, where we cut out.
    wind = wind._replace(speeds_ms=np.minimum(wind.speeds_ms, 24.9))

    def ours() -> Floats:
        return production_of(problem, fleet_of(problem, xy_m), wind).waked_mw

    def theirs() -> Floats:
        flow = model(*xy_m.T, wd=wind.directions_deg, ws=wind.speeds_ms, TI=TURBULENCE, time=True)
        return flow.Power.values.sum(axis=0) / 1e6

    with using_workers(1), threadpool_limits(1):
        difference_mw = abs(ours() - theirs()).max()
        our_s, their_s = (min(timeit.repeat(one, number=1, repeat=3)) for one in (ours, theirs))
    return [
        wake.name,
        f"{our_s:.3f}",
        f"{their_s:.1f}",
        f"{their_s / our_s:.0f}",
        f"{difference_mw:.0e}",
    ]


def write_inputs(folder: Path, years: int, minutes: int) -> None:
    problem, xy_m, _ = built_farm("Horns Rev 1", wl.NiayifarWake())
    (folder / "farm.h5").unlink(missing_ok=True)
    problem.evaluate(xy_m).save(folder / "farm.h5")
    stamps = pd.date_range(
        "2001-01-01", periods=years * HOURS * 60 // minutes, freq=f"{minutes}min"
    )
    _, directions_deg, speeds_ms = random_wind(len(stamps))
    wind = pd.DataFrame({"time": stamps, "speed": speeds_ms, "direction": directions_deg})
    wind.to_csv(folder / "wind.csv", index=False, float_format="%.3f")
    prices = pd.DataFrame({"time": stamps, "price": 90 - 3 * speeds_ms})[:: 60 // minutes]
    prices.to_csv(folder / "prices.csv", index=False, float_format="%.2f")


def whole_command(folder: Path) -> list[str]:
    options = (
        "farm.h5 --wind wind.csv --prices prices.csv --export-limit 140MW --out out.csv --force"
    )
    command = [sys.executable, "-m", "windlayout", "production", *options.split()]
    # A child's peak memory starts from its parent's, so a small process is put between them.
    between = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, "
        "check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started = time.monotonic()
    peak_kb = subprocess.check_output([sys.executable, "-c", between, *command], cwd=folder)
    return [f"{time.monotonic() - started:.1f}", f"{int(peak_kb) / 1024:.0f}"]


if __name__ == "__main__":
    speed = section(
        "Against PyWake's time-series mode",
        f"The 80 turbines of Horns Rev 1 in {HOURS:,} hours of random wind, on one thread. Each "
        "time is the least of three.",
        ["Wake model", "windlayout (s)", "PyWake (s)", "Times as fast", "Largest difference (MW)"],
        [against_pywake(wake) for wake in REAL_WAKES],
    )
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for label, record in RECORDS.items():
            write_inputs(Path(name), *record)
            whole_command(Path(name))  # The first run may compile.
            rows.append([label, *whole_command(Path(name))])
    whole = section(
        "The whole command",
        "The same farm under `niayifar`, on all cores. The command reads the wind and hourly "
        "prices, applies an export limit, and writes the table.",
        ["Wind record", "Time (s)", "Peak (MB)"],
        rows,
    )
    write_page("production", "Production series", [speed, whole], "py_wake")
