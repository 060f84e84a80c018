"""The last step: constrained ascent on the exact model's analytic gradient."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, minimize

from windlayout.search.local.search import LocalSearch
from windlayout.search.polish.margins import TRUST_D, ActiveConstraints
from windlayout.search.scheduling.workers import WorkerPool
from windlayout.support.arrays import Floats

_DENSE_LIMIT = 4e7
"""SLSQP's step costs about unknowns^2 (unknowns + constraints). Past this, L-BFGS is faster."""
_PENALTY = 300.0
_MULTIPLIER_UPDATES = 4
GRADIENTS_PER_ROUND = 150
_GRADIENT_COST = 2.5
"""In evaluations of the exact model."""

Descent = Callable[[Floats], tuple[float, Floats]]
"""What a solver minimizes: from the steps, a value and its gradient."""


def gradient_work(local: LocalSearch) -> float:
    """The rough cost of a solver's step. L-BFGS's own part of it hardly counts."""
    operations = 2 * (2 * local.region.turbines) ** 3
    return _GRADIENT_COST * local.exact_work + operations / 15 * (operations < _DENSE_LIMIT)


class _OutOfEvaluations(Exception):  # noqa: N818 - not an error
    """Ends a round early, at the solver's latest iterate."""


class Polisher:
    def __init__(self, worker_pool: WorkerPool, overdue: Callable[[], bool]) -> None:
        self.worker_pool = worker_pool
        self._overdue = overdue

    def polished(
        self, local: LocalSearch, start_m: Floats, gradients: int, temperature_scale_mwh: float
    ) -> Floats:
        """A feasible layout that is no worse, after one round of a solver."""
        best_m = start_m
        best_mwh = float(local.exact.aep_mwh(start_m[None])[0])
        for xy_m in self._round(local, start_m, best_mwh, temperature_scale_mwh, gradients):
            is_feasible = np.isfinite(xy_m).all() and local.region.repair(xy_m, 0, 6)
            if is_feasible and (aep_mwh := float(local.exact.aep_mwh(xy_m[None])[0])) > best_mwh:
                best_m = xy_m
                best_mwh = aep_mwh
        return best_m

    def _round(
        self,
        local: LocalSearch,
        start_m: Floats,
        start_mwh: float,
        temperature_scale_mwh: float,
        allowed: int,
    ) -> tuple[Floats, Floats]:
        """The best feasible layout on the solver's way, and its last, which may be neither."""
        limits = ActiveConstraints(local.region, start_m, local.diameter_m)
        # In these units the curvature is near one, which is what both solvers assume at first.
        scale_mwh = 4 * temperature_scale_mwh
        latest = np.zeros(start_m.size)
        used = 0
        best = latest.copy()
        best_mwh = start_mwh

        def objective(steps: Floats) -> tuple[float, Floats]:
            nonlocal used, best_mwh
            self.worker_pool.abandon_if_halting()
            if used >= allowed or self._overdue():
                raise _OutOfEvaluations
            used += 1
            aep_mwh, gradient = local.exact.aep_and_gradient(limits.layout_m(steps))
            if aep_mwh > best_mwh and (limits.margins(steps) > -2e-9).all():
                best[:], best_mwh = steps, aep_mwh
            return (start_mwh - aep_mwh) / scale_mwh, gradient.ravel() * (
                -local.diameter_m / scale_mwh
            )

        def remember(steps: Floats) -> None:
            latest[:] = steps

        dense = start_m.size**2 * (start_m.size + limits.count) < _DENSE_LIMIT
        with suppress(_OutOfEvaluations):
            solve = _sequential_quadratic if dense else _augmented_lagrangian
            remember(solve(objective, limits, latest.copy(), allowed, remember))
        return limits.layout_m(best), limits.layout_m(latest)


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
