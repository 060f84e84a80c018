"""Layouts under rules: rows, noise beside a plain buffer, turbulence, flicker, and random sites.

python benchmarks/rules.py FOLDER_OF_THE_740_10_PLANTS
"""

import re
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from common import RESULTS, ROOT, in_checkout, measure, section, write_page

import windlayout as wl

sys.path.insert(0, str(ROOT / "tests"))
from random_rules import slack_trial, trial

SITES = 200
TIGHT_SITES = 200
BUFFER_STEP_M = 25
HILLS = ROOT / "data" / "example-onshore"
FURTHER_RULES = (
    "",
    "--turbulence-class A",
    "--turbulence-class B",
    "--flicker-limit 30h,30min --flicker-reach 1700",
    "--terrain {folder}/terrain.asc --max-slope 10",
)


def rows(folder: Path) -> str:
    problem = wl.load_problem(
        system=folder / "ROWP_Regular_System.yaml", wake="jensen", cables="none"
    )
    regular_mwh = problem.aep(wl.load_layout(folder / "ROWP_Regular.yaml"))
    table = [["Published regular plant", f"{regular_mwh / 1e3:,.2f}", "", "", "", ""]]
    for name, rule in (("`--rows 2`", wl.Rows(2)), ("`--rows 1`", wl.Rows(1)), ("Free", None)):
        ruled = replace(problem, rows=rule)
        wl.optimize(ruled, evaluations=10)
        runs = [wl.optimize(ruled, seed=seed) for seed in (1, 2, 3)]
        run = min(runs, key=lambda run: run.aep_mwh)
        lanes_m = rule.fit(run.xy_m, problem.min_spacing_m).lanes_m if rule else ()
        table.append(
            [
                name,
                f"{run.aep_mwh / 1e3:,.2f}",
                f"{run.aep_mwh / regular_mwh - 1:+.2%}",
                " and ".join(f"{m:,.0f}" for m in lanes_m),
                "" if run.row_loss is None else f"{run.row_loss:.2%}",
                ", ".join(f"{run.seconds:.0f}" for run in runs),
            ]
        )
    return section(
        "Rows",
        "The site, turbine and wind of the IEA Wind 740-10-MW reference plants, under `jensen`, at "
        "normal effort. Each layout is the worst of seeds 1 to 3, and the times are of all three.",
        ["Layout", "AEP (GWh)", "Over the published", "Lanes (m)", "Cost as reported", "Time (s)"],
        table,
    )


def buffered(problem: wl.Problem, buffer_m: float, effort: str) -> wl.Run | None:
    """A layout that knows only a distance from the dwellings, if it happens to meet the limits."""
    zone = wl.Exclusion(shapely.MultiPoint(problem.noise.xy_m), buffer_m)
    site = replace(problem.site, exclusions=(*problem.site.exclusions, zone))
    run = wl.optimize(replace(problem, site=site, noise=None), effort=effort)
    return run if problem.check(run.xy_m).feasible else None


def smallest_buffer(problem: wl.Problem) -> tuple[int, wl.Run]:
    for buffer_m in range(500, 3000, BUFFER_STEP_M):
        if buffered(problem, buffer_m, "quick") and (run := buffered(problem, buffer_m, "normal")):
            return buffer_m, run
    raise RuntimeError("no buffer meets the limits")


def plain(seed: int) -> wl.Problem:
    rng = np.random.default_rng(seed)
    houses = rng.uniform(2000, 3300, 30) * np.exp(2j * np.pi * rng.random(30))
    noise = wl.Noise(np.column_stack([houses.real, houses.imag]), np.array([40]), np.array([105]))
    problem = wl.load_problem(radius_m=2300, turbines=20, min_spacing="3D", directions=72)
    return replace(problem, noise=noise)


