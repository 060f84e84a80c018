"""The turbulence class that the turbines must stay within."""

from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.inputs.assembly.context import LoadContext


def load_turbulence_class(context: LoadContext) -> TurbulenceClass | None:
    if (given := context.options.turbulence_class) is None:
        return context.base.turbulence_class if context.base else None
    letter = str(given).strip().upper()
    return None if letter == "NONE" else TurbulenceClass(letter)
