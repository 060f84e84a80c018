"""Whole commands on real sites at the default effort: energy, wall time and peak memory.

    python benchmarks/sites.py SHARED [NAME ...] [--against CLONE]

SHARED is the folder that docs/architecture.md describes. Named rows are measured afresh and the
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
_FIRST_RUN, _TIME_LIMITED = "main job, empty cache", "277 turbines, --time-limit 300"
_NOT_COMPARED = (_TIME_LIMITED, "onshore example")
"""Older releases lack some of that example's constraints."""
JOBS = {
    _FIRST_RUN: ("--radius 1300 --turbines 16", 3),
    "28 turbines": (_SMALL, 2),
    "offshore example": (_EXAMPLE, 2),
    "offshore example, turbopark": (_EXAMPLE + " --wake turbopark", 1),
    "onshore example": ("--project data/example-onshore/farm.toml", 1),
    "Parque Ficticio, park2": (_HILLS + " --turbine-type data/example/turbine.wtg --wake park2", 1),
    "740-10 plant": (_PLANT + " --wake niayifar --turbulence 6%", 1),
    "277 turbines": (_LARGE, 1),
    "277 beside 400 neighbours": (_CLUSTER, 1),
    _TIME_LIMITED: (_LARGE + " --time-limit 300", 1),
}
"""Options, and the number of seeds."""
CASES = {f"iea37-{name}": (f"--case iea37-{name}", 1) for name in ("16", "36", "64", "cs3", "cs4")}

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
        few = f"{options} --evaluations 1 --directions 24"
        for clone in clones:  # Compile what the job needs.
            measure(options if name in CASES else few, 1, path, in_checkout(clone))
    for seed in range(1, seeds + 1):
        for clone, own in zip(clones, results, strict=True):
            cache = Path(tempfile.mkdtemp(dir=folder)) if name == _FIRST_RUN else None
            own.append(measure(options, seed, path, in_checkout(clone, cache)))
    if "neighbours" in options:
        for clone, own in zip(clones, results, strict=True):
            command = [sys.executable, "-c", _ONE_AEP, str(path)]
            seconds = subprocess.check_output(command, env=in_checkout(clone)).split()
            own[0]["one_aep_s"] = list(map(float, seconds))
    return results


def mean(results: Results, key: str) -> float:
    return statistics.fmean(result[key] for result in results)


def print_comparison(name: str, ours: Results, theirs: Results) -> None:
    seconds = mean(ours, "wall_s"), mean(theirs, "wall_s")
    pairs = [(a["aep_mwh"], b["aep_mwh"]) for a, b in zip(ours, theirs, strict=True)]
    energies = "; ".join(f"{a:,.0f} against {b:,.0f} MWh ({a / b - 1:+.4%})" for a, b in pairs)
    print(f"{name}: {seconds[0]:.1f} against {seconds[1]:.1f} s ({seconds[0] / seconds[1]:.2f})")
    print(
        f"    {energies}", ours[0].get("one_aep_s", ""), theirs[0].get("one_aep_s", ""), flush=True
    )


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
            taking_part = clones[:1] if name in _NOT_COMPARED else clones
            ours, *others = measure_job(name, given.shared.resolve(), taking_part, Path(folder))
            for theirs in others:
                print_comparison(name, ours, theirs)
            if name in JOBS:
                measured[name] = ours
                kept.write_text(json.dumps(measured, indent=1) + "\n")
    write_page("sites", "Real sites", [table(measured)])


if __name__ == "__main__":
    main()