def noise() -> str:
    table = []
    whole = wl.load_problem(project=HILLS / "farm.toml", modes="none", flicker_stop="none")
    wl.write_report(wl.optimize(whole), RESULTS / "layouts" / "onshore.png", force=True)
    hills = replace(whole, terrain=None, flicker=None, turbulence_class=None)
    for name, problem in (("The example on land, under noise alone", hills), ("A plain", plain(1))):
        run, (buffer_m, rival) = wl.optimize(problem), smallest_buffer(problem)
        table.append(
            [
                name,
                f"{run.aep_mwh:,.0f}",
                f"{run.feasibility.noise_margin_db:.3f}",
                f"{buffer_m:,}",
                f"{rival.aep_mwh:,.0f}",
                f"{run.aep_mwh / rival.aep_mwh - 1:+.2%}",
            ]
        )
    return section(
        "Noise",
        "20 turbines and 30 dwellings. The rival is the same search without noise, kept a distance "
        f"from every dwelling: the least, in steps of {BUFFER_STEP_M} m, at which its layouts at "
        "quick and at normal effort meet every limit.",
        ["Site", "AEP (MWh)", "Least margin (dB)", "Buffer (m)", "Its AEP (MWh)", "Gain"],
        table,
    )


def suitability() -> str:
    table = []
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(HILLS, Path(name) / "hills")
        project, path = folder / "farm.toml", folder / "run.h5"
        keys = r"(?m)^(terrain|max-slope|turbulence-class|flicker-\w+|sunshine|modes) =.*"
        project.write_text(re.sub(keys, "", project.read_text()))
        for rule in FURTHER_RULES:
            options = f"--project {project} {rule.format(folder=folder)}"
            measure(f"{options} --evaluations 1", 1, path, in_checkout(ROOT))
            results = [measure(options, seed, path, in_checkout(ROOT)) for seed in (1, 2, 3)]
            table.append(
                [
                    f"`{rule.format(folder='.')}`" if rule else "None",
                    ", ".join(f"{result['aep_mwh']:,.0f}" for result in results),
                    "yes" if all(result["feasible"] for result in results) else "NO",
                    f"{np.mean([result['wall_s'] for result in results]):.0f}",
                ]
            )
    return section(
        "Turbulence, flicker and slope",
        "The example on land with its noise limits, and one further constraint at a time. Each "
        "figure is from a whole `windlayout optimize` command, on seeds 1 to 3.",
        ["Further constraint", "AEP (MWh)", "Feasible", "Mean time (s)"],
        table,
    )


def one_site(seed: int) -> tuple[str, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        ending, faults = trial(seed, Path(folder) / "run.h5")
    return ending, [f"seed {seed}: {fault}" for fault in faults]


def random_sites() -> str:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(one_site, range(1000, 1000 + SITES), chunksize=10))
    faults = [fault for _, found in results for fault in found]
    return section(
        "Random sites",
        f"{SITES:,} sites under random mixes of all rules, from `tests/random_rules.py`. "
        "Each search is stopped and resumed. The stopped layout, the final one and its rounded "
        "table go through that file's own check. Where the turbines do not fit, the count that the "
        f"error names is tried. Faults: {'; '.join(faults) or 'none'}.",
        ["Ending", "Sites"],
        [[ending, str(count)] for ending, count in Counter(e for e, _ in results).most_common()],
    )


def tight_sites() -> str:
    with ProcessPoolExecutor() as pool:
        pairs = list(pool.map(slack_trial, range(TIGHT_SITES), chunksize=5))
    changes = [f"seed {at}: {pair[1]}" for at, pair in enumerate(pairs) if pair[0] != pair[1]]
    counted = sum("largest count" in without for without, _ in pairs)
    return section(
        "Slack limits",
        "Sites of the same kind, with thrice the spacing, that are asked for 40 turbines. Each is "
        "tried again with limits that no layout comes near: an exclusion zone outside the site, "
        "and whichever it lacks of noise, flicker and slope. The error names a count and a cause. "
        f"Errors that changed: {'; '.join(changes) or 'none'}.",
        ["Sites", "Errors that name a count", "Errors that changed"],
        [[str(TIGHT_SITES), str(counted), str(len(changes))]],
    )


if __name__ == "__main__":
    sites = [random_sites(), tight_sites()]
    write_page("rules", "Rules", [rows(Path(sys.argv[1])), noise(), suitability(), *sites])
