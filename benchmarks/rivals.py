"""windlayout beside PyWake, TopFarm and PyCROSL, in one run. Needs the `bench` extra.

    python benchmarks/rivals.py

Speeds are on one thread. The run takes about ten minutes, and needs an otherwise idle machine.
"""

import contextlib
import io
import math
import os
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise, repeat

import numpy as np
from common import ROOT, section, write_page
from py_wake.literature import IEA37CaseStudy1
from py_wake.utils.gradients import autograd
from threadpoolctl import threadpool_limits

import windlayout
from windlayout.kernels.anneal import TRIES_PER_LIFT
from windlayout.paper.experiment import run_reef
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout
from windlayout.support.cores import worker_count

sys.path.insert(0, str(ROOT / "tests"))
from pywake_twins import REAL_WAKES, built_farm, their_aep_mwh

TOPFARM_SECONDS = {16: 10, 36: 20, 64: 40}
_TURN_S = 0.02


def seconds(function: Callable[..., object], *arguments: object, **keywords: object) -> float:
    """The best of five timings, after one call that may compile."""
    timer = timeit.Timer(lambda: function(*arguments, **keywords))
    timer.timeit(1)
    calls = timer.autorange()[0]
    return min(timer.repeat(5, calls)) / calls


def side_by_side(*functions: Callable[[], object], rounds: int) -> list[float]:
    """The median seconds of each, timed in turns so that all meet the same moods of the machine."""
    timers = list(map(timeit.Timer, functions))
    calls = [math.ceil(_TURN_S / min(timer.repeat(2, 1))) for timer in timers]
    turns = [
        [timer.timeit(n) / n for timer, n in zip(timers, calls, strict=True)] for _ in range(rounds)
    ]
    return np.median(turns, axis=0).tolist()


def random_layouts(problem: windlayout.Problem, count: int, seed: int = 1) -> np.ndarray:
    region, rng = FeasibleRegion(problem), np.random.default_rng(seed)
    return np.array([first_layout(region, rng) for _ in range(count)])


def kernel_speed() -> str:
    rows = []
    for turbines in (16, 36, 64):
        problem, model = windlayout.load_case(f"iea37-{turbines}"), IEA37CaseStudy1(turbines)
        batch, wind = random_layouts(problem, 1000), {"wd": problem.rose.directions_deg}
        x, y = batch[0].T
        difference = max(
            abs(model.aep(*xy.T, **wind) * 1e3 / problem.aep(xy) - 1) for xy in batch[:50]
        )
        slope = {"gradient_method": autograd, "wrt_arg": ["x", "y"], "x": x, "y": y, **wind}
        expected = 1e3 * np.transpose(model.aep_gradients(**slope))
        error = np.abs(problem.aep_gradient(batch[0]) - expected).max() / np.abs(expected).max()
        one, many, theirs, our_slope, their_slope = side_by_side(
            partial(problem.aep, batch[0]),
            partial(problem.aep, batch, workers=1),
            partial(model.aep, x, y, **wind),
            partial(problem.aep_gradient, batch[0]),
            partial(model.aep_gradients, **slope),
            rounds=60,
        )
        for kind, us, them, off in (
            ("one call", one, theirs, difference),
            ("in a batch", many / len(batch), theirs, difference),
            ("gradient", our_slope, their_slope, error),
        ):
            rows.append(
                [
                    str(turbines),
                    kind,
                    f"{us * 1e6:,.1f}",
                    f"{them * 1e6:,.0f}",
                    f"{them / us:,.0f}×",
                    f"{off:.0e}",
                ]
            )
    header = ("Turbines", "Per layout", "windlayout (µs)", "PyWake", "Ratio", "Difference")
    method = (
        "`problem.aep` on one random layout and on a batch of 1,000, and `problem.aep_gradient`, "
        "against `IEA37CaseStudy1(n).aep` and its autograd gradient on the same 16 directions. "
        "One thread; medians of 60 turns of 20 ms each. Differences are relative."
    )
    return section("IEA37 AEP and gradient", method, header, rows)


def horns_rev_speed() -> str:
    rows = []
    for wake in REAL_WAKES:
        problem, xy_m, model = built_farm("Horns Rev 1", wake)
        ours, theirs = side_by_side(
            partial(problem.aep, xy_m), partial(their_aep_mwh, model, problem, xy_m), rounds=5
        )
        difference = abs(problem.aep(xy_m) / their_aep_mwh(model, problem, xy_m) - 1)
        rows.append(
            [
                wake.name,
                f"{ours * 1e3:.1f}",
                f"{theirs * 1e3:,.0f}",
                f"{theirs / ours:.0f}×",
                f"{difference:.0e}",
            ]
        )
    method = (
        "80 V80 turbines, 360 directions and 23 speeds, set up as in `tests/pywake_twins.py`. "
        "One thread; medians of five turns."
    )
    return section(
        "Horns Rev 1", method, ("Wake model", "AEP (ms)", "PyWake", "Ratio", "Difference"), rows
    )


