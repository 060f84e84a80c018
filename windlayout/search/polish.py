"""The last step: constrained ascent on the exact model's analytic gradient."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, minimize
from scipy.spatial import KDTree

from windlayout.kernels.exact import ExactModel
from windlayout.kernels.region import Region
from windlayout.search.batch import Abandoned, Jobs, Outcome
from windlayout.search.edges import edges_near
from windlayout.search.ground import Ground
from windlayout.search.means import Crew
from windlayout.support.arrays import Floats

_TRUST_D = 0.5
"""How far a turbine may move in one round, in rotor diameters."""
_EDGES_PER_TURBINE = 6
_DENSE_LIMIT = 4e7
"""SLSQP's step costs about unknowns^2 (unknowns + constraints). Past this, L-BFGS is faster."""
_PENALTY = 300.0
_MULTIPLIER_UPDATES = 4
_STRAYED = 1e-4
EVALUATIONS_PER_ROUND = 150

Objective = Callable[[Floats], tuple[float, Floats]]


def solver_work(turbines: int) -> float:
    """Roughly, of one step, in the units of `local.STAGE_WORK`. L-BFGS's hardly counts."""
    operations = 2 * (2 * turbines) ** 3
    return operations / 15 if operations < _DENSE_LIMIT else 0.0


class _NearbyLimits:
    """The constraints that a round could reach, as margins in diameters that must stay >= 0.

    Each nearby polygon edge becomes a half-plane that holds the turbine and not the edge. Unlike
    a distance to the outline these stay smooth in corners, which is where turbines like to be.
    """

    def __init__(self, region: Region, start_m: Floats, diameter_m: float) -> None:
        self._region, self._start_m, self._diameter_m = region, start_m, diameter_m
        reach_m = np.sqrt(2) * _TRUST_D * diameter_m
        self._pairs = KDTree(start_m).query_pairs(
            region.spacing_m + 2 * reach_m, output_type="ndarray"
        )
        self._on_circle = np.flatnonzero(np.hypot(*start_m.T) + reach_m > region.radius_m)
        planes = [
            (turbine, *plane)
            for turbine, point_m in enumerate(start_m)
            for plane in _half_planes(edges_near(region, point_m, reach_m), point_m, reach_m)
        ]
        self._planes = np.array(planes).reshape(-1, 4)
        self._at_edge = self._planes[:, 0].astype(int)
        self.count = len(self._pairs) + len(self._on_circle) + len(planes)

    def layout_m(self, steps: Floats) -> Floats:
        return self._start_m + self._diameter_m * steps.reshape(-1, 2)

    def margins(self, steps: Floats) -> Floats:
        xy_m, region = self.layout_m(steps), self._region
        margins_m = [
            np.hypot(*(xy_m[self._pairs[:, 0]] - xy_m[self._pairs[:, 1]]).T) - region.spacing_m,
            region.radius_m - np.hypot(*xy_m[self._on_circle].T),
            (xy_m[self._at_edge] * self._planes[:, 1:3]).sum(axis=1) - self._planes[:, 3],
        ]
        # Aiming a hair inside keeps the solver's tolerance from counting as a violation.
        return np.concatenate(margins_m) / self._diameter_m - 1e-9

    def jacobian(self, steps: Floats) -> Any:
        xy_m, (first, second) = self.layout_m(steps), self._pairs.T
        apart = _unit(xy_m[first] - xy_m[second])
        slopes = np.vstack([apart, -_unit(xy_m[self._on_circle]), self._planes[:, 1:3], -apart])
        rows = np.concatenate([np.arange(self.count), np.arange(len(first))])
        turbines = np.concatenate([first, self._on_circle, self._at_edge, second])
        columns = 2 * turbines[:, None] + [0, 1]
        entries = slopes.ravel(), (np.repeat(rows, 2), columns.ravel())
        return sparse.coo_array(entries, shape=(self.count, len(steps)))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None])


