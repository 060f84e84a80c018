"""A layout and its reference under each wake model: how much of the gain survives."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from windlayout.domain.wakes import WAKES, Iea37Wake, Wake
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.inputs.assembly.cases import matching_case
from windlayout.problem import Problem, aep_in, operated
from windlayout.run import Reference, search_of
from windlayout.support.cores import worker_count
from windlayout.support.facts import Table

ASSUMED_TURBULENCE = 0.08
_MOST_REPORT_WORK = 5e8
"""Pairs of turbines times flow cases: about three seconds for all models on two cores."""


class ModelScore(NamedTuple):
    wake: Wake
    turbulence: float | None
    aep_mwh: float
    wake_loss: float
    reference_mwh: float | None

    @property
    def gain(self) -> float | None:
        return self.aep_mwh / self.reference_mwh - 1 if self.reference_mwh else None

    def json(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("turbulence", "aep_mwh", "wake_loss", "gain")}
        return {"wake": self.wake.name, "reference_aep_mwh": self.reference_mwh} | own


@lru_cache(4)
def _known_mwh(evaluation: Evaluation) -> dict[str, float]:
    """The AEP at full power under each model so far, since two sections need them."""
    return {evaluation.problem.wake.name: evaluation.energy.waked_mwh}


def under_models(
    evaluation: Evaluation, reference: Reference | None, kinds: Iterable[type[Wake]]
) -> list[ModelScore]:
    """The problem's own model keeps its parameters, and the others have their defaults.

    Each layout keeps the modes and the stops that it has under the problem's own.
    """
    problem = evaluation.problem
    known_mwh = _known_mwh(evaluation)
    fleet = fleet_in(evaluation)
    other = operated(problem, fleet.at(reference.xy_m)) if reference else None

    def score(kind: type[Wake]) -> ModelScore:
        wake = problem.wake if type(problem.wake) is kind else kind()
        turbulence = (problem.turbulence or ASSUMED_TURBULENCE) if wake.needs_turbulence else None
        aep_of = partial(aep_in, problem, wake=wake, turbulence=turbulence or problem.turbulence)
        if wake.name not in known_mwh:
            known_mwh[wake.name] = aep_of(replace(fleet, operation=None))
        waked_mwh = known_mwh[wake.name]
        aep_mwh = aep_of(fleet) if fleet.operation else waked_mwh
        loss = 1 - waked_mwh / evaluation.energy.gross_mwh
        return ModelScore(wake, turbulence, aep_mwh, loss, aep_of(other) if other else None)

    with ThreadPoolExecutor(worker_count(None)) as pool:
        return list(pool.map(score, kinds))


def under_each_model(evaluation: Evaluation, reference: Reference | None) -> list[ModelScore]:
    """The problem's own model comes first. That of the benchmarks is no second opinion."""
    kinds = [type(evaluation.problem.wake), *(k for k in WAKES.values() if k is not Iea37Wake)]
    return under_models(evaluation, reference, dict.fromkeys(kinds))


def is_real_site(problem: Problem) -> bool:
    """Rather than a benchmark, or a variation on one with its single wind speed."""
    return len(problem.rose.speeds_ms) > 1 and not matching_case(problem)


def model_table(problem: Problem, scores: list[ModelScore], reference: Reference | None) -> Table:
    header = ["Wake model", "AEP (MWh)", "Wake loss", "Reference (MWh)", "Gain"]
    rows = [
        [score.wake.name, f"{score.aep_mwh:,.0f}", f"{score.wake_loss:z.2%}"]
        + ([f"{score.reference_mwh:,.0f}", f"{score.gain:+z.2%}"] if reference else [])
        for score in scores
    ]
    remarks = [f"The first is this {'run' if reference else 'problem'}'s own model."]
    remarks += [f"The reference is {reference.name}."] if reference else []
    if problem.turbulence is None:
        needy = " and ".join(score.wake.name for score in scores if score.turbulence)
        assumed = f"{ASSUMED_TURBULENCE:.0%}"
        remarks.append(
            f"For {needy}, a turbulence intensity of {assumed} is assumed; --turbulence sets it."
        )
    return Table(header[: len(rows[0])], rows, range(1, 5), [0], " ".join(remarks))


def report_table(evaluation: Evaluation) -> Table | None:
    problem = evaluation.problem
    run = search_of(evaluation)
    if not is_real_site(problem):
        return None
    turbines = len(evaluation.xy_m) + len(problem.conditions.neighbours_m)
    if turbines**2 * problem.rose.frequency.size > _MOST_REPORT_WORK:
        return Table(
            (), (), remark="For so large a farm, run `windlayout evaluate RUN.h5 --wake all`."
        )
    reference = run.reference if run else None
    return model_table(problem, under_each_model(evaluation, reference), reference)
