"""The last step: constrained ascent on the exact model's analytic gradient."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from windlayout.search.local.ascent import Ascent
from windlayout.search.local.search import LocalSearch
from windlayout.search.polish.margins import TRUST_D, ActiveConstraints
from windlayout.search.scheduling.jobs import Abandoned, Jobs, Outcome
from windlayout.search.scheduling.workers import WorkerPool
from windlayout.support.arrays import Floats

_DENSE_LIMIT = 4e7
"""SLSQP's step costs about unknowns^2 (unknowns + constraints). Past this, L-BFGS is faster."""
_PENALTY = 300.0
_MULTIPLIER_UPDATES = 4
_STRAYED = 1e-4
EVALUATIONS_PER_ROUND = 150

Descent = Callable[[Floats], tuple[float, Floats]]
"""What a solver minimizes: from the steps, a value and its gradient."""


def solver_work(turbines: int) -> float:
    """The rough cost of a step, in the units of `local.STAGE_WORK`. L-BFGS's hardly counts."""
    operations = 2 * (2 * turbines) ** 3
    return operations / 15 if operations < _DENSE_LIMIT else 0.0


class _OutOfEvaluations(Exception):  # noqa: N818 - not an error
    """Ends a round early, at the solver's latest iterate."""


@dataclass(frozen=True)
class Polishing:
    """One job per layout, a stage per round. A finished job's `loss_mwh` is minus its AEP."""

    jobs: Jobs
    evaluations: int
    """The exact gradients allowed for each job."""
    temperature_scale_mwh: float
    ascent: Ascent | None = None
    """Comes before the rounds."""


class Polisher:
    def __init__(
        self, local: LocalSearch, worker_pool: WorkerPool, overdue: Callable[[], bool]
    ) -> None:
        self._local = local
        self._worker_pool = worker_pool
        self._overdue = overdue
        self._model = local.exact
        self._region = local.region
        self._diameter_m = local.diameter_m

    def stage(self, batch: Polishing, job: int) -> Outcome:
        start_m = batch.jobs.values[job]
        stage = int(batch.jobs.stages[job])
        ascending = batch.ascent.stages(self._local) if batch.ascent else 0
        if batch.ascent and stage < ascending:
            xy_m = batch.ascent.stage(self._local, start_m, stage, batch.jobs.stage_seed(job))
            return Outcome(xy_m, math.inf, False)
        done = (stage - ascending) * EVALUATIONS_PER_ROUND
        start_mwh = float(self._model.aep_mwh(start_m[None])[0])
        if not batch.evaluations:
            return Outcome(start_m, -start_mwh, True)
        allowed = min(EVALUATIONS_PER_ROUND, batch.evaluations - done)
        xy_m = self._round(start_m, start_mwh, batch.temperature_scale_mwh, allowed)
        if np.isfinite(xy_m).all() and self._region.repair(xy_m, batch.jobs.stage_seed(job), 6):
            aep_mwh = float(self._model.aep_mwh(xy_m[None])[0])
            if aep_mwh > start_mwh:
                converged = aep_mwh - start_mwh < 1e-9 * aep_mwh
                return Outcome(xy_m, -aep_mwh, converged or done + allowed >= batch.evaluations)
        return Outcome(start_m, -start_mwh, True)

    def _round(
        self, start_m: Floats, start_mwh: float, temperature_scale_mwh: float, allowed: int
    ) -> Floats:
        limits = ActiveConstraints(self._region, start_m, self._diameter_m)
        # In these units the curvature is near one, which is what both solvers assume at first.
        scale_mwh = 4 * temperature_scale_mwh
        latest = np.zeros(start_m.size)
        used = 0
        best = latest.copy()
        best_mwh = start_mwh
        last_mwh = start_mwh

        def objective(steps: Floats) -> tuple[float, Floats]:
            nonlocal used, best_mwh, last_mwh
            if self._worker_pool.halting.is_set():
                raise Abandoned
            if used >= allowed or self._overdue():
                raise _OutOfEvaluations
            used += 1
            aep_mwh, gradient = self._model.aep_and_gradient(limits.layout_m(steps))
            last_mwh = aep_mwh
            if aep_mwh > best_mwh and (limits.margins(steps) > -2e-9).all():
                best[:], best_mwh = steps, aep_mwh
            return (start_mwh - aep_mwh) / scale_mwh, gradient.ravel() * (
                -self._diameter_m / scale_mwh
            )

        def remember(steps: Floats) -> None:
            latest[:] = steps

        dense = start_m.size**2 * (start_m.size + limits.count) < _DENSE_LIMIT
        with suppress(_OutOfEvaluations):
            solve = _sequential_quadratic if dense else _augmented_lagrangian
            remember(solve(objective, limits, latest.copy(), allowed, remember))
        # The kinks of a wind grid can spoil a solver's curvature, and send it far from its best.
        has_strayed = best_mwh - last_mwh > _STRAYED * scale_mwh
        return limits.layout_m(best if has_strayed and best_mwh > start_mwh else latest)


def _sequential_quadratic(
    objective: Descent,
    limits: ActiveConstraints,
    steps: Floats,
    allowed: int,
    remember: Callable[[Floats], None],
) -> Floats:
    constraint = {
        "type": "ineq",
        "fun": limits.margins,
        "jac": lambda x: limits.jacobian(x).toarray(),
    }
    result = minimize(
        objective,
        steps,
        jac=True,
        method="SLSQP",
        bounds=Bounds(-TRUST_D, TRUST_D),
        constraints=[constraint] if limits.count else [],
        callback=remember,
        options={"maxiter": allowed, "ftol": 1e-11},
    )
    return np.asarray(result.x)


def _augmented_lagrangian(
    objective: Descent,
    limits: ActiveConstraints,
    steps: Floats,
    allowed: int,
    remember: Callable[[Floats], None],
) -> Floats:
    multipliers: Floats = np.zeros(limits.count)

    def forces(at: Floats) -> Floats:
        return np.maximum(0, multipliers - _PENALTY * limits.margins(at))

    def penalized(at: Floats) -> tuple[float, Floats]:
        value, gradient = objective(at)
        pushing = forces(at)
        return value + float(pushing @ pushing) / (2 * _PENALTY), gradient - limits.jacobian(
            at
        ).T @ pushing

    for _ in range(_MULTIPLIER_UPDATES):
        steps = minimize(
            penalized,
            steps,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(-TRUST_D, TRUST_D),
            callback=remember,
            options={"maxfun": max(5, allowed // _MULTIPLIER_UPDATES), "ftol": 1e-13, "gtol": 1e-9},
        ).x
        multipliers = forces(steps)
    return steps
