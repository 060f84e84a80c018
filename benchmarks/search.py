"""The search on every case, through the installed command: energy, wall time and peak memory,
and beside the first release, which is taken from the repository's history.

    python benchmarks/search.py [NAME ...]

All of it takes about 45 minutes. Named rows are measured afresh and the others kept.
"""

import compileall
import io
import json
import os
import shlex
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import Any

from common import RESULTS, ROOT, section, write_page

import windlayout

_EXAMPLE = (
    "--boundary data/example/lease.geojson --exclude data/example/wrecks.shp "
    "--wind data/example/mast.tab --turbine-type data/example/turbine.wtg "
    "--turbines 40 --min-spacing 4D"
)
RELEASE = "80feaca"
ROWS = {
    "iea37-16": ("--radius 1300 --turbines 16", 20, 5),
    "iea37-36": ("--case iea37-36", 5, 3),
    "iea37-64": ("--case iea37-64", 5, 5),
    "iea37-cs3": ("--case iea37-cs3", 3, 3),
    "iea37-cs4": ("--case iea37-cs4", 3, 2),
    "example-bastankhah": (f"{_EXAMPLE} --wake bastankhah", 3, 1),
    "example": (f"{_EXAMPLE} --turbulence 7%", 1, 0),
    "iea37-16-paper": ("--case iea37-16 --method paper --effort thorough", 10, 0),
    "iea37-16-fine": ("--case iea37-16 --directions 360", 1, 0),
    "iea37-36-fine": ("--case iea37-36 --directions 360", 1, 0),
    "circle-640": ("--radius 9500 --turbines 640 --time-limit 120", 1, 0),
    "iea37-64-600s": ("--case iea37-64 --time-limit 600", 1, 0),
    "iea37-cs4-600s": ("--case iea37-cs4 --time-limit 600", 1, 0),
}
"""Options, the number of seeds, and how many of those the release runs too."""


def measure(options: str, seed: int, path: Path, source: Path = ROOT) -> dict[str, Any]:
    command = [sys.executable, "-m", "windlayout", "optimize", *shlex.split(options)]
    command += ["--seed", str(seed), "--json", "--force", "--out", str(path)]
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=source) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    wall_s = time.monotonic() - started
    result = {key: json.loads(output)[key] for key in ("aep_mwh", "fine_aep_mwh", "feasible")}
    return result | {"seed": seed, "wall_s": wall_s, "peak_mb": usage.ru_maxrss / 1024}


def measure_row(name: str, folder: Path) -> list[dict[str, Any]]:
    options, seeds, release_seeds = ROWS[name]
    sources = [ROOT, folder / RELEASE][: 1 + bool(release_seeds)]
    for source in sources:  # Compiles the kernels.
        measure(
            f"{options.replace('--effort thorough', '')} --evaluations 1",
            1,
            folder / "first.h5",
            source,
        )
    results = []
    for seed in range(1, seeds + 1):
        results.append(measure(options, seed, folder / f"{name}-{seed}.h5"))
        if seed <= release_seeds:
            results[-1]["release"] = measure(options, seed, folder / "release.h5", sources[1])
    best = max(results, key=lambda result: result["aep_mwh"])
    run = windlayout.load_run(folder / f"{name}-{best['seed']}.h5")
    best["lattice_mwh"] = run._checkpoint["state"].get("lattice_mwh")
    (RESULTS / "layouts").mkdir(exist_ok=True)
    (RESULTS / "layouts" / f"{name}.csv").write_text(windlayout.export(run, "csv"))
    windlayout.write_report(run, RESULTS / "layouts" / f"{name}.png", force=True)
    return results


def release_row(name: str, results: list[dict[str, Any]]) -> list[str]:
    ours = [result for result in results if "release" in result]
    sides = ours, [result["release"] for result in ours]
    mwh, seconds = (
        [statistics.mean(r[key] for r in side) for side in sides] for key in ("aep_mwh", "wall_s")
    )
    figures = [*(f"{value:,.2f}" for value in mwh), *(f"{value:.1f}" for value in seconds)]
    return [name, str(len(ours)), *figures, f"{seconds[0] / seconds[1]:.2f}"]


def table_row(name: str, results: list[dict[str, Any]]) -> list[str]:
    best = max(results, key=lambda result: result["aep_mwh"])
    return [
        f"[{name}](layouts/{name}.png) ([csv](layouts/{name}.csv))",
        str(len(results)),
        f"{best['aep_mwh']:,.2f}",
        f"{min(result['aep_mwh'] for result in results):,.2f}",
        f"{best['fine_aep_mwh']:,.0f}",
        f"{best['lattice_mwh']:,.0f}" if best["lattice_mwh"] else "",
        "yes" if all(result["feasible"] for result in results) else "NO",
        f"{statistics.mean(result['wall_s'] for result in results):.1f}",
        f"{max(result['wall_s'] for result in results):.1f}",
        f"{max(result['peak_mb'] for result in results):.0f}",
        f"`{ROWS[name][0]} --seed {best['seed']}`",
    ]


def main() -> None:
    store = RESULTS / "search.json"
    folder = Path(tempfile.mkdtemp(prefix="windlayout-search-"))
    print(f"Run files go to {folder}")
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / RELEASE, filter="data")
    for source in (ROOT, folder / RELEASE):  # As an install does.
        compileall.compile_dir(source / "windlayout", quiet=1)
    for name in sys.argv[1:] or ROWS:
        fresh = measure_row(name, folder)
        results = (json.loads(store.read_text()) if store.exists() else {}) | {name: fresh}
        store.write_text(json.dumps(results, indent=1) + "\n")
        print(table_row(name, fresh), flush=True)
    header = ["Layout", "Seeds", "Best (MWh)", "Worst (MWh)", "Best on 360 directions"]
    header += [
        "Best seed lattice",
        "Feasible",
        "Mean (s)",
        "Longest (s)",
        "Peak (MB)",
        "Options of the best",
    ]
    method = (
        "Each row is `windlayout optimize` on seeds 1 upward, once compiled. Time and memory are "
        "the whole process's, start-up and report included. `search.json` has every seed."
    )
    rows = [table_row(name, results[name]) for name in ROWS if name in results]
    beside = section(
        f"Beside release {RELEASE}",
        "Means over the same seeds, each run by the two in turn.",
        ("Case", "Seeds", "MWh", "The release's", "Seconds", "The release's", "Share of its time"),
        [release_row(name, results[name]) for name in ROWS if name in results and ROWS[name][2]],
    )
    write_page(
        "search", "The search", [section("Energy, time and memory", method, header, rows), beside]
    )


if __name__ == "__main__":
    main()