def _half_planes(edges_m: Floats, point_m: Floats, reach_m: float) -> Floats:
    """Rows of a normal n and a level c, such that n . point >= c."""
    offsets_m, runs_m = point_m - edges_m[:, :2], edges_m[:, 2:4]
    shares = np.clip((offsets_m * runs_m).sum(axis=1) * edges_m[:, 4], 0, 1)
    away_m = offsets_m - shares[:, None] * runs_m
    distances_m = np.hypot(*away_m.T)
    near = np.flatnonzero(distances_m < reach_m)
    near = near[np.argsort(distances_m[near])[:_EDGES_PER_TURBINE]]
    inward = _unit(runs_m[near, ::-1] * [-1, 1])
    on_inner_side = (inward * offsets_m[near]).sum(axis=1) > -1e-6
    normals = np.where(on_inner_side[:, None], inward, _unit(away_m[near]))
    return np.column_stack([normals, (normals * (point_m - away_m[near])).sum(axis=1)])


class _OutOfEvaluations(Exception):  # noqa: N818 - not an error
    """Ends a round early, at the solver's latest iterate."""


@dataclass(frozen=True)
class Polishing:
    """One job per layout, one stage per round. A job's `loss_mwh` is minus its exact AEP."""

    jobs: Jobs
    evaluations: int
    """Of the gradient, for each job."""
    roughness_mwh: float


class Polisher:
    def __init__(
        self,
        model: ExactModel,
        ground: Ground,
        diameter_m: float,
        crew: Crew,
        overdue: Callable[[], bool],
    ) -> None:
        self._model, self._ground, self._diameter_m = model, ground, diameter_m
        self._crew, self._overdue = crew, overdue

    def stage(self, batch: Polishing, job: int) -> Outcome:
        start_m, done = batch.jobs.values[job], int(batch.jobs.stages[job]) * EVALUATIONS_PER_ROUND
        start_mwh = float(self._model.aep_mwh(start_m[None])[0])
        allowed = min(EVALUATIONS_PER_ROUND, batch.evaluations - done)
        xy_m = self._round(start_m, start_mwh, batch.roughness_mwh, allowed)
        if np.isfinite(xy_m).all() and self._ground.repair(xy_m, batch.jobs.stage_seed(job), 6):
            aep_mwh = float(self._model.aep_mwh(xy_m[None])[0])
            if aep_mwh > start_mwh:
                converged = aep_mwh - start_mwh < 1e-9 * aep_mwh
                return Outcome(xy_m, -aep_mwh, converged or done + allowed >= batch.evaluations)
        return Outcome(start_m, -start_mwh, True)

    def _round(
        self, start_m: Floats, start_mwh: float, roughness_mwh: float, allowed: int
    ) -> Floats:
        limits = _NearbyLimits(self._ground.region, start_m, self._diameter_m)
        # In these units the curvature is near one, which is what both solvers assume at first.
        scale_mwh = 4 * roughness_mwh
        latest, used = np.zeros(start_m.size), 0
        best, best_mwh, last_mwh = latest.copy(), start_mwh, start_mwh

        def objective(steps: Floats) -> tuple[float, Floats]:
            nonlocal used, best_mwh, last_mwh
            if self._crew.halting.is_set():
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
    objective: Objective,
    limits: _NearbyLimits,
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
        bounds=Bounds(-_TRUST_D, _TRUST_D),
        constraints=[constraint] if limits.count else [],
        callback=remember,
        options={"maxiter": allowed, "ftol": 1e-11},
    )
    return np.asarray(result.x)


def _augmented_lagrangian(
    objective: Objective,
    limits: _NearbyLimits,
    steps: Floats,
    allowed: int,
    remember: Callable[[Floats], None],
) -> Floats:
    multipliers: Floats = np.zeros(limits.count)

    def forces(at: Floats) -> Floats:
        return np.maximum(0, multipliers - _PENALTY * limits.margins(at))

    def penalized(at: Floats) -> tuple[float, Floats]:
        (value, gradient), pushing = objective(at), forces(at)
        return value + float(pushing @ pushing) / (2 * _PENALTY), gradient - limits.jacobian(
            at
        ).T @ pushing

    for _ in range(_MULTIPLIER_UPDATES):
        steps = minimize(
            penalized,
            steps,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(-_TRUST_D, _TRUST_D),
            callback=remember,
            options={"maxfun": max(5, allowed // _MULTIPLIER_UPDATES), "ftol": 1e-13, "gtol": 1e-9},
        ).x
        multipliers = forces(steps)
    return steps
