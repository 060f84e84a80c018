"""The search on every case, through the installed command: energy, wall time and peak memory.

    python benchmarks/search.py [NAME ...]

All of it takes about 8 minutes. Named rows are measured afresh and the others kept.
"""

import compileall
import json
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import RESULTS, ROOT, measure, section, write_page

import windlayout

_EXAMPLE = (
    "--boundary data/example/lease.geojson --exclude data/example/wrecks.shp "
    "--wind data/example/mast.tab --turbine-type data/example/turbine.wtg "
    "--turbines 40 --min-spacing 4D"
)
ROWS = {
    "iea37-16": ("--radius 1300 --turbines 16", 20),
    "iea37-36": ("--case iea37-36", 5),
    "iea37-64": ("--case iea37-64", 5),
    "iea37-cs3": ("--case iea37-cs3", 3),
    "iea37-cs4": ("--case iea37-cs4", 3),
    "example-bastankhah": (f"{_EXAMPLE} --wake bastankhah", 3),
    "example": (f"{_EXAMPLE} --turbulence 7%", 1),
    "iea37-16-paper": ("--case iea37-16 --method paper --effort thorough", 10),
    "iea37-16-fine": ("--case iea37-16 --directions 360", 1),
    "iea37-36-fine": ("--case iea37-36 --directions 360", 1),
    "circle-640": ("--radius 9500 --turbines 640 --time-limit 60", 1),
}
"""Options, and the number of seeds."""


def measure_row(name: str, folder: Path) -> list[dict[str, Any]]:
    options, seeds = ROWS[name]
    compiling = f"{options.replace('--effort thorough', '')} --evaluations 1"
    measure(compiling, 1, folder / "first.h5")
    results = [measure(options, seed, folder / f"{name}-{seed}.h5") for seed in range(1, seeds + 1)]
    best = max(results, key=lambda result: result["aep_mwh"])
    run = windlayout.load_run(folder / f"{name}-{best['seed']}.h5")
    (RESULTS / "layouts").mkdir(exist_ok=True)
    (RESULTS / "layouts" / f"{name}.csv").write_text(windlayout.export(run, "csv"))
    windlayout.write_report(run, RESULTS / "layouts" / f"{name}.png", force=True)
    return results


def table_row(name: str, results: list[dict[str, Any]]) -> list[str]:
    best = max(results, key=lambda result: result["aep_mwh"])
    return [
        f"[{name}](layouts/{name}.png) ([csv](layouts/{name}.csv))",
        str(len(results)),
        f"{best['aep_mwh']:,.2f}",
        f"{min(result['aep_mwh'] for result in results):,.2f}",
        f"{best['fine_aep_mwh']:,.0f}",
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
    compileall.compile_dir(ROOT / "windlayout", quiet=1)  # As an install does.
    for name in sys.argv[1:] or ROWS:
        fresh = measure_row(name, folder)
        results = (json.loads(store.read_text()) if store.exists() else {}) | {name: fresh}
        store.write_text(json.dumps(results, indent=1) + "\n")
        print(table_row(name, fresh), flush=True)
    header = ["Layout", "Seeds", "Best (MWh)", "Worst (MWh)", "Best on 360 directions"]
    header += [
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
    write_page("search", "The search", [section("Energy, time and memory", method, header, rows)])


if __name__ == "__main__":
    main()
