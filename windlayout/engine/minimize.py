"""The reef as a general optimizer, in the manner of `scipy.optimize`."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from windlayout.engine.reef import Reef
from windlayout.engine.settings import ReefSettings
from windlayout.engine.space import Box
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, require_choice, require_count


def minimize(
    fun: Callable[..., Any],
    bounds: ArrayLike | Bounds,
    args: tuple[Any, ...] = (),
    *,
    evaluations: int | None = None,
    seed: int | np.random.Generator | None = None,
    x0: ArrayLike | None = None,
    vectorized: bool = False,
    callback: Callable[[OptimizeResult], bool | None] | None = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimize any function with DPCRO-SL, in the manner of `scipy.optimize`.

    Args:
        fun: The function, called as `fun(x, *args)`. NaN counts as the worst value.
        bounds: One (low, high) pair per variable, or a scipy `Bounds`.
        args: Further arguments for `fun`.
        evaluations: The exact budget of evaluations. The default is 10,000 per variable.
        seed: The random seed, or a generator.
        x0: A point to include in the first population.
        vectorized: Whether `fun` takes an array of shape (variables, candidates), and returns one
            value per candidate.
        callback: Gets the result so far after each generation. It stops the run by returning True
            or by raising StopIteration.
        settings: Any reef setting of docs/search.md, such as `variant` or `substrates`.

    Returns:
        A scipy `OptimizeResult`. It also has `substrates`, and for each generation `history_nfev`,
        `history_fun` and `history_probabilities`.

    Raises:
        InputError: If the bounds or a setting are invalid.

    Example:
        >>> import windlayout as wl
        >>> result = wl.minimize(lambda x: x @ x, [(-5, 5)] * 3, evaluations=10_000, seed=1)
        >>> result.fun < 1e-9, result.nfev
        (True, 10000)
    """
    for name in settings:
        require_choice("setting", name, (field.name for field in fields(ReefSettings)))
    box = _box(bounds)
    budget = 10_000 * len(box.lower) if evaluations is None else evaluations
    require_count("evaluations", budget)
    reef = Reef(box, ReefSettings(**settings), np.random.default_rng(seed))

    def evaluate(vectors: Floats) -> Floats:
        copy = vectors.copy()  # `fun` may write to its argument.
        returned = fun(copy.T, *args) if vectorized else [fun(vector, *args) for vector in copy]
        values = np.asarray(returned, dtype=np.float64).ravel()
        if len(values) != len(vectors):
            raise InputError(
                f"the function returned {len(values)} values for {len(vectors)} candidates"
                + ("; a vectorized one gets an array (variables, candidates)" if vectorized else "")
            )
        return values

    founders = box.sample(reef.rng, min(reef.settings.founders, budget))
    if x0 is not None:
        start = finite_array("x0", x0)
        if start.shape != box.lower.shape or (start < box.lower).any() or (start > box.upper).any():
            raise InputError("x0 must have one value per variable, each within its bounds")
        founders[0] = start
    reef.found(founders, evaluate(founders))
    spent = len(founders)
    stopped = False
    history = [(spent, reef.best_fitness, reef.assignment.probabilities)]

    def so_far() -> OptimizeResult:
        best = reef.corals[reef.ranking()[0]].copy()
        return OptimizeResult(x=best, fun=reef.best_fitness, nfev=spent, nit=reef.generation)

    while spent < budget and not stopped:
        larvae = reef.ask(spent / budget)
        vectors = larvae.vectors[: budget - spent]
        tags = larvae.tags[: budget - spent]
        reef.tell(vectors, tags, evaluate(vectors))
        spent += len(vectors)
        history.append((spent, reef.best_fitness, reef.assignment.probabilities))
        try:
            stopped = callback is not None and bool(callback(so_far()))
        except StopIteration:
            stopped = True

    result = so_far()
    if stopped:
        status = 1
        message = "Stopped by the callback."
    elif result.fun == np.inf:
        status = 2
        message = "Every evaluation gave NaN or infinity."
    else:
        status = 0
        message = "The evaluation budget is spent."
    result.update(success=status == 0, status=status, message=message)
    result.substrates = reef.settings.substrate_names
    result.history_nfev, result.history_fun, result.history_probabilities = (
        np.array(column) for column in zip(*history, strict=True)
    )
    return result


def _box(bounds: ArrayLike | Bounds) -> Box:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = finite_array("bounds", bounds)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError("bounds must be one (low, high) pair per variable")
    reversed_at = np.flatnonzero(pairs[:, 0] > pairs[:, 1])
    if len(reversed_at):
        raise InputError(f"the low bound of variable {reversed_at[0]} is above its high bound")
    return Box(pairs[:, 0].copy(), pairs[:, 1].copy())
