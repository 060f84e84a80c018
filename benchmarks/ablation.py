"""What each part of the default search adds, at equal time on one core each, over ten seeds.

python benchmarks/ablation.py
"""

import json
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from common import RESULTS, section, write_page
from matplotlib.figure import Figure
from scipy.stats import mannwhitneyu

import windlayout
from windlayout.outputs.report.style import figure_bytes, styled
from windlayout.running import session
from windlayout.search.memetic import MemeticSearch
from windlayout.search.memetic_state import Batch, Founders
from windlayout.support.cores import worker_count

SEEDS = range(1, 11)
SECONDS = {"iea37-16": 1, "iea37-36": 3, "iea37-64": 5, "iea37-cs4": 15}


class WithoutReef(MemeticSearch):
    """The default's lattices, annealing and polish, restarting where it would breed."""

    def _spawn(self) -> Batch:
        self.state.archive = self.state.archive.joined(self._corals()).distinct(self._space, 8)
        self.state.epoch += 1
        return self._start_epoch()


class AnnealingAlone(WithoutReef):
    """Three long anneals from random starts, which beat many short ones, and the polish."""

    def _start_epoch(self) -> Batch:
        layouts_m = np.array([self._random_layout()])
        sweeps = np.array([min(self._plan.sweeps / 3.3, 0.8 * self._sweeps_left())])
        everyone = np.ones(layouts_m.shape[:2], dtype=bool)
        return Founders(self._annealing(layouts_m, np.array([0.25]), sweeps, everyone, True), 0)


class LatticesAlone(WithoutReef):
    """Lattices screened and briefly annealed, and the polish."""

    def _start_epoch(self) -> Batch:
        self.state.epoch = 0
        return super()._start_epoch()

    def _random_starts(self, with_lattices: bool) -> int:
        return 0 if with_lattices else 1


METHODS = {
    "paper method": ("paper", MemeticSearch),
    "local search alone": ("default", AnnealingAlone),
    "lattices alone": ("default", LatticesAlone),
    "both, without the reef": ("default", WithoutReef),
    "default": ("default", MemeticSearch),
}


def aep_mwh(job: tuple[str, str, int]) -> float:
    case, name, seed = job
    method, session.SEARCHES["default"] = METHODS[name]
    problem = windlayout.load_case(case)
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
        figure = Figure((12, 3.2), layout="constrained")
        for axes, (case, found) in zip(
            figure.subplots(1, len(results), sharey=True), results.items(), strict=True
        ):
            for row, values in enumerate(found.values()):
                axes.plot(
                    np.array(values) / 1e3, row + np.linspace(-0.2, 0.2, len(values)), "o", ms=3.5
                )
            axes.set(title=f"{case}, {SECONDS[case]} s", xlabel="AEP (GWh)")
            axes.set_yticks(range(len(found)), list(found))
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
