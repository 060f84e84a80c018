"""What each mechanism of the default search adds: the same work without it.

python benchmarks/ablation.py
"""

import json
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
from common import RESULTS, ROOT, section, write_page

import windlayout
from windlayout.running import session
from windlayout.search.default import DefaultSearch
from windlayout.search.plan import Plan
from windlayout.search.tuning import Tuning
from windlayout.support.cores import worker_count

SEEDS = 4
_MORE_SEEDS = {"iea37-16": 30}
"""It is quick, and a mechanism shows there only in how seldom a seed misses the best layout."""
_OFFSHORE = ROOT / "data/example/farm.toml"
_ONSHORE = ROOT / "data/example-onshore/farm.toml"
SITES = {
    "offshore": {"project": _OFFSHORE},
    "onshore": {"project": _ONSHORE, "modes": "none", "flicker_stop": "none"},
    "rows": {"project": _OFFSHORE, "rows": 2},
}
CASES = ("iea37-16", "iea37-64", "iea37-cs4", *SITES)
_SHORTENED = {"iea37-cs4": 0.3}
"""Their shares of the normal budget."""


class Variant(DefaultSearch):
    """It gets a share of the default's work, whatever its own tuning would ask for."""

    share = 1.0

    def _measure_scales(self, first_m: np.ndarray, is_users: bool) -> None:
        super()._measure_scales(first_m, is_users)
        default = Plan(self.local, Tuning(), self._rows is not None, 0)
        self.budget.allow(self.share * default.work_limit(self.settings))


class WithoutLattices(Variant):
    def _prepare(self) -> None:
        super()._prepare()
        self._free.lattices.applies = False


class WithoutTurns(Variant):
    def _prepare(self) -> None:
        self.local._turns = np.empty((0, 2, 2))
        super()._prepare()


_CIRCLES = "iea37-16", "iea37-64"
WITHOUT = {
    "nothing": (Variant, {}, CASES),
    "the reef": (Variant, {"patience": 0}, CASES),
    "transplants": (Variant, {"transplants": (0, 0)}, ("iea37-cs4", "offshore", "onshore")),
    "lattices": (WithoutLattices, {}, _CIRCLES),
    "shifted lattices": (Variant, {"trailing_heat": math.inf}, ("iea37-64",)),
    "turns": (WithoutTurns, {}, _CIRCLES),
    "turned larvae": (Variant, {"turned_share": 0}, ("iea37-64",)),
    "relaxation": (Variant, {"relaxation_steps": 0}, ("iea37-16", "iea37-cs4", "offshore")),
    "each trial's ascent": (Variant, {"ascent_steps": (0, 0)}, ("offshore", "onshore")),
    "climbing grids": (Variant, {"grid_climbing_sweeps": 0}, ("rows",)),
    "the polish": (Variant, {"polish_steps": (0, 0)}, ("iea37-16", "iea37-cs4", "offshore")),
}
"""The search, its changes to the tuning, and the cases that it is tried on."""


@cache
def problem_of(case: str) -> windlayout.Problem:
    if case not in SITES:
        return windlayout.load_case(case)
    problem = windlayout.load_problem(**SITES[case])
    return replace(problem, flicker=problem.flicker and replace(problem.flicker, ground=None))


def aep_mwh(job: tuple[str, str, int]) -> float:
    name, case, seed = job
    kind, changes, _ = WITHOUT[name]
    fields = {"tuning": replace(Tuning(), **changes), "share": _SHORTENED.get(case, 1.0)}
    session.SEARCHES["default"] = type(kind.__name__, (kind,), fields)
    return windlayout.optimize(problem_of(case), seed=seed, workers=1).aep_mwh


def cell(values: list[float] | None, default: list[float]) -> str:
    if values is None:
        return ""
    error_mwh = math.sqrt((np.var(values, ddof=1) + np.var(default, ddof=1)) / len(values))
    return f"{np.mean(values) - np.mean(default):+z,.0f} ± {error_mwh:,.0f}"


def main() -> None:
    jobs = [
        (name, case, seed)
        for name in WITHOUT
        for case in WITHOUT[name][2]
        for seed in range(1, _MORE_SEEDS.get(case, SEEDS) + 1)
    ]
    results: dict[str, dict[str, list[float]]] = {}
    with ProcessPoolExecutor(worker_count(None)) as pool:
        for (name, case, _), value in zip(jobs, pool.map(aep_mwh, jobs), strict=True):
            results.setdefault(name, {}).setdefault(case, []).append(value)
    (RESULTS / "ablation.json").write_text(json.dumps(results) + "\n")
    default = results.pop("nothing")
    rows = [["The default search", *(f"{np.mean(default[case]):,.0f}" for case in CASES)]]
    for name, found in results.items():
        rows.append([f"Without {name}", *(cell(found.get(at), default[at]) for at in CASES)])
    method = (
        "The first row is the mean AEP in MWh over seeds 1 to 4, or to 30 on `iea37-16`. The "
        "others are the change in that mean, with its standard error. Each search gets the work of "
        "normal effort, but only 30% of it on `iea37-cs4`. The last three columns are the examples "
        "under `niayifar`, and the offshore one with `--rows 2`. The onshore one has noise, "
        "flicker (on flat ground) and turbulence limits. A blank was not tried."
    )
    write_page("ablation", "Ablation", [section("Each mechanism", method, ("", *CASES), rows)])


if __name__ == "__main__":
    main()
