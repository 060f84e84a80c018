"""The cost model's figures: a preset, and what replaces parts of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windlayout.domain.costs import MONEY, Costs
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.options.shares import read_losses, shares_of
from windlayout.support.arrays import finite_array
from windlayout.support.errors import InputError, require_choice
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notify
from windlayout.support.resources import data_file
from windlayout.support.wording import nearest

PRESETS = ("offshore", "onshore")
FIGURES = (*MONEY, "foundation_curve", "assumed_depth_m", "fixed_charge_rate", "currency")
_SPELLINGS = {"assumed_depth": "assumed_depth_m", "defaults": "preset", "fcr": "fixed_charge_rate"}
_FOUNDATION = {"foundation_per_kw", "foundation_curve"}
_FIT_MW = (6, 22)
_FIT_DEPTH_M = 34


def default(preset: str, figure: str) -> Any:
    return data_file("costs")[preset].get(figure, [None])[0]


def source(preset: str, figure: str) -> str:
    entry = data_file("costs")[preset].get(figure)
    return str(data_file("costs")["sources"][entry[1]]) if entry else ""


def _named_figures(table: Mapping[str, Any] | None) -> dict[str, Any]:
    keys = (str(key).lower().replace("-", "_") for key in table or {})
    named = dict(zip((_SPELLINGS.get(k, k) for k in keys), (table or {}).values(), strict=True))
    known = [*FIGURES, "preset", "losses"]
    for key in named.keys() - known:
        hint = nearest(key, known).removesuffix("_m" if "depth" in key else "").replace("_", "-")
        raise InputError(
            f"[costs] has no figure {key.replace('_', '-')!r}; the nearest is {hint!r}"
        )
    return named


def load_losses_and_costs(context: LoadContext) -> tuple[Mapping[str, float], Costs | None]:
    """The losses are those given, or else the default of the costs."""
    options = context.options
    named = _named_figures(options.costs if isinstance(options.costs, Mapping) else None)
    if named and (price := context.main_type.cost_per_kw):
        named["turbine_per_kw"] = price
    notify = context.notify_about(CHECKED_AGAIN)
    given = named.get("losses") if options.losses is None else options.losses
    losses = None if given is None else read_losses(given, context.notify_about("losses"))
    costs = _costs(named, context.turbine, losses is not None, notify) if named else None
    if costs and losses is None:
        share = default(costs.preset, "losses")
        notify(f"costs: losses other than wakes are the default, {share:.1%}; see --losses")
        losses = {"other losses": share}
    return losses or {}, costs


def _costs(named: Mapping[str, Any], turbine: Turbine, has_losses: bool, notify: Notify) -> Costs:
    if "preset" not in named:
        raise InputError('[costs] needs preset = "offshore" or "onshore", or else --costs')
    preset = require_choice("kind of costs", str(named["preset"]).lower(), PRESETS)
    given = {name: value for name, value in named.items() if name in FIGURES}
    if "fixed_charge_rate" in named:
        given["fixed_charge_rate"] = shares_of(
            {"": named["fixed_charge_rate"]}, "fixed charge rate", notify
        )[""]
    if "currency" in given:
        given["currency"] = " ".join(str(given["currency"]).split())[:12]
    defaults = {name: default(preset, name) for name in FIGURES if name not in given}
    if given.keys() & _FOUNDATION:
        defaults = {name: value for name, value in defaults.items() if name not in _FOUNDATION}
    if fit := defaults.get("foundation_curve"):
        defaults["foundation_curve"] = _fitted_curve(fit, turbine.rated_power_w / 1e6, notify)
    defaults = {name: value for name, value in defaults.items() if value is not None}
    if "foundation_curve" in given:
        given["foundation_curve"] = finite_array("the foundation curve", given["foundation_curve"])
    in_dollars = [name.replace("_", "-") for name in defaults if name in (*MONEY, *_FOUNDATION)]
    if in_dollars and given.get("currency", "$").upper() not in ("$", "USD", "US$"):
        notify(
            InputWarning(
                f"costs: nothing is converted, and these are defaults in dollars: "
                f"{', '.join(in_dollars)}; give them under [costs]"
            )
        )
    return Costs(preset, **defaults, **given, given=(*given, "losses") if has_losses else (*given,))


def _fitted_curve(fit: Mapping[str, float], rated_mw: float, notify: Notify) -> Any:
    """The power law is smooth, so down to half its smallest turbine gets only a note."""
    low_mw, high_mw = _FIT_MW
    line = (
        f"costs: the default foundation cost was fitted for turbines of {low_mw} to {high_mw} MW, "
        f"and is extrapolated to {rated_mw:.3g} MW; you can give a foundation-curve under [costs]"
    )
    if not low_mw <= rated_mw <= high_mw:
        notify(line if low_mw / 2 <= rated_mw < low_mw else InputWarning(line))
    depths_m = np.array([10.0, 50.0])
    costs = fit["cost"] * (rated_mw / 10) ** fit["exponent"]
    return np.column_stack([depths_m, costs * (1 + fit["per_m"] * (depths_m - _FIT_DEPTH_M))])
