"""The wake model and the turbulence that the options ask for."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from windlayout.domain.turbine import Turbine
from windlayout.domain.wakes import WAKES, Wake
from windlayout.inputs.options.catalog import ProblemOptions, WakeOptions
from windlayout.inputs.options.shares import shares_of
from windlayout.support.errors import InputError, require_choice
from windlayout.support.input_file import Resolved
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.resources import data_file

_PLAUSIBLE_TURBULENCE = (0.03, 0.25)


def asks_for_measured(options: WakeOptions) -> bool:
    return isinstance(options.turbulence, str) and options.turbulence.lower() == "measured"


def chosen_turbulence(options: WakeOptions, found: float | None, notify: Notify) -> float | None:
    """`found` is that of the wind file."""
    if asks_for_measured(options):
        if found is None:
            raise InputError(
                "--turbulence measured needs a --wind series with the speed's standard deviation, "
                "or a windIO resource with turbulence_intensity"
            )
    elif options.turbulence is not None:
        found = shares_of({"": options.turbulence}, "turbulence", notify)[""]
    if found and not _PLAUSIBLE_TURBULENCE[0] <= found <= _PLAUSIBLE_TURBULENCE[1]:
        notify(
            InputWarning(f"a turbulence intensity of {found:.1%} is unlikely; check --turbulence")
        )
    return found


def default_wake(types: Sequence[Turbine], has_turbulence: bool) -> str:
    if not any(one.ct_curve for one in types):
        return "iea37"
    return "niayifar" if has_turbulence else "bastankhah"


def chosen_wake(
    options: ProblemOptions,
    start: Wake | None,
    types: Sequence[Turbine],
    is_measured: bool,
    notify: Notify,
) -> Wake:
    """`start` is the model of the plant or case that the options change. `types` begins with
    the main one. `is_measured` says whether the wind file holds a turbulence."""
    model = start
    turbine = types[0]
    has_turbulence = options.turbulence is not None
    if isinstance(options.wake, Resolved):
        model = options.wake.part.value(Wake)
    elif model is None or options.wake not in (None, model.name):
        default = default_wake(types, has_turbulence)
        model = WAKES[require_choice("wake model", options.wake or default, WAKES)]()
        if options.wake is None and default == "bastankhah":
            figure = "measured" if is_measured else "(about 7% at sea, 12% on land)"
            notify(
                "no turbulence intensity given, so the wake model is bastankhah; add "
                f"--turbulence {figure} to use niayifar, which is much closer to measured farms"
            )
    is_named = isinstance(options.wake, str)
    if has_turbulence and not (model.needs_turbulence or is_named or options.turbulence_class):
        notify(f"the {model.name} wake model does not use --turbulence; --wake niayifar does")
    parameters = {"expansion": options.wake_expansion, "ceps": options.wake_ceps}
    given: Any = {name: value for name, value in parameters.items() if value is not None}
    for name in given.keys() - {field.name for field in fields(model)}:
        raise InputError(f"the {model.name} wake model has no parameter {name}")
    is_builtin = turbine.name in {entry["name"] for entry in data_file("turbines").values()}
    if turbine.ct_curve is None and not (is_builtin and model.name == "iea37"):
        notify(
            f"{turbine.name} has no Ct curve, so Ct is 8/9 at all speeds, which overstates wakes "
            "above rated"
        )
    elif turbine.ct_curve is not None and model.name == "iea37":
        notify(
            f"the iea37 wake model fixes Ct at 8/9 and does not use the Ct curve of {turbine.name}"
        )
    return replace(model, **given)
