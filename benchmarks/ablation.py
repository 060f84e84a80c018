"""What each part of the default search adds, at equal time on one core each, over six seeds.

    python benchmarks/ablation.py

It needs what `models.py` does.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product

import numpy as np
from common import RESULTS, ROOT, section, write_page
from matplotlib.figure import Figure
from models import grid_problem
from scipy.stats import mannwhitneyu

import windlayout
from windlayout.outputs.figures.style import figure_bytes, styled
from windlayout.running import session
from windlayout.search.default import MemeticSearch
from windlayout.search.population.state import Batch, Founders
from windlayout.search.trials import Start
from windlayout.support.cores import worker_count

SEEDS = range(1, 7)
SECONDS = {
    "iea37-16": 1,
    "iea37-36": 2,
    "iea37-64": 5,
    "iea37-cs4": 8,
    "example site": 4,
    "Parque Ficticio": 4,
}


class WithoutReef(MemeticSearch):
    """The default's lattices, annealing and polish, restarting where it would breed."""

    def _spawn(self) -> Batch:
        self.state.archive = self.state.archive.joined(self._corals()).distinct(self._space, 8)
        self.state.epochs.close(self.reef.best_fitness, 0, 0)
        return self._start_epoch()


class AnnealingAlone(WithoutReef):
    """Three long anneals from random starts, which beat many short ones, and the polish."""

    def _start_epoch(self) -> Batch:
        sweeps = min(self._plan.sweeps / 3.3, 0.8 * self._sweeps_left())
        start = Start(self._random_layout(), 0.16, sweeps, is_random=True)
        return Founders(self._annealing([start], may_turn=True), 0)


class LatticesAlone(WithoutReef):
    """Lattices screened and briefly annealed, and the polish."""

    def _start_epoch(self) -> Batch:
        self.state.epochs.number = 0
        self.state.lattices_lead |= self.local.ascends  # Or it would try none.
        return super()._start_epoch()

    def _random_starts(self, with_lattices: bool, sweeps: float) -> int:
        return 0 if with_lattices else 1


class WithoutTransplants(MemeticSearch):
    def _spawn(self) -> Batch:
        self.state.walk_share = 0
        return super()._spawn()


METHODS = {
    "paper method": ("paper", MemeticSearch),
    "local search alone": ("default", AnnealingAlone),
    "lattices alone": ("default", LatticesAlone),
    "both, without the reef": ("default", WithoutReef),
    "reef without transplants": ("default", WithoutTransplants),
    "default": ("default", MemeticSearch),
}


@cache
def problem_of(case: str) -> windlayout.Problem:
    if case == "example site":
        return windlayout.load_problem(project=ROOT / "data/example/farm.toml", wake="bastankhah")
    return grid_problem() if case == "Parque Ficticio" else windlayout.load_case(case)


def aep_mwh(job: tuple[str, str, int]) -> float:
    case, name, seed = job
    method, session.SEARCHES["default"] = METHODS[name]
    problem = problem_of(case)
    return windlayout.optimize(
        problem, seed=seed, method=method, time_limit_s=SECONDS[case], workers=1
    ).aep_mwh


def table(case: str, found: dict[str, list[float]]) -> str:
    rows = []
    for name, values in found.items():
        figures = (np.mean(values), np.std(values, ddof=1), min(values), max(values))
        # Rounded, so that the last digits of the polish decide no rank.
        test = mannwhitneyu(np.round(found["default"]), np.round(values))
        lead_mwh = round(np.mean(found["default"]) - figures[0])
        versus = f"{lead_mwh:+,} (p = {np.nan_to_num(test.pvalue, nan=1):.2g})"
        rows.append(
            [name, *(f"{figure:,.0f}" for figure in figures), "" if name == "default" else versus]
        )
    header = ("Method", "Mean (MWh)", "Std", "Worst", "Best", "The default's lead")
    return section(
        case, f"{SECONDS[case]} s on one core; p is a two-sided Mann-Whitney U test.", header, rows
    )


def plot(results: dict[str, dict[str, list[float]]]) -> None:
    with styled():
        figure = Figure((12, 6), layout="constrained")
        for axes, (case, found) in zip(
            figure.subplots(2, 3, sharey=True).flat, results.items(), strict=True
        ):
            for row, values in enumerate(found.values()):
                axes.plot(
                    np.array(values) / 1e3, row + np.linspace(-0.2, 0.2, len(values)), "o", ms=3.5
                )
            axes.set(title=f"{case}, {SECONDS[case]} s", xlabel="AEP (GWh)")
            axes.set_yticks(range(len(found)), list(found))
            axes.locator_params("x", nbins=5)
            axes.grid(axis="x", alpha=0.3)
        (RESULTS / "ablation.png").write_bytes(figure_bytes(figure, "png"))


def main() -> None:
    jobs = list(product(SECONDS, METHODS, SEEDS))
    results: dict[str, dict[str, list[float]]] = {}
    with ProcessPoolExecutor(worker_count(None)) as pool:
        for (case, name, _), value in zip(jobs, pool.map(aep_mwh, jobs), strict=True):
            results.setdefault(case, {}).setdefault(name, []).append(value)
    (RESULTS / "ablation.json").write_text(json.dumps(results) + "\n")
    plot(results)
    tables = [table(case, found) for case, found in results.items()]
    write_page("ablation", "Ablation", ["![Each dot is a seed](ablation.png)\n", *tables])


if __name__ == "__main__":
    main()
