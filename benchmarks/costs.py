"""Cables and the cost of energy on the 740-10 site, and networks among random obstacles.

python benchmarks/costs.py FOLDER_OF_THE_740_10_PLANTS

The folder also needs depth.asc: its Bathymetry.nc with the y axis put right, and 70 as no data.
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from common import RESULTS, ROOT, section, write_page

import windlayout as wl

sys.path.insert(0, str(ROOT / "tests"))
from random_cables import faults, random_problem

PUBLISHED_M = {"Regular": 139_480, "Irregular": 134_905}
CABLES, DEAR_CABLES = "3:440,5:525,7:655", "3:1320,5:1575,7:1965"
STEEP = [[20, 4e6], [30, 6e6], [40, 12e6]]
SITES = 50


def published(folder: Path) -> str:
    rows = []
    for name, published_m in PUBLISHED_M.items():
        path = folder / f"ROWP_{name}_System.yaml"
        problem, xy_m = wl.load_problem(system=path, cables=CABLES), wl.load_layout(path)
        problem.route(xy_m[:9])
        started = time.monotonic()
        length_m = problem.route(xy_m).length_m
        seconds = f"{time.monotonic() - started:.1f} s"
        rows.append(
            [
                name,
                f"{published_m:,}",
                f"{length_m:,.0f}",
                f"{length_m / published_m - 1:+.2%}",
                seconds,
            ]
        )
    return section(
        "The published layouts",
        "Times leave out the router's import, and its compilation on first use.",
        ["Plant", "Published (m)", "Ours (m)", "Difference", "Routing"],
        rows,
    )


def objectives(folder: Path) -> str:
    site = {
        "system": folder / "ROWP_Regular_System.yaml",
        "wake": "jensen",
        "depth": folder / "depth.asc",
    }
    usual = wl.load_problem(**site, cables=CABLES, costs="offshore")
    steep = wl.load_problem(
        **site, cables=DEAR_CABLES, costs={"preset": "offshore", "foundation_curve": STEEP}
    )
    wl.optimize(usual, objective="cost", evaluations=10)
    rows = []
    for seed in (1, 2, 3):
        first = wl.optimize(usual, seed=seed)
        for name, problem in (("Defaults", usual), ("Steep", steep)):
            before = (first.cost if problem is usual else problem.cost(first.xy_m)).lcoe_per_mwh
            run = wl.optimize(problem, seed=seed, objective="cost")
            if (name, seed) == ("Defaults", 1):
                wl.write_report(run, RESULTS / "layouts" / "740-10-cost.png", force=True)
            after = run.cost.lcoe_per_mwh
            rows.append(
                [
                    name,
                    str(seed),
                    f"{before:.3f}",
                    f"{after:.3f}",
                    f"{after / before - 1:+.3%}",
                    f"{run.aep_mwh / first.aep_mwh - 1:+.2%}",
                    f"{first.network.length_m / 1e3:.0f}, {run.network.length_m / 1e3:.0f}",
                    f"{first.seconds:.0f}, {run.seconds:.0f}",
                ]
            )
    return section(
        "Cost as the objective",
        f"74 turbines under `jensen`, with the offshore defaults and cables of {CABLES}. Steep has "
        "cables at three times the price, and foundations of 4, 6 and 12 M$ at 20, 30 and 40 m. "
        "Pairs are energy first with cables after, and then cost. Times include routing.",
        [
            "Costs",
            "Seed",
            "Energy first ($/MWh)",
            "Cost ($/MWh)",
            "Change",
            "AEP",
            "Cables (km)",
            "Time (s)",
        ],
        sorted(rows),
    )


def obstacles() -> str:
    endings: Counter[str] = Counter()
    for seed in range(1000, 1000 + SITES):
        with tempfile.TemporaryDirectory() as folder:
            wl.optimize(random_problem(seed), evaluations=300, out=Path(folder) / "run.h5")
            run = wl.load_run(Path(folder) / "run.h5")
        found = run.network and faults(run.problem, run.xy_m, run.network)
        ending = f"Saved, and {run.routing_failure}" if run.network is None else "A checked network"
        endings[f"FAULTS: {found}" if found else ending] += 1
    return section(
        "Random obstacles",
        f"{SITES} sites from `tests/random_cables.py` are optimized, routed, saved and opened, and "
        "their networks go through that file's own check.",
        ["Ending", "Sites"],
        [[ending, str(count)] for ending, count in endings.most_common()],
    )


if __name__ == "__main__":
    plants = Path(sys.argv[1])
    write_page(
        "costs",
        "Cables and cost",
        [published(plants), obstacles(), objectives(plants)],
        "optiwindnet",
    )
