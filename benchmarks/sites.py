"""Whole commands on real sites at the default effort: energy, wall time and peak memory.

    python benchmarks/sites.py SHARED [NAME ...] [--against CLONE]

SHARED is the folder that tests/README.md describes. Named rows are measured afresh and the
others kept. With --against, another clone runs each job in turn with this one, and so do the IEA37
cases. That comparison is printed, and not kept.
"""

import argparse
import compileall
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import RESULTS, ROOT, in_checkout, measure, section, write_page

_SMALL = "--project {shared}/samples/large/small.toml"
_LARGE = _SMALL + " --boundary {shared}/samples/large/site277.csv --turbines 277"
_CLUSTER = _LARGE + " --neighbours {shared}/samples/large/neighbours400.csv"
_EXAMPLE = "--project data/example/farm.toml"
_PLANT = "--system {shared}/reference/iea-740-10/ROWP_Regular_System.yaml --cables none"
_HILLS = "--wind {shared}/samples/grids/parque_ficticio_70m.wrg --hub-height 70 --turbines 12"
_COSTS = "--substation data/example/substation.csv --depth data/example/depth.asc --costs offshore"
_FIRST_RUN = "main job, empty cache"
JOBS = {
    _FIRST_RUN: ("--radius 1300 --turbines 16", 1),
    "main job": ("--radius 1300 --turbines 16", 10),
    "offshore example": (_EXAMPLE, 3),
    "onshore example": ("--project data/example-onshore/farm.toml", 3),
    "offshore example, for cost": (f"{_EXAMPLE} {_COSTS} --objective cost", 3),
    "offshore example, --rows 2": (_EXAMPLE + " --rows 2", 3),
    "277 turbines": (_LARGE, 1),
    "277 beside 400 neighbours": (_CLUSTER, 1),
    "28 turbines": (_SMALL, 2),
    "offshore example, turbopark": (_EXAMPLE + " --wake turbopark", 1),
    "Parque Ficticio, park2": (_HILLS + " --turbine-type data/example/turbine.wtg --wake park2", 2),
    "740-10 plant": (_PLANT + " --wake niayifar --turbulence 6%", 1),
}
"""Options, and the number of seeds."""
CASES = {f"iea37-{name}": (f"--case iea37-{name}", 1) for name in ("36", "64", "cs3", "cs4")}

_ONE_AEP = """
import sys, timeit, windlayout
run = windlayout.load_run(sys.argv[1])
for workers in (1, None):
    score = lambda: run.problem.aep(run.xy_m, workers=workers)
    print(min(timeit.repeat(score, number=1, repeat=4)))
"""

Results = list[dict[str, Any]]


def measure_job(name: str, shared: Path, clones: list[Path], folder: Path) -> list[Results]:
    """The results of each clone. The last one's run file stays in the folder."""
    options, seeds = (JOBS | CASES)[name]
    options, path = options.format(shared=shared), folder / "run.h5"
    results: list[Results] = [[] for _ in clones]
    if name != _FIRST_RUN:
        few = f"{options} --evaluations 1" + " --directions 24" * ("277" in name)
        for clone in clones:  # Compile what the job needs.
            measure(few, 1, path, in_checkout(clone))
    for seed in range(1, seeds + 1):
        for clone, own in zip(clones, results, strict=True):
            cache = Path(tempfile.mkdtemp(dir=folder)) if name == _FIRST_RUN else None
            own.append(measure(options, seed, path, in_checkout(clone, cache)))
    if "neighbours" in options:
        command = [sys.executable, "-c", _ONE_AEP, str(path)]
        seconds = subprocess.check_output(command, env=in_checkout(ROOT)).split()
        results[0][0]["one_aep_s"] = list(map(float, seconds))
    return results


def mean(results: Results, key: str) -> float:
    return statistics.fmean(result[key] for result in results)


def print_comparison(name: str, ours: Results, theirs: Results) -> None:
    seconds = mean(ours, "wall_s"), mean(theirs, "wall_s")
    key = "lcoe_per_mwh" if ours[0].get("lcoe_per_mwh") else "aep_mwh"
    values = mean(ours, key), mean(theirs, key)
    print(f"{name}: {seconds[0]:.1f} against {seconds[1]:.1f} s ({seconds[0] / seconds[1]:.2f})")
    change = values[0] / values[1] - 1
    print(f"    {key}: {values[0]:,.3f} against {values[1]:,.3f} ({change:+.4%})", flush=True)


def table(measured: dict[str, Results]) -> str:
    rows = [
        [
            name,
            str(len(results)),
            f"{mean(results, 'aep_mwh'):,.0f}",
            "yes" if all(result["feasible"] for result in results) else "NO",
            f"{mean(results, 'wall_s'):.0f}",
            f"{max(result['peak_mb'] for result in results):.0f}",
        ]
        for name in JOBS
        if (results := measured.get(name))
    ]
    method = (
        "Each row is `windlayout optimize` on seeds 1 upward, and under `niayifar` unless it says "
        "otherwise or is the main job. Time and memory are the whole process's, start-up and "
        "report included. The kernels are compiled beforehand, except in the first row."
    )
    for results in measured.values():
        if seconds := results[0].get("one_aep_s"):
            method += f" One exact AEP among the 400 neighbours takes {seconds[0]:.1f} s on one"
            method += f" core, and {seconds[1]:.1f} s on all."
    header = ("Job", "Seeds", "Mean AEP (MWh)", "Feasible", "Mean time (s)", "Peak (MB)")
    return section("Energy, time and memory", method, header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--against", type=Path)
    given, kept = parser.parse_args(), RESULTS / "sites.json"
    measured = json.loads(kept.read_text()) if kept.exists() else {}
    clones = [ROOT, given.against.resolve()] if given.against else [ROOT]
    for clone in clones:
        compileall.compile_dir(clone / "windlayout", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        for name in given.names or (JOBS | CASES if given.against else JOBS):
            ours, *others = measure_job(name, given.shared.resolve(), clones, Path(folder))
            for theirs in others:
                print_comparison(name, ours, theirs)
            if name in JOBS:
                measured[name] = ours
                kept.write_text(json.dumps(measured, indent=1) + "\n")
    write_page("sites", "Real sites", [table(measured)])


if __name__ == "__main__":
    main()
