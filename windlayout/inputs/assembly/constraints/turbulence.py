"""The turbulence class that the turbines must stay within."""

from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.inputs.assembly.context import LoadContext
from windlayout.support.notices import CHECKED_AGAIN, InputWarning


def load_turbulence_class(context: LoadContext) -> TurbulenceClass | None:
    given = context.options.turbulence_class
    chosen = None if given is None else TurbulenceClass(str(given).strip().upper() or None)
    if chosen and context.turbine.ct_curve is None:
        line = (
            "turbulence: without a thrust curve, Ct is 8/9 even in strong wind, which overstates it"
        )
        context.notify(InputWarning(f"{line}; give a --turbine-type with one", CHECKED_AGAIN))
    return chosen
