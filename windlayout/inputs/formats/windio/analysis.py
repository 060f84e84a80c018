"""The wake model that a plant asks for, and windIO's words for each of ours."""

import math
from typing import Any

from windlayout.domain.wakes import (
    BastankhahWake,
    Iea37Wake,
    JensenWake,
    NiayifarWake,
    Park2Wake,
    TurboparkWake,
    Wake,
)
from windlayout.domain.wakes.iea37 import EQUIVALENT_CEPS
from windlayout.domain.wakes.niayifar import CRESPO_HERNANDEZ
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

Setting = tuple[str, ...]
"""The keys that lead to it within `analysis`."""

_NAME: Setting = ("wind_deficit_model", "name")
_WAKED_SPEED: Setting = ("wind_deficit_model", "use_effective_ws")
_SUM: Setting = ("superposition_model", "ws_superposition")
_STIRRING: Setting = ("turbulence_model", "name")
_GROWTH: Setting = ("wind_deficit_model", "wake_expansion_coefficient")
_AVERAGING: Setting = ("rotor_averaging", "wake_averaging")

_PLAIN: dict[Setting, Any] = {
    _WAKED_SPEED: False,
    _SUM: "Squared",
    ("axial_induction_model",): "1D",
}
_LINEAR = _PLAIN | {_WAKED_SPEED: True, _SUM: "Linear"}
_SETTINGS: dict[type[Wake], dict[Setting, Any]] = {
    BastankhahWake: {_NAME: "Bastankhah2014"} | _PLAIN,
    JensenWake: {_NAME: "Jensen"} | _PLAIN,
    Park2Wake: {_NAME: "Jensen"} | _LINEAR,
    TurboparkWake: {_NAME: "TurbOPark"} | _PLAIN | {_AVERAGING: "grid"},
    NiayifarWake: {_NAME: "Bastankhah2014"}
    | _LINEAR
    | {
        _STIRRING: "CrespoHernandez",
        ("turbulence_model", "coefficents"): list(CRESPO_HERNANDEZ),  # The schema's spelling.
        ("superposition_model", "ti_superposition"): "Max",
        (*_GROWTH, "free_stream_ti"): False,
        _AVERAGING: "grid",
    },
}
"""The only value that each model has of the settings that change the energy."""
_NOT_MODELLED: dict[Setting, Any] = {
    ("blockage_model", "name"): "None",
    ("rotor_averaging", "background_averaging"): "center",
    _STIRRING: "None",
}
_SLIGHT = (_AVERAGING, ("superposition_model", "ti_superposition"))
"""Plants name these by habit, so another value is a warning and no refusal."""
_DEFAULT_EXPANSION = 0.04
_USUAL_TURBULENCE = 0.08


def _refuse(what: str) -> InputError:
    return InputError(f"{what} is not modelled; choose a wake model with --wake")


def _value(analysis: Any, setting: Setting) -> Any:
    for key in setting:
        analysis = (analysis or {}).get(key)
    return analysis


def plant_wake(attributes: dict[str, Any], notify: Notify) -> Wake | None:
    analysis = attributes.get("analysis") or attributes.get("analyses") or {}
    if "wake_model" in analysis:
        return _version_1_wake(str(analysis["wake_model"]["name"]), notify)
    name = _value(analysis, _NAME)
    kinds = [kind for kind, settings in _SETTINGS.items() if name in (None, settings[_NAME])]
    if not kinds:
        raise _refuse(f"the wake model {name}")
    model = analysis.get("wind_deficit_model") or {}
    growth = _value(analysis, _GROWTH) or {}
    expansion, per_turbulence = _expansion(name, model, growth, notify) if name else (0.0, 0.0)
    is_linear = name and _value(analysis, _SUM) == "Linear"
    is_waked = name == "Jensen" or per_turbulence or _value(analysis, _WAKED_SPEED) is not False
    kind = kinds[-1] if is_linear and is_waked else kinds[0]
    for setting, ours in (_NOT_MODELLED | _SETTINGS[kind]).items():
        if (value := _value(analysis, setting)) in (None, ours):
            continue
        if setting not in _SLIGHT:
            raise _refuse(f"{'.'.join(setting)} = {value}")
        notify(
            InputWarning(f"asks for {setting[-1]} {value}, but {kind.name} has {ours}; see --wake")
        )
    if kind is BastankhahWake and _value(analysis, _AVERAGING) == "grid":
        raise _refuse(f"{'.'.join(_AVERAGING)} = grid")
    if name is None:
        return None
    ceps = {"ceps": model["ceps"]} if "ceps" in model and name == "Bastankhah2014" else {}
    if kind is NiayifarWake:
        notify("its wake model is taken as niayifar")
        return NiayifarWake(expansion, per_turbulence, **ceps)
    if per_turbulence:
        raise _refuse(
            "wake expansion that depends on turbulence (both k_a and k_b), in this model,"
        )
    return kind(expansion, **ceps)


