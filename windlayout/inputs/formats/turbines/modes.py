"""Choosing among a turbine's power curves, by operating mode and by air density."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from windlayout.domain.turbine import STANDARD_AIR_KG_M3, CubicPowerCurve, TabulatedCurve
from windlayout.inputs.formats.turbines.sheet import TurbineRequest
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

_SPEEDS_MS = np.arange(0.25, 30, 0.5)
_TYPICAL_WIND = _SPEEDS_MS * np.exp(-((_SPEEDS_MS / 9) ** 2))


class Variant(NamedTuple):
    mode: str
    density_kg_m3: float
    power: CubicPowerCurve | TabulatedCurve


def modes_beside(variants: Sequence[Variant], chosen: int) -> list[str]:
    """The names of all modes in the same air, as --turbine-mode numbers them."""
    return [one.mode for one in variants if one.density_kg_m3 == variants[chosen].density_kg_m3]


def typical_yield(power: Callable[[Floats], Floats]) -> float:
    """It ranks power curves, and has no unit."""
    return float(power(_SPEEDS_MS) @ _TYPICAL_WIND)


def chosen_variant(variants: Sequence[Variant], request: TurbineRequest, notify: Notify) -> int:
    """The first mode, or the one of that name or number, in the air nearest to the site's."""
    mode = request.turbine_mode
    site_kg_m3 = request.air_density_kg_m3 or STANDARD_AIR_KG_M3

    def off_site(at: int) -> float:
        return abs(variants[at].density_kg_m3 - site_kg_m3)

    everyone = range(len(variants))
    nearest_kg_m3 = variants[min(everyone, key=off_site)].density_kg_m3
    modes = [at for at in everyone if variants[at].density_kg_m3 == nearest_kg_m3]
    offered = ", ".join(f"{n} {variants[at].mode[:60]!r}" for n, at in enumerate(modes[:12], 1))
    chosen = modes[0]
    if mode is not None:
        wanted = str(mode).casefold().strip()
        named = [at for at in everyone if variants[at].mode.casefold() == wanted]
        if not named and wanted.isdecimal() and 1 <= int(wanted) <= len(modes):
            named = [modes[int(wanted) - 1]]
        named = named or [at for at in everyone if wanted in variants[at].mode.casefold()]
        if not named or len(set(named) & set(modes)) > 1:
            raise InputError(f"has no single mode {str(mode)!r}; choose from {offered}")
        chosen = min(named, key=off_site)
    used = variants[chosen]
    if len({variant.density_kg_m3 for variant in variants}) > 1:
        notify(f"of its {len(variants)} curves, used one for air of {used.density_kg_m3:g} kg/m³")
    yields = [typical_yield(variants[at].power) for at in modes]
    if mode is None and max(yields) > 1.005 * yields[0]:
        less = f"used its first mode, {used.mode!r}, which yields less than another"
        notify(InputWarning(f"{less}; --turbine-mode chooses from {offered}"))
    elif mode is None and len(modes) > 1:
        notify(f"used its first mode, {used.mode!r}; --turbine-mode chooses from {offered}")
    elif used.mode and (mode is not None or len(variants) > 1):
        notify(f"used its mode {used.mode[:60]!r}")
    return chosen
