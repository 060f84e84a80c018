"""The wake model that a plant asks for."""

from typing import Any

from windlayout.domain.wakes import BastankhahWake, Iea37Wake, JensenWake, Wake
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

WAKE_NAMES: dict[str, type[Wake]] = {"Bastankhah2014": BastankhahWake, "Jensen": JensenWake}

# The only values that we model of each setting that changes the energy.
_MODELLED: dict[tuple[str, ...], tuple[Any, ...]] = {
    ("wind_deficit_model", "use_effective_ws"): (False,),
    ("axial_induction_model",): ("1D",),
    ("superposition_model", "ws_superposition"): ("Squared",),
    ("blockage_model", "name"): ("None",),
    ("turbulence_model", "name"): ("None",),
    ("rotor_averaging", "background_averaging"): ("center",),
    ("rotor_averaging", "wake_averaging"): ("center",),
}
_DEFAULT_EXPANSION = 0.04
"""windIO's schema gives k = k_a + k_b TI, with this k_a and a k_b of 0 by default."""


def _refuse(what: str) -> InputError:
    return InputError(f"{what} is not modelled; choose a wake model with --wake to go on")


def plant_wake(attributes: dict[str, Any], notify: Notify) -> Wake | None:
    analysis = attributes.get("analysis") or attributes.get("analyses") or {}
    if "wake_model" in analysis:
        return _version_1_wake(str(analysis["wake_model"]["name"]), notify)
    model = analysis.get("wind_deficit_model") or {}
    if "name" in model and model["name"] not in WAKE_NAMES:
        raise _refuse(f"the wake model {model['name']}")
    for keys, allowed in _MODELLED.items():
        value: Any = analysis
        for key in keys:
            value = (value or {}).get(key)
        if value is not None and value not in allowed:
            raise _refuse(f"{'.'.join(keys)} = {value}")
    if "name" not in model:
        return None
    growth = model.get("wake_expansion_coefficient") or {}
    if growth.get("k_b"):
        raise _refuse("wake expansion that depends on turbulence (k_b)")
    parameters: dict[str, Any] = {"expansion": growth.get("k_a", growth.get("k", model.get("k")))}
    if parameters["expansion"] is None:
        parameters["expansion"] = _DEFAULT_EXPANSION
        notify(f"gives no wake expansion, so it is windIO's default, {_DEFAULT_EXPANSION}")
    if "ceps" in model and model["name"] == "Bastankhah2014":
        parameters["ceps"] = model["ceps"]
    return WAKE_NAMES[model["name"]](**parameters)


def _version_1_wake(name: str, notify: Notify) -> Wake:
    """Version 1 has a free text, and no parameters."""
    wake: Wake
    if "jensen" in name.lower():
        wake = JensenWake()
    elif "bastankhah" in name.lower():
        wake = Iea37Wake() if "simplified" in name.lower() else BastankhahWake()
    else:
        raise _refuse(f"the wake model {name}")
    notify(f"its wake model is taken as {wake.name}, with an expansion of {wake.expansion:g}")
    return wake