def _expansion(
    name: str, model: dict[str, Any], growth: dict[str, Any], notify: Notify
) -> tuple[float, float]:
    """The constant part of the wake expansion, and the factor on the turbulence intensity.

    windIO's schema has k = k_a + k_b TI, but WIFA and foxes compute k = k_a TI + k_b. The reading
    that gives the more usual k counts.
    """
    k_a, k_b = growth.get("k_a", growth.get("k", model.get("k"))), float(growth.get("k_b") or 0)
    if k_a is None and not k_b:
        notify(f"gives no wake expansion, so it is windIO's default, {_DEFAULT_EXPANSION}")
        return _DEFAULT_EXPANSION, 0.0
    k_a = float(k_a or 0)
    if name == "TurbOPark" and not (k_a and k_b):  # Its one parameter is A, wherever it stands.
        return k_a or k_b, 0.0
    readings = {"k_a + k_b TI": (k_a, k_b), "k_a TI + k_b": (k_b, k_a)}
    rates = {form: own + factor * _USUAL_TURBULENCE for form, (own, factor) in readings.items()}
    misfits = {form: abs(math.log(max(k, 1e-9) / _DEFAULT_EXPANSION)) for form, k in rates.items()}
    best, other = sorted(readings, key=misfits.__getitem__)
    line = f"its wake expansion is read as k = {best}"
    if misfits[other] < math.log(2) and abs(rates[other] / rates[best] - 1) > 0.05:
        notify(InputWarning(f"{line}, though {other} would fit too; check it, or give --wake"))
    elif best == "k_a TI + k_b":
        notify(f"{line}, as in WIFA and foxes; windIO's own formula would give no usual wake")
    return readings[best]


def _version_1_wake(name: str, notify: Notify) -> Wake:
    """Version 1 has a free text, and no parameters."""
    kinds: dict[str, type[Wake]] = {kind.name: kind for kind in reversed(_SETTINGS)}
    kind = next((kind for word, kind in kinds.items() if word in name.lower()), None)
    if kind is None:
        raise _refuse(f"the wake model {name}")
    wake = Iea37Wake() if kind is BastankhahWake and "simplified" in name.lower() else kind()
    growth = "" if isinstance(wake, NiayifarWake) else f", with an expansion of {wake.expansion:g}"
    notify(f"its wake model is taken as {wake.name}{growth}")
    return wake


def analysis_of(wake: Wake) -> dict[str, Any]:
    """What WIFA, foxes and `plant_wake` read as the same model."""
    if isinstance(wake, Iea37Wake):  # windIO has no name for it, and this is the same model.
        wake = BastankhahWake(wake.expansion, EQUIVALENT_CEPS)
    if isinstance(wake, NiayifarWake):
        k_a, k_b = wake.expansion_per_turbulence, wake.base_expansion
    elif isinstance(wake, TurboparkWake):  # Its A multiplies the turbulence intensity.
        k_a, k_b = wake.expansion, 0.0
    else:
        k_a, k_b = 0.0, wake.expansion
    settings = _SETTINGS[type(wake)] | {
        (*_GROWTH, "k_a"): float(k_a),
        (*_GROWTH, "k_b"): float(k_b),
    }
    if isinstance(wake, BastankhahWake | NiayifarWake):
        settings["wind_deficit_model", "ceps"] = float(wake.ceps)
    analysis: dict[str, Any] = {}
    for (*keys, last), value in settings.items():
        entry = analysis
        for key in keys:
            entry = entry.setdefault(key, {})
        entry[last] = value
    return analysis
