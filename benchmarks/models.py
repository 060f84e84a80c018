"""Layouts searched under each wake model and scored under all, beside TopFarm's in equal time; and
the search on a wind grid. Needs the `bench` extra, and `parque_ficticio_70m.wrg` in ../shared.

    python benchmarks/models.py

It takes about ten minutes, and needs an otherwise idle machine.
"""

import contextlib
import io
import os
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import repeat

import numpy as np
import shapely
from common import ROOT, section, write_page
from py_wake.examples.data.hornsrev1 import V80
from py_wake.utils.gradients import autograd
from threadpoolctl import threadpool_limits

import windlayout
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.support.cores import worker_count

sys.path.insert(0, str(ROOT / "tests"))
from pywake_twins import FARMS, REAL_WAKES, SPEEDS_MS, built_farm, our_turbine

SECONDS = 25
NEW_WAKES = REAL_WAKES[2:]
GRID = ROOT.parent / "shared" / "samples" / "grids" / "parque_ficticio_70m.wrg"
TOPFARM_DIRECTIONS, TOPFARM_SPEEDS_MS = (36, 120), SPEEDS_MS[2:11:2]
"""One gradient on the whole rose takes PyWake up to a minute, so each process has a coarser one."""


class _OutOfTimeError(Exception):
    pass


def topfarm_layouts(name: str, wake: windlayout.Park2Wake, directions: int) -> list[np.ndarray]:
    """Every layout that SLSQP on autograd gradients visits from the built one, in the time."""
    from topfarm import TopFarmProblem
    from topfarm.constraint_components.boundary import XYBoundaryConstraint
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.cost_model_wrappers import CostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver
    from topfarm.plotting import NoPlot

    (problem, built_m, model), visited = built_farm(name, wake), []
    origin_m = problem.site.origin_m
    wind = {"wd": np.arange(directions) * 360 / directions, "ws": TOPFARM_SPEEDS_MS}
    model.aep(*built_m[:2].T, **wind)  # Loads PyWake's tables before the clock starts.

    def aep(x: np.ndarray, y: np.ndarray) -> float:
        visited.append(np.column_stack([x, y]) + origin_m)
        if time.monotonic() > deadline:
            raise _OutOfTimeError
        return model.aep(x, y, **wind)

    def gradient(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return model.aep_gradients(autograd, wrt_arg=["x", "y"], x=x, y=y, **wind)

    outline_m = shapely.get_coordinates(problem.site.outline)[:-1] - origin_m
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(_OutOfTimeError):
        farm = TopFarmProblem(
            dict(zip("xy", (built_m - origin_m).T, strict=True)),
            CostModelComponent(["x", "y"], len(built_m), aep, gradient, maximize=True),
            driver=EasyScipyOptimizeDriver("SLSQP", maxiter=1000, tol=1e-9, disp=False),
            constraints=[XYBoundaryConstraint(outline_m), SpacingConstraint(problem.min_spacing_m)],
            plot_comp=NoPlot(),
            expected_cost=1e-5,
        )
        deadline = time.monotonic() + SECONDS
        farm.optimize()
    return visited


def topfarm_mwh(name: str, problem: windlayout.Problem) -> float:
    """The best of them on the whole rose, each first mended by our own repair."""
    with ProcessPoolExecutor(worker_count(None)) as pool:
        parts = pool.map(topfarm_layouts, repeat(name), repeat(problem.wake), TOPFARM_DIRECTIONS)
        layouts_m = np.array([xy_m for part in parts for xy_m in part]) - problem.site.origin_m
    region = FeasibleRegion(problem)
    mended = [region.repair(xy_m, 0) for xy_m in layouts_m]
    return float(problem.aep(layouts_m[mended] + problem.site.origin_m).max())


def cross_table(name: str) -> str:
    problems = [built_farm(name, wake)[0] for wake in REAL_WAKES]
    layouts_m = {"As built": built_farm(name, REAL_WAKES[0])[1]}
    for problem in problems:
        run = windlayout.optimize(problem, time_limit_s=SECONDS)
        layouts_m[f"Searched under {problem.wake.name}"] = run.xy_m
    scores = np.array([problem.aep(list(layouts_m.values())) for problem in problems])
    rivals = [topfarm_mwh(name, p) if p.wake in NEW_WAKES else np.nan for p in problems]
    scores = np.column_stack([scores, rivals]).T
    best = np.nanmax(scores, axis=0)
    rows = [
        [label, *map(_cell, row, best)]
        for label, row in zip([*layouts_m, "TopFarm, under each"], scores, strict=True)
    ]
    method = (
        f"MWh inside the farm's hull, 2 D apart, at a turbulence of 7%; {SECONDS} s on "
        f"{worker_count(None)} cores each, and the best of each column in bold. TopFarm runs SLSQP "
        "with autograd gradients from the built layout, on five speeds and on 36 directions in one "
        "process and 120 in the other. It may finish the step in hand, and its best layout counts."
    )
    return section(name, method, ["Layout", *(wake.name for wake in REAL_WAKES)], rows)


def _cell(mwh: float, best_mwh: float) -> str:
    return "" if np.isnan(mwh) else f"**{mwh:,.0f}**" if mwh == best_mwh else f"{mwh:,.0f}"


def grid_problem() -> windlayout.Problem:
    problem = windlayout.load_problem(wind=GRID, hub_height_m=70, turbines=16, min_spacing=240)
    return replace(problem, turbine=our_turbine(V80()), wake=windlayout.Park2Wake(0.09))


def grid_search() -> str:
    runs = [windlayout.optimize(grid_problem(), seed=seed) for seed in (1, 2, 3, 4)]
    rows = [[str(run.settings.seed), f"{run.aep_mwh:,.0f}", f"{run.seconds:.0f}"] for run in runs]
    method = (
        "Sixteen V80 on the whole grid, 240 m apart, under park2 with k 0.09, at normal effort."
    )
    return section("Parque Ficticio", method, ("Seed", "AEP (MWh)", "Seconds"), rows)


if __name__ == "__main__":
    os.environ["OPENMDAO_REPORTS"] = "0"
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sections = [*map(cross_table, FARMS), grid_search()]
    write_page("models", "The search under each wake model", sections, "py_wake", "topfarm")