def scaling() -> str:
    costs = []
    for turbines in (40, 160, 640, 2560):
        problem = windlayout.load_problem(radius_m=375 * turbines**0.5, turbines=turbines)
        local, xy_m = LocalSearch(problem, FeasibleRegion(problem)), random_layouts(problem, 1)[0]
        lifts, cooling = 2_000_000 // turbines + turbines, local.cooling(0.1, 0.1, 4000, 0.2)
        move_s = (
            seconds(local.cool, xy_m, local.everyone, cooling, lifts, 1) / lifts / TRIES_PER_LIFT
        )
        costs.append((turbines, move_s, seconds(problem.aep, xy_m)))
    powers = [("", "")] + [
        [f"{np.log(b[at] / a[at]) / np.log(b[0] / a[0]):.2f}" for at in (1, 2)]
        for a, b in pairwise(costs)
    ]
    rows = [
        [str(n), f"{move_s * 1e6:.2f}", power[0], f"{aep_s * 1e6:,.0f}", power[1]]
        for (n, move_s, aep_s), power in zip(costs, powers, strict=True)
    ]
    header = ("Turbines", "Move (µs)", "Power of n", "AEP (µs)", "Power of n")
    method = (
        "Circles of equal density, on 16 directions. Each power is measured from the row above."
    )
    return section("Growth with the number of turbines", method, header, rows)


def topfarm_starts(turbines: int, seed: int) -> list[float]:
    """SLSQP on autograd gradients from random starts, until the time is up."""
    from topfarm import TopFarmProblem
    from topfarm.constraint_components.boundary import CircleBoundaryConstraint
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver
    from topfarm.plotting import NoPlot

    problem, found = windlayout.load_case(f"iea37-{turbines}"), []
    starts = iter(random_layouts(problem, 200, seed))
    with contextlib.redirect_stdout(io.StringIO()):
        farm = TopFarmProblem(
            dict(zip("xy", next(starts).T, strict=True)),
            PyWakeAEPCostModelComponent(
                IEA37CaseStudy1(turbines),
                turbines,
                wd=problem.rose.directions_deg,
                grad_method=autograd,
            ),
            driver=EasyScipyOptimizeDriver("SLSQP", maxiter=300, tol=1e-7, disp=False),
            constraints=[
                CircleBoundaryConstraint([0, 0], problem.site.boundary.radius_m),
                SpacingConstraint(problem.min_spacing_m),
            ],
            plot_comp=NoPlot(),
            expected_cost=1e-4,
        )
        deadline = time.monotonic() + TOPFARM_SECONDS[turbines]
        while time.monotonic() < deadline:
            state = farm.optimize(dict(zip("xy", next(starts).T, strict=True)))[1]
            xy_m = np.column_stack([state["x"], state["y"]])
            if all(violation.metres < 0.01 for violation in problem.check(xy_m).violations):
                found.append(problem.aep(xy_m))
    return found


def topfarm_energy() -> str:
    rows, cores = [], worker_count(None)
    for turbines, limit_s in TOPFARM_SECONDS.items():
        with ProcessPoolExecutor(cores) as pool:
            found = [
                mwh
                for part in pool.map(topfarm_starts, repeat(turbines), range(cores))
                for mwh in part
            ]
        ours = windlayout.optimize(
            windlayout.load_case(f"iea37-{turbines}"), time_limit_s=limit_s
        ).aep_mwh
        rows.append(
            [
                str(turbines),
                str(limit_s),
                f"{ours:,.0f}",
                f"{max(found):,.0f}",
                str(len(found)),
                f"{ours / max(found) - 1:+.2%}",
            ]
        )
    method = (
        f"Both on {cores} cores. TopFarm runs SLSQP with autograd gradients from random starts, "
        "one "
        "process per core. It may finish the start in hand after the limit, and miss a constraint "
        "by 1 cm."
    )
    return section(
        "Best AEP in equal time",
        method,
        ("Turbines", "Seconds", "windlayout (MWh)", "TopFarm", "Its starts", "Lead"),
        rows,
    )


def pycrosl_speed() -> str:
    from PyCROSL.CRO_SL import CRO_SL
    from PyCROSL.SubstrateReal import SubstrateReal
    from PyCROSL.TestFunctions import Sphere

    names = ("DE/best/1", "DE/best/2", "DE/current-to-best/1", "DE/current-to-pbest/1")
    substrates = [SubstrateReal(name, {"F": 0.7, "Cr": 0.8, "P": 0.11}) for name in names]
    settings = {"popSize": 100, "rho": 0.6, "Fb": 0.98, "Fd": 0.1, "Pd": 0.9, "k": 3, "K": 20}
    settings |= {"group_subs": False, "stop_cond": "Neval", "Neval": 300_000, "verbose": False}
    settings |= {
        "dynamic": True,
        "dyn_method": "fitness",
        "dyn_metric": "avg",
        "dyn_steps": 75,
        "prob_amp": 0.1,
    }
    started = time.perf_counter()
    their_value = CRO_SL(Sphere(30), substrates, settings).optimize()[1]
    theirs = time.perf_counter() - started
    rows = [["PyCROSL", f"{theirs:.1f}", "", f"{their_value:.1e}"]]
    runs = {
        "windlayout, vectorized function": lambda: run_reef("F1", 300_000, 1),
        "windlayout, plain function": lambda: windlayout.minimize(
            lambda x: x @ x, [(-100, 100)] * 30, seed=1
        ),
    }
    for name, run in runs.items():
        ours = seconds(run)
        rows.append([name, f"{ours:.2f}", f"{theirs / ours:.0f}×", f"{run().fun:.1e}"])
    method = "300,000 evaluations in 30 dimensions, with the authors' substrates and settings."
    return section("DPCRO-SL on F1", method, ("Implementation", "Seconds", "Ratio", "Result"), rows)


if __name__ == "__main__":
    os.environ["OPENMDAO_REPORTS"] = "0"
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    parts = (kernel_speed, horns_rev_speed, scaling, topfarm_energy, pycrosl_speed)
    # TopFarm and PyCROSL leave files in the working folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sections = [part() for part in parts]
    write_page("rivals", "Beside other tools", sections, "py_wake", "topfarm", "PyCROSL")
