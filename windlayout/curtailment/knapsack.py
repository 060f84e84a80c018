"""One setting for each turbine, for the most value within the headroom of every dwelling.

This is a multiple-choice knapsack problem. Its linear relaxation gives each dwelling a price, and
a beam search then decides one turbine after another. `scipy.optimize.milp` finds about the same
values, but takes twenty times as long on 40 turbines, and prints to standard output.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from windlayout.support.arrays import Floats, Ints

_FULL = 1 - 1e-5
"""The beam adds its loads in float32."""
_WIDTHS = (40, 600)
_BEAM_LOADS = 20_000
"""Its width times the dwellings."""
_TRUSTS = (0.7, 0.2)
"""How far the later turbines are trusted to make up for the earlier ones. Each gives one beam."""
_LOOKED_AT = 20
"""For each choice that is asked for."""


def load_of(loads: Floats, settings: Ints) -> Floats:
    return np.asarray(loads[np.arange(len(settings)), settings].sum(axis=0))


def best_choices(values: Floats, loads: Floats, count: int) -> list[Ints]:
    """Up to so many, best first. No single change that fits would improve any of them.

    `values[turbine, setting]` is minus infinity where that is not allowed. `loads[turbine, setting,
    dwelling]` are shares of each headroom, and each turbine must have a setting without any.
    """
    everyone = np.arange(len(values))
    values = np.where((loads > 1).any(axis=2), -np.inf, values)
    loads = np.where(np.isfinite(values)[..., None], loads, 0)
    quietest = np.where(np.isfinite(values), loads.sum(axis=2), np.inf).argmin(axis=1)
    found = quietest[None]
    if loads.size and (relaxed := _relaxed(values, loads)):
        found = np.vstack([found, *(_beam(relaxed, trust) for trust in _TRUSTS)])
    order = np.argsort(-values[everyone, found].sum(axis=1), kind="stable")
    choices = {}
    for settings in found[order[: 1 + _LOOKED_AT * (count - 1)]]:
        filled = _filled(values, loads, settings)
        choices[filled.tobytes()] = filled
        if len(choices) == count:
            break
    return list(choices.values())


class _Relaxed(NamedTuple):
    """The best mix of settings, and each single setting against it."""

    prices: Floats
    slack: Floats
    """Both by dwelling."""
    loads: Floats
    """[turbine, dwelling]"""
    regrets: Floats
    """[turbine, setting]: what it loses against the turbine's best, at those prices."""
    deviations: Floats
    """[turbine, setting, dwelling]: its load less that of the turbine's mix."""
    order: Ints
    """Those with the dearest loads come first, so that the last can fill the gaps."""


def _relaxed(values: Floats, loads: Floats) -> _Relaxed | None:
    turbines, settings = np.nonzero(np.isfinite(values))
    lost = values.max(axis=1, keepdims=True) - values
    one_each = sparse.csr_array((np.ones(len(turbines)), (turbines, np.arange(len(turbines)))))
    within = loads[turbines, settings].T, np.ones(loads.shape[2])
    found = linprog(lost[turbines, settings], *within, one_each, np.ones(len(values)))
    if not found.success:
        return None
    prices = np.maximum(-found.ineqlin.marginals, 0)
    mix = np.zeros(values.shape)
    mix[turbines, settings] = found.x
    mixed = np.einsum("ts,tsd->td", mix, loads)
    priced = lost + loads @ prices
    return _Relaxed(
        prices=prices,
        slack=np.maximum(found.slack, 0),
        loads=mixed,
        regrets=priced - priced.min(axis=1, keepdims=True),
        deviations=(loads - mixed[:, None]).astype(np.float32),
        order=np.argsort(-loads.max(axis=1) @ prices, kind="stable"),
    )


def _beam(relaxed: _Relaxed, trust: float) -> Ints:
    """Choices that fit, by [choice, turbine].

    A partial choice is ranked by its regret, and by what the later turbines would lose in making
    up for its deviation. That is taken to grow with the square of the deviation.
    """
    prices, slack, loads, regrets, deviations, order = relaxed
    width = int(np.clip(_BEAM_LOADS / len(prices), *_WIDTHS))
    seconds = np.sort(regrets, axis=1)[:, 1]
    usual = np.median(seconds[np.isfinite(seconds)]) if np.isfinite(seconds).any() else 0
    give = trust * (deviations**2 / (regrets + usual + 1e-9)[..., None]).max(axis=1)[order]
    later_give = (give[::-1].cumsum(axis=0)[::-1] - give).clip(1e-12).astype(np.float32)
    rooms = _FULL - loads[order].cumsum(axis=0)
    prices, slack = np.array([prices, slack], np.float32)
    regret = np.zeros(1)
    deviation = np.zeros((1, len(prices)), np.float32)
    choices = np.zeros((1, 0), np.int64)
    for turbine, own_give, room in zip(order, later_give, rooms, strict=True):
        settings = np.flatnonzero(np.isfinite(regrets[turbine]))
        regret = (regret[:, None] + regrets[turbine, settings]).ravel()
        deviation = (deviation[:, None] + deviations[turbine, settings]).reshape(-1, len(prices))
        over = np.maximum(deviation - slack, 0)
        under = np.maximum(-deviation, 0)
        refilled = np.minimum(under, prices * own_give)
        outlook = regret + (over**2 + refilled**2) @ (0.5 / own_give) + (under - refilled) @ prices
        kept = np.flatnonzero((deviation <= room).all(axis=1))
        kept = kept[np.argsort(outlook[kept], kind="stable")[:width]]
        parents, own = np.divmod(kept, len(settings))
        choices = np.column_stack([choices[parents], settings[own]])
        regret = regret[kept]
        deviation = deviation[kept]
    return choices[:, order.argsort()]


def _filled(values: Floats, loads: Floats, settings: Ints) -> Ints:
    """Make the best single change that fits, for as long as one gains."""
    everyone = np.arange(len(settings))
    settings = settings.copy()
    while True:
        gains = values - values[everyone, settings, None]
        after = load_of(loads, settings) + loads - loads[everyone, settings, None]
        gains[(after > 1).any(axis=2)] = 0
        turbine, setting = np.unravel_index(gains.argmax(), gains.shape)
        if gains[turbine, setting] <= 0:
            return settings
        settings[turbine] = setting
