"""Section 4.1 of the paper: every method on every function, and the statistics of its runs."""

import multiprocessing
import signal
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult
from scipy.stats import mannwhitneyu
from threadpoolctl import threadpool_limits

from windlayout.engine.minimize import minimize
from windlayout.engine.settings import VARIANTS
from windlayout.engine.space import Box
from windlayout.paper.functions import DIMENSIONS, FUNCTIONS
from windlayout.paper.rivals import l_shade, particle_swarm
from windlayout.support import limits
from windlayout.support.errors import require_choice, require_count
from windlayout.support.resources import data_file

RIVALS = {"pso": particle_swarm, "l-shade": l_shade}
PAPER_METHODS = ("dpcro-sl", "pcro-sl", "cro-sl", "pso", "l-shade")
SIGNIFICANCE = 0.05


def run_reef(function: str, evaluations: int, seed: int, **settings: Any) -> OptimizeResult:
    benchmark = FUNCTIONS[function]
    bounds = [(-benchmark.bound, benchmark.bound)] * DIMENSIONS
    return minimize(
        benchmark.function, bounds, evaluations=evaluations, seed=seed, vectorized=True, **settings
    )


def _lowest_value(job: tuple[str, str, int, int]) -> float:
    function, method, seed, evaluations = job
    if method not in RIVALS:
        return float(run_reef(function, evaluations, seed, variant=method).fun)
    bound = np.full(DIMENSIONS, FUNCTIONS[function].bound)
    return RIVALS[method](
        FUNCTIONS[function].function, Box(-bound, bound), evaluations, np.random.default_rng(seed)
    )


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.
    threadpool_limits(1)


def check_experiment(
    functions: Sequence[str], methods: Sequence[str], runs: int, evaluations: int, seed: int
) -> None:
    for function in functions:
        require_choice("function", function, FUNCTIONS)
    for method in methods:
        require_choice("method", method, (*VARIANTS, *RIVALS))
    require_count("the number of runs", runs, 1, limits.MAX_STUDY_RUNS)
    require_count("the number of evaluations", evaluations)
    require_count("the seed", seed, 0)


def run_experiment(
    functions: Sequence[str],
    methods: Sequence[str],
    seeds: Sequence[int],
    evaluations: int,
    workers: int,
    progress: Callable[[float, str], None],
) -> list[dict[str, Any]]:
    """One result per function and method. Runs go to processes, because they hold the GIL."""
    jobs = list(product(functions, methods, seeds, [evaluations]))
    values: dict[tuple[str, str], list[float]] = {}

    def collect(found: Any) -> None:
        for done, (job, value) in enumerate(zip(jobs, found, strict=True), 1):
            values.setdefault(job[:2], []).append(value)
            progress(done / len(jobs), f"{job[0]} {job[1]}")

    if workers == 1 or len(jobs) == 1 or len(jobs) * evaluations < 500_000:
        collect(map(_lowest_value, jobs))
    else:
        with multiprocessing.get_context("spawn").Pool(
            min(workers, len(jobs)), _prepare_worker
        ) as pool:
            collect(pool.imap(_lowest_value, jobs))
    return [_result(*key, found, values.get((key[0], "dpcro-sl"))) for key, found in values.items()]


def _result(
    function: str, method: str, values: list[float], dpcro: list[float] | None
) -> dict[str, Any]:
    paper = data_file("paper_tables").get(method, {}).get(function)
    result = {
        "function": function,
        "method": method,
        "best": min(values),
        "mean": float(np.mean(values)),
        "std": float(np.std(values)),  # Of the population, as in the paper's tables.
        "values": values,
        "comparable": FUNCTIONS[function].comparable,
        "paper": paper and dict(zip(("best", "mean", "std"), paper, strict=True)),
    }
    return result | (rank_test(dpcro, values) if dpcro and method != "dpcro-sl" else {})


def rank_test(dpcro: list[float], other: list[float]) -> dict[str, Any]:
    """A two-sided Mann-Whitney U test of DPCRO-SL against another method."""
    if len({*dpcro, *other}) == 1:
        return {"p_value": 1.0, "dpcro_sl": "tie"}
    test = mannwhitneyu(dpcro, other)
    verdict = "wins" if test.statistic < len(dpcro) * len(other) / 2 else "loses"
    return {
        "p_value": float(test.pvalue),
        "dpcro_sl": verdict if test.pvalue < SIGNIFICANCE else "tie",
    }
