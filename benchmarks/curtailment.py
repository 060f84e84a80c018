"""What curtailment gains over limits as walls, and how good the chosen modes and stops are.

    python benchmarks/curtailment.py SHARED

SHARED is the folder that tests/README.md describes. It needs the `test` extra.
"""

import statistics
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import ROOT, in_checkout, measure, section, write_page

import windlayout as wl

sys.path.insert(0, str(ROOT / "tests"))
from modes import operation_of
from random_curtailment import curtailed_trial, shortfall_of_modes
from suitability import flicker_totals, stopped_minutes

PROJECT = ROOT / "data" / "example-onshore" / "farm.toml"
SEEDS = (1, 2, 3)
SMALL_FARMS = 100
SITES = 200
_NOISE = "--flicker-limit none --turbulence-class none --noise-limit none"
_MODES = "--modes {shared}/samples/modes-onshore.csv"
JOBS = {
    "20 turbines, noise": (_NOISE, _MODES),
    "28 turbines, noise": (f"{_NOISE} --turbines 28", _MODES),
    "20 turbines, flicker": ("--flicker-reach 1700", "--modes none --sunshine 100%"),
    "The example as it is": ("", ""),
}
"""The options of both runs, and those of the one with curtailment."""


def joint_search(shared: Path) -> str:
    table = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "run.h5"
        for name, (both, curtailed) in JOBS.items():
            cells = []
            seconds = []
            for own in ("--modes none --no-flicker-stop", curtailed.format(shared=shared)):
                options = f"--project {PROJECT} {both} {own}"
                measure(f"{options} --evaluations 1", 1, path, in_checkout(ROOT))
                results = [measure(options, seed, path, in_checkout(ROOT)) for seed in SEEDS]
                assert all(result["feasible"] for result in results)
                cells.append([result["aep_mwh"] for result in results])
                seconds.append(statistics.fmean(result["wall_s"] for result in results))
            gain = f"{np.mean(cells[1]) / np.mean(cells[0]) - 1:+.2%}"
            energies = [", ".join(f"{mwh:,.0f}" for mwh in own_mwh) for own_mwh in cells]
            table.append([name, *energies, gain, f"{seconds[0]:.1f} / {seconds[1]:.1f}"])
    return section(
        "The joint search",
        "Whole `windlayout optimize` commands on the onshore example, on seeds 1 to 3. The noise "
        "rows have seven modes and only the night's limits, and no limit on flicker or turbulence. "
        "The flicker row has shadows of 1,700 m, a sun that always shines, and no modes.",
        ["Job", "As walls (MWh)", "With curtailment (MWh)", "Gain", "Mean times (s)"],
        table,
    )


def stops() -> str:
    options = {"modes": "none", "flicker_reach": 1700, "sunshine": 1}
    problem = wl.load_problem(project=PROJECT, **options)
    limits = np.column_stack([problem.flicker.limits_h, problem.flicker.limits_min])
    table = []
    for seed in SEEDS:
        xy_m = wl.optimize(replace(problem, flicker=None), seed=seed).xy_m
        is_over = (flicker_totals(problem, xy_m) > limits).any(axis=1)
        shadeless = replace(problem.flicker, limits_h=np.where(is_over, 0, np.inf))
        cells = [str(seed), str(is_over.sum())]
        for flicker in (shadeless, problem.flicker):
            found = replace(problem, flicker=flicker).evaluate(xy_m)
            own = operation_of(found).stops
            hours = own.hours(len(xy_m)).sum()
            cells.append(f"{hours:.0f} h, {found.curtailment_mwh['flicker']:.0f} MWh")
        after = flicker_totals(problem, xy_m, stopped_minutes(own, len(xy_m)))
        table.append([*cells, str(len(own.rows)), str((after > limits).any(axis=1).sum())])
    return section(
        "Flicker stops",
        "The layouts are those of the flicker row, but designed without a flicker limit. The third "
        "column stops for every shadow on a dwelling that is over a limit. The second and the last "
        "count shadows with pvlib's sun, in `tests/suitability.py`.",
        ["Seed", "Dwellings over", "All their shadows", "The calendar", "Stops", "Still over"],
        table,
    )


def small_farms() -> str:
    shortfalls = np.array([shortfall_of_modes(seed) for seed in range(100, 100 + SMALL_FARMS)])
    return section(
        "Modes against all combinations",
        "Random farms of three to five turbines, with two to four modes and a stop, under "
        "`niayifar`. The shortfall is a share of the AEP.",
        ["Farms", "The best combination", "Largest shortfall"],
        [[str(SMALL_FARMS), str((shortfalls < 1e-9).sum()), f"{shortfalls.max():z.4%}"]],
    )


def one_site(seed: int) -> tuple[str, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        ending, faults = curtailed_trial(seed, Path(folder) / "run.h5")
    return ending, [f"seed {seed}: {fault}" for fault in faults]


def random_sites() -> str:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(one_site, range(2000, 2000 + SITES), chunksize=10))
    faults = [fault for _, found in results for fault in found]
    return section(
        "Random sites",
        f"{SITES} of the [random sites](rules.md#random-sites), each with modes, stops or both. "
        "`tests/random_curtailment.py` checks them apart from the product. A search that was "
        "stopped must also resume to the layout and the modes of one that was not. "
        f"Faults: {'; '.join(faults) or 'none'}.",
        ["Ending", "Sites"],
        [[ending, str(count)] for ending, count in Counter(e for e, _ in results).most_common()],
    )


if __name__ == "__main__":
    sites = random_sites()  # It forks, and so comes before any threads.
    sections = [joint_search(Path(sys.argv[1]).resolve()), stops(), small_farms(), sites]
    write_page("curtailment", "Curtailment", sections)
